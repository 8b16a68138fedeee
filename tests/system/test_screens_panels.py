"""The examples with keys and menus, walked on both usual sizes and with each kind of keys.

With $LCDMUX_PICTURES set to docs/screens, this also takes the screenshots of docs/buttons.md.
"""

import http.client
import os
import re
import time
import unittest
from pathlib import Path

from buttons import ButtonsTest, load_tests  # noqa: F401 (unittest looks for load_tests)
from fake_board import FakeBoard
from harness import SOURCE, TIMEOUT_S, built_with, free_port, until
from mqtt_mpd import SERVERS, Mpd, needs_servers, server_environment
from programs import CTL, run
from screens import NOWHERE, SCREENS
from test_buses import needs_gpiod

EXAMPLES = SOURCE / "clients/examples/screens"
MPC = SERVERS / "usr/bin/mpc"


class Walks:
    """A subclass starts the daemon, and says how a key is pressed."""

    pictured = False

    def run_example(self, name):
        self.name = name
        text = (EXAMPLES / f"{name}.conf").read_text()
        self.start(text.replace("/sys/bus/w1/devices", str(self.folder)))

    def replace_program(self, name, script):
        self.put(f"bin/{name}", f"#!/bin/sh\n{script}\n")
        (self.folder / "bin" / name).chmod(0o755)
        self.variables["PATH"] = f"{self.folder}/bin:{os.environ['PATH']}"

    def shows(self, *patterns):
        until(lambda: all(map(re.fullmatch, patterns, self.daemon.picture())), self.explain)

    def take_picture(self):
        if self.pictured and (folder := os.environ.get("LCDMUX_PICTURES")):
            svg = run(self.daemon.address, CTL, "screenshot", "--svg").stdout
            Path(folder, f"{self.name}.svg").write_text(svg)

    @unittest.skipUnless(built_with("MPDCLIENT"), "built without libmpdclient")
    @needs_servers
    @unittest.skipUnless(MPC.exists(), "no mpc, see tests/fetch-peers.sh")
    def test_radio(self):
        mpd = self.stack.enter_context(Mpd())
        mpd.start().do("add tagged.wav", "add plain.wav", "setvol 50")
        self.replace_program("mpc", f"LD_LIBRARY_PATH={server_environment()['LD_LIBRARY_PATH']} "
                             f'exec {MPC} "$@"')
        self.variables |= {"MPD_HOST": "127.0.0.1", "MPD_PORT": str(mpd.port)}
        self.run_example("radio")
        self.shows("Radio", "⏸ .*")
        self.press("Enter")
        self.shows("Águas de Março", "▶ .* 50%")
        self.press("Up", "Up")
        self.shows(".*", "▶ .* 60%")
        self.press("Down")
        self.shows(".*", "▶ .* 55%")
        self.take_picture()
        self.open_menu("Stations >")
        self.press("Enter")
        self.expect_selected("Águas de Março")
        self.choose("plain")
        self.press("Escape", "Escape")
        self.shows("plain")
        for key, row in [("Left", "Águas de Março"), ("Right", "plain")] * self.has_left_and_right:
            self.press(key)
            self.shows(row)
        self.press("Enter")
        self.shows("plain", "⏸ .*")
        self.assertEqual(self.log(), "")

    def test_thermostat(self):
        self.put("28-0316a2795b1f/temperature", "19437\n")
        self.run_example("thermostat")
        self.shows(r"Wort +19\.4°C", r"Off +18\.0°C")
        self.open_menu("Target 18.0")
        self.press("Enter", "Up", "Up", "Down")
        self.shows(r"Target +18\.5")
        self.take_picture()
        self.press("Enter", "Down", "Enter", "Enter", "Escape")
        self.shows(r"Wort +19\.4°C", r"Cool +18\.5°C")
        self.assertEqual((self.folder / "state/target").read_text(), "18.5\n")
        self.assertEqual(self.log(), "")

    def test_alarm_clock(self):
        # The clock is put to 07:46:00, by a time zone with minutes and seconds.
        behind = (int(time.time()) - (7 * 60 + 46) * 60) % 86400
        self.variables["TZ"] = time.strftime("ZONE%H:%M:%S", time.gmtime(behind))
        self.replace_program("aplay", "echo ring > ran; sleep 0.1")
        self.run_example("alarm-clock")
        self.shows(".* 07:46", "Alarm off +06:45")
        self.take_picture()
        self.open_menu("Alarm >")
        self.press("Enter")
        self.expect_selected("Armed off")
        self.press("Enter", "Down", "Enter", "Up", "Enter")
        self.expect_selected("Hour 7")
        self.press("Down", "Enter", "Up", "Enter", "Escape", "Escape")
        self.shows(" *Wake up")
        self.expect_ran("ring")
        self.press("Enter")
        self.shows(".* 07:46", "Alarm on +07:46")
        self.assertEqual(self.log(), "")

    def test_system_menu(self):
        self.replace_program("systemctl", 'echo "$@" >> ran')
        self.run_example("system-menu")
        self.open_menu("System >")
        self.press("Enter", "Down")
        until(lambda: re.match(r"Up \d", self.selected()), self.explain)
        self.press("Down", "Enter")
        self.expect_selected("No")
        self.take_picture()
        self.press("Enter", "Down", "Enter", "Down", "Enter")
        self.expect_ran("poweroff")
        self.press("Up", "Enter", "Down", "Enter")
        self.expect_ran("poweroff", "reboot")


class SixKeys(Walks, ButtonsTest):
    has_left_and_right = pictured = True

    def setUp(self):
        super().setUp()
        self.start_daemon("panel.size=16x2")


class WebView(Walks, ButtonsTest):
    has_left_and_right = True

    def setUp(self):
        super().setUp()
        self.port = free_port()
        self.start_daemon("panel.size=20x4", f"web.listen=127.0.0.1:{self.port}", "web.keys=yes")

    def press(self, *keys):
        for key in keys:
            connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_S)
            connection.request("POST", f"/keys/{key}",
                               headers={"Origin": f"http://127.0.0.1:{self.port}"})
            self.assertEqual(connection.getresponse().status, 204)
            connection.close()


@needs_gpiod
class Encoder(Walks, ButtonsTest):
    """Its button is on a simulated line, and gives Escape when held. A step is a plain press."""

    has_left_and_right = False

    def setUp(self):
        super().setUp()
        self.board = self.stack.enter_context(FakeBoard())
        self.start_daemon("panel.size=16x2", "keys.gpio_device=/dev/gpiochip0", "keys.debounce=1",
                          "keys.buttons=5=Enter", "keys.long_press=Enter=Escape",
                          "keys.long_press_time=600", "keys.repeat_delay=0", "menu.left_key=",
                          "menu.right_key=", env=self.board.env())

    def press(self, *keys):
        for key in keys:
            if key in ("Up", "Down"):
                super().press(key)
                continue
            self.board.force_line(5, 0)
            time.sleep(0.9 if key == "Escape" else 0.1)
            self.board.force_line(5, None)
            time.sleep(0.1)


class Together(ButtonsTest):
    @unittest.skipUnless(all(map(built_with, ["CURL", "MOSQUITTO", "MPDCLIENT"])),
                         "built without an optional library")
    def test_all_examples_can_be_in_one_folder(self):
        """A mistake in the last file keeps any source from starting, and is the only one told."""
        self.put("z.conf", "mistake\n")
        result = run(NOWHERE, SCREENS, "--check", EXAMPLES, self.folder / "z.conf")
        self.assertRegex(result.stderr, r"\A[^\n]*z\.conf:1: [^\n]*\n\Z")
