package console

import (
	"embed"
	"io/fs"
	"net/http"
)

//go:embed web
var webFiles embed.FS

// assets serves the console's page, scripts and styles from the binary, so
// that it works with no network.
func assets() http.Handler {
	root, err := fs.Sub(webFiles, "web")
	if err != nil {
		panic(err) // Sub fails only for a malformed name.
	}
	return http.FileServerFS(root)
}
