"""The real daemon on a free loopback port, and clients that talk to it."""

import contextlib
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

SOURCE = Path(os.environ.get("LCDMUX_SOURCE", Path(__file__).resolve().parents[2]))
BUILD = Path(os.environ.get("LCDMUX_BUILD", SOURCE / "build"))
LCDMUXD = BUILD / "lcdmuxd"
TIMEOUT_S = 20  # only a failing test waits this long
EVENTS = ("listen ", "ignore ", "key ", "menuevent ")


def built_with(library):
    """Whether configure found an optional library, named as in config.h: GPIOD, SYSTEMD."""
    return f"#define HAVE_{library} 1" in (BUILD / "config.h").read_text()


def until(condition, explain=None, seconds=TIMEOUT_S):
    """The first true value of condition(); fails with explain() if there is none in time."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"timed out: {explain() if explain else condition}")
        time.sleep(0.005)
    return value


def free_port():
    """A port for a server that sets SO_REUSEADDR.

    A socket stays bound to it until this process ends, so the kernel gives it to no other test.
    Closing it would not free the port at once anyway, while another thread is starting a child.
    """
    holder = socket.socket()
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind(("127.0.0.1", 0))
    port = holder.getsockname()[1]
    holder.detach()
    return port


class Client:
    """One connection. Events, the lines that come unasked, collect in `events`."""

    def __init__(self, address, greet=True):
        if isinstance(address, tuple):
            self.socket = socket.create_connection(address, TIMEOUT_S)
        else:
            self.socket = socket.socket(socket.AF_UNIX)
            self.socket.settimeout(TIMEOUT_S)
            self.socket.connect(str(address))
        self.lines = self.socket.makefile("rb")
        self.events = []
        self.greeting = self.ask("hello") if greet else None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.lines.close()
        self.socket.close()

    def send(self, *lines):
        self.socket.sendall(b"".join((x if isinstance(x, bytes) else x.encode()) + b"\n"
                                     for x in lines))

    def line(self):
        """The next line, or None at the end of the stream."""
        line = self.lines.readline()
        return line[:-1].decode(errors="replace") if line else None

    def reply(self):
        while (line := self.line()) is not None and line.startswith(EVENTS):
            self.events.append(line)
        return line

    def ask(self, line):
        self.send(line)
        return self.reply()

    def do(self, *lines):
        """Sends the lines at once; each must get one `success`."""
        self.send(*lines)
        for line in lines:
            reply = self.reply()
            assert reply == "success", f"{line!r} got {reply!r}"

    def report(self, command):
        """The lines that come before the command's `success`."""
        self.send(command)
        lines = []
        while (line := self.reply()) != "success":
            assert line is not None and not line.startswith("huh?"), f"{command!r} got {line!r}"
            lines.append(line)
        return lines

    def expect_event(self, event):
        while event not in self.events:
            line = self.line()
            assert line is not None, f"closed before {event!r}; saw {self.events}"
            self.events.append(line)
        self.events.remove(event)


class Daemon:
    """lcdmuxd with `options` as -o settings over the text `config`; the heartbeat is off.

    With `listen` false the addresses are put in the file, where a reload can change them.
    """

    def __init__(self, *options, config="", env=None, wrapper=(), port=None, listen=True):
        self.folder = Path(tempfile.mkdtemp(prefix="lcdmux-"))
        self.port = port or free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.socket_path = self.folder / "socket"
        self.config = self.folder / "lcdmuxd.conf"
        self.clients = []
        addresses = f"{self.address} unix:{self.socket_path}"
        self.config.write_text(config if listen else f"[server]\nlisten = {addresses}\n{config}")
        options = (*[f"server.listen={addresses}"] * listen, "server.heartbeat=off", *options)
        flags = [word for option in options for word in ("-o", option)]
        with (self.folder / "log").open("wb") as log:
            self.process = subprocess.Popen(
                [*wrapper, LCDMUXD, "-f", "-c", self.config, *flags], stdin=subprocess.DEVNULL,
                stdout=log, stderr=log, env={**os.environ, **(env or {})})
        try:
            self.observer = until(self._first_client, self.log)
        except BaseException:
            self.process.kill()
            self.process.wait()
            raise

    def _first_client(self):
        assert self.process.poll() is None, f"the daemon did not start: {self.log()}"
        try:
            return self.client(unix=True)
        except OSError:
            return None

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        status, log = self.stop(), self.log()
        for client in self.clients:
            client.close()
        shutil.rmtree(self.folder)
        assert kind or status == 0, f"the daemon ended with {status}: {log}"

    def stop(self):
        """Ends the daemon as a service manager would, and returns its exit status."""
        self.process.terminate()
        try:
            return self.process.wait(TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def client(self, greet=True, unix=False):
        self.clients.append(Client(self.socket_path if unix else ("127.0.0.1", self.port), greet))
        return self.clients[-1]

    def picture(self):
        """The rows on the glass, without trailing blanks."""
        return [row[1:-1].rstrip() for row in self.observer.report("screenshot")
                if row.startswith("|")]

    def expect(self, *rows):
        """Waits until the glass begins with these rows."""
        until(lambda: self.picture()[:len(rows)] == list(rows), self.picture)

    def status(self):
        return json.loads(self.observer.report("status -json")[0])

    def reload(self, config):
        """Has the daemon read this text as its file; true if it took it."""
        def results():
            return re.findall("reloaded the configuration|the reload failed", self.log())

        count = len(results())
        self.config.write_text(config)
        self.process.send_signal(signal.SIGHUP)
        return until(lambda: results()[count:], self.log) == ["reloaded the configuration"]

    @contextlib.contextmanager
    def frozen(self):
        """Stops the daemon during the block, so that it then finds all the input at once."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            until(lambda: "(stopped)" in Path(f"/proc/{self.process.pid}/status").read_text())
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def kib(self, name="VmRSS"):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(rf"^{name}:\s*(\d+)", status, re.MULTILINE)[1])


class FakePanel:
    """Simulated hardware. A subclass's glass() gives rows of ROM codes and of glyphs' dots."""

    def picture(self):
        """Rows without trailing blanks: ASCII as it is, 0xFF as █, CGRAM as ▒, the rest as ?."""
        def letter(cell):
            if isinstance(cell, tuple):
                return "▒"
            return chr(cell) if 0x20 <= cell < 0x7E else "█" if cell == 0xFF else "?"
        return ["".join(map(letter, row)).rstrip() for row in self.glass()]

    def expect(self, *rows):
        """Waits until the glass begins with these rows."""
        until(lambda: self.picture()[:len(rows)] == list(rows), self.picture)


def is_sanitized():
    """A sanitizer's own memory makes caps and measurements meaningless."""
    return re.search(rb"__[at]san_init", LCDMUXD.read_bytes()) is not None
