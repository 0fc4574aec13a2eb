package batch

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/swath/swath/internal/app/batch/report"
	"github.com/swath/swath/internal/app/replay"
)

// A task is what a worker writes to its child process. All its paths are local, and have been checked.
type task struct {
	Request replay.Request
	Dir     string
	Cores   int
}

// Child is the body of the process that replays one flight. The worker keeps
// its input open, so the end of that input means that the worker has died.
func Child(ctx context.Context, input io.Reader, log *slog.Logger, orphaned func()) error {
	var t task
	if err := json.NewDecoder(input).Decode(&t); err != nil {
		return fmt.Errorf("only a batch's worker starts this command: %w", err)
	}
	go func() {
		_, _ = io.Copy(io.Discard, input)
		orphaned()
	}()
	job, err := t.Request.Open(log)
	if err != nil {
		return err
	}
	defer func() { _ = job.Recording.Close() }()
	job.Dir = t.Dir
	job.Workers = t.Cores
	if _, err := job.Run(ctx); err != nil {
		return err
	}
	return report.WriteOverview(t.Dir)
}

// childVariables begin the names that a child inherits, none of which holds a secret.
var childVariables = []string{"GOGC=", "GOMEMLIMIT=", "GODEBUG=", "GORACE=", "GOCOVERDIR=", "TMPDIR=", "TZ=", "SWATH_SIMD="}

// runChild returns the warnings of the replay.
func runChild(ctx context.Context, command []string, t task) (warnings []string, err error) {
	child := exec.CommandContext(ctx, command[0], command[1:]...)
	child.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return !slices.ContainsFunc(childVariables, func(name string) bool { return strings.HasPrefix(variable, name) })
	})
	child.Env = append(child.Env, fmt.Sprint("GOMAXPROCS=", t.Cores))
	var log childLog
	child.Stderr = &log
	input, err := child.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := child.Start(); err != nil {
		return nil, err
	}
	_ = json.NewEncoder(input).Encode(t) // a child that has not read it fails
	err = child.Wait()
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err == nil:
		return log.warnings, nil
	case log.failure != "":
		return nil, errors.New(log.failure)
	}
	return nil, fmt.Errorf("the replay crashed (%s); if memory ran out, lower --jobs", cmp.Or(log.crash, err.Error()))
}

// A childLog sorts the lines of a child's standard error, and keeps a bounded part of them.
type childLog struct {
	partial  string
	warnings []string
	failure  string // the command's own error
	crash    string // the runtime's
}

func (l *childLog) Write(data []byte) (int, error) {
	const maxWarnings = 50
	lines := strings.Split(l.partial+string(data), "\n")
	for i, line := range lines {
		line = fmt.Sprintf("%.2000s", line)
		if i == len(lines)-1 {
			l.partial = line
		} else if text, ok := strings.CutPrefix(line, "swath: "); ok {
			l.failure = text
		} else if strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ") {
			l.crash = cmp.Or(l.crash, line)
		} else if (strings.HasPrefix(line, "warning: ") || strings.HasPrefix(line, "error: ")) && len(l.warnings) < maxWarnings {
			l.warnings = append(l.warnings, strings.TrimPrefix(line, "warning: "))
		}
	}
	return len(data), nil
}
