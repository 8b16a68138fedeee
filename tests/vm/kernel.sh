#!/bin/sh
# usage: tests/vm/kernel.sh CACHE_DIR
# Unpacks Debian's amd64 kernel to CACHE_DIR/vmlinuz, and the modules that the guests load to
# CACHE_DIR/modules/NAME.ko. Those that Debian leaves out are built from the kernel's source.
# This downloads about 230 MB once, installs nothing, and needs no root.
set -eu

modules="configfs i2c-algo-bit i2c-dev i2c-parport i2c-piix4 i2c-smbus i2c-stub lp parport
    parport_pc ppdev evdev uinput autofs4 crc16 crc32c_generic ext4 jbd2 mbcache virtio
    virtio_blk virtio_pci virtio_pci_legacy_dev virtio_pci_modern_dev virtio_ring
    usb-common usbcore udc-core dummy_hcd gadgetfs"

[ $# -eq 1 ] || { echo "usage: $0 CACHE_DIR" >&2; exit 2; }
mkdir -p "$1"
cache=$(cd "$1" && pwd)
[ "$(cat "$cache/complete" 2>/dev/null)" != "$modules" ] || exit 0

# needed_by PACKAGE PATTERN: those of its dependencies that match
needed_by() {
    LC_ALL=C apt-cache depends "$1" | awk -v wanted="$2" '$1 == "Depends:" && $2 ~ wanted { print $2 }'
}

image=$(needed_by linux-image-amd64 '^linux-image-')
[ -n "$image" ] || { echo "$0: apt does not know linux-image-amd64; run apt-get update" >&2; exit 1; }
release=${image#linux-image-}
source=linux-source-$(echo "$release" | cut -d . -f 1,2)

work=$(mktemp -d "$cache/work.XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"
echo "fetching Linux $release"
# shellcheck disable=SC2046 # a list of names
apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$image" "$source" "linux-headers-$release" \
    $(needed_by "linux-headers-$release" '^linux-(headers|kbuild)-')
for package in ./*.deb; do
    dpkg-deb --extract "$package" root
done

echo "building gpio-sim, uleds and pwm-pca9685"
headers=$work/root/usr/src/linux-headers-$release
sed -i "s|/usr/src/|$work/root/usr/src/|" "$headers/Makefile"
mkdir sim
tar -x -f "root/usr/src/$source.tar.xz" -C sim --transform='s|.*/||' --occurrence \
    "$source/drivers/gpio/gpio-sim.c" "$source/drivers/gpio/gpiolib.h" "$source/kernel/irq/irq_sim.c" \
    "$source/drivers/leds/uleds.c" "$source/drivers/pwm/pwm-pca9685.c"
# irq_sim is meant to be built in: as a module it needs a licence, and cannot call irq_to_desc().
sed -i 's/handle_simple_irq(irq_to_desc(irqnum))/generic_handle_irq(irqnum)/' sim/irq_sim.c
printf '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n' >>sim/irq_sim.c
echo 'obj-m := irq_sim.o gpio-sim.o uleds.o pwm-pca9685.o' >sim/Kbuild
MAKEFLAGS='' make -s -C "$headers" M="$work/sim" modules >make.log 2>&1 || { cat make.log >&2; exit 1; }

mkdir -p "$cache/modules"
cp sim/*.ko "$cache/modules"
for module in $modules; do
    find root -name "$module.ko*" -exec cp {} "$cache/modules" \;
done
find "$cache/modules" -name '*.xz' -exec unxz -f {} +
cp "root/boot/vmlinuz-$release" "$cache/vmlinuz"
echo "$modules" >"$cache/complete"
