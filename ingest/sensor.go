package ingest

// A Sensor describes a camera's bands and values. It is the payload of the
// info topic, and what an ENVI header says about a recording. Every field is
// optional.
type Sensor struct {
	Wavelengths []float64 `json:"wavelengths_nm,omitempty"`
	FWHM        []float64 `json:"fwhm_nm,omitempty"`
	Scale       float64   `json:"scale,omitempty"`      // samples are divided by it; 0 means unknown
	Ignore      *float64  `json:"ignore,omitempty"`     // the raw value that marks missing data
	Saturation  *float64  `json:"saturation,omitempty"` // raw values at or above it are saturated
	BadBands    []int     `json:"bad_bands,omitempty"`  // counted from 0
	FOV         float64   `json:"fov_deg,omitempty"`    // across the track; 0 means unknown
}
