package daemon

import (
	"context"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/retention"
	"github.com/swath/swath/internal/storage"
)

func (d *Daemon) newKeeper(limits config.Retention) *retention.Keeper {
	forget := func(ctx context.Context, key storage.FlightKey) error { return d.pipeline.Forget(ctx, key) }
	return &retention.Keeper{
		Folder:   retention.Folder{Path: d.data, Store: d.store, Forget: forget},
		MaxBytes: limits.MaxSize.Bytes, MaxAge: limits.MaxAge.Duration, Log: d.log,
	}
}
