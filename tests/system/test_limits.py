"""Each limit refuses with its reason and loses nothing, in a daemon whose memory is capped."""

import json
import os
import resource
import socket
import threading
import unittest
from pathlib import Path

from harness import Daemon, is_sanitized, until

MIB = 1 << 20


def memory_capped(*options, mib=128):
    return Daemon(*options, wrapper=[] if is_sanitized() else ["prlimit", f"--data={mib * MIB}"])


def until_refused(client, lines):
    """Sends the lines, each good for one reply; how many succeeded first, and the next reply."""
    done = 0
    for start in range(0, len(lines), 50):
        batch = lines[start:start + 50]
        client.send(*batch)
        for reply in [client.reply() for _ in batch]:
            if reply != "success":
                return done, reply
            done += 1
    return done, None


def fill_memory(client):
    """Fills the client's memory with text; returns the refusal."""
    return until_refused(client, ["screen_add s"] + [
        line for n in range(140)
        for line in (f"widget_add s {n} title", f"widget_set s {n} {'x' * 8000}")])


class Counts(unittest.TestCase):
    def check(self, client, pattern, most, reason):
        lines = [pattern.format(n=n, previous=n - 1) for n in range(most + 1)]
        self.assertEqual(until_refused(client, lines), (most, f"huh? over the limit of {reason}"))

    def test_screens(self):
        with memory_capped() as daemon:
            client = daemon.client()
            self.check(client, "screen_add {n}", 256, "256 screens for one client")
            client.do("screen_del 0", "screen_add 256")

    def test_widgets_with_their_text(self):
        with memory_capped() as daemon:
            client = daemon.client()
            client.do("screen_add s", "screen_add t")
            self.check(client, "widget_add s w{n} string", 4096, "4096 widgets for one client")
            lines = [f"widget_set s w{n} 1 1 {n:_>20}" for n in range(4096)]
            self.assertEqual(until_refused(client, lines), (4096, None))
            daemon.expect("________________4095")
            client.do("screen_del s", "widget_add t again string")

    def test_glyphs(self):
        with memory_capped() as daemon:
            client = daemon.client()
            self.check(client, "glyph_set g{n} 1 2 3 4 5 6 7 8", 256, "256 glyphs for one client")
            client.do("glyph_set g0 0 0 0 0 0 0 0 0")

    def test_frames(self):
        with memory_capped() as daemon:
            client = daemon.client()
            client.do("screen_add s", "widget_add s f-1 frame")
            self.check(client, "widget_add s f{n} frame -in f{previous}", 15,
                       "16 frames inside each other")
            client.do("widget_add s innermost string -in f14")

    def test_notes(self):
        with memory_capped() as daemon:
            client = daemon.client()
            self.check(client, "say -id {n} -for 0 " + "ж" * 4000, 64,
                       "64 notes; use -id to replace one")
            client.do("say -id 0 -for 0 replaced")

    def test_line(self):
        with memory_capped() as daemon:
            client = daemon.client()
            self.assertEqual(client.ask("noop ".ljust(8191, "x")), "noop complete")
            client.socket.sendall(b"noop ".ljust(8192, b"x"))
            self.assertEqual(client.reply(), "huh? the line is over the limit of 8191 bytes")
            client.send(" bye" * 50_000, "noop")
            self.assertEqual(client.reply(), "noop complete")

    def test_connections(self):
        with memory_capped("server.max_connections=3") as daemon:
            first, _ = daemon.client(), daemon.client()
            for _ in range(50):
                refused = daemon.client(greet=False)
                self.assertEqual([refused.line(), refused.line()],
                                 ["huh? over the limit of 3 connections", None])
            self.assertLess(daemon.log().count("refused"), 25)
            first.close()
            until(lambda: daemon.status()["client_count"] == 2)
            self.assertEqual(daemon.client().ask("noop"), "noop complete")


class Memory(unittest.TestCase):
    def test_one_client(self):
        with memory_capped() as daemon:
            client = daemon.client()
            done, reply = fill_memory(client)
            self.assertEqual(reply, "huh? over the limit of 1 MiB for one client; "
                                    "delete something first")
            self.assertGreater(done // 2 * 8000, 0.95 * MIB)
            client.do("widget_set s 0 {shorter than it was}", "widget_set s 130 {and still fits}")
            daemon.expect("██ and still fits ██")

    def test_all_clients(self):
        with memory_capped() as daemon:
            replies = [fill_memory(daemon.client())[1] for _ in range(64)]
            self.assertIn("for one client", replies[62])
            self.assertEqual(replies[63], "huh? over the limit of 64 MiB for all clients together")
            daemon.clients[1].close()
            until(lambda: daemon.status()["client_count"] == 64)
            daemon.observer.do(f"say {'x' * 8000}")

    @unittest.skipIf(is_sanitized(), "a sanitizer has an allocator of its own")
    def test_small_blocks_count_as_they_are_resident_and_are_given_back(self):
        keys = [f"key_add s {' '.join(map(str, range(n, n + 32)))}" for n in range(0, 24000, 32)]
        with Daemon() as daemon:
            before = daemon.kib("RssAnon")
            while not (refusal := until_refused(daemon.client(), ["screen_add s", *keys])[1]):
                pass
            self.assertIn("64 MiB for all clients", refusal)
            self.assertTrue(48 * 1024 < daemon.kib("RssAnon") - before <= 64 * 1024)
            for client in daemon.clients[1:]:
                client.close()
            until(lambda: daemon.kib("RssAnon") - before < 2048, lambda: daemon.kib("RssAnon"))

    @unittest.skipIf(is_sanitized(), "a sanitizer cannot run under a cap on memory")
    def test_the_machine_runs_out(self):
        with Daemon() as daemon:
            clients = [daemon.client() for _ in range(6)]
            cap = (daemon.kib("VmData") + 2048) * 1024
            resource.prlimit(daemon.process.pid, resource.RLIMIT_DATA, (cap, cap))
            for client in clients:
                if "out of memory" in fill_memory(client)[1]:
                    break
            else:
                self.fail("memory never ran out")
            for client in clients:
                client.close()
            until(lambda: daemon.descriptors() < 20)
            daemon.client().do("say recovered")
            daemon.expect("recovered")


class Descriptors(unittest.TestCase):
    def test_the_daemon_raises_its_own_limit(self):
        with Daemon(wrapper=["prlimit", "--nofile=64:4096"]) as daemon:
            self.assertEqual([daemon.client().ask("noop") for _ in range(100)],
                             ["noop complete"] * 100)

    def test_a_hard_limit_lowers_the_count_of_connections(self):
        with Daemon(wrapper=["prlimit", "--nofile=64:64"]) as daemon:
            greetings = [daemon.client(greet=n < 31).greeting for n in range(32)]
            self.assertTrue(greetings[30].startswith("connect "))
            self.assertEqual(daemon.clients[-1].line(), "huh? over the limit of 32 connections")

    def test_running_out_pauses_accepting_and_does_not_spin(self):
        def sleeps():
            status = Path(f"/proc/{daemon.process.pid}/status").read_text()
            return int(status.split("\nvoluntary_ctxt_switches:")[1].split()[0])

        with Daemon() as daemon:
            limit = resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE)
            resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (3, limit[1]))
            waiting = daemon.client(greet=False)
            until(lambda: "Too many open files" in daemon.log())
            before = sleeps()
            until(lambda: sleeps() > before)
            self.assertEqual(daemon.observer.ask("noop"), "noop complete")
            resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, limit)
            self.assertTrue(waiting.ask("hello").startswith("connect "))


class Replies(unittest.TestCase):
    """On a Unix socket, where the kernel holds only some 200 KiB."""

    def test_a_late_reader_loses_nothing(self):
        with memory_capped() as daemon:
            client = daemon.client(unix=True)
            words = [f"{n:0500}" for n in range(2000)]
            sender = threading.Thread(target=client.send, args=[f"test_func {w}" for w in words])
            sender.start()
            until(lambda: daemon.status()["counters"]["commands"] > 200)
            replies = [client.line() for _ in range(2 * len(words))]
            sender.join()
            self.assertEqual([reply.split()[-1] for reply in replies[1::2]], words)

    def test_a_client_that_never_reads_runs_on_and_gets_whole_lines_later(self):
        with memory_capped() as daemon:
            client = daemon.client(unix=True)
            client.send(*[f"test_func {'x' * 500}"] * 4000, "say -for 0 the last one")
            daemon.expect("the last one")
            client.socket.shutdown(socket.SHUT_WR)
            lines = list(iter(client.line, None))
            self.assertEqual(set(lines), {"test_func_func:  0 -> test_func",
                                          f"test_func_func:  1 -> {'x' * 500}"})
            self.assertLess(len(lines), 4000)

    def test_what_a_client_sent_before_it_hung_up_is_run(self):
        with memory_capped() as daemon:
            client = daemon.client(unix=True)
            client.socket.shutdown(socket.SHUT_RD)
            client.send(*["help"] * 500, "say -for 0 heard")
            daemon.expect("heard")

    def test_costly_commands_with_short_replies_let_others_in_between(self):
        with memory_capped() as daemon:
            client = daemon.client(unix=True)
            client.do("client_set name n",
                      f"menu_add_item {{}} a alpha -maxlength 1000 -value {'ж' * 1000}")
            within_one_read = ["menu_set_item {} a -text x"] * 550
            before = daemon.status()["counters"]["commands"]
            with daemon.frozen():
                client.send(*within_one_read)
                daemon.observer.send("status -json")
            run = json.loads(daemon.observer.reply())["counters"]["commands"] - before
            self.assertLess(run, 550)
            self.assertEqual({client.reply() for _ in within_one_read}, {"success"})

    def test_a_flood_starves_nobody_and_queues_no_frames(self):
        with memory_capped() as daemon:
            flooder = daemon.client()
            flooder.do("screen_add s", "widget_add s w string")
            flooder.expect_event("listen s")
            block = b"".join(b"widget_set s w 1 1 %d\n" % n for n in range(1000))
            enough = threading.Event()

            def flood():
                while not enough.is_set():
                    flooder.socket.sendall(block)
                flooder.send("widget_set s w 1 1 done", "noop")

            def drain():
                with open(os.devnull, "wb") as sink:
                    sink.writelines(iter(flooder.lines.readline, b"noop complete\n"))

            threads = [threading.Thread(target=job) for job in (flood, drain)]
            for thread in threads:
                thread.start()
            try:
                until(lambda: daemon.status()["counters"]["commands"] > 100_000)
            finally:
                enough.set()
                for thread in threads:
                    thread.join()
            daemon.expect("done")
            status = daemon.status()
            self.assertLessEqual(status["counters"]["renders"], 64 * (status["uptime_s"] + 1))
