#!/usr/bin/env bash
# Compares the time of a batch on one worker and on two, each held to one core.
set -euo pipefail
export LC_ALL=C

if (($#)); then
	cat <<'TEXT'
Usage: [RUNS=3] [FLIGHTS=8] [LINES_FLOWN=1000] [PORT=14222] bench/batch.sh

Replays simulated flights of 500 samples and 100 bands with the default settings,
through a NATS server on loopback and a folder. One worker and two take turns, and
the best time of each is printed with their ratio. The server and batch run share
the same two cores.

Needs Go, taskset, two cores and about 1 GB in $TMPDIR.
TEXT
	[[ $1 == -h || $1 == --help ]]
	exit
fi

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
runs=${RUNS:-3} flights=${FLIGHTS:-8} lines=${LINES_FLOWN:-1000} port=${PORT:-14222}
work=$(mktemp -d)
trap 'jobs -p | xargs -r kill; wait; rm -rf "$work"' EXIT
CGO_ENABLED=0 go build -C "$root" -o "$work" ./cmd/swath github.com/nats-io/nats-server/v2

"$work/swath" simulate -q --samples 500 --bands 100 --lines "$lines" --out "$work/scene" >/dev/null
for ((flight = 0; flight < flights; flight++)); do
	mkdir -p "$work/flights/$flight"
	ln "$work"/scene/flight.* "$work/flights/$flight"
done
sync "$work"/scene/flight.*

server=nats://127.0.0.1:$port
taskset -c 0,1 "$work/nats-server" --addr 127.0.0.1 --port "$port" --jetstream --store_dir "$work/nats" --log "$work/nats.log" &

# timed CORE... prints the number of workers, and when their batch began and ended.
timed() {
	local core workers=() start
	rm -rf "$work/out"
	for core; do
		: >"$work/worker-$core.log"
		taskset -c "$core" "$work/swath" batch worker --server "$server" --read-root "$work" --write-root "$work/out" 2>>"$work/worker-$core.log" &
		workers+=($!)
		for _ in {1..200}; do
			grep -q 'waiting for flights' "$work/worker-$core.log" && continue 2
			sleep 0.05
		done
		cat "$work/nats.log" "$work/worker-$core.log" >&2
		exit 1
	done
	start=$EPOCHREALTIME
	taskset -c 0,1 "$work/swath" batch run -q "$work/flights" --library "$work/scene/library.csv" --server "$server" --out "$work/out" >/dev/null
	echo "$# $start $EPOCHREALTIME"
	kill "${workers[@]}"
	wait "${workers[@]}"
}

for ((run = 0; run < runs; run++)); do
	timed 1
	timed 0 1
done >"$work/times"

awk -v flights="$flights" '
	!($1 in best) || $3 - $2 < best[$1] { best[$1] = $3 - $2 }
	END { printf "%d flights: one worker %.2f s, two workers %.2f s, %.2f times as fast\n", flights, best[1], best[2], best[1] / best[2] }' "$work/times"
