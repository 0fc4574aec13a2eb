// Package gplvm learns endmembers and abundances from mixed pixels alone, by
// the Gaussian process latent variable model of Altmann, Dobigeon, Tourneret
// and McLaughlin (WHISPERS 2013).
//
// Bilinear mixtures of R materials lie on a curved surface of R-1 dimensions.
// Fit first gives each pixel a latent point and learns the quadratic map from
// those points to the pixels. The map accounts for the curvature, so the points
// fill a flat simplex, and the scaling step finds its vertices. A point's place
// in the simplex gives the pixel's abundances, and the Gaussian process
// predicts the spectrum at each vertex, where no pixel need lie.
//
// One map serves the whole scene. Where the nonlinearity differs from pixel to
// pixel, package ppnmm is the better model.
//
// Pixels that cannot give the endmembers asked for yield an error that wraps
// models.ErrUnsupported.
package gplvm
