#!/usr/bin/env bash
# Prints the licences and notices of all that the program links on the given
# architectures, as they are in the Go installation and the module cache.
#
#   packaging/licences.sh amd64 arm64
#
# Run it in the module's folder. It fails if a module has no licence.
set -euo pipefail
shopt -s inherit_errexit
export CGO_ENABLED=0 GOOS=linux LC_ALL=C

linked_modules() {
	local architecture
	echo "Go $(go env GOVERSION) $(go env GOROOT)"
	for architecture; do
		GOARCH=$architecture go list -deps \
			-f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/swath
	done | sort -u
}

# notice_files lists a module's, with those of code that it has taken in. The
# Go fonts have their licence in a README, and Eclipse projects in edl-v10 and epl-v20.
notice_files() (
	cd "$1"
	find . -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -name PATENTS \
		-o -name 'e[dp]l-v*' -o -ipath '*licenses/*' -o -path '*/ttfs/README' \) \
		! -name '*.go' ! -path '*/testdata/*' ! -path './src/cmd/*' -printf '%P\n' | sort
)

modules=$(linked_modules "$@")
echo "Swath is built with the following software, each under its own terms."
if grep -q '^github.com/golang/freetype ' <<<"$modules"; then
	echo "It is based in part on the work of the FreeType Team, under the FreeType License."
fi
while read -r module version dir; do
	files=$(notice_files "$dir")
	if ! grep -qiE '^(licen[cs]e|copying)[^/]*$' <<<"$files"; then
		echo "$module has no licence file in $dir, so it cannot be shipped." >&2
		exit 1
	fi
	while read -r file; do
		printf '\n======== %s %s: %s\n\n' "$module" "$version" "$file"
		cat "$dir/$file"
	done <<<"$files"
done <<<"$modules"
