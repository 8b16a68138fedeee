"""The backlight of the real daemon: a dimmer on a fake /sys, and what stays after it stops."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from fake_board import FakeBoard
from harness import SOURCE, Daemon, until

LED = "/sys/class/leds/lcd/"


def add_led(board):
    board.put_file(LED + "brightness", b"0\n")
    board.put_file(LED + "max_brightness", b"200\n")


def shows_level(board, level):
    def read():
        return (board.folder / LED.lstrip("/") / "brightness").read_text().split("\n")[0]

    until(lambda: read() == str(level), read)


class Light(unittest.TestCase):
    def test_a_dimmer_that_comes_late_is_reported_and_does_not_hold_up_the_text(self):
        with FakeBoard() as board, Daemon(*board.options(), "panel.dimmer=led:lcd",
                                          "panel.brightness=80", env=board.env()) as daemon:
            daemon.observer.do("say -for 0 Hello")
            until(lambda: "Hello" in board.picture()[0], board.picture)
            until(lambda: 'no dimmer "lcd" in /sys/class/leds' in daemon.log(), daemon.log)
            self.assertFalse(daemon.status()["backlight"]["can_dim"])

            add_led(board)
            shows_level(board, 160)
            until(lambda: daemon.status()["panel"]["health"] == "ok", daemon.status)
            self.assertTrue(daemon.status()["backlight"]["can_dim"])
            daemon.observer.do("light -brightness 25")
            shows_level(board, 50)
            daemon.observer.do("light off")
            shows_level(board, 0)

    def test_a_missing_backlight_chip_is_reported_and_does_not_hold_up_the_text(self):
        with FakeBoard(controller="aip31068", address=0x3E, own_port=True, size="16x2") as board, \
                Daemon("panel.bus=i2c", "panel.wiring=grove-rgb", env=board.env()) as daemon:
            daemon.observer.do("say -for 0 Hello")
            until(lambda: "Hello" in board.picture()[0], board.picture)
            until(lambda: "no answer from the backlight chip at 0x62" in daemon.log(), daemon.log)
            self.assertEqual(daemon.status()["counters"]["errors"], 0)  # it was never closed

    @unittest.skipUnless(os.geteuid() == 0, "only root can give up root")
    def test_the_broker_opens_the_files_of_a_dimmer(self):
        with FakeBoard() as board:
            add_led(board)
            for path in [board.folder, *board.folder.rglob("*")]:
                path.chmod(0o755 if path.is_dir() else 0o644)
            with Daemon("server.user=nobody", "panel.dimmer=led:lcd", env=board.env()) as daemon:
                shows_level(board, 200)
                daemon.observer.do("light -brightness 10")
                shows_level(board, 20)

    @unittest.skipUnless(os.geteuid() == 0, "only root can give files away")
    def test_the_udev_rule_serves_a_backlight_that_another_rule_has_given_to_video(self):
        rules = (SOURCE / "etc/60-lcdmux.rules").read_text().replace("\\\n", "")
        stand_ins = {"lcdmux": "daemon", "lcdmux-devices": "daemon", "/sys%p": "."}
        words = re.search(r'RUN\+="(.*)"', rules)[1].split()
        command = [stand_ins.get(word, word) for word in words]
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, name) for name in ("brightness", "bl_power", "uevent")]
            for file in files:
                file.touch(0o644)
            shutil.chown(files[0], group="video")
            subprocess.run(command, cwd=folder, check=True)
            self.assertEqual([(file.owner(), file.group()) for file in files],
                             [("daemon", "video"), ("daemon", "daemon"), ("root", "root")])

    def test_a_panel_that_a_client_has_darkened_stays_dark_when_the_daemon_stops(self):
        with FakeBoard() as board:
            with Daemon(*board.options(), env=board.env()) as daemon:
                client = daemon.client()
                client.do("screen_add s")
                client.do("backlight off")
                until(lambda: not board.report().lit, board.picture)
                daemon.process.terminate()
                self.assertEqual(daemon.process.wait(20), 0)
            self.assertIn("stopped", "".join(board.picture()))
            self.assertFalse(board.report().lit)
