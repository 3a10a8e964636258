#!/bin/sh
# Checks a damaged sample and recovers a deleted file from it. $1 is the build folder.
set -u

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

disk=samples/atari-damaged.atr
out=$1/demo
rm -rf "$out"
show "$1/e5rescue" check $disk
[ $? = 4 ] || exit 1
show "$1/e5rescue" recover $disk -o "$out" LETTER.TXT --as text || exit 1
show head -n 6 "$out"/LETTER.TXT*
printf '\nTo look around the disk: %s %s\n' "$1/e5rescue" $disk
