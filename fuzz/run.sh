#!/bin/sh
# run.sh FOLDER LENGTH TARGET...  fuzzes each target in turn with FOLDER/fuzzer.
# LENGTH is a number of seconds for each, adding to the inputs that earlier runs kept; or "smoke",
# for a set number of inputs from a set seed.
set -u
folder=$1 length=$2
shift 2

smoke_runs() {
    case ${1%%/*} in
    replay) echo 50 ;;
    repair | flux) echo 150 ;;
    filesystem) echo 400 ;;
    container | archive | diskdefs | paths) echo 2000 ;;
    *) echo 20000 ;;
    esac
}

# A small quarantine lets pages be used again, which is much faster than taking fresh ones.
export ASAN_OPTIONS=quarantine_size_mb=16:malloc_context_size=8

status=0
for target; do
    name=$(echo "$target" | tr / -)
    if [ "$length" = smoke ]; then
        corpus=$folder/smoke/$name options="-seed=1 -runs=$(smoke_runs "$target")"
        rm -rf "$corpus"
    else
        corpus=$folder/corpus/$name options=-max_total_time=$length
    fi
    mkdir -p "$corpus"
    # shellcheck disable=SC2086
    if FUZZ=$target FUZZ_SEEDS=$corpus "$folder/fuzzer" $options -timeout=30 -len_control=0 \
        -artifact_prefix="$folder/$name-" "$corpus" >"$corpus.log" 2>&1; then
        printf 'ok    %-16s %s\n' "$target" "$(sed -n 's/^Done //p' "$corpus.log")"
    else
        grep -v '^#[0-9]' "$corpus.log" | tail -n 60
        echo "FAIL  $target: run FUZZ=$target FUZZ_SAVE=found.img $folder/fuzzer on the file named above"
        status=1
    fi
done
exit $status
