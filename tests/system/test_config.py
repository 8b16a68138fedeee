"""The command line, and the daemon running on an LCDd.conf."""

import os
import signal
import socket
import struct
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import LCDMUXD, TIMEOUT_S, Client, Daemon, built_with, free_port, until
from fake_board import FakeBoard

BACKPACK = """\
[server]
Driver=hd44780
Hello="   Starting"   # top row
GoodBye="  Good night"
[HD44780]
ConnectionType=i2c
Device=/dev/i2c-1
Port=0x27
Size=16x2
i2c_line_RS=0x01
i2c_line_RW=0x02
i2c_line_EN=0x04
i2c_line_D4=0x10
i2c_line_D5=0x20
i2c_line_D6=0x40
i2c_line_D7=0x80
"""


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="lcdmux-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.file = self.folder / "a.conf"

    def lcdmuxd(self, *arguments):
        done = subprocess.run([LCDMUXD, *arguments], cwd=self.folder, capture_output=True,
                              text=True, timeout=TIMEOUT_S, check=False)
        return done.returncode, done.stdout, done.stderr


class Flags(InFolder):
    def test_help_names_every_flag(self):
        status, text, _ = self.lcdmuxd("--help", "--whatever")
        self.assertEqual(status, 0)
        for flag in [*"acdfhioprsuwV", "-check", "-print-config", "-detect", "-instance",
                     "-selftest"]:
            self.assertRegex(text, f" -{flag}[ ,]")

    def test_a_self_test_without_a_panel_says_that_it_tested_none(self):
        status, text, _ = self.lcdmuxd("-c", "/dev/null", "--selftest")
        self.assertEqual(status, 0)
        self.assertIn("No hardware was tested", text.splitlines()[-1])

    def test_version(self):
        self.assertRegex(self.lcdmuxd("--version")[1], r"^lcdmuxd \d+\.\d+")

    def test_a_mistake_names_its_cause(self):
        (self.folder / "big").write_bytes(b"#" * (2**20 + 1))
        for arguments, message in [
            (["-x"], "-x: no such flag; see lcdmuxd --help"),
            (["-f", "--nope"], "--nope: no such flag"),
            (["-p"], "-p: needs a value"),
            (["a.conf"], "a.conf: is not a flag; a file is given with -c FILE"),
            (["--detect"], "--detect: expected only one of"),
            (["-c", "none"], "none: cannot read it: No such file or directory"),
            (["--instance", "no-such-panel"], "/lcdmux/no-such-panel.conf: cannot read it"),
            (["--instance", "../x"], "--instance: the name of an instance may hold only letters"),
            (["-c", "."], ".: cannot read it: Is a directory"),
            (["-c", "big"], "expected at most 1 MiB"),
        ]:
            with self.subTest(arguments):
                status, text, log = self.lcdmuxd("--check", *arguments)
                self.assertEqual((status, text), (1, ""))
                self.assertIn(message, log)

    def test_an_instance_listens_at_its_name_unless_its_file_says_otherwise(self):
        for text, listen in [("", "unix:/run/lcdmux/hall.sock"),
                             ("[server]\nlisten = 13668", "localhost:13668")]:
            self.file.write_text(text)
            printed = self.lcdmuxd("-c", "a.conf", "--instance", "hall", "--print-config")[1]
            self.assertIn(f"\nlisten = {listen}\n", printed)

    def test_check_tells_all_mistakes_at_once(self):
        self.file.write_text("[panel]\nsize = huge\nrom = B\n")
        status, _, log = self.lcdmuxd("--check", "-c", "a.conf")
        self.assertEqual(status, 1)
        self.assertRegex(log, r'a.conf:2: size: "huge".*\n.*a.conf:3: rom: "B".*A00, A02')

    def test_a_warning_does_not_fail_the_check(self):
        self.file.write_text(BACKPACK)
        status, _, log = self.lcdmuxd("--check", "-c", "a.conf")
        self.assertEqual(status, 0)
        self.assertIn("backlight is on pin 7, and so is i2c_line_D7", log)

    def test_print_config_is_the_migration_and_touches_no_device(self):
        self.file.write_text(BACKPACK)
        with FakeBoard() as board:
            printed = subprocess.check_output(
                [LCDMUXD, "-fc", self.file, "-p", "4000", "--print-config"], text=True,
                env={**os.environ, **board.env()}, stderr=subprocess.DEVNULL)
            self.assertEqual(board["calls"], 0)
        self.assertIn("\nlisten = 127.0.0.1:4000\n", printed)
        self.assertIn("\nforeground = yes\n", printed)
        self.file.write_text(printed)
        self.assertEqual(self.lcdmuxd("-c", "a.conf", "--print-config"), (0, printed, ""))

    def test_a_relative_file_is_reloaded_in_the_background(self):
        port, path = free_port(), self.folder / "socket"
        self.file.write_text("[server]\nDriver=text\nUser=\n[text]\nSize=16x2\n")
        status, _, log = self.lcdmuxd("-c", "a.conf", "-o", f"server.listen=unix:{path}",
                                      "-a", "127.0.0.1", "-p", str(port))
        self.assertEqual(status, 0, log)
        with Client(path) as client:
            pid = struct.unpack("3i", client.socket.getsockopt(socket.SOL_SOCKET,
                                                               socket.SO_PEERCRED, 12))[0]
            self.addCleanup(os.kill, pid, signal.SIGTERM)
            self.assertIn("wid 16 hgt 2", client.greeting)
            self.file.write_text("[server]\nDriver=text\nUser=\n[text]\nSize=8x2\n")
            os.kill(pid, signal.SIGHUP)
            until(lambda: "wid 8 hgt 2" in client.ask("hello"))
        with Client(("127.0.0.1", port)) as client:
            self.assertIn("wid 8 hgt 2", client.greeting)


def on_lcdd_conf(text, board):
    return Daemon("server.user=", config=text, env=board.env())


class LcddConf(InFolder):
    def test_hello_and_goodbye_reach_the_panel(self):
        self.file.write_text(BACKPACK)
        with FakeBoard(size="16x2") as board:
            with subprocess.Popen([LCDMUXD, "-f", "-c", self.file, "-p", str(free_port()), "-u", "",
                                   "-o", "server.heartbeat=off"], stderr=subprocess.DEVNULL,
                                  env={**os.environ, **board.env()}) as daemon:
                try:
                    board.expect("   Starting", "")
                finally:
                    daemon.terminate()
            board.expect("  Good night", "")

    def test_the_backlight_follows_lcdds_truth_table(self):
        # The level of the pin when a client asks for light, and when it asks for none.
        for keys, levels in [("Backlight=no", [1, 1]), ("Backlight=yes", [0, 1]),
                             ("Backlight=yes\nBacklightInvert=yes", [1, 0])]:
            with self.subTest(keys), FakeBoard(size="16x2") as board, \
                    on_lcdd_conf(BACKPACK + keys, board) as daemon:
                client = daemon.client()
                client.do("screen_add s", "screen_set s -priority alert", "widget_add s w string")
                for wish, level in zip(["on", "off"], levels):
                    client.do(f"screen_set s -backlight {wish}", f"widget_set s w 1 1 {wish}")
                    board.expect(wish)
                    until(lambda level=level: board.report().lit == level)

    def test_a_reload_with_a_bad_file_keeps_the_panel_and_says_why(self):
        with FakeBoard(size="16x2") as board, on_lcdd_conf(BACKPACK, board) as daemon:
            daemon.config.write_text(BACKPACK.replace("=i2c", "=ftdi"))
            daemon.process.send_signal(signal.SIGHUP)
            until(lambda: ':6: ConnectionType: there is no connection type "ftdi"'
                  in daemon.log(), daemon.log)
            daemon.observer.do("say still here")
            until(lambda: "still here" in "".join(board.picture()), board.picture)


class Start(InFolder):
    def test_check_refuses_exactly_the_devices_that_this_build_lacks(self):
        for library, text in [("GPIOD", "[panel]\nbus = gpio\nwiring = rplcd"),
                              ("USB", "[panel]\nbus = lcd2usb"),
                              ("GPIOD", "[keys]\nbuttons = 5=Up"),
                              ("EVDEV", "[keys]\ninput_device = pad")]:
            with self.subTest(text):
                self.file.write_text(text)
                status, _, log = self.lcdmuxd("--check", "-c", "a.conf")
                if built_with(library):
                    self.assertEqual((status, log), (0, ""))
                else:
                    self.assertEqual(status, 1)
                    self.assertRegex(log, rf"a.conf:2: .* built without lib{library.lower()},")
                self.assertEqual(self.lcdmuxd("--print-config", "-c", "a.conf")[0], 0)

    def test_a_sighup_before_the_daemon_is_ready_waits_and_then_reloads(self):
        text = f"[server]\nlisten = unix:{self.folder}/socket\n"
        log = self.folder / "log"
        os.mkfifo(self.file)  # holds the daemon in the middle of its start
        with log.open("w") as out, subprocess.Popen([LCDMUXD, "-c", self.file], stdout=out,
                                                    stderr=out) as daemon:
            try:
                with self.file.open("w") as pipe:
                    self.file.unlink()
                    self.file.write_text(text)
                    daemon.send_signal(signal.SIGHUP)
                    pipe.write(text)
                until(lambda: "reloaded the configuration" in log.read_text(), daemon.poll)
            finally:
                daemon.terminate()
        self.assertEqual(daemon.returncode, 0)
