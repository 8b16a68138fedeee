"""What lcdmux-screens costs, beside the example client in Python."""

import contextlib
import json
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from fake_board import FakeBoard
from harness import BUILD, SOURCE, until
from large_texts import AT_LIMITS, peak_resident_kib, write
from measure import QUIET_S
from mqtt_mpd import Broker, MqttClient
from programs import environment
from servers import Process, Server, serve

SCREENS = BUILD / "lcdmux-screens"
CPUCLOCK_SCHED = 2  # the low bits of the id that clock_getcpuclockid() gives
START_S = 3
IDLE_S = 60  # one tick of the clock
USUAL_SOURCES = 10
LIST_LENGTHS = 1000, 10_000
LIST_S = 5

Command = list[Path]


def write_file(broker: Broker, kind: str, count: int) -> Path:
    """`count` sources, each on a screen of its own with a clock. The first stays on the panel."""
    (broker.folder / "value").write_text("21.5\n")
    path = broker.folder / f"{kind}-{count}.conf"
    sections = [f"[mqtt]\nbroker = {broker.address}\n"]
    for n in range(count):
        target = "value" if kind == "file" else f"room/{n}"
        sections.append(f"[source s{n}]\n{kind} = {target}\n[screen s{n}]\n"
                        f"priority = {'info' if n else 'foreground'}\n"
                        f"|{{s{n}:###.#}} C|\n|Room {n}{{gap}}{{time:%H:%M}}|\n")
    path.write_text("".join(sections))
    return path


@contextlib.contextmanager
def filled_broker() -> Iterator[tuple[Broker, MqttClient]]:
    with Broker() as broker:
        client = broker.start().client()
        for n in range(10 * USUAL_SOURCES):
            client.publish(f"room/{n}", "21.5", retain=True)
        yield broker, client


def start(server: Server, command: Command) -> subprocess.Popen[bytes]:
    return subprocess.Popen(command, env=environment(f"127.0.0.1:{server.port}"))


def _counters(pid: int) -> tuple[int, float]:
    """Wake-ups, and seconds on the process's CPU clock, which counts ended threads too."""
    return Process(pid).wake_ups(), time.clock_gettime(~pid << 3 | CPUCLOCK_SCHED)


def _run_side_by_side(commands: list[Command]) -> list[list[float]]:
    """Each has a daemon of its own, so that its screen is the one shown."""
    with contextlib.ExitStack() as stack:
        servers = [stack.enter_context(serve("lcdmuxd", FakeBoard("i2c"))) for _ in commands]
        processes = list(map(start, servers, commands))
        for process in processes:
            stack.callback(process.wait)
            stack.callback(process.kill)
        time.sleep(START_S)
        before = [_counters(process.pid) for process in processes]
        time.sleep(IDLE_S)
        after = [_counters(process.pid) for process in processes]
        return [[(new[0] - old[0]) / IDLE_S, (new[1] - old[1]) * 100 / IDLE_S,
                 Process(process.pid).resident_kib()]
                for process, old, new in zip(processes, before, after)]


def idle() -> dict[str, list[float]]:
    """Wake-ups a second, per cent of a core, and KiB."""
    with filled_broker() as (broker, _):
        commands: dict[str, Command] = {
            "Ten topics and a clock": [SCREENS, write_file(broker, "topic", USUAL_SOURCES)],
            "Ten files and a clock": [SCREENS, write_file(broker, "file", USUAL_SOURCES)],
            "`server.conf`": [SCREENS, SOURCE / "clients/examples/screens/server.conf"],
            "`stats.py`": [Path(sys.executable), SOURCE / "clients/examples/stats.py"],
        }
        return dict(zip(commands, _run_side_by_side(list(commands.values()))))


def _check_cpu_ms(path: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([SCREENS, "--check", path], stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) * 1000


def messages(count: int) -> list[float]:
    """In ms: the median and longest time from a message to the glass; CPU for one; for --check."""
    with serve("lcdmuxd", FakeBoard("i2c")) as server, filled_broker() as (broker, client):
        path = write_file(broker, "topic", count)
        process = start(server, [SCREENS, path])
        try:
            until(lambda: "21.5" in server.board.picture()[0], server.board.picture)
            time.sleep(1)
            cpu_ns, times = Process(process.pid).cpu_ns(), []
            for value in range(100, 125):
                time.sleep(0.1)
                sent_ns = time.monotonic_ns()
                client.publish("room/0", str(value))
                time.sleep(QUIET_S)
                until(lambda: f"{value}.0" in server.board.picture()[0], server.board.picture)
                times.append((server.board.report().changed_ns - sent_ns) / 1e6)
            cpu_ms = (Process(process.pid).cpu_ns() - cpu_ns) / 1e6 / len(times)
        finally:
            process.kill()
            process.wait()
        return [statistics.median(times), max(times), cpu_ms,
                statistics.median(_check_cpu_ms(path) for _ in range(5))]


@contextlib.contextmanager
def _showing(text: str, screens: str, shown: str) -> Iterator[tuple[int, Path]]:
    """Runs `screens` beside the file "text" until the glass has `shown`. Gives pid and folder."""
    with serve("lcdmuxd", FakeBoard("i2c")) as server, tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write(folder / "text", text)
        (folder / "a.conf").write_text(screens)
        process = start(server, [SCREENS, folder / "a.conf"])
        try:
            until(lambda: shown in server.board.picture()[0], server.board.picture)
            yield process.pid, folder
        finally:
            process.kill()
            process.wait()


def list_cpu_ms(count: int) -> list[float]:
    """To start and read the departures; and then to filter, sort and draw them, once a second."""
    offsets = random.Random(count).sample(range(100_000), count)
    text = json.dumps([{"line": n % 300, "to": f"Stop {n}", "time": time.strftime(
        "%FT%TZ", time.gmtime(time.time() + offset))} for n, offset in enumerate(offsets)])
    screens = ("[source all]\nfile = text\nevery = 1h\n"
               "[source due]\nvalue = all\nwhere = .time > time\nsort = .time\nlimit = 4\n"
               "[screen s]\neach = due\n|{.to}{gap}{(.time - time) / 60:##} min|\n")
    with _showing(text, screens, "Stop") as (pid, _):
        start_s = _counters(pid)[1]
        time.sleep(1.5 - time.time() % 1)  # halfway between two ticks
        before_s = _counters(pid)[1]
        time.sleep(LIST_S)
        return [start_s * 1000, (_counters(pid)[1] - before_s) * 1000 / LIST_S]


def at_limits() -> Iterator[tuple[str, list[float]]]:
    """CPU to start and read the text, in ms; and the most MiB resident over five readings."""
    for name, (keys, field, make_text) in AT_LIMITS.items():
        screens = (f"[source x]\ncommand = echo >>runs; cat text\nevery = 1s\n{keys}\n"
                   f"[screen s]\n|<{{{field}}}>|\n")
        with _showing(make_text(), screens, "<7>") as (pid, folder):
            cpu_ms = _counters(pid)[1] * 1000
            until(lambda: len((folder / "runs").read_text()) > 5)
            yield name, [cpu_ms, peak_resident_kib(pid) / 1024]
