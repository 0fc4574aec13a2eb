package config

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/swath/swath/internal/base/textfile"
)

// Load overwrites the settings that a TOML file names. Relative paths in it are
// taken from the file's folder.
func (s *Settings) Load(path string) error {
	raw, err := os.ReadFile(path)
	if err != nil {
		return fmt.Errorf("settings: %w", err)
	}
	text := textfile.Decode(raw)
	// Paths that the file does not set must stay as they are, so it is read twice.
	var own Settings
	for _, into := range []*Settings{&own, s} {
		if err := decode(text, into); err != nil {
			return fmt.Errorf("settings %s: %w", path, err)
		}
	}
	if err := s.loadSensors(text); err != nil {
		return fmt.Errorf("settings %s: %w", path, err)
	}
	set := map[string]bool{}
	for _, file := range own.paths() {
		set[*file] = true
	}
	for _, file := range s.paths() {
		if set[*file] && *file != "" && !filepath.IsAbs(*file) && !strings.HasPrefix(*file, "s3://") {
			*file = filepath.Join(filepath.Dir(path), *file)
		}
	}
	return nil
}

func (s *Settings) paths() []*string {
	paths := append(s.Paths(), &s.Data, &s.HTTP.TokenFile, &s.HTTP.CertFile, &s.HTTP.KeyFile, &s.HTTP.Tiles)
	paths = append(paths, s.securityPaths()...)
	for _, own := range s.Sensors {
		paths = append(paths, own.Paths()...)
	}
	return paths
}

// Files lists the files and folders that the settings have a flight read.
func (p *Processing) Files() (files []string) {
	for _, path := range p.Paths() {
		files = append(files, *path)
	}
	return files
}

// Paths returns the settings behind Files, so that they can be changed.
func (p *Processing) Paths() []*string {
	paths := p.Calibration.paths()
	if p.Geometry.Terrain != nil {
		paths = append(paths, p.Geometry.Terrain)
	}
	for i := range p.Library {
		paths = append(paths, &p.Library[i])
	}
	for i := range p.Targets {
		paths = append(paths, &p.Targets[i])
	}
	return paths
}

func decode(text string, into *Settings) error {
	err := toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().EnableUnmarshalerInterface().Decode(into)
	if strict, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := strict.Errors[0].Position()
		key := strings.Join(strict.Errors[0].Key(), ".")
		prefix := regexp.MustCompile(`^sensor\.[^.]+\.`).FindString(key)
		keys := Keys()
		if prefix != "" {
			keys = keysOf(reflect.TypeFor[Processing](), "")
		}
		return fmt.Errorf("line %d: unknown key %q; the nearest is %q", line, key, prefix+nearest(key[len(prefix):], keys))
	}
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return fmt.Errorf("line %d: %s", line, plain(syntax))
	}
	return err
}

// plain rewords the decoder's message about Go types.
func plain(err *toml.DecodeError) string {
	message := strings.TrimPrefix(err.Error(), "toml: ")
	if got, rest, ok := strings.Cut(message, " into struct field "); ok {
		_, want, _ := strings.Cut(rest, " of type ")
		return fmt.Sprintf("%s must be of type %s, not %s", strings.Join(err.Key(), "."), want, strings.TrimPrefix(got, "cannot decode TOML "))
	}
	return message + "; text needs quotes, and numbers a decimal point"
}

// Keys lists every key of a settings file, as table.key.
func Keys() []string { return keysOf(reflect.TypeFor[Settings](), "") }

func keysOf(table reflect.Type, prefix string) (keys []string) {
	for field := range table.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		switch {
		case field.Anonymous:
			keys = append(keys, keysOf(field.Type, prefix)...)
		case name == "" || name == "-":
		case field.Type.Kind() == reflect.Struct:
			keys = append(keys, keysOf(field.Type, prefix+name+".")...)
		default:
			keys = append(keys, prefix+name)
		}
	}
	return keys
}

// nearest finds the key that takes the fewest edits. A key's own name and its
// table's count too, for a key put in the wrong table and a misspelt table.
func nearest(wrong string, keys []string) (best string) {
	leaf := func(key string) string { return key[strings.LastIndex(key, ".")+1:] }
	least := -1
	for _, key := range keys {
		table, _, _ := strings.Cut(key, ".")
		for _, c := range []struct {
			name  string
			edits int
		}{{key, 2 * edits(wrong, key)}, {key, 2*edits(leaf(wrong), leaf(key)) + 1}, {table, 2*edits(wrong, table) + 1}} {
			if (least < 0 || c.edits < least) && c.name != wrong {
				best, least = c.name, c.edits
			}
		}
	}
	return best
}

// edits is the Levenshtein distance.
func edits(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
