package main

import (
	"github.com/spf13/pflag"

	"github.com/swath/swath/internal/config"
	"github.com/swath/swath/internal/console"
)

// consoleFlags binds the flags of the console and its guard.
func consoleFlags(flags *pflag.FlagSet, s *config.Settings) {
	flags.StringVar(&s.HTTP.TokenFile, "token-file", "", "`file` with the console's token (default $SWATH_TOKEN)")
	flags.StringVar(&s.HTTP.Tiles, "tiles", "", "`folder` of Z/X/Y images to draw under the console's map")
	if flags.Lookup("insecure") == nil {
		flags.BoolVar(&s.Insecure, "insecure", false, "allow listening on a network address without accounts or a token")
	}
}

// listenAt claims an address other than the daemon's, under the same guard.
func listenAt(address string, s *config.Settings) (*console.Server, error) {
	web := s.HTTP
	web.Listen = address
	return console.Listen(web, s.Insecure)
}
