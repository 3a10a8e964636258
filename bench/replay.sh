#!/bin/sh
# A CP/M boot and DIR, against the real machine's speed; see replay.c.
# With CORPUS naming a folder that has Sharp's P-CP/M system disk, that is the disk booted.
real=${CORPUS:-}/cpm/mz800-pcpm80-system.raw
if [ -n "${CORPUS:-}" ] && [ -f "$real" ]; then
    exec "$1/bench/replay" "$real" 'Q\rY\rDIR\r'
fi
exec "$1/bench/replay" samples/boot-good.imd 'DIR\rDIR\rDIR\rDIR\r'
