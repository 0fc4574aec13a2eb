#!/usr/bin/env bash
# Makes a release in a temporary folder, and uses it away from the sources: from
# the Debian packages, with arm64 emulated, and by go install from a clone of HEAD.
#
# It needs an amd64 computer with dpkg-deb, qemu-aarch64, gdalinfo and systemd-analyze,
# and the Jasper Ridge scene in $SWATH_DATA or ../shared/data.
set -euo pipefail
shopt -s inherit_errexit
project=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
jasper=$(realpath -e "${SWATH_DATA:-$project/../shared/data}/jasper")
version=$(<"$project/packaging/VERSION")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset SWATH_SIMD

readonly tolerance=0.005
readonly methods=(mkl fcls)
readonly loopback=(--listen 127.0.0.1:0 --http 127.0.0.1:0)

step() { printf -- '-- %s (at %d s)\n' "$1" "$SECONDS"; }

fail() {
	echo "$1" >&2
	exit 1
}

# expect PATTERN COMMAND... prints the matching lines of a command that must succeed.
expect() {
	local output
	output=$(timeout 600 "${@:2}") || fail "Failed: ${*:2}"
	grep -E -- "$1" <<<"$output" || fail "${*:2} printed nothing like $1: $output"
}

# use NAME PROGRAM... flies the demo, replays Jasper into NAME-METHOD, and maps two simulated flights.
use() {
	local method
	expect '^120 lines stored, 0 missing, [1-9][0-9]* alerts' "${@:2}" demo --quiet --lines 120 "${loopback[@]}"
	for method in "${methods[@]}"; do
		timeout 600 "${@:2}" replay "$jasper/jasper.hdr" --library "$jasper/endmembers.csv" \
			--quiet --refit off --method "$method" --out "$1-$method" >/dev/null
	done
	map_and_batch "$@"
}

# map_and_batch replays each flight alone and both as a batch, which must give the same rasters and alerts.
map_and_batch() {
	local flight file cubes=() flags=(--quiet --refit off --library "$1-north/library.csv")
	for flight in north south; do
		timeout 600 "${@:2}" simulate --quiet --samples 48 --bands 32 --lines 100 --seed $((${#cubes[@]} + 1)) --out "$1-$flight" >/dev/null
		for file in hdr bil nav.csv; do
			mv "$1-$flight/flight.$file" "$1-$flight/$flight.$file"
		done
		cubes+=("$1-$flight/$flight.hdr")
		expect '^maps: ' "${@:2}" replay "${cubes[-1]}" "${flags[@]}" --out "$1-$flight/results"
	done
	# A batch starts the program again for each flight, which the kernel can do under qemu only with binfmt_misc.
	if [[ $2 == qemu-* ]] && ! "$3" --version &>/dev/null; then
		echo "The batch of $1 is not tried, since this kernel cannot start that program."
		return
	fi
	timeout 600 "${@:2}" batch run "${cubes[@]}" "${flags[@]}" --out "$1-batch"
	for flight in north south; do
		for file in maps/{abundances,diagnostics,colour}.tif abundances.bil alerts.jsonl; do
			cmp "$1-$flight/results/$file" "$1-batch/$flight/$file"
		done
		expect 'UTM zone' gdalinfo "$1-batch/$flight/maps/abundances.tif" >/dev/null
	done
}

# has_notices BINARY FILE fails unless the file names Go, the fonts and each module that the binary records.
has_notices() {
	local modules module
	modules=$(go version -m "$1" | awk '$1 == "dep" { print $2, $3 }')
	while read -r module; do
		grep -qF "======== $module: " "$2" || fail "$2 lacks the licence of $module."
	done <<<"$modules"
	for module in '======== Go go' 'SIL OPEN FONT LICENSE' 'Bigelow & Holmes'; do
		grep -qiF "$module" "$2" || fail "$2 lacks $module."
	done
}

floats() { od -An -v -w4 -tf4 "$1/abundances.bil"; }

# agree compares the abundances of two uses: 100 by 100 pixels of 4 materials.
agree() {
	local method
	for method in "${methods[@]}"; do
		paste <(floats "$1-$method") <(floats "$2-$method") | awk -v tolerance=$tolerance -v what="$1 and $2, $method" '
			NF != 2 || /nan|inf/ { broken = 1 }
			{ gap = $1 > $2 ? $1 - $2 : $2 - $1; if (gap > worst) worst = gap }
			END {
				printf "%s: %d abundances differ by at most %.2g\n", what, NR, worst
				exit broken || NR != 40000 || worst > tolerance
			}' || fail "Want 40000 finite abundances that agree within $tolerance."
	done
}

unpack() {
	local package=dist/swath_${version}_$1.deb file
	dpkg-deb -x "$package" "$1"
	cmp "$1/usr/bin/swath" "dist/swath_${version}_linux_$1"
	expect "^$1\$" dpkg-deb -f "$package" Architecture >/dev/null
	expect '^/etc/swath/swath.toml$' dpkg-deb -I "$package" conffiles >/dev/null
	expect '^/etc/swath/camera.env$' dpkg-deb -I "$package" conffiles >/dev/null
	[[ -x $1/usr/share/swath/aravis-camera.py ]] || fail "$package lacks the GenICam helper."
	expect 'CGO_ENABLED=0' go version -m "$1/usr/bin/swath" >/dev/null
	for file in man/man1/swath{,-run}.1.gz doc/swath/{copyright,docs/install.md} \
		bash-completion/completions/swath zsh/vendor-completions/_swath fish/vendor_completions.d/swath.fish; do
		[[ -s $1/usr/share/$file ]] || fail "$package lacks $file."
	done
	has_notices "$1/usr/bin/swath" "$1/usr/share/doc/swath/copyright"
	cmp "$1/usr/share/doc/swath/copyright" "dist/swath_${version}_licences.txt"
	[[ ! -e $1/var ]] || fail "$package owns files under /var, which removing it would delete."
	if grep -rlF -e "$project/cmd" -e "$(go env GOMODCACHE)/" "$1"; then
		fail "These files name folders of this computer."
	fi
}

# The unit is checked with its program where that was unpacked. An unknown key
# is only a warning to systemd-analyze, so any output counts as a failure.
verify_unit() {
	local output
	sed "s|=/usr/bin/|=$work/amd64/usr/bin/|" "amd64/usr/lib/systemd/system/$1" >"$1"
	output=$(systemd-analyze verify --man=no "./$1" 2>&1) && [[ -z $output ]] || fail "$output"
}

step "Release"
"$project/packaging/release.sh" dist >/dev/null
(cd dist && sha256sum --check --quiet SHA256SUMS)
unpack amd64
unpack arm64
verify_unit swath.service
verify_unit swath-camera.service

step "Debian package, amd64"
expect "^swath version $version .*linux/amd64" amd64/usr/bin/swath --version
use amd64 amd64/usr/bin/swath
expect '^20 lines stored' amd64/usr/bin/swath demo --quiet --lines 20 "${loopback[@]}" \
	--config amd64/etc/swath/swath.toml --data flights >/dev/null

step "Debian package, arm64"
expect "^swath version $version .*linux/arm64, neon kernels" qemu-aarch64 arm64/usr/bin/swath --version
use arm64 qemu-aarch64 arm64/usr/bin/swath
agree amd64 arm64

step "go install"
git clone --quiet "file://$project" clone
GOBIN=$work/bin go install -C clone -buildvcs=true ./cmd/swath
rm -rf clone
expect '^swath version [0-9]' bin/swath --version
use installed bin/swath
agree amd64 installed

step "The release works"
