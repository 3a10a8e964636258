#!/bin/sh
# Writes the files named as C source for src/base/asset.h, each under its base name.
set -eu

echo '#include "base/asset.h"'
n=0
for file; do
    echo "static _Alignas(16) const uint8_t asset$n[] = {"
    od -An -v -tu1 "$file" | sed 's/ *\([0-9][0-9]*\)/\1,/g'
    echo '0};'
    n=$((n + 1))
done
echo 'const Asset asset_table[] = {'
n=0
for file; do
    echo "{\"${file##*/}\", {asset$n, sizeof asset$n - 1}},"
    n=$((n + 1))
done
echo '{0}};'
