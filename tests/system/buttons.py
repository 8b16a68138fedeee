"""lcdmux-screens with somebody at the panel's keys. Such tests mostly wait, so they run at once."""

import contextlib
import signal
import subprocess
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import until
from programs import environment
from screens import SCREENS, ScreensTest

REST_S = 1  # after which a changed choice or number is run


class LockedResult:
    """A test result that several threads can report to."""

    def __init__(self, result):
        self.result, self.lock = result, threading.Lock()

    def __getattr__(self, name):
        member = getattr(self.result, name)

        def locked(*arguments):
            with self.lock:
                return member(*arguments)
        return locked if callable(member) else member


class ConcurrentSuite(unittest.TestSuite):
    def run(self, result, debug=False):
        locked = LockedResult(result)
        with ThreadPoolExecutor(12) as pool:
            list(pool.map(lambda test: test.run(locked), (test for case in self for test in case)))
        return result


def load_tests(_loader, tests, _pattern):
    """A module that imports this has its tests run concurrently."""
    return ConcurrentSuite(tests)


class ButtonsTest(ScreensTest):
    """Actions in these tests append a line to the file `ran`."""

    def setUp(self):
        super().setUp()
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)
        self.variables = {"STATE_DIRECTORY": str(self.folder / "state")}

    def start(self, text, *paths, server=None):
        """As in ScreensTest, but with `variables` in the environment."""
        self.put(self.file.name, text)
        if not self.daemon and not server:
            self.start_daemon()
        with (self.folder / "log").open("wb") as log:
            self.process = subprocess.Popen(
                [SCREENS, *(paths or [self.file])], stdin=subprocess.DEVNULL, stderr=log,
                env={**environment(server or self.daemon.address), **self.variables})
        self.addCleanup(self.stop, self.process)

    def save(self, text):
        count = self.log().count("loaded the change")
        self.put(self.file.name, text)
        until(lambda: self.log().count("loaded the change") > count, self.log)

    @contextlib.contextmanager
    def frozen(self):
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def restart_daemon(self, *options):
        self.daemon.stop()
        self.start_daemon(*options, port=self.daemon.port)

    def press(self, *keys):
        self.daemon.observer.do(*(f"key_press {key}" for key in keys))

    def explain(self):
        return self.daemon.picture(), self.ran(), self.log()

    def expect_text(self, text):
        until(lambda: any(text in row for row in self.daemon.picture()), self.explain)

    def selected(self):
        """The menu's row at the pointer, without the arrow at its end; "" if there is none."""
        rows = [row[1:].rstrip("↑↓ ") for row in self.daemon.picture() if row.startswith(">")]
        return rows[0] if rows else ""

    def expect_selected(self, text):
        """Blanks count as one."""
        until(lambda: " ".join(self.selected().split()) == text, self.explain)

    def open_menu(self, first):
        """Waits until the menu key leads to the files' entries, of which `first` is selected."""
        def opens():
            self.press("Escape")
            until(lambda: self.daemon.status()["shown"] == "menu", self.explain)
            if "Main menu" not in self.daemon.picture()[0]:
                return True
            self.press("Escape")
            return False
        until(opens, self.explain)
        self.expect_selected(first)

    def move_to(self, text):
        for _ in range(20):
            if self.selected().startswith(text):
                return
            before = self.daemon.picture()
            self.press("Down")
            until(lambda: self.daemon.picture() != before, self.explain)
        self.fail(f"the menu has no {text}: {self.explain()}")

    def choose(self, *texts):
        """Goes down to each entry in turn, and presses Enter on it."""
        for text in texts:
            self.move_to(text)
            before = self.daemon.picture()
            self.press("Enter")
            if text is not texts[-1]:
                until(lambda: self.daemon.picture() != before, self.explain)

    def ran(self):
        path = self.folder / "ran"
        return path.read_text().splitlines() if path.exists() else []

    def expect_ran(self, *lines):
        until(lambda: self.ran() == list(lines), self.explain)

    def expect_only(self, *lines, seconds=0.3):
        """For what must not run there is no condition to wait for."""
        self.expect_ran(*lines)
        time.sleep(seconds)
        self.assertEqual(self.ran(), list(lines))
