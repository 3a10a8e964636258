#!/bin/bash
# starve.sh PROGRAM  runs each command with more and more memory, from too little to start until it
# has enough. Each run must give its usual output, or exit with 8 and say that memory ran out.
# The program must be built without sanitizers, which cannot run under such a limit.
set -u
program=$(realpath "$1")
samples=$PWD/samples
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit

most_kb=200000

# Dates are left out of what is compared.
attempt() {
    local kb=$1
    shift
    rm -rf new*
    (ulimit -d "$kb" && exec "$program" "$@") 2>err </dev/null | sed -E 's/[-0-9]{10}[T ][:0-9]{8}//g' >out
    return "${PIPESTATUS[0]}"
}

starve() {
    local usual status refusals=0 kb
    attempt unlimited "$@"
    usual=$?
    mv out usual
    for ((kb = least_kb; kb < most_kb; kb += 8 + (kb - least_kb) / 16)); do
        attempt $kb "$@"
        status=$?
        if [ $status = $usual ] && cmp -s out usual; then
            echo "ok    $1 refused $refusals times, then ran in $kb KB"
            return
        fi
        if [ $status -ge 16 ] || ((!(status & 8))) || ! grep -qi memory out err; then
            break
        fi
        refusals=$((refusals + 1))
    done
    echo "FAIL  with $kb KB, exit $status: e5rescue $*"
    { cat err && diff usual out; } | cut -c -200 | head
    failed=1
}

for ((least_kb = 256; least_kb < most_kb; least_kb += 8)); do
    attempt $least_kb --version
    case $? in 0 | 8) break ;; esac
done 2>/dev/null

disk=$samples/mdos-damaged.d40
"$program" scan "$samples" --db scan.db >/dev/null
"$program" repair "$disk" -o repaired >/dev/null
failed=0
for json in '' --json; do
    starve info "$samples/cpm-lamac.dsk.gz" $json
    starve ls "$disk" --deleted $json
    starve check "$disk" "$samples/mdos3.md3.gz" -j 2 $json
    starve extract "$disk" -o new --as text $json
    starve recover "$samples/mdos-well-used.d40" -o new $json
    starve repair "$disk" -o new $json
    starve undo repaired -o new $json
    starve sectors "$samples/mdos-flux.scp.xz" -j 2 $json
    starve convert "$samples/worn-1.imd" "$samples/worn-2.td0" -o new.dsk $json
    starve replay "$samples/boot-title.trd" --seconds 2 $json
    starve scan "$disk" "$samples/isdos.isd" --db new.db -j 2 $json
    starve verify "$samples/isdos.isd" --db scan.db -j 2 $json
    starve db merge scan.db --db new.db $json
done
for format in text json csv html dfxml; do
    starve report --db scan.db --format $format
done
exit $failed
