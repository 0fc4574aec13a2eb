//go:build !linux

package disk

import (
	"errors"
	"os"
)

// PunchHole returns errors.ErrUnsupported.
func PunchHole(*os.File, int64, int64) error { return errors.ErrUnsupported }

func allocate(*os.File, int64) error { return errors.ErrUnsupported }

// Reserve does nothing.
func Reserve(string, int64) {}
