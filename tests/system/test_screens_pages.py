"""Pages and their keys, glyphs, and files that come near the daemon's limits for a client."""

import time

from buttons import ButtonsTest, load_tests  # noqa: F401 (unittest looks for load_tests)
from harness import until

THREE_PAGES = "|a1|\n|a2|\n|b1|\n|b2|\n|c1|\n"


class Pages(ButtonsTest):
    def start_small(self, text, *options):
        self.start_daemon("panel.size=16x2", *options)
        self.start(text)

    def first_rows_until(self, last):
        """Each text that the first row has, in order."""
        seen = []

        def look():
            if (row := self.daemon.picture()[0]) not in seen[-1:]:
                seen.append(row)
            return row == last
        until(look, lambda: seen)
        return seen

    def test_left_and_right_step_through_pages_and_on_to_other_screens(self):
        self.start_small(f"[screen a]\nfor = 1h\n{THREE_PAGES}[screen z]\nfor = 1h\n|z|\n")
        self.expect("a1", "a2")
        for key, row in [("Right", "b1"), ("Right", "c1"), ("Left", "b1"), ("Right", "c1"),
                         ("Right", "z"), ("Right", "a1"), ("Left", "z")]:
            self.press(key)
            self.expect(row)
        self.assertEqual(self.log(), "")

    def test_the_pages_of_the_only_screen_wrap(self):
        self.start_small(f"[screen a]\nfor = 1h\n{THREE_PAGES}")
        self.expect("a1")
        for key, row in ("Left", "c1"), ("Right", "a1"):
            self.press(key)
            self.expect(row)

    def test_enter_holds_a_page_until_it_is_pressed_again(self):
        self.start_small(f"[screen a]\nfor = 600ms\n{THREE_PAGES}[screen z]\n|z|\n")
        self.expect("a1")
        self.press("Enter")
        time.sleep(2.5)
        self.assertIn(self.daemon.picture()[0], ("a1", "b1", "c1"))
        self.press("Enter")
        self.expect("z")

    def test_a_key_with_an_action_turns_no_page(self):
        self.start_small(f"[screen a]\nfor = 1h\non Right = echo right >> ran\n{THREE_PAGES}"
                         "[keys]\non Left = echo left >> ran\n")
        self.expect("a1")
        self.press("Right")
        self.expect_ran("right")
        self.press("Left")
        self.expect_ran("right", "left")
        self.expect("a1")

    def scroll_and_turn(self, *options):
        self.put("text", "ABCDEFGHIJKLMNOPQRSTUV")
        self.start_small("[source text]\nfile = text\n[screen z]\nfor = 1s\n|z|\n"
                         "[screen a]\nfor = 700ms\n|{text}|\n|a2|\n|b1|\n", *options)

        # On a busy machine the test can miss a step, so it watches until it has seen a whole turn.
        def shows_both_ends():
            self.expect("z")
            seen = self.first_rows_until("b1")
            return seen[1:2] + seen[-2:-1] == ["ABCDEFGHIJKLMNOP", "GHIJKLMNOPQRSTUV"]
        until(shows_both_ends)
        self.expect("z")

    def test_a_page_stays_until_its_text_has_scrolled_to_the_end(self):
        self.scroll_and_turn()

    def test_so_it_does_with_a_shorter_tick(self):
        self.scroll_and_turn("server.tick=50")

    def test_the_first_connection_is_no_edit_that_takes_the_panel(self):
        self.start_daemon("panel.size=16x2")
        other = self.daemon.client()
        other.do("screen_add s", "screen_set s -duration 10000")
        other.expect_event("listen s")
        self.start(f"[screen a]\n{THREE_PAGES}")
        until(lambda: self.daemon.status()["screen_count"] == 2)
        time.sleep(0.5)
        other.ask("noop")
        self.assertEqual(other.events, [])
        self.save("[screen a]\n|edited|\n")
        self.expect("edited")


class Glyphs(ButtonsTest):
    SCREEN = "[screen s]\n|A|\n[menu M]\nrun = true\n"

    def first_cell(self):
        return next(line.split()[1] for line in self.daemon.observer.report("screenshot -dots")
                    if line.startswith("dots"))

    def expect_cell(self, dots):
        until(lambda: self.first_cell() == dots, lambda: (self.first_cell(), self.log()))

    def test_a_save_adds_changes_and_removes_one_in_text_that_is_on_show(self):
        self.start(self.SCREEN)
        self.expect("A")
        letter = self.first_cell()
        for row, dots in ("|#...#|\n", "11"), ("|.###.|\n", "0e"):
            self.save(self.SCREEN + "[glyph A]\n" + row * 8)
            self.expect_cell(dots * 8)
        self.save(self.SCREEN)
        self.expect_cell(letter)
        self.assertEqual(set(self.log().splitlines()), {"lcdmux-screens: loaded the change"})

    def test_it_returns_with_the_daemon_and_its_removal_leaves_the_menu_open(self):
        self.start("[glyph 🍺]\n" + "|#...#|\n" * 8 + self.SCREEN.replace("|A|", "|🍺|"))
        self.expect_cell("11" * 8)
        self.restart_daemon()
        self.expect_cell("11" * 8)
        self.open_menu("M")
        self.press("Down")
        self.save(self.SCREEN + "[menu N]\nrun = true\n")
        self.expect_text(" N")
        self.expect_selected("More...")


class Limits(ButtonsTest):
    def alert_shows(self, count, rows, more=""):
        self.put("level", "1")
        self.put("text", "Ж" * 500)
        self.start_daemon("panel.size=40x4")
        screens = "".join(f"[screen s{n}]\nfor = 1h\n|No {n}|\n{rows}" for n in range(count))
        self.start("[source level]\nfile = level\nevery = 100ms\n[source text]\nfile = text\n"
                   f"{more}{screens}[screen alert]\npriority = alert\nwhen = level > 50\n"
                   f"|Too high|\n{rows}")
        self.expect("No 0")
        for level in range(2, 42):
            self.put("level", str(level))
            time.sleep(0.03)
        self.press("Left")
        self.expect(f"No {count - 1}")
        self.put("level", "99")
        self.expect("Too high")
        self.assertTrue(all(self.daemon.picture()))
        self.assertEqual(self.log(), "")

    def test_52_screens_of_graphs_leave_room_for_an_alert(self):
        self.alert_shows(52, "|{level:graph}|\n" * 3)

    def test_so_do_255_screens_of_long_texts_beside_the_largest_menu(self):
        self.put("list", "".join(f"{n:04}{'😀' * 60}\n" for n in range(1100)))
        self.alert_shows(255, "|{text}|\n|{level:bar} {level:bar} {text}|\n|{level:graph}|\n",
                         "[source list]\nfile = list\ncolumns = text\n[menu List]\neach = list\n"
                         "label = {.text}\nrun = true\n" + "".join(
                             f"[menu {'😀' * 50}{n}]\nconfirm = yes\nrun = true\n"
                             for n in range(255)))
        self.open_menu("List >")
        self.press("Enter")
        until(lambda: self.selected().startswith("0000"), self.explain)
        self.assertEqual(self.log(), "")
