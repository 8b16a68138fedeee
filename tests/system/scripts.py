"""Programs under lcdmux-run, against a daemon of the test's own."""

import ast
import contextlib
import os
import select
import subprocess
import sys

from harness import BUILD, SOURCE, TIMEOUT_S
from programs import environment

RUN = BUILD / "lcdmux-run"
SCRIPT = SOURCE / "tests/run/script.py"


class Script(contextlib.AbstractContextManager):
    """tests/run/script.py, given lcdmux-run's options. Calling it runs Python in the script."""

    def __init__(self, server, *options, python=sys.executable, env=None, runner=(RUN,), **popen):
        self.process = subprocess.Popen(
            [*runner, *options, python, "-B", SCRIPT], env={**environment(server), **(env or {})},
            encoding="utf-8", **{"stdin": subprocess.PIPE, "stdout": subprocess.PIPE,
                                 "stderr": subprocess.PIPE, **popen})

    def __exit__(self, *_):
        self.process.kill()
        self.process.__exit__(None, None, None)

    def send(self, code):
        print(code.replace("\n", "\\N"), file=self.process.stdin, flush=True)

    def reply(self):
        assert select.select([self.process.stdout], [], [], TIMEOUT_S)[0], "the script is stuck"
        line = self.process.stdout.readline()
        assert line, self.wait()
        return ast.literal_eval(line)

    def __call__(self, code):
        self.send(code)
        return self.reply()

    def do(self, code):
        result = self(code)
        assert result is None, f"{code!r} gave {result!r}"

    def wait(self):
        """The exit status and the standard error."""
        status = self.process.wait(TIMEOUT_S)
        return status, self.process.stderr and self.process.stderr.read()

    def end(self, status=0):
        self.send(f"sys.exit({status})")
        return self.wait()


def has_module(python, module):
    return os.path.exists(python) and subprocess.run(
        [python, "-c", f"import importlib.util as u; assert u.find_spec('{module}')"],
        capture_output=True).returncode == 0


def dots(daemon, column0, row0):
    rows = [line.split()[1:] for line in daemon.observer.report("screenshot -dots")
            if line.startswith("dots")]
    return tuple(bytes.fromhex(rows[row0][column0]))
