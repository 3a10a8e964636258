#!/bin/sh
# Installs the last commit from a clone, from the tarball and from the Debian package, and has each
# do the main job away from the source. Installing the package needs root.
set -eu

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/disks"
cp samples/atari-damaged.atr samples/cpm-lamac.dsk.gz "$scratch/disks"

does_its_job() {
    (
        cd "$(mktemp -d -p "$scratch")"
        "$1" recover ../disks/atari-damaged.atr -o out --as text | grep -q 'intact.*ATASCII text'
        grep -q Grandma out/LETTER.TXT.txt
        "$1" repair ../disks/atari-damaged.atr -o new.atr >/dev/null || [ $? = 1 ]
        "$1" check --strict new.atr ../disks/cpm-lamac.dsk.gz --db disks.db >/dev/null
        "$1" report --db disks.db --format html | grep new.atr >/dev/null
    )
}

git clone -q "file://$PWD" "$scratch/clone"
make -s -C "$scratch/clone" -j"$(nproc)" install PREFIX="$scratch/prefix"
make -s -C "$scratch/clone" dist deb
mv "$scratch"/clone/build/e5rescue_*.deb "$scratch/e5rescue.deb"
mkdir "$scratch/tarball"
tar -C "$scratch/tarball" --strip-components=1 -xf "$scratch"/clone/build/e5rescue-*.tar.gz
diff -r -x .git -x build "$scratch/clone" "$scratch/tarball"
rm -rf "$scratch/clone"

share=$scratch/prefix/share
does_its_job "$scratch/prefix/bin/e5rescue"
test -z "$(man --warnings -l "$share/man/man1/e5rescue.1" 2>&1 >/dev/null)"
zsh -n "$share/zsh/site-functions/_e5rescue"
bash -c '. "$1"; COMP_WORDS=(e5rescue repair --dr) COMP_CWORD=2; _e5rescue e5rescue --dr repair
         test "${COMPREPLY[*]}" = --dry-run' bash "$share/bash-completion/completions/e5rescue"
make -s -C "$scratch/tarball" uninstall PREFIX="$scratch/prefix"
test -z "$(find "$scratch/prefix" -type f)"

dpkg -i "$scratch/e5rescue.deb" >/dev/null
trap 'dpkg -r e5rescue >/dev/null; rm -rf "$scratch"' EXIT
does_its_job /usr/bin/e5rescue
echo "It installs, works and uninstalls."
