// Package envi reads and writes ENVI images one scan line at a time.
//
// An ENVI image is a pair of files: raw samples, and a text header of
// "key = value" fields that says how they are laid out. [Open] takes either
// name. Whatever the file's interleave and byte order, a line comes out
// band-major and little-endian, as a camera would send it, and memory use does
// not grow with the length of the file.
//
// Every vendor writes headers a little differently, so the reader is lenient
// about form. It returns a warning for each guess that it makes, and an error
// where a wrong guess would scramble the samples.
package envi
