//go:build !amd64

package simd

func (c *Converter) convertVector([]Row, int, int, []byte, int, Encoding) bool { return false }
