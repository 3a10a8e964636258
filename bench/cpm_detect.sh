#!/bin/sh
# Detecting and loading an ordinary CP/M disk; see cpm_detect.c.
exec "$1/bench/cpm_detect"
