"""The real daemon on each bus, through the preloaded fake devices, and --detect."""

import errno
import os
import subprocess
import unittest

from harness import LCDMUXD, Daemon, built_with, until
from fake_board import FakeBoard

needs_gpiod = unittest.skipUnless(built_with("GPIOD"), "built without libgpiod")


def say(daemon, text):
    daemon.observer.do(f"say -id note -for 0 {text}")


def shows(board, text):
    until(lambda: text in map(str.strip, board.picture()), board.picture)


class Buses(unittest.TestCase):
    def survives_unplugging(self, board, cause, *options):
        with board, Daemon(*board.options(), *options, env=board.env()) as daemon:
            say(daemon, "before")
            shows(board, "before")
            self.assertEqual(board.violations(), {})
            board.unplug()
            say(daemon, "after")
            until(lambda: cause in daemon.log(), daemon.log)
            board.plug()
            shows(board, "after")

    def test_i2c(self):
        self.survives_unplugging(FakeBoard("i2c"), "no answer at address 0x27 on /dev/i2c-1")

    @needs_gpiod
    def test_gpio(self):
        self.survives_unplugging(FakeBoard("gpio"), "/dev/gpiochip0 does not exist")

    def test_parport_with_the_busy_flag(self):
        self.survives_unplugging(FakeBoard("parport", oscillator_khz=125), "/dev/parport0",
                                 "panel.read_back=yes")


def detect(board):
    return subprocess.run([LCDMUXD, "--detect"], env={**os.environ, **board.env()}, check=True,
                          capture_output=True, text=True).stdout


class Detect(unittest.TestCase):
    def test_lists_everything_and_writes_nothing(self):
        with FakeBoard("i2c", address=0x3F, driver_at=0x20, clock_hz=400_000) as board:
            lines = detect(board).splitlines()
            self.assertEqual(board["bytes_written"], 0)
        for line in (";   /dev/i2c-1, fake adapter, 400 kHz",
                     ";     0x20 is held by a kernel driver",
                     ";     0x3f answers: where the common backpack is shipped",
                     ";   /dev/parport0, I/O address 0x378"):
            self.assertIn(line, lines)

    def test_prints_a_configuration_that_drives_the_panel(self):
        adafruit = "rs=1 e=2 backlight=7 d4=3 d5=4 d6=5 d7=6"
        for hardware in ({"address": 0x3F}, {"address": 0x27},
                         {"address": 0x20, "expander": "mcp23017"},
                         {"address": 0x20, "expander": "mcp23008", "pins": adafruit}):
            with FakeBoard("i2c", **hardware) as board, \
                    Daemon(config=detect(board), env=board.env()) as daemon:
                say(daemon, "found")
                shows(board, "found")

    @needs_gpiod
    def test_falls_back_from_bus_to_bus(self):
        with FakeBoard("gpio") as board:
            self.assertIn("bus = gpio\ndevice = pinctrl-bcm2835\n", detect(board))
            board.remove_file("/dev/gpiochip0")
            self.assertIn("bus = parport\ndevice = /dev/parport0\n", detect(board))
            for path in ("/dev/parport0", "/proc/sys/dev/parport/parport0/base-addr", "/dev/i2c-1"):
                board.remove_file(path)
            self.assertRegex(detect(board), r"(?s)modprobe i2c-dev.*bus = virtual")

    def test_says_what_it_may_not_open(self):
        with FakeBoard("i2c", open_error=errno.EACCES) as board:
            self.assertIn("no permission to open /dev/i2c-1; add", detect(board))
