"""Buttons and keypads on simulated hardware, from the pins to a client."""

import itertools
import unittest

from harness import Daemon, until
from fake_adapter import fake_adapter
from fake_board import FakeBoard
from test_buses import needs_gpiod

BUTTONS = ("keys.gpio_device=/dev/gpiochip0", "keys.buttons=5=A 6=B", "keys.debounce=1")


def listener(daemon, *keys):
    client = daemon.client()
    client.do("client_add_key -exclusively " + " ".join(keys))
    return client


@needs_gpiod
class Buttons(unittest.TestCase):
    def test_a_button_is_pressed_towards_the_side_that_it_is_wired_to(self):
        for wiring, pressed in [("pull-up", 0), ("pull-down", 1)]:
            with self.subTest(wiring), FakeBoard() as board, \
                    Daemon(*BUTTONS, f"keys.button_wiring={wiring}", "keys.repeat_delay=0",
                           env=board.env()) as daemon:
                client = listener(daemon, "A", "B")
                board.force_line(6, pressed)
                self.assertEqual(client.line(), "key B")
                board.force_line(6, None)
                board.force_line(5, pressed)
                self.assertEqual(client.line(), "key A")

    def test_a_held_button_repeats_but_one_held_from_the_start_is_ignored(self):
        with FakeBoard() as board:
            board.force_line(5, 0)
            with Daemon(*BUTTONS, "keys.repeat_delay=10", "keys.repeat_interval=10",
                        env=board.env()) as daemon:
                client = listener(daemon, "A", "B")
                board.force_line(6, 0)
                self.assertEqual([client.line() for _ in range(3)], ["key B"] * 3)

    def test_one_button_gives_two_keys(self):
        for ms, key in [(100, "Long"), (60000, "A")]:
            with self.subTest(key), FakeBoard() as board, \
                    Daemon(*BUTTONS, "keys.long_press=A=Long", f"keys.long_press_time={ms}",
                           "keys.repeat_delay=0", env=board.env()) as daemon:
                client = listener(daemon, "A", "B", "Long")
                board.force_line(5, 0)
                if key == "A":
                    board.force_line(6, 0)  # its press proves that line 5 has been read
                    self.assertEqual(client.line(), "key B")
                    board.force_line(5, None)
                self.assertEqual(client.line(), f"key {key}")

    def test_buttons_are_polled_if_one_line_has_no_interrupt(self):
        with FakeBoard(no_irq_lines=1 << 6) as board, \
                Daemon(*BUTTONS, "keys.repeat_delay=0", env=board.env()) as daemon:
            client = listener(daemon, "A", "B")
            for line, key in [(6, "B"), (5, "A")]:
                board.force_line(line, 0)
                self.assertEqual(client.line(), f"key {key}")
            self.assertNotIn("keys:", daemon.log())

    def test_a_button_that_reads_as_held_from_the_start_is_warned_of(self):
        with FakeBoard(ignores_bias=True) as board:
            board.force_line(5, 1)  # only this line has a resistor of its own
            with Daemon(*BUTTONS, env=board.env()) as daemon:
                until(lambda: "line 6 (B) reads as held from the start; check button_wiring, or "
                              "fit a resistor" in daemon.log(), daemon.log)
                self.assertNotIn("line 5", daemon.log())
                client = listener(daemon, "A")
                board.force_line(5, 0)
                self.assertEqual(client.line(), "key A")

    def test_a_missing_chip_is_told_once_and_taken_up_when_it_comes(self):
        with FakeBoard("gpio") as board:
            board.unplug()
            with Daemon(*BUTTONS, env=board.env()) as daemon:
                client = listener(daemon, "A")
                until(lambda: "keys: buttons: /dev/gpiochip0" in daemon.log(), daemon.log)
                board.plug()
                levels = itertools.cycle([0, 1])

                def jiggle():
                    board.force_line(5, next(levels))
                    return client.ask("noop") and client.events
                self.assertEqual(until(jiggle)[0], "key A")
                self.assertEqual(daemon.log().count("keys: buttons:"), 1)


class Keypads(unittest.TestCase):
    def test_the_pi_plate_of_an_lcdd_conf(self):
        config = ("[server]\nDriver=hd44780\nUser=\n[hd44780]\nConnectionType=piplate\nPort=0x20\n"
                  "Size=16x2\nKeypad=yes\nKeyDirect_2=Up\n")
        with FakeBoard(expander="mcp23017", size="16x2", address=0x20) as board, \
                Daemon("keys.repeat_delay=0", config=config, env=board.env()) as daemon:
            client = listener(daemon, "Up", "E")
            until(lambda: any(board.picture()))
            for bit, key in [(1, "Up"), (4, "E")]:
                board["keys"] = 1 << bit
                self.assertEqual(client.line(), f"key {key}")

    def test_a_long_press_on_the_pi_plate_opens_the_menu_and_outlasts_a_bad_transfer(self):
        with FakeBoard(expander="mcp23017", size="16x2", address=0x20) as board, \
                Daemon(*board.options(), "panel.keypad=yes", "keys.long_press=A=Escape",
                       "keys.panel_keys=1=A 2=B", env=board.env()) as daemon:
            client = listener(daemon, "A", "B")
            until(lambda: any(board.picture()))
            board["keys"] = 0b11
            self.assertEqual(client.line(), "key B")  # so A has been seen too
            board["keys"], board["cut_after"] = 0b01, 1
            until(lambda: "Main menu" in board.picture()[0], board.picture)
            client.ask("noop")
            self.assertNotIn("key A", client.events)

    def test_a_long_press_on_a_serial_adapter_needs_one_that_tells_of_a_release(self):
        for wiring, key in [("ezio", "Long"), ("los-panel", "A")]:
            with self.subTest(wiring), fake_adapter(wiring) as adapter, \
                    Daemon(*adapter.options(), "keys.panel_keys=4.1=A", "keys.long_press=A=Long",
                           "keys.long_press_time=100") as daemon:
                client = listener(daemon, "A", "Long")
                until(lambda: any(adapter.picture()))
                adapter.press("Enter")
                self.assertEqual(client.line(), f"key {key}")

    def test_the_parallel_ports_matrix(self):
        with FakeBoard("parport") as board, \
                Daemon(*board.options(), "panel.keypad=yes", "keys.panel_keys=3=Direct 4.2=Matrix",
                       "keys.repeat_delay=0", env=board.env()) as daemon:
            client = listener(daemon, "Direct", "Matrix")
            until(lambda: any(board.picture()))
            for bit, key in [(5 * 2 + 3, "Matrix"), (2, "Direct")]:
                board["keys"] = 1 << bit
                self.assertEqual(client.line(), f"key {key}")
