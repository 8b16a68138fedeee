"""lcdmux-screens with the real daemon: sources that work, hang, flood and die; edits; --check."""

import contextlib
import gzip
import http.server
import json
import os
import platform
import re
import shutil
import signal
import ssl
import subprocess
import threading
import time
import unittest
import urllib.parse
from pathlib import Path

from harness import SOURCE, TIMEOUT_S, built_with, free_port, until
from programs import run
from screens import NOWHERE, SCREENS, ScreensTest

# A second source, which must not be held up by the first.
WITNESS = "[source ok]\nfile = ok\nevery = 20ms\n[screen s]\n|{x:##.#} {ok}|\n"


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


class Sources(ScreensTest):
    def start_beside_witness(self, source):
        self.put("ok", "first")
        self.start(f"[source x]\n{source}\n{WITNESS}")

    def expect_failure(self, cause):
        """Source x shows dashes and is logged once, and the witness goes on."""
        self.expect_log(f"lcdmux-screens: a.conf:1: source x: {cause}")
        self.put("ok", "second")
        self.expect("--.- second")
        self.assertEqual(self.log().count("source x"), 1, self.log())

    def lines_of(self, name):
        path = self.folder / name
        return path.read_text().split() if path.exists() else []

    def test_a_file_is_followed_and_goes_stale_when_it_is_gone(self):
        self.put("28-a/temperature", "23125\n")
        self.start_beside_witness("file = 28-*/temperature\nscale = 0.001\nevery = 20ms")
        self.expect("23.1 first")
        shutil.rmtree(self.folder / "28-a")
        self.expect_failure("cannot read 28-*/temperature: No such file or directory")
        self.put("28-b/temperature", "-500\n")
        self.expect("-0.5 second")
        self.expect_log("source x: works again")

    def test_a_file_that_hangs_takes_one_thread_and_does_not_hold_up_the_end(self):
        os.mkfifo(self.folder / "fifo")
        self.start_beside_witness("file = fifo\nevery = 10ms\ntimeout = 20ms")
        self.expect_failure("no answer within 0.02 s")
        self.assertLessEqual(len(os.listdir(f"/proc/{self.process.pid}/task")), 3)
        self.put(self.file.name, "[screen s]\n|gone|")
        self.expect("gone")

    def test_sources_that_flood_or_send_nonsense(self):
        cases = {
            "file = /dev/zero": "/dev/zero is larger than 4 MiB",
            "file = .": "cannot read .: Is a directory",
            "command = yes": "the command printed more than 4 MiB",
            "command = printf '1\\0002'": "the data is not text: it holds a NUL byte",
            "command = echo 1; echo a >&2; echo '\033[1mbad' >&2; exit 3":
                "the command ended with status 3: bad",
            "command = kill -9 $$": "the command ended by signal 9",
            "stream = yes 1": "the command printed more than 10000 lines in a second",
            "stream = yes >&2": "the command printed more than 4 MiB in a second",
        }
        for source, cause in cases.items():
            with self.subTest(source):
                self.start_beside_witness(source)
                self.expect_failure(cause)
                self.stop()

    def test_a_command_is_ended_with_its_children_at_the_time_out_and_tried_again(self):
        self.start_beside_witness("command = timeout 600 sleep 600 & echo $! >>pids; wait\n"
                                  "timeout = 200ms\nevery = 10ms")
        self.expect_failure("no answer within 0.2 s")
        until(lambda: len(self.lines_of("pids")) >= 2 and is_gone(self.lines_of("pids")[0]))
        self.stop()
        until(lambda: all(map(is_gone, self.lines_of("pids"))))

    def test_a_child_that_keeps_the_pipe_open_delays_nothing(self):
        self.start_beside_witness("command = sleep 600 & echo 7\ntimeout = 1h")
        self.expect(" 7.0 first")

    def test_the_pause_between_failures_doubles(self):
        self.start_beside_witness("command = date +%s%N >>runs; false\nevery = 20ms")
        runs = until(lambda: len(lines := self.lines_of("runs")) >= 5 and lines)
        for index, (before, after) in enumerate(zip(runs, runs[1:])):
            self.assertGreaterEqual(int(after) - int(before), 19e6 * 2 ** index)

    def test_a_stream_gives_each_line_and_is_restarted(self):
        os.mkfifo(self.folder / "fifo")
        self.start_beside_witness("stream = cat fifo")
        with (self.folder / "fifo").open("w", buffering=1) as fifo:
            for line, shown in ("1\r", " 1.0"), ("2\n3", " 3.0"), ("", "--.-"), ("4", " 4.0"):
                print(line, file=fifo)
                self.expect(f"{shown} first")
        self.expect_failure("the command ended with status 0")
        with (self.folder / "fifo").open("w", buffering=1) as fifo:
            print("5", file=fifo)
            self.expect(" 5.0 second")

    def test_a_stream_may_end_its_lines_in_any_way(self):
        os.mkfifo(self.folder / "fifo")
        self.start_beside_witness("stream = cat fifo")
        with (self.folder / "fifo").open("wb", buffering=0) as fifo:
            for written, shown in (
                (b"1\r", " 1.0"), (b"\r2\r3", " 2.0"), (b"\r\r\n", " 3.0"),
                (b"\r\n", "--.-"), (b"4\n\r", " 4.0"),
            ):
                fifo.write(written)
                self.expect(f"{shown} first")

    def test_a_quiet_stream_goes_stale_only_if_told_to(self):
        self.start("[source a]\nstream = echo a; exec sleep 600\n"
                   "[source b]\nstream = echo b; exec sleep 600\nstale = 50ms\n"
                   "[screen s]\nwhen = b is stale\n|{a} {b}|")
        self.expect("a --")

    def test_a_missing_field_and_a_word_for_a_number_are_logged_once(self):
        self.start("[source x]\ncommand = echo a: b; date +n:%N\nevery = 10ms\n"
                   "[screen s]\n|{x.a:##} {x.c} {x.d or x.a}|\n|{x.n}|")
        self.expect("-- -- b")
        first = self.daemon.picture()
        until(lambda: self.daemon.picture() != first)
        self.assertEqual(self.log(), (
            "lcdmux-screens: a.conf:5: {x.a} is not a number; --check lists the fields\n"
            "lcdmux-screens: a.conf:5: {x.c} is not in the source's text; "
            "--check lists the fields\n"))

    def test_the_cause_of_dashes_in_a_list_or_a_named_value_is_logged_once(self):
        self.start("[source x]\ncommand = echo a,b; for i in 1 2 3; do date +%N,0; done\n"
                   "columns = auto\nevery = 10ms\n[source ratio]\nvalue = x.0.a / x.0.b\n"
                   "[screen s]\n|{ratio + 1}|\neach = x\n|{.c} {.a}|")
        self.expect("--")
        for _ in range(2):
            before = self.daemon.picture()
            until(lambda: self.daemon.picture() != before)
        self.assertCountEqual(self.log().splitlines(), [
            "lcdmux-screens: a.conf:8: {x.0.a / x.0.b} divides by zero; --check lists the fields",
            "lcdmux-screens: a.conf:10: {.c} is not in the list's item; --check lists the fields"])

    def test_a_field_that_goes_with_its_screen_is_not_logged(self):
        self.put("x", "state: play\ntitle: Song")
        self.start("[source x]\nfile = x\nevery = 10ms\n[screen a]\n|idle|\n"
                   "[screen b]\nwhen = x.state is play\npriority = alert\n|{x.title}|")
        self.expect("Song")
        self.put("x", "state: stop")
        self.expect("idle")
        self.assertEqual(self.log(), "")

    def test_a_command_that_is_slower_than_its_interval_does_not_flicker(self):
        self.start("[source x]\ncommand = sleep 0.3; echo >>runs; wc -l <runs\nevery = 10ms\n"
                   "[screen s]\n|{x}|")
        until(lambda: self.daemon.picture()[0].isdigit())
        seen = set()
        until(lambda: seen.add(self.daemon.picture()[0]) or len(seen) > 2)
        self.assertNotIn("--", seen)

    def test_the_time_ticks_and_the_machine_is_read(self):
        self.start("[screen s]\n|{time:%s}|\n|{sys.host}|\n|{sys.cpu:###} {sys.memory.total}|")
        seen = set()

        def two_seconds_were_shown():
            seen.update(filter(str.isdigit, self.daemon.picture()[:1]))
            return len(seen) > 1
        until(two_seconds_were_shown)
        self.assertAlmostEqual(int(max(seen)), time.time(), delta=TIMEOUT_S)
        total = int(re.search(r"\d+", Path("/proc/meminfo").read_text())[0]) * 1024
        until(lambda: re.fullmatch(rf" *\d+ {total}", self.daemon.picture()[2]),
              self.daemon.picture)


class Web(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        status, body, headers = 200, b'{"now": {"t": [21.54]}}', {}
        if self.path.startswith("/hang"):
            self.server.ended.wait()
            return
        if self.path.startswith("/status/"):
            status, headers = int(self.path[8:11]), {"Location": "/"}
        elif self.path == "/bomb":
            body, headers = gzip.compress(b" " * (5 << 20)), {"Content-Encoding": "gzip"}
        elif self.path == "/cut":
            body = body[:-3]
        elif self.path == "/busy":
            status, headers = 503, {"Retry-After": "3600"}
        elif self.path.startswith("/charset/"):
            _, _, label, encoding, text = urllib.parse.unquote(self.path).split("/")
            body, headers = text.encode(encoding), {"Content-Type": f"text/plain; charset={label}"}
        elif self.path.startswith("/mirror"):
            query = dict(urllib.parse.parse_qsl(self.path.partition("?")[2]))
            body = json.dumps({"path": self.path, "temperature_2m": 5, **query, **self.headers}
                              ).replace("/", "\\/").encode()
        elif self.command == "POST":
            body = b"%s %s" % (self.headers["Content-Type"].encode(), self.sent)
        elif self.path == "/echo":
            body = f"seen: {self.headers['Authorization']}".encode()
        self.send_response(status)
        for name, value in {**headers, "Content-Length": len(body)}.items():
            self.send_header(name, value)
        self.end_headers()
        with contextlib.suppress(OSError):
            self.wfile.write(body)

    def do_POST(self):
        self.sent = self.rfile.read(int(self.headers["Content-Length"]))
        self.do_GET()

    def log_message(self, *_):
        pass


@unittest.skipUnless(built_with("CURL") and built_with("JSON"), "built without libcurl or json-c")
class Http(ScreensTest):
    ROW = "[screen s]\n|{x.now.t.0:##.#}|\n"

    def serve(self, port=0, tls=None):
        server = http.server.ThreadingHTTPServer(("127.0.0.1", port), Web)
        server.requests, server.ended = [], threading.Event()
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        for action in server.server_close, server.shutdown, server.ended.set:
            self.addCleanup(action)
        self.requests = server.requests
        return f"127.0.0.1:{server.server_port}"

    def test_a_server_may_start_late(self):
        port = free_port()
        self.start(f"[source x]\nurl = http://127.0.0.1:{port}/status/302\n{self.ROW}")
        self.expect_log("source x: Failed to connect")
        self.expect("--.-")
        self.serve(port)
        self.expect("21.5")

    @unittest.skipUnless(tuple(map(int, (platform.libc_ver()[1] or "0").split("."))) >= (2, 34),
                         "the C library cannot close descriptors in posix_spawn()")
    def test_a_command_inherits_no_connection(self):
        source = f"[source x]\nurl = http://{self.serve()}/hang\n"
        self.start(source + "[screen s]\n|{x}|")
        until(lambda: self.requests)
        self.put(self.file.name, source + "[screen s]\n|{c}{x}|\n"
                 "[source c]\ncommand = ls -l /proc/self/fd | grep -c socket || true")
        self.expect("0--")

    def test_each_failure_has_its_cause_and_shows_no_secret(self):
        address = self.serve()
        cases = {
            "/status/500?key=SECRET": "the server answered with status 500",
            "/status/301\nheader = X-Key: SECRET": "status 301; a redirect is not followed",
            "/hang?SECRET\ntimeout = 50ms": "no answer within 0.05 s",
            "/bomb": "the reply is larger than 4 MiB",
            "/cut": "the JSON ends too early",
            "/\ntoken_file = none": "cannot read the token in",
        }
        for rest, cause in cases.items():
            with self.subTest(rest):
                url = f"http://me:SECRET@{address}{rest}"
                result = self.check(f"[source x]\nurl = {url}\n{self.ROW}")
                self.assertIn(cause, result.stderr)
                self.assertIn("|--.- ", result.stdout)
                self.assertNotIn("SECRET", result.stdout + result.stderr)

    def test_the_token_and_headers_are_sent_and_not_listed(self):
        self.put("token", "\ufeffSECRET-TOKEN \r\n")
        result = self.check(f"[source x]\nurl = http://{self.serve()}/echo\ntoken_file = token\n"
                            "header = X-One: 1\nheader = X-Two: 2")
        (_, headers), = self.requests
        self.assertEqual([headers[name] for name in ("Authorization", "X-One", "X-Two")],
                         ["Bearer SECRET-TOKEN", "1", "2"])
        self.assertRegex(result.stdout, r"\{x.seen\} +Bearer \*{12}\n")

    def test_what_the_server_repeats_is_not_listed(self):
        self.put("token", "SECRET/TOKEN")
        address = self.serve()
        for user, line in ("", "token_file = token"), ("me:SECRET@", ""):
            result = self.check(
                f"[source x]\nurl = http://{user}{address}/mirror?key=SECRET&k=SECRET%2F%21+1&"
                f"current=temperature_2m\n{line}\nheader = X-Key: SECRET2\n"
                "header = Cookie: id=SECRET-COOKIE")
            self.assertNotRegex(result.stdout + result.stderr, "SECRET|bWU6")
            self.assertRegex(result.stdout, r"\{x.k\} +\*{10}\n")
            self.assertRegex(result.stdout, r"\{x.temperature_2m\} +5\n")

    def test_a_4xx_waits_for_the_interval_and_a_busy_server_for_its_time(self):
        address = self.serve()
        self.start(f"[source a]\nurl = http://{address}/status/401\n"
                   f"[source b]\nurl = http://{address}/busy\nevery = 10ms\n"
                   f"[source c]\nurl = http://{address}/status/500\n[screen s]\n|{{a}}{{b}}{{c}}|")

        def count(path):
            return [each for each, _ in self.requests].count(path)
        until(lambda: count("/status/500") >= 3)
        self.assertEqual((count("/status/401"), count("/busy")), (1, 1))

    def test_the_charset_is_heeded(self):
        address = self.serve()
        for label, encoding, text in [
                ("ISO-8859-2", "iso-8859-2", "Łódź"), ('"windows-1251"', "cp1251", "Дождь"),
                ("utf-16", "utf-16", "Zürich"), ("iso-8859-1", "latin-1", "Café"),
                ("iso-8859-1", "utf-8", "Café"), ("unheard-of", "utf-8", "Café")]:
            path = urllib.parse.quote(f"/charset/{label}/{encoding}/{text}")
            result = self.check(f"[source x]\nurl = http://{address}{path}")
            self.assertRegex(result.stdout, rf"\{{x\}} +{text}\n", label)

    def test_a_body_is_posted_and_not_redirected(self):
        address = self.serve()
        for rest, expected in [
                ('/\nbody = {"id": 1}', ' application/json {"id": 1}\n'),
                ("/\nbody = a=1&b=2", " application/x-www-form-urlencoded a=1&b=2\n"),
                ("/\nbody = [1]\nheader = content-type: a/b", " a/b [1]\n"),
                ("/status/307\nbody = a=1", "a redirect is not followed")]:
            result = self.check(f"[source x]\nurl = http://{address}{rest}")
            self.assertIn(expected, result.stdout + result.stderr)

    def serve_with_tls(self):
        subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
                       "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert"
                       .split(), cwd=self.folder, check=True, capture_output=True)
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.folder / "cert", self.folder / "key")
        return self.serve(tls=tls)

    @unittest.skipUnless(shutil.which("openssl"), "openssl is not installed")
    def test_ca_file_replaces_the_certificates_of_the_system(self):
        def check(line):
            self.put(self.file.name, f"[source x]\nurl = https://{address}\n{line}\n{self.ROW}")
            return run(NOWHERE, "unshare", "-rm", "sh", "-c",
                       'mount --bind "$0" /etc/ssl/certs && exec "$@"', self.folder / "system",
                       SCREENS, "--check", self.file)

        self.serve_with_tls()
        (self.folder / "cert").rename(self.folder / "other")
        address = self.serve_with_tls()
        for name in "ca-certificates.crt", "ours.pem":
            self.put(f"system/{name}", (self.folder / "cert").read_text())
        subprocess.run(["openssl", "rehash", self.folder / "system"], check=True,
                       capture_output=True)
        if not shutil.which("unshare") or "|21.5 " not in check("").stdout:
            self.skipTest("the certificates of the system cannot be replaced here")
        self.assertRegex(check("ca_file = other").stderr, "source x: .*certificate")

    @unittest.skipUnless(shutil.which("openssl"), "openssl is not installed")
    def test_the_certificate_and_its_name_are_checked(self):
        address = self.serve_with_tls()
        for source in address, address.replace("127.0.0.1", "localhost") + "\nca_file = cert":
            result = self.check(f"[source x]\nurl = https://{source}\n{self.ROW}")
            self.assertRegex(result.stderr, "source x: .*certificate")
        self.assertEqual(self.requests, [])
        result = self.check(f"[source x]\nurl = https://{address}\nca_file = cert\n{self.ROW}")
        self.assertIn("|21.5 ", result.stdout)


class Screens(ScreensTest):
    FLAG = "[source flag]\nfile = flag\nevery = 10ms\n"

    def test_a_hidden_screen_has_its_sources_left_unread(self):
        self.put("flag", "off")
        self.start(f"{self.FLAG}[source x]\ncommand = touch ran; echo shown\n"
                   "[screen a]\n|{flag}|\n"
                   "[screen b]\nwhen = flag is on\npriority = alert\nbacklight = off\n|{x}|")
        self.expect("off")
        self.assertFalse((self.folder / "ran").exists())
        self.put("flag", "on")
        self.expect("shown")
        self.assertIn("backlight off", self.daemon.observer.report("screenshot -dots"))
        self.put("flag", "off")
        self.expect("off")

    def test_a_change_shows_a_screen_for_a_while(self):
        self.put("flag", "1")
        self.start(f"{self.FLAG}[screen a]\n|idle {{flag}}|\n"
                   "[screen b]\nwhen = flag changes\npriority = alert\nfor = 1s\n|new {flag}|")
        self.expect("idle 1")
        self.put("flag", "2")
        self.expect("new 2")
        self.expect("idle 2")

    def test_only_the_long_field_scrolls(self):
        self.put("flag", 'a "title" {x} \\ ab')
        self.start(f"{self.FLAG}[screen a]\n|>{{flag}}<!|")
        self.expect('> "title" {x} \\ ab<!')

    def test_pages_turn_in_an_alert_and_follow_a_new_size(self):
        self.start("[screen a]\npriority = alert\nfor = 250ms\n|1{gap}a|\n|2|\n|3|\n|4|")
        self.expect("1                  a", "2", "3", "4")
        self.assertTrue(self.daemon.reload("[panel]\nsize = 16x2\n"))
        for rows in [("3", "4"), ("1              a", "2"), ("3", "4")]:
            self.expect(*rows)

    def test_a_second_page_gets_its_time_with_another_tick(self):
        self.start_daemon("server.tick=50", "panel.size=16x2")
        self.start("[screen a]\nfor = 400ms\n|1|\n|2|\n|3|\n[screen b]\nfor = 100ms\n|b|")
        self.expect("3")

    def test_the_check_prints_what_the_panel_shows(self):
        self.put("flag", "-4.2")
        for row in "{flag:big ##.#}°C|\n|{gap}Out", "a {flag:bar -9..0}|\n|{gap}é{gap}":
            text = f"{self.FLAG}[screen a]\n|{row}|"
            rows = re.findall(r"^\|(.*?) *\|$", self.check(text).stdout, re.MULTILINE)
            self.assertEqual(len(rows), 4)
            self.start(text)
            self.expect(*rows)
            self.stop()

    def test_the_check_says_so_if_the_machine_has_no_sensor(self):
        report = self.check("[screen a]\n|{sys.host}|").stdout
        self.assertRegex(report, r"source sys.temperature\n  (\(no value\)|\{sys.temperature)")

    def test_the_daemon_may_start_late_and_restart(self):
        port = free_port()
        self.start("[screen a]\n|Hello|", server=f"127.0.0.1:{port}")
        for _ in range(2):
            self.start_daemon(port=port)
            self.expect("Hello")
            self.daemon.stop()

    def test_a_value_that_is_read_again_is_not_sent_again(self):
        self.start("[source x]\ncommand = echo >>runs; echo same\nevery = 10ms\nstale = 1h\n"
                   "[screen a]\n|{x}|")
        self.expect("same")
        commands, runs = self.daemon.status()["counters"]["commands"], self.folder / "runs"
        count = runs.stat().st_size
        until(lambda: runs.stat().st_size > count + 5)
        self.assertLessEqual(self.daemon.status()["counters"]["commands"] - commands, 2)


class Editing(ScreensTest):
    def test_the_example_that_quickstart_offers(self):
        self.start((SOURCE / "clients/examples/hello.conf").read_text())
        rows = r"Edit me +[\d:]{8}\nCPU .* \d+%\nDisk free +[\d.]+\w\nLinux .*\d.*"
        until(lambda: re.fullmatch(rows, "\n".join(self.daemon.picture())), self.daemon.picture)

    def test_each_way_of_saving_is_followed(self):
        self.start("[screen a]\n|one|")
        self.expect("one")
        self.file.write_text("[screen a]\n|in place|")
        self.expect("in place")
        self.put(self.file.name, "[screen b]\n|renamed|\n|over|")
        self.expect("renamed", "over")
        self.file.rename(self.folder / "backup")
        self.expect_log("cannot read a.conf: No such file or directory")
        self.put("target", "[screen b]\n|linked|")
        self.file.symlink_to("target")
        self.expect("linked", "")
        self.put("target", "[screen b]\n|behind the link|")
        self.expect("behind the link")

    def test_an_edited_screen_gets_its_turn_at_once_but_keeps_its_class(self):
        def priorities():
            return [screen["priority"] for client in self.daemon.status()["clients"]
                    for screen in client["screens"]]

        text = "[screen a]\nfor = 1h\n|a|\n[screen b]\nfor = 1h\n|%s|"
        self.start(text % "b")
        self.expect("a")
        self.put(self.file.name, text % "edited")
        self.expect("edited")
        until(lambda: priorities() == ["info", "info"], priorities)
        self.assertEqual(self.daemon.picture()[0], "edited")

    def test_a_faulty_edit_keeps_the_screens_and_an_unchanged_source_runs_on(self):
        source = "[source x]\nstream = echo >>runs; echo a=1; exec sleep 600\n"
        self.start(source + "[screen a]\n|{x}|")
        self.expect("a=1")
        self.put(self.file.name, source + "[screen a]\nprioity = alert\n|new|")
        self.expect_log('a.conf:4: [screen] has no key "prioity"; did you mean "priority"?\n'
                        "lcdmux-screens: keeping the screens as they were\n")
        self.expect("a=1")
        self.put(self.file.name, source + "[screen a]\n|new {x.a}|")
        self.expect("new 1")
        self.put(self.file.name, source + "[screen a]\n|new {x.b}|")
        self.expect_log("a.conf:4: {x.b} is not in the source's text")
        self.assertEqual((self.folder / "runs").read_text(), "\n")
        self.put(self.file.name, source.replace("a=1", "a=2") + "[screen a]\n|new {x.a}|")
        self.expect("new 2")

    def test_a_folder_may_be_empty_and_its_files_share_their_sources(self):
        for name in "notes.txt", ".#a.conf", "a.conf~":
            self.put(f"d/{name}", "not read")
        self.start("", self.folder / "d")
        self.expect_log("there is no *.conf file")
        self.put("d/z.conf", "[source x]\ncommand = basename $PWD")
        self.put("d/a.conf", "[screen a]\n|in {x}|")
        self.expect("in d")
        self.process.send_signal(signal.SIGHUP)
        (self.folder / "d/a.conf").unlink()
        until(lambda: self.daemon.status()["screen_count"] == 0)


class Check(ScreensTest):
    def test_it_lists_fields_and_prints_pages(self):
        result = self.check("[source x]\ncommand = printf 'a b: 1\\nc=\\033[2J2'\nscale = 2\n"
                            "[screen s]\nwhen = x is off\n|{x.a_b}|\n|{x.c}|", "--size", "4x1")
        self.assertEqual(result.returncode, 0)
        self.assertIn("1: warning: scale and offset reach more than one field", result.stderr)
        self.assertEqual(re.sub(r"\} +", "} ", result.stdout), (
            "source x\n  {x} a b: 1\n  {x.a_b} 2\n  {x.c} 4\n\n"
            "screen s, page 1 of 2 (hidden now)\n+----+\n|2   |\n+----+\n\n"
            "screen s, page 2 of 2 (hidden now)\n+----+\n|4   |\n+----+\n\n"))

    def test_a_long_list_is_shown_by_its_count_and_first_item(self):
        self.put("table", "n,name\n" + "".join(f"{n},item{n}\n" for n in range(2000)))
        result = self.check("[source x]\nfile = table\ncolumns = auto\n"
                            "[screen s]\neach = x\n|{.name}|\n")
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertRegex(result.stdout,
                         r"\Asource x\n  {x} +\(a list of 2000; the first follows\)\n"
                         r"  {x.0.n} +0\n  {x.0.name} +item0\n\n")
        self.assertIn("screen s, page 1 of 500\n", result.stdout)

    def test_a_wrong_path_is_a_mistake_but_an_absent_sensor_is_not(self):
        result = self.check("[source x]\ncommand = echo battery.charge: 1\n"
                            "[screen s]\n|{x.batery.charge}|")
        self.assertEqual((result.returncode, result.stderr), (1, (
            f"{self.file}:4: {{x.batery.charge}} is not in the source's text; "
            "did you mean {x.battery.charge}?\n")))
        result = self.check("[source x]\nfile = none\n[screen s]\n|{x}|")
        self.assertEqual(result.returncode, 0)
        self.assertIn(f"{self.file}:1: source x: cannot read", result.stderr)

    @unittest.skipUnless(built_with("JSON"), "built without json-c")
    def test_a_field_that_may_come_later_is_no_mistake(self):
        self.put("json", '{"state": "idle", "title": null, "top": 9}')
        for lines, status, message in [
                ("|{x.state}|", 0, ""),
                ("|{x.title}|", 0, "4: warning: {x.title} is null"),
                ("when = x.state is play\n|{x.artist}|", 0, "5: warning: {x.artist} is not in"),
                ("when = x.stat is play\n||", 0, "did you mean {x.state}?"),
                ('|{x.titel or "none"}|', 0, "did you mean {x.title}?"),
                ("|{x.top:bar 0..x.tpo}|", 1, "did you mean {x.top}?"),
                ("|{x.top:%d}|", 1, "4: {x.top} is not a date")]:
            result = self.check(f"[source x]\nfile = json\n[screen s]\n{lines}")
            self.assertEqual(result.returncode, status, lines)
            self.assertEqual(bool(result.stderr), bool(message), result.stderr)
            self.assertIn(message, result.stderr)

    def test_a_bad_file_or_command_line_is_refused(self):
        self.put("big", "#" * (1 << 20) + "\n")
        self.put("bad", "\n|a|")
        self.put("empty", "")
        for status, message, *words in [
                (1, "bad:2: a row needs", self.folder / "bad"),
                (1, "at most 1 MiB", self.folder / "big"),
                (1, "No such file", self.folder / "none"),
                (0, "there is no [screen]", "--check", self.folder / "empty"),
                (2, "is missing"), (2, "up to 40x4", "-c", "-z", "41x4", "f"),
                (2, "goes with --check", "-z", "16x2", "f")]:
            result = run(NOWHERE, SCREENS, *words)
            self.assertEqual(result.returncode, status)
            self.assertIn(message, result.stderr)
