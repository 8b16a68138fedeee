"""Other people's clients, unmodified, against the daemon."""

import contextlib
import re
import shutil
import subprocess
import unittest

from harness import Daemon, until
from peers import LCDEXEC, LCDPROC, needs_peers, needs_perl_module, running
from fake_board import FakeBoard

USUAL_SCREENS = ["CPU", "Memory", "Load", "TimeDate", "About", "BigClock"]

# What each of lcdproc's screens looks like, whatever this machine is doing.
PICTURES = {
    "CPU": r"██ CPU.*\nUsr .*% Nice.*%\nSys .*% Idle.*%\n0%.*100%",
    "Memory": r"██ .*\n.*Totl.*\n.*Free.*\nE.*F +E.*F",
    "Load": r"██ .*LOAD.*\n.*\d\n.*\n.*0",
    "BigClock": r"(?:[^\w\n]*[^\w\s][^\w\n]*(?:\n|$)){4}",
}

LCDEXEC_MENU = """\
[lcdexec]
Shell=/bin/sh
[MainMenu]
Entry=Wrong
Entry=More
[More]
DisplayName="More jobs"
Entry=Wrong
Entry=Right
[Wrong]
DisplayName="Wrong one"
Exec="echo wrong >{done}"
[Right]
DisplayName="Right one"
Exec="echo right >{done}"
"""

PERL_CLIENT = """
use IO::LCDproc;
my $client = IO::LCDproc::Client->new(name => "perl", host => "127.0.0.1", port => $ARGV[0]);
my $screen = IO::LCDproc::Screen->new(name => "s");
my $title = IO::LCDproc::Widget->new(name => "t", type => "title");
my $line = IO::LCDproc::Widget->new(name => "l", align => "right", xPos => 1, yPos => 3);
$client->add($screen);
$screen->add($title, $line);
$client->connect();
$client->initialize();
$title->set(data => "From Perl");
$line->set(data => "to the right");
<STDIN>;
"""


def await_picture(panel, pattern):
    until(lambda: re.fullmatch(pattern, "\n".join(panel.picture())), panel.picture)


@needs_peers
class Lcdproc(unittest.TestCase):
    """The screens are shown side by side, since each takes its time to gather figures."""

    def setUp(self):
        self.stack = contextlib.ExitStack()
        self.addCleanup(self.stack.close)

    def show(self, screen, *options, env=None):
        daemon = self.stack.enter_context(Daemon(*options, env=env))
        config = daemon.folder / "lcdproc.conf"
        config.write_text("".join(f"[{name}]\nActive={name == screen}\n" for name in USUAL_SCREENS))
        self.stack.enter_context(
            running(LCDPROC, "-f", "-c", config, "-s", "127.0.0.1", "-p", daemon.port))
        return daemon

    def test_on_the_virtual_panel(self):
        daemons = {screen: self.show(screen) for screen in PICTURES}
        for screen, daemon in daemons.items():
            await_picture(daemon, PICTURES[screen])

    def test_through_an_i2c_backpack(self):
        boards = {screen: self.stack.enter_context(FakeBoard()) for screen in PICTURES}
        for screen, board in boards.items():
            self.show(screen, *board.options(), env=board.env())
        for screen, board in boards.items():
            await_picture(board, PICTURES[screen])
            self.assertEqual(board.violations(), {})


@needs_peers
class Lcdexec(unittest.TestCase):
    def test_a_menu_is_walked_until_its_command_runs(self):
        with Daemon() as daemon:
            config, done = daemon.folder / "lcdexec.conf", daemon.folder / "done"
            config.write_text(LCDEXEC_MENU.format(done=done))

            def press(keys, then):
                daemon.observer.do(*(f"key_press {key}" for key in keys.split()))
                until(lambda: then in "\n".join(daemon.picture()), daemon.picture)

            with running(LCDEXEC, "-f", "-c", config, "-a", "127.0.0.1", "-p", daemon.port):
                press("Escape", then="lcdexec")
                press("Down Enter", then="More jobs")
                press("Down Enter", then="Right one")
                press("Down", then=">Right one")
                press("Enter", then="Clients:")
                until(lambda: done.exists() and done.read_text(), daemon.picture)
            self.assertEqual(done.read_text(), "right\n")


@needs_perl_module
@unittest.skipUnless(shutil.which("perl"), "perl is not installed")
class Perl(unittest.TestCase):
    def test_io_lcdproc(self):
        with Daemon() as daemon, \
                running("perl", "-e", PERL_CLIENT, daemon.port, stdin=subprocess.PIPE):
            daemon.expect("██ From Perl ███████", "", "        to the right")
