package export

import (
	"math"
	"slices"

	"github.com/swath/swath/internal/pixel/planes"
	"github.com/swath/swath/internal/store/db"
	"github.com/swath/swath/online"
)

// wholeModel returns the model in force, with a spectrum for every class and target that the
// flight has had. A class that was withdrawn gets the last that it was given.
func wholeModel(store *db.Store, flight *db.Flight) (*online.Model, error) {
	model, err := store.Model(flight.Key, flight.ModelVersion)
	if err != nil {
		return nil, err
	}
	latest := model
	if flight.Models != flight.ModelVersion {
		if latest, err = store.Model(flight.Key, flight.Models); err != nil {
			return nil, err
		}
	}
	for _, target := range latest.AddedTargets {
		if !slices.Contains(model.TargetNames(), target.Name) {
			*model = model.WithTarget(target.Name, target.First)
		}
	}
	model.Added = latest.Added
	whole := model.Endmembers
	for class, material := range model.Added {
		if slices.Contains(whole.Names, material.Name) {
			continue
		}
		spectrum, err := lastSpectrum(store, flight, material)
		if err != nil {
			return nil, err
		}
		// Only later classes, of one endmember each, follow it.
		at := len(whole.Names)
		for _, later := range model.Added[class+1:] {
			if slices.Contains(whole.Names, later.Name) {
				at--
			}
		}
		whole.Names = slices.Insert(whole.Names, at, material.Name)
		whole.Spectra = slices.Insert(whole.Spectra, at, spectrum)
	}
	return model, nil
}

func lastSpectrum(store *db.Store, flight *db.Flight, material planes.Material) ([]float64, error) {
	for version := flight.Models; version > 0; version-- {
		model, err := store.Model(flight.Key, version)
		if err != nil {
			return nil, err
		}
		if at := slices.Index(model.Endmembers.Names, material.Name); at >= 0 {
			return model.Endmembers.Spectra[at], nil
		}
	}
	return material.First, nil
}

// orZero extends a plane by class to the classes that a result's model lacks: they are 0, and NaN where it is masked.
func orZero(plane func(*online.Result, int) []float32) func(*online.Result, int) []float32 {
	var zeros []float32
	return func(result *online.Result, class int) []float32 {
		if class < result.Classes {
			return plane(result, class)
		}
		zeros = append(zeros[:0], result.Abundance(0)...)
		for sample, value := range zeros {
			if !math.IsNaN(float64(value)) {
				zeros[sample] = 0
			}
		}
		return zeros
	}
}
