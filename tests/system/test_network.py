"""Addresses and peers beyond loopback, in a network namespace that holds nothing else."""

import ctypes
import os
import shutil
import socket
import subprocess
import unittest

from harness import TIMEOUT_S, Client, Daemon
from programs import CTL, run

CLONE_NEWUSER, CLONE_NEWNET = 0x10000000, 0x40000000
SERVER, LOW_PEER, HIGH_PEER = "192.0.2.1", "192.0.2.2", "192.0.2.130"
REASON = "this address is not among those that [server] allow lists"


def isolate():
    """Moves this process into a new namespace for good, so these tests have their own file."""
    ip = shutil.which("ip", path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    uid = os.geteuid()
    if not ip or ctypes.CDLL(None).unshare(CLONE_NEWUSER | CLONE_NEWNET) < 0:
        return False
    try:
        with open("/proc/self/uid_map", "w") as uid_map:
            uid_map.write(f"0 {uid} 1")
    except OSError:
        return False
    script = f"link set lo up\naddress add {SERVER}/24 dev lo\n"
    return subprocess.run([ip, "-batch", "-"], input=script, text=True).returncode == 0


@unittest.skipUnless(isolate(), "no ip command, or no right to a network namespace")
class Network(unittest.TestCase):
    def test_an_address_that_cannot_be_looked_up_is_named(self):
        host, reason = "fe80::1%absent", "Name or service not known"
        with Daemon(listen=False) as daemon:
            self.assertFalse(daemon.reload(f"[server]\nlisten = [{host}]:9\n"))
            self.assertIn(f"cannot listen on {host}: {reason}; check [server] listen\n",
                          daemon.log())
        result = run(f"[{host}]:9", CTL, "status")
        self.assertEqual(result.returncode, 3)
        self.assertIn(f"({reason})", result.stderr)

    def test_allow_refuses_other_peers_and_a_reload_closes_those_it_drops(self):
        with Daemon(listen=False) as daemon:
            def allow(networks):
                self.assertTrue(daemon.reload(
                    f"[server]\nlisten = 0.0.0.0:{daemon.port}\nallow = {networks}\n"))

            def greet_from(source):
                peer = socket.create_connection((SERVER, daemon.port), TIMEOUT_S, (source, 0))
                self.addCleanup(peer.close)
                peer.sendall(b"hello\n")
                return peer, peer.recv(200).decode()

            allow("192.0.2.0/25")
            admitted, answer = greet_from(LOW_PEER)
            self.assertRegex(answer, "^connect ")
            self.assertEqual(greet_from(HIGH_PEER)[1], f"huh? {REASON}\n")
            self.assertIn(REASON, daemon.log().partition(f"refused {HIGH_PEER}:")[2])

            with Client(("127.0.0.1", daemon.port)) as local:
                allow("192.0.2.128/25")
                self.assertEqual(admitted.recv(200), b"")
                self.assertEqual(local.ask("noop"), "noop complete")
            self.assertRegex(greet_from(HIGH_PEER)[1], "^connect ")
