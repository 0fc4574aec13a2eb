package pipeline

import "context"

// Ping returns once the pipeline's goroutine has answered, which it does between
// two inputs and while it waits for the writer, as on a full disk.
func (p *Pipeline) Ping(ctx context.Context) error {
	select {
	case p.pings <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
