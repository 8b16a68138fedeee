"""lcdmuxctl as a shell script would use it."""

import json
import re
import shutil
import socket
import subprocess
import unittest
from xml.etree import ElementTree

from harness import LCDMUXD, TIMEOUT_S, SOURCE, Daemon, free_port, until
from programs import CTL, run, started

SVG = "{http://www.w3.org/2000/svg}"
NOWHERE = "unix:/nonexistent/lcdmuxd.sock"


class WithDaemon(unittest.TestCase):
    def setUp(self):
        self.daemon = Daemon()
        self.addCleanup(self.daemon.__exit__, None)

    def ctl(self, *words, status=0, input=""):
        result = run(self.daemon.address, CTL, *words, input=input)
        self.assertEqual(result.returncode, status, result.stderr)
        return result

    def started(self, *words):
        return started(self.daemon.address, CTL, *words)


class Notes(WithDaemon):
    def test_text_stays_text(self):
        self.ctl("say", "--", "-id", '"{a}', "b\nbye\nGrün")
        until(lambda: [row.strip() for row in self.daemon.picture() if row]
              == ['-id "{a} b', "bye", "Grün"], self.daemon.picture)

    def test_words_may_begin_with_a_dash(self):
        for words in ("Outside -5°C", "-5 -> -7", "--- ALERT ---", "ls -la -hot - x",
                      '3.5" a\\nb {c', '"Heroes"'):
            self.ctl("say", "-i", "n", *words.split(), "--for", "9")
            until(lambda: "".join(self.daemon.picture()).strip() == words, self.daemon.picture)

    def test_a_named_note_is_replaced_and_removed(self):
        def words():
            return "".join(self.daemon.picture()).strip()
        self.ctl("say", "one", "--id", "n", "--for", "0", "-p", "foreground")
        until(lambda: words() == "one", words)
        self.ctl("say", "-i", "n", "-f", "99.5", "-", input="two\n")
        until(lambda: words() == "two", words)
        self.ctl("say", "-i", "n")
        until(lambda: "two" not in words(), words)

    def test_empty_text_removes_the_notes_without_an_id_but_empty_input_does_not(self):
        self.ctl("say", "--for", "0", "plain")
        self.ctl("say", "--for", "0", "--id", "n", "named")
        self.assertIn("nothing to say", self.ctl("say", "-", status=2).stderr)
        self.assertEqual(self.daemon.status()["note_count"], 2)
        self.ctl("say", "")
        self.assertEqual([note["text"] for note in self.daemon.status()["notes"]], ["named"])

    def test_colours_are_dropped_from_standard_input(self):
        self.ctl("say", input="\033[1;31mFailed\033[0m\n")
        until(lambda: "".join(self.daemon.picture()).strip() == "Failed", self.daemon.picture)

    def test_text_is_converted_for_the_daemon(self):
        with Daemon("panel.encoding=KOI8-R", "panel.rom=0T") as daemon:
            with started(daemon.address, CTL, "pipe") as ctl:
                ctl.stdin.write("Щи\n".encode())
                daemon.expect("Щи")
            self.ctl("-s", daemon.address, "say", "Жги")
            until(lambda: "".join(daemon.picture()).strip() == "Жги", daemon.picture)

    def test_what_cannot_be_said_is_explained(self):
        self.assertIn("longer than 8191", self.ctl("say", "x" * 9000, status=1).stderr)
        self.assertIn("try pipe", self.ctl("say", status=1, input="x" * 9000).stderr)
        self.assertIn("NUL", self.ctl("say", status=1, input="a\0b").stderr)


class Rows(WithDaemon):
    def test_two_jobs_own_a_row_each(self):
        self.ctl("row", "1", "-5°C", '"{a}', "b\\n", "--for", "600")
        self.ctl("row", "3", "-", input="\033[32mBackup\033[0m done\n")
        self.daemon.expect('-5°C "{a} b\\n', "", "Backup done")
        status = self.daemon.status()
        self.assertAlmostEqual(status["kept"][0]["rows"][0].pop("remaining_s"), 590, delta=10)
        self.assertEqual([status["shown"], status["kept_count"], status["kept"]], ["kept", 1, [{
            "id": "rows", "priority": "info", "shown": True,
            "rows": [{"row": 1, "text": '-5°C "{a} b\\n'},
                     {"row": 3, "text": "Backup done", "remaining_s": None}]}]])
        self.assertRegex(self.ctl("status").stdout, r'\nkept: "rows", info, shown\n'
                         r'  row 1: ".*", \d+ s left\n  row 3: "Backup done"\n')
        self.ctl("row", "1", input="not read")
        self.daemon.expect("", "", "Backup done")

    def test_the_lines_of_the_input_become_the_rows(self):
        self.ctl("row", input="one\r\n  two\nthrée\nfour\nfive\n")
        self.daemon.expect("one", "  two", "thrée", "four")
        self.ctl("row", input="\n-id")
        self.daemon.expect("", "-id", "", "")
        self.ctl("row", input="")
        self.assertEqual(self.daemon.status()["kept"], [])

    def test_screens_are_limited_and_one_that_is_cleared_makes_room(self):
        self.daemon.client().do(*(f"row -id {n} 1 {n}" for n in range(32)), "screen_add s")
        self.assertIn("limit of 32 kept", self.ctl("row", "1", "more", status=1).stderr)
        self.assertIn("limit of 32 kept",
                      self.ctl("send", "screen_add s", "screen_keep s", status=1).stderr)
        self.ctl("send", "screen_add 5", "screen_keep 5")
        self.ctl("row", "--id", "5", "--priority", "alert", "2", "replaced")
        self.daemon.expect("", "replaced")
        self.ctl("row", "--id", "5", "--clear")
        self.ctl("row", "1", "more")

    def test_mistakes_are_explained_and_change_nothing(self):
        self.ctl("row", "1", "stays")
        for words, text, status, cause in [
                (["5", "x"], "", 1, "expected 1 to 4"), (["Backup", "done"], "", 1, "bad row"),
                (["--clear", "1"], "", 2, "all rows"), ([], "a\nb\0", 1, "NUL"),
                ([], "a\n" + "x" * 9000, 1, "shorter than"), (["--id", "", "1"], "", 1, "bad id")]:
            self.assertIn(cause, self.ctl("row", *words, input=text, status=status).stderr)
        self.daemon.expect("stays")


class Looking(WithDaemon):
    def test_reports_come_without_the_closing_line(self):
        self.ctl("say", "Hi")
        until(lambda: "Hi" in "".join(self.daemon.picture()))
        self.assertEqual(self.ctl("screenshot").stdout.splitlines(),
                         self.daemon.observer.report("screenshot"))
        self.assertIsInstance(json.loads(self.ctl("status", "--json").stdout), dict)
        self.assertRegex(self.ctl("status").stdout, r"(?s)\Aversion: .*(?<!success\n)\Z")

    def test_the_svg_shows_the_level_and_colour_of_the_backlight(self):
        def glass():
            svg = ElementTree.fromstring(self.ctl("screenshot", "--svg").stdout)
            return svg.find(".//*[@id='glass']")[0].get("stop-color")

        for setting, color in [("", "#2a5cff"), ("brightness = 20", "#1c379a"),
                               ("color = red", "#ff3f3f"), ("brightness = 0", "#141f58")]:
            self.assertTrue(self.daemon.reload(f"[panel]\n{setting}\n"))
            until(lambda: glass() == color, glass)

    def test_the_svg_has_the_dots_that_the_glass_has(self):
        self.daemon.client().do("screen_add s", "widget_add s w string",
                                "widget_set s w 2 3 {<gy>&|█}")
        self.daemon.expect("", "", " <gy>&|█")
        rows = [line.split()[1:] for line in self.daemon.observer.report("screenshot -dots")[2:]]
        expected = {(column * 71 + x * 12, row * 107 + y * 12)
                    for row, cells in enumerate(rows) for column, cell in enumerate(cells)
                    for y, bits in enumerate(bytes.fromhex(cell))
                    for x in range(5) if bits & 16 >> x}

        svg = ElementTree.fromstring(self.ctl("screenshot", "--svg").stdout)
        drawn, x, y = set(), 0, 0
        for move in re.findall(r"m(\S+) (\S+?)v(\d+)", svg.find(".//*[@id='lit']").get("d")):
            right, down, length = map(int, move)
            x, y = x + right, y + down + length
            drawn |= {(x, top) for top in range(y - length, y, 12)}
        self.assertEqual(drawn, expected)
        self.assertEqual(svg.find(SVG + "desc").text.split(), ["<gy>&|█"])

    def test_streams_that_do_not_work_are_errors(self):
        for line, message in [("screenshot >/dev/full", "No space left"),
                              ("send noop >&-", "cannot write"), ("pipe <&-", "cannot read"),
                              ("say </", "cannot read standard input: Is a directory")]:
            result = run(self.daemon.address, "sh", "-c", f'"$0" {line}', CTL)
            self.assertEqual(result.returncode, 1)
            self.assertIn(message, result.stderr)


class Steering(WithDaemon):
    def test_keys_need_the_unix_socket(self):
        client = self.daemon.client()
        client.do("client_add_key -exclusively A B")
        self.assertRegex(self.ctl("key", "A", status=1).stderr, "Unix socket.*\n.")
        self.ctl("-s", f"unix:{self.daemon.socket_path}", "key", "A", "B")
        self.assertEqual([client.line(), client.line()], ["key A", "key B"])

    def test_the_backlight_is_set_and_printed(self):
        self.assertEqual(self.ctl("light", "off", "-b", "40", "--color", "red").stdout, "")
        light = self.daemon.status()["backlight"]
        self.assertEqual([light[key] for key in ("mode", "brightness", "color")],
                         ["off", 40, "ff0000"])
        self.assertRegex(self.ctl("light").stdout, r"\Abacklight: off.*\n\Z")
        self.assertIn('"dim"', self.ctl("light", "dim", status=1).stderr)
        self.ctl("light", "auto")
        self.ctl("say", "--color", "0000ff", "Hi")
        until(lambda: self.daemon.status()["backlight"]["color"] == "0000ff", self.daemon.status)

    def test_send_copes_with_any_number_of_replies(self):
        lines = "screen_add s\r\n\nscreen_set s -name a -heartbeat off\nnoop\nbye\nnonsense"
        self.assertEqual(self.ctl("send", input=lines).stdout, "success\n" * 3 + "noop complete\n")

    def test_a_byte_order_mark_is_skipped(self):
        self.assertEqual(self.daemon.client(greet=False).ask("\ufeffsay Hi"), "success")
        self.assertEqual(self.ctl("send", input="\ufeffscreen_add s\r\n").stdout, "success\n")

    def test_send_stops_at_a_refusal(self):
        result = self.ctl("send", "screen_add s", "screen_add s", "noop", status=1)
        self.assertEqual(result.stdout, "success\n")
        self.assertRegex(result.stderr, "refused: .*\n.*the line was: screen_add s\n")
        self.assertIn("longer than", self.ctl("send", input="x" * 9000, status=1).stderr)

    def test_send_prints_events_as_they_come(self):
        with self.started("send", "--events") as ctl:
            ctl.stdin.write(b"screen_add s\n")
            self.assertEqual(ctl.stdout.readline() + ctl.stdout.readline(), b"success\nlisten s\n")
            self.daemon.stop()
            self.assertEqual(ctl.wait(TIMEOUT_S), 3)


class Staying(WithDaemon):
    def test_pipe_scrolls_and_leaves_the_last_lines_up(self):
        with self.started("pipe", "--title", "Log", "--linger", "60") as ctl:
            ctl.stdin.write(b"\033[1mstart")
            self.daemon.expect("██ Log █████████████", "start")
            ctl.stdin.write(b"".join(b"%d\n" % n for n in range(9000)) + b"x" * 20 + b'"}')
            ctl.stdin.close()
            self.daemon.expect("██ Log █████████████", "8999", "x" * 20, '"}')

    def test_pipe_outlives_a_restart(self):
        with self.started("pipe", "--cut", "--linger", "0") as ctl:
            ctl.stdin.write(b"before" + b"." * 30 + b"\n")
            self.daemon.expect("before..............", "")
            self.daemon.stop()
            ctl.stdin.write(b"between\n")
            with Daemon(port=self.daemon.port) as second:
                second.expect("before..............", "between")
                ctl.stdin.close()
                self.assertEqual(ctl.wait(TIMEOUT_S), 0)

    def test_pipe_lays_its_lines_out_again_after_a_reload_to_another_size(self):
        with Daemon() as daemon, started(daemon.address, CTL, "pipe") as ctl:
            ctl.stdin.write(b"123456789012345678\n")
            daemon.expect("123456789012345678")
            self.assertTrue(daemon.reload("[panel]\nsize = 16x2\n"))
            daemon.expect("1234567890123456", "78")

    def test_pipe_fails_if_the_daemon_stays_away(self):
        with self.started("pipe", "--linger", "0") as ctl:
            ctl.stdin.write(b"before\n")
            self.daemon.expect("before")
            self.daemon.stop()
            ctl.stdin.close()
            self.assertEqual(ctl.wait(TIMEOUT_S), 3)
            self.assertIn(b"the daemon went away, and did not come back before the input ended\n",
                          ctl.stderr.read())

    def test_pipe_reads_on_while_the_daemon_hangs(self):
        with self.started("pipe", "--timeout", "0.2") as ctl:
            ctl.stdin.write(b"before\n")
            self.daemon.expect("before")
            with self.daemon.frozen():
                ctl.stdin.write(b"more than a pipe holds\n" * 9000 + b"last\n")
            until(lambda: self.daemon.picture()[3] == "last", self.daemon.picture)

    def test_watch_runs_the_command_again(self):
        file = self.daemon.folder / "a $b"
        file.write_text("1\n2\n3\n4\n5\n")
        with self.started("watch", "-n", "0.02", "cat", "--", file):
            self.daemon.expect("1", "2", "3", "4")
            file.write_text("changed\n")
            self.daemon.expect("changed", "")
            file.unlink()
            self.daemon.expect("(exit status 1)")

    def test_watch_gives_one_word_to_the_shell_and_shows_endless_output(self):
        with self.started("watch", "while echo $COLUMNS x $LINES; do sleep 0.01; done"):
            self.daemon.expect(*["20 x 4"] * 4)

    def test_watch_wraps_if_asked(self):
        with self.started("watch", "--wrap", "echo", "x" * 21):
            self.daemon.expect("x" * 20, "x")

    def test_watch_ends_if_there_is_no_such_command(self):
        for words in ["/nonexistent"], ["/nonexistent", "x"]:
            self.assertIn("cannot run /nonexistent", self.ctl("watch", *words, status=1).stderr)

    def test_progress_follows_its_input(self):
        with self.started("progress", "Nightly", "backup", "--linger", "60") as ctl:
            ctl.stdin.write(b"10\nchatter\n1/4 photos\r")
            self.daemon.expect("Nightly backup   25%", "█████...............", "photos")
            ctl.stdin.write(b"# \033[1mmail\033[m\n\033[32m99.9%\n")
            self.daemon.expect("Nightly backup   99%", "█" * 20, "mail")
            ctl.stdin.write(b"100")
            ctl.stdin.close()
            until(lambda: self.daemon.picture()[3].endswith("done"), self.daemon.picture)

    def test_progress_follows_a_line_that_is_redrawn(self):
        with self.started("progress", "a\u200bb\u200bcdefghijklmnop") as ctl:
            for output, percent in [("\ufeff10\n", 10), ("2097152\n#=#=#\r####   25.0%\r", 25),
                                    ("Copying  30%", 30), ("\b\b5%", 35),
                                    ("\b \b" * 4 + " 50%", 50), ("\033[2K\033[1G60%", 60)]:
                ctl.stdin.write(output.encode())
                self.daemon.expect(f"abcdefghijklmnop {percent}%")

    def test_the_last_byte_of_the_output_is_not_lost(self):
        with self.started("watch", r"printf 'K\303\274che 21\302\nCaf\351'"):
            self.daemon.expect("Küche 21", "Café")

    def test_a_very_long_note_is_cut_between_characters(self):
        with self.started("progress") as ctl:
            ctl.stdin.write(("# " + "ä." * 10 + "." + "ä" * 2000 + "\n").encode())
            until(lambda: "ää" in (row := self.daemon.picture()[2]) or "ä.ä" in row,
                  self.daemon.picture)

    def test_progress_ends_well_with_its_input(self):
        self.assertEqual(self.ctl("progress", "-l", "0", input="chatter\n50\n").stderr, "")

    def test_progress_without_any_figure_fails(self):
        result = self.ctl("progress", "-l", "0", input="one\ntwo\n", status=1)
        self.assertIn("expected 42, 42% or 3/7", result.stderr)


class DefaultAddresses(unittest.TestCase):
    """In namespaces with an empty /run and no network, out of any real daemon's way."""

    def isolated(self, script):
        command = ["unshare", "-rnm", "sh", "-c"]
        prepare = "mount -t tmpfs none /run && mkdir /run/lcdmux"
        if not shutil.which("unshare") or run(NOWHERE, *command, prepare).returncode:
            self.skipTest("no namespaces in which to hide a real daemon")
        script = f"ctl=$1 daemon=$2; {prepare} || exit\n{script}"
        return run("", *command, script, "-", CTL, LCDMUXD)

    def test_both_are_tried(self):
        self.assertRegex(self.isolated('"$ctl" status').stderr,
                         r"at unix:/run/lcdmux/lcdmuxd.sock \(.*\) or localhost:13666 \(")

    def test_the_socket_is_found_and_takes_keys(self):
        result = self.isolated("""
            "$daemon" -c /dev/null -o server.listen=unix:/run/lcdmux/lcdmuxd.sock >/dev/null &
            trap 'kill $!' EXIT
            until "$ctl" key Escape 2>/dev/null; do kill -0 $! || exit; sleep 0.01; done
            "$ctl" status""")
        self.assertIn('"lcdmuxctl" from unix', result.stdout, result.stderr)


class WithFakeDaemon(unittest.TestCase):
    """The test plays a daemon that greets, and then misbehaves."""

    def ctl(self, answer, *words):
        """The status and the complaint when the command gets this answer, and then no more."""
        with socket.create_server(("127.0.0.1", 0)) as server, \
                started("%s:%d" % server.getsockname(), CTL, *words) as ctl:
            server.settimeout(TIMEOUT_S)
            with server.accept()[0] as peer, peer.makefile() as lines:
                peer.settimeout(TIMEOUT_S)
                for reply in ("connect wid 1 hgt 1 cellwid 5 cellhgt 8\nnoop complete\n", answer):
                    self.assertIn("noop\n", lines)
                    peer.sendall(reply.encode())
            return ctl.wait(TIMEOUT_S), ctl.stderr.read().decode()

    def test_a_daemon_that_goes_before_it_answers_is_unreachable(self):
        for words in ["status"], ["say", "Hi"], ["say", "Grün"], ["key", "Up"], ["send", "info"]:
            status, complaint = self.ctl("", *words)
            self.assertEqual(status, 3, words)
            self.assertRegex(complaint, r"\Alcdmuxctl: 127.0.0.1:\d+ closed the connection\n")

    def test_a_garbled_screenshot_is_not_drawn(self):
        refusal = "lcdmuxctl: the daemon's screenshot is not in a form that this program knows\n"
        for size, rest in [("1x1", ""), ("99x1", "backlight on"), ("1x1", "backlight on"),
                           ("1x1", "backlight on\ndots 00")]:
            answer = f"success\nsize {size}\n{rest}\nsuccess\nnoop complete\n"
            self.assertEqual(self.ctl(answer, "screenshot", "--svg"), (1, refusal))


class WithoutDaemon(unittest.TestCase):
    def expect(self, status, message, *words, server=NOWHERE):
        result = run(server, CTL, *words)
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.assertIn(message, result.stderr)

    def test_it_says_where_it_looked(self):
        address = f"127.0.0.1:{free_port()}"
        self.expect(3, f"at {NOWHERE} from $LCDMUX_SERVER (No such file", "pipe")
        self.expect(3, f"at {address} (Connection refused)", "status", "-s", address)

    def test_a_mute_peer_times_out(self):
        with socket.create_server(("127.0.0.1", 0)) as mute:
            self.expect(3, "did not answer in time", "-T", "0.02", "status",
                        server="%s:%d" % mute.getsockname())

    def test_bad_usage_is_named(self):
        for message, *words in [
            ("a command is missing",),
            ('unknown command "shout"', "shout"),
            ("unknown option --json", "say", "--json"),
            ("unknown option -x (put --", "say", "-x"),
            ("--for needs a value", "say", "x", "-f"),
            ("--svg takes no value", "screenshot", "--svg=yes"),
            ('not "nan"', "watch", "-n", "nan", "date"),
            ('not "urgent"', "say", "-p", "urgent", "x"),
            ('not "pink"', "screenshot", "--colors", "pink"),
            ("nothing to say", "say", "-"),
            ("key needs KEY", "key"),
            ('but got "x"', "status", "x"),
            ("the port must be", "-s", "127.0.0.1:0", "status"),
        ]:
            with self.subTest(words):
                self.expect(2, message, *words)

    def test_every_option_is_in_the_manual_and_both_completions(self):
        commands = re.findall(r"^  (\w+)", run(NOWHERE, CTL, "--help").stdout, re.M)
        manual = (SOURCE / "docs/man/lcdmuxctl.1").read_text().replace("\\-", "-")
        zsh = (SOURCE / "etc/completion/_lcdmux").read_text()
        self.assertIn("progress", commands)
        for command in commands:
            options = re.findall(r", (--\w+)", run(NOWHERE, CTL, "help", command).stdout)
            self.assertCountEqual(complete(command, "--"), options)
            for word in [command, *options]:
                self.assertIn(word, manual)
                self.assertIn(word, zsh)
        self.assertEqual(complete("-s", "say", "s"),
                         ["say", "screenshot", "status", "send"])
        self.assertEqual(complete("row", "--c"), ["--clear"])
        self.assertEqual(complete("say", "--priority", "=", "a"), ["alert"])


def complete(*words):
    script = ('. "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _lcdmuxctl; '
              'echo "${COMPREPLY[@]}"')
    return subprocess.check_output(
        ["bash", "-c", script, SOURCE / "etc/completion/lcdmuxctl.bash", CTL, *words],
        text=True).split()
