"""Single measurements on a running server."""

import random
import statistics
import threading
import time
from dataclasses import dataclass

from harness import Client, until
from servers import Server
from workloads import ROWS, Update, Workload

QUIET_S = 0.04  # longer than LCDd pauses between two writes of a frame, and than our frame period
IDLE_S = 17  # two rounds of self-repair


@dataclass
class Cost:
    bus_ms: float
    latency_ms: float  # from sending the commands to the last changed dot
    calls: float
    cpu_ms: float


def _show(server: Server, client: Client, update: Update) -> Cost:
    board = server.board
    time.sleep(random.uniform(0, 0.125))  # meet LCDd's tick at any phase
    cpu_ns, bus_ns, calls = server.cpu_ns(), board["bus_ns"], board["calls"]
    sent_ns = time.monotonic_ns()
    client.do(*update.commands)
    time.sleep(QUIET_S)  # polling at once would take a core from the server
    until(lambda: [row.replace("█", "▒") for row in board.picture()] == update.picture,
          board.picture)
    time.sleep(QUIET_S)
    return Cost((board["bus_ns"] - bus_ns) / 1e6, (board.report().changed_ns - sent_ns) / 1e6,
                board["calls"] - calls, (server.cpu_ns() - cpu_ns) / 1e6)


def open_screen(server: Server, widget: str, count: int) -> Client:
    client = server.connect()
    client.do("screen_add s", "screen_set s -heartbeat off")
    for first in range(0, count, 100):  # no more than LCDd reads at once
        client.do(*(f"widget_add s w{n} {widget}" for n in range(first, min(first + 100, count))))
    return client


def median_cost(server: Server, workload: Workload) -> Cost:
    with open_screen(server, workload.widget, ROWS) as client:
        costs = [_show(server, client, update) for update in workload.updates][1:]
    return Cost(*map(statistics.median, zip(*(vars(cost).values() for cost in costs))))


def median_bytes(server: Server, workload: Workload) -> float:
    """What a serial adapter receives for an update."""
    adapter, counts = server.board, []
    with open_screen(server, workload.widget, ROWS) as client:
        for update in workload.updates:
            before = len(adapter.received)
            client.do(*update.commands)
            until(lambda wanted=update.picture:
                  [row.replace("█", "▒") for row in adapter.picture()] == wanted, adapter.picture)
            time.sleep(QUIET_S)
            counts.append(len(adapter.received) - before)
    return statistics.median(counts[1:])


def round_trip_ms(client: Client) -> float:
    times = []
    end = time.monotonic() + 1
    while (start := time.monotonic()) < end:
        client.do("widget_set s w0 1 1 static")
        times.append(time.monotonic() - start)
    return statistics.median(times) * 1000


def idle(server: Server) -> tuple[float, float]:
    """Wake-ups a second, and the share of the time that the bus is busy, in per cent."""
    time.sleep(2)
    wake_ups, bus_ns = server.wake_ups(), server.board["bus_ns"]
    time.sleep(IDLE_S)
    return ((server.wake_ups() - wake_ups) / IDLE_S,
            (server.board["bus_ns"] - bus_ns) / 1e7 / IDLE_S)


def _stream(client: Client, batch: bytes, batches: int) -> None:
    """Sends the batch `batches` times without waiting, and checks that every command succeeds."""
    sender = threading.Thread(target=client.socket.sendall, args=(batch * batches,))
    sender.start()
    received = bytearray()
    wanted = batch.count(b"\n") * batches
    while wanted > 0:
        received += client.lines.read1(1 << 20)
        end = received.rfind(b"\n") + 1
        assert received and b"huh?" not in received, received[:200]
        wanted -= received.count(b"success\n", 0, end)
        del received[:end]
    sender.join()


def flood(server: Server, client: Client, widgets: int) -> tuple[float, float]:
    """Commands a second, and the server's CPU time for one in microseconds."""
    rng = random.Random(widgets)
    # LCDd takes one input buffer at a time; lcdmuxd takes all that comes.
    size, batches = (100, 1) if server.name == "LCDd" else (4000, 25)
    batch = "".join(f'widget_set s w{rng.randrange(widgets)} 1 {n % ROWS + 1} "value {n}"\n'
                    for n in range(size)).encode()
    commands, cpu_ns, start = 0, server.cpu_ns(), time.monotonic()
    while (seconds := time.monotonic() - start) < 1.5:
        _stream(client, batch, batches)
        commands += size * batches
    return commands / seconds, (server.cpu_ns() - cpu_ns) / 1000 / commands


def add_idle_clients(server: Server, count: int) -> None:
    """Connects `count` more clients, each with a screen that waits in the background."""
    for _ in range(count):
        client = server.connect()
        client.send("screen_add s", "screen_set s -priority background", "widget_add s w string")
