package export

import (
	"context"
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/swath/swath/internal/figure"
	"github.com/swath/swath/internal/picture"
)

func (j *Job) title(subject string) string {
	return fmt.Sprintf("%s of %s/%s", subject, j.Flight.Sensor, j.Flight.ID)
}

// writeMaps writes the rasters and the quick looks. The plot needs no results,
// and so is drawn while they are read.
func (j *Job) writeMaps(ctx context.Context) error {
	j.sheet = picture.NewSheet(j.Flight.Shape.Samples, j.Flight.Received.End(), j.model.Classes())
	var group errgroup.Group
	group.Go(func() error {
		return figure.Spectra(j.path("spectra.png"), j.title("Endmembers"), j.model.Endmembers, nil)
	})
	sheet := func(name, subject string, write func(io.Writer, string) error) {
		group.Go(func() error {
			return WriteFile(j.path(name), func(w io.Writer) error { return write(w, j.title(subject)) })
		})
	}
	if err := j.writeRasters(ctx); err != nil {
		_ = group.Wait() // the first failure is the one to report
		return err
	}
	colour := "False colour"
	if _, trueColour := j.model.ColourBands(); trueColour {
		colour = "True colour"
	}
	sheet("abundances.png", "Materials", j.sheet.WriteAbundances)
	sheet("nonlinearity.png", "Nonlinear mixing", j.sheet.WriteNonlinearity)
	sheet("colour.png", colour, j.sheet.WriteColour)
	return group.Wait()
}
