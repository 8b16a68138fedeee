"""The real daemon over real sockets: transport, addresses, signals and reloading."""

import json
import os
import signal
import socket
import stat
import struct
import subprocess
import tempfile
import time
import unittest

from harness import LCDMUXD, Client, Daemon, free_port, until

GREETING = "connect LCDproc 0.5.9 protocol 0.3 lcd wid 20 hgt 4 cellwid 5 cellhgt 8"


def has_ipv6():
    try:
        with socket.socket(socket.AF_INET6) as probe:
            probe.bind(("::1", 0))
        return True
    except OSError:
        return False


def show(client, text, priority="info"):
    client.do("screen_add s", f"screen_set s -priority {priority}", "widget_add s w string",
              f"widget_set s w 1 1 {{{text}}}")


def fetch_page(address):
    with Client(address, greet=False) as browser:
        return browser.ask("GET / HTTP/1.0\r\nHost: localhost\r\n\r")


def reset(client):
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    client.close()


class Transport(unittest.TestCase):
    def test_a_line_may_come_in_pieces_behind_telnet_negotiation(self):
        with Daemon() as daemon:
            client = daemon.client(greet=False)
            for piece in (b"\xff\xfd", b"\x03hel", b"lo\r", b"\nnoop\r\0"):
                client.socket.sendall(piece)
                daemon.observer.ask("noop")
            self.assertEqual([client.reply(), client.reply()], [GREETING, "noop complete"])

    def test_a_clean_close_runs_the_last_line_and_a_note_outlives_it(self):
        with Daemon() as daemon:
            client = daemon.client(greet=False)
            client.socket.sendall("say -for 0 Łódź: 21°C".encode())
            client.socket.shutdown(socket.SHUT_WR)
            self.assertEqual([client.line(), client.line()], ["success", None])
            self.assertEqual(daemon.picture()[0], "Łódź: 21°C")

    def test_a_reset_drops_half_a_line_and_the_screens(self):
        with Daemon() as daemon:
            client = daemon.client()
            show(client, "mine")
            client.socket.sendall(b"say -for 0 half")
            reset(client)
            daemon.expect("██ lcdmux ██████████", "Clients: 1", "Screens: 0")

    def test_a_reset_that_a_reply_runs_into_drops_half_a_line_too(self):
        with Daemon() as daemon:
            client = daemon.client()
            with daemon.frozen():
                client.socket.sendall(b"say -for 0 whole\nsay -for 0 half")
                reset(client)
            until(lambda: daemon.status()["client_count"] == 1)
            self.assertEqual(daemon.status()["note_count"], 1)

    def test_bye_answers_what_came_before_and_drops_the_rest(self):
        with Daemon() as daemon:
            client = daemon.client()
            client.send("noop", "bye", *["say -for 0 too late"] * 2000)
            self.assertEqual([client.line(), client.line()], ["noop complete", None])
            self.assertEqual(daemon.status()["note_count"], 0)

    def test_a_client_that_half_closes_gets_its_ignore(self):
        with Daemon() as daemon:
            client = daemon.client()
            show(client, "mine")
            client.expect_event("listen s")
            client.socket.shutdown(socket.SHUT_WR)
            self.assertEqual([client.line(), client.line()], ["ignore s", None])

    def test_only_the_first_reply_after_an_event_is_held_back(self):
        def round_trip_ms():
            start = time.monotonic()
            self.assertEqual(client.ask("noop"), "noop complete")
            return (time.monotonic() - start) * 1000

        with Daemon() as daemon:
            client = daemon.client()
            client.do("client_add_key -exclusively F1")
            for _ in range(5):
                daemon.observer.do("key_press F1")
                self.assertGreater(round_trip_ms(), 7)
            self.assertEqual(client.events, ["key F1"] * 5)
            until(lambda: round_trip_ms() < 7)

    def test_a_web_page_cannot_smuggle_commands(self):
        with Daemon() as daemon:
            for opening in ("POST / HTTP/1.1", f"POST /{'x' * 9000} HTTP/1.1", "\x16\x03\x01"):
                client = daemon.client(greet=False)
                client.send(opening, "Host: x", "", "say -for 0 smuggled")
                self.assertIsNone(client.line())
            self.assertEqual(daemon.status()["note_count"], 0)

    def test_a_screenshot_follows_the_commands_before_it(self):
        with Daemon("panel.size=8x2") as daemon:
            client = daemon.client(greet=False)
            client.send("say one", "screenshot", "help bye")
            client.socket.shutdown(socket.SHUT_WR)
            lines = list(iter(client.line, None))
            self.assertEqual(lines[:7], ["success", "+--------+", "|one     |", "|        |",
                                         "+--------+", "success", "bye"])

    def test_keys_are_pressed_on_the_unix_socket_only(self):
        with Daemon() as daemon:
            client = daemon.client()
            client.do("client_add_key -exclusively F1")
            self.assertEqual(client.ask("key_press F1"),
                             "huh? key_press is only allowed on a Unix socket; "
                             "add unix:PATH to [server] listen, and connect there")
            daemon.observer.do("key_press F1")
            client.expect_event("key F1")
            self.assertEqual(stat.S_IMODE(daemon.socket_path.stat().st_mode), 0o660)

    def test_the_kernel_watches_for_dead_peers(self):
        keepalive_timer = "02"
        with Daemon() as daemon:
            ends = [f"0100007F:{port:04X}"
                    for port in (daemon.port, daemon.client().socket.getsockname()[1])]

            def timers():
                with open("/proc/net/tcp") as table:
                    return [row[5].split(":") for row in map(str.split, table) if row[1:3] == ends]

            until(lambda: timers()[0][0] == keepalive_timer, timers)
            self.assertLessEqual(int(timers()[0][1], 16), 60 * os.sysconf("SC_CLK_TCK"))


class Reports(unittest.TestCase):
    def test_a_clients_text_is_escaped_in_the_status(self):
        with Daemon() as daemon:
            client = daemon.client()
            client.do(b'client_set name "a\\"\\\\\\nsuccess\x07\xe9"', "screen_add {s 1}")
            client.expect_event("listen s 1")
            status = daemon.status()
            self.assertEqual(status["clients"][1]["name"], 'a"\\ success é')
            self.assertEqual(status["clients"][1]["screens"], [
                {"id": "s 1", "name": "", "priority": "info", "widgets": 0, "shown": True}])
            lines = client.report("status")
            self.assertIn("panel: 20x4, ROM A00, bus virtual", lines)
            self.assertEqual(lines[-1], '  screen: "s 1", info, 0 widgets, shown')

    def test_the_status_tells_how_text_is_to_be_encoded(self):
        with Daemon("panel.encoding=KOI8-R") as daemon:
            self.assertEqual(daemon.status()["panel"]["encoding"], "KOI8-R")
            self.assertIn("encoding: KOI8-R", daemon.observer.report("status"))

    def test_the_status_names_the_device_and_its_error(self):
        with Daemon("panel.bus=i2c", "panel.device=/nonexistent") as daemon:
            def trouble():
                return [line for line in daemon.observer.report("status") if "trouble:" in line]
            self.assertRegex(until(trouble)[0], '^trouble: "/nonexistent does not exist; ')
            self.assertIn('panel: 20x4, ROM A00, bus i2c on "/nonexistent"',
                          daemon.observer.report("status"))

    def test_output_that_cannot_be_written_fails_the_command(self):
        with open("/dev/full", "w") as full:
            result = subprocess.run([LCDMUXD, "-c", os.devnull, "--print-config"], stdout=full,
                                    stderr=subprocess.PIPE, text=True, timeout=20)
        self.assertEqual(result.returncode, 1)
        self.assertIn("cannot write the output: No space left on device\n", result.stderr)

    def test_the_longest_status_is_whole(self):
        with Daemon() as daemon:
            name = "🔔" * 50
            for _ in range(70):
                daemon.client().do(f"client_set name {name}", *(
                    line for n in range(3)
                    for line in (f"screen_add {name}{n}", f"screen_set {name}{n} name {name}")))
            daemon.observer.do(*(f"row -id {n} {row} {name}" for n in range(32) for row in "1234"))
            line = daemon.observer.report("status -json")[0]
            self.assertLess(len(line.encode()), 64 * 1024)
            self.assertEqual(json.loads(line)["screen_count"], 210)
            self.assertEqual(json.loads(line)["kept_count"], 32)

    def test_help_explains_every_command_that_it_lists(self):
        with Daemon() as daemon:
            client = daemon.client(greet=False)
            for usage in client.report("help"):
                lines = client.report(f"help {usage.split()[0]}")
                self.assertEqual(lines[0], usage)
                self.assertLessEqual(max(map(len, lines)), 80, lines)
            self.assertEqual(client.events, [])


class Addresses(unittest.TestCase):
    def refusal(self, address):
        result = subprocess.run([LCDMUXD, "-c", os.devnull, "-o", f"server.listen={address}"],
                                capture_output=True, text=True, timeout=20)
        self.assertEqual(result.returncode, 1)
        return result.stderr

    @unittest.skipUnless(has_ipv6(), "this machine has no IPv6 loopback")
    def test_localhost_is_both_loopbacks(self):
        with Daemon(listen=False) as daemon:
            self.assertTrue(daemon.reload(f"[server]\nlisten = localhost:{daemon.port}\n"))
            for host in ("127.0.0.1", "::1"):
                with Client((host, daemon.port)) as client:
                    self.assertEqual(client.greeting, GREETING)

    def test_a_taken_address_is_named_and_left_alone(self):
        with Daemon() as daemon:
            for address in (daemon.address, f"unix:{daemon.socket_path}"):
                self.assertIn(f"cannot listen on {address}: Address already in use; stop the",
                              self.refusal(address))
            self.assertEqual(daemon.client(unix=True).greeting, GREETING)
            self.assertIn("create its folder", self.refusal(f"unix:{daemon.folder}/none/socket"))
            self.assertIn("Address already in use", self.refusal(f"unix:{daemon.config}"))
            self.assertTrue(daemon.config.is_file())

    def test_a_stale_socket_file_is_replaced_and_ours_is_removed(self):
        with Daemon(listen=False) as daemon:
            path = daemon.folder / "stale"
            with socket.socket(socket.AF_UNIX) as stale:
                stale.bind(str(path))
            self.assertTrue(daemon.reload(f"[server]\nlisten = unix:{path}\n"))
            Client(path).close()
            self.assertFalse(daemon.socket_path.exists())
            self.assertEqual(daemon.stop(), 0)
            self.assertFalse(path.exists())

    def test_listening_beyond_loopback_warns_unless_networks_are_listed(self):
        with Daemon(listen=False) as daemon:
            wide = f"[server]\nlisten = 0.0.0.0:{daemon.port}\n"
            self.assertTrue(daemon.reload(wide + "allow = 127.0.0.0/8\n"))
            self.assertNotIn("open to anybody", daemon.log())
            self.assertTrue(daemon.reload(wide))
            self.assertIn(f"0.0.0.0:{daemon.port}, open to anybody", daemon.log())


class Signals(unittest.TestCase):
    def test_a_reload_keeps_the_clients_and_takes_the_new_panel(self):
        with Daemon() as daemon:
            client = daemon.client()
            show(client, "a row that is too long")
            daemon.expect("a row that is too lo")
            self.assertTrue(daemon.reload("[panel]\nsize = 16x2\n"))
            until(lambda: daemon.picture() == ["a row that is to", ""], daemon.picture)
            self.assertIn("wid 16 hgt 2", client.ask("hello"))

    def test_a_bad_file_keeps_the_running_configuration(self):
        with Daemon() as daemon:
            self.assertFalse(daemon.reload("[panel]\nsize = 16x2\nrom = B52\n"))
            self.assertIn(f"{daemon.config}:3:", daemon.log())
            self.assertEqual(daemon.client().greeting, GREETING)

    def test_an_address_that_cannot_be_bound_keeps_the_old_one(self):
        with Daemon(listen=False) as daemon, socket.create_server(("127.0.0.1", 0)) as taken:
            self.assertFalse(daemon.reload(
                f"[server]\nlisten = 127.0.0.1:{taken.getsockname()[1]}\n[panel]\nsize = 16x2\n"))
            self.assertEqual(daemon.client().greeting, GREETING)

    def test_a_failed_reload_loses_no_socket(self):
        # As root, the daemon becomes nobody, and could not bind its Unix sockets again.
        user = ["server.user=nobody"] * (os.geteuid() == 0)
        with tempfile.TemporaryDirectory() as run, \
                socket.create_server(("127.0.0.1", 0)) as taken, \
                Daemon(*user, config=f"[web]\nlisten = unix:{run}/web\n", listen=False) as daemon:
            for path, mode in [(run, 0o755), (daemon.folder, 0o755), (daemon.config, 0o644)]:
                os.chmod(path, mode)
            busy, free = f"127.0.0.1:{taken.getsockname()[1]}", free_port()
            for server, web in [(busy, ""), (f"127.0.0.1:{free}", busy),
                                (f"0.0.0.0:{daemon.port}", busy)]:
                self.assertFalse(daemon.reload(
                    f"[server]\nlisten = {server}\n[web]\nlisten = {web}\n"))
                self.assertEqual(daemon.log().splitlines()[-2].count(f"listen on {busy}"), 1)
                for unix in (False, True):
                    self.assertEqual(daemon.client(unix=unix).greeting, GREETING)
                self.assertRegex(fetch_page(f"{run}/web"), " 200 OK")
                self.assertRaises(ConnectionRefusedError, Client, ("127.0.0.1", free))

    def test_the_protocol_and_the_web_view_may_swap_addresses(self):
        web = free_port()
        with Daemon(config=f"[web]\nlisten = 127.0.0.1:{web}\n", listen=False) as daemon:
            self.assertTrue(daemon.reload(f"[server]\nlisten = 0.0.0.0:{web}\n[web]\n"
                                          f"listen = {daemon.address} unix:{daemon.socket_path}\n"))
            with Client(("127.0.0.1", web)) as client:
                self.assertEqual(client.greeting, GREETING)
            for address in (("127.0.0.1", daemon.port), daemon.socket_path):
                self.assertRegex(fetch_page(address), " 200 OK")

    def test_a_change_of_user_is_said_to_take_a_restart(self):
        with Daemon() as daemon:
            self.assertTrue(daemon.reload("[server]\nuser = nobody\n"))
            self.assertIn("changing [server] user takes a restart\n", daemon.log())

    def test_a_reload_keeps_the_terminal_view(self):
        with Daemon("terminal.view=yes") as daemon:
            self.assertTrue(daemon.reload("[panel]\nsize = 16x2\n"))
            show(daemon.client(), "Reloaded")
            until(lambda: "Reloaded" in daemon.log(), daemon.log)

    def test_a_reload_starts_moves_and_stops_the_web_view(self):
        with Daemon() as daemon:
            ports = [free_port(), free_port()]
            for wanted in (ports[:1], ports[:1], ports[1:], []):
                self.assertTrue(daemon.reload(
                    "".join(f"[web]\nlisten = 127.0.0.1:{port}\n" for port in wanted)))
                for port in ports:
                    with socket.socket() as probe:
                        self.assertEqual(probe.connect_ex(("127.0.0.1", port)) == 0, port in wanted)

    def test_stopping_shows_goodbye_on_the_panel_and_nothing_to_clients(self):
        for number in (signal.SIGTERM, signal.SIGINT):
            with Daemon("terminal.view=yes", "server.goodbye=Good night") as daemon:
                client = daemon.client()
                show(client, "up")
                client.expect_event("listen s")
                daemon.process.send_signal(number)
                self.assertIsNone(client.line())
                self.assertEqual(daemon.process.wait(20), 0)
                self.assertIn("Good night", daemon.log())
