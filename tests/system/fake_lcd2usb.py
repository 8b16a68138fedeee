"""A fake board whose panel is on an LCD2USB: see tests/fake/lcd2usb_dev.c."""

import shutil
import struct

from fake_board import USUAL_PINS, FakeBoard

# A device of the vendor's own class, with one configuration, whose one interface has no endpoints.
DEVICE = struct.pack("<2BH4B3H4B", 18, 1, 0x110, 0xFF, 0, 0, 8, 0x0403, 0xC630, 0x109, 0, 0, 0, 1)
CONFIGURATION = struct.pack("<2BH5B9B", 9, 2, 18, 1, 1, 0, 0x80, 50, 9, 4, 0, 0, 0, 0, 0, 0, 0)
GADGETFS_DESCRIPTORS = bytes(4) + CONFIGURATION + DEVICE


class FakeLcd2usb(FakeBoard):
    def __init__(self, size="20x4", **knobs):
        super().__init__("lcd2usb", USUAL_PINS["i2c"], size, usb_contrast=255, usb_brightness=255,
                         **knobs)
        self.device_number = 4
        self.add_device("1-1", "0403", "6001", 2)  # an FTDI serial port, of the same vendor
        self.plug()

    def add_device(self, port, vendor, product, number):
        attributes = dict(idVendor=vendor, idProduct=product, busnum=1, devnum=number)
        for name, value in attributes.items():
            self.put_file(f"/sys/bus/usb/devices/{port}/{name}", f"{value}\n".encode())

    def options(self):
        return ["panel.bus=lcd2usb", f"panel.size={self.size}"]

    def unplug(self):
        shutil.rmtree(self.folder / "sys/bus/usb/devices/1-1.4")
        self.remove_file(f"/dev/bus/usb/001/{self.device_number:03}")
        super().unplug()

    def plug(self):
        """The kernel gives it a new number each time."""
        super().plug()
        self.device_number += 1
        self.put_file(f"/dev/bus/usb/001/{self.device_number:03}", DEVICE + CONFIGURATION)
        self.add_device("1-1.4", "0403", "c630", self.device_number)
