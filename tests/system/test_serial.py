"""The real daemon on emulated serial adapters, and LCDd on the same emulators."""

import contextlib
import os
import subprocess
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import peers
from fake_adapter import ADAPTERS, Sketch, fake_adapter
from fake_board import FakeBoard
from harness import LCDMUXD, Client, Daemon, free_port, until

FAST = 115200
ENTRY_MODE = b"\xfe\x06"
BAR = [(0b11100,) * 8]


def side_by_side(check, wirings):
    with ThreadPoolExecutor(len(wirings)) as pool:
        runs = {wiring: pool.submit(check, wiring) for wiring in wirings}
    for wiring, run in runs.items():
        if run.exception():
            raise AssertionError(f"on {wiring}") from run.exception()


def overlapping(case):
    """The class's tests only wait for their wires, so all of them are started at once."""
    checks = {name: check for name, check in vars(case).items() if name.startswith("test_")}
    runs = {}

    def run_all(_):
        with ThreadPoolExecutor(len(checks)) as pool:
            runs.update({name: pool.submit(check, case(name)) for name, check in checks.items()})

    case.setUpClass = classmethod(run_all)
    for name in checks:
        setattr(case, name, lambda _, name=name: runs[name].result())
    return case


@contextlib.contextmanager
def running(wiring, *options, **settings):
    with fake_adapter(wiring, **settings) as adapter:
        with Daemon(*adapter.options(), "keys.repeat_delay=0", *options) as daemon:
            yield adapter, daemon, open_screen(daemon.client(), adapter.rows)
        assert not adapter.violations, adapter.violations


def open_screen(client, rows):
    client.do("screen_add s", "screen_set s -heartbeat off", "widget_add s bar hbar",
              *(f"widget_add s r{y} string" for y in range(rows)))
    return client


def write(client, *rows):
    client.do(*(b'widget_set s r%d 1 %d "%s"' % (y, y + 1, row if isinstance(row, bytes) else
                                                 row.encode()) for y, row in enumerate(rows)))


def full_page(adapter, turn):
    return [chr(ord("a") + (turn + y) % 26) * adapter.columns for y in range(adapter.rows)]


def exercise(adapter, client):
    """What any server must be able to do with the adapter."""
    write(client, *full_page(adapter, 0))
    adapter.expect(*full_page(adapter, 0))
    write(client, "a bar", *[""] * (adapter.rows - 1))
    client.do("widget_set s bar 1 2 13", "client_add_key Up Down Enter")
    until(lambda: adapter.picture()[0] == "a bar" and adapter.glass()[1][2:4] == [*BAR, 0x20],
          adapter.glass)
    for key in ("Up", "Down", "Enter") if adapter.keys else ():
        adapter.press(key)
        client.expect_event(f"key {key}")
    adapter.release()
    if adapter.has_light:
        for state in ("off", "on"):
            client.do(f"screen_set s -backlight {state}")
            until(lambda: adapter.lit == (state == "on"), lambda: "the light did not change")


@overlapping
class Adapters(unittest.TestCase):
    def test_each_shows_text_and_glyphs_and_has_its_keys_and_light(self):
        def check(wiring):
            with running(wiring, size="16x2" if wiring == "adafruit-usb" else None) as (
                    adapter, _, client):
                exercise(adapter, client)
        side_by_side(check, ADAPTERS)

    def test_an_arduino_sketch_gets_its_picture_and_nothing_that_upsets_it(self):
        def check(wiring):
            with Sketch(wiring) as sketch:
                conf = "" if wiring == "arduino" else f"[server]\nUser=\n{sketch.lcdd_conf()}"
                options = [] if conf else sketch.options()
                with Daemon(*options, "panel.repair_interval=0", config=conf) as daemon:
                    exercise(sketch, open_screen(daemon.client(), sketch.rows))
                self.assertEqual(sketch.violations, [])
                self.assertNotRegex(sketch.received, rb"\xfe[\x20-\x3f]")
                self.assertEqual(sketch.hangs_up(), wiring == "lcdserializer")
        side_by_side(check, ["arduino", "lcdserializer", "los-panel"])

    def test_the_self_test_waits_for_an_arduino_sketch(self):
        with Sketch("arduino") as sketch, subprocess.Popen(
                [LCDMUXD, "--selftest", "-c", os.devnull, *(f"-o{x}" for x in sketch.options())],
                stdout=subprocess.DEVNULL) as selftest:
            try:
                until(lambda: "row 4" in sketch.picture()[3], sketch.picture)
            finally:
                selftest.terminate()

    def test_the_adafruit_needs_a_replug_for_a_new_size_and_the_self_test_says_so(self):
        with fake_adapter("adafruit-usb", size="20x4", baud=FAST) as adapter:
            command = [LCDMUXD, "--selftest", "-c", os.devnull,
                       *(f"-o{x}" for x in adapter.options())]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as selftest:
                told = any("new size only at power-up" in line for line in selftest.stdout)
                selftest.terminate()
            self.assertTrue(told)
            self.assertEqual((adapter.wrap_size, adapter.stored_size), ((16, 2), (20, 4)))
            adapter.unplug()
            adapter.plug()
            with Daemon(*adapter.options()) as daemon:
                write(open_screen(daemon.client(), 4), *full_page(adapter, 0))
                adapter.expect(*full_page(adapter, 0))

    def test_a_panel_of_one_row_gets_the_adapters_own_function_set(self):
        with running("pertelian", size="40x1") as (adapter, _, client):
            write(client, *full_page(adapter, 0))
            adapter.expect(*full_page(adapter, 0))

    def test_a_40x4_matrix_orbital_has_four_glyphs_for_each_half(self):
        with running("matrix-orbital", "panel.repair_interval=1", size="40x4", baud=FAST) as (
                adapter, _, client):
            write(client, *full_page(adapter, 0))
            adapter.expect(*full_page(adapter, 0))
            write(client, "", "", *full_page(adapter, 0)[2:])
            adapter.expect("", "", *full_page(adapter, 0)[2:])
            write(client, "", "ąćęł", "", "ńśźżą")
            adapter.expect("", "▒▒▒▒", "", "▒▒▒▒a")
            glass = adapter.glass()
            self.assertGreaterEqual(len({cell for row in glass for cell in row
                                         if isinstance(cell, tuple)}), 7)
            adapter.power_up()
            until(lambda: adapter.glass() == glass, adapter.picture)
            adapter.violations.clear()  # the power may have returned within a command

    def test_a_matrix_orbitals_settings_can_be_tried_on_the_virtual_panel(self):
        with Daemon("panel.wiring=matrix-orbital", "panel.bus=virtual") as daemon:
            write(open_screen(daemon.client(), 4), *"abcd")
            daemon.expect(*"abcd")

    def test_every_code_is_sent_or_drawn_and_none_is_taken_for_a_command(self):
        def check(wiring):
            with running(wiring, "panel.encoding=raw", "panel.rom=A02", baud=FAST) as (
                    adapter, _, client):
                codes = [*range(0x10, 0x20), *range(0xC0, 0xD0), 0xFC, 0xFD, 0xFE, 0xFF]
                write(client, bytes(codes[:18]), bytes(codes[18:]), "end")
                until(lambda: adapter.picture()[2] == "end" and adapter.glass()[1][17] == 0xFF)
                until(lambda: drawn(adapter, codes) == {"los-panel": [0xFD, 0xFE], "picanlcd": [],
                                                        "vdr-wakeup": []}.get(wiring, [0xFE]),
                      adapter.glass)

        def drawn(adapter, codes):
            cells = [cell for row in adapter.glass()[:2] for cell in row[:18]]
            return [code if isinstance(cell, tuple) else None
                    for code, cell in zip(codes, cells) if cell != code]
        side_by_side(check, ["lcdserializer", "los-panel", "picanlcd", "vdr-wakeup",
                             "matrix-orbital"])

    def test_a_code_that_cannot_be_sent_is_replaced_when_the_slots_are_full(self):
        with running("los-panel", "panel.rom=A02", baud=FAST) as (adapter, _, client):
            write(client, "⅓⎲⎳千万円ｱｲ", "þý")
            adapter.expect("▒" * 8, "ty")

    def test_a_panel_that_lost_power_is_repaired(self):
        def check(wiring):
            with running(wiring, "panel.repair_interval=1", "panel.brightness=50", baud=FAST) as (
                    adapter, _, client):
                write(client, "café", *full_page(adapter, 0)[1:])
                client.do("screen_set s -backlight off")
                adapter.expect("caf▒", *full_page(adapter, 0)[1:])
                until(lambda: not adapter.lit)
                glass = adapter.glass()
                adapter.power_up()
                until(lambda: adapter.glass() == glass and not adapter.lit, adapter.picture)
                until(lambda: getattr(adapter, "level", 127) == 127)
                adapter.violations.clear()  # the power may have returned within a command
        side_by_side(check, ["pertelian", "matrix-orbital"])

    def test_a_matrix_orbital_that_had_no_power_at_the_start_gets_its_settings(self):
        with fake_adapter("matrix-orbital", baud=FAST) as adapter:
            adapter.model = b""
            with Daemon(*adapter.options(), "panel.repair_interval=1",
                        "panel.brightness=50") as daemon:
                write(open_screen(daemon.client(), 4), *full_page(adapter, 0))
                adapter.expect(*full_page(adapter, 0))
                adapter.power_up()
                adapter.model = b"\x09"
                until(lambda: adapter.level == 127 and not adapter.scrolls)
                adapter.expect(*full_page(adapter, 0))

    def test_a_key_is_not_taken_for_the_answer_to_the_query_for_the_model(self):
        with fake_adapter("matrix-orbital", baud=FAST) as adapter:
            adapter.model = b""
            with Daemon(*adapter.options(), "panel.repair_interval=1") as daemon:
                client = open_screen(daemon.client(), 4)
                client.do("client_add_key Up")
                write(client, "ready")
                adapter.expect("ready")
                adapter.key_at_query = "Up"
                client.expect_event("key Up")
                self.assertEqual(daemon.status()["counters"]["repairs"], 0)

    def test_self_repair_lengthens_its_interval_on_a_slow_wire_and_says_so(self):
        with running("lcdserializer", "panel.repair_interval=2") as (_, daemon, _):
            until(lambda: "self-repair takes up to 9 s, longer than" in daemon.log(), daemon.log)
            self.assertEqual(daemon.status()["panel"]["repair_interval"], 9)

    def test_self_repair_takes_under_two_percent_of_the_wire(self):
        start_s = time.monotonic()
        with running("lcdserializer", "panel.repair_interval=1", baud=57600) as (adapter, _, _):
            # The start, the repaint after opening, and two regular rounds.
            until(lambda: adapter.received.count(ENTRY_MODE) >= 4)
            rounds = adapter.received.split(ENTRY_MODE)
            share = 2 * (len(rounds[2]) + 2) * 10 / adapter.baud / (time.monotonic() - start_s)
            self.assertLess(share, 0.02)
            self.assertEqual(adapter.received.count(b"\xfe\x38"), 1)

    def test_an_update_takes_the_fewest_bytes(self):
        def check(wiring):
            with running(wiring, "panel.repair_interval=0") as (adapter, _, client):
                write(client, "", "  0-0--0---0-----0", "", "end")
                adapter.expect("", "  0-0--0---0-----0", "", "end")
                start = len(adapter.received)
                client.do("widget_set s r1 1 2 {  1-1--1---1-----1}")
                adapter.expect("", "  1-1--1---1-----1")
                self.assertIn({
                    "lcdserializer": b"\xfe\xc21-1\xfe\xc71\xfe\xcb1\xfe\xd11",
                    "matrix-orbital": b"\xfe\x47\x03\x021-1--1---1\xfe\x47\x12\x021",
                }[wiring], adapter.received[start:])
        side_by_side(check, ["lcdserializer", "matrix-orbital"])

    def test_frames_are_skipped_and_not_queued(self):
        with running("lcdserializer") as (adapter, daemon, client):
            for turn in range(26):
                write(client, *full_page(adapter, turn))
                time.sleep(0.02)  # sets the pace: four pages come while one is sent
            adapter.expect(*full_page(adapter, 25))
            self.assertGreater(daemon.status()["counters"]["skipped"], 0)

    def test_keys_arrive_in_the_middle_of_an_update_at_2400_baud(self):
        def check(wiring):
            with running(wiring, baud=2400, size="20x4") as (adapter, _, client):
                client.do("client_add_key Up")
                write(client, "ready")
                adapter.expect("ready")
                if wiring == "ezio":
                    adapter.model = 100
                page = ["ąćęłńśźż".ljust(20, "x"), *full_page(adapter, 0)[1:]]
                start = len(adapter.received)
                write(client, *page)
                until(lambda: len(adapter.received) > start + 8)
                adapter.press("Up")
                client.expect_event("key Up")
                self.assertNotEqual(adapter.picture()[3], page[3])
        side_by_side(check, ["ezio", "matrix-orbital"])

    def test_a_port_is_reopened_when_it_returns(self):
        with running("lcdserializer", "panel.repair_interval=1", baud=FAST) as (
                adapter, daemon, client):
            write(client, "before")
            adapter.expect("before")
            adapter.unplug()
            until(lambda: "does not exist; plug the adapter in" in daemon.log(), daemon.log)
            write(client, "after")
            adapter.plug()
            adapter.expect("after")

    def test_a_second_daemon_is_kept_off_the_port_until_the_first_ends(self):
        with running("lcdserializer", baud=FAST) as (adapter, first, client):
            write(client, "first")
            adapter.expect("first")
            with Daemon(*adapter.options()) as second:
                write(open_screen(second.client(), 1), "second")
                until(lambda: "is in use by another program" in second.log(), second.log)
                self.assertEqual(adapter.picture()[0], "first")
                first.stop()
                adapter.expect("second")

    def test_a_file_is_not_a_port(self):
        with tempfile.NamedTemporaryFile() as file, Daemon(
                "panel.bus=serial", "panel.wiring=ezio", f"panel.device={file.name}") as daemon:
            until(lambda: "is not a serial port" in daemon.log(), daemon.log)
            self.assertEqual(os.path.getsize(file.name), 0)

    def test_the_adafruit_gets_its_settings_and_is_not_worn_out(self):
        def check(wiring):
            with fake_adapter("adafruit-usb", size="16x2", baud=FAST) as adapter:
                adapter.wiring = wiring  # as under an LCDd.conf, it may be taken for the original
                until(lambda: time.monotonic() > adapter.ready_s or wiring == "adafruit-usb")
                with Daemon(*adapter.options(), "panel.brightness=60", "panel.contrast=80",
                            "panel.color=orange", "panel.repair_interval=1") as daemon:
                    wear(adapter, open_screen(daemon.client(), 2), wiring == "adafruit-usb")
                self.assertEqual(adapter.violations, [])

        def wear(adapter, client, colored):
            write(client, "settled")
            adapter.expect("settled")
            self.assertEqual((adapter.level, adapter.contrast), (153, 204))
            self.assertEqual(adapter.color[::2], (255, 0) if colored else (255, 255))
            saves, rounds = adapter.eeprom_writes, adapter.received.count(b"\xfe\x43")
            while adapter.received.count(b"\xfe\x43") == rounds:
                for state in ("off", "on"):
                    client.do(f"screen_set s -backlight {state}")
                    until(lambda: adapter.lit == (state == "on"))
            self.assertEqual(adapter.eeprom_writes, saves)
            # Changes that do not last may use only the first half of the 32.
            for turn in range(40):
                client.do(f"light -brightness {turn + 1}")
                write(client, f"turn {turn}")
                adapter.expect(f"turn {turn}")
            self.assertIn(adapter.eeprom_writes - saves, range(1, 17))
        side_by_side(check, ["adafruit-usb", "matrix-orbital"])


class Detection(unittest.TestCase):
    def test_ports_are_listed_and_a_known_adapter_is_proposed(self):
        with FakeBoard("i2c", unplugged=True) as board:
            for path, text in {
                "ttyS0/dev": "4:64", "ttyS0/console": "Y", "ttyS1/dev": "4:65", "ttyS1/type": "4",
                "ttyS2/dev": "4:66", "ttyS2/type": "0",
                "ttyUSB0/dev": "188:0", "ttyUSB0/device/x": "", "idVendor": "1a86",
                "idProduct": "7523", "product": "USB Serial\x1b[2J",
                "ttyACM0/dev": "166:0", "ttyACM0/device/x": "", "ttyACM0/idVendor": "239a",
                "ttyACM0/idProduct": "0001",
            }.items():
                board.put_file(f"/sys/class/tty/{path}", f"{text}\n".encode())
            output = subprocess.run([LCDMUXD, "--detect"], env={**os.environ, **board.env()},
                                    capture_output=True, text=True, check=True).stdout
        self.assertIn("; Serial ports\n"
                      ";   /dev/ttyACM0: USB 239a:0001, Adafruit's USB + serial backpack\n"
                      ";   /dev/ttyUSB0: USB 1a86:7523, USB Serial\n"
                      ";   /dev/ttyS0: the system's console\n"
                      ";   /dev/ttyS1: in a firewall appliance, the front panel (ezio)\n", output)
        self.assertNotIn("ttyS2", output)
        self.assertIn("bus = serial\ndevice = /dev/ttyACM0\n", output)
        self.assertIn("\nwiring = adafruit-usb ", output)


class Emulators(unittest.TestCase):
    def test_harmful_commands_and_wrong_timing_are_flagged(self):
        for wiring, data, violation in [
            ("ezio", b"\xfe\x80", "while the adapter was busy"),
            ("ezio", b"\xfe\x37", "stops the EZIO"),
            ("lcdserializer", b"\xfe\x28", "Function Set 28"),
            ("lcdserializer", b"\xfe\x01x", "while the adapter was busy"),
            ("vdr-lcd", b"x" * 81, "queued faster"),
            ("picanlcd", b"\x00", "control code 00"),
            ("matrix-orbital", b"\xfe\x39", "command 39"),
            ("matrix-orbital", b"\x0c", "control code 0C"),
            ("matrix-orbital-old", b"\xfe\x99", "command 99"),
            ("adafruit-usb", b"x", "while the adapter was busy"),
        ]:
            with self.subTest(wiring=wiring, data=data), fake_adapter(wiring) as adapter:
                now = adapter.ready_s - adapter.power_up_s
                adapter.feed(data, now, now)
                self.assertIn(violation, "; ".join(adapter.violations))


@overlapping
class LcddConf(unittest.TestCase):
    def test_lcdmuxd_drives_the_adapters_from_an_lcdd_conf(self):
        def check(wiring):
            with fake_adapter(wiring) as adapter, \
                    Daemon(config=f"[server]\nUser=\n{adapter.lcdd_conf()}") as daemon:
                exercise(adapter, open_screen(daemon.client(), adapter.rows))
                self.assertEqual(adapter.violations, [])
        side_by_side(check, ["los-panel", "matrix-orbital-old"])

    @peers.needs_peers
    def test_the_emulators_work_under_lcdd(self):
        def check(wiring):
            port, drivers = free_port(), next(peers.PEERS.glob("usr/lib/*/lcdproc"))
            with fake_adapter(wiring) as adapter:
                conf = Path(adapter.folder, "LCDd.conf")
                conf.write_text(f"[server]\nDriverPath={drivers}/\nBind=127.0.0.1\nPort={port}\n"
                                f"ServerScreen=no\nReportToSyslog=no\n{adapter.lcdd_conf()}")
                with peers.running(peers.LCDD, "-f", "-c", conf, stdout=subprocess.DEVNULL,
                                   stderr=subprocess.DEVNULL), \
                        until(lambda: connect(port)) as client:
                    exercise(adapter, open_screen(client, adapter.rows))
                # LCDd leaves the pacing to the kernel, which a pseudo-terminal does not do.
                self.assertLessEqual(set(adapter.violations), {
                    "bytes are queued faster than the wire runs",
                    "a byte came while the adapter was busy"})

        def connect(port):
            with contextlib.suppress(OSError):
                return Client(("127.0.0.1", port))
            return None
        # LCDd 0.5.9 sends picanlcd and vdr-wakeup the wrong data prefix.
        side_by_side(check, ["ezio", "lcdserializer", "los-panel", "pertelian", "vdr-lcd",
                             "matrix-orbital-old"])
