// Package models learns endmembers from pixels alone. Fit is the one entry to
// the geometric methods of package extract and the Bayesian ones of packages
// gplvm and ppnmm.
//
// An endmember is the spectrum of a pure material. Every pixel is a mixture of a
// few, so the pixels fill a simplex whose corners are the endmembers, bent where
// light meets more than one material. The geometric methods are quick, and most
// need nearly pure pixels. The Bayesian ones model the bend, and need none.
//
// Pixels come from calib.Plan.Pixels. Fit on a few thousand, and then apply the
// [Result] to any others through an [Unmixer].
package models
