"""Running the client programs against a daemon of the test's own."""

import contextlib
import os
import subprocess

from harness import BUILD, TIMEOUT_S

CTL = BUILD / "lcdmuxctl"
STATS = BUILD / "lcdmux-stats"


def environment(server):
    return {**os.environ, "LCDMUX_SERVER": str(server)}


def run(server, *command, input=""):
    return subprocess.run(command, env=environment(server), input=input, capture_output=True,
                          encoding="utf-8", errors="replace", timeout=TIMEOUT_S)


@contextlib.contextmanager
def started(server, *command):
    """The program, with pipes on all three streams, until the block ends."""
    with subprocess.Popen(command, env=environment(server), stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as process:
        try:
            yield process
        finally:
            process.terminate()
