package location

import (
	"cmp"
	"context"
	"maps"
	"slices"
)

// A Flight is a cube to replay.
type Flight struct {
	Name string // unique in its batch whatever the case, and fit to be a flight id and a folder
	Input
}

// PassedOver is an image that is not taken for a flight, or a place that could not be searched.
type PassedOver struct {
	At     Location
	Reason string // such as "a spectral library"
	Unread bool   // flights may have been missed here
}

// Found is the outcome of a search. Both lists are in the order of their locations.
type Found struct {
	Flights    []Flight
	PassedOver []PassedOver
}

// A search holds the state of one Find.
type search struct {
	*Stores
	folders  map[Location]listing
	settings map[Location]bool     // the files that the settings name
	cubes    map[Location]Location // by the file that describes each
	passed   map[Location]PassedOver
}

// Find returns the flights among cubes, folders and prefixes. In a folder it passes
// over images that look like no flight, and the settings, which are the inputs that
// all flights share. A cube that is named is passed over only if it is both, as a
// dark reference is. A cube that is broken is a flight, whose replay says why.
func (s *Stores) Find(ctx context.Context, places []Location, settings []Input) (Found, error) {
	f := search{Stores: s, folders: map[Location]listing{}, settings: map[Location]bool{}, cubes: map[Location]Location{}, passed: map[Location]PassedOver{}}
	for _, input := range settings {
		beside := newListing(input.Files)
		for _, file := range input.Files {
			if file.At == input.At || file.At == input.At+".hdr" {
				f.settings[sameThroughLinks(beside.describer(file).At)] = true
			} else if input.At.Contains(file.At) {
				f.settings[sameThroughLinks(file.At)] = true
			}
		}
	}
	for _, place := range places {
		if err := f.add(ctx, place); err != nil {
			return Found{}, err
		}
	}
	return f.outcome(), nil
}

// sameThroughLinks gives one name to a file whose folder can be reached in several ways.
func sameThroughLinks(at Location) Location {
	if folder, err := resolve(at.Dir()); err == nil {
		return folder.Join(at.Base())
	}
	return at
}

func (f *search) add(ctx context.Context, place Location) error {
	if err := f.roots.CheckRead(place); err != nil {
		return err
	}
	files, passed, err := f.of(place).list(ctx, place, true)
	if err != nil {
		return err
	}
	for _, p := range passed {
		f.passed[p.At] = p
	}
	if len(files)+len(passed) == 0 {
		return f.addNamed(ctx, place)
	}
	files = slices.DeleteFunc(files, func(file File) bool { return isHidden(place.nameOf(file.At)) })
	folders := map[Location]listing{}
	for _, file := range files {
		if folders[file.At.Dir()] == nil {
			folders[file.At.Dir()] = listing{}
		}
		folders[file.At.Dir()].add(file)
	}
	maps.Copy(f.folders, folders)
	for _, file := range files {
		if err := f.consider(ctx, file); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (f *search) addNamed(ctx context.Context, at Location) error {
	if f.folders[at.Dir()] == nil {
		files, _, err := f.of(at).list(ctx, at.Dir(), false)
		if err != nil {
			return err
		}
		f.folders[at.Dir()] = newListing(files)
	}
	folder := f.folders[at.Dir()]
	named := slices.Concat(folder.exactly(at.Base(), ""), folder.exactly(at.Base(), ".hdr"))
	if len(named) == 0 {
		return notFound(at)
	}
	cube := folder.describer(named[0])
	if f.isSetting(ctx, cube) { // as when a shell's * has named the references too
		if reason, err := whyNoFlight(ctx, f.of(at), cube); reason != "" || err != nil {
			f.passed[cube.At] = PassedOver{At: cube.At, Reason: reason}
			return err
		}
	}
	f.take(named[0])
	return nil
}

// take makes a flight of the cube that a file belongs to. Samples that were named are preferred to their header.
func (f *search) take(file File) {
	folder := f.folders[file.At.Dir()]
	cube := folder.describer(file).At
	if _, known := f.cubes[sameThroughLinks(cube)]; !known || folder.opener(file) != cube {
		f.cubes[sameThroughLinks(cube)] = folder.opener(file)
	}
}

// consider takes a file that was found in a folder for a flight, if it is one.
func (f *search) consider(ctx context.Context, file File) error {
	folder := f.folders[file.At.Dir()]
	if !mayBeCube(file.At.Base()) || folder.describer(file) != file || f.isOutput(file.At) {
		return nil
	}
	reason, err := whyNoFlight(ctx, f.of(file.At), file)
	if reason == "" && f.isSetting(ctx, file) {
		reason = "an input that the settings name"
	}
	if reason != "" {
		f.passed[file.At] = PassedOver{At: file.At, Reason: reason}
	} else {
		f.take(file)
	}
	return err
}

// isSetting spares a cube with dark lines of its own, which is both a reference and a flight.
func (f *search) isSetting(ctx context.Context, cube File) bool {
	if !f.settings[sameThroughLinks(cube.At)] {
		return false
	}
	header, _ := readHeader(ctx, f.of(cube.At), cube)
	return header == nil || header.DarkStart == 0 || isReferenceName(cube.At.Base())
}

func (f *search) outcome() (found Found) {
	cubes := slices.Sorted(maps.Values(f.cubes))
	belongs := map[Location]bool{} // a shell's * also names the tables and logs beside each cube
	for _, at := range cubes {
		input, err := f.input(at, f.folders[at.Dir()].companions(at))
		if err != nil { // the worker meets the same, and the flight fails with it
			input = Input{At: at}
		}
		for _, file := range input.Files {
			if !isSideFile(at.Base()) && isSideFile(file.At.Base()) {
				belongs[file.At] = true
			}
		}
		delete(f.passed, at)
		found.Flights = append(found.Flights, Flight{Input: input})
	}
	found.Flights = slices.DeleteFunc(found.Flights, func(flight Flight) bool { return belongs[flight.At] })
	giveNames(found.Flights)
	found.PassedOver = slices.SortedFunc(maps.Values(f.passed), func(a, b PassedOver) int { return cmp.Compare(a.At, b.At) })
	return found
}
