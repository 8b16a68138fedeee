#!/bin/sh
# usage: tests/armhf.sh
# Cross-builds everything in build-armhf/ for 32-bit ARM, where char is unsigned, and runs the unit
# tests under QEMU. Needs gcc-arm-linux-gnueabihf, libc6-dev-armhf-cross, mmdebstrap and qemu-user.
set -eu
cd "$(dirname "$0")/.."
host=arm-linux-gnueabihf
root=$PWD/build-armhf/root

[ -x configure ] || autoreconf -i
mkdir -p build-armhf
[ -d "$root" ] || tests/debian-root.sh "$root" --variant=extract --architectures=armhf \
    --include=check,libevdev-dev,libevent-dev,libgpiod-dev,libinih-dev,libsystemd-dev,libusb-1.0-0-dev \
    --include=libutf8proc-dev,libc6-dev,libgcc-s1 \
    --include=libcurl4-openssl-dev,libexpat1-dev,libjson-c-dev,libmosquitto-dev,libmpdclient-dev
# QEMU looks for each path in the root first, where /dev/ptmx leads to no terminals.
rm -rf --one-file-system "${root:?}/dev"
# Links to /lib/... would lead out of the root.
find "$root" -lname '/*' | while read -r link; do
    ln -sfnr "$root$(readlink "$link")" "$link"
done

cd build-armhf
../configure -q --enable-werror --host=$host PYTHON=: FILECMD=file MANIFEST_TOOL=: \
    CC="$host-gcc --sysroot=$root" \
    LDFLAGS="-Wl,-rpath-link,$root/lib/$host:$root/usr/lib/$host" \
    PKG_CONFIG="env PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$root/usr/lib/$host/pkgconfig pkg-config" \
    >/dev/null
make -s -j"$(nproc)" check LOG_COMPILER="qemu-arm -L $root" >check.out || {
    grep -v '^PASS' check.out
    exit 1
}
grep '^# ' test-suite.log

# lcdmux-run.so in a program with 32-bit time, and in one with 64-bit time. The host's loader says
# that it cannot load that library into QEMU itself.
for program in calls calls-64; do
    qemu-arm -L "$root" ./lcdmux-run -s unix:/nonexistent qemu-arm -L "$root" tests/run/$program \
        >calls.out 2>calls.err || :
    [ "$(cat calls.out)" = 'done' ] || { cat calls.out calls.err && exit 1; }
done
