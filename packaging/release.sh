#!/usr/bin/env bash
# Makes the release that packaging/VERSION names: static binaries, Debian
# packages, the licences of what is linked in, and checksums.
#
#   packaging/release.sh [DIR]    # dist/ by default
#
# Besides the usual shell tools it needs only Go.
set -euo pipefail
shopt -s inherit_errexit nullglob
umask 022
out=$(realpath -m "${1:-$(dirname "${BASH_SOURCE[0]}")/../dist}")
cd "$(dirname "${BASH_SOURCE[0]}")/.."

VERSION=$(<packaging/VERSION)
STAGE=$(mktemp -d)
trap 'rm -rf "$STAGE"' EXIT
# With the commit's time on every file, the same commit gives the same bytes.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export VERSION STAGE SOURCE_DATE_EPOCH CGO_ENABLED=0 LC_ALL=C
readonly architectures=(amd64 arm64)
readonly name=swath_$VERSION

# build writes the program to a file. The oldest processors of each kind are
# served, since the kernels are chosen at run time.
build() {
	GOAMD64=v1 GOARM64=v8.0 go build -trimpath -ldflags "-s -w -X main.release=$VERSION" -o "$1" ./cmd/swath
}

# stage lays out what the packages of all architectures share.
stage() {
	local share=$STAGE/usr/share program=$STAGE/swath
	mkdir -p "$STAGE"/usr/{bin,lib/systemd/system} \
		"$share"/{doc/swath,bash-completion/completions,zsh/vendor-completions,fish/vendor_completions.d}
	build "$program" # for this computer, to describe itself
	"$program" completion bash >"$share/bash-completion/completions/swath"
	"$program" completion zsh >"$share/zsh/vendor-completions/_swath"
	"$program" completion fish >"$share/fish/vendor_completions.d/swath.fish"
	"$program" manual "$share/man/man1"
	gzip -9n "$share"/man/man1/*.1
	cp -R --no-preserve=mode README.md docs configs examples "$share/doc/swath"
	cp "$out/${name}_licences.txt" "$share/doc/swath/copyright"
	install -m 644 configs/swath{,-camera}.service "$STAGE/usr/lib/systemd/system"
	install -m 644 configs/camera.env "$STAGE"
	install -D -m 755 examples/aravis-camera/camera.py "$share/swath/aravis-camera.py"
	sed -e 's|^# data = "flights" *|data = "/var/lib/swath"       |' -e 's|docs/|/usr/share/doc/swath/docs/|' \
		configs/swath.toml >"$STAGE/swath.toml"
	if ! grep -q '^data = ' "$STAGE/swath.toml"; then
		echo "configs/swath.toml has lost the comment that becomes the package's data key." >&2
		return 1
	fi
}

mkdir -p "$out"
go build -C packaging/pack -o "$STAGE/pack" .
packaging/licences.sh "${architectures[@]}" >"$STAGE/licences.txt"
cp "$STAGE/licences.txt" "$out/${name}_licences.txt"
stage
for architecture in "${architectures[@]}"; do
	GOOS=linux GOARCH=$architecture build "$out/${name}_linux_$architecture"
	install -m 755 "$out/${name}_linux_$architecture" "$STAGE/usr/bin/swath"
	find "$STAGE" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +
	ARCH=$architecture "$STAGE/pack" packaging/debian/nfpm.yaml "$out/${name}_$architecture.deb"
done
cd "$out"
sha256sum "$name"_* | tee SHA256SUMS
