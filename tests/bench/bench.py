"""lcdmuxd beside LCDd on the fake devices. Prints the tables of docs/performance.md.

usage: bench.py [SECTION...]
SECTION is updates, modules, serial, idle, direct, commands, screens, buttons or scripts.
"""

import os
import platform
import resource
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import buttons_cost
import measure
import screens_cost
import script_cost
import workloads
from harness import built_with
from servers import serve
from fake_adapter import fake_adapter
from fake_board import USUAL_PINS, FakeBoard

SERVERS = ("LCDd", "lcdmuxd")
EXECUTION_MS = 80 * 0.043  # the emulated controller's, for a full frame
CALL_NS = 1000  # charged for each GPIO or ppdev call


def figure(value: float | None) -> str:
    """Three significant digits."""
    if value is None:
        return ""
    if value == 0 or value >= 100:
        return f"{float(f'{value:.3g}'):,.0f}"
    return f"{value:#.3g}"


def compared(theirs: float, ours: float) -> list[str]:
    return [figure(theirs), figure(ours), figure(theirs / ours if theirs and ours else None)]


def table(title: str, head: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|---{'|--:' * (len(head) - 1)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def update_rows(khz: int) -> Iterator[list[str]]:
    for workload in workloads.every_workload():
        costs = []
        for name in SERVERS:
            with serve(name, FakeBoard("i2c", clock_hz=khz * 1000)) as server:
                costs.append(measure.median_cost(server, workload))
                assert name == "LCDd" or not server.board.violations(), server.board.violations()
        theirs, ours = costs
        floor = workload.floor_clocks()
        yield [workload.name, *compared(theirs.bus_ms, ours.bus_ms), figure(floor and floor / khz),
               *compared(theirs.latency_ms, ours.latency_ms)]


def updates() -> None:
    for khz in (100, 400):
        table(f"An update through a PCF8574 at {khz} kHz, in ms",
              ["", "Bus: LCDd", "lcdmuxd", "ratio", "lower bound", "Last dot: LCDd", "lcdmuxd",
               "ratio"], update_rows(khz))


def serial_rows() -> Iterator[list[str]]:
    for workload in workloads.every_workload():
        row = [workload.name]
        for wiring in ("lcdserializer", "matrix-orbital"):
            counts = []
            for name in SERVERS:
                adapter = fake_adapter(wiring)
                with serve(name, adapter) as server:
                    counts.append(measure.median_bytes(server, workload))
                    assert name == "LCDd" or not adapter.violations, adapter.violations
            row += [f"{count:g}" for count in counts] + [figure(counts[0] / counts[1])]
        yield row


def serial() -> None:
    table("An update on a serial port, in bytes",
          ["", "`lcdserializer`: LCDd", "lcdmuxd", "ratio", "Matrix Orbital: LCDd", "lcdmuxd",
           "ratio"], serial_rows())


def module_rows() -> Iterator[list[str]]:
    for name, controller in (("AiP31068", "aip31068"), ("ST7032", "st7032"), ("US2066", "us2066")):
        row = [name]
        for khz in (100, 400):
            board = FakeBoard(size="16x2", controller=controller, own_port=True, address=0x3E,
                              clock_hz=khz * 1000)
            with serve("lcdmuxd", board, "panel.supply=3.3") as server:
                row.append(figure(measure.median_cost(server, workloads.pages(16, 2)).bus_ms))
                assert not board.violations(), board.violations()
        yield row


def modules() -> None:
    table("All 32 cells of a 16x2 I2C module, which LCDd cannot drive, in ms of bus time",
          ["", "100 kHz", "400 kHz"], module_rows())


def idle_figures(name: str, *options: str) -> list[float]:
    with serve(name, FakeBoard("i2c"), *options) as server:
        round_trip_ms = measure.round_trip_ms(measure.open_screen(server, "string", 1))
        return [round_trip_ms, *measure.idle(server), server.resident_kib()]


def idle() -> None:
    names = ["Command round trip, ms", "Wake-ups a second", "Bus in use, %", "Resident memory, KiB"]
    runs = [idle_figures("LCDd"), idle_figures("lcdmuxd"),
            idle_figures("lcdmuxd", "panel.repair_interval=0")]
    table("A static screen, PCF8574 at 100 kHz",
          ["", "LCDd", "lcdmuxd", "ratio", "lcdmuxd without self-repair"],
          ([name, *compared(theirs, ours), figure(plain)]
           for name, theirs, ours, plain in zip(names, *runs)))


def direct_rows() -> Iterator[list[str]]:
    wirings = [("Parallel port, 4-bit", "parport", "rs=6 rw=7 e=8 d4=2 d5=3 d6=4 d7=5", ["no"]),
               ("Parallel port, 8-bit", "parport", USUAL_PINS["parport"], ["no", "yes"])]
    if built_with("GPIOD"):
        wirings[:0] = [("GPIO, 4-bit", "gpio", USUAL_PINS["gpio"], ["no", "yes"]),
                       ("GPIO, 8-bit", "gpio", USUAL_PINS["gpio"] + " d0=2 d1=3 d2=4 d3=5",
                        ["no", "yes"])]
    for name, bus, pins, choices in wirings:
        for read_back in choices:
            with serve("lcdmuxd", FakeBoard(bus, pins, call_ns=CALL_NS), "panel.repair_interval=0",
                       f"panel.read_back={read_back}") as server:
                cost = measure.median_cost(server, workloads.pages())
                assert not server.board.violations(), server.board.violations()
            yield [name + (", busy flag" if read_back == "yes" else ""), figure(cost.calls),
                   figure(cost.cpu_ms), figure(cost.latency_ms),
                   figure(cost.latency_ms / EXECUTION_MS)]


def direct() -> None:
    table("All 80 cells on GPIO and the parallel port",
          ["", "System calls", "CPU, ms", "Last dot, ms", f"against {EXECUTION_MS:.2f} ms"],
          direct_rows())


def flooded(name: str, clients: int, widgets: int) -> tuple[float, float]:
    with serve(name, FakeBoard("i2c")) as server:
        measure.add_idle_clients(server, clients - 1)
        return measure.flood(server, measure.open_screen(server, "string", widgets), widgets)


def command_rows() -> Iterator[list[str]]:
    for clients, widgets in ((1, 4), (10, 4), (100, 4), (1000, 4), (1, 40), (1, 400), (1, 4000)):
        theirs, ours = (flooded(name, clients, widgets) for name in SERVERS)
        yield [f"{clients} client{'s' * (clients > 1)}, {widgets} widgets", figure(theirs[0]),
               figure(ours[0]), *compared(theirs[1], ours[1])]


def commands() -> None:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4096), most))
    table("Pipelined commands",
          ["", "A second: LCDd", "lcdmuxd", "CPU for one, µs: LCDd", "lcdmuxd", "ratio"],
          command_rows())


def screens() -> None:
    table("lcdmux-screens at rest", ["", "Wake-ups a second", "CPU, %", "Resident memory, KiB"],
          ([name, *map(figure, costs)] for name, costs in screens_cost.idle().items()))
    table("From an MQTT message to the glass, PCF8574 at 100 kHz, in ms",
          ["", "Median", "Longest", "CPU for one", "CPU for `--check`"],
          ([f"{count} topics and screens", *map(figure, screens_cost.messages(count))]
           for count in (screens_cost.USUAL_SOURCES, 10 * screens_cost.USUAL_SOURCES)))
    table("A list of departures, CPU in ms",
          ["", "To start and read it", "To filter, sort and draw it"],
          ([f"{count:,} items", *map(figure, screens_cost.list_cpu_ms(count))]
           for count in screens_cost.LIST_LENGTHS))
    table("One source at its limits",
          ["", "CPU to start and read it, ms", "Peak resident memory, MiB"],
          ([name, *map(figure, costs)] for name, costs in screens_cost.at_limits()))


def buttons() -> None:
    table("Keys and menus of a screens file",
          ["", "Press to command, ms: median", "longest", "Wake-ups a second, untouched"],
          ([name, *map(figure, costs)] for name, costs in buttons_cost.measure().items()))


def script_rows() -> Iterator[list[str]]:
    for name, style in (("A pasted driver", "pasted"), ("RPLCD's sequence", "rplcd"),
                        ("No sleeps", "fast")):
        for way, costs in (("bare", script_cost.bare),
                           ("`lcdmux-run`", script_cost.through_lcdmux_run)):
            bus_ms, writes, clears, transfer_us = costs(style)
            yield [f"{name}, {way}", figure(bus_ms), str(writes), str(clears), figure(transfer_us)]


def scripts() -> None:
    table("A script clears and rewrites four rows for one changed digit, PCF8574 at 100 kHz",
          ["", "Bus, ms", "Most writes", "Most clears", "A transfer, µs"], script_rows())


def machine() -> str:
    models = [line.split(":")[1].strip() for line in Path("/proc/cpuinfo").read_text().splitlines()
              if line.startswith(("model name", "Model"))]
    return (f"Measured on {os.cpu_count()} cores of {models[-1] if models else 'an unknown CPU'}, "
            f"{platform.machine()}, Linux {platform.release().split('-')[0]}, "
            f"load {os.getloadavg()[0]:.1f}.")


def main() -> int:
    sections = {section.__name__: section for section in
                (updates, modules, serial, idle, direct, commands, screens, buttons, scripts)}
    if not set(sys.argv[1:]) <= set(sections):
        print(__doc__, file=sys.stderr)
        return 2
    print(machine())
    for name in sys.argv[1:] or sections:
        sections[name]()
    return 0


if __name__ == "__main__":
    sys.exit(main())
