"""Other people's programs: as tests/fetch-peers.sh unpacks them, or else as they are installed."""

import contextlib
import os
import subprocess
import unittest
from pathlib import Path

from harness import BUILD


def find_root(name, *patterns):
    """BUILD/name; or /, if that is absent and the system has a file for each pattern."""
    installed = all(any(Path("/").glob(pattern)) for pattern in patterns)
    return Path("/") if installed and not (BUILD / name).is_dir() else BUILD / name


PEERS = find_root("peers", "usr/sbin/LCDd", "usr/lib/*/lcdproc/hd44780.so")
LCDD = PEERS / "usr/sbin/LCDd"
LCDPROC = PEERS / "usr/bin/lcdproc"
LCDEXEC = PEERS / "usr/bin/lcdexec"
PERL_MODULE = find_root("peers", "usr/share/perl5/IO/LCDproc.pm") / "usr/share/perl5/IO/LCDproc.pm"

needs_peers = unittest.skipUnless(PEERS.is_dir(), "no LCDproc, see tests/fetch-peers.sh")
needs_perl_module = unittest.skipUnless(PERL_MODULE.exists(),
                                        "no IO::LCDproc, see tests/fetch-peers.sh")


def environment():
    """What unpacked programs need in order to find their libraries and modules."""
    unpacked = BUILD / "peers"
    if not unpacked.is_dir():
        return dict(os.environ)
    libraries = [*unpacked.glob("usr/lib/*-linux-*"), *unpacked.glob("lib/*-linux-*")]
    return {**os.environ, "LD_LIBRARY_PATH": ":".join(map(str, libraries)),
            "PERL5LIB": str(unpacked / "usr/share/perl5")}


@contextlib.contextmanager
def running(*command, **options):
    """The program runs until the block ends."""
    with subprocess.Popen(list(map(str, command)), env=environment(), **options) as process:
        try:
            yield process
        finally:
            process.kill()
