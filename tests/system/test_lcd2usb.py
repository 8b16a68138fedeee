"""The real daemon and the real libusb on a simulated LCD2USB."""

import contextlib
import subprocess
import unittest

from fake_lcd2usb import FakeLcd2usb
from harness import LCDMUXD, Daemon, built_with, until
from test_buses import detect

LCDD_CONF = "[server]\nDriver=hd44780\nUser=\n[hd44780]\nConnectionType=lcd2usb\n"
NO_REPAIR = "panel.repair_interval=0"


def show(daemon, *rows):
    daemon.observer.do(*(f"widget_set s {y} 1 {y + 1} {{{row}}}" for y, row in enumerate(rows)))


@unittest.skipUnless(built_with("USB"), "built without libusb")
class Lcd2usb(unittest.TestCase):
    @contextlib.contextmanager
    def running(self, board, *options, config=None):
        """Checks at the end that nothing was sent too early, and nothing that does harm."""
        options = (*board.options(), *options) if config is None else options
        with board, Daemon(*options, config=config or "", env=board.env()) as daemon:
            daemon.observer.do("screen_add s", *(f"widget_add s {y} string" for y in range(4)))
            yield daemon
            self.assertEqual((board.violations(), board["harmful"]), ({}, 0))

    def requests_for(self, board, daemon, row):
        until(lambda: daemon.picture() == board.picture(), board.picture)
        before = board["usb_writes"]
        show(daemon, row)
        board.expect(row)
        return board["usb_writes"] - before

    def test_a_request_carries_four_bytes_and_short_gaps_are_rewritten(self):
        with self.running(board := FakeLcd2usb(), NO_REPAIR) as daemon:
            show(daemon, "a" * 20, "second", "third", "last")
            board.expect("a" * 20, "second", "third", "last")
            self.assertEqual(self.requests_for(board, daemon, "b" * 20), 1 + 5)
            self.assertEqual(self.requests_for(board, daemon, "cbbbbc" + "b" * 14), 1 + 2)
            self.assertEqual(self.requests_for(board, daemon, "dbbbbc" + "b" * 13 + "d"), 2 + 2)

    def test_both_controllers_get_text_and_glyphs(self):
        with self.running(board := FakeLcd2usb("40x4")) as daemon:
            show(daemon, "one ł", "two", "three", "four".rjust(39) + "ż")
            board.expect("one ▒", "two", "three", "four".rjust(39) + "▒")
            self.assertNotEqual(board.glass()[0][4], board.glass()[3][39])

    def test_a_clone_works_with_one_byte_a_request(self):
        board = FakeLcd2usb("16x2", usb_clone=True)
        with self.running(board, "panel.usb_max_length=1", NO_REPAIR) as daemon:
            show(daemon, "x" * 16, "y" * 16)
            board.expect("x" * 16, "y" * 16)
            show(daemon, "after a Clear", "")
            board.expect("after a Clear", "")
            self.assertEqual(self.requests_for(board, daemon, "After a clear"), 2 + 2)

    def test_two_buttons_are_three_keys(self):
        with self.running(board := FakeLcd2usb(), "keys.repeat_delay=0",
                          config=LCDD_CONF + "Keypad=yes\nKeyDirect_3=Both\n") as daemon:
            client = daemon.client()
            client.do("client_add_key -exclusively A B Both")
            until(lambda: board["eeprom_writes"])
            for held, key in [(1, "A"), (3, "Both"), (2, "B")]:
                board["keys"] = held
                self.assertEqual(client.line(), f"key {key}")

    def test_blinking_and_repair_keep_within_the_bound_on_eeprom_writes(self):
        with self.running(board := FakeLcd2usb("8x1"), "panel.brightness=40", "server.tick=1",
                          "panel.off_brightness=10", "panel.repair_interval=1") as daemon:
            until(lambda: (board["usb_contrast"], board["usb_brightness"]) == (204, 102))
            daemon.observer.do("backlight off")
            until(lambda: board["usb_brightness"] == 25)
            daemon.observer.do("backlight on", "backlight flash")
            frames = daemon.status()["counters"]["frames"]
            until(lambda: daemon.status()["counters"]["frames"] > frames + 40)
            self.assertLessEqual(board["eeprom_writes"], 10)

    def test_the_picture_is_repaired_and_returns_after_unplugging(self):
        with self.running(board := FakeLcd2usb("16x2"), "panel.repair_interval=1") as daemon:
            show(daemon, "Backup finished", "Łódź")
            board.expect("Backup finished", "▒▒d▒")
            whole = board.glass()
            for fault in ("ddram", "cgram", "shift"):
                board.inject_fault(fault)
            until(lambda: board.glass() == whole, board.picture)
            board.unplug()
            until(lambda: "there is no LCD2USB; plug it in" in daemon.status()["panel"]["trouble"])
            board.plug()
            until(lambda: board.glass() == whole, board.picture)

    def test_errors_name_their_cause(self):
        for knobs, option, cause in [
                ({"usb_claimed": True}, NO_REPAIR, "another program is using the LCD2USB"),
                ({"no_panel": True}, NO_REPAIR, "the LCD2USB has found no panel"),
                ({}, "panel.size=40x4", "has two controllers, but the LCD2USB has found one"),
                ({}, "panel.device=1-1", "there is no LCD2USB on USB port 1-1;")]:
            with self.running(board := FakeLcd2usb(**knobs), option) as daemon:
                until(lambda: cause in daemon.log(), daemon.log)
                self.assertEqual(board["usb_writes"], 0)

    def test_detect_names_the_port_only_if_there_are_several(self):
        with self.running(board := FakeLcd2usb(), config=detect(board)) as daemon:
            show(daemon, "found")
            board.expect("found")
            self.assertIn("bus = lcd2usb\nsize", detect(board))
            board.add_device("2-1", "0403", "c630", 9)
            self.assertRegex(detect(board), r"bus = lcd2usb\ndevice = (1-1\.4|2-1)\n")


class LcddConf(unittest.TestCase):
    def translate(self, lines):
        result = subprocess.run([LCDMUXD, "-c", "/dev/stdin", "--print-config"], text=True,
                                input=LCDD_CONF + lines, capture_output=True)
        return result.stdout, result.stderr

    def test_levels_are_translated(self):
        for lines, contrast, on, off in [
                ("Backlight=yes\n", 80, 80, 30), ("", 80, 100, 100),
                ("Backlight=yes\nContrast=655\nBrightness=1000\nOffBrightness=0\n", 66, 100, 0)]:
            config, warnings = self.translate(lines)
            for line in ("bus = lcd2usb", f"contrast = {contrast}", f"brightness = {on}",
                         f"off_brightness = {off}"):
                self.assertRegex(config, f"(?m)^(; )?{line}$")
            self.assertNotIn("[hd44780]", warnings)

    def test_keys_without_effect_are_named(self):
        config, warnings = self.translate("Size=40x4\nvspan=2,2\nDevice=/dev/ttyS0\nBrightness=5\n")
        self.assertIn("size = 40x4", config)
        self.assertRegex(warnings, "Brightness.*has no effect unless Backlight=yes")
        self.assertRegex(warnings, "Device.*has no effect")
        self.assertIn("only with more than 20 columns", self.translate("vspan=2,2\n")[1])
