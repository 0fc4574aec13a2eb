package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/app/batch"
	"github.com/swath/swath/internal/app/batch/location"
	"github.com/swath/swath/internal/app/batch/queue"
	"github.com/swath/swath/internal/config"
)

func (a *app) batchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "batch",
		Short: "Replay many flights, on this machine or on many",
		Long: `Batch replays a season of flights with one set of flags, and skips those that
are already done. It uses this machine's cores, or any number of workers that
share a NATS server and a folder or S3 store.`,
		Example: "  swath batch run flights --library materials.csv --out results",
		Args:    cobra.NoArgs,
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(a.batchRunCommand(), a.batchWorkerCommand(), a.batchStatusCommand(), a.batchChildCommand())
	return command
}

// A batchAccess says how a batch command reaches its server and its store.
type batchAccess struct {
	flags    *pflag.FlagSet
	settings *config.Settings
	servers  []string
	s3       location.S3Options
}

func batchAccessFlags(flags *pflag.FlagSet, settings *config.Settings) *batchAccess {
	access := &batchAccess{flags: flags, settings: settings}
	flags.StringArrayVar(&access.servers, "server", nil, "`URL` of a NATS server with JetStream, such as nats://hub:4222; repeat it for a cluster's nodes")
	credentialFlags(flags, &settings.Broker.Credentials)
	flags.StringVar(&access.s3.Endpoint, "s3-endpoint", "", "`URL` of the S3 store (default $AWS_ENDPOINT_URL, or Amazon's)")
	flags.StringVar(&access.s3.Region, "s3-region", "", "`name` of the S3 store's region (default $AWS_REGION)")
	flags.StringVar(&access.s3.CA, "s3-ca", "", "PEM `file` of the authority behind the S3 store's certificate (default $AWS_CA_BUNDLE)")
	return access
}

// check refuses a mistyped address, and credentials that would go unused.
func (b *batchAccess) check() (err error) {
	for i := range b.servers {
		if b.servers[i], err = queue.ParseURL(b.servers[i]); err != nil {
			return usagef("--server: %w", err)
		}
	}
	for _, name := range []string{"user", "password-file", "ca", "cert", "key"} {
		if len(b.servers) == 0 && b.flags.Changed(name) {
			return usagef("--%s is for a server; name one with --server", name)
		}
	}
	return nil
}

func (a *app) connectQueue(ctx context.Context, access *batchAccess, wait bool) (*queue.Queue, error) {
	link, err := config.Broker{URLs: access.servers, Credentials: access.settings.Broker.Credentials}.Link()
	if err != nil {
		return nil, err
	}
	return queue.Connect(ctx, queue.Options{URLs: link.URLs, User: link.User, Password: link.Password, TLS: link.TLS, Log: a.log, Wait: wait})
}

// workerFlags binds what batch worker shares with a batch run on this machine, and returns what completes it.
func (a *app) workerFlags(flags *pflag.FlagSet, settings *config.Settings) func(*location.Stores) (batch.Worker, error) {
	const maxJobs = 1024
	var worker batch.Worker
	flags.IntVar(&worker.Jobs, "jobs", 0, "`number` of flights to replay at once, which share the cores (default one a core, up to 8)")
	flags.StringVar(&worker.Scratch, "scratch", "", "local `folder` for copies of S3 objects (default the temporary one)")
	return func(stores *location.Stores) (batch.Worker, error) {
		if worker.Jobs < 0 || worker.Jobs > maxJobs {
			return worker, usagef("--jobs is %d; it must be from 1 to %d", worker.Jobs, maxJobs)
		}
		program, err := os.Executable()
		worker.Child = []string{program, "batch", childCommand, "--quiet"}
		worker.Stores = stores
		worker.Cores = settings.WorkerCount()
		worker.Version = version()
		worker.Log = a.log
		return worker, err
	}
}

func parseLocations(texts []string) (all []location.Location, err error) {
	for _, text := range texts {
		at, err := location.Parse(text)
		if err != nil {
			return nil, usageError{err}
		}
		all = append(all, at)
	}
	return all, nil
}
