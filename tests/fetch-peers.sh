#!/bin/sh
# usage: tests/fetch-peers.sh BUILD_DIR [servers|lcd4linux]
# Unpacks Debian's LCDproc and Perl's IO::LCDproc into BUILD_DIR/peers, for the tests and the
# benchmark to run unmodified. "servers" (mosquitto, mpd and mpc) and "lcd4linux" each get a folder.
# Nothing is installed, since that would start their services, and root is not needed.
# tests/system/peers.py finds and runs what lands there.
set -eu

case $#:${2-} in
1:) packages="lcdproc lcdproc-extra-drivers libio-lcdproc-perl" ;;
2:servers) packages="mosquitto mpd mpc" ;;
2:lcd4linux) packages=lcd4linux ;;
*) packages= ;;
esac
if [ -z "$packages" ] || [ ! -d "$1" ]; then
    echo "usage: $0 BUILD_DIR [servers|lcd4linux]" >&2
    exit 2
fi
if ! command -v apt-get >/dev/null || ! command -v dpkg-deb >/dev/null; then
    echo "$0: this needs apt-get and dpkg-deb, to fetch and unpack $packages" >&2
    exit 1
fi

peers=$(cd "$1" && pwd)/${2:-peers}
if [ -d "$peers" ]; then
    echo "$peers is already there; remove it to fetch it again"
    exit 0
fi

# The folder gets its name only when it is complete.
work=$(mktemp -d "$peers.XXXXXX")
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"

# shellcheck disable=SC2086 # a list of words
if ! plan=$(LC_ALL=C apt-get install --simulate --no-install-recommends $packages); then
    echo "$0: apt cannot find $packages; run apt-get update first" >&2
    exit 1
fi
# Of all that an installation would bring, the programs need only the shared libraries.
libraries=$(echo "$plan" | awk '$1 == "Inst" && $2 ~ /^lib|-libs$|-lib[a-z0-9]+$/ && $2 !~ /perl/ { print $2 }')

# shellcheck disable=SC2086
apt-get download -qq -o APT::Sandbox::User="$(id -un)" $packages $libraries
for package in ./*.deb; do
    dpkg-deb --extract "$package" root
done
mv root "$peers"
echo "unpacked into $peers"
