"""The dialogue of lcdmuxd --setup, on a pseudo-terminal and against the fake devices."""

import contextlib
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from dialogue import Dialogue
from fake_adapter import fake_adapter
from fake_board import FakeBoard
from fake_lcd2usb import FakeLcd2usb
from harness import LCDMUXD, SOURCE, Daemon, built_with, until
from programs import started
from screens import SCREENS

GREETING = "lcdmux is ready"
MJKDZ = "rs=6 rw=5 e=4 backlight=!7 d4=0 d5=1 d6=2 d7=3"
LCM1602 = "rs=0 rw=1 e=2 backlight=!3 d4=4 d5=5 d6=6 d7=7"
RPLCD = "rs=22 rw=24 e=23 d4=9 d5=25 d6=11 d7=8"
CONFIG_FOLDER = Path(re.search(r"(/\S+)/lcdmuxd\.conf", subprocess.check_output(
    [LCDMUXD, "--help"], text=True))[1])

# Logs its arguments. The units that are active are files beside it, which hold a process id.
SYSTEMCTL = """#!/bin/sh
cd "$(dirname "$0")"
case $1 in
is-active) [ "$2" = system.slice ] || [ -f "$2" ]; exit ;;
cat) [ ! -f "no-$2" ]; exit ;;
stop) for unit; do :; done; pid=$(cat "$unit")
      [ -z "$pid" ] || { kill "$pid"; until grep -q zombie "/proc/$pid/status"; do :; done; } ;;
esac
echo "$*" >>calls
"""
needs_gpiod = unittest.skipUnless(built_with("GPIOD"), "built without libgpiod")


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.file = self.folder / "etc/lcdmuxd.conf"
        self.file.parent.mkdir()
        self.add_program("systemctl", SYSTEMCTL)
        self.add_program("raspi-config", "#!/bin/sh\nexit 1\n")

    def add_program(self, name, script):
        (self.folder / name).write_text(script)
        (self.folder / name).chmod(0o755)

    def board(self, *arguments, kind=FakeBoard, **settings):
        """By default on a fast bus, where proving a wiring takes less of the tests' time."""
        if kind is FakeBoard:
            settings.setdefault("clock_hz", 1_000_000)
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        return stack.enter_context(kind(*arguments, **settings))

    def start(self, board, *flags, wrapper=()):
        flags = flags if wrapper else ("-c", self.file, *flags)
        variables = (f"{name}={value}" for name, value in board.env().items())
        setup = Dialogue([*wrapper, "env", *variables, LCDMUXD, "--setup", *flags],
                         {**os.environ, "PATH": f"{self.folder}:{os.environ['PATH']}",
                          "LCDMUX_SERVER": f"unix:{self.folder}/none"})
        self.addCleanup(setup.close)
        return setup

    def saved(self):
        return dict(re.findall(r"^(\w+) = (.*)", self.file.read_text(), re.MULTILINE))

    def succeeds(self, setup, panel, **keys):
        self.assertEqual(setup.finish(), 0, setup.text)
        self.assertIn(GREETING, map(str.strip, panel.picture()), setup.text)
        self.assertEqual({key: self.saved().get(key) for key in keys}, keys)

    def fails(self, setup, words):
        self.assertEqual(setup.finish(), 1, setup.text)
        self.assertIn(words, setup.text)

    def files(self):
        return {file.name: file.read_bytes() for file in self.file.parent.iterdir()}


class Backpacks(Case):
    def test_the_next_command_keeps_the_instance(self):
        board = self.board()
        setup = self.start(board, "--yes", "--instance", "hall")
        self.succeeds(setup, board, bus="i2c")
        self.assertIn(f"sudo {LCDMUXD} --instance hall -c {self.file}", setup.text)

    def test_the_common_one_needs_only_enter_and_the_size(self):
        for address, size in ((0x27, "16x2"), (0x3F, "20x4")):
            board = self.board(address=address, size=size, clock_hz=100_000)
            setup = self.start(board)
            asked = setup.reach("size")
            self.assertIn(f"|{board.picture()[0]}|", asked)
            self.assertTrue(board.picture()[0].endswith(size[:2]))
            setup.type(size + "\n")
            self.succeeds(setup, board, bus="i2c", device="/dev/i2c-1", address=hex(address),
                          size=size, wiring="common", rom="A00", read_back=None)
            self.assertIn(f"sudo {LCDMUXD} -c {self.file}", setup.text)
            with Daemon(config=self.file.read_text(), env=board.env()) as daemon:
                daemon.observer.do("screen_add s", "widget_add s w string", "widget_set s w 1 1 Hi")
                board.expect("Hi")
            self.file.unlink()

    def test_another_wiring_is_found_by_reading_back(self):
        board = self.board(pins=MJKDZ)
        self.succeeds(self.start(board), board, wiring="mjkdz")

    def test_a_dark_backlight_is_inverted(self):
        board = self.board(pins=LCM1602)
        setup = self.start(board)
        setup.reach("backlight on")
        self.assertFalse(board.report().lit)
        setup.type("n\n")
        self.succeeds(setup, board, wiring="lcm1602")
        self.assertTrue(board.report().lit)

    def test_a_backlight_that_stays_dark_keeps_its_polarity(self):
        board = self.board()
        setup = self.start(board)
        setup.answer("backlight on", "n")
        setup.answer("other way round", "n")
        self.succeeds(setup, board, wiring="common", pins=None)

    def test_wirings_are_offered_in_turn_where_reading_is_impossible(self):
        board = self.board(pins=MJKDZ, rw_grounded=True)
        setup = self.start(board)
        while setup.reach("top left") and not board.picture()[0].startswith("Hello"):
            setup.type("n\n")
            self.assertIn("trimmer", setup.answer("now", "n"))
        self.succeeds(setup, board, wiring="mjkdz", read_back="no")

    def test_an_expander_with_strong_outputs_is_not_written_to_until_its_board_is_named(self):
        board = self.board(expander="mcp23017", address=0x20, size="16x2")
        setup = self.start(board)
        setup.reach("Which board")
        self.assertEqual(board["bytes_written"], 0)
        setup.answer("size", "1602")
        self.succeeds(setup, board, wiring="piplate", address="0x20", size="16x2", keypad="yes")

    def test_a_proved_panel_that_shows_nothing_is_blamed_on_its_contrast(self):
        setup = self.start(self.board())
        setup.answer("top left", "n")
        setup.answer("now", "n")
        self.fails(setup, "only the contrast or the supply")
        self.assertEqual(self.files(), {})

    def test_wrong_answers_are_asked_again(self):
        board = self.board(size="16x2")
        setup = self.start(board)
        for words, wrong, hint in (("Which is", "99", "Type a number from 1 to"),
                                   ("backlight on", "maybe", "Type y or n"),
                                   ("size", "big", "size:"), ("size", "40x4", "e2")):
            setup.answer(words, wrong)
            self.assertIn(hint, setup.question())
        setup.answer("size", "20x4")
        setup.answer("border", "n")
        setup.answer("size", "16x2")
        setup.pick("Which does it show", "A02")
        self.succeeds(setup, board, size="16x2", rom="A02")

    def test_a_rejected_20x4_is_followed_by_16x2(self):
        board = self.board(size="16x2")
        setup = self.start(board)
        setup.answer("border", "n")
        self.succeeds(setup, board, size="16x2", controller=None)
        self.assertNotIn("KS0073", setup.text)

    def test_a_20x4_that_is_rejected_twice_is_tried_as_a_ks0073(self):
        board = self.board(controller="ks0073")
        setup = self.start(board)
        setup.answer("border", "n")
        setup.answer("size", "20x4")
        setup.answer("border", "n")
        self.assertIn("KS0073", setup.reach("border"))
        self.assertTrue(all(board.picture()), board.picture())
        self.succeeds(setup, board, size="20x4", controller="ks0073")

    def test_an_oled_is_named_before_it_is_written_to(self):
        board = self.board(controller="ws0010", size="16x2")
        setup = self.start(board)
        setup.reach("OLED")
        self.assertEqual(board["bytes_written"], 0)
        setup.type("y\n")
        setup.answer("size", "16x2")
        self.succeeds(setup, board, controller="ws0010")
        self.assertNotIn("Is the backlight on", setup.text)
        self.succeeds(self.start(board), board, controller="ws0010")

    def test_a_linear_16x1_is_found_by_its_border(self):
        board = self.board(size="16x1", linear=True)
        setup = self.start(board)
        setup.answer("size", "16x1")
        setup.answer("border", "n")
        self.succeeds(setup, board, size="16x1", linear="yes")


class OtherPanels(Case):
    def test_a_module_with_its_own_port(self):
        board = self.board(controller="aip31068", address=0x3E, own_port=True, size="16x2")
        setup = self.start(board)
        setup.pick("Which board", "grove-rgb-v5")
        self.assertIn("no answer from the backlight chip", setup.question())
        setup.pick("Which board", "one colour")
        setup.answer("size", "16x2")
        self.succeeds(setup, board, address="0x3e", size="16x2", wiring="grove")
        self.assertEqual(board["harmful"], 0)

    def test_a_given_controller_does_not_confirm_the_only_device_on_its_bus(self):
        board = self.board(controller="us2066", address=0x3C, own_port=True)
        setup = self.start(board, "-o", "panel.controller=us2066")
        self.assertNotRegex(setup.reach("Which is"), r"\d\. /dev/gpiochip")
        self.assertEqual(board["bytes_written"], 0)
        setup.pick("Which is", "0x3c")
        self.succeeds(setup, board, address="0x3c", controller="us2066")

    def test_the_current_of_a_backlight_is_not_guessed(self):
        board = self.board(controller="aip31068", address=0x3E, own_port=True, size="16x2",
                           led_address=0x6B)
        self.fails(self.start(board, "--yes", "-o", "panel.address=0x3e"), "could do harm")
        setup = self.start(board)
        setup.reach("Which board")
        self.assertEqual(board["led_light"], 0)
        setup.pick("Which board", "dfrobot-rgb-v1.1")
        self.succeeds(setup, board, wiring="dfrobot-rgb-v1.1")

    def test_a_module_that_needs_its_supply_and_a_contrast(self):
        board = self.board(controller="st7032", address=0x3E, own_port=True, size="16x2")
        setup = self.start(board)
        setup.pick("Which board", "st7032")
        setup.pick("supply", "3.3 V")
        setup.answer("top left", "n")
        setup.answer("Contrast", "65")
        setup.answer("size", "16x2")
        self.succeeds(setup, board, supply="3.3", contrast="65")

    @unittest.skipUnless(built_with("USB"), "built without libusb")
    def test_an_lcd2usb(self):
        board = self.board(kind=FakeLcd2usb)
        self.succeeds(self.start(board), board, bus="lcd2usb")

    def start_on_serial(self, wiring):
        adapter = self.board(wiring, kind=fake_adapter)
        device = next(option for option in adapter.options() if "device" in option)
        setup = self.start(self.board(), "-o", "panel.bus=serial", "-o", device)
        setup.pick("Which board", wiring)
        return adapter, setup

    def test_a_serial_adapter_that_restarts_when_it_is_opened(self):
        adapter, setup = self.start_on_serial("arduino")
        setup.reach("top left")
        adapter.expect("Hello 12")
        setup.answer("size", f"{adapter.columns}x{adapter.rows}")
        self.assertEqual(setup.finish(), 0, setup.text)
        until(lambda: GREETING in map(str.strip, adapter.picture()), adapter.picture)

    def test_a_backpack_that_must_be_unplugged_for_a_new_size_says_so(self):
        _, setup = self.start_on_serial("adafruit-usb")
        self.assertIn("unplug it once", setup.reach("border"))

    def test_an_lcdd_conf_is_taken_over(self):
        board = self.board(expander="mcp23017", address=0x20, size="16x2")
        board.put_file("/etc/LCDd.conf", b"[server]\nDriver=hd44780\nNextScreenKey=Down\n"
                       b"[hd44780]\nSize=16x2\nBacklight=no\n"
                       b"ConnectionType=piplate\nPort=0x20\nKeypad=yes\nKeyDirect_1=Escape\n"
                       b"CharMap=hd44780_euro\n")
        setup = self.start(board)
        self.succeeds(setup, board, expander="mcp23017", size="16x2", keypad="yes", rom="A02",
                      user=None, backlight="on", next_screen_key="Down")
        self.assertIn("1=Escape", self.saved()["panel_keys"])

    def test_says_how_to_switch_the_bus_on(self):
        board = self.board()
        for path in ("/dev/i2c-1", "/dev/gpiochip0", "/dev/parport0",
                     "/proc/sys/dev/parport/parport0/base-addr"):
            board.remove_file(path)
        self.fails(self.start(board), "raspi-config")


class BarePins(Case):
    def assertUntouched(self, board):
        self.assertEqual((board.report().writes, board.report().reads), (0, 0))

    @needs_gpiod
    def test_enter_alone_drives_no_gpio_line(self):
        for pins in (RPLCD, None):
            board = self.board("gpio", pins=pins)
            self.fails(self.start(board), "Nothing was changed")
            self.fails(self.start(board, "-o", "panel.wiring=raspberrypi"), "Nothing was changed")
            self.fails(self.start(board, "--yes", "-o", "panel.bus=gpio"), "panel.wiring=NAME")
            board.put_file("/etc/LCDd.conf", b"[server]\nDriver=hd44780\n"
                           b"[hd44780]\nConnectionType=raspberrypi\n")
            self.fails(self.start(board), "header pin 26")
            self.file.write_text("[panel]\nbus = gpio\nwiring = raspberrypi\n")
            self.fails(self.start(board), "header pin 26")
            self.file.unlink()
            self.assertUntouched(board)

    def test_enter_alone_drives_no_pin_of_a_parallel_port(self):
        board = self.board("parport", pins="rs=6 e=8 d4=2 d5=3 d6=4 d7=5")
        board.remove_file("/dev/gpiochip0")
        self.fails(self.start(board), "Nothing was changed")
        self.fails(self.start(board, "-o", "panel.wiring=4bit"), "Nothing was changed")
        self.assertUntouched(board)

    @needs_gpiod
    def test_each_pin_is_shown_and_only_the_word_yes_confirms(self):
        board = self.board("gpio", pins=RPLCD)
        setup = self.start(board)
        setup.pick("Which board", "raspberrypi")
        self.assertIn("tied to ground", setup.answer("Type yes", "y"))
        setup.answer("Type yes", "")
        setup.pick("Which board", "RPLCD")
        asked = setup.reach("Type yes")
        self.assertEqual(re.findall(r"(\w+) +BCM (\d+) +header pin (\d+)", asked),
                         [("rs", "22", "15"), ("rw", "24", "18"), ("e", "23", "16"),
                          ("d4", "9", "21"), ("d5", "25", "22"), ("d6", "11", "23"),
                          ("d7", "8", "24")])
        self.assertIn("5 V", asked)
        self.assertUntouched(board)
        setup.type("yes\n")
        self.succeeds(setup, board, bus="gpio", wiring="rplcd")
        self.assertEqual(board.report().reads, 0)

    @needs_gpiod
    def test_pins_are_typed_as_bcm_numbers_or_as_marked_header_positions(self):
        for typed in (RPLCD, "Header: rs=15 rw=18 e=16 d4=21 d5=22 d6=23 d7=24"):
            board = self.board("gpio", pins=RPLCD)
            setup = self.start(board)
            setup.pick("Which board", "other pins")
            for wrong, hint in (("rs=22 e=22", "no pin is given"), ("board rs", "rs has no pin"),
                                ("header rs=6", "Header pin 6 is no GPIO line")):
                setup.answer("Pins", wrong)
                self.assertIn(hint, setup.question())
            setup.answer("Pins", typed)
            setup.answer("Type yes", "yes")
            self.succeeds(setup, board, bus="gpio", pins=RPLCD)
            self.file.unlink()

    def test_a_parallel_port(self):
        board = self.board("parport")
        setup = self.start(board)
        setup.pick("Which is", "parport0")
        setup.pick("Which board", "winamp")
        self.assertRegex(setup.answer("Type yes", "yes"), r"rs +pin 16 of the DB25")
        self.succeeds(setup, board, bus="parport", wiring="winamp")

    @needs_gpiod
    def test_a_header_with_a_second_name_is_listed_once(self):
        board = self.board("gpio")
        (board.folder / "dev/gpiochip4").symlink_to("gpiochip0")
        board.put_file("/sys/bus/gpio/devices/gpiochip4/dev", b"1:3\n")
        self.assertEqual(self.start(board).reach("Which is").count("Pi's header"), 1)

    @needs_gpiod
    def test_detect_sets_no_wiring(self):
        found = subprocess.check_output([LCDMUXD, "--detect"], text=True,
                                        env={**os.environ, **self.board("gpio").env()})
        self.assertIn("\n; wiring = raspberrypi", found)
        self.assertNotIn("\nwiring", found)


@needs_gpiod
class PiWithI2cOff(Case):
    def setUp(self):
        super().setUp()
        self.pi = self.board()
        self.pi.remove_file("/dev/i2c-1")
        self.pi.put_file("/dev/i2c-2")
        self.pi.put_file("/sys/bus/i2c/devices/i2c-2/name", b"bcm2835 (i2c@7e805000)\n")
        self.bus = self.pi.folder / "dev/i2c-1"
        self.add_program("raspi-config",
                         f'#!/bin/sh\n[ "$*" = "nonint do_i2c 0" ] && touch {self.bus}\n')

    def test_that_is_said_first_and_enter_switches_it_on(self):
        setup = self.start(self.pi)
        self.assertRegex(setup.question(), r"(?s)\n\nI2C is switched off.*Switch it on.*\[Y/n\] $")
        self.succeeds(setup, self.pi, device="/dev/i2c-1", wiring="common")

    def test_no_leaves_it_off_and_blames_no_wire(self):
        setup = self.start(self.pi)
        setup.answer("Switch it on", "n")
        self.fails(setup, "the header's bus is off")
        self.assertNotIn("check the panel's power", setup.text)
        self.assertFalse(self.bus.exists())

    def test_a_failure_to_switch_it_on_does_not_lead_to_gpio(self):
        self.add_program("raspi-config", "#!/bin/sh\nexit 1\n")
        setup = self.start(self.pi)
        self.fails(setup, "That failed")
        self.assertNotIn("GPIO", setup.text)

    def test_ctrl_c_says_that_it_stays_on(self):
        setup = self.start(self.pi)
        setup.reach("Which is")
        setup.type("\x03")
        self.fails(setup, "except that I2C stays on")

    def test_enter_leaves_it_off_for_a_panel_on_another_bus(self):
        self.fails(self.start(self.pi, "-o", "panel.bus=gpio"), "Nothing was changed.")
        self.file.write_text("[panel]\nbus = gpio\nwiring = raspberrypi\n")
        self.fails(self.start(self.pi), "Nothing was changed.")
        self.assertFalse(self.bus.exists())


class WithoutQuestions(Case):
    def test_takes_what_it_can_prove_and_what_is_given(self):
        board = self.board(pins=MJKDZ, address=0x3F, size="16x2")
        setup = self.start(board, "--yes", "-o", "panel.size=16x2", "-o", "server.duration=9")
        self.assertIsNone(setup.question())
        self.succeeds(setup, board, address="0x3f", wiring="mjkdz", size="16x2", duration="9")

    def test_writes_to_an_unusual_address_only_if_it_is_given(self):
        board = self.board(pins=MJKDZ, address=0x20)
        self.fails(self.start(board, "--yes"), "No panel was recognised")
        self.fails(self.start(board, "--yes", "-o", "panel.wiring=mjkdz"), "-o panel.address=0x20")
        self.assertEqual((board["bytes_written"], self.files()), (0, {}))
        self.succeeds(self.start(board, "--yes", "-o", "panel.address=0x20"), board, wiring="mjkdz")

    def test_guesses_no_serial_port(self):
        board = self.board()
        board.put_file("/sys/class/tty/ttyS0/dev", b"4:64\n")
        self.fails(self.start(board, "--yes", "-o", "panel.wiring=ezio"), "which serial port?")

    def test_guesses_no_wiring_that_could_do_harm(self):
        board = self.board(expander="mcp23017", address=0x27)
        self.fails(self.start(board, "--yes"), "-o panel.wiring=piplate")
        self.assertEqual(board["bytes_written"], 0)


class TheFile(Case):
    OLD = ("\ufeff# mine\r\n[server]\r\nduration = 7 ; slow\r\n [ Panel ] ; here\r\n"
           "; a note\r\nBUS=gpio\r\npins = rs=1 ; soldered\r\nencoding = latin1\r\n"
           "[web]\r\n#listen = localhost\r\n[panel]\r\nrom = 0T").encode()

    def test_every_other_line_stays_and_the_old_file_is_kept(self):
        real = self.file.with_name("real")
        real.write_bytes(self.OLD)
        real.chmod(0o640)
        self.file.symlink_to(real)
        self.file.with_name("real.old").write_text("older")
        self.assertEqual(self.start(self.board(), "--yes").finish(), 0)
        new = ("\ufeff# mine\r\n[server]\r\nduration = 7 ; slow\r\n [ Panel ] ; here\r\n"
               "bus = i2c\r\ndevice = /dev/i2c-1\r\naddress = 0x27\r\nsize = 20x4\r\n"
               "wiring = common\r\n; a note\r\n#pins = rs=1 ; soldered\r\nencoding = latin1\r\n"
               "[web]\r\n#listen = localhost\r\n[panel]\r\n").encode()
        self.assertEqual(self.files(), {"lcdmuxd.conf": new, "real": new, "real.old": b"older",
                                        "real.old2": self.OLD})
        self.assertEqual((self.file.is_symlink(), real.stat().st_mode & 0o777), (True, 0o640))

    def test_a_second_run_keeps_the_first_ones_answers(self):
        board = self.board(size="16x2")
        self.file.write_bytes(shipped := (SOURCE / "etc/lcdmuxd.conf").read_bytes())
        self.start(board, "--yes", "-o", "panel.size=16x2", "-o", "panel.rom=0T").finish()
        self.succeeds(self.start(board), board, size="16x2", rom="0T", wiring="common")
        kept = [line for line in self.file.read_bytes().splitlines() if not line[:1].isalpha()]
        self.assertEqual(kept, shipped.splitlines())

    def test_ctrl_c_at_any_question_changes_nothing(self):
        self.file.write_bytes(self.OLD)
        board = self.board()
        for words in ("Which is", "OLED", "backlight on", "top left", "size", "border", "does it",
                      "Save"):
            setup = self.start(board)
            setup.reach(words)
            setup.type("\x03")
            self.assertIsNone(setup.question())
            self.fails(setup, "Nothing was changed")
            self.assertEqual(self.files(), {"lcdmuxd.conf": self.OLD})

    def test_what_would_stop_the_saving_is_said_first(self):
        board = self.board()
        for text, words in (("[server]\n\nduration = long\n", "lcdmuxd.conf:3: duration"),
                            ("[panel]\nbrightness = 200\n", "lcdmuxd.conf:2: brightness"),
                            ("[server]\nDriver=hd44780\n", "is an LCDd.conf")):
            self.file.write_text(text)
            self.fails(self.start(board), words)
        self.file = Path("/dev/null")
        self.fails(self.start(board), "cannot write it")
        self.assertEqual(board["calls"], 0)


class TheService(Case):
    """With the system's folder replaced, in a mount namespace, and with a fake systemctl."""

    def setUp(self):
        super().setUp()
        self.wrapper = ("unshare", "-rm", "sh", "-c",
                        'mount --bind "$0" "$1" && shift && exec "$@"',
                        self.file.parent, CONFIG_FOLDER.parent)
        if subprocess.run([*self.wrapper, "true"], capture_output=True).returncode:
            self.skipTest(f"cannot mount over {CONFIG_FOLDER.parent} in a namespace")
        self.file = self.file.parent / "lcdmux/lcdmuxd.conf"
        self.starter = self.file.parent / "screens/starter.conf"

    def calls(self):
        return (self.folder / "calls").read_text().splitlines()

    def run_beside_the_service(self, board):
        daemon = self.board(*board.options(), env=board.env(), kind=Daemon)
        until(lambda: daemon.status()["panel"]["health"] == "ok")
        (self.folder / "lcdmuxd").write_text(str(daemon.process.pid))
        setup = self.start(board, wrapper=self.wrapper)
        setup.answer("Stop it", "")
        return setup

    def test_is_stopped_for_its_panel_and_started_at_the_end(self):
        board = self.board()
        setup = self.run_beside_the_service(board)
        setup.pick("What should", "nothing")
        self.succeeds(setup, board, wiring="common")
        self.assertEqual(self.calls(),
                         ["stop lcdmuxd.socket lcdmuxd", "enable lcdmuxd", "restart lcdmuxd"])
        self.assertIn("lcdmuxctl say Hello", setup.text)
        self.assertFalse(self.starter.exists())

    def test_enter_starts_the_starter_screen_and_names_its_file(self):
        setup = self.start(self.board(), wrapper=self.wrapper)
        self.assertEqual(setup.finish(), 0, setup.text)
        self.assertEqual(self.calls(), ["enable lcdmuxd", "restart lcdmuxd",
                                        "enable lcdmux-screens", "restart lcdmux-screens"])
        self.assertIn(f"sudoedit {CONFIG_FOLDER}/screens/starter.conf", setup.text)
        self.assertEqual(self.starter.stat().st_mode & 0o777, 0o644)

    def test_the_starter_screen_fits_both_sizes_with_and_without_a_sensor(self):
        self.start(self.board(), wrapper=self.wrapper).finish()
        sensor = self.folder / "with/thermal/thermal_zone0"
        sensor.mkdir(parents=True)
        (sensor / "type").write_text("cpu-thermal\n")
        (sensor / "temp").write_text("48312\n")
        (self.folder / "without").mkdir()
        for classes, last_row in (("with", "Temp +48°C"), ("without", r"Load +\d+\.\d+")):
            command = ("unshare", "-rmu", "sh", "-c",
                       'mount --bind "$0" /sys/class && echo raspberrypi >/proc/sys/kernel/hostname'
                       ' && exec "$@"', self.folder / classes, SCREENS)
            rows = ["raspberrypi", r"[\d.:a-f]+|No network", r"\w+ \d\d \w+ +\d\d:\d\d", last_row]
            with Daemon() as daemon, started(daemon.address, *command, self.starter):
                until(lambda: all(map(re.fullmatch, rows, daemon.picture())), daemon.picture)
            check = subprocess.run([*command, "--check", "--size", "16x2", self.starter],
                                   capture_output=True, text=True)
            boxes = [row.rstrip() for row in re.findall(r"\|(.{16})\|", check.stdout)]
            self.assertTrue(any(all(map(re.fullmatch, rows, boxes[first:first + 4]))
                                for first in (0, 4) if boxes[first:]), check.stdout)

    def test_a_users_screens_are_neither_replaced_nor_added_to_by_enter(self):
        self.starter.parent.mkdir(parents=True)
        self.starter.write_text("mine")
        self.assertEqual(self.start(self.board(), wrapper=self.wrapper).finish(), 0)
        self.assertEqual(self.calls(), ["enable lcdmuxd", "restart lcdmuxd"])
        setup = self.start(self.board(), wrapper=self.wrapper)
        setup.pick("What should", "host name")
        self.assertEqual((setup.finish(), self.starter.read_text()), (0, "mine"))
        self.assertIn("stays as it is", setup.text)

    def test_only_what_is_installed_is_offered(self):
        (self.folder / "no-lcdmux-screens").touch()
        setup = self.start(self.board(), wrapper=self.wrapper)
        self.assertRegex(setup.reach("What should"), r"1\. statistics.*\n +2\. nothing")
        self.assertEqual(setup.finish(), 0)
        self.assertEqual(self.calls()[2:], ["enable lcdmux-stats", "restart lcdmux-stats"])

    def test_yes_adds_no_screen(self):
        self.assertEqual(self.start(self.board(), "--yes", wrapper=self.wrapper).finish(), 0)
        self.assertEqual(self.calls(), ["enable lcdmuxd", "restart lcdmuxd"])

    def test_ctrl_c_starts_again_what_was_stopped(self):
        (self.folder / "lcdproc").touch()
        board = self.board()
        setup = self.run_beside_the_service(board)
        setup.answer("every boot, in place of LCDd", "")
        self.assertIn("[3]", setup.reach("What should"))
        setup.type("\x03")
        self.fails(setup, "Nothing was changed")
        self.assertEqual(self.calls(), ["stop lcdproc", "stop lcdmuxd.socket lcdmuxd",
                                        "start lcdmuxd", "start lcdproc"])
        self.assertFalse(self.file.parent.exists())

    def test_a_second_panel_has_a_file_and_a_service_of_its_own(self):
        board = self.board()
        self.file = self.file.with_name("tested.conf")
        setup = self.start(board, "--instance", "tested", wrapper=self.wrapper)
        self.succeeds(setup, board, wiring="common")
        self.assertEqual(self.calls(), ["enable lcdmuxd@tested", "restart lcdmuxd@tested"])
        self.assertIn("lcdmuxctl -s @tested say", setup.text)
