"""Each shipped screens file, with its sensor or server replaced by one of the test's own.

With $LCDMUX_PICTURES set to docs/screens, this also takes the screenshots of docs/screens.md.
"""

import json
import os
import re
import threading
import time
import unittest
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from unittest import mock

from harness import SOURCE, built_with, until
from mqtt_mpd import Broker, Mpd, needs_servers
from programs import CTL, run
from screens import NOWHERE, SCREENS, ScreensTest

EXAMPLES = SOURCE / "clients/examples/screens"
needs_json_over_http = unittest.skipUnless(built_with("CURL") and built_with("JSON"),
                                           "built without curl or json-c")


class Reply(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.server.text.encode())

    def log_message(self, *_):
        pass


def utc_in(seconds):
    return time.strftime("%FT%TZ", time.gmtime(time.time() + seconds))


class On20x4(ScreensTest):
    COLUMNS, ROWS = 20, 4

    def setUp(self):
        super().setUp()
        self.start_daemon(f"panel.size={self.COLUMNS}x{self.ROWS}")

    def serve(self, text):
        """Returns the address of a web server that has this text at any path."""
        server = HTTPServer(("127.0.0.1", 0), Reply)
        server.text = text
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return "http://%s:%d" % server.server_address

    def run_example(self, name, *replacements):
        self.name = name
        text = (EXAMPLES / f"{name}.conf").read_text()
        for original, replacement in zip(replacements[::2], replacements[1::2]):
            self.assertIn(original, text)
            text = text.replace(original, replacement)
        self.start(text)

    def shows(self, *patterns):
        """One for each row. Those that do not fit on the panel are on the next pages."""
        for first in range(0, len(patterns), self.ROWS):
            if first:
                pressed = run(f"unix:{self.daemon.socket_path}", CTL, "key", "Right")
                self.assertEqual(pressed.stderr, "")
            page = patterns[first:first + self.ROWS]
            until(lambda: all(map(re.fullmatch, page, self.daemon.picture())),
                  lambda: (page, self.daemon.picture(), self.log()))

    def finish(self):
        """Takes the picture."""
        folder = os.environ.get("LCDMUX_PICTURES")
        if folder and self.ROWS == 4:
            svg = run(self.daemon.address, CTL, "screenshot", "--svg").stdout
            Path(folder, f"{self.name}.svg").write_text(svg)
        self.assertEqual(self.log(), "")

    def test_server(self):
        self.run_example("server", "sys.disk > 97", "sys.disk > 100")
        self.shows(r"\S.*\d\d:\d\d", r"CPU .*\d%", r"RAM .*\d%", r".*\d[BKMGT]")
        self.finish()

    @unittest.skipUnless(built_with("MPDCLIENT"), "built without libmpdclient")
    @needs_servers
    def test_music(self):
        with Mpd() as mpd:
            mpd.start().do("add tagged.wav", "add plain.wav", "play", "seekcur 83", "setvol 50")
            self.run_example("music", "localhost:6600", mpd.address, "for = 2s", "for = 500ms")
            self.shows("Águas de Março", "Elis Regina", r"▶ 1:\d\d +3:32", r"█{6}.*")
            self.finish()
            mpd.do("setvol 75", "next")
            self.shows("Volume +75%", r"█{%d}\.+" % (self.COLUMNS * 3 // 4))
            self.shows("plain", "")

    def test_thermometer(self):
        probe = "28-0316a2795b1f/temperature"
        self.put(probe, "5000\n")
        self.run_example("thermometer", "/sys/bus/w1/devices", str(self.folder), "30s", "100ms")
        for degrees in 5, 6, 8, 10, 13, 15, 17, 18, 16, 14, 11:
            self.put(probe, f"{degrees}437\n")
            self.shows(rf"Cellar +{degrees}\.4°C", r" *\S+")
        self.finish()
        self.put(probe, "-1500\n")
        self.shows(" +Frost warning", r" +-1\.5°C")

    @needs_json_over_http
    def test_weather(self):
        self.run_example("weather", "https://api.open-meteo.com", self.serve(json.dumps({
            "current": {"temperature_2m": 14.2, "wind_speed_10m": 11.6, "weather_code": 80},
            "daily": {"temperature_2m_min": [8.9], "temperature_2m_max": [16.4],
                      "precipitation_probability_max": [65]}})))
        self.shows(r"Showers +14\.2°C", "Today +9 to 16°C", "Rain █+.* 65%", "Wind +12 km/h")
        self.finish()

    @needs_json_over_http
    def test_departures(self):
        departures = [{"line": {"name": line}, "direction": direction,
                       "when": minutes and utc_in(60 * minutes + 25)}
                      for line, direction, minutes in [
                          ("M4", "Zingst", 12), ("U2", "Pankow", 2), ("S5", "Gone", -2),
                          ("100", "Cancelled", None), ("S7", "Potsdam", 5), ("200", "Zoo", 9),
                          ("U8", "Fifth", 20)]]
        self.run_example("departures", "https://v6.bvg.transport.rest",
                         self.serve(json.dumps({"departures": departures})))
        self.shows("U2   Pankow +2m", "S7   Potsdam +5m", "200  Zoo +9m", "M4   Zingst +12m")
        self.finish()
        self.stop()
        self.run_example("departures", "https://v6.bvg.transport.rest",
                         self.serve('{"departures": []}'))
        self.shows("No departures")

    @unittest.skipUnless(built_with("CURL") and built_with("EXPAT"), "built without curl or expat")
    def test_news(self):
        self.run_example("news", "https://feeds.bbci.co.uk", self.serve(
            '<?xml version="1.0"?><rss version="2.0"><channel><title>News</title>'
            "<item><title><![CDATA[Night trains return today]]></title></item>"
            "<item><title>Snow &amp; frost expected soon</title></item></channel></rss>"))
        self.shows("- Night trains", "  return today", "- Snow & frost", "  expected soon")
        self.finish()

    def test_pools(self):
        table = ("NAME     SIZE  ALLOC   FREE  FRAG    CAP  DEDUP    HEALTH  ALTROOT\n"
                 "backup  7.27T  6.11T  1.16T    9%    84%  1.00x    ONLINE  -\n"
                 "rpool    460G   101G   359G    2%    22%  1.00x    ONLINE  -\n"
                 "tank    10.9T  7.21T  3.67T   11%    66%  1.00x  {:>8}  -\n")
        self.put("list", table.format("ONLINE"))
        self.run_example("pools", "= zpool list", "= cat list", "1m", "200ms")
        self.shows("backup █{3}.* 84%", r"rpool  \S+  22%", "tank   █{2}.* 66%")
        self.finish()
        self.put("list", table.format("DEGRADED"))
        self.shows("tank +DEGRADED", "")

    def test_countdown(self):
        self.run_example("countdown", '"2030-01-01"', f'"{utc_in(79 * 86400 + 5 * 3600 + 600)}"')
        self.shows(" +2030 begins in", " +79d 5h")
        self.finish()
        self.stop()
        self.run_example("countdown", '"2030-01-01"', f'"{utc_in(-1)}"')
        self.shows(" *Happy New Year!", "")

    def test_ups(self):
        report = ("battery.charge: 92\nbattery.runtime: 1430\ninput.voltage: 231.0\n"
                  "ups.load: 24\nups.status: {}\n")
        self.put("ups", report.format("OL CHRG"))
        self.run_example("ups", "upsc myups", f"cat {self.folder}/ups")
        self.shows("UPS +231 V", "Batt █+.* 92%", "Load █+.* 24%", "Runtime +23:50")
        self.finish()
        self.put("ups", report.format("OB DISCHRG"))
        self.put("a.conf", self.file.read_text().replace("10s", "20s"))
        self.shows("ON BATTERY +23:50", "█+.* 92%")
        until(lambda: self.daemon.status()["backlight"]["color"] == "ff0000")

    @unittest.skipUnless(built_with("MOSQUITTO"), "built without libmosquitto")
    @needs_servers
    def test_home_assistant(self):
        with Broker() as broker:
            client = broker.start().client("lcdmux/#")
            for entity, state in [("sensor/living_room_temperature", "21.46"),
                                  ("sensor/house_power", "412"),
                                  ("binary_sensor/front_door", "off")]:
                client.publish(f"ha/{entity}/state", state, retain=True)
            self.run_example("home-assistant", "homeassistant.local:1883", broker.address)
            self.shows(r"Inside +21\.5°C", "Power +412 W", "Front door +Shut", r"\w+ .*\d\d:\d\d")
            client.expect("lcdmux/hall_panel/availability", "online")
            self.finish()
            self.stop()

    def test_night_clock(self):
        for hour, lit in (9, True), (2, False):
            with mock.patch.dict(os.environ, TZ=f"ZONE{(time.gmtime().tm_hour - hour) % 24}"):
                self.run_example("night-clock")
            self.shows(*[r" *[^ a-z][^a-z]{10,}"] * self.ROWS)
            until(lambda: self.daemon.status()["backlight"]["on"] == lit, self.daemon.status)
            if lit:
                self.finish()
            self.stop()


class On16x2(On20x4):
    COLUMNS, ROWS = 16, 2


class Files(unittest.TestCase):
    def test_both_completions_offer_every_option(self):
        options = re.findall(r", (--\w+)", run(NOWHERE, SCREENS, "--help").stdout)
        script = ('. "$0"; COMP_WORDS=("$1" --); COMP_CWORD=1; _lcdmux_screens; '
                  'echo "${COMPREPLY[@]}"')
        folder = SOURCE / "etc/completion"
        offered = run(NOWHERE, "bash", "-c", script, folder / "lcdmux-screens.bash", SCREENS).stdout
        self.assertIn("--check", options)
        self.assertEqual(offered.split(), options)
        for option in options:
            self.assertIn(option, (folder / "_lcdmux-screens").read_text())

    def test_each_is_tested_and_pictured_in_the_manual(self):
        tests = "".join(path.read_text() for path in SOURCE.glob("tests/system/test_*.py"))
        manual = "".join(path.read_text() for path in SOURCE.glob("docs/*.md"))
        for path in EXAMPLES.iterdir():
            with self.subTest(path.name):
                self.assertTrue(re.search(rf'\b{path.stem}(\.conf)?"', tests), "no test runs it")
                self.assertTrue(f"(screens/{path.stem}.svg)" in manual, "no page pictures it")

    def test_pages_with_pictures_quote_the_examples_as_they_are(self):
        examples = [path.read_text() for path in EXAMPLES.iterdir()]
        pages = [path.read_text() for path in SOURCE.glob("docs/*.md")]
        blocks = [block for page in pages if re.search(r"!\[.*\.conf.*\]\(screens/", page)
                  for block in re.findall(r"```ini\n(.*?)```", page, re.DOTALL)]
        self.assertTrue(blocks)
        for block in blocks:
            self.assertTrue(any(block in example for example in examples), block)
