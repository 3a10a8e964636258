#!/bin/bash
# check and scan against a loop of fsck.cpm and against openssl, on 5,000 IBM 3740 images; then on
# ten times as many. Needs 1.6 GB under TMPDIR. IMAGES=500 gives a quick, rougher run.
set -eu
export LC_ALL=C

build=$(cd "$1" && pwd)
e5rescue=$build/e5rescue
images=${IMAGES:-5000}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
status=0

# measure NAME ROUNDS COMMAND...: keeps "wall user system kilobytes" of the fastest round in NAME.
measure() {
    local name=$1 rounds=$2
    shift 2
    for _ in $(seq "$rounds"); do
        rm -f scan.db
        /usr/bin/time -a -o "$name.rounds" -f '%e %U %S %M' "$@" >"$name.out"
    done
    sort -n "$name.rounds" | head -n 1 >"$name"
    awk -v name="$name" \
        '{ printf "  %-10s %7.2f s, CPU %7.2f s, %4.0f MB\n", name, $1, $2 + $3, $4 / 1024 }' "$name"
}

# require WHAT VALUE OPERATOR TARGET
require() {
    local verdict=holds
    awk "BEGIN { exit !($2 $3 $4) }" || verdict=MISSED status=1
    printf '%-44s %6.1f  (target %s %s)  %s\n' "$1" "$2" "$3" "$4" "$verdict"
}

ratio() { paste "$1" "$2" | awk '{ print $1 / ($5 > 0 ? $5 : 0.01) }'; }
megabytes() { awk '{ print $4 / 1024 }' "$1"; }

mkdir -p all/0
"$build/bench/archive" all/0 "$images"
# Hard links keep the larger run in the page cache too, so that it times us and not the drive.
for copy in 1 2 3 4 5 6 7 8 9; do cp -al all/0 "all/$copy"; done
sync

echo "$images images, $(nproc) cores"
# shellcheck disable=SC2016
measure fsck.cpm 1 sh -c 'for image in all/0/*; do fsck.cpm -n -f ibm-3740 "$image"; done'
measure openssl 3 openssl dgst -sha256 all/0/*
measure check 3 "$e5rescue" check all/0
measure scan 3 "$e5rescue" scan all/0 --db scan.db
measure check-x10 1 "$e5rescue" check all
measure scan-x10 1 "$e5rescue" scan all --db scan.db
grep -q "^$images images: $images clean" check.out
grep -q "^${images}0 images: ${images}0 clean" scan-x10.out

require "check: times as fast as the fsck.cpm loop" "$(ratio fsck.cpm check)" '>=' 10
require "check: times as long as openssl dgst" "$(ratio check openssl)" '<=' 2
require "scan: times as fast as the fsck.cpm loop" "$(ratio fsck.cpm scan)" '>=' 2
require "check: times as long for ten times as many" "$(ratio check-x10 check)" '<=' 13
require "scan: times as long for ten times as many" "$(ratio scan-x10 scan)" '<=' 13
require "check: megabytes for ten times as many" "$(megabytes check-x10)" '<' 100
require "scan: megabytes for ten times as many" "$(megabytes scan-x10)" '<' 100
exit $status
