"""The real daemon repairs the picture on its own clock, unless self-repair is off."""

import unittest
from concurrent.futures import ThreadPoolExecutor

from harness import Daemon, until
from fake_board import FakeBoard

PICTURE = ("Backup finished", "caf▒")


def show(daemon, board):
    daemon.observer.do("screen_add s", "widget_add s a string", "widget_add s b string",
                       'widget_set s a 1 1 "Backup finished"', "widget_set s b 1 2 café")
    board.expect(*PICTURE)


def check_repair(board, inject, repairs):
    """Only a fault found by reading back counts as a repair; a periodic rewrite does not."""
    with board, Daemon(*board.options(), "panel.repair_interval=1", env=board.env()) as daemon:
        show(daemon, board)
        whole = board.glass()
        inject(board)
        until(lambda: board.glass() == whole and board.report().lit, board.picture)
        until(lambda: daemon.status()["counters"]["repairs"] == repairs, daemon.status)


def reset(board):
    board.inject_fault("reset")


class Repair(unittest.TestCase):
    def test_each_kind_of_repair_runs_by_itself(self):
        ways = {
            "a check of the panel": (FakeBoard("i2c"), reset, 1),
            "a check of the expander": (FakeBoard("i2c", expander="mcp23017"),
                                        FakeBoard.power_cycle, 1),
            "a blind round": (FakeBoard("i2c", rw_grounded=True), reset, 0),
        }
        with ThreadPoolExecutor(len(ways)) as pool:  # each waits for a timer, so let them overlap
            runs = {name: pool.submit(check_repair, *way) for name, way in ways.items()}
        self.assertEqual({name: run.exception() for name, run in runs.items()}, dict.fromkeys(ways))

    def test_repairs_that_recur_are_blamed_on_another_program(self):
        with FakeBoard("i2c") as board, Daemon(*board.options(), "panel.repair_interval=1",
                                               env=board.env()) as daemon:
            show(daemon, board)
            until(lambda: reset(board) or "Another program" in daemon.log(), daemon.log)
            self.assertIn("start it as 'lcdmux-run COMMAND'", daemon.log())
            self.assertNotIn("R/W", daemon.log())

    def test_without_repair_only_updates_reach_the_bus(self):
        with FakeBoard("i2c") as board, Daemon(*board.options(), "panel.repair_interval=0",
                                               env=board.env()) as daemon:
            show(daemon, board)
            calls = board["calls"]
            board.inject_fault("shift")
            daemon.observer.do("widget_set s b 1 2 cafe")
            board.expect("ackup finished", "afe")
            self.assertEqual(board["calls"], calls + 1)

    def test_a_stuck_bus_holds_up_neither_clients_nor_the_end(self):
        with FakeBoard("i2c") as board, Daemon(*board.options(), env=board.env()) as daemon:
            show(daemon, board)
            board["stalled"] = True
            for number in range(100):
                daemon.observer.do(f"widget_set s b 1 2 {number}")
            self.assertEqual(daemon.stop(), 0)
