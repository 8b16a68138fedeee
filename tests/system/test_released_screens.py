"""The screens files of 0.2.0 still give the pictures that they gave then.

Beside each file in tests/released/0.2/screens is NAME.pictures: what `lcdmux-screens --check` of
that release drew at each size, without borders and blank last rows. A ? stands for a cell that
depends on the machine or the date. Those files never change.
"""

import contextlib
import os
import re
import shutil
import threading
import time
import unittest
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock

from harness import SOURCE, built_with, until
from mqtt_mpd import Broker, Mpd, needs_servers
from programs import run
from screens import NOWHERE, SCREENS, ScreensTest

RELEASE = SOURCE / "tests/released/0.2/screens"
SIZES = "20x4", "16x2"
BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"

needs_json = unittest.skipUnless(built_with("JSON"), "built without json-c")
needs_curl = unittest.skipUnless(built_with("CURL"), "built without libcurl")
needs_mosquitto = unittest.skipUnless(built_with("MOSQUITTO"), "built without libmosquitto")
needs_mpdclient = unittest.skipUnless(built_with("MPDCLIENT"), "built without libmpdclient")


class Handler(BaseHTTPRequestHandler):
    REQUIRED_HEADERS = {"/headers?a=1&b=2": {"X-First": "one", "X-Second": "two # 2"},
                        "/login": {"Authorization": "Bearer not-a-secret"}}

    def do_GET(self):
        if self.path.startswith("/v1/forecast?"):
            self.answer(200, (RELEASE / "data/forecast.json").read_bytes())
        elif self.REQUIRED_HEADERS[self.path].items() <= dict(self.headers).items():
            self.answer(200, b"welcome")
        else:
            self.answer(403, b"refused")

    def answer(self, status, body):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def web_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield "http://%s:%d" % server.server_address
        finally:
            server.shutdown()


def zone_where_it_is_0234(unix_minute):
    hours, minutes = divmod((unix_minute - (2 * 60 + 34)) % (24 * 60), 60)
    return f"ZONE{hours}:{minutes:02}"


def pictures_in(report):
    """The heading and the rows of each picture, as lines."""
    lines = []
    for heading, rows in re.findall(r"^(screen .*)\n\+-+\+\n((?:\|.*\n)+)", report, re.MULTILINE):
        lines += [heading, *re.sub(r"(^\| +\|\n)+\Z", "", rows, flags=re.MULTILINE).splitlines()]
    return lines


def masked(line, expected):
    """`line` with a ? wherever `expected` has one."""
    return "".join("?" if expected[i:i + 1] == "?" else cell for i, cell in enumerate(line))


class ReleasedScreens(ScreensTest):
    maxDiff = None

    def setUp(self):
        super().setUp()
        self.copy = self.folder / "screens"
        shutil.copytree(RELEASE, self.copy, copy_function=shutil.copyfile)
        for folder, _, _ in os.walk(self.copy):
            os.chmod(folder, 0o700)  # make distcheck has made the originals read-only

    def draw(self, path, zone):
        """The lines of a .pictures file, and the program's standard error."""
        lines, errors = [], ""
        with mock.patch.dict(os.environ, TZ=zone, LC_ALL="C", HOME=str(self.copy), no_proxy="*"):
            for size in SIZES:
                result = run(NOWHERE, SCREENS, "--check", "--size", size, path)
                lines += [f"size {size}", *pictures_in(result.stdout)]
                errors += result.stderr
        return lines, errors

    def draw_at_0234(self, path):
        while True:
            minute = int(time.time() // 60)
            drawn = self.draw(path, zone_where_it_is_0234(minute))
            if int(time.time() // 60) == minute:
                return drawn

    def compare(self, name, replacements=None, shows_clock=False):
        """`replacements` point the file at the test's own data and servers."""
        path = self.copy / name
        for original, replacement in (replacements or {}).items():
            text = path.read_text("utf-8")
            self.assertIn(original, text)
            path.write_text(text.replace(original, replacement), "utf-8")
        lines, errors = self.draw_at_0234(path) if shows_clock else self.draw(path, BERLIN)
        self.assert_pictures(lines, (RELEASE / name).with_suffix(".pictures"), errors)

    def assert_pictures(self, lines, file, errors):
        expected = file.read_text("utf-8").splitlines()
        lines[:len(expected)] = map(masked, lines, expected)
        self.assertEqual("\n".join(expected), "\n".join(lines), errors)

    def test_syntax(self):
        self.compare("syntax.conf")

    def test_a_folder_of_files_in_each_encoding(self):
        self.compare("folder")

    def test_sources(self):
        self.compare("sources.conf")

    def test_rows(self):
        self.compare("rows.conf")

    def test_formats(self):
        self.compare("formats.conf")

    def test_tests(self):
        self.compare("tests.conf")

    def test_clock(self):
        self.compare("clock.conf", shows_clock=True)
        self.compare("examples/night-clock.conf", shows_clock=True)

    def test_sys(self):
        self.compare("sys.conf")
        self.compare("examples/server.conf", {"> 97": "> 100"}, shows_clock=True)

    def test_thermometer(self):
        self.compare("examples/thermometer.conf", {"/sys/bus/w1/devices": "../data/w1"})

    def test_ups(self):
        self.compare("examples/ups.conf", {"upsc myups": "cat ../data/ups"})

    @needs_json
    def test_json(self):
        self.compare("json.conf")

    @needs_curl
    def test_url(self):
        with web_server() as address:
            self.compare("url.conf", {"http://server.invalid": address})

    @needs_curl
    @needs_json
    def test_weather(self):
        with web_server() as address:
            self.compare("examples/weather.conf", {"https://api.open-meteo.com": address})

    @needs_mosquitto
    @needs_servers
    def test_mqtt(self):
        with Broker() as broker:
            client = broker.start().client()
            client.publish("ha/sensor/living_room_temperature/state", "21.46", retain=True)
            client.publish("ha/sensor/house_power/state", "412", retain=True)
            client.publish("ha/binary_sensor/front_door/state", "off", retain=True)
            client.sync()
            self.compare("mqtt.conf", {"server.invalid": broker.address})
            self.compare("mqtt-tls.conf", {"server.invalid": broker.address})
            self.compare("examples/home-assistant.conf",
                         {"homeassistant.local:1883": broker.address}, shows_clock=True)

    @needs_mpdclient
    @needs_servers
    def test_mpd(self):
        for name, server, password in [("mpd.conf", "server.invalid", "not-a-secret"),
                                       ("examples/music.conf", "localhost:6600", None)]:
            with Mpd() as mpd:
                mpd.start(password).do("add tagged.wav", "play", "setvol 50")
                until(lambda: "audio:" in mpd.do("status"), mpd.log)  # it cannot seek before
                mpd.do("pause 1", "seekcur 83")
                self.compare(name, {server: mpd.address})

    def test_priorities_and_colour_reach_the_daemon(self):
        def priorities():
            return [screen["priority"] for client in self.daemon.status()["clients"]
                    for screen in client["screens"] if screen["priority"] != "hidden"]

        self.start((RELEASE / "priorities.conf").read_text())
        self.expect("alert")
        until(lambda: priorities() == ["background", "info", "info", "foreground", "alert"],
              priorities)
        self.assertEqual(self.daemon.status()["backlight"]["color"], "12ab34")
