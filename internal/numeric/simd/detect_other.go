//go:build !amd64 && !arm64

package simd

func addEnergy(dst *Row, src []Row) { addEnergyGeneric(dst, src) }

func squareRows(tile []Row) { squareRowsGeneric(tile) }
