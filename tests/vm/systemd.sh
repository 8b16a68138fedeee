#!/bin/sh
# usage: tests/vm/systemd.sh TARBALL KERNEL_CACHE WORK_DIR
# Makes the Debian packages from a release tarball, holds them to lintian, and boots a Debian guest
# in which systemd-guest.sh puts them through their life. test_systemd.py then judges what that
# wrote to WORK_DIR/results.log. Needs root, to make the guest's file system.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
tarball=$(realpath "$1")
kernel=$(realpath "$2")
mkdir -p "$3"
cd "$3"

# With DEB_BUILD_OPTIONS set and empty, the packages' build also runs `make check`.
export DEB_BUILD_OPTIONS="${DEB_BUILD_OPTIONS-nocheck}"

make_packages() {
    rm -rf packages && mkdir -p packages/source
    tar -x -f "$tarball" -C packages/source --strip-components=1
    (cd packages/source && MAKEFLAGS='' dpkg-buildpackage -uc -us) >packages.log 2>&1 ||
        { tail -n 40 packages.log >&2 && return 1; }
    lintian --allow-root --display-info --pedantic --fail-on error,warning,info,pedantic \
        packages/*.changes
}

# The same programs as a later version, whose sample configuration has changed.
make_upgrade() {
    dpkg-deb --raw-extract packages/lcdmux_*.deb packages/later
    sed -i 's/^Version: .*/&+1/' packages/later/DEBIAN/control
    echo '# new in this version' >>packages/later/etc/lcdmux/lcdmuxd.conf
    dpkg-deb --build packages/later packages/later.deb >/dev/null
}

# add_lcd2usb FOLDER: the gadget, its USB descriptors, and the state of a blank panel
add_lcd2usb() {
    cp "$LCDMUX_BUILD/tests/vm/lcd2usb_gadget" "$1"
    PYTHONPATH=$here/../system python3 -B - "$1" <<EOF
import pathlib, shutil, sys
from fake_lcd2usb import GADGETFS_DESCRIPTORS, FakeLcd2usb
pathlib.Path(sys.argv[1], "descriptors").write_bytes(GADGETFS_DESCRIPTORS)
with FakeLcd2usb("20x4") as board:
    shutil.copy(board.folder / "state", sys.argv[1])
EOF
}

make_disk() {
    libraries=$(for package in packages/lcdmux_*.deb packages/lcdmux-screens_*.deb; do
        dpkg-deb --field "$package" Depends
    done | sed 's/ *[(|][^,]*//g' | paste -s -d ,)
    [ -d base ] || "$here/../debian-root.sh" base --variant=apt \
        --include="dbus,i2c-tools,kmod,polkitd,strace,systemd,systemd-sysv,udev,$libraries"
    rm -rf root root.img && cp -al base root && mkdir root/test
    cp packages/*.deb "$here/systemd-guest.sh" root/test
    add_lcd2usb root/test
    cat >root/etc/systemd/system/test.service <<EOF
[Unit]
Requires=multi-user.target
After=multi-user.target
SuccessAction=poweroff-force
FailureAction=poweroff-force

[Service]
Type=oneshot
ExecStart=/test/systemd-guest.sh
StandardOutput=journal+console
EOF
    mke2fs -q -t ext4 -d root root.img 1G >/dev/null
}

make_initramfs() {
    rm -rf initramfs && mkdir initramfs
    cp -r "$kernel/modules" "$(command -v busybox)" initramfs
    cp "$here/systemd-init.sh" initramfs/init
    (cd initramfs && find . | cpio -o -H newc --quiet) >initramfs.cpio
}

for tool in busybox cpio dh lintian mke2fs mmdebstrap qemu-system-x86_64; do
    command -v $tool >/dev/null || {
        echo "$0: no $tool; docs/testing.md lists the packages that this needs" >&2
        exit 1
    }
done
rm -f results.log
make_packages
make_upgrade
make_disk
make_initramfs
# Without address randomisation, QEMU translates a program's code once and not at each start.
timeout 1800 qemu-system-x86_64 -accel tcg -m 512 -nic none -display none -monitor none -no-reboot \
    -kernel "$kernel/vmlinuz" -initrd initramfs.cpio \
    -drive file=root.img,format=raw,if=virtio,cache=unsafe \
    -append 'console=ttyS0 quiet panic=-1 mitigations=off norandmaps systemd.unit=test.service' \
    -serial file:console.log -serial file:results.log -serial file:panel.log -parallel null
