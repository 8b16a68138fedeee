"""One source of lcdmux-screens at its limits stays within 64 MiB, and is refused beyond them."""

import unittest

from harness import built_with, is_sanitized, until
from large_texts import AT_LIMITS, BEYOND_LIMITS, peak_resident_kib, repeat, write
from mqtt_mpd import Broker, needs_servers
from screens import ScreensTest

RESIDENT_KIB_MAX = 64 << 10


def is_readable(name):
    return all(built_with(library) for word, library in [("JSON", "JSON"), ("XML", "EXPAT")]
               if word in name)


class Limits(ScreensTest):
    def stop_within_bound(self):
        if not is_sanitized():
            self.assertLessEqual(peak_resident_kib(self.process.pid), RESIDENT_KIB_MAX)
        self.stop()

    def test_a_text_at_the_limits_is_read_twice(self):
        for name, (keys, field, make_text) in AT_LIMITS.items():
            with self.subTest(name):
                if not is_readable(name):
                    self.skipTest("built without its library")
                write(self.folder / "text", make_text())
                self.put("runs", "")
                self.start("[source x]\n"
                           "command = echo >>runs; [ $(wc -l <runs) -le 2 ] && cat text\n"
                           f"every = 10ms\nstale = 1h\n{keys}\n[screen s]\n|{{{field}}}|\n")
                until(lambda: len((self.folder / "runs").read_text()) > 2, self.log)
                self.expect("7")
                self.stop_within_bound()

    def test_a_text_beyond_them_is_refused(self):
        for name, (keys, cause, make_text) in BEYOND_LIMITS.items():
            with self.subTest(name):
                if not is_readable(name):
                    self.skipTest("built without its library")
                write(self.folder / "text", make_text())
                self.start(f"[source x]\nfile = text\n{keys}\n[screen s]\n|{{x.n}}|\n")
                self.expect_log(f"source x: {cause}\n")
                self.stop_within_bound()

    @unittest.skipUnless(built_with("MOSQUITTO"), "built without libmosquitto")
    @needs_servers
    def test_a_merge_that_is_full_starts_afresh(self):
        with Broker() as broker:
            client = broker.start().client()
            client.publish("a/old", "1", retain=True)
            self.start(f"[mqtt]\nbroker = {broker.address}\n[source x]\ntopic = a/#\nmerge = yes\n"
                       "[screen s]\n|{x.old} {x.new}|\n")
            self.expect("1 --")
            for n in range(16):
                client.publish(f"a/{n}", "{%s}" % repeat('"key#":1', 10_000, ","))
            client.publish("a/new", "2")
            self.expect("-- 2")
            self.expect_log("source x: the merged fields and the message take more than 32 MiB\n")
            self.stop_within_bound()

    def test_a_list_ends_after_1000_pages(self):
        self.put("text", repeat("item #\n", 5000))
        self.start("[source x]\nfile = text\ncolumns = text\n[screen s]\neach = x\n|{.text:wrap}|")
        self.expect("item 0", "item 1")
        self.expect_log("a.conf:5: {x} fills more than 1000 pages, so its end is left out\n")
