"""Debian's programs and libraries, unmodified, under lcdmux-run."""

import shutil
import unittest

import peers
from harness import Client, Daemon, free_port, until
from programs import run, started
from screens import SCREENS
from scripts import RUN, Script, dots, has_module

PYTHON = "/usr/bin/python3"  # the one that finds Debian's modules
I2C_TOOLS = {name: shutil.which(name, path="/usr/sbin:/usr/bin")
             for name in ("i2cdetect", "i2cget", "i2cset", "i2ctransfer")}
BUS = "99999"  # no machine has it, so that a probe reaches no real chip

LUMA = """from luma.core.interface.serial import pcf8574
from luma.lcd.device import hd44780
lcd = hd44780(pcf8574(port=1, address=0x27), width=16, height=2)"""

LCDD_CONF = """[server]
Driver=hd44780
DriverPath={drivers}/
Port={port}
Heartbeat=off
ServerScreen=no
[hd44780]
ConnectionType=i2c
Device=/dev/i2c-1
Port=0x20
Size=20x4
"""


def needs_module(module, package):
    return unittest.skipUnless(has_module(PYTHON, module), f"{package} is not installed")


def port_writes(rs, *values):
    return [hex(nibble | rs | 8 | enable) for value in values
            for nibble in (value & 0xF0, value << 4 & 0xF0) for enable in (4, 0)]


class Libraries(unittest.TestCase):
    def draws(self, setup, put):
        with Daemon() as daemon, Script(daemon.address, python=PYTHON) as script:
            script.do(setup)
            script.do(f"Lcd('rplcd', put=lambda pins: {put}).page('21.5\\xdfC', '', '', 'last')")
            daemon.expect("21.5°C", "", "", "last")

    @needs_module("smbus", "python3-smbus")
    def test_smbus(self):
        for put in ("write_byte(0x27, pins)", "write_byte_data(0x3F, pins, pins)",
                    "write_i2c_block_data(0x27, pins, [pins] * 32)"):
            with self.subTest(put):
                self.draws("import smbus; bus = smbus.SMBus(1)", f"bus.{put}")

    @needs_module("smbus2", "python3-smbus2")
    def test_smbus2(self):
        for put in ("write_byte(0x27, pins)", "i2c_rdwr(smbus2.i2c_msg.write(0x27, [pins]))"):
            with self.subTest(put):
                self.draws("import smbus2; bus = smbus2.SMBus(1)", f"bus.{put}")

    @needs_module("luma.lcd", "python3-luma.lcd")
    def test_luma_with_a_glyph_that_it_makes(self):
        with Daemon() as daemon, Script(daemon.address, python=PYTHON) as script:
            script.do(LUMA)
            script.do("lcd.text = 'From luma\\n21.5 degrees'")
            daemon.expect("From luma", "21.5 degrees", "", "")
            script.do("from luma.core.render import canvas\n"
                      "with canvas(lcd) as draw: draw.line((0, 0, 4, 0), fill='white')")
            until(lambda: dots(daemon, 0, 0) == (31, 0, 0, 0, 0, 0, 0, 0))

    @needs_module("luma.lcd", "python3-luma.lcd")
    @needs_module("smbus", "python3-smbus")
    def test_two_scripts_and_a_screens_file_take_turns(self):
        with Daemon("server.duration=0.25") as daemon, \
                Script(daemon.address, "--id", "luma", python=PYTHON) as first, \
                Script(daemon.address, "--id", "pasted", python=PYTHON) as second:
            file = daemon.folder / "screens.conf"
            file.write_text("[screen file]\n|From a file|\n")
            first.do(LUMA + "; lcd.text = 'From luma'")
            second.do("import smbus; bus = smbus.SMBus(1)")
            second.do("Lcd('pasted', put=lambda pins: bus.write_byte(0x27, pins)).row(1, 'Pasted')")
            with started(daemon.address, SCREENS, file):
                for text in ("From luma", "Pasted", "From a file") * 2:
                    daemon.expect(text, "", "", "")


@unittest.skipUnless(all(I2C_TOOLS.values()), "i2c-tools is not installed")
class I2cTools(unittest.TestCase):
    def test_i2cdetect_finds_the_panel_and_nothing_else(self):
        with Daemon() as daemon:
            result = run(daemon.address, RUN, I2C_TOOLS["i2cdetect"], "-y", BUS)
        found = [word for line in result.stdout.splitlines()[1:] for word in line.split()[1:]]
        self.assertEqual((set(found), result.stderr), ({"--", "27", "3f"}, ""))

    def test_a_shell_script_with_a_process_for_each_transfer(self):
        setup = port_writes(0, 0x33, 0x32, 0x28, 0x0C, 0x01)
        code = (f"for byte in {' '.join(setup)}; do {{i2cset}} -y {BUS} 0x27 $byte; done; "
                f"{{i2ctransfer}} -y {BUS} w20@0x27 {' '.join(port_writes(1, *b'shell'))}; "
                f"{{i2cget}} -y {BUS} 0x27")
        with Daemon() as daemon:
            result = run(daemon.address, RUN, "sh", "-ec", code.format(**I2C_TOOLS))
            self.assertEqual((result.stdout, result.stderr), ("0xc9\n", ""))
            daemon.expect("shell")


@peers.needs_peers
class Lcdd(unittest.TestCase):
    def test_lcdd_with_its_i2c_driver(self):
        port = free_port()

        def connect():
            try:
                return Client(("127.0.0.1", port))
            except OSError:
                return None

        with Daemon() as daemon:
            config = daemon.folder / "LCDd.conf"
            config.write_text(LCDD_CONF.format(
                port=port, drivers=next(peers.PEERS.glob("usr/lib/*/lcdproc"))))
            libraries = f"LD_LIBRARY_PATH={peers.environment().get('LD_LIBRARY_PATH', '')}"
            with started(daemon.address, RUN, "-w", "lcdproc", "env", libraries, peers.LCDD, "-f",
                         "-c", config), until(connect) as client:
                client.do("screen_add s", "widget_add s t string", "widget_add s b hbar",
                          "widget_set s t 1 1 {From LCDd}", "widget_set s b 1 4 13")
                until(lambda: daemon.picture()[0] == "From LCDd", daemon.picture)
                until(lambda: dots(daemon, 2, 3)[3] == 0b11100)
