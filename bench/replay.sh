#!/usr/bin/env bash
# Times a whole replay beside an earlier commit's, Orfeo ToolBox and Spectral Python, on the same file.
set -euo pipefail
export LC_ALL=C

usage() {
	cat <<'TEXT'
Usage: bench/replay.sh [OPTION VALUE]...

Tiles a cube, then times these programs on it, file to file, on the same cores:
swath replay at its defaults with refits off, the same command of an earlier
commit, Orfeo ToolBox's unconstrained linear unmixing, and Spectral Python's RX
anomaly detector. The replays take turns, the cube is in the page cache, and each
program's best time and highest memory use are printed.

  --cube FILE      the ENVI image to tile ($SWATH_DATA/jasper/jasper.hdr)
  --library FILE   a CSV file with a row per band (endmembers.csv beside the cube)
  --size WxL       samples by lines after tiling (1000x2000)
  --runs N         runs of each replay (9); the other programs have at most 3
  --cores LIST     the cores to run on, as taskset takes them (the last one)
  --simd LIST      kernel sets, such as avx2,avx512 (the fastest, and avx2 if it is not)
  --against REV    the earlier commit (554c177, the first release)
  --swath FILE     the binary to time (built from this checkout)

Needs Go, git and Debian's otb-bin, python3-spectral, time and util-linux. The
default size takes about 1 GB in $TMPDIR, and Spectral Python 10 GB of memory.
TEXT
}

fail() {
	echo "replay.sh: $1" >&2
	exit "${2:-1}"
}

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cube=${SWATH_DATA:-$root/../shared/data}/jasper/jasper.hdr
library='' size=1000x2000 runs=9 swath='' against=554c177 simd=''
cores=$(awk -F '[-,\t]' '/^Cpus_allowed_list/ { print $NF }' /proc/self/status)

while (($#)); do
	case $1 in
	-h | --help) usage && exit ;;
	--cube | --library | --size | --runs | --cores | --simd | --against | --swath)
		(($# > 1)) || fail "$1 needs a value" 2
		printf -v "${1#--}" %s "$2"
		shift 2
		;;
	*) fail "unknown option $1; see --help" 2 ;;
	esac
done
[[ $runs =~ ^[1-9][0-9]*$ ]] || fail "--runs takes a number above 0" 2
[[ $size =~ ^([1-9][0-9]*)x([1-9][0-9]*)$ ]] || fail "--size takes samples by lines, such as 1000x2000" 2
samples=${BASH_REMATCH[1]} lines=${BASH_REMATCH[2]}
library=${library:-$(dirname "$cube")/endmembers.csv}
[[ -f $cube ]] || fail "there is no $cube; set SWATH_DATA or give --cube"
[[ -f $library ]] || fail "there is no $library; give --library"
for tool in go git taskset /usr/bin/time otbcli_HyperspectralUnmixing; do
	command -v "$tool" >/dev/null || fail "$tool is not installed; see --help"
done
/usr/bin/python3 -c 'import spectral' 2>/dev/null || fail "Spectral Python is not installed; see --help"
git -C "$root" cat-file -e "$against^{commit}" 2>/dev/null || fail "this checkout has no commit $against; give --against"
if [[ -z $simd ]]; then
	simd=generic
	if [[ $(uname -m) == aarch64 ]]; then simd=neon; fi
	if grep -qw avx2 /proc/cpuinfo; then simd=avx2; fi
	if grep -qw avx512vl /proc/cpuinfo; then simd=avx512,avx2; fi
fi
threads=$(taskset -c "$cores" nproc) || fail "cannot run on cores $cores" 2

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if [[ -z $swath ]]; then
	swath=$work/swath
	CGO_ENABLED=0 go build -C "$root" -o "$swath" ./cmd/swath
fi
mkdir "$work/source"
git -C "$root" archive "$against" | tar -x -C "$work/source"
CGO_ENABLED=0 go build -C "$work/source" -o "$work/earlier" ./cmd/swath
go build -C "$root" -o "$work/tile" ./bench/tile
"$work/tile" -cube "$cube" -library "$library" -samples "$samples" -lines "$lines" -out "$work"
sync "$work/cube.bil" # or the first run would pay for writing it out

# measure NAME COMMAND... adds a row to the file of times: the name, the start,
# the end and the peak resident memory in KiB.
measure() {
	local name=$1 start
	shift
	rm -rf "$work/out"
	mkdir "$work/out"
	cat "$work/cube.bil" >/dev/null
	start=$EPOCHREALTIME
	if ! /usr/bin/time -f %M -o "$work/memory" taskset -c "$cores" "$@" >"$work/log" 2>&1; then
		tail -n 20 "$work/log" >&2
		fail "$name failed"
	fi
	echo "$name:$start:$EPOCHREALTIME:$(<"$work/memory")" >>"$work/times"
}

# The peers would otherwise start a thread for every core of the computer.
export ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS=$threads OMP_NUM_THREADS=$threads OPENBLAS_NUM_THREADS=$threads
replay=(replay "$work/cube.hdr" --library "$library" --refit off --out "$work/out")
for ((run = 1; run <= runs; run++)); do
	echo "run $run of $runs" >&2
	for set in ${simd//,/ }; do
		SWATH_SIMD=$set measure "swath, $set" "$swath" "${replay[@]}"
		SWATH_SIMD=$set measure "$against, $set" "$work/earlier" "${replay[@]}"
	done
done
# These come last, since their gigabytes of memory slow whatever runs next.
for ((run = 1; run <= runs && run <= 3; run++)); do
	echo "the other programs, run $run" >&2
	measure "Orfeo ToolBox" otbcli_HyperspectralUnmixing -in "$work/cube.bil" -ie "$work/endmembers.bip" \
		-out "$work/out/abundances.tif" float -ua ucls
	measure "Spectral Python" /usr/bin/python3 "$root/bench/rx.py" "$work/cube.hdr" "$work/out/rx.hdr"
done

bands=$(awk '$1 == "bands" { print $3 }' "$work/cube.hdr")
awk -F ': ' '/^model name/ { print $2; exit }' /proc/cpuinfo
echo "$samples x $lines pixels, $bands bands, cores $cores, best of $runs"
awk -F : -v pixels=$((samples * lines)) -v sets="$simd" -v against="$against" '
	!($1 in best) { order[++programs] = $1; best[$1] = $3 - $2 }
	$3 - $2 < best[$1] { best[$1] = $3 - $2 }
	$4 > memory[$1] { memory[$1] = $4 }
	END {
		printf "%-20s %9s %11s %9s\n", "", "seconds", "pixels/s", "peak MiB"
		for (i = 1; i <= programs; i++) {
			name = order[i]
			printf "%-20s %9.2f %11.0f %9.0f\n", name, best[name], pixels / best[name], memory[name] / 1024
		}
		count = split(sets, set, ",")
		for (i = 1; i <= count; i++) {
			own = best["swath, " set[i]]
			printf "With %s, swath is %.2f times as fast as %s, %.1f times Orfeo ToolBox and %.1f times Spectral Python.\n",
				set[i], best[against ", " set[i]] / own, against, best["Orfeo ToolBox"] / own, best["Spectral Python"] / own
		}
	}' "$work/times"
