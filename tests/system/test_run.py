"""lcdmux-run with scripts of our own. test_run_peers.py has other people's programs."""

import fcntl
import os
import pty
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import termios
import unittest
from pathlib import Path

from fake_board import FakeBoard
from harness import BUILD, SOURCE, Daemon, free_port, until
from programs import CTL, run
from scripts import RUN, SCRIPT, Script, dots

NOWHERE = "unix:/nonexistent/lcdmuxd.sock"
BELL = (4, 14, 14, 14, 31, 0, 4, 0)
HELLO = "lcd = Lcd(); lcd.row(1, 'Hello')"


def kept(daemon):
    return [screen["id"] for screen in daemon.status()["kept"]]


def screens(daemon):
    return [screen["id"] for client in daemon.status()["clients"] for screen in client["screens"]]


def drawing(text):
    """The arguments with which Python writes this text and ends."""
    return "-B", "-c", (f"import sys; sys.path[:0] = [{str(SCRIPT.parent)!r}]; "
                        f"import script; script.Lcd().row(1, {text!r})")


class Pictures(unittest.TestCase):
    def test_the_usual_drivers_on_both_usual_sizes(self):
        pages = {"16x2": ["Cellar    12.5°C", "0123456789abcdef"],
                 "20x4": ["Cellar        12.5°C", "second", "third", "ends in column 20 ->"]}
        for written_for, size in (("16x2", "16x2"), ("16x2", "20x4"), ("20x4", "20x4")):
            rows = pages[written_for]
            codes = [row.replace("°", chr(223)) for row in rows]
            with Daemon(f"panel.size={size}") as daemon:
                for style in ("pasted", "rplcd"):
                    with self.subTest(f"{style}, {written_for} on {size}"), \
                            Script(daemon.address) as script:
                        until(lambda: daemon.picture()[0] != rows[0])
                        script.do(f"Lcd({style!r}).page(*{codes!r})")
                        daemon.expect(*(rows + ["", ""])[:int(size[-1])])

    def test_every_rom_code_arrives_whatever_the_rom_and_encoding(self):
        with FakeBoard(clock_hz=1_000_000) as board, \
                Daemon(*board.options(), "panel.rom=KS0073", "panel.encoding=KOI8-R",
                       env=board.env()) as daemon, Script(daemon.address) as script:
            script.do("lcd = Lcd()")
            for first in (16, 96, 176):
                rows = [list(range(at, at + 20)) for at in range(first, first + 80, 20)]
                script.do(f"lcd.page(*[map(chr, row) for row in {rows}])")
                until(lambda: board.glass() == rows, board.glass)

    def test_glyphs_and_changes_to_them(self):
        with Daemon() as daemon, Script(daemon.address) as script:
            script.do("lcd = Lcd()\nfor slot in range(8): lcd.glyph(slot, *[slot + 1] * 8)")
            script.do("lcd.row(1, map(chr, range(16)))")
            for column0 in range(16):
                until(lambda: dots(daemon, column0, 0) == (column0 % 8 + 1,) * 8)
            script.do(f"lcd.glyph(0, *{BELL})")
            until(lambda: dots(daemon, 0, 0) == dots(daemon, 8, 0) == BELL)
            self.assertEqual(script.end(), (0, ""))
            self.assertEqual(dots(daemon, 0, 0), BELL)

    def test_cursor_shift_display_off_and_backlight(self):
        with Daemon("server.tick=20") as daemon, Script(daemon.address) as script:
            script.do(HELLO + "; lcd.command(0x0E)")
            daemon.expect("Hello_")
            script.do("lcd.command(0x0D, 0xC1)")
            daemon.expect("Hello", " █")
            script.do("lcd.command(0x0C, 0x18)")
            daemon.expect("ello", "")
            script.do("lcd.command(0x08)")
            daemon.expect("", "", "", "")
            script.do("lcd.command(0x0C, 0x02)")
            daemon.expect("Hello")
            for on in (False, True):
                script.do(f"lcd.backlight({on})")
                until(lambda: daemon.status()["backlight"]["on"] == on)

    def test_size_hides_what_a_smaller_panel_hides(self):
        with Daemon() as daemon, Script(daemon.address, "--size", "16x2") as script:
            script.do("Lcd().row(1, 'A text that is meant to be shifted')")
            daemon.expect("A text that is m", "", "", "")

    def test_reading_back(self):
        with Script(NOWHERE) as script:
            script.do(HELLO)
            self.assertEqual(script("lcd.read(0)"), 5)  # the address, and never the busy flag
            script.do("lcd.command(0x80)")
            self.assertEqual(script("bytes(lcd.read(RS) for _ in range(5))"), b"Hello")

    def test_a_script_that_never_pauses_is_shown_whole(self):
        with Daemon() as daemon, Script(daemon.address) as script:
            script.send("lcd = Lcd()\nfor n in range(10**9): lcd.page(*[str(n)] * 4)")
            seen = set()
            until(lambda: len(seen.add(tuple(daemon.picture())) or seen) > 5)
            self.assertGreater(sum(len(set(rows)) == 1 and rows[0].isdigit() for rows in seen), 2)

    def test_an_mcp23008(self):
        with Daemon() as daemon, Script(daemon.address, "--wiring", "adafruit") as script:
            script.do("fd = open_chip(0x20); os.write(fd, b'\\0\\0')")
            script.do("Lcd(put=lambda p: os.write(fd, bytes([9, (p & RS) << 1 | p & E | "
                      "(p & LIGHT) << 4 | (p & 0xF0) >> 1]))).row(1, 'Adafruit')")
            daemon.expect("Adafruit")

    def test_a_40x4(self):
        with Daemon("panel.size=40x4") as daemon:
            with Script(daemon.address, "-w", "rs=0 e=2 e2=1 d4=4 d5=5 d6=6 d7=7") as script:
                script.do("top, bottom = Lcd(), Lcd(enable=RW); top.glyph(7, *[1] * 8)")
                script.do(f"bottom.glyph(7, *{BELL}); top.row(1, '\\7'); bottom.row(2, '\\7' * 40)")
                daemon.expect("▒", "", "", "▒" * 40)
                self.assertEqual((dots(daemon, 0, 0), dots(daemon, 39, 3)), ((1,) * 8, BELL))
                self.assertTrue(daemon.status()["backlight"]["on"])
            self.assertIn("reaches only two rows of this 40x4",
                          run(daemon.address, RUN, sys.executable, *drawing("x")).stderr)


class Descriptors(unittest.TestCase):
    def test_each_call_of_the_c_library(self):
        for program in ("calls", "calls-64"):
            result = run(NOWHERE, RUN, BUILD / "tests/run" / program)
            self.assertEqual((result.stdout, result.returncode), ("done\n", 0), result.stderr)

    def test_threads_and_children_share_the_panel_in_order(self):
        with Daemon() as daemon, Script(daemon.address) as script:
            script.do("import concurrent.futures as futures, itertools")
            script.do("fds = itertools.cycle([open_chip(0x27, 1), open_chip(0x3F, 77)])")
            script.do("Lcd(put=lambda pins: os.write(next(fds), bytes([pins]))).row(1, 'Two')")
            script.do("from subprocess import run; fd = next(fds)")
            script.do(r"""_ = run(['bash', '-c', r'printf "\55\51\35\31"'], stdout=fd)""")
            daemon.expect("Two!")
            self.assertEqual(script("list(futures.ThreadPoolExecutor(8).map("
                                    "lambda n: len(os.read(fd, n)), range(1, 200)))"),
                             list(range(1, 200)))

    def test_another_address_reaches_the_real_bus(self):
        with FakeBoard(address=0x20, driver_at=0x68) as board, Daemon() as daemon, \
                Script(daemon.address, env=board.env()) as script:
            script.do(HELLO + "; fcntl.ioctl(lcd.fd, I2C_SLAVE, 0x20)")
            self.assertEqual(script("os.write(lcd.fd, b'\\x50'), os.read(lcd.fd, 1)"), (1, b"\x50"))
            script.do("fcntl.ioctl(lcd.fd, I2C_SLAVE, 0x27); lcd.write('!')")
            daemon.expect("Hello!")
            self.assertEqual(board["bytes_written"], 1)
            self.assertEqual(script("open_chip(0x68)"), "Device or resource busy")
            self.assertEqual(script("os.read(open_chip(0x21), 1)"), "Remote I/O error")

    def test_address_replaces_the_usual_ones(self):
        with Script(NOWHERE, "-a", "0x26", "-a", "0x38") as script:
            self.assertEqual([script(f"os.read(open_chip({address}, 99999), 1)")
                              for address in (0x26, 0x38, 0x27)],
                             [b"\x0f", b"\x0f", "No such device or address"])

    @unittest.skipUnless(os.geteuid() == 0, "only root can change its user")
    def test_another_user_is_let_in_only_from_the_same_session(self):
        with Daemon() as daemon, Script(daemon.address) as script:
            script.do("lcd = Lcd(); os.setuid(65534); lcd.row(1, 'nobody')")
            daemon.expect("nobody")
        with Script(NOWHERE) as script:
            script.do("os.setsid(); os.setuid(65534)")
            self.assertEqual(script("os.read(open_chip(), 1)"), "Permission denied")

    @unittest.skipUnless(shutil.which("readelf"), "readelf is not installed")
    def test_the_library_needs_only_libc_and_exports_only_its_wrappers(self):
        listing = subprocess.check_output(["readelf", "-Wd", "--dyn-syms", f"{RUN}.so"], text=True)
        needed = re.findall(r"NEEDED.*\[(\w+)", listing)
        exported = re.findall(r"(?:FUNC|OBJECT) +GLOBAL +DEFAULT +\d+ (\w+)", listing)
        self.assertLessEqual(set(needed), {"libc", "libdl", "ld"})
        self.assertIn("ioctl", exported)
        self.assertEqual([name for name in exported if not re.search(
            "open|creat|ioctl|read|write|^_init$|^_fini$|gcov|mangle_path", name)], [])


class Endings(unittest.TestCase):
    def test_after_success_the_picture_stays_until_the_next_run_draws(self):
        with Daemon() as daemon:
            with Script(daemon.address) as script:
                script.send(HELLO + "; sys.exit()")
                self.assertEqual(script.wait(), (0, ""))
            self.assertEqual((daemon.picture()[0], kept(daemon)), ("Hello", ["script.py"]))
            with Script(daemon.address) as script:
                script.do("lcd = Lcd()")
                until(lambda: "lcdmux-run" in [x["name"] for x in daemon.status()["clients"]])
                daemon.expect("Hello")
                script.do("lcd.row(1, 'Again')")
                daemon.expect("Again")
                self.assertEqual(kept(daemon), [])

    def test_after_a_failure_or_with_a_blank_panel_it_goes(self):
        for code, status in ((HELLO, 3), ("pass", 1), (HELLO + "; lcd.clear()", 0)):
            with self.subTest(code), Daemon() as daemon, Script(daemon.address) as script:
                daemon.observer.do("row -id script.py 1 Old")
                script.do(code)
                self.assertEqual(script.end(status)[0], status)
                until(lambda: kept(daemon) + screens(daemon) == [], daemon.status)

    def test_signals_reach_the_command_and_end_the_picture(self):
        trap = "import signal; signal.signal(signal.SIGTERM, lambda *_: os._exit(0))"
        for number, code, status in ((signal.SIGTERM, "pass", -signal.SIGTERM),
                                     (signal.SIGTERM, trap, 0),
                                     (signal.SIGUSR1, "pass", -signal.SIGUSR1),
                                     (signal.SIGKILL, "pass", -signal.SIGKILL)):
            with self.subTest(number), Daemon() as daemon, Script(daemon.address) as script:
                script.do(f"{HELLO}; {code}")
                daemon.expect("Hello")
                script.process.send_signal(number)
                self.assertEqual(script.wait(), (status, ""))  # the child has closed its end too
                until(lambda: kept(daemon) + screens(daemon) == [], daemon.status)

    def test_ctrl_c_arrives_once(self):
        master, terminal = pty.openpty()
        with Script(NOWHERE, stderr=terminal, start_new_session=True,
                    preexec_fn=lambda: fcntl.ioctl(2, termios.TIOCSCTTY, 0)) as script:
            script.do("from signal import *; pthread_sigmask(SIG_BLOCK, [SIGINT, SIGUSR1])")
            script.process.send_signal(signal.SIGSTOP)
            os.write(master, b"\3")
            self.assertEqual(script("int(sigwait([SIGINT]))"), signal.SIGINT)
            script.process.send_signal(signal.SIGUSR1)
            script.process.send_signal(signal.SIGCONT)
            self.assertEqual(script("int(sigwait([SIGINT, SIGUSR1]))"), signal.SIGUSR1)
        os.close(master), os.close(terminal)

    def test_a_terminal_is_told_a_command_that_removes_the_picture(self):
        master, terminal = pty.openpty()
        with Daemon() as daemon, Script(NOWHERE, "-s", daemon.address, "--id", "Tom's $clock",
                                        stderr=terminal) as script:
            script.do(HELLO)
            script.end()
            command = os.read(master, 1000).decode()
            while "\n" not in command:
                command += os.read(master, 1000).decode()
            self.assertEqual(kept(daemon), ["Tom's $clock"])
            run(NOWHERE, "sh", "-c", f"'{CTL}' " + command.split("until: lcdmuxctl")[1].strip())
            self.assertEqual(kept(daemon), [], command)
        os.close(master), os.close(terminal)

    def test_the_default_id(self):
        long = "é" * 19 + "xé.py"
        commands = {"python3": ["python3", *drawing("x")], "b.sh": ["./b.sh", "a.py"],
                    "a.py": ["env", "A=1", "python3", "a.py"], "a": ["python3", "-Bm", "a"],
                    "é" * 19 + "x": ["python3", "-u", long]}
        with Daemon() as daemon:
            for name in ("a.py", long):
                (daemon.folder / name).write_text(drawing("x")[-1])
            (daemon.folder / "b.sh").write_text('#!/bin/sh\npython3 "$1"\n')
            (daemon.folder / "b.sh").chmod(0o755)
            (daemon.folder / "python3").symlink_to(sys.executable)
            for command in commands.values():
                subprocess.run([RUN, "-s", daemon.address, *command], cwd=daemon.folder, check=True,
                               env={**os.environ, "PATH": f"{daemon.folder}:{os.environ['PATH']}"})
            self.assertCountEqual(kept(daemon), commands)


class Outages(unittest.TestCase):
    def test_the_daemon_starts_late_restarts_and_changes_size(self):
        port = free_port()
        with Script(f"127.0.0.1:{port}") as script:
            script.do(f"lcd = Lcd(); lcd.glyph(0, *{BELL}); lcd.row(1, '\\0 Twenty columns wide')")
            with Daemon(port=port) as daemon:
                daemon.expect("▒ Twenty columns wid")
            script.do("lcd.row(2, 'meanwhile')")
            with Daemon(port=port) as daemon:
                daemon.expect("▒ Twenty columns wid", "meanwhile")
                self.assertEqual(dots(daemon, 0, 0), BELL)
                self.assertTrue(daemon.reload("[panel]\nsize = 16x2\n"))
                until(lambda: daemon.picture() == ["▒ Twenty columns", "meanwhile"], daemon.picture)

    def test_a_frozen_daemon_delays_no_transfer(self):
        with Daemon() as daemon, Script(daemon.address) as script:
            script.do(HELLO)
            daemon.expect("Hello")
            with daemon.frozen():
                script.do("for n in range(200): lcd.page(f'page {n}'); lcd.read(0)")
            daemon.expect("page 199")

    def test_without_a_daemon_the_status_is_still_the_command_s(self):
        result = run(NOWHERE, RUN, sys.executable, *drawing("x"))
        self.assertEqual(result.returncode, 0)
        self.assertRegex(result.stderr, "the picture cannot stay: .*/nonexistent/lcdmuxd.sock")


class Messages(unittest.TestCase):
    def test_a_command_that_never_touches_the_panel(self):
        result = run(NOWHERE, RUN, "sh", "-c", "cat; exit 7", input="passed through")
        self.assertEqual((result.returncode, result.stdout), (7, "passed through"))
        for words in ("sh ended without", "0x27 or 0x3f", "sudo", "GPIO", "statically"):
            self.assertIn(words, result.stderr)

    def test_a_script_for_another_wiring(self):
        result = run(NOWHERE, RUN, "--wiring", "mjkdz", sys.executable, *drawing("Hello, world"))
        self.assertIn('for another backpack than "mjkdz", and needs --wiring', result.stderr)

    def test_refusals(self):
        for arguments, status, words in (
                ([], 2, "no command to run"),
                (["/nonexistent"], 127, "cannot run /nonexistent: No such file"),
                (["/"], 126, "cannot run /: Permission denied"),
                (["-a", "27", "true"], 2, 'with the 0x, not "27"'),
                (["-w", "comon", "true"], 2, 'no wiring called "comon"'),
                (["-w", "grove-rgb", "true"], 2, "cannot stand in for grove-rgb (Seeed"),
                (["-w", "raspberrypi", "true"], 2, "cannot stand in for raspberrypi"),
                (["-w", "rs=0", "true"], 2, "no pin is given for"),
                (["-z", "40x4", "true"], 2, "a 40x4 has two controllers"),
                (["-z", "20", "true"], 2, "COLUMNSxROWS"),
                (["-i", "", "true"], 2, "1 to 40 bytes"),
                (["-s", "host:port", "true"], 2, 'bad address "host:port"')):
            with self.subTest(arguments):
                result = run(NOWHERE, RUN, *arguments)
                self.assertEqual(result.returncode, status)
                self.assertIn(words, result.stderr)


class Installation(unittest.TestCase):
    def test_an_installed_tree_that_was_moved_to_a_name_with_a_blank(self):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(["make", "-s", "-C", BUILD, "install-runexecDATA", "install-binPROGRAMS",
                            "bin_PROGRAMS=lcdmux-run", "lib_LTLIBRARIES=", f"DESTDIR={folder}/a",
                            *(f"-o{name}" for name in ("Makefile", "lcdmux-run", "lcdmux-run.so"))],
                           check=True, capture_output=True)
            root = Path(folder, "a").rename(Path(folder, "a b"))
            result = run(NOWHERE, *root.glob("**/bin/lcdmux-run"), BUILD / "tests/run/calls")
            self.assertEqual(result.stdout, "done\n", result.stderr)

    def test_bash_completion(self):
        def complete(*words):
            return run(NOWHERE, "bash", "-c", 'source "$0"; COMP_WORDS=("$@");'
                       'COMP_CWORD=$(($# - 1)); _lcdmux_run; echo "${COMPREPLY[@]}"',
                       SOURCE / "etc/completion/lcdmux-run.bash", RUN, *words).stdout.split()

        self.assertEqual(complete("--wi"), ["--wiring"])
        self.assertEqual(complete("--wiring", "=", "mj"), ["mjkdz"])
        self.assertIn("printf", complete("-p", "info", "--id", "=", "x", "print"))
        self.assertEqual(complete("python3", "--wi"), [])
