"""A program that asks questions, each of which ends in its default answer in brackets."""

import os
import pty
import re
import select
import subprocess

from harness import TIMEOUT_S


class Dialogue:
    """The program has a terminal of its own, so that Ctrl-C is a key like any other."""

    def __init__(self, command, env=None, timeout_s=TIMEOUT_S):
        self.bytes, self.text, self.seen = b"", "", 0
        self.timeout_s = timeout_s
        self.terminal, slave = pty.openpty()
        self.process = subprocess.Popen(["setsid", "--ctty", *command], env=env,
                                        stdin=slave, stdout=slave, stderr=slave)
        os.close(slave)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.terminal)

    def _read(self):
        assert select.select([self.terminal], [], [], self.timeout_s)[0], \
            f"stuck after {self.text}"
        try:
            more = os.read(self.terminal, 65536)
        except OSError:
            more = b""
        self.bytes += more
        self.text = self.bytes.decode(errors="replace").replace("\r\n", "\n")
        return more

    def question(self):
        """All that is printed up to the next question; None if the program ends first."""
        while not self.text[self.seen:].endswith("] "):
            if not self._read():
                return None
        return self.text[self.seen:]

    def type(self, keys):
        self.seen = len(self.text)
        os.write(self.terminal, keys.encode())

    def reach(self, words):
        """Presses Enter until a question with these words is open."""
        while words not in (asked := self.question() or self.fail(words)).splitlines()[-1]:
            self.type("\n")
        return asked

    def fail(self, words):
        raise AssertionError(f"{words!r} was not asked in {self.text}")

    def answer(self, words, answer):
        asked = self.reach(words)
        self.type(answer + "\n")
        return asked

    def pick(self, words, line):
        """Answers with the number of the line that holds `line`."""
        self.type(re.search(rf"(\d+)\. .*{re.escape(line)}", self.reach(words))[1] + "\n")

    def finish(self):
        """Presses Enter to the end, and returns the exit status."""
        while self.question():
            self.type("\n")
        return self.process.wait(self.timeout_s)
