package main

import (
	"math"

	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/app/replay"
	"github.com/swath/swath/internal/dataset/nav/navlog"
)

// logFlags adds the flags that lay a cube's lines along a log, and returns their check.
func logFlags(flags *pflag.FlagSet, options *replay.Navigation) func() error {
	flags.StringVar(&options.Start, "start-time", "", "`time` of line 0 in UTC, such as 2026-05-04T10:00:00.25Z (default from the camera's files or header)")
	flags.Float64Var(&options.LineRate, "line-rate", 0, "the camera's rate in `lines` a second (default from the camera's files or header)")
	flags.Float64Var(&options.Offset, "nav-offset", 0, "`seconds` added to a line's time to find its navigation")
	flags.BoolVar(&options.AsWritten, "nav-as-written", false, "use a navigation log's units and signs as written, without correcting them from its track")
	return func() error {
		const slowest, fastest, furthest = 1e-3, 1e6, 4e9
		switch {
		case flags.Changed("start-time") && !navlog.IsStart(options.Start):
			return usagef("--start-time is %q; write it like 2026-05-04T10:00:00.25Z, as a time of day in UTC, or as GPS seconds of the week", options.Start)
		case flags.Changed("line-rate") && !(options.LineRate >= slowest && options.LineRate <= fastest):
			return usagef("--line-rate is %g; it must be a number of lines a second, such as 100", options.LineRate)
		case !(math.Abs(options.Offset) <= furthest):
			return usagef("--nav-offset is %g; it must be a number of seconds, such as -0.25", options.Offset)
		}
		return nil
	}
}
