"""Clients come, go, stall and flood while the bus fails at random and the file is reloaded.

All of it is on loopback, and it ends by itself after $SOAK_SECONDS (30). `make check-soak` runs it.
"""

import contextlib
import errno
import os
import random
import socket
import struct
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import Client, Daemon, free_port, is_sanitized, until
from fake_board import FAULTS, FakeBoard

SECONDS = float(os.environ.get("SOAK_SECONDS", 30))
ROUNDS = 3
TEXTS = ["Zażółć gęślą jaźń", "21°C", "a line that is far too long for its box", "Привет", ""]
KEYS = ["Escape", "Enter", "Up", "Down", "Left", "Right", "F1"]


def random_command(rng):
    screen, text = f"s{rng.randrange(3)}", f"{{{rng.choice(TEXTS)}}}"
    x, y, n = rng.randint(0, 21), rng.randint(0, 5), rng.randrange(100)
    return rng.choice([
        f"screen_add {screen}", f"screen_del {screen}", f"screen_set {screen} -timeout {n}",
        f"screen_set {screen} -priority {rng.choice(['hidden', 'info', 'alert'])} -duration 1",
        f"widget_add {screen} t string\nwidget_set {screen} t {x} {y} {text}",
        f"widget_add {screen} b hbar\nwidget_set {screen} b {x} {y} {n}",
        f"widget_add {screen} n num\nwidget_set {screen} n {x} {n % 11}",
        f"widget_add {screen} r scroller\nwidget_set {screen} r 1 {y} 9 {y} m 1 {text}",
        f"glyph_set a {n % 32} 1 2 3 4 5 6 7", f"say -id {n % 3} -for 0.05 {text}",
        f"client_set name {text}\nmenu_add_item {{}} i{n % 5} slider {text}", f"menu_goto i{n % 5}",
        f"client_add_key {rng.choice(KEYS)}", f"key_press {rng.choice(KEYS)}", "status",
    ])


class Stress:
    def __init__(self, daemon, board, web_port):
        self.daemon, self.board, self.web_port = daemon, board, web_port

    def connect(self, rng):
        return Client(rng.choice([("127.0.0.1", self.daemon.port), self.daemon.socket_path]))

    def short_session(self, rng):
        with self.connect(rng) as client:
            for _ in range(rng.randrange(6)):
                client.send(*(random_command(rng) for _ in range(rng.randrange(20))), "noop")
                while (reply := client.reply()) != "noop complete":
                    assert reply is not None, "the daemon hung up"
                time.sleep(rng.random() / 30)
            if rng.randrange(2):
                client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER,
                                         struct.pack("ii", 1, 0))

    def flood_without_reading(self, rng):
        with self.connect(rng) as client, contextlib.suppress(socket.timeout):
            client.socket.settimeout(rng.choice([0.1, 1.5]))
            client.send(*[random_command(rng) for _ in range(100)] * 100, "half a li")
            time.sleep(rng.random())

    def watch(self, rng):
        with socket.create_connection(("127.0.0.1", self.web_port), 20) as viewer:
            viewer.sendall(b"GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert viewer.recv(100).startswith(b"HTTP/1.1 200")
            time.sleep(rng.random() / 2)

    def break_the_bus(self, rng):
        knob, value = rng.choice([("error", errno.EIO), ("error", errno.ETIMEDOUT),
                                  ("cut_after", rng.randint(1, 99)), ("unplugged", True),
                                  ("stalled", True)])
        self.board.inject_fault(rng.choice(FAULTS))
        self.board[knob] = value
        time.sleep(rng.random() / 5)
        self.board[knob] = 0
        time.sleep(rng.random())

    def reload(self, rng):
        rom = rng.choice(["A00", "A02", "0T", "none such"])
        assert self.daemon.reload(f"[panel]\nrom = {rom}\n") == (rom != "none such")
        time.sleep(rng.random())

    def run(self, seconds, seed):
        def repeat(number, action):
            rng = random.Random(f"{seed} {number}")
            while time.monotonic() < deadline:
                action(rng)

        deadline = time.monotonic() + seconds
        actions = [*[self.short_session] * 4, self.flood_without_reading, self.watch,
                   self.break_the_bus, self.reload]
        with ThreadPoolExecutor(len(actions)) as pool:
            list(pool.map(repeat, range(len(actions)), actions))


class Soak(unittest.TestCase):
    def wait_until_idle(self, daemon, board, text):
        """Waits until the clients have gone, and checks that the panel still works."""
        until(lambda: daemon.status()["client_count"] == 1, daemon.status)
        until(lambda: daemon.observer.do("key_press Escape") or daemon.status()["shown"] != "menu")
        self.assertTrue(daemon.reload(""))
        daemon.observer.do(f"say -id last -for 0 -priority input {text}")
        # Stray keys may have switched the heartbeat on in the Options menu; it has column 20.
        until(lambda: (rows := board.picture())[0][:19].rstrip() == text and not any(rows[1:]),
              board.picture)
        daemon.observer.do("say -id last")

    def test_nothing_grows_and_the_last_picture_is_right(self):
        web_port = free_port()
        options = [f"web.listen=127.0.0.1:{web_port}", "panel.repair_interval=2",
                   "server.toggle_rotate_key="]
        with FakeBoard(clock_hz=400_000) as board, \
                Daemon(*board.options(), *options, env=board.env()) as daemon:
            self.wait_until_idle(daemon, board, "Before")
            descriptors, memory = daemon.descriptors(), []
            for number in range(ROUNDS):
                Stress(daemon, board, web_port).run(SECONDS / ROUNDS, number)
                self.wait_until_idle(daemon, board, f"After round {number}")
                until(lambda: daemon.descriptors() == descriptors, daemon.descriptors)
                memory.append(daemon.kib("RssAnon"))
            counters = daemon.status()["counters"]
            print(f"# {descriptors} descriptors, {memory} KiB after the rounds, {counters}")
            self.assertGreater(counters["errors"], 0)
            self.assertNotRegex(daemon.log(), "Sanitizer|runtime error")
            if not is_sanitized():
                self.assertLess(memory[-1] - memory[0], 512)
