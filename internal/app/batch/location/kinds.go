package location

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/swath/swath/ingest/envi"
	"github.com/swath/swath/internal/base/textfile"
	"github.com/swath/swath/internal/product/export"
	"github.com/swath/swath/internal/store/db"
)

// rawExtensions are those of samples that are a cube even when their header is lost.
var rawExtensions = []string{".bil", ".bip", ".bsq", ".hyspex", ".raw", ".img"}

func mayBeCube(name string) bool {
	ending := extension(trimGzip(name))
	return ending == ".hdr" || slices.Contains(rawExtensions, ending) || isContainer(trimGzip(name))
}

// isContainer reports the name of a file that describes itself.
func isContainer(name string) bool {
	return slices.Contains(tiffExtensions, extension(name)) || slices.Contains(hdfExtensions, extension(name))
}

func isSideFile(name string) bool {
	return slices.ContainsFunc(slices.Concat(navigationSuffixes, worldFiles, []string{".prj", ".aux.xml", ".msk", ".tifw"}), func(suffix string) bool {
		return strings.HasSuffix(strings.ToLower(name), suffix)
	})
}

// describer returns the one file that stands for a cube: the header of ENVI samples, or a TIFF rather than its header.
func (l listing) describer(file File) File {
	name := file.At.Base()
	if extension(name) == ".hdr" {
		stem := trimExtension(name)
		images := l.exactly(stem, "")
		if !isContainer(stem) {
			images = l.exactly(stem, tiffExtensions...)
		}
		if len(images) > 0 && (isContainer(stem) || len(l.dataOf(name)) == 0) {
			return images[0]
		}
		if twin := l.exactly(trimExtension(stem), ".hdr"); extension(stem) != "" && len(twin) > 0 && slices.Equal(l.dataOf(twin[0].At.Base()), l.dataOf(name)) && len(l.dataOf(name)) > 0 {
			return twin[0] // x.hdr and x.img.hdr describe one file
		}
		return file
	}
	if headers := l.headersOf(name); len(headers) > 0 && !isContainer(trimGzip(name)) && !isSideFile(name) {
		return l.describer(headers[0])
	}
	return file
}

// opener returns the name to replay a cube by. That is its describer, unless the samples have an extension that is not sought.
func (l listing) opener(file File) Location {
	header := l.describer(file)
	if extension(header.At.Base()) != ".hdr" {
		return header.At
	}
	data := l.dataOf(header.At.Base())
	if file != header && (len(data) != 1 || data[0] != file) {
		return file.At
	}
	return header.At
}

var outputNames = slices.Concat(export.FlightFiles, export.FitFiles)

// isOutput reports a raster that a replay, a fit, a mosaic or a batch wrote.
func (f *search) isOutput(at Location) bool {
	for _, folder := range []Location{at.Dir(), at.Dir().Dir()} {
		marks := f.folders[folder].find("", "summary.json", RecordName, db.FileName)
		if len(marks) > 0 && slices.Contains(outputNames, folder.nameOf(at)) {
			return true
		}
	}
	return false
}

// The names that cameras and processors give to what is no flight. "White" and
// "dark" must end a name, or be followed by a word of calibration: white_sands is a flight.
var (
	referenceName = regexp.MustCompile(`(?i)(^|[^a-z])(white|dark)+([^a-z]*(ref|reference|current|frames?)([^a-z]|$)|([^a-z]|panel|cal|ms)*$)`)
	geometryName  = regexp.MustCompile(`(?i)(^|[^a-z])(igm|glt|loc|obs|obs_ort|mask|dem|dtm|dsm)$|^EMIT_L\w\w_(OBS|MASK|RFLUNCERT)_`)
)

func bareName(name string) string {
	for mayBeCube(name) || extension(name) == ".dat" {
		name = trimExtension(name)
	}
	return name
}

func isReferenceName(name string) bool { return referenceName.MatchString(bareName(name)) }

const (
	mostPictureBands = 4  // red, green, blue and alpha; terrain, masks and positions have fewer
	mostProductBands = 32 // an AVIRIS file of viewing angles has 11
)

// whyNoFlight returns "" for a flight, and for a file that is too broken to tell.
func whyNoFlight(ctx context.Context, from store, file File) (reason string, err error) {
	name := file.At.Base()
	if isReferenceName(name) {
		return "a dark or white reference, by its name", nil
	}
	header, err := readHeader(ctx, from, file)
	hasWavelengths := header != nil && len(header.Sensor.Wavelengths) > 0
	switch {
	case err != nil:
		return "", err
	case !hasWavelengths && geometryName.MatchString(bareName(name)):
		return "terrain, positions or a mask, by its name", nil
	case isContainer(name):
		return whyNoContainer(ctx, from, file)
	case header == nil:
		return "", nil
	case header.IsLibrary() || header.Samples == 1 && (len(header.SpectraNames) > 0 || extension(trimExtension(name)) == ".spec"):
		return "a spectral library", nil
	case header.Bands <= mostPictureBands:
		return fewBands(header.Bands), nil
	}
	// A camera numbers its bands, whereas abundances and viewing angles have names.
	named := slices.IndexFunc(header.BandNames, func(name string) bool { return !strings.ContainsAny(name, "0123456789") })
	if named >= 0 && !hasWavelengths && header.Bands <= mostProductBands {
		return fmt.Sprintf("a product with named bands, such as %.40q, and no wavelengths", header.BandNames[named]), nil
	}
	return "", nil
}

func fewBands(bands int) string {
	if bands == 1 {
		return "an image of one band"
	}
	return fmt.Sprintf("an image of only %d bands", bands)
}

// readHeader returns nil for what is no ENVI header, or a broken one. Its error is that of a store out of reach.
func readHeader(ctx context.Context, from store, file File) (*envi.Header, error) {
	const maxHeaderBytes = 8 << 20
	if extension(file.At.Base()) != ".hdr" {
		return nil, nil
	}
	text, err := readStart(ctx, from, file.At, maxHeaderBytes)
	if err != nil {
		return nil, unlessOfOneFile(file.At, err)
	}
	header, _, _ := envi.Describe(textfile.Decode(text)) // the replay reports what is wrong with it
	return header, nil
}

// unlessOfOneFile drops an error that concerns one file, which its replay will report.
func unlessOfOneFile(at Location, err error) error {
	if !at.IsS3() || isAbsent(err) || IsPermanent(err) {
		return nil
	}
	return err
}
