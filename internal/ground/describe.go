package ground

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/swath/swath/internal/textfile"
	"github.com/swath/swath/online/alert"
)

// Describe returns an alert as one line for people.
func Describe(a *alert.Alert) string {
	var parts []string
	if a.Time != nil {
		parts = append(parts, a.Time.UTC().Format("15:04:05Z"))
	}
	parts = append(parts,
		a.Sensor+"/"+a.Flight, a.Kind,
		fmt.Sprintf("lines %d-%d, samples %d-%d, %d pixels", a.Lines[0], a.Lines[1], a.Samples[0], a.Samples[1], a.Pixels),
		fmt.Sprintf("share %.3f", a.Peak.NonlinearShare), mainMaterials(a.Peak.Abundances))
	return textfile.Printable(strings.Join(parts, "  "))
}

func mainMaterials(abundances map[string]float32) string {
	names := slices.Sorted(maps.Keys(abundances))
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(abundances[b], abundances[a]) })
	var parts []string
	for _, name := range names[:min(len(names), 3)] {
		if abundances[name] >= 0.05 {
			parts = append(parts, fmt.Sprintf("%s %.0f%%", name, 100*abundances[name]))
		}
	}
	return strings.Join(parts, ", ")
}
