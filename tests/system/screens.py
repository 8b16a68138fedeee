"""lcdmux-screens on a file of the test's own, which the test can save again."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import BUILD, TIMEOUT_S, Daemon, until
from programs import environment, run

SCREENS = BUILD / "lcdmux-screens"
NOWHERE = "unix:/nonexistent/lcdmuxd.sock"


class ScreensTest(unittest.TestCase):
    """Each test has a folder. The file is `self.file` in it; relative paths start there too."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="lcdmux-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.file = self.folder / "a.conf"
        self.daemon = None

    def put(self, name, text):
        """Replaces a file at once, so that nobody reads half of it."""
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / "new").write_text(text)
        (self.folder / "new").rename(self.folder / name)

    def start_daemon(self, *options, **named):
        self.daemon = Daemon(*options, **named)
        self.addCleanup(self.daemon.__exit__, None)

    def start(self, text, *paths, server=None):
        """Runs the program on `text`, with a daemon unless there is one or `server` is given."""
        self.put(self.file.name, text)
        if not self.daemon and not server:
            self.start_daemon()
        with (self.folder / "log").open("wb") as log:
            self.process = subprocess.Popen(
                [SCREENS, *(paths or [self.file])], env=environment(server or self.daemon.address),
                stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        self.addCleanup(self.stop, self.process)

    def stop(self, process=None):
        process = process or self.process
        process.terminate()
        try:
            self.assertEqual(process.wait(TIMEOUT_S), 0, self.log())
        finally:
            process.kill()

    def check(self, text, *options):
        self.put(self.file.name, text)
        return run(NOWHERE, SCREENS, "--check", *options, self.file)

    def expect(self, *rows):
        """Waits until the glass begins with these rows."""
        until(lambda: self.daemon.picture()[:len(rows)] == list(rows),
              lambda: (self.daemon.picture(), self.log()))

    def log(self):
        """With the test's folder left out."""
        return (self.folder / "log").read_text().replace(f"{self.folder}{os.sep}", "")

    def expect_log(self, text):
        until(lambda: text in self.log(), self.log)
