"""The package under systemd, on a real kernel in QEMU: judges what systemd.sh has recorded."""

import re
import unittest

from harness import BUILD
from fake_board import FakeBoard
from traces import gpio_changes, read_sections, smbus_messages

WORK = BUILD / "vm/systemd"
sections = {}


def setUpModule():
    sections.update(read_sections(WORK / "results.log"))
    assert "guest end" in sections, f"the guest did not finish; see {WORK}/console.log"


def state(name):
    return dict(line.split("=", 1) for line in sections[name].splitlines())


def words_on_glass(bus, name):
    with FakeBoard(bus) as board:
        if bus == "gpio":
            for change in gpio_changes(sections[name], int(sections["gpio base"])):
                board.replay_pins(*change)
        else:
            for message in smbus_messages(sections[name]):
                board.replay_message(*message)
        return " ".join(board.picture()).split()


class Package(unittest.TestCase):
    def assertSays(self, name, *words):
        self.assertEqual(sections[name].split(), list(words))

    def assertHealthy(self, name):
        self.assertEqual(state(name)["ActiveState"], "active")
        self.assertRegex(state(name)["StatusText"], "^Panel OK")

    def test_installing_starts_the_daemon_and_touches_no_hardware(self):
        self.assertHealthy("install state")
        self.assertSays("install units", "enabled", "enabled", "disabled")
        self.assertSays("install trace")
        self.assertSays("install verify")

    def test_the_gpio_group_still_works(self):
        self.assertSays("pi opens gpio", "yes")

    def test_the_daemon_is_confined(self):
        self.assertRegex(sections["process"], r"\nUid:\s+[1-9]")
        self.assertRegex(sections["process"], r"\nCapBnd:\s+0+\n")
        self.assertLessEqual(float(re.search(r"service: (\S+)", sections["exposure"])[1]), 1.5)
        self.assertIn("DeviceAllow=", state("foreign device")["StatusText"])

    def test_only_a_member_starts_it_by_the_socket(self):
        self.assertSays("stranger connects", "no")
        self.assertEqual(state("before the client")["ActiveState"], "inactive")
        self.assertSays("member connects", "yes")
        self.assertHealthy("after the client")

    def test_statistics_run_under_their_unit(self):
        self.assertIn("CPU", sections["statistics"])
        self.assertSays("statistics result", "success")

    def test_own_screens_run_confined_under_their_unit(self):
        self.assertSays("screens verify")
        self.assertRegex(sections["screens"],
                         r"\|lcdmux-screens +\|\n\|hidden refused +\|\n\| *\d+%")
        self.assertIn("CPU", sections["screens example"])
        self.assertSays("screens result", "success")
        self.assertIn("libevent", sections["daemon depends"])
        self.assertNotRegex(sections["daemon depends"], "curl|json|mosquitto|mpd")

    def test_a_panel_failure_reaches_the_journal_as_an_error(self):
        self.assertRegex(sections["errors"], "^panel: .*/dev/uinput")

    def test_pictures_pass_through_real_device_nodes(self):
        for bus in ("gpio", "i2c"):
            self.assertHealthy(f"{bus} state")
            self.assertEqual(words_on_glass(bus, f"{bus} trace"), [bus])
        self.assertIn("/dev/parport0", sections["open devices"])
        self.assertIn("/dev/input/event0", sections["open devices"])

    def test_reloads_keep_the_process_and_a_bad_one_fails(self):
        self.assertSays("bad reload", "no")
        self.assertHealthy("bad reload state")
        self.assertEqual(state("bad reload state")["MainPID"], state("after the client")["MainPID"])

    def test_stopping_leaves_the_goodbye(self):
        self.assertEqual(words_on_glass("i2c", "goodbye trace"), ["lcdmux", "stopped"])
        self.assertSays("stop result", "success")

    def test_the_watchdog_restarts_a_daemon_whose_panel_thread_is_stuck(self):
        self.assertEqual(state("fed watchdog")["NRestarts"], "0")
        self.assertSays("served while stuck", "yes")
        self.assertIn("panel: stuck", sections["watchdog log"])
        self.assertIn("Watchdog timeout", sections["watchdog log"])
        self.assertEqual(state("starved watchdog")["NRestarts"], "1")
        self.assertHealthy("starved watchdog")

    def test_an_upgrade_restarts_it_on_the_edited_configuration(self):
        self.assertIn("bus = i2c", sections["edited"])
        self.assertEqual(sections["upgrade config"], sections["edited"])
        self.assertHealthy("upgrade state")
        self.assertNotEqual(state("upgrade state")["MainPID"], state("starved watchdog")["MainPID"])
        self.assertSays("upgrade statistics", "inactive")

    def test_without_the_unit_another_user_reaches_a_root_only_device(self):
        self.assertEqual(words_on_glass("gpio", "nobody trace"), ["nobody"])
        self.assertIn("listening on 127.0.0.1:13666", sections["syslog"])
        self.assertSays("nobody left")

    def test_purging_leaves_nothing(self):
        self.assertSays("purge processes")
        self.assertSays("purge files")
