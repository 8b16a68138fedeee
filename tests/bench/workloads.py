"""Series of updates to a 20x4, and the least I2C time in which any driver could send them."""

import random
import statistics
import string
from dataclasses import dataclass

COLUMNS, ROWS = 20, 4
UPDATES = 25
BYTE_CLOCKS, TRANSFER_CLOCKS = 4 * 9, 11


@dataclass
class Update:
    commands: list[str]
    picture: list[str]  # with ▒ for every cell of a bar


@dataclass
class Workload:
    name: str
    widget: str
    updates: list[Update]  # the first is not measured

    def floor_clocks(self) -> float | None:
        """The median over the updates; None if that depends on how glyphs are handled."""
        if self.widget != "string":
            return None
        pictures = [update.picture for update in self.updates]
        return statistics.median(map(_floor_clocks, pictures, pictures[1:]))


def _floor_clocks(before: list[str], after: list[str]) -> int:
    """A byte for each changed cell and for each gap, with the address counter already in place."""
    def in_ddram(picture: list[str]) -> str:
        return "".join(picture[row].ljust(COLUMNS) for row in (0, 2, 1, 3))

    changed = [old != new for old, new in zip(in_ddram(before), in_ddram(after))]
    gaps = sum(changed[index - 1] and not now for index, now in enumerate(changed))
    return (sum(changed) + max(gaps - 1, 0)) * BYTE_CLOCKS + TRANSFER_CLOCKS


def _text(name: str, pages: list[list[str]]) -> Workload:
    return Workload(name, "string", [
        Update([f'widget_set s w{y} 1 {y + 1} "{row}"' for y, row in enumerate(page)],
               [row.rstrip() for row in page]) for page in pages])


def clock() -> Workload:
    return _text("One clock digit",
                 [["", f"      09:41:{second:02}", "", "Kitchen"] for second in range(UPDATES + 1)])


def numbers() -> Workload:
    rng = random.Random(1)
    rows = ["CPU  {}%    RAM  {}%", "in   {}k    out  {}k", "core {}C    disk {}C",
            "fan  {}%    swap {}%"]
    return _text("Eight scattered numbers",
                 [[row.format(rng.randint(10, 99), rng.randint(10, 99)) for row in rows]
                  for _ in range(UPDATES + 1)])


def ticker() -> Workload:
    news = "Trains to the coast are running late because of a fault near the bridge"
    return _text("One scrolling row",
                 [["Departures", "", news[at:at + COLUMNS], ""] for at in range(UPDATES + 1)])


def pages(columns: int = COLUMNS, rows: int = ROWS) -> Workload:
    rng = random.Random(2)
    cases = [string.ascii_lowercase, string.ascii_uppercase]  # so that no cell stays
    return _text(f"All {columns * rows} cells",
                 [["".join(rng.choices(cases[page % 2], k=columns)) for _ in range(rows)]
                  for page in range(UPDATES + 1)])


def bars() -> Workload:
    """Each bar wanders within six cells, and is a cell longer or shorter every time."""
    rng = random.Random(3)
    lengths = [50] * ROWS
    updates = []
    for _ in range(UPDATES + 1):
        lengths = [rng.choice([new for new in range(36, 65) if new % 5 and new // 5 != old // 5])
                   for old in lengths]
        updates.append(Update([f"widget_set s w{y} 1 {y + 1} {n}" for y, n in enumerate(lengths)],
                              ["▒" * (n // 5 + 1) for n in lengths]))
    return Workload("Four moving bars", "hbar", updates)


def every_workload() -> list[Workload]:
    return [clock(), numbers(), ticker(), pages(), bars()]
