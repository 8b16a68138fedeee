"""The examples, and the library against LCDd."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import peers
from harness import BUILD, TIMEOUT_S, SOURCE, Daemon, free_port, until
from programs import CTL, STATS, environment, run, started

EXAMPLES = SOURCE / "clients/examples"
HELLO = BUILD / "clients/examples/hello"
AWKWARD = '"a" {b} } \\" {'


class Examples(unittest.TestCase):
    def check_script(self, command, picture):
        """It shows the picture over either kind of socket, and ends when the daemon does."""
        for unix in False, True:
            with Daemon() as daemon:
                server = f"unix:{daemon.socket_path}" if unix else daemon.address
                with subprocess.Popen([*command, "0.02"], env=environment(server), text=True,
                                      stderr=subprocess.PIPE, start_new_session=True) as script:
                    try:
                        until(lambda: re.fullmatch(picture, "\n".join(daemon.picture())),
                              daemon.picture)
                        daemon.stop()
                        errors = script.communicate(timeout=TIMEOUT_S)[1]
                    except BaseException:
                        os.killpg(script.pid, signal.SIGKILL)
                        raise
                self.assertEqual(script.returncode, 1)
                self.assertIn(server, errors)
                self.assertNotIn("huh?", errors)

    @unittest.skipUnless(shutil.which("nc"), "netcat is not installed")
    def test_shell(self):
        self.check_script(["sh", EXAMPLES / "stats.sh"],
                          r"Load [\d. ]+\nMem +\d+%.*\nUp +\d+d \d+h \d+m\nHost .+")

    def test_shell_refuses_a_bad_interval(self):
        result = run("unix:/nonexistent", "sh", EXAMPLES / "stats.sh", "soon")
        self.assertEqual((result.returncode, result.stderr), (2, "usage: stats.sh [SECONDS]\n"))

    def test_python(self):
        self.check_script([sys.executable, EXAMPLES / "stats.py"],
                          r"CPU +\d+%.*\nMem +\d+%.*\nDisk +\d+%.*\nLoad [\d.]+")

    def test_c(self):
        with Daemon() as daemon, started(daemon.address, HELLO, AWKWARD + "\nbye") as hello:
            daemon.expect(AWKWARD + " bye")
            daemon.observer.do("key_press Down")
            daemon.expect(AWKWARD + " bye", "Down")
            daemon.observer.do("key_press Enter")
            self.assertEqual(hello.wait(TIMEOUT_S), 0)


class Interface(unittest.TestCase):
    def test_the_header_the_exports_and_the_manual_agree(self):
        def functions(path, pattern):
            return set(re.findall(pattern, (SOURCE / path).read_text(), re.M))
        declared = functions("clients/lib/lcdmux.h", r"^\w.*\b(lcdmux_\w+)\(")
        self.assertIn("lcdmux_commit", declared)
        self.assertEqual(declared, functions("clients/lib/liblcdmux.map", r"(lcdmux_\w+);"))
        self.assertEqual(declared, functions("docs/man/liblcdmux.3", r"\\fB(lcdmux_\w+)\\fP\("))


@peers.needs_peers
class AgainstLCDd(unittest.TestCase):
    def test_the_library_and_both_programs(self):
        port = free_port()
        server = f"127.0.0.1:{port}"
        drivers = next(peers.PEERS.glob("usr/lib/*/lcdproc"))
        with tempfile.TemporaryDirectory() as folder:
            config, frames = Path(folder, "LCDd.conf"), Path(folder, "frames")
            config.write_text(f"[server]\nDriver=text\nDriverPath={drivers}/\nBind=127.0.0.1\n"
                              f"Port={port}\nServerScreen=no\n[text]\nSize=20x4\n")

            def expect(text):
                until(lambda: text.encode("latin-1") in frames.read_bytes(),
                      lambda: frames.read_bytes()[-500:])

            with frames.open("wb") as output, peers.running(
                    "stdbuf", "-oL", peers.LCDD, "-f", "-c", config,
                    stdout=output, stderr=subprocess.DEVNULL):
                pi = SOURCE / "tests/machines/pi"
                with started(server, STATS, "--root", pi, "--duration", "0.125") as stats:
                    expect("|Up 3d 4h")
                    stats.terminate()
                    self.assertEqual(stats.stderr.read(), b"")
                with started(server, HELLO, AWKWARD):
                    expect(f"|{AWKWARD} ")
                with started(server, CTL, "pipe") as ctl:
                    ctl.stdin.write("Grüße\n".encode())
                    expect("|Grüße ")
                result = run(server, CTL, "send", "screen_add s", "screen_set s -colour red")
                self.assertEqual((result.returncode, result.stdout), (1, "success\n"))
