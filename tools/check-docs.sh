#!/bin/sh
# Runs every `sh` block of the manual, a page at a time in a scratch folder, and every example of
# --help. A command that should not exit with 0 ends in `# exit N`. $1 is the build folder.
set -eu

PATH=$(cd "$1" && pwd):$PATH
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

script_of() {
    awk '/^```sh/ { inside = 1; next }
         /^```/ { inside = 0 }
         inside && match($0, /# exit [0-9]+$/) {
             print "status=0; " substr($0, 1, RSTART - 1) " || status=$?; test $status = " substr($0, RSTART + 7)
             next
         }
         inside' "$1"
}

run_in_scratch() {
    rm -rf "$scratch/work"
    mkdir "$scratch/work"
    cp -r samples "$scratch/work"
    (cd "$scratch/work" && sh -ex) >"$scratch/log" 2>&1 && return
    tail -n 20 "$scratch/log"
    echo "FAIL  $1"
    exit 1
}

for page in README.md $(find docs -name '*.md' | sort); do
    script_of "$page" | run_in_scratch "$page"
    for link in $(grep -o '](\([^):#]*\)[)#]' "$page" | sed 's/^](//; s/.$//'); do
        [ -e "$(dirname "$page")/$link" ] || { echo "FAIL  $page links to $link" && exit 1; }
    done
done

# The examples' names stand for any disk, so only a mistake in the command line itself counts.
"$root/$1/manual" examples | sed 's/$/ || test $? -lt 16/' | run_in_scratch 'the examples of --help'
echo "The manual's commands all run."
