#!/usr/bin/env bash
# Shows how the time of a whole replay depends on cores, method, endmembers and bands.
set -euo pipefail
export LC_ALL=C

if (($#)); then
	cat <<'TEXT'
Usage: [RUNS=3] [LINES_FLOWN=2000] [CUBE=FILE] [SPECTRA=FILE] bench/scaling.sh

Replays flights of 1,000 samples a line, file to file, and prints each case's best
time as a ratio to the first of its group. The cases of a group take turns. Two
replays at once, on a core each, show what the computer's two cores can give.

  CUBE      the ENVI image to tile for the first group, with endmembers.csv beside it
            ($SWATH_DATA/jasper/jasper.hdr)
  SPECTRA   a CSV file of at least 8 spectra to simulate the other groups from
            ($SWATH_DATA/spectra/minerals.csv)

Needs Go, taskset, two cores and about 4 GB in $TMPDIR.
TEXT
	[[ $1 == -h || $1 == --help ]]
	exit
fi

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
data=${SWATH_DATA:-$root/../shared/data}
cube=${CUBE:-$data/jasper/jasper.hdr} spectra=${SPECTRA:-$data/spectra/minerals.csv}
runs=${RUNS:-3} lines=${LINES_FLOWN:-2000}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
CGO_ENABLED=0 go build -C "$root" -o "$work" ./cmd/swath ./bench/tile

# tiled NAME CUBE LIBRARY makes a full-size flight in the folder NAME.
tiled() {
	mkdir -p "$work/flights/$1"
	"$work/tile" -cube "$2" -library "$3" -samples 1000 -lines "$lines" -out "$work/flights/$1"
	cp "$3" "$work/flights/$1/library.csv"
	sync "$work/flights/$1/cube.bil"
}

# simulated ENDMEMBERS STEP makes the flight ENDMEMBERSxSTEP, from every STEP-th band of the first spectra.
simulated() {
	cut -d , -f "1-$(($1 + 1))" "$spectra" | awk -v step="$2" 'NR == 1 || (NR - 2) % step == 0' >"$work/spectra.csv"
	"$work/swath" simulate -q --library "$work/spectra.csv" --samples 500 --lines 200 --out "$work/scene" >/dev/null
	tiled "$1x$2" "$work/scene/flight.hdr" "$work/scene/library.csv"
}

# group CASE... times cases of the form "title:flight:cores:flags", then deletes the flights.
# Cores such as "0 1" start a replay on each at once.
group() {
	local run one title flight cores flags start core started process
	for ((run = 0; run < runs; run++)); do
		for one; do
			IFS=: read -r title flight cores flags <<<"$one"
			rm -rf "$work"/out-*
			start=$EPOCHREALTIME started=()
			for core in $cores; do
				# shellcheck disable=SC2086 # flags holds several words
				taskset -c "$core" "$work/swath" replay -q "$work/flights/$flight/cube.hdr" \
					--library "$work/flights/$flight/library.csv" --refit off --out "$work/out-$core" $flags >/dev/null &
				started+=($!)
			done
			for process in "${started[@]}"; do wait "$process"; done
			echo "$title:$start:$EPOCHREALTIME"
		done
	done | awk -F : -v pixels=$((1000 * lines)) '
		!($1 in best) { order[++cases] = $1; best[$1] = $3 - $2 }
		$3 - $2 < best[$1] { best[$1] = $3 - $2 }
		END {
			for (i = 1; i <= cases; i++)
				printf "%-26s %7.2f s %9.0f pixels/s %6.2f x the time\n", order[i], best[order[i]], pixels / best[order[i]], best[order[i]] / best[order[1]]
			print ""
		}'
	rm -rf "$work/flights"
}

tiled real "$cube" "$(dirname "$cube")/endmembers.csv"
group "one core, mkl:real:1:" "two cores:real:0,1:" "two replays at once:real:0 1:" \
	"fcls:real:1:--method fcls" "scaled:real:1:--method scaled" "hapke:real:1:--method hapke" \
	"ppnmm:real:1:--method ppnmm" "auto:real:1:--method auto" \
	"mkl with standard errors:real:1:--standard-errors" "decimate 4:real:1:--decimate 4"

bands() { awk '$1 == "bands" { print $3 }' "$work/flights/$1/cube.hdr"; }

for count in 4 2 8; do simulated $count 2; done
group "4 endmembers, $(bands 4x2) bands:4x2:1:" "2 endmembers:2x2:1:" "8 endmembers:8x2:1:"

for step in 2 8 1; do simulated 4 $step; done
group "$(bands 4x2) bands, 4 endmembers:4x2:1:" "$(bands 4x8) bands:4x8:1:" "$(bands 4x1) bands:4x1:1:"
