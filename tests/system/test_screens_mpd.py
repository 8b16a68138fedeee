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

    def test_the_queue_and_the_options(self):
        self.mpd.start().do("add tagged.wav", "add plain.wav")
        self.start(f"[mpd]\nserver = {self.mpd.address}\n[screen s]\n"
                   "|{mpd.position}/{mpd.length}|\n|{mpd.random} {mpd.repeat}|\n"
                   "|{mpd.basename}|\n|{mpd.bitrate}|")
        self.expect("--/2", "off off", "", "--")
        self.mpd.do("play 1")
        self.expect("2/2", "off off", "plain")
        self.mpd.do("repeat 1")
        self.expect("2/2", "off on", "plain")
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
    def test_a_radio_stream_with_a_long_tag_and_no_mixer(self):
        replies = {
            "status": "state: play\nsong: 0\nplaylistlength: 1\nbitrate: 128\n"
                      "time: 7:0\nelapsed: 7.0\nOK\n",
            "currentsong": "file: http://radio.example/a.b/live.mp3?id=1.2\nArtist: One\n"
                           f"Comment: {'x' * 5000}\nAlbum: {'y' * 9000}\nArtist: Two\nOK\n"}
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.start("[mpd]\nserver = %s:%d\n" % server.getsockname() + "[screen s]\n"
                       "|{mpd.basename} {mpd.bitrate}|\n|{mpd.artist}|\n"
                       "|{mpd.volume:##} {mpd.duration:duration}|")
            with server.accept()[0] as peer, peer.makefile() as lines:
                peer.sendall(b"OK MPD 0.23.5\n")
                while not (line := lines.readline()).startswith("idle"):
                    peer.sendall(replies[line.strip()].encode())
                self.expect("live 128", "One, Two", "-- -:--")
                self.assertEqual(self.log(), "")

    def test_another_kind_of_server_gives_dashes(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.start("[mpd]\nserver = %s:%d\n" % server.getsockname() + SCREEN)
            self.expect("-- --", "--", "nobody", "-:--/-:--")
            with server.accept()[0] as peer:
                peer.sendall(b"SSH-2.0\n")
                self.expect_log("source mpd: %s:%d: Malformed" % server.getsockname())
