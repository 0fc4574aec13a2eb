// Package mkl unmixes pixels by multi-kernel learning, after Chen, Richard and
// Honeine, "Nonlinear unmixing of hyperspectral images based on multi-kernel
// learning" (WHISPERS 2012).
//
// A pixel y is a linear mixture Mh of the endmembers, plus a smooth function of
// the rows of M, plus noise. A number u in (0, 1] balances the first two, and
// is chosen for each pixel to minimise the convex function
//
//	J(u) = min over h >= 0 of |h|²/2u + (y-Mh)' ((1-u)K + mu I)⁻¹ (y-Mh) / 2
//
// where K is the kernel matrix of the rows of M. The abundances are h/sum(h),
// and u = 1 is a purely linear fit.
//
// K is diagonalised once, in New. A pixel then costs one projection, and a few
// trials of u whose cost does not depend on the number of bands.
package mkl
