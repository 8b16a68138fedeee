"""The package under systemd, on a real kernel in QEMU: judges what systemd.sh has recorded."""

import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import BUILD
from fake_board import FakeBoard
from links import dead_links, links
from traces import gpio_changes, read_sections, smbus_messages

WORK = BUILD / "vm/systemd"
sections = {}


def setUpModule():
    sections.update(read_sections(WORK / "results.log"))
    assert "guest end" in sections, f"the guest did not finish; see {WORK}/console.log"


def state(name):
    return dict(line.split("=", 1) for line in sections[name].splitlines())


def exposure(name):
    return float(re.search(r"service: (\S+)", sections[name])[1])


def words_on_glass(bus, name):
    with FakeBoard(bus) as board:
        if bus == "gpio":
            for change in gpio_changes(sections[name], int(sections["gpio base"])):
                board.replay_pins(*change)
        else:
            for message in smbus_messages(sections[name], 0x27):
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
        self.assertLessEqual(exposure("exposure"), 1.5)
        self.assertIn("/run/lcdmux\n", sections["writable folders"])
        self.assertNotRegex(sections["writable folders"], "/dev/shm|/run/lock")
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

    def test_the_example_rule_lets_screens_reboot_and_power_off_and_nothing_else(self):
        self.assertSays("reboot-no-rule", "1")
        self.assertSays("targets without rule", "inactive", "inactive")
        self.assertSays("other user reboots", "no")
        self.assertRegex(sections["stop-with-rule"], "^[1-9]")
        self.assertSays("reboot-with-rule", "0")
        self.assertSays("poweroff-with-rule", "0")
        self.assertSays("targets with rule", "active", "active")

    def test_the_installed_lcdmux_run_finds_its_library_and_leaves_the_picture(self):
        self.assertSays("script runs", "yes")
        self.assertRegex(sections["script picture"], r"\|LCD\? +\|")

    def test_no_link_is_dead_in_the_manual_of_the_main_package(self):
        with tempfile.TemporaryDirectory() as root:
            package = next(WORK.glob("packages/lcdmux_*.deb"))
            subprocess.run(["dpkg-deb", "--extract", package, root], check=True)
            manual = Path(root, "usr/share/doc/lcdmux")
            self.assertGreater(len(links(manual)), 50)
            self.assertEqual(dead_links(manual), [])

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

    def test_the_broker_gives_a_keyboard_for_reading_only(self):
        self.assertIn("lr-x------ /dev/input/event0", sections["nobody devices"])

    def test_the_broker_serves_a_late_chip_a_serial_port_and_dimmers(self):
        self.assertIn("no GPIO chip has the label", sections["before the chip"])
        for name in ("late chip", "nobody serial"):
            self.assertRegex(sections[f"{name} status"], '"health": ?"ok"')
        self.assertSays("nobody led", "150")
        self.assertSays("nobody pwm", "1000000", "1000000")

    def test_the_descriptor_limit_is_raised_before_root_is_given_up(self):
        self.assertGreater(int(re.search(r"open files +(\d+)", sections["nobody limits"])[1]), 1024)

    def test_a_second_panel_runs_beside_the_first_on_a_serial_port(self):
        self.assertHealthy("hall state")
        self.assertHealthy("first panel state")
        self.assertIn(b"Welcome", (WORK / "panel.log").read_bytes())
        self.assertNotIn("Welcome", sections["first panel picture"])
        self.assertIn("lcdmux-stats", sections["hall clients"])
        self.assertLessEqual(exposure("hall exposure"), 1.5)
        self.assertHealthy("upgrade hall state")
        self.assertNotEqual(state("upgrade hall state")["MainPID"], state("hall state")["MainPID"])

    def test_the_unit_reaches_an_lcd2usb_and_not_the_hub(self):
        self.assertHealthy("lcd2usb state")
        self.assertSays("lcd2usb panel", "Plugged")
        self.assertSays("writable on usb", "/dev/bus/usb/001/002")

    def test_the_unit_reaches_dimmers_and_nothing_else_in_sys(self):
        self.assertSays("hall led", "50")
        self.assertSays("hall pwm", "1000000", "250000")
        self.assertCountEqual(sections["writable in /sys"].split(),
                              ["brightness", "export", "enable", "period", "duty_cycle"])
        self.assertCountEqual(sections["groups"].split(),
                              ["lcdmux", "lcdmux-devices", "dialout", "gpio", "i2c", "input"])

    def test_set_up_stops_the_service_and_starts_it_on_the_new_file(self):
        self.assertRegex(sections["set-up"], r"(?s)in use by lcdmuxd.*Stop it.*starter.conf")
        self.assertEqual(sections["set-up copy"], sections["before set-up"])
        self.assertIn("size = 20x2", sections["set-up config"])
        self.assertIn("heartbeat = off", sections["set-up config"])
        self.assertRegex(sections["set-up picture"], r"\d\d:\d\d\|\n\|Load +\d")
        self.assertHealthy("set-up state")

    def test_purging_leaves_nothing(self):
        self.assertSays("purge processes")
        self.assertSays("purge files")
