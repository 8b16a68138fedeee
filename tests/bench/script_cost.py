"""A script that clears and rewrites four rows: on the simulated backpack, and under lcdmux-run."""

import statistics
import time

from fake_board import FakeBoard
from scripts import Script
from servers import serve

UPDATES = 9
SETTLE_S = 0.2  # longer than lcdmux-run waits for a pause

# Each port write is the SMBus call that python3-smbus makes, and is timed.
SETUP = """import statistics, struct
fd, times = open_chip(), []
def put(pins):
    call, start = struct.pack("BBIP", 0, pins, 1, 0), time.perf_counter()
    fcntl.ioctl(fd, 0x0720, call)
    times.append(time.perf_counter() - start)
lcd = Lcd({style!r}, put=put)"""


def _costs(script: Script, board: FakeBoard, style: str) -> list[float]:
    """For an update: ms of the bus, bytes to the controller, and clears. Then µs for a transfer."""
    script.do(SETUP.format(style=style))
    costs = []
    for second in range(UPDATES + 1):
        rows = [f"Time        09:41:0{second}", "Cellar        12.5 C", "Humidity        61 %",
                "Address   192.0.2.17"]
        bus_ns, before = board["bus_ns"], board.report()
        script.do(f"lcd.page(*{rows})")
        board.expect(*rows)
        time.sleep(SETTLE_S)
        after = board.report()
        costs.append(((board["bus_ns"] - bus_ns) / 1e6, after.writes - before.writes,
                      after.blankings - before.blankings))
    bus_ms, writes, clears = zip(*costs[1:])
    return [statistics.median(bus_ms), max(writes), max(clears),
            script("statistics.fmean(times)") * 1e6]


def bare(style: str) -> list[float]:
    with FakeBoard() as board, Script("", runner=(), env=board.env()) as script:
        return _costs(script, board, style)


def through_lcdmux_run(style: str) -> list[float]:
    board = FakeBoard()
    with serve("lcdmuxd", board, "panel.repair_interval=0") as server, \
            Script(f"127.0.0.1:{server.port}") as script:
        return _costs(script, board, style)
