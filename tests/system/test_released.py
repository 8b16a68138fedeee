"""What users kept from each release still works: its configurations, and programs built with it.

tests/released/VERSION holds what that release printed with --print-config, and 0.1 its library's
header and symbols too. Those files never change. test_released_screens.py has the screens files.
"""

import os
import re
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import BUILD, LCDMUXD, SOURCE, Daemon, built_with

RELEASED = SOURCE / "tests/released"
LIBRARY = RELEASED / "0.1"


def values(text):
    """A printed configuration as {(section, key): [value, ...]}."""
    found, section = {}, None
    for line in text.splitlines():
        if line.startswith("["):
            section = line
        elif "=" in line and not line.startswith(";"):
            key, value = line.split("=", 1)
            found.setdefault((section, key.strip()), []).append(value.strip())
    return found


def compile_c(*arguments):
    """With the build's own compiler and flags, which a sanitizer needs in every object."""
    makefile = (BUILD / "Makefile").read_text()
    words = [word for name in ("CC", "CFLAGS")
             for word in shlex.split(re.search(rf"^{name} = (.*)", makefile, re.MULTILINE)[1])]
    subprocess.run([*words, *arguments], check=True)


def build_client(folder):
    """Links against empty functions that have the released library's name and symbol versions."""
    symbols, stub = LIBRARY / "liblcdmux.map", folder / "stub.c"
    stub.write_text("".join(f"void {name}(void) {{}}\n"
                            for name in re.findall(r"lcdmux_\w+", symbols.read_text())))
    compile_c("-shared", "-fPIC", f"-Wl,-soname,liblcdmux.so.0,--version-script={symbols}", stub,
              "-o", folder / "stub.so")
    compile_c(LIBRARY / "client.c", folder / "stub.so", "-o", folder / "client")
    return folder / "client"


class Released(unittest.TestCase):
    def test_configurations_keep_every_value(self):
        self.check_configurations("0.1/defaults", "0.1/i2c", "0.1/parport", "0.2/defaults")

    @unittest.skipUnless(built_with("EVDEV"), "built without libevdev, which names the keys")
    def test_a_configuration_with_input_keys_does_too(self):
        self.check_configurations("0.1/gpio")

    def check_configurations(self, *names):
        for name in names:
            file = RELEASED / f"{name}.conf"
            run = subprocess.run([LCDMUXD, "-c", file, "--print-config"], capture_output=True,
                                 encoding="utf-8")
            self.assertEqual((run.returncode, run.stderr), (0, ""), name)
            then, now = values(file.read_text("utf-8")), values(run.stdout)
            self.assertEqual({key: now.get(key) for key in then}, then, name)

    def test_a_program_built_with_the_library_runs_with_this_one(self):
        with tempfile.TemporaryDirectory() as folder, Daemon() as daemon:
            with subprocess.Popen([build_client(Path(folder)), daemon.address], text=True,
                                  env={**os.environ, "LD_LIBRARY_PATH": str(BUILD / ".libs")},
                                  stdout=subprocess.PIPE) as client:
                daemon.expect("██ Title ███████████", 'a "string"', "███ →", "a scroller")
                daemon.observer.do("key_press Up")
                self.assertEqual(client.stdout.read().splitlines(), [
                    "20x4 cells of 5x8, connected 1", "reply noop complete", "refused", "drawn 0",
                    "event 0, name main, line listen main", "event 2, name Up, line key Up"])
            self.assertEqual(client.returncode, 0)
