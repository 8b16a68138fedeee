"""The web view over HTTP: what it serves, what it refuses, and its bounds."""

import http.client
import json
import os
import resource
import signal
import socket
import time
import unittest
from pathlib import Path

from harness import SOURCE, TIMEOUT_S, Daemon, free_port, until

MAX_VIEWERS = 16
MAX_CONNECTIONS = 64


def next_event(stream, name, wanted=lambda _: True):
    while line := stream.readline():
        if line == f"event: {name}\n".encode():
            data = json.loads(stream.readline().removeprefix(b"data: "))
            if wanted(data):
                return data
    raise AssertionError(f"the stream ended before the {name}")


def first_row(glass):
    return "".join(map(chr, glass["rows"][0]["chars"])).rstrip()


class WebTest(unittest.TestCase):
    def start(self, *options, **more):
        self.port = free_port()
        self.daemon = Daemon(f"web.listen=127.0.0.1:{self.port}", *options, **more).__enter__()
        self.addCleanup(self.daemon.__exit__, None)
        self.client = self.daemon.client()
        self.client.do("screen_add s", "widget_add s w string", "widget_set s w 1 1 Hello")
        self.daemon.expect("Hello")

    def request(self, path, method="GET", headers=None, body=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)
        connection.request(method, path, body, headers or {})
        reply = connection.getresponse()
        self.addCleanup(reply.close)
        return reply

    def connect(self):
        connection = socket.create_connection(("127.0.0.1", self.port), TIMEOUT_S)
        self.addCleanup(connection.close)
        return connection

    def descriptors(self):
        return [int(name) for name in os.listdir(f"/proc/{self.daemon.process.pid}/fd")]

    def test_the_page_is_served_as_it_was_written(self):
        self.start()
        for file in (SOURCE / "daemon/view/page").iterdir():
            reply = self.request("/" + file.name.removeprefix("index.html"))
            self.assertEqual(reply.read(), file.read_bytes())
            self.assertIn("default-src 'self'", reply.headers["Content-Security-Policy"])

    def test_wrong_paths_and_methods_are_refused(self):
        self.start("web.keys=yes")
        for method, path, status in [
                ("HEAD", "/?query", 200), ("GET", "/../lcdmuxd.conf", 404), ("POST", "/", 405),
                ("GET", "/events/more", 404), ("GET", "/keys/Enter", 405),
                ("POST", "/keys/Power", 404), ("POST", "/keys/", 404)]:
            self.assertEqual(self.request(path, method).status, status, path)

    def test_changes_are_pushed(self):
        self.start()
        stream = self.request("/events")
        self.assertEqual(first_row(next_event(stream, "glass")), "Hello")
        self.client.do("glyph_set G 1 2 4 8 16 0 31 21", "widget_set s w 1 1 G", "backlight off")
        glass = next_event(stream, "glass", lambda glass: not glass["backlight"])
        self.assertEqual(glass["rows"][0]["dots"], "0102040810001f15" + "00" * 8 * 19)

    def test_the_glass_has_the_level_and_colour_of_the_backlight(self):
        self.start("panel.brightness=40", "panel.color=orange")
        glass = next_event(self.request("/events"), "glass")
        self.assertEqual([glass[key] for key in ("backlight", "brightness", "color")],
                         [True, 40, "ff8000"])

    def test_a_name_cannot_forge_an_event(self):
        self.start()
        self.client.do(r'client_set -name "a\"\n\nevent: glass"')
        status = next_event(self.request("/events"), "status")
        self.assertRegex(status["clients"][-1]["name"], r'(?s)^a".*event: glass$')

    def test_other_sites_are_refused(self):
        self.start("web.keys=yes", "web.hosts=lcd.example")
        self.client.do("client_add_key Up Down")
        for headers in [{"Host": "other.example"}, {"Origin": "http://other.example"},
                        {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"},
                        {"Host": "other.example", "Origin": "http://other.example"},
                        {"Sec-Fetch-Site": "cross-site"}]:
            self.assertEqual(self.request("/events", "GET", headers).status, 403, headers)
            self.assertEqual(self.request("/keys/Up", "POST", headers).status, 403, headers)
        self.assertEqual(self.request("/", "GET", {"Sec-Fetch-Site": "cross-site"}).status, 200)
        own = {"Host": "lcd.example", "Origin": "https://lcd.example"}
        self.assertEqual(self.request("/keys/Down", "POST", own).status, 204)
        self.client.expect_event("key Down")
        self.assertNotIn("key Up", self.client.events)

    def test_keys_work_only_while_configured(self):
        self.start()
        self.client.do("client_add_key North")
        stream = self.request("/events")
        self.assertEqual(next_event(stream, "settings"), {"keys": False})
        self.assertIn(b"keys = yes", self.request("/keys/Up", "POST").read())
        self.daemon.config.write_text("[web]\nkeys = yes\n[menu]\nup_key = North\n")
        self.daemon.process.send_signal(signal.SIGHUP)
        self.assertEqual(next_event(stream, "settings"), {"keys": True})
        self.assertEqual(self.request("/keys/Up", "POST").status, 204)
        self.client.expect_event("key North")

    def test_a_key_with_a_deadline_is_pressed_only_before_it(self):
        self.start("web.keys=yes")
        self.client.do("client_add_key Up Down")
        now = next_event(self.request("/events"), "status")["clock_ms"]
        for deadline in (now - 1, now + 600_000, "soon", "", -1):
            reply = self.request("/keys/Up", "POST", {"Press-Before": deadline})
            self.assertEqual(reply.status, 409, deadline)
        reply = self.request("/keys/Down", "POST", {"Press-Before": now + 9000})
        self.assertEqual(reply.status, 204)
        self.client.expect_event("key Down")
        self.assertNotIn("key Up", self.client.events)

    def test_viewers_are_limited_and_one_that_leaves_makes_room(self):
        self.start()
        streams = [self.request("/events") for _ in range(MAX_VIEWERS + 1)]
        self.assertEqual([stream.status for stream in streams], [200] * MAX_VIEWERS + [503])
        streams[0].close()
        until(lambda: self.request("/events").status == 200)

    def test_idle_connections_are_closed_for_new_ones(self):
        self.start()
        before = len(self.descriptors())
        stream = self.request("/events")
        for _ in range(2 * MAX_CONNECTIONS):
            self.connect()
        self.assertEqual(self.request("/").status, 200)
        self.assertLessEqual(len(self.descriptors()), before + MAX_CONNECTIONS)
        self.client.do("widget_set s w 1 1 Still")
        next_event(stream, "glass", lambda glass: first_row(glass) == "Still")

    def test_requests_are_bounded(self):
        self.start("web.keys=yes")
        self.assertEqual(self.request("/", headers={"Cookie": "x" * 17000}).status, 400)
        self.assertEqual(self.request("/keys/Up", "POST", body="x").status, 413)
        viewer = self.connect()
        viewer.sendall(b"GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n")
        self.assertIn(b"200", viewer.recv(16))
        with self.assertRaises(ConnectionError):
            for _ in range(1000):
                viewer.sendall(b"x" * 65536)

    def test_requests_may_come_in_pieces_and_malformed_ones_are_refused(self):
        self.start()
        host = b"Host:  localhost \r\n\r\n"
        for request, status in [
                (b"GET /?a=b HTTP/1.1\r\n" + host, 200),
                (b"GET / HTTP/1.0\nhost:localhost\n\n", 200),
                (b"GET http://localhost/ HTTP/1.1\r\n" + host, 200), (b"GET /\r\n", 400),
                (b"GET / HTTP/2\r\n", 400), (b"GET / HTTP/1.1\r\nHost\r\n", 400),
                (b"GET / HTTP/1.1\r\n folded: x\r\n", 400), (b"GET /\0 HTTP/1.1\r\n", 400),
                (b"GET / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n" + host, 413)]:
            connection = self.connect()
            for piece in (request[:7], request[7:]):
                connection.sendall(piece)
                self.client.ask("noop")
            connection.shutdown(socket.SHUT_WR)
            with connection.makefile("rb") as reply:
                self.assertEqual(int(reply.read().split()[1]), status, request)

    def test_accept_backs_off_while_descriptors_are_out(self):
        self.start()
        pid = self.daemon.process.pid
        limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)
        first_free = min(set(range(1000)) - set(self.descriptors()))
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (first_free, limits[1]))
        waiting = self.connect()
        waiting.sendall(b"GET / HTTP/1.0\r\nHost: localhost\r\n\r\n")

        def asleep():
            time.sleep(0.002)
            return Path(f"/proc/{pid}/stat").read_text().split()[2] == "S"

        until(lambda: all(asleep() for _ in range(10)), lambda: "the daemon spins")
        resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
        self.assertIn(b"200", waiting.recv(16))
