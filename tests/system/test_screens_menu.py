"""The menu of a screens file, worked by keys on the real daemon."""

import json
import socket
import time
import unittest
from pathlib import Path

from buttons import REST_S, ButtonsTest, load_tests  # noqa: F401 (unittest looks for load_tests)
from harness import TIMEOUT_S, built_with, until

needs_json = unittest.skipUnless(built_with("JSON"), "built without json-c")
SOURCES = "".join(f"[source {name}]\nfile = {name}\nevery = 1h\n" for name in ("heat", "mode"))
HEAT = ('[menu Heat]\nvalue = heat\nrange = 2..25 step 0.5\n'
        'run = echo "$VALUE" | tee heat >> ran\n')
MODE = ('[menu Mode]\nvalue = mode\nchoices = off, eco, on\n'
        'run = echo "$VALUE" | tee mode >> ran\n')
LIST = ('[source list]\nfile = list\nevery = 100ms\nstale = 1h\n[menu List]\neach = list\n'
        'label = {.name}\nvalue = .id\nrun = printf "%s %s\\n" "$INDEX" "$VALUE" >> ran\n')


def action(name, more=""):
    return f"[menu {name}]\n{more}run = echo {name} >> ran\n"


class MenuTest(ButtonsTest):
    def start_menu(self, text, first, size="20x4"):
        self.put("heat", "20")
        self.put("mode", "off")
        self.start_daemon(f"panel.size={size}")
        self.start(text)
        self.open_menu(first)

    def put_list(self, pairs):
        self.put("list", json.dumps([{"name": name, "id": value} for name, value in pairs]))


class Entries(MenuTest):
    def test_entries_are_in_the_files_order_with_the_daemons_own_one_step_away(self):
        self.start_menu(action("B") + action("A/X") + action("A/Y"), "B")
        self.assertEqual(self.daemon.picture()[1:], [">B", " A >", " More..."])
        self.press("Enter")
        self.expect_ran("B")
        self.choose("A", "Y")
        self.expect_ran("B", "A/Y")
        self.press("Escape")
        self.expect_selected("A >")
        self.choose("More")
        self.expect_selected("Options >")
        self.assertEqual(self.log(), "")

    def test_a_question_always_begins_at_no(self):
        self.start_menu(action("Reboot", "confirm = yes\n"), "Reboot >", "16x2")
        for answer in ["Enter"], ["Down", "Enter"], ["Down", "Escape"], ["Enter"]:
            self.press("Enter")
            self.expect_selected("No")
            self.press(*answer)
            self.expect_selected("Reboot >")
        self.expect_only("Reboot")

    def test_a_number_is_run_once_when_it_is_confirmed_left_or_has_rested(self):
        self.start_menu(SOURCES + HEAT, "Heat 20.0")
        self.press("Enter", "Enter", "Enter", "Up", "Up", "Up", "Enter")
        self.expect_ran("21.5")
        self.expect_selected("Heat 21.5")
        self.press("Enter", "Down", "Escape")
        self.expect_ran("21.5", "21.0")
        self.press("Enter", *["Up"] * 20)
        self.expect_ran("21.5", "21.0", "25.0")
        self.press("Enter")
        self.expect_only("21.5", "21.0", "25.0", seconds=REST_S + 0.2)
        self.expect_selected("Heat 25.0")

    def test_a_choice_is_run_once_when_it_has_rested_or_the_menu_is_left(self):
        self.start_menu(SOURCES + MODE, "Mode off")
        self.press("Enter", "Right")
        self.expect_ran("on")
        self.press("Left", "Escape")
        self.expect_only("on", "eco", seconds=REST_S + 0.2)

    def test_entries_follow_their_values_and_tests(self):
        self.start_menu(SOURCES.replace("1h", "100ms") + HEAT + MODE +
                        "[menu Info]\nwhen = mode is on\nlabel = Now{gap}{heat:##.#}\n",
                        "Heat 20.0")
        self.put("heat", "21.26")
        self.put("mode", "on")
        self.expect_text(">Heat         21.26")
        self.expect_text(" Now           21.3")
        self.put("mode", "boost")
        (self.folder / "heat").unlink()
        self.expect_text(">Heat            --")
        self.expect_text(" Mode         boost")
        self.expect_text(" More...")
        self.expect_only()

    def test_a_value_that_is_no_choice_is_never_run(self):
        self.start_menu(SOURCES.replace("1h", "100ms") + MODE + action("A"), "Mode off")
        self.put("mode", "$(x)\ty")
        self.expect_selected("Mode $(x) y")
        self.press("Right", "Left", "Down", "Enter")
        self.expect_only("A")

    def test_a_value_that_does_not_follow_its_action_is_shown_again(self):
        self.start_menu(SOURCES + HEAT.replace("| tee heat ", ""), "Heat 20.0")
        self.press("Enter", "Up", "Enter")
        self.expect_ran("20.5")
        self.expect_selected("Heat 20.0")

    def test_a_failure_closes_the_menu_for_its_note_and_leaves_the_true_value(self):
        self.start_menu(SOURCES + HEAT.replace('echo "$VALUE"', "echo Refused >&2; exit 1; :"),
                        "Heat 20.0")
        self.press("Enter", "Up", "Enter")
        self.expect_text("Refused")
        self.press("Escape")
        self.assertEqual(until(self.selected).split(), ["Heat", "20.0"])

    def test_the_failure_of_a_screens_action_leaves_the_menu_open(self):
        self.start_menu(SOURCES.replace("1h", "100ms") + action("A") +
                        "[screen s]\nwhen = mode is on\nrun = echo Broken >&2; false\n", "A")
        self.put("mode", "on")
        until(lambda: self.daemon.status()["notes"])
        self.press("Enter")
        self.expect_ran("A")
        self.press("Escape")
        self.expect_text("Broken")

    def test_on_16_columns_a_label_gives_way_and_no_number_is_cut_unmarked(self):
        self.start_menu(SOURCES + HEAT.replace("Heat", "Temperature") +
                        MODE.replace("Mode", "Operating mode") +
                        MODE.replace("Mode", "Ventilation").replace("eco", "recirculating") +
                        HEAT.replace("Heat]", "Gap]\nlabel = Now{gap}{heat}") +
                        "[menu Info]\nlabel = Address 10.0.0.{heat}\n", "Temperat 20.0", "16x2")
        for rows in "Operating off", "Ventil off":
            self.press("Down")
            self.expect_selected(rows)
        self.press("Enter")
        self.expect_selected("recirculating")
        self.press("Down")
        self.expect_selected("Now 20 20.0")
        self.press("Down")
        self.expect_selected("Address 10.0..")


@needs_json
class Lists(MenuTest):
    def test_labels_and_values_are_no_syntax_for_the_shell_or_the_protocol(self):
        texts = ["$(touch x) `touch x`", '"; touch x #', "-is_hidden true", "} {\\", "_quit_",
                 "a\nbye\r", "%s%n", "e" + "\u0301" * 5000]
        self.put_list((text, text) for text in texts)
        self.start_menu(LIST, "List >", "40x2")
        self.expect_text("List")
        self.press("Enter")
        for index, text in enumerate(texts[:-1], 1):
            self.expect_selected(" ".join(text.split()))
            self.press("Enter", "Down")
            until(lambda: any(line.startswith(f"{index} ") for line in self.ran()), self.explain)
        self.assertEqual((self.folder / "ran").read_bytes().decode(), "".join(
            f"{index} {' '.join(text.split())}\n" for index, text in enumerate(texts[:-1], 1)))
        self.assertFalse((self.folder / "x").exists())
        self.assertEqual(self.log(), "")

    def test_the_pointer_stays_on_its_item_while_the_list_changes(self):
        self.put_list(zip("ABC", "abc"))
        self.start_menu(LIST, "List >")
        self.press("Enter")
        self.expect_selected("A")
        self.move_to("B")
        self.put_list(zip("DCB", "dcb"))
        self.expect_text(" D")
        self.press("Enter")
        self.expect_ran("3 b")
        self.put_list([])
        self.expect_selected("(none)")

    def test_a_list_has_1000_items_and_tells_of_the_rest(self):
        self.put_list((f"Item {n}", n) for n in range(1, 1003))
        self.start_menu(LIST.replace("100ms", "1h"), "List >")
        self.press("Enter")
        self.expect_selected("Item 1")
        until(lambda: self.press("Escape", "Enter", "Up") or self.selected() == "(2 more)",
              self.explain)
        self.press("Up", "Enter")
        self.expect_ran("1000 1000")
        self.assertEqual(self.log(), "")


class Saving(MenuTest):
    def test_the_user_stays_on_an_entry_that_is_moved(self):
        self.start_menu(action("S/A") + action("S/B") + action("S/C"), "S >")
        self.choose("S")
        self.expect_selected("A")
        self.save(action("T") + action("S/C") + action("S/D") + action("S/A"))
        self.expect_text(" D")
        self.assertEqual(self.daemon.picture()[1:], [" C", " D", ">A"])
        self.press("Enter")
        self.expect_ran("S/A")
        self.save(action("T"))
        self.expect_text("More...")
        self.save("[screen s]\n|no menu|\n")
        self.expect_selected("Options >")
        self.press("Escape")
        self.expect("no menu")
        self.save(action("U"))
        self.open_menu("U")
        self.assertEqual(set(self.log().splitlines()), {"lcdmux-screens: loaded the change"})

    def test_a_number_is_edited_on_through_a_save(self):
        self.start_menu(SOURCES + HEAT, "Heat 20.0")
        self.press("Enter", "Up")
        self.save(SOURCES + action("A") + HEAT)
        self.press("Up", "Enter")
        self.expect_selected("Heat 21.0")
        until(lambda: self.ran()[-1:] == ["21.0"], self.explain)

    def test_an_editor_that_is_deleted_leads_back_to_its_menu(self):
        self.start_menu(SOURCES + HEAT + action("A"), "Heat 20.0")
        self.press("Enter")
        self.save(action("A"))
        self.expect_selected("A")
        self.expect_only()

    def test_what_is_run_is_what_is_shown_after_the_choices_are_reordered(self):
        slow = MODE.replace("| tee mode >> ran", ">> ran; sleep 5")
        self.start_menu(SOURCES + slow, "Mode off")
        self.press("Enter")
        self.expect_ran("eco")
        self.save(SOURCES + MODE.replace("off, eco, on", "on, off, max"))
        self.expect_selected("Mode off")
        self.press("Enter")
        self.expect_selected("Mode max")
        self.expect_ran("eco", "max")


class Daemons(MenuTest):
    def test_entries_return_with_the_daemon(self):
        self.start_menu(SOURCES + HEAT + action("A"), "Heat 20.0")
        self.press("Enter")
        self.restart_daemon()
        self.open_menu("Heat 20.0")
        self.choose("A")
        self.expect_only("A")

    def test_events_that_fit_nothing_that_was_offered_run_nothing(self):
        server = self.stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        server.settimeout(TIMEOUT_S)
        self.start(SOURCES + HEAT + MODE + action("A", "confirm = yes\n") + action("B") +
                   "[screen s]\n|x|\non Up = echo up >> ran\n",
                   server="127.0.0.1:%d" % server.getsockname()[1])
        connection = self.stack.enter_context(server.accept()[0])
        connection.settimeout(TIMEOUT_S)
        greeting = "connect LCDproc 0.5.9 protocol 0.3 lcd wid 20 hgt 4 cellwid 5 cellhgt 8"
        replies = {"hello": greeting, "noop": "noop complete"}
        ids = {}
        for line in self.stack.enter_context(connection.makefile()):
            words = [word.strip('"') for word in line.split()]
            connection.sendall(replies.get(words[0], "success").encode() + b"\n")
            if "-text" in words:
                ids[words[-1]] = words[2]
            if "Menu" in ids:
                break
        events = ["plus {Heat} 255", "plus {Heat} 203", "minus {Heat} 15", "plus {Heat} 200;x",
                  "select {Heat} 200", "update {Mode} 3", "update {Mode} -1", "update {Mode} eco",
                  "plus {Mode} 1", "select {A}", "select {No}", "update {B} 1", "select 999",
                  "select"]
        lines = [f"menuevent {event.format(**ids)}\nmenuevent leave x\n" for event in events]
        connection.sendall("".join([*lines, "key Up\nkey Up t\nkey Down s\n",
                                    f"menuevent select {ids['B']} $(x)\n"]).encode())
        self.expect_only("B")

    def test_a_menu_and_keys_that_nobody_touches_cost_no_wake_up(self):
        def wake_ups():
            return [path.read_text().split()[2]
                    for path in Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")]

        def sleeps():
            before = wake_ups()
            time.sleep(1.1)
            return before and wake_ups() == before
        self.start_menu(SOURCES.replace("1h", "100ms") + HEAT + "[menu T]\nlabel = {time:%S}\n"
                        "[keys]\non A = true\n[screen s]\n|x|\non B = true\n", "Heat 20.0")
        self.press("Escape")
        until(sleeps)
        self.put("heat", "5")
        self.open_menu("Heat 5.0")


class Check(MenuTest):
    def test_it_prints_the_menu_and_the_keys_and_runs_no_action(self):
        self.put("heat", "20")
        self.put("mode", "off")
        result = self.check(
            SOURCES + HEAT + MODE + action("S/Reboot", "confirm = yes\n") +
            action("S/Stop", "when = mode is on\n") + "[keys]\non play = echo >> ran\n"
            "[screen s]\nrun = echo >> ran\non up = echo >> ran\n|x|\n[light a]\ncolor = red\n")
        self.assertEqual((result.returncode, result.stderr, self.ran()), (0, "", []))
        self.assertEqual(result.stdout[result.stdout.index("menu\n"):].splitlines(), [
            "menu",
            "  Heat: 20.0  (2.0..25.0 step 0.5)",
            "  Mode: off  (off, eco, on)",
            "  S",
            "    Reboot  (runs a.conf:17, after asking)",
            "  More...  (the daemon's own menu)",
            "  (hidden now: S/Stop)",
            "",
            "keys",
            "  play  (runs a.conf:22)",
            "  Up on screen s  (runs a.conf:25)",
            "",
            "screen s runs a.conf:24  (its tests hold now)",
            "light a (in force now)"])
