// Package ppnmm learns endmembers, abundances and nonlinearity together, under
// the polynomial post-nonlinear mixing model
//
//	y = M a + b (M a) ⊙ (M a) + noise.
//
// It is the Gibbs sampler with constrained Hamiltonian moves of Altmann,
// Dobigeon and Tourneret, "Bayesian algorithm for unsupervised unmixing of
// hyperspectral images using a post-nonlinear model" (EUSIPCO 2013). Such a
// chain changes the simplex's size slowly, so it starts near the answer: from a
// maximum a posteriori fit of the mixtures' plane, and a simplex fitted in it.
// No pixel need be pure.
package ppnmm
