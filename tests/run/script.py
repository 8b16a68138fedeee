"""A script for the tests of lcdmux-run: it runs each line of its input, and answers with its value.

Lcd sends the bytes, and takes the sleeps, of the drivers that owners of a backpack use.
"""

import fcntl
import os
import sys
import time

I2C_SLAVE = 0x0703
RS, RW, E, LIGHT = 1, 2, 4, 8

# The sleep after each write of a nibble, in seconds. E is high in the last write but one.
STYLES = {
    "pasted": (0.0005, 0.0005, 0.0005),  # the driver that is copied from page to page
    "rplcd": (0, 0.000001, 0.000001, 0.0001),
    "fast": (0, 0, 0),
}


def open_chip(address=0x27, bus=1):
    fd = os.open(f"/dev/i2c-{bus}", os.O_RDWR)
    fcntl.ioctl(fd, I2C_SLAVE, address)
    return fd


class Lcd:
    """`put` writes the eight pins, which have the common wiring."""

    def __init__(self, style="fast", columns=20, put=None, enable=E, **chip):
        self.fd = None if put else open_chip(**chip)
        self.put = put or (lambda pins: os.write(self.fd, bytes([pins])))
        self.sleeps, self.columns, self.enable, self.light = STYLES[style], columns, enable, LIGHT
        self.command(0x33, 0x32, 0x28, 0x0C, 0x06)
        self.clear()

    def send(self, byte, mode):
        for nibble in (byte & 0xF0, byte << 4 & 0xF0):
            for remaining, seconds in enumerate(self.sleeps, -len(self.sleeps)):
                self.put(nibble | mode | self.light | (self.enable if remaining == -2 else 0))
                if seconds:
                    time.sleep(seconds)

    def command(self, *instructions):
        for instruction in instructions:
            self.send(instruction, 0)

    def clear(self):
        self.command(0x01)
        time.sleep(0.002)

    def write(self, text):
        for character in text:
            self.send(ord(character), RS)

    def row(self, number, text):
        self.command(0x80 | (number - 1) % 2 * 0x40 + (number - 1) // 2 * self.columns)
        self.write(text)

    def page(self, *rows):
        self.clear()
        for number, text in enumerate(rows, 1):
            self.row(number, text)

    def glyph(self, slot, *dots):
        self.command(0x40 | slot << 3)
        self.write(map(chr, dots))

    def backlight(self, on):
        self.light = LIGHT * on
        self.put(self.light)

    def read(self, mode):
        byte = 0
        for _ in range(2):
            pins = 0xF0 | RW | mode | self.light
            os.write(self.fd, bytes([pins, pins | E]))
            byte = byte << 4 | os.read(self.fd, 1)[0] >> 4
            self.put(pins)
        return byte


def run_line(line):
    try:
        code = compile(line, "input", "eval")
    except SyntaxError:
        code = compile(line.replace("\\N", "\n"), "input", "exec")
    try:
        return eval(code, globals())
    except OSError as error:
        return os.strerror(error.errno)


if __name__ == "__main__":
    for input_line in sys.stdin:
        print(repr(run_line(input_line)), flush=True)
