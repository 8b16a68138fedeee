"""A broker and an MPD that stop answering. Noticing that takes 19 s, so one test has both."""

import signal
import unittest

from harness import built_with, until
from mqtt_mpd import Broker, Mpd, needs_servers
from screens import ScreensTest


@unittest.skipUnless(built_with("MOSQUITTO") and built_with("MPDCLIENT"),
                     "built without libmosquitto or libmpdclient")
@needs_servers
class Frozen(ScreensTest):
    def test_both_are_noticed_and_a_quiet_broker_is_kept(self):
        with Broker() as broker, Broker() as quiet, Mpd() as mpd:
            for each in broker, quiet:
                each.start().client().publish("a/b", "live", retain=True)
            mpd.start().do("add tagged.wav", "play")
            topic = "[mqtt]\nbroker = %s\n[source t]\ntopic = a/b\n[screen s]\n|{t}|\n"
            other = ScreensTest()
            other.setUp()
            self.addCleanup(other.doCleanups)
            other.start(topic % quiet.address)
            other.expect("live")
            self.start(topic % broker.address + f"|{{mpd.state}}|\n[mpd]\nserver = {mpd.address}")
            self.expect("live", "play")
            for server in broker, mpd:
                server.process.send_signal(signal.SIGSTOP)
            # The promise is 20 s. The rest is for a busy machine, and well below the former 30 s.
            until(lambda: self.daemon.picture()[:2] == ["--", "--"], self.log, seconds=24)
            self.assertIn("the broker has stopped answering", self.log())
            self.assertIn(f"source mpd: {mpd.address}: Timeout", self.log())
            self.assertEqual((other.daemon.picture()[0], other.log()), ("live", ""))
