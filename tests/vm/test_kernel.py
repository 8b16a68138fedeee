"""The daemon on a real kernel's devices, in QEMU: `make check-vm`.

One guest runs every case. The kernel traces its GPIO and I2C activity and QEMU its parallel port;
those traces are then played into the emulator, whose glass must show the page. Emulation stretches
time, so this proves the system calls and the order of the edges, not the waits between them.

The simulated LCD2USB runs inside the guest as a USB gadget, and its state is sent back. lcd4linux,
which was written for the real adapter, draws on it too, and so checks the simulation.
"""

import base64
import os
import re
import shlex
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

import fake_lcd2usb
import traces
from fake_lcd2usb import FakeLcd2usb
from harness import BUILD, LCDMUXD
from fake_board import USUAL_PINS, FakeBoard

KERNEL = Path(os.environ.get("LCDMUX_KERNEL", BUILD / "vm/kernel"))
WORK = BUILD / "vm/buses"
I2CDETECT = "/usr/sbin/i2cdetect"  # busybox's own is static

ROWS = ["The first row", "goes through", "a real kernel"]
PAGE = ["hello", "client_add_key Enter", "screen_add s",
        *(f"widget_add s r{y} string" for y in range(3)), "widget_add s bar hbar",
        "widget_set s bar 1 4 23", *(f"widget_set s r{y} 1 {y + 1} {{{row}}}"
                                     for y, row in enumerate(ROWS))]
CONFIG = "[server]\nlisten = 127.0.0.1:13666\nheartbeat = off\n[panel]\nrepair_interval = 0\n"

GPIO_WIDE = USUAL_PINS["gpio"] + " d0=2 d1=3 d2=4 d3=5"
PARPORT_NARROW = "rs=6 e=8 backlight=!7 d4=2 d5=3 d6=4 d7=5"

# name: the fake board that replays it, and the daemon's further settings
DRAWN = {
    "gpio": (dict(bus="gpio"), ["panel.device="]),
    "gpio-8-bit": (dict(bus="gpio", pins=GPIO_WIDE), []),
    "gpio-read-back": (dict(bus="gpio"), ["panel.read_back=yes"]),
    "smbus-stub": (dict(bus="i2c"), ["panel.device=/dev/i2c-0"]),
    "smbus-piix4": (dict(bus="i2c"), ["panel.device=/dev/i2c-1"]),
    "i2c": (dict(bus="i2c"), ["panel.device=/dev/i2c-2"]),
    "i2c-mcp23017": (dict(bus="i2c", expander="mcp23017"), ["panel.device=/dev/i2c-2"]),
    "parport": (dict(bus="parport"), ["panel.device=0x378"]),
    "parport-4-bit": (dict(bus="parport", pins=PARPORT_NARROW), ["panel.device=0x378"]),
}
# name: the text that the log must hold, and the settings
REFUSED = {
    "no-answer": ("no answer at address 0x20", ["panel.bus=i2c", "panel.address=0x20"]),
    "line-held": ('line 7 of /dev/gpiochip0 is held by "sysfs"',
                  ["panel.bus=gpio", "panel.wiring=raspberrypi"]),
    "lp": ("held by the printer driver",
           ["panel.bus=parport", "panel.wiring=winamp", "panel.device=0x378"]),
}
# size: the daemon's further settings. As nobody, it gets the adapter from the device broker.
LCD2USB = {"20x4": ["server.user=nobody"], "40x4": []}

sections, parport_runs = {}, {}


def write_cases():
    lines = []
    for name, (hardware, settings) in DRAWN.items():
        with FakeBoard(**hardware) as board:
            lines.append(shlex.join(["draw", name, *board.options(), *settings]))
    with FakeBoard() as board:
        lines.append(shlex.join(["run_script", "script", *board.options(), "panel.device=0"]))
    lines += ["press button 26 keys.buttons=26=Enter", "load lp",
              "echo $(($(cat /sys/class/gpio/gpiochip*/base) + 7)) >/sys/class/gpio/export"]
    lines += [shlex.join(["refuse", name, words, *settings])
              for name, (words, settings) in REFUSED.items()]
    for size, settings in LCD2USB.items():
        lines += [f"lcd4linux_draws {size}", shlex.join(["lcdmuxd_draws", size, *settings])]
    return "\n".join(lines) + "\n"


def lcd4linux_config(size):
    def section(name, **keys):
        return name + " {\n" + "".join(f"{key} {value!r}\n" for key, value in keys.items()) + "}\n"

    return "".join([
        section("Display usb", Driver="LCD2USB", Size=size, Contrast=200, Brightness=100, Icons=0),
        *(section(f"Widget w{y}", Class="Text", expression=row, width=20)
          for y, row in enumerate(ROWS)),
        section("Widget w3", Class="Bar", expression=23, max=100, length=20, direction="E"),
        section("Layout rows", **{f"Row{y + 1}.Col1": f"w{y}" for y in range(4)}),
        "Display 'usb'\nLayout 'rows'\n"])


def write_boards(folder):
    folder.mkdir()
    (folder / "descriptors").write_bytes(fake_lcd2usb.GADGETFS_DESCRIPTORS)
    for size in LCD2USB:
        with FakeLcd2usb(size) as board:
            shutil.copy(board.folder / "state", folder / size)
        (folder / f"{size}.conf").write_text(lcd4linux_config(size))
        (folder / f"{size}.conf").chmod(0o600)  # lcd4linux refuses a file that others can read


def libraries_of(*programs):
    """Their paths in the guest, and here."""
    unpacked = KERNEL / "lcd4linux"
    folders = ":".join(map(str, unpacked.glob("**/lib/*-linux-*")))
    listing = subprocess.check_output(["ldd", *programs], text=True,
                                      env={**os.environ, "LD_LIBRARY_PATH": folders})
    return {path.removeprefix(str(unpacked))[1:]: path
            for path in re.findall(r"(/\S+) \(0x", listing)}


def pack_initramfs():
    root = WORK / "root"
    programs = [LCDMUXD, BUILD / "tests/vm/lcd2usb_gadget", KERNEL / "lcd4linux/usr/sbin/lcd4linux",
                BUILD / "lcdmux-run", BUILD / "lcdmux-run.so", BUILD / "tests/run/thermometer"]
    libusb = next(Path("/usr/lib").glob("x86_64-*/libusb-1.0.so.0"))  # loaded, not linked
    copies = {"init": Path(__file__).with_name("buses-init.sh"), str(libusb)[1:]: libusb,
              "bin/busybox": shutil.which("busybox"), I2CDETECT[1:]: I2CDETECT,
              **libraries_of(*programs, libusb, I2CDETECT),
              **{f"bin/{program.name}": program for program in programs}}
    for name, source in copies.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(source, root / name)
    shutil.copytree(KERNEL / "modules", root / "modules")
    write_boards(root / "boards")
    (root / "etc").mkdir()
    (root / "etc/passwd").write_text("nobody:x:65534:65534::/:\n")
    (root / "cases").write_text(write_cases())
    (root / "page").write_text("\n".join(PAGE) + "\n")
    (root / "lcdmuxd.conf").write_text(CONFIG)
    subprocess.run("find . | cpio -o -H newc --quiet >../initramfs", shell=True, cwd=root,
                   check=True)


def boot():
    subprocess.run(
        ["qemu-system-x86_64", "-accel", "tcg", "-m", "512", "-nic", "none", "-display", "none",
         "-monitor", "none", "-no-reboot", "-kernel", KERNEL / "vmlinuz", "-initrd", "initramfs",
         "-append", "console=ttyS0 quiet panic=-1",
         "-serial", "file:console.log", "-serial", "file:results.log",
         "-parallel", "null", "-parallel", "null", "-device", "i2c-ddc,address=0x27",
         "-trace", "parallel_ioport_write", "-msg", "timestamp=on", "-D", "qemu.log"],
        cwd=WORK, check=True, timeout=900)


def setUpModule():
    tools = ("qemu-system-x86_64", "busybox", "cpio", I2CDETECT)
    if missing := [x for x in tools if not shutil.which(x)]:
        sys.exit(f"{', '.join(missing)}: not found; "
                 "install qemu-system-x86 busybox-static cpio i2c-tools")
    shutil.rmtree(WORK, ignore_errors=True)
    pack_initramfs()
    boot()
    sections.update(traces.read_sections(WORK / "results.log"))
    parport_runs.update(zip(DRAWN, traces.parport_runs((WORK / "qemu.log").read_text())))
    assert "guest end" in sections, f"the guest did not finish; see {WORK}/console.log"


def replay(name, board):
    trace, writes = sections[f"{name} trace"], parport_runs.get(name, [])
    if board.bus == "i2c":
        if board.expander == "pcf8574":  # no chip was there to read as all high
            board.replay_message(0, b"\xfb\x00")
        for message in [*traces.smbus_messages(trace, 0x27),
                        *traces.i2c_messages(writes, 0x27)]:
            board.replay_message(*message)
    else:
        for change in (traces.parport_changes(writes) if board.bus == "parport"
                       else traces.gpio_changes(trace, int(sections["gpio base"]))):
            board.replay_pins(*change)


class RealKernel(unittest.TestCase):
    def draws(self, *names):
        for name in names:
            with self.subTest(name), FakeBoard(**DRAWN[name][0]) as board:
                replay(name, board)
                self.assertEqual(board.picture(), [*ROWS, "████▒"], sections[f"{name} log"])
                self.assertEqual(board.glass()[3][4][3], 0b11100)
                self.assertTrue(board.report().lit)
                self.assertEqual(board.violations(), {})

    def test_gpio_sim(self):
        self.draws("gpio", "gpio-8-bit", "gpio-read-back")

    def test_smbus_only_adapters(self):
        self.draws("smbus-stub", "smbus-piix4")

    def test_full_i2c_adapter(self):
        self.draws("i2c", "i2c-mcp23017")

    def test_ppdev(self):
        self.draws("parport", "parport-4-bit")

    def lcd2usb_shows_the_page(self, name, size, log, levels):
        with self.subTest(name), FakeLcd2usb(size) as board:
            with open(board.folder / "state", "r+b") as state:
                state.write(base64.b64decode(sections[f"{name} board"]))
            self.assertEqual(board.picture(), [*ROWS, "████▒"], log)
            self.assertEqual(board.glass()[3][4][3], 0b11100)
            self.assertEqual((board["usb_contrast"], board["usb_brightness"]), levels)
            self.assertEqual((board.violations(), board["harmful"]), ({}, 0))

    def test_lcd4linux_agrees_with_the_simulated_lcd2usb(self):
        for size in LCD2USB:
            log = sections[f"lcd4linux-{size} log"]
            self.lcd2usb_shows_the_page(f"lcd4linux-{size}", size, log, (200, 100))
            self.assertIn("another program is using the LCD2USB", log)

    def test_lcd2usb(self):
        for size in LCD2USB:
            log = sections[f"lcd2usb-{size} log"]
            for name in (f"lcd2usb-{size}", f"lcd2usb-{size}-replugged"):
                self.lcd2usb_shows_the_page(name, size, log, (204, 255))
            self.assertIn("key Enter\n", log)
            self.assertIn("LCD2USB on USB port 1-1\n", sections[f"lcd2usb-{size} detect"])

    def test_lcdmux_run_shares_a_bus_with_a_second_chip(self):
        with FakeBoard() as board:
            replay("script", board)
            self.assertEqual(board.picture(), ["Sensor: 21", "", "", ""], sections["script output"])
        on_the_wire = re.findall(r"thermometer-.* smbus_\w+: .* a=(\w+)", sections["script trace"])
        self.assertEqual(set(on_the_wire), {"048"})
        self.assertEqual(re.findall(r" (\w\w)\b", sections["script scan"]), ["26", "27", "48"])
        self.assertRegex(sections["script static"], "(?s)0x15.*statically linked")

    def test_button(self):
        self.assertIn("key Enter\n", sections["button replies"])

    def test_errors_name_their_cause(self):
        for name, (words, _) in REFUSED.items():
            self.assertIn(words, sections[f"{name} log"])

    def test_detect(self):
        for text in ("/dev/i2c-0, SMBus stub driver, SMBus only\n;     0x27 answers",
                     "/dev/gpiochip0, pinctrl-rp1, 28 lines", ", I/O address 0x378",
                     "Parallel port adapter\n;     every address answers"):
            self.assertIn(text, sections["detect output"])
