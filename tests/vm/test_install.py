"""./quickstart install, from a clone of HEAD, as a user with sudo in a minimal Debian container.

The container runs systemd and has no network: apt finds what it needs in its cache. Its devices are
the fake ones of a Raspberry Pi whose I2C is off. Needs root, mmdebstrap and systemd-nspawn.
"""

import hashlib
import re
import shlex
import shutil
import subprocess
import unittest
from pathlib import Path

from dialogue import Dialogue
from fake_board import LIBRARY, FakeBoard
from harness import BUILD, SOURCE, until

WORK = BUILD / "vm/install"
ROOT = WORK / "root"
BUILD_TIMEOUT_S = 1200


def make_base():
    """A root without a compiler, kept until the build's dependencies change."""
    base = WORK / f"base-{hashlib.sha256((SOURCE / 'debian/control').read_bytes()).hexdigest()[:8]}"
    download = ("APT_CONFIG=$MMDEBSTRAP_APT_CONFIG apt-get build-dep -qq --download-only -Pnocheck "
                f"{shlex.quote(str(SOURCE))}/ >/dev/null")
    if not base.exists():
        WORK.mkdir(parents=True, exist_ok=True)
        subprocess.run([SOURCE / "tests/debian-root.sh", base, "--variant=apt",
                        "--include=ca-certificates,dbus,git,sudo,systemd,systemd-sysv",
                        "--skip=cleanup/apt/lists", "--skip=cleanup/apt/cache",
                        f"--customize-hook={download}"], check=True)
    return base


def put(path, text, mode=0o644):
    file = ROOT / path
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)
    file.chmod(mode)


def add_fake_devices(board):
    """Leads lcdmuxd to the board, both under sudo and as the service."""
    shutil.copy(LIBRARY, ROOT / "opt")
    put("etc/fake-board", f"FAKE_BOARD={board.folder}\nLD_PRELOAD=/opt/{LIBRARY.name}\n")
    put("etc/sudoers.d/pi", "pi ALL=(ALL) NOPASSWD: ALL\n"
        "Defaults!/usr/sbin/lcdmuxd,/usr/local/sbin/lcdmuxd env_file=/etc/fake-board\n", 0o440)
    put("etc/systemd/system/lcdmuxd.service.d/fake-board.conf",
        f"[Service]\nEnvironmentFile=/etc/fake-board\nBindPaths={board.folder}\n")
    put("usr/bin/raspi-config", f"#!/bin/sh\ninstall -m 666 /dev/null {board.folder}/dev/i2c-1\n",
        0o755)
    board.remove_file("/dev/i2c-1")
    subprocess.run(["chmod", "-R", "a+rwX", board.folder], check=True)


class Install(unittest.TestCase):
    def setUp(self):
        base = make_base()
        shutil.rmtree(ROOT, ignore_errors=True)
        subprocess.run(["cp", "-a", base, ROOT], check=True)
        subprocess.run(["git", "clone", "-q", "--bare", "--no-hardlinks", SOURCE,
                        ROOT / "srv/lcdmux.git"], check=True)
        put("etc/hostname", "raspberrypi\n")
        put("etc/hosts", "127.0.0.1 localhost raspberrypi\n")
        self.board = FakeBoard(size="16x2")
        self.addCleanup(self.board.__exit__)
        add_fake_devices(self.board)
        self.boot()
        self.run_as("root", "useradd -m pi && chown -R pi /srv/lcdmux.git")
        self.run_as("pi", "git clone -q file:///srv/lcdmux.git")

    def boot(self):
        with (WORK / "console.log").open("wb") as log:
            self.container = subprocess.Popen(
                ["systemd-nspawn", "--boot", "--directory", ROOT, "--private-network",
                 "--register=no", "--keep-unit", "--link-journal=no", "--console=read-only",
                 f"--bind={self.board.folder}"], stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        self.addCleanup(self.shut_down)
        self.init = until(self.find_init, (WORK / "console.log").read_text)
        until(Path(f"/proc/{self.init}/root/run/systemd/private").exists)
        self.run_as("root", "systemctl is-system-running --wait || :")

    def find_init(self):
        found = subprocess.run(["pgrep", "--parent", str(self.container.pid), "--exact", "systemd"],
                               capture_output=True, text=True)
        return found.stdout.strip()

    def shut_down(self):
        self.container.terminate()
        self.container.wait(60)

    def command(self, user, line, *su_flags):
        """A build without optimisation is quicker."""
        return ["nsenter", "--all", "--target", self.init, "/usr/bin/env", "-i", "/bin/su",
                "--login", *su_flags, user, "-c",
                f"export DEB_CFLAGS_SET=-O0 CFLAGS=-O0; {line}"]

    def run_as(self, user, line):
        return subprocess.check_output(self.command(user, line), stdin=subprocess.DEVNULL,
                                       text=True)

    def quickstart(self):
        dialogue = Dialogue(self.command("pi", "cd lcdmux && ./quickstart install", "--pty"),
                            timeout_s=BUILD_TIMEOUT_S)
        self.addCleanup(dialogue.close)
        return dialogue

    def expect_starter_screen(self):
        for page in (r"raspberrypi\nNo network", r"\w+ \d\d \w+ \d\d:\d\d\n(Temp|Load) +\d.*"):
            until(lambda: re.fullmatch(page, "\n".join(self.board.picture())), self.board.picture)

    def install_with_enter_and_the_size(self):
        dialogue = self.quickstart()
        dialogue.answer("size", "16x2")
        self.assertEqual(dialogue.finish(), 0, dialogue.text)
        (WORK / "dialogue.log").write_text(dialogue.text)
        self.expect_starter_screen()
        return dialogue.text

    def upgrade(self, folder):
        """To a commit with the same version number, another program and another sample file."""
        self.run_as("root", f"printf '[screen mine]\\n|Mine|\\n' >{folder}/screens/starter.conf")
        self.board.expect("Mine")
        settings = self.run_as("root", f"cat {folder}/lcdmuxd.conf")
        self.run_as("pi", "cd lcdmux && echo '# new' >>etc/lcdmuxd.conf && "
                    "grep -rl 'Panel OK' daemon | xargs sed -i 's/Panel OK/Panel new/'")
        dialogue = self.quickstart()
        dialogue.answer("Go ahead", "")
        self.assertIsNone(dialogue.question())
        self.assertEqual(dialogue.finish(), 0, dialogue.text)
        until(lambda: "Panel new" in self.run_as("root", "systemctl show -p StatusText lcdmuxd"))
        self.assertEqual(self.run_as("root", f"cat {folder}/lcdmuxd.conf"), settings)
        self.board.expect("Mine")

    def test_with_apt(self):
        declined = self.quickstart()
        declined.answer("Go ahead", "n")
        self.assertEqual(declined.finish(), 1)
        self.assertFalse((ROOT / "usr/bin/gcc").exists())

        self.assertIn("sudoedit /etc/lcdmux/screens/starter.conf",
                      self.install_with_enter_and_the_size())
        self.assertEqual(self.run_as("pi", "cd lcdmux && git status --short && ls .."), "lcdmux\n")

        self.shut_down()
        self.board.power_cycle()
        self.boot()
        self.expect_starter_screen()
        self.upgrade("/etc/lcdmux")

    def test_without_apt(self):
        self.run_as("root", "apt-get build-dep -qy --no-install-recommends -Pnocheck "
                    "/home/pi/lcdmux/ 2>&1 && rm /usr/bin/apt-get")
        self.assertIn("sudoedit /usr/local/etc/lcdmux/screens/starter.conf",
                      self.install_with_enter_and_the_size())
        self.upgrade("/usr/local/etc/lcdmux")
