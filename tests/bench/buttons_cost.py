"""How soon a key runs its command in lcdmux-screens, and what keys and menus cost untouched."""

import os
import statistics
import subprocess
import time

from harness import BUILD, Daemon, until
from programs import environment
from servers import Process

PRESSES = 50
SETTLE_S = 7  # the menu's source is read for 2 s after the start, and goes stale 3 s later
IDLE_S = 5

# The command's first act is to write to a FIFO, so the shell's own start is counted.
FILE = """\
[source level]
file = level
every = 1s
[screen s]
|Ready|
on Up = echo > fifo
[menu Act]
run = echo > fifo
[menu Level]
value = level
range = 0..100
run = true
"""


def _press_times_ms(daemon: Daemon, key: str, fifo: int) -> list[float]:
    times = []
    for _ in range(PRESSES):
        time.sleep(0.05)
        pressed_ns = time.monotonic_ns()
        daemon.observer.send(f"key_press {key}")
        os.read(fifo, 1)
        times.append((time.monotonic_ns() - pressed_ns) / 1e6)
        daemon.observer.reply()
    return times


def _wake_ups_a_second(pid: int) -> float:
    time.sleep(SETTLE_S)
    before = Process(pid).wake_ups()
    time.sleep(IDLE_S)
    return (Process(pid).wake_ups() - before) / IDLE_S


def measure() -> dict[str, list[float]]:
    """The median and longest time in ms, and the wake-ups with the menu closed before it."""
    results = {}
    with Daemon() as daemon:
        (daemon.folder / "level").write_text("50\n")
        (daemon.folder / "a.conf").write_text(FILE)
        os.mkfifo(daemon.folder / "fifo")
        fifo = os.open(daemon.folder / "fifo", os.O_RDWR)
        process = subprocess.Popen(
            [BUILD / "lcdmux-screens", daemon.folder / "a.conf"],
            env={**environment(daemon.address), "STATE_DIRECTORY": str(daemon.folder)})
        try:
            daemon.expect("Ready")
            for name, key in ("`on Up`", "Up"), ("A menu entry", "Enter"):
                wake_ups = _wake_ups_a_second(process.pid)
                if key == "Enter":
                    daemon.observer.do("key_press Escape")
                    until(lambda: ">Act" in daemon.picture(), daemon.picture)
                times = _press_times_ms(daemon, key, fifo)
                results[name] = [statistics.median(times), max(times), wake_ups]
        finally:
            process.kill()
            process.wait()
            os.close(fifo)
    return results
