#!/usr/bin/env bash
# Times a whole replay against Orfeo ToolBox's linear unmixing of the same file.
set -euo pipefail
export LC_ALL=C

usage() {
	cat <<'TEXT'
Usage: bench/replay.sh [OPTION VALUE]...

Tiles a cube, then times two programs on it, file to file, on the same cores:
swath replay (MKL unmixing and the detector, stored and exported) and Orfeo
ToolBox's unconstrained linear unmixing. They take turns, the cube is in the
page cache, and each one's best time and highest memory use are printed.

  --cube FILE      the ENVI image to tile ($SWATH_DATA/jasper/jasper.hdr)
  --library FILE   a CSV file with a row per band (endmembers.csv beside the cube)
  --size WxL       samples by lines after tiling (1000x2000)
  --runs N         runs of each program (3)
  --cores LIST     the cores to run on, as taskset takes them (the last one)
  --simd SET       the kernel set: generic, avx2, avx512 or neon (the fastest)
  --swath FILE     the binary to time (built from this checkout)

Needs Go and Debian's otb-bin, time and util-linux. The default size takes
about 1 GB in $TMPDIR.
TEXT
}

fail() {
	echo "replay.sh: $1" >&2
	exit "${2:-1}"
}

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cube=${SWATH_DATA:-$root/../shared/data}/jasper/jasper.hdr
library='' size=1000x2000 runs=3 swath=''
cores=$(awk -F '[-,\t]' '/^Cpus_allowed_list/ { print $NF }' /proc/self/status)

while (($#)); do
	case $1 in
	-h | --help) usage && exit ;;
	--cube | --library | --size | --runs | --cores | --simd | --swath)
		(($# > 1)) || fail "$1 needs a value" 2
		if [[ $1 == --simd ]]; then export SWATH_SIMD=$2; else printf -v "${1#--}" %s "$2"; fi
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
for tool in go taskset /usr/bin/time otbcli_HyperspectralUnmixing; do
	command -v "$tool" >/dev/null || fail "$tool is not installed; see --help"
done
threads=$(taskset -c "$cores" nproc) || fail "cannot run on cores $cores" 2

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if [[ -z $swath ]]; then
	swath=$work/swath
	CGO_ENABLED=0 go build -C "$root" -o "$swath" ./cmd/swath
fi
go build -C "$root" -o "$work/tile" ./bench/tile
"$work/tile" -cube "$cube" -library "$library" -samples "$samples" -lines "$lines" -out "$work"
sync "$work/cube.bil" # or the first run would pay for writing it out

# measure NAME COMMAND... adds a row to NAME.times: the start, the end and the
# peak resident memory in KiB.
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
	echo "$start $EPOCHREALTIME $(<"$work/memory")" >>"$work/$name.times"
}

# Orfeo ToolBox would otherwise start a thread for every core of the computer.
export ITK_GLOBAL_DEFAULT_NUMBER_OF_THREADS=$threads
for ((run = 1; run <= runs; run++)); do
	echo "run $run of $runs" >&2
	measure swath "$swath" replay "$work/cube.hdr" --library "$library" --refit off --out "$work/out"
	measure otb otbcli_HyperspectralUnmixing -in "$work/cube.bil" -ie "$work/endmembers.bip" \
		-out "$work/out/abundances.tif" float -ua ucls
done

bands=$(awk '$1 == "bands" { print $3 }' "$work/cube.hdr")
awk -F ': ' '/^model name/ { print $2; exit }' /proc/cpuinfo
echo "$samples x $lines pixels, $bands bands, cores $cores, kernel set ${SWATH_SIMD:-automatic}, best of $runs"
awk -v pixels=$((samples * lines)) '
	FNR == 1 { program++; best[program] = $2 - $1 }
	$2 - $1 < best[program] { best[program] = $2 - $1 }
	$3 > memory[program] { memory[program] = $3 }
	END {
		split("swath: MKL and detector,Orfeo ToolBox: linear", names, ",")
		printf "%-24s %9s %11s %9s\n", "", "seconds", "pixels/s", "peak MiB"
		for (i = 1; i <= 2; i++)
			printf "%-24s %9.2f %11.0f %9.0f\n", names[i], best[i], pixels / best[i], memory[i] / 1024
		printf "swath is %.2f times as fast\n", best[2] / best[1]
	}' "$work/swath.times" "$work/otb.times"
