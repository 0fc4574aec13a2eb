package location

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/swath/swath/internal/dataset/recording"
)

// What may follow a cube's name in the files that its readers open, in lower
// case. S3 must be asked for them before a reader can look, so they are repeated here.
var (
	// dataExtensions are those of ENVI samples, each of which may be gzipped.
	dataExtensions = []string{"", ".img", ".dat", ".raw", ".bil", ".bip", ".bsq", ".hyspex", ".sli", ".bin", ".cube", ".envi"}
	tiffExtensions = []string{".tif", ".tiff", ".btf", ".gtif", ".gtiff"}
	hdfExtensions  = []string{".h5", ".hdf5", ".he5", ".hdf", ".nc", ".nc4", ".mat"}

	logExtensions      = []string{".txt", ".lcf", ".nav", ".nmea", ".sbet", ".out", ".tlog"}
	timesSuffixes      = []string{".times", ".bil.times", ".bip.times", ".bsq.times"}
	navigationSuffixes = append([]string{
		recording.NavSuffix, recording.FarSuffix, "_nav.csv", "-nav.csv", ".csv",
		".lcf", ".bil.lcf", ".bip.lcf",
		".nav", ".txt", "_gps.txt", "_nav.txt", ".sbet", "_sbet.out", ".tlog", ".nmea",
	}, timesSuffixes...)
	tiffSuffixes = []string{".aux.xml", ".msk", "w"} // after the whole name
	worldFiles   = []string{".tfw", ".wld"}
)

var (
	headwallCube  = regexp.MustCompile(`(?:^|_)raw_(\d+)`)
	headwallIndex = regexp.MustCompile(`^frameindex(_\d+)?\.txt$`)
	usgsRecord    = regexp.MustCompile(`(?i)^(splib|s0\d).*\.txt$`)
)

func isUSGSRecord(name string) bool { return usgsRecord.MatchString(name) }

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func trimExtension(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

func trimGzip(name string) string {
	if extension(name) == ".gz" {
		return trimExtension(name)
	}
	return name
}

// A listing is the files of one folder, by their names in lower case.
type listing map[string][]File

func newListing(files []File) listing {
	folder := listing{}
	for _, file := range files {
		folder.add(file)
	}
	return folder
}

func (l listing) add(file File) {
	name := strings.ToLower(file.At.Base())
	l[name] = append(l[name], file)
}

// find returns the files that are a stem and one of the suffixes, in any case.
func (l listing) find(stem string, suffixes ...string) (files []File) {
	for _, suffix := range suffixes {
		files = append(files, l[strings.ToLower(stem)+suffix]...)
	}
	return files
}

// exactly is find for readers that ignore only the case of the suffix.
func (l listing) exactly(stem string, suffixes ...string) []File {
	return slices.DeleteFunc(l.find(stem, suffixes...), func(file File) bool { return !strings.HasPrefix(file.At.Base(), stem) })
}

func (l listing) has(name string) bool { return len(l.exactly(name, "")) > 0 }

// dataOf returns the files that may hold the samples of an ENVI header.
func (l listing) dataOf(header string) (files []File) {
	stem := trimExtension(header)
	if files = l.exactly(stem, dataExtensions...); len(files) > 0 {
		return files
	}
	for _, ending := range dataExtensions {
		files = append(files, l.exactly(stem, ending+".gz")...)
	}
	return files
}

// headersOf returns the headers that may describe a file, with the one that a reader takes first.
func (l listing) headersOf(name string) []File {
	return slices.Concat(l.exactly(name, ".hdr"), l.exactly(trimExtension(name), ".hdr"), l.exactly(trimExtension(trimGzip(name)), ".hdr"))
}

// companions returns a file and those beside it that a reader of it may open. Some may be repeated.
func (l listing) companions(at Location) []File {
	name := at.Base()
	files := l.exactly(name, "")
	switch ending := extension(name); {
	case ending == ".csv":
		return files
	case slices.Contains(logExtensions, ending): // a log may have the lines' times beside it
		return slices.Concat(files, l.find(trimExtension(name), timesSuffixes...), l.headwallFiles(name))
	case !slices.Contains(hdfExtensions, ending):
		files = append(files, l.imageFiles(name)...)
	}
	stems := []string{name}
	for _, file := range files {
		stem := trimExtension(trimGzip(file.At.Base()))
		if extension(file.At.Base()) == ".hdr" || file.At == at {
			stems = append(stems, stem)
			if slices.Contains(dataExtensions, extension(stem)) {
				stems = append(stems, trimExtension(stem))
			}
		}
	}
	for _, stem := range stems {
		files = append(files, l.find(stem, navigationSuffixes...)...)
	}
	return append(files, l.headwallFiles(name)...)
}

// imageFiles returns the headers and samples of an ENVI image, or the side files of a TIFF.
func (l listing) imageFiles(name string) []File {
	headers := l.headersOf(name)
	files := slices.Clone(headers)
	images := []string{name}
	for _, header := range headers {
		stem := trimExtension(header.At.Base())
		data := l.dataOf(header.At.Base())
		if len(data) == 0 || slices.Contains(tiffExtensions, extension(stem)) {
			data = append(data, l.exactly(stem, tiffExtensions...)...)
		}
		for _, file := range data {
			images = append(images, file.At.Base())
			files = append(files, l.exactly(file.At.Base(), ".hdr")...) // which would claim it
		}
		files = slices.Concat(files, data, l.exactly(stem, ".prj"))
	}
	for _, image := range images {
		if slices.Contains(tiffExtensions, extension(image)) {
			files = slices.Concat(files, l.exactly(image, tiffSuffixes...), l.exactly(trimExtension(image), worldFiles...))
		}
	}
	return files
}

// headwallFiles returns the frame indexes that may time a cube, and the log that goes with them.
func (l listing) headwallFiles(name string) (files []File) {
	if match := headwallCube.FindStringSubmatch(strings.ToLower(name)); match != nil {
		files = l.find("frameindex_"+match[1], ".txt")
	} else {
		for other, named := range l {
			if strings.HasPrefix(other, "frameindex") && headwallIndex.MatchString(other) {
				files = append(files, named...)
			}
		}
	}
	if len(files) == 0 {
		return nil
	}
	return append(files, l.find("imu_gps", ".txt")...)
}
