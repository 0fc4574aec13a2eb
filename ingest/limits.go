package ingest

import "fmt"

// Limits on what a camera or a recording may declare. They are checked before
// anything is allocated.
const (
	MaxSamples    = 32768
	MaxBands      = 4096
	MaxLineBytes  = 31 << 20 // with its header, under the 32 MiB that the embedded broker stores
	MaxLineNumber = 1<<31 - 2

	maxHeaderBytes = 64 << 10
	maxInfoBytes   = 1 << 20
	maxIDLength    = 128
)

// Validate reports a shape that is empty, of an unknown type or past the limits.
func (s Shape) Validate() error {
	switch {
	case s.Samples < 1 || s.Samples > MaxSamples:
		return fmt.Errorf("samples is %d; it must be from 1 to %d", s.Samples, MaxSamples)
	case s.Bands < 1 || s.Bands > MaxBands:
		return fmt.Errorf("bands is %d; it must be from 1 to %d", s.Bands, MaxBands)
	case s.Type.Size() == 0:
		return fmt.Errorf("type is %.20q; it must be uint8, int16, uint16 or float32", s.Type)
	case s.Bytes() > MaxLineBytes:
		return fmt.Errorf("a line of %d samples x %d bands of %s is over the limit of %d MiB; bin or crop it", s.Samples, s.Bands, s.Type, MaxLineBytes>>20)
	}
	return nil
}

// CheckID reports a sensor or flight id that is not 1 to 128 ASCII letters,
// digits, '-' and '_'. An id that passes is safe as a level of a topic.
func CheckID(id string) error {
	valid := id != "" && len(id) <= maxIDLength
	for _, c := range id {
		valid = valid && (c == '-' || c == '_' || '0' <= c && c <= '9' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z')
	}
	if !valid {
		return fmt.Errorf("%.40q is not an id: use 1 to %d letters, digits, - and _", id, maxIDLength)
	}
	return nil
}
