// Package extract finds endmembers by geometry. Linear mixtures of R materials
// fill a simplex with R corners, so where each material has a nearly pure
// pixel, the corners of the cloud of pixels are the materials.
//
// Every function takes one row per pixel, leaves it unchanged, and returns the
// same spectra for the same seed.
package extract
