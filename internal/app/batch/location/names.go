package location

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/swath/swath/internal/dataset/recording"
)

// giveNames names each flight as a replay would. Flights of one name take as many
// of their folders as tell them apart, then their whole file names, and last a hash.
// No name depends on the order of the flights, or on folders that all of them share.
func giveNames(flights []Flight) {
	for i := range flights {
		flights[i].Name = recording.NameOf(flights[i].At.Base())
	}
	for _, group := range collisions(flights) {
		shared := sharedFolder(group)
		for depth, pending := 1, group; len(pending) > 0; depth++ {
			var deeper []*Flight
			for _, flight := range pending {
				folders := foldersBelow(shared, flight.At)
				flight.Name = extended(folders[max(len(folders)-depth, 0):], recording.NameOf(flight.At.Base()))
				if depth < len(folders) {
					deeper = append(deeper, flight)
				}
			}
			pending = slices.DeleteFunc(deeper, func(flight *Flight) bool {
				return !slices.ContainsFunc(group, func(other *Flight) bool { return other != flight && strings.EqualFold(other.Name, flight.Name) })
			})
		}
	}
	for _, group := range collisions(flights) {
		for _, flight := range group {
			if _, rest, _ := strings.Cut(flight.At.Base(), "."); rest != "" {
				flight.Name = extended([]string{flight.Name}, strings.TrimSuffix(rest, ".hdr"))
			}
		}
	}
	for _, group := range collisions(flights) {
		shared := sharedFolder(group)
		for _, flight := range group {
			sum := sha256.Sum256([]byte(shared.nameOf(flight.At)))
			flight.Name = fmt.Sprintf("%s_%x", flight.Name, sum[:4])
		}
	}
}

// collisions groups the flights that share a name. Case is ignored, as some file systems do.
func collisions(flights []Flight) (groups [][]*Flight) {
	byName := map[string][]*Flight{}
	for i := range flights {
		name := strings.ToLower(flights[i].Name)
		byName[name] = append(byName[name], &flights[i])
	}
	for _, group := range byName {
		if len(group) > 1 {
			groups = append(groups, group)
		}
	}
	return groups
}

func sharedFolder(flights []*Flight) Location {
	shared := flights[0].At.Dir()
	for _, flight := range flights {
		for !shared.Contains(flight.At) {
			if shared == shared.Dir() {
				return "" // they are in different stores
			}
			shared = shared.Dir()
		}
	}
	return shared
}

func foldersBelow(shared, at Location) []string {
	parts := strings.Split(filepath.ToSlash(strings.TrimPrefix(shared.nameOf(at), s3Scheme)), "/")
	return parts[:len(parts)-1]
}

// extended joins the parts of a name. If that is too long, it keeps the start, in which the flights differ.
func extended(before []string, name string) string {
	joined := strings.Join(append(slices.Clone(before), name), "_")
	return recording.NameOf(strings.ReplaceAll(joined, ".", "_"))
}
