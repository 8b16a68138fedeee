"""What runs a command from a screens file, apart from the menu; how it runs; and [light]."""

import os
import unittest
from pathlib import Path

from buttons import ButtonsTest, load_tests  # noqa: F401 (unittest looks for load_tests)
from harness import built_with, until
from mqtt_mpd import Broker, needs_servers
from screens import NOWHERE

needs_mqtt = unittest.skipUnless(built_with("MOSQUITTO"), "built without libmosquitto")
STATE = "[source state]\nfile = state.txt\nevery = 100ms\n"


class Keys(ButtonsTest):
    def test_the_screen_on_show_takes_a_key_and_then_the_menu_before_keys(self):
        self.put("state.txt", "on")
        self.start(STATE + "[screen my radio]\nwhen = state is on\n|Radio|\n"
                   "on up = echo screen >> ran\n"
                   "[keys]\non UP = echo keys >> ran\non Play = echo play >> ran\n"
                   "[menu A]\nrun = true\n")
        self.expect("Radio")
        self.press("Up")
        self.expect_ran("screen")
        self.press("Play")
        self.expect_ran("screen", "play")
        self.open_menu("A")
        self.press("Up", "Escape")
        self.expect("Radio")
        self.put("state.txt", "off")
        until(lambda: self.daemon.status()["shown"] == "server")
        self.press("Up")
        self.expect_only("screen", "play", "keys")
        self.assertEqual(self.log(), "")

    def test_a_save_adds_changes_and_removes_keys(self):
        self.start("[screen s]\n|one|\non A = echo a >> ran\n[keys]\non B = echo b >> ran\n")
        self.expect("one")
        self.save("[screen s]\n|two|\non C = echo c >> ran\n[keys]\non A = echo new >> ran\n")
        self.expect("two")
        self.press("B", "C")
        self.expect_ran("c")
        self.press("A")
        self.expect_only("c", "new")
        self.daemon.client().do("client_add_key -exclusively B")

    def test_keys_return_with_the_daemon_and_a_press_in_between_is_lost(self):
        self.start("[screen s]\n|one|\non A = echo a >> ran\n[keys]\non B = echo b >> ran\n")
        self.expect("one")
        with self.frozen():
            self.restart_daemon()
            self.press("A", "B")
        self.expect("one")
        self.press("B")
        self.expect_ran("b")
        self.press("A")
        self.expect_only("b", "a")

    def test_a_key_name_is_no_syntax(self):
        self.start('[screen s]\n|one|\n[keys]\non $(x){"; = echo "[$VALUE$INDEX]" >> ran\n')
        self.expect("one")
        self.press(r'"$(x){\";"')
        self.expect_ran("[]")
        self.assertEqual(self.log(), "")


class Running(ButtonsTest):
    def start_keys(self, text):
        self.start("[screen s]\n|ready|\n[keys]\n" + text)
        self.expect("ready")

    def test_eight_presses_wait_their_turn_and_other_lines_do_not(self):
        self.start_keys("on A = echo in >> ran; until test -e go; do sleep 0.02; done; "
                        "echo out >> ran\non B = echo b >> ran\n")
        self.press(*["A"] * 12)
        self.expect_ran("in")
        self.expect_log("a.conf:4: the command is still running and 8 more wait")
        self.press("B")
        self.expect_ran("in", "b")
        self.put("go", "")
        self.expect_only("in", "b", "out", *["in", "out"] * 8)

    def test_a_hung_action_holds_up_no_screen_and_is_killed_at_its_timeout(self):
        self.put("state.txt", "one")
        self.start(STATE + "[screen s]\n|{state}|\ntimeout = 1s\n"
                   "on A = sleep 100 & echo $! >> ran; wait\n")
        self.expect("one")
        self.press("A")
        status = Path("/proc", until(self.ran)[0], "status")
        self.put("state.txt", "two")
        self.expect_log("a.conf:7: the command did not end within 1 s")
        self.expect_text("did not")
        until(lambda: not self.is_alive(status))
        self.daemon.observer.do("say -id lcdmux-screens")
        self.expect("two")

    @staticmethod
    def is_alive(status):
        try:
            return "zombie" not in status.read_text()
        except OSError:
            return False

    def test_a_failure_shows_its_last_line_of_error_as_text(self):
        self.start_keys("on A = printf 'first\\n\\033[31m-x \"no\" {\\\\n\\n' >&2; exit 3\n"
                        "on B = exit 4\n")
        self.press("A")
        self.expect_text('-x "no" {\\n')
        self.expect_log('a.conf:4: the command ended with status 3: -x "no" {\\n\n')
        self.press("B")
        until(lambda: [note["text"] for note in self.daemon.status()["notes"]] ==
              ["The command ended with status 4"], self.daemon.status)

    def test_polled_sources_are_read_again_after_an_action(self):
        self.put("state.txt", "old")
        self.start("[source state]\nfile = state.txt\nevery = 1h\n[screen s]\n|{state}|\n"
                   "on A = echo new > state.txt\n")
        self.expect("old")
        self.press("A")
        self.expect("new")

    def test_an_action_outlasts_a_save_that_removes_it(self):
        self.start_keys("on A = echo in >> ran; until test -e go; do sleep 0.02; done; exit 1\n")
        self.press("A")
        self.expect_ran("in")
        self.save("[screen s]\n|other|\n")
        self.put("go", "")
        self.expect_log("a.conf:4: the command ended with status 1")

    def test_the_state_folder_is_made_before_the_first_command(self):
        home = self.folder / "home"
        for variables, folder in [
                ({"STATE_DIRECTORY": f"{home}/given"}, "given"),
                ({"XDG_STATE_HOME": f"{home}/x/y"}, "x/y/lcdmux-screens"),
                ({"XDG_STATE_HOME": "relative"}, ".local/state/lcdmux-screens")]:
            self.variables = {"HOME": str(home), "STATE_DIRECTORY": "", **variables}
            self.start_keys('on A = touch "$STATE_DIRECTORY/kept"\n')
            self.assertFalse((home / folder).exists())
            self.press("A")
            until((home / folder / "kept").exists, self.log)
            self.assertEqual(os.stat(home / folder).st_mode & 0o777, 0o700)
            self.stop()
            until(lambda: self.daemon.status()["shown"] == "server")


class RunOnAScreen(ButtonsTest):
    ALARM = (STATE + "[screen alarm]\nwhen = state is on\nrun = echo ring >> ran\n"
             "[screen s]\n|{state}|\n")
    DOOR = ("[mqtt]\nbroker = %s\n[source door]\ntopic = door\n[screen s]\n|is {door}|\n"
            "[screen bell]\nwhen = door %s\nrun = echo ring >> ran\n")

    def set_state(self, state):
        self.put("state.txt", state)
        self.expect(state)

    def test_it_fires_at_the_start_and_each_time_that_its_tests_come_to_hold(self):
        self.put("state.txt", "on")
        self.start(self.ALARM)
        self.expect_ran("ring")
        self.set_state("off")
        self.set_state("on")
        self.expect_only("ring", "ring")

    def test_it_needs_no_daemon(self):
        self.put("state.txt", "on")
        self.start(self.ALARM, server=NOWHERE)
        until(lambda: self.ran() == ["ring"], self.log)

    def test_no_save_and_no_new_daemon_fires_it(self):
        self.put("state.txt", "on")
        self.start(self.ALARM)
        self.expect_ran("ring")
        self.save(self.ALARM + "[screen new]\nwhen = state is on\nrun = echo new >> ran\n")
        self.save(self.ALARM.replace("100ms", "101ms"))
        self.save(self.ALARM.replace("ring", "changed"))
        self.restart_daemon()
        self.expect("on")
        self.expect_only("ring")
        self.set_state("off")
        self.set_state("on")
        self.expect_ran("ring", "changed")

    def test_a_file_that_is_tested_for_fires_it_whenever_it_appears(self):
        self.start(self.ALARM.replace(" is on", ""))
        for count in 1, 2:
            self.expect("--")
            self.set_state("there")
            self.expect_ran(*["ring"] * count)
            (self.folder / "state.txt").unlink()

    @needs_mqtt
    @needs_servers
    def test_a_broker_that_returns_does_not_fire_it(self):
        with Broker() as broker:
            broker.start().client().publish("door", "open", retain=True)
            self.start(self.DOOR % (broker.address, "is open"))
            self.expect_ran("ring")
            broker.stop()
            self.expect("is --")
            broker.start().client().publish("door", "open", retain=True)
            self.expect("is open")
            self.expect_only("ring")

    @needs_mqtt
    @needs_servers
    def test_after_a_save_has_added_it_a_first_message_fires_it_unless_that_is_retained(self):
        with Broker() as broker:
            client = broker.start().client()
            client.publish("door", "open", retain=True)
            self.start("[screen s]\n|none|\n")
            self.expect("none")
            self.save(self.DOOR % (broker.address, "is open"))
            self.expect("is open")
            self.expect_only()
            self.save((self.DOOR % (broker.address, "is open")).replace("c = door", "c = gate"))
            until(lambda: client.publish("gate", "open") or self.ran(), self.log)
            self.expect_only("ring")

    @needs_mqtt
    @needs_servers
    def test_arrives_fires_it_for_each_message_but_a_retained_one(self):
        with Broker() as broker:
            client = broker.start().client()
            client.publish("door", "old", retain=True)
            self.start(self.DOOR % (broker.address, "arrives"))
            self.expect("is old")
            self.expect_only()
            for count in 1, 2:
                client.publish("door", "ding")
                self.expect_ran(*["ring"] * count)
            self.save(self.file.read_text() + "[screen other]\n|x|\n")
            self.expect_only("ring", "ring")


class Light(ButtonsTest):
    LIGHTS = (STATE + "[screen s]\n|{state}|\n"
              "[light dark]\nwhen = state > 2\nbacklight = off\n"
              "[light dim]\nwhen = state > 1\nbrightness = 10\ncolor = red\n")

    def expect_light(self, *wanted):
        def light():
            return [self.daemon.status()["backlight"][key] for key in ("on", "brightness", "color")]
        until(lambda: light() == list(wanted), lambda: (light(), self.log()))

    def test_the_first_that_holds_counts_and_then_the_light_is_as_before(self):
        self.start_daemon()
        self.daemon.observer.do("light -brightness 70")
        self.put("state.txt", "2")
        self.start(self.LIGHTS)
        self.expect_light(True, 10, "ff0000")
        self.put("state.txt", "3")
        self.expect_light(False, 70, "ffffff")
        self.put("state.txt", "1")
        self.expect_light(True, 70, "ffffff")
        self.put("state.txt", "2")
        self.expect_light(True, 10, "ff0000")
        self.stop()
        self.expect_light(True, 70, "ffffff")

    def test_it_follows_a_save_and_returns_with_the_daemon(self):
        self.put("state.txt", "2")
        self.start(self.LIGHTS)
        self.expect("2")
        self.save(self.LIGHTS.replace("= 10", "= 20"))
        self.expect_light(True, 20, "ff0000")
        self.restart_daemon()
        self.expect_light(True, 20, "ff0000")
        self.save("[screen s]\n|x|\n")
        self.expect_light(True, 100, "ffffff")
