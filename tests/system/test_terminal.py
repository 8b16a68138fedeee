"""The terminal view, on a pseudo-terminal and without one."""

import codecs
import os
import re
import select
import signal
import struct
import sys
import termios
import unittest
from fcntl import ioctl

from harness import TIMEOUT_S, Daemon, until

# In a process group of its own, as under a shell; an orphaned group could not be suspended.
ON_TERMINAL = """
import os, sys
os.setpgid(0, 0)
terminal = os.open(sys.argv[1], os.O_RDWR | os.O_NOCTTY)
os.dup2(terminal, 0)
os.dup2(terminal, 1)
os.execv(sys.argv[2], sys.argv[2:])
"""
TOKEN = re.compile(r"\x1b\[([0-9;?]*)([a-zA-Z])|\x1b([^[])|([^\x1b])")


class Terminal:
    """A pseudo-terminal, and just the VT100 that the view may use: anything else is an error."""

    def __init__(self, columns, rows):
        self.master, self.slave = os.openpty()
        self.decoder = codecs.getincrementaldecoder("utf-8")()
        self.unread = ""
        self.cells, self.x, self.y = {}, 0, 0
        self.cursor_shown, self.styles = True, set()
        self.resize(columns, rows)

    def close(self):
        os.close(self.master)
        os.close(self.slave)

    def resize(self, columns, rows):
        self.columns, self.rows, self.fence = columns, rows, rows
        ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def line_feed(self):
        if self.y != self.fence - 1:
            self.y = min(self.y + 1, self.rows - 1)
        else:
            self.cells = {(y - (y < self.fence), x): ch for (y, x), ch in self.cells.items() if y}

    def control(self, final, text):
        numbers = [int(number) for number in re.findall(r"\d+", text)]
        if final == "H":
            self.y, self.x = numbers[0] - 1, numbers[1] - 1
        elif final == "A":
            self.y -= numbers[0]
        elif final == "J":
            self.cells = {at: ch for at, ch in self.cells.items() if at < (self.y, self.x)}
        elif final == "r":
            self.fence, self.x, self.y = numbers[1] if numbers else self.rows, 0, 0
        elif final == "m":
            self.styles.add(text)
        else:
            self.cursor_shown = {"?25h": True, "?25l": False}[text + final]

    def act(self, text, final, escape, ch):
        if final:
            self.control(final, text)
        elif escape == "7":
            self.saved = self.x, self.y
        elif escape == "8":
            self.x, self.y = self.saved
        elif escape == "D" or ch == "\n":
            self.line_feed()
        elif ch == "\r":
            self.x = 0
        else:
            assert ch and ch.isprintable() and self.x < self.columns, (escape, ch, self.x)
            self.cells[self.y, self.x] = ch
            self.x += 1

    def lines(self):
        while select.select([self.master], [], [], 0)[0]:
            self.unread += self.decoder.decode(os.read(self.master, 65536))
            at = 0
            while token := TOKEN.match(self.unread, at):
                self.act(*token.groups())
                at = token.end()
            self.unread = self.unread[at:]
        return ["".join(self.cells.get((y, x), " ") for x in range(self.columns)).strip()
                for y in range(self.rows)]

    def expect(self, condition):
        until(lambda: condition(self.lines()), lambda: "\n".join(self.lines()))


class TerminalTest(unittest.TestCase):
    def start(self, columns=80, rows=24, **env):
        self.terminal = Terminal(columns, rows)
        self.addCleanup(self.terminal.close)
        self.modes = termios.tcgetattr(self.terminal.slave)
        os.write(self.terminal.slave, b"a hint\n")
        self.daemon = Daemon(
            wrapper=(sys.executable, "-S", "-c", ON_TERMINAL, os.ttyname(self.terminal.slave)),
            env={"TERM": "xterm", "LC_ALL": "C.UTF-8", "NO_COLOR": "", **env}).__enter__()
        self.addCleanup(self.daemon.__exit__, None)
        self.client = self.daemon.client()
        self.client.do("screen_add s", "widget_add s w string")
        self.show("Hello")

    def show(self, text):
        self.client.do(f"widget_set s w 1 1 {{{text}}}")
        self.terminal.expect(lambda lines: text in lines[-6])

    def assert_restored(self):
        self.terminal.lines()
        self.assertEqual(termios.tcgetattr(self.terminal.slave), self.modes)
        self.assertEqual(self.terminal.fence, self.terminal.rows)
        self.assertTrue(self.terminal.cursor_shown)

    def test_other_output_scrolls_above_the_picture(self):
        self.start()
        before = self.terminal.lines()
        self.assertEqual(before[0], "a hint")
        os.write(self.terminal.slave, b"".join(b"log %d\n" % n for n in range(50)))
        self.terminal.expect(lambda lines: lines[15] == "log 49")
        self.assertEqual(self.terminal.lines()[17:], before[17:])

    def test_a_large_window_gets_the_dots(self):
        self.start()
        self.terminal.resize(130, 40)
        self.daemon.process.send_signal(signal.SIGWINCH)
        self.terminal.expect(lambda lines: "Ctrl-C" in lines[-1] and "▄" in lines[20])
        self.assertEqual(self.terminal.lines()[:20], ["a hint"] + [""] * 19)

    def test_the_backlight_shows(self):
        self.start()
        lit = set(self.terminal.styles)
        self.client.do("backlight off")
        self.terminal.expect(lambda _: self.terminal.styles > lit)

    def test_no_color_is_obeyed(self):
        self.start(NO_COLOR="1")
        self.assertEqual(self.terminal.lines()[-6], "|Hello               |")
        self.assertLessEqual(self.terminal.styles, {"", "2"})

    def test_clients_cannot_send_escape_sequences(self):
        self.start()
        self.client.do(b"widget_set s w 1 1 \x1b]0;a\x07\x9b1m\xc2\x9b!")
        self.terminal.expect(lambda lines: lines[-6].endswith("!"))

    def test_control_l_draws_the_picture_again(self):
        self.start()
        self.terminal.cells.clear()
        os.write(self.terminal.master, b"\x0c")
        self.terminal.expect(lambda lines: "Hello" in lines[-6])

    def test_keys_are_the_panels(self):
        self.start()
        self.client.do("client_add_key Up Down Left Right Enter 7")
        os.write(self.terminal.master, b"\x1b[A\x1bOB\x1b[15~\x1b[D\x1b[C\r7")
        self.client.expect_event("key 7")
        self.assertEqual([event for event in self.client.events if event.startswith("key")],
                         ["key Up", "key Down", "key Left", "key Right", "key Enter"])
        self.client.do("key_add s Escape")
        os.write(self.terminal.master, b"\x1b")
        self.client.expect_event("key Escape s")

    def test_the_terminal_is_restored_on_suspend_and_exit(self):
        self.start()
        self.assertNotEqual(termios.tcgetattr(self.terminal.slave), self.modes)
        self.daemon.process.send_signal(signal.SIGTSTP)
        os.waitid(os.P_PID, self.daemon.process.pid, os.WSTOPPED)
        try:
            self.assert_restored()
        finally:
            self.daemon.process.send_signal(signal.SIGCONT)
        self.show("Again")
        self.assertEqual(self.daemon.stop(), 0)
        self.assert_restored()

    def test_closing_the_window_ends_the_daemon(self):
        self.start()
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), self.terminal.master)
        self.assertEqual(self.daemon.process.wait(TIMEOUT_S), 0)

    def test_a_stalled_terminal_delays_nobody(self):
        self.start()
        termios.tcflow(self.terminal.slave, termios.TCOOFF)
        for n in range(5):
            self.client.do(f"widget_set s w 1 1 {n}")
            self.daemon.expect(str(n))
        termios.tcflow(self.terminal.slave, termios.TCOON)
        self.terminal.expect(lambda lines: lines[-6] == "4")

    def test_without_a_terminal_it_prints_plain_text_if_asked(self):
        for mode, printed in ("yes", True), ("auto", False):
            with Daemon(f"terminal.view={mode}", "server.goodbye=Bye") as daemon:
                daemon.stop()
                self.assertEqual("|Bye                 |\n" in daemon.log(), printed)
                self.assertNotIn("\x1b", daemon.log())
