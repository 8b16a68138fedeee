"""The real daemon on each bus, through the preloaded fake devices, and --detect."""

import contextlib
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

    def test_a_wrong_pin_map_shows_in_the_status(self):
        with FakeBoard("i2c", pins="rs=6 rw=5 e=4 backlight=!7 d4=0 d5=1 d6=2 d7=3") as board, \
                Daemon("panel.bus=i2c", env=board.env()) as daemon:
            until(lambda: daemon.status()["panel"]["health"] == "unverified", daemon.status)
            self.assertIn("run 'lcdmuxd --selftest'", daemon.status()["panel"]["trouble"])
            until(lambda: "does not answer reads" in daemon.log(), daemon.log)

    def test_an_address_has_one_user_at_a_time(self):
        with FakeBoard("i2c", address=0x3F) as board, contextlib.ExitStack() as second_lives:
            with Daemon("panel.bus=i2c", env=board.env()) as first:
                say(first, "first")
                shows(board, "first")
                holder = f"in use by lcdmuxd (process {first.process.pid})"
                self.assertIn("probably the common I2C backpack; " + holder, detect(board))
                test = subprocess.run([LCDMUXD, "--selftest", "-o", "panel.bus=i2c"], text=True,
                                      env={**os.environ, **board.env()}, capture_output=True)
                self.assertEqual((test.returncode, holder in test.stdout), (1, True))
                second = second_lives.enter_context(Daemon(*board.options(), env=board.env()))
                say(second, "second")
                until(lambda: holder in second.log(), second.log)
                self.assertIn("first", map(str.strip, board.picture()))
            shows(board, "second")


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
                     ";     0x3f answers: probably the common I2C backpack",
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

    def test_leaves_the_buses_of_video_outputs_alone(self):
        for attribute, text in (("name", b"i915 gmbus dpb\n"), ("device/class", b"0x030000\n"),
                                ("device/uevent", b"DRIVER=brcmstb-i2c\n")):
            with FakeBoard("i2c", address=0x3A) as board:
                board.put_file("/sys/bus/i2c/devices/i2c-1/" + attribute, text)
                self.assertRegex(detect(board), r"belongs to a video output.*\n.*none for a panel")
                self.assertEqual(board["bus_ns"], 0)

    def test_knows_a_monitor_on_a_bus_without_a_telling_name(self):
        with FakeBoard("gpio", monitor=True) as board:
            found = detect(board)
            self.assertEqual(board["harmful"], 0)
        self.assertIn("0x3a answers: a monitor, not a panel", found)
        self.assertNotIn("bus = i2c", found)

    def test_names_a_module_by_its_backlight_chip_and_never_reads_it(self):
        for led, wiring in ((0, "aip31068"), (0x62, "grove-rgb"), (0x30, "grove-rgb-v5"),
                            (0x6B, "waveshare")):
            with FakeBoard(size="16x2", controller="aip31068", own_port=True, address=0x3E,
                           led_address=led) as board:
                found = detect(board)
                self.assertEqual(board["bytes_written"], 0)
                self.assertIn(f"\nwiring = {wiring} ", found)
                with Daemon(config=found, env=board.env()) as daemon:
                    say(daemon, "found")
                    shows(board, "found")
                    until(lambda: bool(board["led_light"]) == bool(led), daemon.log)
                self.assertEqual((board["harmful"], board.violations()), (0, {}))

    def test_says_what_it_cannot_probe_safely(self):
        with FakeBoard(controller="aip31068", own_port=True, address=0x3E, no_quick=True) as board:
            self.assertIn("0x3c-0x3e cannot be probed safely", detect(board))
            self.assertEqual(board["harmful"], 0)

    def test_says_what_it_may_not_open(self):
        with FakeBoard("i2c", open_error=errno.EACCES) as board:
            self.assertIn("no permission to open /dev/i2c-1; add", detect(board))
