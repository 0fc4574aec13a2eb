package testenv

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// nodeMAVLinkFolder is where `.ci/run tools` installs the package, in its cache.
const nodeMAVLinkFolder = "node-mavlink-2.3.0"

// NodeMAVLink returns a command that runs Node.js with args, in which
// require("node-mavlink") finds that independent implementation of MAVLink.
// The command is killed when the test ends.
func NodeMAVLink(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	modules := filepath.Join(ciCache(), nodeMAVLinkFolder, "node_modules")
	if _, err := os.Stat(filepath.Join(modules, "node-mavlink")); err != nil {
		absent(tb, "npm's node-mavlink (run `bash .ci/run tools`)")
	}
	command := exec.CommandContext(tb.Context(), Tool(tb, "node"), args...)
	command.Env = append(os.Environ(), "NODE_PATH="+modules)
	return command
}

// ciCache is the folder into which .ci/run installs what Debian lacks.
func ciCache() string {
	return cmp.Or(os.Getenv("SWATH_CI_CACHE"), filepath.Join(userCache, "swath-ci"))
}

// userCache is taken before any test can change the environment.
var userCache, _ = os.UserCacheDir()
