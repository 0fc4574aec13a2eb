package main

import (
	"context"
	"sync"

	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/mqtt/client"
)

// credentialFlags binds the flags that get a command into a broker. None takes
// a secret, since other users can read a command line.
func credentialFlags(flags *pflag.FlagSet, c *config.Credentials) {
	flags.StringVar(&c.User, "user", "", "account `name` at the broker")
	flags.StringVar(&c.PasswordFile, "password-file", "", "`file` with the account's password (default $"+config.PasswordVariable+")")
	flags.StringVar(&c.CA, "ca", "", "PEM `file` of the certificate authority that signed the broker's certificate (default the system's)")
	flags.StringVar(&c.Cert, "cert", "", "PEM `file` of a client certificate")
	flags.StringVar(&c.Key, "key", "", "PEM `file` of the client certificate's key")
}

// checkEmbedded refuses a client's credentials where they could be taken to protect the embedded broker.
func checkEmbedded(s *config.Settings) error {
	b := s.Broker
	if len(b.URLs) == 0 && (b.User != "" && len(b.Accounts) == 0 || b.CA+b.Cert+b.Key != "" && b.TLS.Cert == "") {
		return usagef("--user, --ca, --cert and --key are for an outside --broker; protect the embedded one with [[broker.account]] and [broker.tls]")
	}
	return nil
}

// untilRefused ends run with the cause if the first connection made with options is refused.
func untilRefused(ctx context.Context, options *client.Options, run func(context.Context) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var once sync.Once
	var refusal error
	options.Refused = func(err error) { once.Do(func() { refusal = err }); stop() }
	err := run(ctx)
	if refusal != nil {
		return refusal
	}
	return err
}
