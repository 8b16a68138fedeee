"""lcdmux-screens against the real MPD."""

import socket
import unittest

from harness import built_with
from mqtt_mpd import Mpd, needs_servers
from screens import ScreensTest

needs_mpd = unittest.skipUnless(built_with("MPDCLIENT"), "built without libmpdclient")
SCREEN = """
[screen s]
|{mpd.state} {mpd.volume}|
|{mpd.title or mpd.file}|
|{mpd.artist or "nobody"}|
|{mpd.elapsed:duration}/{mpd.duration:duration}|
"""


@needs_mpd
@needs_servers
class WithMpd(ScreensTest):
    def setUp(self):
        super().setUp()
        self.mpd = Mpd()
        self.addCleanup(self.mpd.__exit__)

    def test_changes_are_followed_and_the_time_is_counted(self):
        self.mpd.start().do("add tagged.wav", "add plain.wav", "play", "pause 1", "setvol 40")
        self.start(f"[mpd]\nserver = {self.mpd.folder}/socket\n{SCREEN}")
        self.expect("pause 40", "Águas de Março", "Elis Regina")
        self.mpd.do("setvol 55", "seekcur 61")
        self.expect("pause 55", "Águas de Março", "Elis Regina", "1:01/3:32")
        self.mpd.do("next")
        self.expect("play 55", "plain.wav", "nobody", "0:01/3:32")
        self.assertEqual(self.log(), "")

    def test_it_may_start_late_want_a_password_and_restart(self):
        self.put("password", "wr0ng\n")
        self.start(f"[mpd]\nserver = {self.mpd.address}\npassword_file = password\n"
                   "[screen s]\n|{mpd.state}|\n")
        self.expect_log(f"source mpd: {self.mpd.address}: Connection refused")
        self.mpd.start("s3cret")
        result = self.check(self.file.read_text())
        self.assertIn("incorrect password", result.stderr)
        self.assertNotIn("wr0ng", result.stdout + result.stderr)
        self.put("password", "s3cret\n")
        self.expect("stop")
        self.mpd.stop()
        self.expect("--")
        self.mpd.start("s3cret")
        self.expect("stop")


@needs_mpd
class WithoutMpd(ScreensTest):
    def test_another_kind_of_server_gives_dashes(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.start("[mpd]\nserver = %s:%d\n" % server.getsockname() + SCREEN)
            self.expect("-- --", "--", "nobody", "-:--/-:--")
            with server.accept()[0] as peer:
                peer.sendall(b"SSH-2.0\n")
                self.expect_log("source mpd: %s:%d: Malformed" % server.getsockname())
