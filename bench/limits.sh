#!/bin/bash
# Time and memory grow in step with the disk, on MyDOS disks of 16384 and 65535 sectors whose every
# file collides, or whose every directory is in a cycle. Linear growth is 1x; quadratic would be 4x.
set -euo pipefail
build=${1:?usage: $0 BUILD}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The least CPU seconds and peak kilobytes of three runs, each of which must end without a refusal.
cost() {
    local TIMEFORMAT='%3U %3S' status
    for _ in 1 2 3; do
        rm -rf "$work"/new*
        status=0
        { time (ulimit -t 60 && command time -qf %M -o "$work/peak" "$build/e5rescue" "$@" \
            >"$work/out" 2>"$work/err"); } 2>"$work/time" || status=$?
        [ $status -lt 8 ] || { echo "e5rescue $*: exit $status" | cat - "$work/err" >&2 && return 1; }
        echo "$(cat "$work/time") $(cat "$work/peak")"
    done | awk '{ if (NR == 1 || $1 + $2 < time) time = $1 + $2; if (NR == 1 || $3 < peak) peak = $3 }
                END { print time, peak }'
}

measure() {
    local disk=$1 small large
    shift
    small=$(cost "$@" "$work/$disk-16384.atr") && large=$(cost "$@" "$work/$disk-65535.atr") || return
    echo "$small $large" | awk -v what="$disk, $1" '{
        time = $3 / $1 / 4; memory = $4 / $2 / 4
        printf "limits, %s: %.2f s and %d MB; for each sector, ", what, $3, $4 / 1024
        printf "time %.2fx and memory %.2fx (target: at most 2x)\n", time, memory
        exit time > 2 || memory > 2
    }'
}

"$build/bench/limits" "$work"
status=0
for disk in collisions cycles; do
    measure $disk check || status=1
    measure $disk ls --deleted || status=1
    measure $disk recover -o "$work/new" || status=1
    measure $disk repair -o "$work/new" || status=1
done
exit $status
