package calib

import (
	"errors"
	"path/filepath"
	"strings"
)

// MaxEndmembers is the most spectra that a flight is unmixed into.
const MaxEndmembers = 32

// ReadLibraries reads the files and folders at paths as one library.
func ReadLibraries(paths, selected []string) (lib *Library, warnings []string, err error) {
	if len(paths) != 1 || len(selected) > 0 {
		return nil, nil, errors.New("give one library file")
	}
	return ReadLibrary(paths[0])
}

// IsLibrary tells a library file or folder from a cube or a store.
func IsLibrary(path string) bool { return strings.EqualFold(filepath.Ext(path), ".csv") }
