"""Emulated serial adapters behind a pseudo-terminal, for any program.

    with fake_adapter("ezio") as adapter, Daemon(*adapter.options()):
        adapter.expect("Hello")
        adapter.press("Up")
        assert not adapter.violations

A pseudo-terminal has no baud rate, so the wire is simulated. A byte was written at some moment
between the last look that found nothing and the read. Timing is flagged only if it is wrong for
every such moment, so a busy machine cannot cause a false violation.
"""

import os
import select
import shutil
import tempfile
import termios
import threading
import time
import tty
from pathlib import Path

from harness import FakePanel

BUFFER_BYTES = 80
SHORT_S, LONG_S = 43e-6, 1.53e-3  # the controller's execution times


class Adapter(FakePanel):
    """What all adapters share. A subclass's decode() is a generator that is sent each byte."""

    baud, size, banner, power_up_s = 9600, "20x4", b"", 0
    has_light = False
    keys = {}  # name: the bytes that a press sends

    def __init__(self, wiring, size=None, baud=None):
        self.wiring, self.size, self.baud = wiring, size or self.size, baud or self.baud
        self.columns, self.rows = map(int, self.size.split("x"))
        self.folder = Path(tempfile.mkdtemp(prefix="lcdmux-serial-"))
        self.device = self.folder / "tty"
        self.violations, self.received, self.eeprom_writes = [], bytearray(), 0
        self.lock = threading.RLock()
        self.thread = None
        self.plug()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()
        shutil.rmtree(self.folder)

    def power_up(self):
        with self.lock:
            self.ddram, self.cgram = bytearray(b" " * 160), bytearray(range(64))
            self.lit, self.visible = True, True
            self.earliest_s = self.latest_s = 0  # when the last byte can have arrived
            self.ready_s = time.monotonic() + self.power_up_s
            self.decoder = self.decode()  # whose first lines reset what the subclass adds
            next(self.decoder)

    def plug(self):
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.power_up()
        self.plugged = True
        self.thread = threading.Thread(target=self.listen)
        self.thread.start()
        self.device.symlink_to(os.ttyname(self.slave))

    def unplug(self):
        if self.plugged:
            self.device.unlink()
            self.plugged = False
            self.thread.join()
            os.close(self.master)
            os.close(self.slave)

    def options(self):
        return ["panel.bus=serial", f"panel.wiring={self.wiring}", f"panel.device={self.device}",
                f"panel.size={self.size}", f"panel.keypad={'yes' if self.keys else 'no'}",
                *[f"panel.baud={self.baud}"] * (self.baud != type(self).baud)]

    def env(self):
        return {}

    def lcdd_conf(self):
        """The end of [server] in an LCDd.conf, and the driver's section."""
        keys = "Keypad=yes\nKeyMatrix_4_1=Enter\nKeyMatrix_4_2=Up\nKeyMatrix_4_3=Down\n"
        return (f"Driver=hd44780\n[hd44780]\nConnectionType={self.wiring}\nDevice={self.device}\n"
                f"Size={self.size}\nBacklight={'yes' if self.has_light else 'no'}\n"
                + keys * bool(self.keys))

    def flag(self, what):
        if what not in self.violations:
            self.violations.append(what)

    def listen(self):
        empty_s = time.monotonic()
        banner, banner_s = self.banner, empty_s + self.power_up_s / 2
        while self.plugged:
            looked_s = time.monotonic()
            if banner and looked_s > banner_s:
                banner = self.reply(banner)
            if not select.select([self.master], [], [], 0.005)[0]:
                empty_s = looked_s + 0.005
                continue
            data = os.read(self.master, 4096)
            _, output, control, _, _, speed, _ = termios.tcgetattr(self.slave)
            if speed != getattr(termios, f"B{self.baud}") or output & termios.OPOST or \
                    control & (termios.CSTOPB | termios.CRTSCTS):
                self.flag("the port is not raw 8N1 at the adapter's rate")
            self.feed(data, empty_s, time.monotonic())
            # A read can leave bytes behind that the kernel has yet to pass on; a select cannot.
            if not select.select([self.master], [], [], 0)[0]:
                empty_s = max(empty_s, looked_s)

    def feed(self, data, earliest_s, latest_s):
        """Takes bytes that the host wrote between these two moments."""
        byte_s = 10 / self.baud
        with self.lock:
            for byte in data:
                self.earliest_s = max(self.earliest_s, earliest_s) + byte_s
                self.latest_s = max(self.latest_s, latest_s) + byte_s
                if self.earliest_s - latest_s > (BUFFER_BYTES + 0.5) * byte_s:
                    self.flag("bytes are queued faster than the wire runs")
                if self.latest_s < self.ready_s:
                    self.flag("a byte came while the adapter was busy")
                self.received.append(byte)
                self.decoder.send(byte)

    def busy_for(self, seconds):
        self.ready_s = max(self.ready_s, self.earliest_s + seconds)

    def reply(self, data):
        os.write(self.master, data)

    def press(self, key):
        self.reply(self.keys[key])

    def release(self):
        """Only an EZIO tells of it."""

    def glass(self):
        """Rows of cells, each a ROM code or the eight dot rows of a glyph."""
        def cell(x, y):
            code = self.ddram[self.address_of(x, y)] if self.visible else 0x20
            return code if code >= 16 else tuple(row & 31 for row in self.cgram[code % 8 * 8:][:8])

        with self.lock:
            return [[cell(x, y) for x in range(self.columns)] for y in range(self.rows)]

    def address_of(self, x, y):
        return y % 2 * 0x40 + y // 2 * self.columns + x


class Passing(Adapter):
    """A prefix makes the next byte an HD44780 instruction."""

    prefix, escape, function_set, pause_s = 0xFE, None, 0x28, 0

    def decode(self):
        self.address, self.in_cgram = 0, False
        while True:
            byte = yield
            if byte == self.prefix:
                self.busy_for(self.pause_s)
                instruction = yield
                self.busy_for(self.pause_s)
                self.execute(instruction)
            elif byte == self.escape:
                self.write((yield))
            else:
                yield from self.take_plain(byte)

    def take_plain(self, byte):
        self.write(byte)
        yield from ()

    def write(self, byte):
        self.busy_for(SHORT_S)
        (self.cgram if self.in_cgram else self.ddram)[self.address] = byte
        wraps = {0x3F: 0} if self.in_cgram else {0x27: 0x40, 0x67: 0, 0x7F: 0}
        self.address = wraps.get(self.address, self.address + 1)

    def execute(self, instruction):
        self.busy_for(LONG_S if instruction < 4 else SHORT_S)
        if instruction >= 0x40:
            self.in_cgram = instruction < 0x80
            self.address = instruction & (0x3F if self.in_cgram else 0x7F)
        elif instruction >= 0x20:
            if instruction != self.function_set:
                self.flag(f"Function Set {instruction:02X} is not the adapter's")
        elif 0x08 <= instruction < 0x10:
            self.visible = bool(instruction & 4)
        elif 0 < instruction < 4:
            self.address, self.in_cgram = 0, False
            if instruction == 1:
                self.ddram[:] = b" " * 160


class Serializer(Passing):
    function_set = 0x38


class Sketch(Passing):
    """The common Arduino sketch. It restarts, and is deaf, from the first byte after power-up."""

    deaf_s, hears_from_s = 1.5, None

    def feed(self, data, earliest_s, latest_s):
        self.hears_from_s = self.hears_from_s or earliest_s + self.deaf_s
        if latest_s >= self.hears_from_s:
            super().feed(data, earliest_s, latest_s)

    def take_plain(self, byte):
        if byte == 0xFD:
            self.flag("a backlight command is shown as text")
        yield from super().take_plain(byte)

    def hangs_up(self):
        """Whether closing the port drops DTR, so that the next opening restarts the sketch."""
        return bool(termios.tcgetattr(self.slave)[2] & termios.HUPCL)


class Ezio(Passing):
    """The EZIO-300. With `model = 100`, the keys have that model's codes."""

    baud, size, pause_s, model, held, polls = 2400, "16x2", 0.04, 300, None, 0
    keys = {None: (0x4F, 0xBF), "Up": (0x4D, 0xBE), "Down": (0x47, 0xBD), "Enter": (0x4B, 0xBB),
            "Escape": (0x4E, 0xB7)}

    def execute(self, instruction):
        if instruction == 0x06:
            self.polls += 1
            stray = b"\x02\x05" * (self.polls % 3 == 0 and self.model == 100)
            self.reply(stray + bytes([0xFD, self.keys[self.held][self.model == 300]]))
        elif instruction == 0x37:
            self.flag("FE 37 stops the EZIO")
        else:
            super().execute(instruction)

    def press(self, key):
        self.held = key

    def release(self):
        self.held = None


class LosPanel(Passing):
    has_light = True
    keys = {"Enter": b"\xfe\x31", "Up": b"\xfe\x32", "Down": b"\xfe\x34", "Escape": b"\xfe\x38"}

    def take_plain(self, byte):
        if byte == 0xFD:
            self.lit = (yield) > 0
        else:
            self.write(byte)


class Pertelian(Serializer):
    has_light = True

    def execute(self, instruction):
        if instruction in (2, 3):
            self.lit = instruction == 3
        else:
            super().execute(instruction)


class PicAnLcd(Serializer):
    prefix, escape = 0x11, 0x12

    def take_plain(self, byte):
        if byte < 0x20:
            self.flag(f"control code {byte:02X} without its prefix")
        yield from super().take_plain(byte)


class VdrWakeup(Passing):
    prefix, escape, has_light = 0xC0, 0xC4, True

    def take_plain(self, byte):
        if byte in (0xC8, 0xC9):
            self.lit = byte == 0xC8
        elif 0xC0 < byte < 0xCF:
            self.flag(f"control code {byte:02X} without its prefix")
        elif byte != 0xCF:  # the host's goodbye
            yield from super().take_plain(byte)


class MatrixOrbital(Adapter):
    """An LK204-25, which powers up with wrapping and scrolling on."""

    baud, level, contrast, model = 19200, 255, 128, b"\x09"
    keys = {"Left": b"A", "Right": b"B", "Up": b"C", "Down": b"D", "Enter": b"E", "Escape": b"F"}
    arguments = {0x42: 1, 0x47: 2, 0x4E: 9, 0x50: 1, 0x56: 1, 0x57: 1, 0x91: 1, 0x98: 1, 0x99: 1}
    no_arguments = {0x35, 0x36, 0x37, 0x43, 0x44, 0x46, 0x48, 0x4A, 0x4B, 0x51, 0x52, 0x53, 0x54,
                    0x58}
    scrolls = has_light = True
    key_at_query = None  # is pressed once, just when the answer would come

    def lcdd_conf(self):
        return (f"Driver=MtxOrb\n[MtxOrb]\nDevice={self.device}\nSize={self.size}\nType=lkd\n"
                f"hasAdjustableBacklight={'yes' if 0x99 in self.arguments else 'no'}\n"
                + "".join(f"KeyMap_{code.decode()}={name}\n" for name, code in self.keys.items()))

    def address_of(self, x, y):
        return y * self.columns + x

    def forget_settings(self):
        self.level, self.contrast, self.scrolls = 255, 128, True
        self.wrap_size = (self.columns, self.rows)

    def decode(self):
        self.x = self.y = 0
        self.forget_settings()
        while True:
            byte = yield
            if byte != 0xFE:
                self.print(byte)
                continue
            command, arguments = (yield), []
            while len(arguments) < self.arguments.get(command, 0):
                arguments.append((yield))
            if command in self.arguments or command in self.no_arguments:
                self.execute(command, *arguments)
            else:  # among them all that change the baud rate, start screen or serial number
                self.flag(f"command {command:02X} is harmful or unknown")

    def print(self, code):
        if code in (0x08, 0x0A, 0x0C, 0x0D):
            self.flag(f"control code {code:02X} in text")
        self.ddram[self.address_of(self.x, self.y)] = code
        down, self.x = divmod(self.x + 1, self.wrap_size[0])
        self.y += down
        if self.y == self.wrap_size[1] and self.scrolls:
            self.y -= 1
            for y in range(self.rows):
                start, below = self.address_of(0, y), self.address_of(0, y + 1)
                self.ddram[start:start + self.columns] = \
                    self.ddram[below:below + self.columns] if y < self.y else b" " * self.columns
        self.y %= self.wrap_size[1]

    def execute(self, command, *arguments):
        if command in (0x48, 0x58):
            self.x = self.y = 0
        if command == 0x58:
            self.ddram[:] = b" " * 160
            self.busy_for(LONG_S)
        elif command == 0x47:
            if not (1 <= arguments[0] <= self.columns and 1 <= arguments[1] <= self.rows):
                self.flag(f"there is no cell at {arguments}")
            self.x, self.y = (arguments[0] - 1) % self.columns, (arguments[1] - 1) % self.rows
        elif command == 0x4E:
            self.cgram[arguments[0] * 8:arguments[0] * 8 + 8] = arguments[1:]
        elif command in (0x42, 0x46):
            self.lit = command == 0x42
        elif command in (0x51, 0x52):
            self.scrolls = command == 0x51
        elif command in (0x50, 0x91):
            self.contrast = arguments[0]
        elif command in (0x98, 0x99):
            self.level = arguments[0]
        elif command == 0x37:
            self.reply(self.keys.get(self.key_at_query, self.model))
            self.key_at_query = None
        self.eeprom_writes += command in (0x91, 0x98)


class OldMatrixOrbital(MatrixOrbital):
    arguments = {code: count for code, count in MatrixOrbital.arguments.items() if code != 0x99}


class MatrixOrbitalVfd(MatrixOrbital):
    arguments = {code: count for code, count in OldMatrixOrbital.arguments.items() if code != 0x50}


class Adafruit(MatrixOrbital):
    """It keeps its settings in EEPROM, and is shipped set to 16x2."""

    baud, power_up_s, model, keys = 9600, 1.3, b"", {}
    banner = b"A banner of capitals, LIKE KEYS\r\n"
    arguments = {**MatrixOrbital.arguments, 0xD0: 3, 0xD1: 2}
    color, stored_size = (255, 255, 255), (16, 2)

    def forget_settings(self):
        self.wrap_size = self.stored_size  # a new size takes effect only at power-up

    def execute(self, command, *arguments):
        before = (self.level, self.contrast, self.color, self.stored_size)
        if command == 0xD0:
            self.color = arguments
        elif command == 0xD1:
            self.stored_size = arguments
        else:
            super().execute({0x98: 0x99, 0x91: 0x50}.get(command, command), *arguments)
        self.lit |= command in (0x98, 0x99)
        self.eeprom_writes += command in (0x51, 0x52) or \
            before != (self.level, self.contrast, self.color, self.stored_size)


ADAPTERS = {
    "ezio": Ezio, "lcdserializer": Serializer, "los-panel": LosPanel, "pertelian": Pertelian,
    "arduino": Sketch, "picanlcd": PicAnLcd, "vdr-lcd": Passing, "vdr-wakeup": VdrWakeup,
    "matrix-orbital": MatrixOrbital, "matrix-orbital-old": OldMatrixOrbital,
    "matrix-orbital-vfd": MatrixOrbitalVfd, "adafruit-usb": Adafruit,
}


def fake_adapter(wiring, **settings):
    return ADAPTERS[wiring](wiring, **settings)
