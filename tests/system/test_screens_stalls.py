"""Nothing outside lcdmux-screens holds it up: not the daemon, the log's reader, or a file."""

import fcntl
import os
import signal
import socket
import subprocess
import time
import unittest

from harness import TIMEOUT_S, until
from programs import environment
from screens import NOWHERE, SCREENS, ScreensTest

COUNTER = ("[source x]\ncommand = echo >>runs; wc -l <runs\nevery = 10ms\nstale = 1h\n"
           "[screen s]\n|{x}|\n")
HELLO = "[screen s]\n|%s|\n"


class Stalls(ScreensTest):
    def runs(self):
        path = self.folder / "runs"
        return path.stat().st_size if path.exists() else 0

    def expect_more_runs(self, count=5):
        before = self.runs()
        until(lambda: self.runs() >= before + count, self.runs, seconds=4)

    def stop_within_3_s(self):
        self.process.terminate()
        self.assertEqual(self.process.wait(3), 0)

    def test_a_frozen_daemon_gets_the_newest_picture_and_stops_nothing(self):
        self.start(COUNTER)
        until(lambda: self.daemon.picture()[0].isdigit())
        before = self.daemon.status()["counters"]["commands"]
        with self.daemon.frozen():
            self.expect_more_runs(30)
            self.put(self.file.name, COUNTER.replace("{x}", "newest"))
            self.expect_log("loaded the change")
        self.assertLess(self.daemon.status()["counters"]["commands"] - before, 25)
        self.expect("newest")
        with self.daemon.frozen():
            self.put(self.file.name, COUNTER)
            self.expect_more_runs()
            self.stop_within_3_s()

    def test_a_daemon_that_stays_frozen_is_given_up_and_found_again(self):
        self.start(COUNTER)
        until(lambda: self.daemon.picture()[0].isdigit())
        with self.daemon.frozen():
            self.expect_log(f"{self.daemon.address} did not answer in time")
            runs = self.runs()
        until(lambda: (row := self.daemon.picture()[0]).isdigit() and int(row) > runs)

    def test_a_daemon_that_never_greets_stops_nothing(self):
        with socket.create_server(("127.0.0.1", 0)) as mute:
            self.start(COUNTER, server="%s:%d" % mute.getsockname())
            self.expect_more_runs()
            self.stop_within_3_s()

    def test_a_refusal_is_logged_with_its_cause(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.start(HELLO % "a", server="%s:%d" % server.getsockname())
            with server.accept()[0] as peer, peer.makefile("rw") as lines:
                replies = {"hello": "connect LCDproc lcd wid 20 hgt 4 cellwid 5 cellhgt 8",
                           "noop": "noop complete", "widget_add": "huh? out of widgets"}
                heard = []
                while heard[-1:] != ["noop"] or "widget_add" not in heard:
                    heard.append(peer.makefile("rb", 0).readline().decode().split()[0])
                    print(replies.get(heard[-1], "success"), file=lines, flush=True)
                self.expect_log("lcdmux-screens: the daemon refused: out of widgets\n")

    def test_a_full_standard_error_stops_nothing(self):
        self.start_daemon()
        self.put(self.file.name, "[source y]\ncommand = false\n" + COUNTER + "|{y}|")
        reader, writer = os.pipe()
        os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
        self.process = subprocess.Popen([SCREENS, self.file], stderr=writer,
                                        env=environment(self.daemon.address))
        self.addCleanup(self.process.kill)
        for descriptor in reader, writer:
            self.addCleanup(os.close, descriptor)
        self.expect_more_runs()
        self.put(self.file.name, "a mistake")
        self.expect_more_runs(30)
        self.stop_within_3_s()

    def test_a_source_that_keeps_failing_and_recovering_is_logged_20_times(self):
        self.start("[source x]\ncommand = echo >>runs; test $(($(wc -l <runs) % 2)) = 0\n"
                   "every = 10ms\n[screen s]\n|{x}|")
        until(lambda: self.runs() > 30)
        self.assertEqual(self.log().count("source x"), 20)

    def test_a_fifo_among_the_files_is_left_out(self):
        self.put("d/a.conf", HELLO % "one")
        os.mkfifo(self.folder / "d/b.conf")
        self.start("", self.folder / "d")
        self.expect("one")
        self.expect_log("d/b.conf is not a regular file, and is left out")
        os.mkfifo(self.folder / "d/c.conf")
        self.put("d/a.conf", HELLO % "two")
        self.expect("two")

    def test_a_fifo_in_place_of_a_named_file_keeps_the_screens(self):
        self.start(COUNTER)
        self.expect_more_runs()
        os.mkfifo(self.folder / "fifo")
        (self.folder / "fifo").rename(self.file)
        self.expect_log("a.conf is not a regular file\nlcdmux-screens: keeping the screens")
        self.expect_more_runs()

    def test_a_pipe_on_the_command_line_is_read(self):
        result = subprocess.run([SCREENS, "--check", "/dev/stdin"], input=HELLO % "piped",
                                env=environment(NOWHERE), capture_output=True, text=True,
                                timeout=TIMEOUT_S, check=True)
        self.assertIn("|piped ", result.stdout)

    def test_a_file_whose_read_blocked_is_tried_again(self):
        os.mkfifo(self.folder / "value")
        self.start("[source x]\nfile = value\nevery = 20ms\ntimeout = 100ms\n" + HELLO % "{x}")
        self.expect_log("source x: no answer within 0.1 s")
        self.put("value", "mended")
        self.expect("mended")


class Swaps(ScreensTest):
    def setUp(self):
        super().setUp()
        for name in "one", "two":
            self.put(f"{name}/screens/a.conf", HELLO % name)

    def link(self, name, target):
        (self.folder / "new").symlink_to(target)
        (self.folder / "new").rename(self.folder / name)

    def test_a_folder_on_the_way_is_swapped_by_mv(self):
        for path in "one/screens", "one/screens/a.conf":
            with self.subTest(path):
                self.start("", self.folder / path)
                for shown in "one", "two":
                    self.expect(shown)
                    for old, new in ("one", "old"), ("two", "one"), ("old", "two"):
                        (self.folder / old).rename(self.folder / new)
                self.expect("one")
                self.stop()

    def test_a_link_on_the_way_is_swapped(self):
        self.link("outer", "current/screens")
        for path in "current/screens", "current/screens/a.conf", "outer/":
            with self.subTest(path):
                self.link("current", "one")
                self.start("", f"{self.folder}/{path}")
                self.expect("one")
                self.link("current", "two")
                self.expect("two")
                self.stop()


class Freshness(ScreensTest):
    def test_a_stream_that_closes_its_output_has_failed(self):
        self.start("[source x]\nstream = test -e ran || { touch ran; echo 1; exec >&-; }; "
                   "exec sleep 600\n" + HELLO % "<{x}>")
        self.expect_log("source x: the command closed its output")
        self.expect("<-->")

    def test_a_file_older_than_max_age_is_stale(self):
        self.put("value", "old")
        os.utime(self.folder / "value", (0, time.time() - 7500))
        self.start("[source x]\nfile = value\nevery = 20ms\nmax_age = 1h\n" + HELLO % "<{x}>")
        self.expect_log("source x: value was last written 2h 5m ago, which is more than max_age")
        self.expect("<-->")
        self.put("value", "new")
        self.expect("<new>")

    def test_max_age_does_not_wait_for_the_interval(self):
        self.start_daemon()
        self.put("value", "one")
        self.start("[source x]\nfile = value\nevery = 1h\nmax_age = 2s\n" + HELLO % "<{x}>")
        self.expect("<one>")
        self.expect("<-->")

    @unittest.skipUnless(os.path.exists("/sys/class/net/lo/ifalias"), "there is no /sys")
    def test_an_empty_file_is_a_failed_reading_only_under_sys(self):
        self.put("empty", "")
        (self.folder / "link").symlink_to("/sys/class/net/lo/ifalias")
        for path, failed in ("/sys/class/net/lo/ifalias", True), ("link", True), ("empty", False):
            result = self.check(f"[source x]\nfile = {path}\n")
            self.assertEqual("is empty, so the reading has failed" in result.stderr, failed, path)

    def test_a_save_that_changes_nothing_retries_a_failed_source(self):
        text = "[source x]\nfile = value\nevery = 1h\nmax_age = 1h\n" + HELLO % "<{x}>"
        for save in (lambda: self.put(self.file.name, text),
                     lambda: self.process.send_signal(signal.SIGHUP)):
            self.put("value", "old")
            os.utime(self.folder / "value", (0, 0))
            self.start(text)
            self.expect_log("source x: value was last written")
            self.put("value", "mended")
            save()
            self.expect("<mended>")
            self.stop()
