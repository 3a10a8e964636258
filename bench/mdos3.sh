#!/bin/bash
# A 2 GB MDOS3 disk full of slots is checked in time linear in its size, within 100 MB of heap.
set -euo pipefail
build=${1:?usage: $0 BUILD}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

heap_kb=$((100 * 1000 * 1000 / 1024))
small=310 # slots: 256 MB
large=$((small * 8))

# The least CPU time of three checks, in seconds. The kernel holds the program to the heap limit,
# which does not count the image, since that is mapped read-only.
seconds() {
    local TIMEFORMAT='%3U %3S'
    for _ in 1 2 3; do
        { time (ulimit -d $heap_kb && "$build/e5rescue" check -j 1 "$1" >"$work/out" 2>&1); } 2>&1 ||
            { cat "$work/out" >&2 && return 1; }
    done | awk 'NR == 1 || $1 + $2 < least { least = $1 + $2 } END { print least }'
}

measure() {
    local short long
    short=$(seconds "$work/small.img")
    long=$(seconds "$work/large.img")
    grep -q "$large volumes" "$work/out" || { cat "$work/out" >&2 && return 1; }
    awk -v what="$1" -v short="$short" -v long="$long" 'BEGIN {
        ratio = long / short / 8
        printf "mdos3, %s: 256 MB in %.2f s, 2 GB in %.2f s within 100 MB of heap; ", what, short, long
        printf "time per slot %.2fx (target: at most 1.5x)\n", ratio
        exit ratio > 1.5
    }'
}

"$build/bench/mdos3" "$work/small.img" $small
"$build/bench/mdos3" "$work/large.img" $large
measure "partitioned"
for image in "$work"/*.img; do
    dd if=/dev/zero of="$image" bs=512 count=1 conv=notrunc status=none
done
measure "table lost"
