// Package subspace projects each pixel once, for all the stages that need it.
//
// A [Basis] is orthonormal, and its first vectors Q span the endmembers. A [Tile]
// splits each pixel y into the linear coordinates c = Qy and the residual r = y - Q'c.
// The first holds nearly all the energy and stays in float32. The second is small,
// so that 16 bits are enough for it. Any linear function of the pixel is then
//
//	W y = (W Q') c + W r
//
// which a [Map] computes at about half the cost of the product in float32. Where the
// rows of W lie within the basis, it needs only the coordinates, and no pass over the bands.
package subspace
