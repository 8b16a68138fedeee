#!/bin/sh
# usage: tests/gpiod2.sh [MAKE_ARGUMENT...]
# Builds in build-gpiod2/ against libgpiod 2, and runs the tests that use GPIO, or the targets
# given. The library is Debian 13's, unpacked there and not installed, so Debian 12 will do.
set -eu
cd "$(dirname "$0")/.."
build=$PWD/build-gpiod2
root=$build/libgpiod

# With a state of its own, apt can read another release and leave the machine's alone.
fetch() {
    state=$build/apt
    # shellcheck disable=SC2016 # apt's placeholder, not the shell's
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    [ -n "$mirror" ] || { echo "$0: apt knows no Debian mirror; run apt-get update" >&2; exit 1; }
    rm -rf "$state"
    mkdir -p "$state/lists" "$state/parts"
    cd "$state"
    : >status
    echo "deb [target=Packages] $mirror trixie main" >sources.list
    set -- -qq -o "Dir::State::lists=$state/lists" -o "Dir::State::status=$state/status" \
        -o "Dir::Cache=$state" -o "Dir::Etc::sourcelist=$state/sources.list" \
        -o "Dir::Etc::sourceparts=$state/parts" -o "APT::Sandbox::User=$(id -un)"
    apt-get "$@" update
    apt-get "$@" download libgpiod-dev libgpiod3
    for package in ./*.deb; do
        dpkg-deb --extract "$package" root
    done
    sed -i "s|=/usr|=$root/usr|" root/usr/lib/*/pkgconfig/libgpiod.pc
    mv root "$root"
    rm -rf "$state"
}

[ -d "$root" ] || (fetch)
[ -x configure ] || autoreconf -i
cd "$build"
libdir=$(dirname "$root"/usr/lib/*/libgpiod.so)
[ -f Makefile ] || ../configure -q --enable-werror --with-gpiod CFLAGS=-O0 \
    PKG_CONFIG_PATH="$libdir/pkgconfig" LDFLAGS="-Wl,-rpath,$libdir"
grep -qx "GPIOD_2_TRUE=''" config.log || { echo "$0: configure missed libgpiod 2" >&2; exit 1; }
[ $# -gt 0 ] || set -- check TESTS="$(cd .. && grep -il gpio tests/unit/*.c tests/system/test_*.py |
    sed 's/\.c$//' | tr '\n' ' ')"
make -s -j"$(nproc)" "$@" >make.out 2>&1 || failed=yes
grep -v '^PASS' make.out || :
[ -z "${failed:-}" ]
