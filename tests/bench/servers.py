"""The two servers behind one interface, each on a simulated panel of its own."""

import contextlib
import socket
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Union

import peers
from harness import LCDMUXD, Client, free_port, until
from fake_adapter import Adapter
from fake_board import DEVICES, FakeBoard

Board = Union[FakeBoard, Adapter]

LCDD_CONF = """
[server]
DriverPath={drivers}/
Bind=127.0.0.1
Port={port}
ServerScreen=no
Heartbeat=off
ReportToSyslog=no
{driver}
[menu]
MenuKey=Escape
"""
BACKPACK_DRIVER = f"""
Driver=hd44780
[hd44780]
ConnectionType=i2c
Device={DEVICES["i2c"]}
Port=0x27
Size=20x4
i2c_line_RS=0x01
i2c_line_RW=0x02
i2c_line_EN=0x04
i2c_line_BL=0x08
i2c_line_D4=0x10
i2c_line_D5=0x20
i2c_line_D6=0x40
i2c_line_D7=0x80
Backlight=yes
BacklightInvert=yes
DelayBus=no
"""


class Process:
    """Its CPU time and wake-ups are summed over all its present threads."""

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def _scheduled(self, column: int) -> int:
        return sum(int(path.read_text().split()[column])
                   for path in Path(f"/proc/{self.pid}/task").glob("*/schedstat"))

    def cpu_ns(self) -> int:
        time.sleep(0.002)  # a thread's time is only updated when it goes to sleep
        return self._scheduled(0)

    def wake_ups(self) -> int:
        return self._scheduled(2)

    def resident_kib(self) -> int:
        return int(Path(f"/proc/{self.pid}/status").read_text().split("VmRSS:")[1].split()[0])


class Server(Process):
    def __init__(self, name: str, pid: int, port: int, board: Board) -> None:
        super().__init__(pid)
        self.name, self.port, self.board = name, port, board
        self.clients: list[Client] = []

    def connect(self, greet: bool = True) -> Client:
        client = Client(("127.0.0.1", self.port), greet)
        client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.clients.append(client)
        return client

    def answers(self) -> bool:
        try:
            self.connect().close()
        except OSError:
            return False
        return True


def _command(name: str, board: Board, port: int, options: Sequence[str]) -> list[str]:
    conf = board.folder / "server.conf"
    if name == "LCDd":
        drivers = next(peers.PEERS.glob("usr/lib/*/lcdproc"))
        driver = board.lcdd_conf() if isinstance(board, Adapter) else BACKPACK_DRIVER
        conf.write_text(LCDD_CONF.format(drivers=drivers, port=port, driver=driver))
        return [str(peers.LCDD), "-f", "-c", str(conf)]
    conf.write_text("")
    settings = (f"server.listen=127.0.0.1:{port}", "server.heartbeat=off", *board.options(),
                *options)
    return [str(LCDMUXD), "-c", str(conf), *(f"-o{setting}" for setting in settings)]


@contextlib.contextmanager
def serve(name: str, board: Board, *options: str) -> Iterator[Server]:
    """Runs "LCDd" or "lcdmuxd" on the board, which it takes over. Only lcdmuxd takes options."""
    port = free_port()
    log = board.folder / "log"
    with board, log.open("wb") as output, subprocess.Popen(
            _command(name, board, port, options), env={**peers.environment(), **board.env()},
            stdin=subprocess.DEVNULL, stdout=output, stderr=output) as process:
        server = Server(name, process.pid, port, board)
        try:
            until(server.answers, log.read_text)
            yield server
        finally:
            process.kill()
            for client in server.clients:
                client.close()
