"""Simulated hardware for any program: see tests/fake/board.h.

    with FakeBoard("i2c", size="16x2") as board, Daemon(*board.options(), env=board.env()):
        board.expect("Hello")
        board.inject_fault("lost nibble")
        board["error"] = errno.ETIMEDOUT      # any field of struct knobs, by name
"""

import ctypes
import os
import shutil
import tempfile
from pathlib import Path

from harness import BUILD, FakePanel

LIBRARY = BUILD / "tests/fake/fake_devices.so"

# In the order of the C enumerations.
BUSES = ["i2c", "gpio", "parport", "lcd2usb"]
EXPANDERS = ["pcf8574", "pca9554", "mcp23008", "mcp23017"]
CONTROLLERS = ["hd44780", "ks0073", "ws0010", "aip31068", "st7032", "us2066"]
FAULTS = ["lost nibble", "reset", "shift", "ddram", "cgram", "one line"]

DEVICES = {"i2c": "/dev/i2c-1", "gpio": "/dev/gpiochip0", "parport": "/dev/parport0"}
USUAL_PINS = {
    "i2c": "rs=0 rw=1 e=2 backlight=3 d4=4 d5=5 d6=6 d7=7",
    "gpio": "rs=7 rw=11 e=8 backlight=17 d4=25 d5=24 d6=23 d7=18",
    "parport": "rs=16 rw=14 e=1 backlight=!17 d0=2 d1=3 d2=4 d3=5 d4=6 d5=7 d6=8 d7=9",
}
PLATE_PINS = "rs=15 rw=14 e=13 backlight=!6 backlight2=!7 backlight3=!8 d4=12 d5=11 d6=10 d7=9"


class Module(ctypes.Structure):
    _fields_ = [("controller", ctypes.c_int), ("columns", ctypes.c_int), ("rows", ctypes.c_int),
                ("two_chips", ctypes.c_bool), ("linear", ctypes.c_bool),
                ("oscillator_khz", ctypes.c_uint)]


class Report(ctypes.Structure):
    """`changed_ns` is on time.monotonic_ns(), and ahead of it while a transfer lasts."""
    _fields_ = [*((name, ctypes.c_uint64)
                  for name in ("writes", "reads", "changed_ns", "blankings", "lit")),
                ("violations", ctypes.c_uint64 * 8), ("cells", ctypes.c_uint8 * 9 * 40 * 4)]


class FakeBoard(FakePanel):
    """A panel on `bus`. Further keywords set knobs; board[NAME] reads or sets one later."""

    def __init__(self, bus="i2c", pins=None, size="20x4", expander="pcf8574", controller="hd44780",
                 linear=False, oscillator_khz=0, clock_hz=100_000, clock_declared=True, **knobs):
        self.bus, self.size, self.expander, self.controller = bus, size, expander, controller
        self.pins = pins or (PLATE_PINS if expander == "mcp23017" else USUAL_PINS[bus])
        self.columns, self.rows = map(int, size.split("x"))
        self.folder = Path(tempfile.mkdtemp(prefix="lcdmux-fake-")).resolve()
        self.replayed_ns = self.stamp_ns = 0
        self.lib = ctypes.CDLL(str(LIBRARY))
        self.lib.board_new.restype = ctypes.c_void_p
        self.lib.remote_knob.restype = ctypes.POINTER(ctypes.c_int64)
        self.lib.remote_violation_name.restype = ctypes.c_char_p
        module = Module(CONTROLLERS.index(controller), self.columns, self.rows, "e2=" in self.pins,
                        linear, oscillator_khz)
        self.board = ctypes.c_void_p(self.lib.board_new(
            bytes(self.folder), BUSES.index(bus), self.pins.encode(), ctypes.byref(module)))
        self.lib.board_set_clock(self.board, clock_hz, clock_declared)
        for name, value in {"expander": EXPANDERS.index(expander), **knobs}.items():
            self[name] = value
        self.power_cycle()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self["stalled"] = False
        shutil.rmtree(self.folder)

    def __getitem__(self, knob):
        return self.lib.remote_knob(self.board, knob.encode())[0]

    def __setitem__(self, knob, value):
        self.lib.remote_knob(self.board, knob.encode())[0] = value

    def env(self):
        """What to add to a program's environment so that its devices lead here."""
        asan = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        return {"FAKE_BOARD": str(self.folder), "LD_PRELOAD": str(LIBRARY), "ASAN_OPTIONS": asan}

    def options(self):
        """lcdmuxd's -o settings for this hardware."""
        settings = {"bus": self.bus, "device": DEVICES[self.bus], "size": self.size,
                    "controller": self.controller, "pins": self.pins}
        if self["own_port"]:
            settings.update(pins="", address=hex(self["address"]))
        elif self.bus == "i2c":
            settings.update(expander=self.expander, address=hex(self["address"]))
        return [f"panel.{key}={value}" for key, value in settings.items()]

    def put_file(self, path, content=b""):
        self.lib.board_put_file(self.board, path.encode(), content, ctypes.c_size_t(len(content)))

    def remove_file(self, path):
        (self.folder / path.lstrip("/")).unlink()

    def inject_fault(self, fault):
        self.lib.remote_inject_fault(self.board, FAULTS.index(fault))

    def power_cycle(self):
        self.lib.board_power_cycle(self.board)

    def unplug(self):
        self.lib.board_unplug(self.board)
        self.power_cycle()

    def plug(self):
        self["unplugged"] = False

    def force_line(self, line, level):
        """Holds a GPIO line at 0 or 1, as a button does; None lets go of it."""
        self.lib.board_force_line(self.board, line, -1 if level is None else level)

    def _replay_time(self, stamp_ns, least_ns):
        """Keeps each gap of the trace, but no less than the least that the step can take."""
        self.replayed_ns += max(stamp_ns - self.stamp_ns, least_ns)
        self.stamp_ns = stamp_ns
        return ctypes.c_uint64(self.replayed_ns)

    def replay_pins(self, stamp_ns, levels, driven):
        """Plays a traced change of GPIO lines or DB25 pins into the panel."""
        self.lib.remote_replay_pins(self.board, self._replay_time(stamp_ns, 1000),
                                    ctypes.c_uint64(levels), ctypes.c_uint64(driven))

    def replay_message(self, stamp_ns, data):
        """Plays a traced I2C write into the expander."""
        for i, byte in enumerate(data):
            now = self._replay_time(stamp_ns, 9 * 10**9 // self["clock_hz"])
            self.lib.remote_replay_byte(self.board, now, byte, i == 0)

    def report(self):
        report = Report()
        self.lib.remote_report(self.board, ctypes.byref(report))
        return report

    def violations(self):
        return {self.lib.remote_violation_name(kind).decode(): count
                for kind, count in enumerate(self.report().violations) if count}

    def glass(self):
        """Rows of cells, each a ROM code or the eight dot rows of a CGRAM glyph."""
        return [[cell[0] if cell[0] >= 16 else tuple(cell[1:]) for cell in row[:self.columns]]
                for row in self.report().cells[:self.rows]]
