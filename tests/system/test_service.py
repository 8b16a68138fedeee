"""The daemon as a service: systemd's protocols, the background, and giving up root."""

import os
import pwd
import signal
import socket
import stat
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import LCDMUXD, TIMEOUT_S, Client, Daemon, built_with, free_port, until

I2C_MAJOR, PPDEV_MAJOR, UNUSED_MINOR = 89, 99, 200
CAP_DAC_OVERRIDE = 1


def run(*arguments):
    """Returns only once the daemon has let go of both pipes."""
    return subprocess.run([LCDMUXD, "-c", "/dev/null", *arguments], stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, timeout=TIMEOUT_S)


def process_status(pid):
    """The fields of /proc/PID/status, as lists of words; empty once the process has ended."""
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except (FileNotFoundError, ProcessLookupError):
        return {}
    fields = {name: value.split() for name, value in (line.split(":", 1) for line in lines)}
    return {} if fields["State"][0] == "Z" else fields


def children(parent):
    pids = [int(path.name) for path in Path("/proc").glob("[0-9]*")]
    return [pid for pid in pids if process_status(pid).get("PPid") == [str(parent)]]


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="lcdmux-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.folder.chmod(0o755)


@unittest.skipUnless(built_with("SYSTEMD"), "built without libsystemd")
class Systemd(InFolder):
    def setUp(self):
        super().setUp()
        self.manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(self.manager.close)
        self.manager.bind(str(self.folder / "notify"))
        self.manager.settimeout(TIMEOUT_S)
        self.env = {"NOTIFY_SOCKET": str(self.folder / "notify")}

    def expect(self, text):
        while text not in (message := self.manager.recv(4096).decode()):
            pass
        return message

    def test_start_reload_and_stop_are_announced(self):
        with Daemon(env=self.env) as daemon:
            self.expect("READY=1")
            daemon.config.write_text("not a configuration\n")
            daemon.process.send_signal(signal.SIGHUP)
            self.assertRegex(self.expect("RELOADING=1"), r"\nMONOTONIC_USEC=\d+$")
            self.expect("READY=1")
            daemon.process.terminate()
            self.expect("STOPPING=1")
            daemon.process.wait(TIMEOUT_S)

    def test_the_status_line_names_the_panels_error(self):
        device = self.folder / "absent"
        with Daemon("panel.bus=i2c", f"panel.device={device}", env=self.env):
            self.assertRegex(self.expect(str(device)), "^STATUS=[^\n]+$")

    def test_the_watchdog_is_fed(self):
        with Daemon(env={**self.env, "WATCHDOG_USEC": "150000"}):
            for _ in range(3):
                self.expect("WATCHDOG=1")

    def test_an_inherited_descriptor_that_does_not_listen_is_refused(self):
        activate = 'LISTEN_PID=$$ LISTEN_FDS=1 exec "$0" -c /dev/null -o server.listen="$1" 3<&0'
        with socket.socket(socket.AF_UNIX) as idle:
            for passed, reason in ((idle, "Invalid argument"),
                                   (subprocess.DEVNULL, "Socket operation on non-socket")):
                result = subprocess.run(["sh", "-c", activate, LCDMUXD, "unix:/nonexistent/s"],
                                        stdin=passed, capture_output=True, text=True,
                                        timeout=TIMEOUT_S)
                self.assertEqual(result.returncode, 1)
                self.assertIn(f"cannot listen on a socket from the service manager: {reason}\n",
                              result.stderr)

    def test_inherited_sockets_are_served_and_the_other_addresses_bound(self):
        path, port = self.folder / "socket", free_port()
        with socket.socket(socket.AF_UNIX) as local, socket.create_server(("127.0.0.1", 0)) as tcp:
            local.bind(str(path))
            local.listen()
            addresses = [path, tcp.getsockname(), ("127.0.0.1", port)]
            listen = f"server.listen=127.0.0.1:{addresses[1][1]} 127.0.0.1:{port}"
            activate = 'LISTEN_PID=$$ LISTEN_FDS=2 exec "$@" 3<&0 4<&1 </dev/null >/dev/null'
            daemon = subprocess.Popen(
                ["sh", "-c", activate, "sh", LCDMUXD, "-c", "/dev/null", "-o", listen],
                stdin=local, stdout=tcp, env={**os.environ, **self.env})
        try:
            self.expect("READY=1")
            for address in addresses:
                with Client(address) as client:
                    self.assertRegex(client.greeting, "^connect ")
        finally:
            daemon.terminate()
            self.assertEqual(daemon.wait(TIMEOUT_S), 0)
        self.assertTrue(path.is_socket(), "the socket's file is systemd's")


class Background(InFolder):
    def test_the_command_returns_when_the_daemon_listens(self):
        path = self.folder / "socket"
        result = run("-o", "server.foreground=no", "-o", f"server.listen=unix:{path}")
        self.assertEqual(result.returncode, 0, result.stderr)
        with Client(path) as client:
            pid = client.socket.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED)
        session = os.getsid(pid)
        os.kill(pid, signal.SIGTERM)
        until(lambda: not process_status(pid))
        self.assertEqual(session, pid)

    def test_a_failure_reaches_the_caller(self):
        with socket.create_server(("127.0.0.1", 0)) as taken:
            address = "127.0.0.1:%d" % taken.getsockname()[1]
            result = run("-o", "server.foreground=no", "-o", f"server.listen={address}")
        self.assertEqual(result.returncode, 1)
        self.assertIn(address, result.stderr)


class Descriptors(unittest.TestCase):
    def soft_limit(self, ulimit):
        wrapper = ("sh", "-c", f'{ulimit}; exec "$@"', "sh")
        with Daemon("server.max_connections=200", wrapper=wrapper) as daemon:
            limits = Path(f"/proc/{daemon.process.pid}/limits").read_text()
        return int(limits.split("Max open files")[1].split()[0])

    def test_the_limit_is_raised_to_fit_the_connections(self):
        self.assertGreater(self.soft_limit("ulimit -Sn 64"), 200)

    def test_a_low_hard_limit_is_used_up(self):
        self.assertGreaterEqual(self.soft_limit("ulimit -Sn 64; ulimit -Hn 100"), 100)


@unittest.skipUnless(os.geteuid() == 0, "only root can give up root")
class Privileges(InFolder):
    def make_node(self, path, major):
        """It has no driver, so an open() that is permitted fails as if it did not exist."""
        try:
            os.mknod(path, stat.S_IFCHR | 0o600, os.makedev(major, UNUSED_MINOR))
            os.open(path, os.O_RDWR)
        except PermissionError:
            self.skipTest("no device nodes can be made and opened here")
        except OSError:
            pass

    def on_i2c(self, device):
        return Daemon("server.user=nobody", "panel.bus=i2c", f"panel.device={device}")

    def test_nothing_of_root_is_left(self):
        nobody = pwd.getpwnam("nobody")
        with Daemon("server.user=nobody") as daemon:
            status = process_status(daemon.process.pid)
            self.assertEqual(children(daemon.process.pid), [], "no device, so no broker")
        self.assertEqual(set(status["Uid"]), {str(nobody.pw_uid)})
        self.assertEqual(set(status["Gid"] + status["Groups"]), {str(nobody.pw_gid)})
        self.assertEqual(int(status["CapPrm"][0], 16), 0)
        self.assertEqual(status["NoNewPrivs"], ["1"])

    def test_an_unknown_user_is_refused(self):
        result = run("-o", "server.user=no-such-user",
                     "-o", f"server.listen=unix:{self.folder}/socket")
        self.assertEqual(result.returncode, 1)
        self.assertIn("'no-such-user': there is no such user", result.stderr)

    def test_a_root_only_file_stays_shut_but_a_device_that_comes_late_does_not(self):
        device = self.folder / "i2c"
        device.touch(0o600)
        self.make_node(self.folder / "late", I2C_MAJOR)
        with self.on_i2c(device) as daemon:
            until(lambda: "no permission" in daemon.log(), daemon.log)
            (self.folder / "late").replace(device)
            until(lambda: "does not exist" in daemon.log(), daemon.log)

    def test_a_device_of_another_kind_stays_shut(self):
        self.make_node(self.folder / "parport", PPDEV_MAJOR)
        with self.on_i2c(self.folder / "parport") as daemon:
            until(lambda: "no permission" in daemon.log(), daemon.log)

    def test_the_broker_keeps_one_socket_and_one_capability_and_ends_with_the_daemon(self):
        with self.on_i2c(self.folder / "absent") as daemon:
            [broker] = children(daemon.process.pid)
            until(lambda: process_status(broker)["Name"] == ["lcdmuxd-broker"])
            self.assertEqual(len(os.listdir(f"/proc/{broker}/fd")), 1)
            self.assertEqual(int(process_status(broker)["CapPrm"][0], 16), 1 << CAP_DAC_OVERRIDE)
            self.assertEqual(process_status(daemon.process.pid)["Seccomp"],
                             process_status(os.getpid())["Seccomp"])
        until(lambda: not process_status(broker))

    def test_the_end_of_the_broker_is_logged_and_clients_are_still_served(self):
        self.make_node(self.folder / "i2c", I2C_MAJOR)
        with self.on_i2c(self.folder / "i2c") as daemon:
            [broker] = children(daemon.process.pid)
            os.kill(broker, signal.SIGKILL)
            until(lambda: "error: the device broker has ended" in daemon.log(), daemon.log)
            self.assertFalse(Path(f"/proc/{broker}").exists(), "a zombie is left")
            until(lambda: "this takes a restart" in str(daemon.status()), daemon.status)

    def test_a_reload_keeps_the_granted_device_and_gains_no_other(self):
        def config(name, size):
            return f"[panel]\nbus = i2c\ndevice = {self.folder / name}\nsize = {size}\n"

        self.make_node(self.folder / "first", I2C_MAJOR)
        self.make_node(self.folder / "second", I2C_MAJOR)
        with Daemon("server.user=nobody", config=config("first", "20x4")) as daemon:
            daemon.folder.chmod(0o755)
            self.assertTrue(daemon.reload(config("first", "16x2")), daemon.log())
            self.assertIn("wid 16 hgt 2", daemon.client().greeting)
            self.assertNotIn("restart", daemon.log())

            self.assertTrue(daemon.reload(config("second", "16x2")))
            self.assertRegex(daemon.log(), "warning: .*second was not configured.*takes a restart")
            until(lambda: "second now that root is given up" in str(daemon.status()), daemon.status)

            self.assertTrue(daemon.reload(config("first", "16x2")))
            until(lambda: "first does not exist" in str(daemon.status()), daemon.status)

    def test_taking_a_socket_in_roots_folder_back_is_said_to_take_a_restart(self):
        with Daemon("server.user=nobody", listen=False) as daemon:
            daemon.folder.chmod(0o755)
            both = daemon.config.read_text()
            self.assertTrue(daemon.reload(f"[server]\nlisten = {daemon.address}\n"), daemon.log())
            self.assertFalse(daemon.reload(both))
            self.assertRegex(daemon.log(), "socket: Permission denied; .*restart as root")

    def test_a_reload_of_a_file_that_only_root_may_read_changes_nothing(self):
        with Daemon("server.user=nobody", config="[panel]\nsize = 16x2\n") as daemon:
            self.assertFalse(daemon.reload(""))
            self.assertIn("cannot read it: Permission denied", daemon.log())
            self.assertIn("wid 16 hgt 2", daemon.client().greeting)
