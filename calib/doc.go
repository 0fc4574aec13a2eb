// Package calib turns raw scan lines into reflectance, and brings spectral
// libraries onto the same bands.
//
// A [Plan] is made once per flight, from the sensor's description, the first
// lines and the library. It fixes the scale, the bands in use, how they are
// binned and which pixels are masked. It is plain data, so that a resumed flight
// is calibrated exactly as it began. [Plan.Pixels] applies it to pixels, and
// [Plan.Match] to a [Library].
//
// Sensor bands are those of a raw line; output bands are what is left after
// unusable bands are removed and the rest are decimated.
package calib
