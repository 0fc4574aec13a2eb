//go:build !amd64 && !arm64

package simd

func packPairs(dst, src []Row, gain *Row) { packPairsGeneric(dst, src, gain) }

func (r *Rotation) squares(dst []Row, t *MixedTile) { r.squaresGeneric(dst, t) }
