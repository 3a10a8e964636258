#!/bin/sh
# threads.sh PROGRAM PATH...  runs all that uses threads, with a program built for ThreadSanitizer.
set -eu
program=$1
shift
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Damage to a disk is no failure here. ThreadSanitizer exits with 66.
run() {
    status=0
    # It cannot cope with the widest address randomisation of recent kernels.
    $fixed_addresses "$program" "$@" -j 4 >"$work/out" 2>"$work/err" || status=$?
    [ $status -lt 16 ] || { cat "$work/err" && echo "FAIL  e5rescue $*" && exit 1; }
    echo "ok    e5rescue $1"
}

fixed_addresses=
if setarch -R true 2>/dev/null; then fixed_addresses='setarch -R'; fi

tar -cf "$work/all.tar" samples
run scan "$@" "$work/all.tar" --db "$work/scan.db"
run scan "$@" "$work/all.tar" --db "$work/scan.db"
run check "$@" --json
run verify "$@" --db "$work/scan.db"
run sectors samples/mdos-flux.scp.xz --correct
