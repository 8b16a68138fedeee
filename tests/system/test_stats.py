"""lcdmux-stats on the sample machines in tests/machines."""

import contextlib
import ctypes
import os
import re
import shutil
import socket
import tempfile
import time
import unittest
from pathlib import Path

from harness import SOURCE, TIMEOUT_S, Daemon, free_port, until
from programs import STATS, run, started

MACHINES = SOURCE / "tests/machines"
NOWHERE = "unix:/nonexistent/lcdmuxd.sock"

# A ? stands for any character.
LAYOUTS = {
    "20x4": [
        ("pi", "overview", "kitchen        ??:??", "CPU █████......  45%",
                           "Mem ██████?....  61%", "Up 3d 4h        48°C"),
        ("server", "overview", "build-server-n ??:??", "CPU ███████████ 100%",
                               "Mem █████?.....  50%", "Up 412d 23h    101°C"),
        ("pi", "cpu", "CPU  45%   peak  45%", "", "?" * 20, "?" * 19 + "█"),
        ("pi", "memory", "Memory     562M/922M", "█████████?.....  61%",
                         "Available       360M", "Cache           250M"),
        ("server", "memory", "Memory     126G/252G", "███████?.......  50%",
                             "Swap       1.0G/8.0G", "█?.............  13%"),
        ("pi", "disks", "Disk / ?????????????", "???????????????????%",
                        "Free            ????", "Device     mmcblk0p2"),
        ("pi", "network", "Network         eth9", "          no address",
                          "Rx   0B/s ??????????", "Tx   0B/s ??????????"),
        ("server", "temperatures", "Temperatures", "CPU   █████████101°C",
                                   "Board ██?...... 28°C", "NVMe  ███?..... 39°C"),
        ("server", "load", "        1m   5m  15m", "Load   128  100 9.99",
                           "Running     131/2345", "Uptime  412d 23h 59m"),
    ],
    "20x2": [
        ("pi", "network", "eth9      no address", "Rx   0B/s  Tx   0B/s"),
        ("pi", "load", "Load  0.42 0.35 0.30", "Uptime     3d 4h 12m"),
        ("pi", "temperatures", "CPU         ??????°C"),
    ],
    "16x2": [
        ("pi", "overview", "CPU ███?...  45%", "Mem ████?..  61%"),
        ("pi", "cpu", "CPU          45%", "?" * 16),
        ("pi", "memory", "Memory 562M/922M", "██████?....  61%"),
        ("pi", "network", "eth9  no address", "Rx   0B  Tx   0B"),
        ("server", "load", "Load 128 100  10", "Up  412d 23h 59m"),
    ],
}


def stats(server, root, *words):
    return started(server, STATS, "--root", root, *words)


def expect(daemon, *rows):
    pattern = "\n".join(map(re.escape, rows)).replace(r"\?", ".")
    until(lambda: re.match(pattern, "\n".join(daemon.picture())), daemon.picture)


class Layouts(unittest.TestCase):
    def test_each_size(self):
        for size, layouts in LAYOUTS.items():
            with Daemon(f"panel.size={size}") as daemon:
                for machine, page, *rows in layouts:
                    with self.subTest(size=size, page=page), \
                            stats(daemon.address, MACHINES / machine, page):
                        expect(daemon, *rows)

    def test_screens_come_back_on_a_panel_of_another_size(self):
        port = free_port()
        with stats(f"127.0.0.1:{port}", MACHINES / "pi", "load") as process:
            for size, row in ("20x2", "Load  0.42 0.35 0.30"), ("16x2", "Load 0.4 0.3 0.3"):
                with Daemon(f"panel.size={size}", port=port) as daemon:
                    daemon.expect(row)
            process.terminate()
            self.assertEqual(process.wait(TIMEOUT_S), 0)

    def test_a_reload_to_another_size_or_encoding_is_followed(self):
        with Daemon() as daemon, stats(daemon.address, MACHINES / "pi", "overview"):
            def client_ids():
                return [client["id"] for client in daemon.status()["clients"]]

            expect(daemon, "kitchen        ??:??")
            before = client_ids()
            self.assertTrue(daemon.reload("[server]\nlog_level = debug\n"))
            self.assertEqual(client_ids(), before)
            self.assertTrue(daemon.reload("[panel]\nsize = 16x2\n"))
            expect(daemon, "CPU ███?...  45%")
            for encoding, unit in ("UTF-8", "°C"), ("ISO-8859-5", " C"):
                self.assertTrue(daemon.reload(f"[panel]\nencoding = {encoding}\n"))
                expect(daemon, "kitchen        ??:??", "?" * 20, "?" * 20,
                       "Up 3d 4h        48" + unit)

    def test_screens_take_turns_after_a_reload_to_another_tick(self):
        """The durations sent before the reload would be 125 ticks of 400 ms each."""
        with Daemon(config="[server]\ntick = 1\n") as daemon, \
                stats(daemon.address, MACHINES / "pi", "-d", "0.125", "load", "memory"):
            expect(daemon, "Memory")
            self.assertTrue(daemon.reload("[server]\ntick = 400\n"))
            for first_row in ["        1m", "Memory"] * 2:
                expect(daemon, first_row)

    def test_a_change_between_the_greeting_and_the_request_closes_too(self):
        with Daemon() as daemon:
            client = daemon.client()
            self.assertTrue(daemon.reload("[panel]\nsize = 16x2\n"))
            client.do("close_on_change")
            self.assertIsNone(client.line())

    def test_the_degree_sign_suits_the_encoding(self):
        units = {"UTF-8": "°C", "KOI8-R": "°C", "ISO-8859-5": " C", "raw": " C"}
        for encoding, unit in units.items():
            with self.subTest(encoding), Daemon(f"panel.encoding={encoding}") as daemon, \
                    stats(daemon.address, MACHINES / "pi", "overview"):
                until(lambda: daemon.picture()[3] == "Up 3d 4h        48" + unit, daemon.picture)

    def test_the_help_lists_the_screens_and_the_version_is_told(self):
        self.assertRegex(run(NOWHERE, STATS, "--help").stdout,
                         r"(?s)\AUsage: lcdmux-stats .*\n  overview .*\n  clock .*--interval")
        self.assertRegex(run(NOWHERE, STATS, "--version").stdout, r"\Alcdmux-stats \d[\d.]+\n\Z")

    def test_bad_usage_is_named(self):
        for message, *words in [('no screen called "gpu"', "gpu"), ("cpu or clock", "c"),
                                ('not "0"', "-n", "0"), ("is not one", "-r", "/nonexistent"),
                                ("needs brackets", "-s", "::1")]:
            result = run(NOWHERE, STATS, *words)
            self.assertEqual(result.returncode, 2)
            self.assertIn(message, result.stderr)


class Traffic(unittest.TestCase):
    """The test plays the daemon, to see each line and to choose the screen on show."""

    def start(self, *words, columns=20, rows=4, machine="pi", without=None, files=None,
              status='huh? Invalid command "status"\n'):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        self.root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        for file in (MACHINES / machine).rglob("*"):
            name = file.relative_to(MACHINES / machine)
            if file.is_file() and not (without and name.is_relative_to(without)):
                self.put(name, file.read_text())
        for name, text in (files or {}).items():
            self.put(name, text)
        server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        server.settimeout(TIMEOUT_S)
        stack.enter_context(stats("%s:%d" % server.getsockname(), self.root, "-n", "0.01", *words))
        self.socket = stack.enter_context(server.accept()[0])
        self.socket.settimeout(TIMEOUT_S)
        self.lines = stack.enter_context(self.socket.makefile(encoding="latin-1"))
        self.batch(f"connect LCDproc 0.5.9 protocol 0.3 lcd wid {columns} hgt {rows} "
                   "cellwid 5 cellhgt 8\n")
        self.assertEqual(self.batch("huh? Invalid command\n"), ["close_on_change"])
        self.assertEqual(self.batch(status), ["status -json"])

    def put(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / "new").write_text(text)
        (self.root / "new").rename(self.root / name)

    def batch(self, answer=""):
        lines = []
        while (line := self.lines.readline()) != "noop\n":
            self.assertTrue(line, "lcdmux-stats has gone")
            lines.append(line.strip().replace('"', ""))
        self.socket.sendall(f"{answer}noop complete\n".encode())
        return lines

    def watch_opens(self, folder):
        """A function that gives inotify's reports of the files opened there so far."""
        libc = ctypes.CDLL(None)
        watcher = libc.inotify_init1(os.O_NONBLOCK)
        self.addCleanup(os.close, watcher)
        libc.inotify_add_watch(watcher, bytes(folder), 0x20)  # IN_OPEN
        reports = bytearray()

        def opened():
            with contextlib.suppress(BlockingIOError):
                reports.extend(os.read(watcher, 65536))
            return reports
        return opened

    def screens_until(self, last):
        screens = []
        while last not in screens:
            screens += [line.split()[1] for line in self.batch() if line.startswith("screen_add")]
        return screens

    def test_a_page_takes_the_screens_that_it_needs(self):
        self.start(machine="server", columns=16, rows=2)
        self.assertEqual(self.screens_until("clock"), [
            "overview", "cpu", "memory", "disks", "disks-2", "temperatures", "temperatures-2",
            "load", "clock"])

    def test_a_source_may_come_and_go(self):
        self.start("temp", "load", without="sys")
        self.assertEqual(self.screens_until("load"), ["load"])
        self.put("sys/class/hwmon/hwmon0/name", "k10temp\n")
        self.put("sys/class/hwmon/hwmon0/temp1_input", "5000\n")
        self.assertIn("widget_set temperatures 2 18 2 5°C", self.batch("listen temperatures\n"))
        self.put("sys/class/hwmon/hwmon0/temp1_input", "57000\n")
        self.assertIn("widget_set temperatures 3 16 7", self.batch())
        shutil.rmtree(self.root / "sys")
        self.assertEqual(self.batch(), ["screen_del temperatures"])

    def test_the_overview_has_the_load_if_there_is_no_temperature(self):
        self.start("overview", without="sys")
        self.assertIn("widget_set overview 11 12 4 Load 0.42", self.batch("listen overview\n"))
        self.put("proc/uptime", "35683140.00 0\n")
        self.assertIn("widget_set overview 11 17 4 0.42", self.batch())

    def test_every_pool_is_among_the_disks_and_no_device_is_there_twice(self):
        mounts = [("/dev/sda1", "/", "ext4"), ("/dev/sda1", "/again", "ext4"),
                  *[(f"tank/{n}", f"/set{n}", "zfs") for n in range(300)],
                  ("backup", "/usb", "zfs")]
        files = {f"{folder[1:]}/file".lstrip("/"): "" for _, folder, _ in mounts}
        files["proc/self/mounts"] = "".join(" ".join(mount) + " rw 0 0\n" for mount in mounts)
        self.start("disks", files=files)
        labels = re.findall(r"/[a-z]\w*|Disk /", "\n".join(self.batch()))
        self.assertEqual(labels, ["Disk /", "/set0", "/usb", *[f"/set{n}" for n in range(1, 6)]])

    def test_a_duration_is_sent_in_the_ticks_that_the_daemon_reports(self):
        with Daemon("server.tick=50") as daemon:
            status = daemon.observer.report("status -json")[0]
        self.start("load", "--duration", "2", status=f"{status}\nsuccess\n")
        self.assertIn("screen_set load duration 40", self.batch())

    def test_a_screen_named_twice_is_added_once_with_its_priority(self):
        self.start("load", "load", "--priority", "alert")
        lines = self.batch()
        self.assertEqual(lines.count("screen_add load"), 1)
        self.assertRegex("\n".join(lines), "screen_set load .*priority alert")

    def test_the_clock_tells_the_local_time(self):
        before = time.localtime()
        self.start("clock")
        shown = [line.split()[-1] for line in self.batch() if line.startswith("widget_set")]
        self.assertIn(shown, [
            [*f"{t.tm_hour:02}", "10", *f"{t.tm_min:02}", *time.strftime("%a %e %b %Y", t).split()]
            for t in (before, time.localtime())])

    def test_the_overview_reads_no_sensor_that_it_does_not_show(self):
        self.start("overview", machine="server")
        self.batch("listen overview\n")
        drive = self.root / "sys/class/hwmon/hwmon1"
        self.assertEqual((drive / "name").read_text(), "nvme\n")
        opened = self.watch_opens(drive)
        self.put("sys/class/hwmon/hwmon10/temp1_input", "77000\n")
        until(lambda: any("77°C" in line for line in self.batch()))
        self.assertIn(b"name", opened())
        self.assertNotIn(b"temp1_input", opened())

    def test_only_what_is_shown_or_graphed_is_read_and_only_changes_are_sent(self):
        self.start("load", "memory", "cpu", "--duration", "2")
        self.assertIn("screen_set load duration 16", self.batch("listen load\n"))

        opened = self.watch_opens(self.root / "proc")
        until(lambda: opened().count(b"stat\0") >= 5 and b"loadavg" in opened())
        self.assertNotIn(b"meminfo", opened())

        self.put("proc/loadavg", "0.42 0.35 0.30 3/145 8812\n")
        self.assertEqual(self.batch(), ["widget_set load 7 16 3 3/145"])
