// Package lanes holds the steps that the unmixing methods share, each done for
// all the pixels of a tile at once: small non-negative solves, and the angle
// between a pixel and its reconstruction.
package lanes
