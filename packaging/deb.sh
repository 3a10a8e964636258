#!/bin/sh
# Packs the tree that `make deb` installed. $1 is the build folder, $2 the version.
set -eu
umask 022

maintainer=${DEBEMAIL:+${DEBFULLNAME:-e5rescue} <$DEBEMAIL>}
cd "$1/deb"
root=debian/e5rescue
strip --remove-section=.comment $root/usr/bin/e5rescue
gzip -9n $root/usr/share/man/man1/e5rescue.1
cat >$root/usr/share/doc/e5rescue/copyright <<END
e5rescue is free software under the GNU General Public License, version 2 or later.
See /usr/share/common-licenses/GPL-2.
END

# dpkg-shlibdeps insists on a control file, but reads nothing from it that we need.
: >debian/control
mkdir -p $root/DEBIAN
depends=$(dpkg-shlibdeps -O $root/usr/bin/e5rescue | sed -n 's/^shlibs:Depends=//p')
cat >$root/DEBIAN/control <<END
Package: e5rescue
Version: $2
Architecture: $(dpkg --print-architecture)
Maintainer: ${maintainer:-The e5rescue project}
Section: utils
Priority: optional
Installed-Size: $(du -sk $root/usr | cut -f1)
Depends: $depends
Recommends: opense-basic
Description: check, undelete and repair 8-bit disk images
 Reads images and flux captures of Didaktik MDOS, Atari DOS, CP/M, iS-DOS and
 TR-DOS disks. It finds damage, recovers deleted files, repairs a copy, replays
 boot code and records the results in SQLite.
END
dpkg-deb --root-owner-group --build $root ..
