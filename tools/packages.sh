#!/bin/sh
# The Debian packages that each job needs.
#   packages.sh check GROUP...    name the missing ones and fail
#   packages.sh install GROUP...  install the missing ones
set -eu

packages_of() {
    case $1 in
    build) echo gcc libc6-dev pkgconf file libncurses-dev libsqlite3-dev libmagic-dev \
        libarchive-dev nettle-dev zlib1g-dev libjansson-dev libexpat1-dev libpng-dev libz80ex-dev ;;
    test) echo libcmocka-dev opense-basic cpmtools fuse-emulator-utils libxml2-utils sqlite3 tmux jq strace ;;
    bench) echo cpmtools openssl gzip time unzip ;;
    deb) echo dpkg-dev binutils ;;
    ci) echo clang clang-format clang-tidy libclang-rt-dev python3 git man-db zsh parallel ;;
    *) echo "packages.sh: no group '$1'" >&2 && exit 2 ;;
    esac
}

# Elsewhere than on Debian, the compiler's own messages must do.
command -v dpkg-query >/dev/null || exit 0

action=$1
shift
wanted=$(for group; do packages_of "$group"; done)
# shellcheck disable=SC2086
present=$(dpkg-query -W -f '${db:Status-Status}:${Package}\n' $wanted 2>/dev/null || true)
missing=
for package in $wanted; do
    echo "$present" | grep -qxF "installed:$package" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$action" = check ]; then
    echo "Missing packages:$missing" >&2
    echo "Install them with apt-get, or run 'make demo', which does." >&2
    exit 1
fi
echo "Installing:$missing"
as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
$as_root apt-get -qq update
# shellcheck disable=SC2086
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends $missing >/dev/null
