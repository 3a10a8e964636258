#!/bin/sh
# Decoding a KryoFlux set must take at most a quarter of the time that gzip -1 takes over its bytes.
# The set is one of our own making, or flux/pc360-kryoflux.zip if $CORPUS names a folder with that.
set -eu
build=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/set"

if [ -f "${CORPUS:-/nonexistent}/flux/pc360-kryoflux.zip" ]; then
    name="pc360 set"
    unzip -qj "$CORPUS/flux/pc360-kryoflux.zip" -d "$work/set"
else
    name="encoded set"
    "$build/bench/flux" "$work/set"
fi
cat "$work"/set/*.raw > "$work/bytes"

if ! "$build/e5rescue" sectors "$work/set" | grep -q '720 good'; then
    echo "flux: the $name did not give 720 good sectors" >&2
    exit 1
fi

# The wall time of a command, in microseconds.
elapsed() {
    start=$(date +%s%N)
    "$@" > /dev/null
    echo $((($(date +%s%N) - start) / 1000))
}

# By turns, and the best of each, so that a busy moment favours neither.
for _ in 1 2 3 4 5 6 7 8 9; do
    elapsed "$build/e5rescue" sectors "$work/set" >> "$work/ours"
    elapsed gzip -1 -c "$work/bytes" >> "$work/gzip"
done
awk -v name="$name" -v ours="$(sort -n "$work/ours" | head -n 1)" \
    -v gzip="$(sort -n "$work/gzip" | head -n 1)" 'BEGIN {
    printf "flux, %s: %.0f ms, %.2f of gzip -1 (target 0.25)\n", name, ours / 1000, ours / gzip
    exit ours > gzip / 4
}'
