#!/busybox sh
# shellcheck shell=dash
# The systemd guest's initramfs: loads the drivers, which the root has none of, and starts systemd.
/busybox mkdir -p /bin /dev /root
/busybox --install -s /bin
export PATH=/bin
for module in virtio_ring virtio virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci virtio_blk \
    crc16 crc32c_generic mbcache jbd2 ext4 autofs4 \
    configfs irq_sim gpio-sim i2c-dev parport parport_pc ppdev evdev uinput \
    uleds pwm-pca9685 usb-common usbcore udc-core gadgetfs; do
    insmod /modules/$module.ko
done
insmod /modules/i2c-stub.ko chip_addr=0x27,0x40
insmod /modules/dummy_hcd.ko is_high_speed=0
mount -t devtmpfs dev /dev
mount -t ext4 /dev/vda /root
exec switch_root /root /sbin/init
