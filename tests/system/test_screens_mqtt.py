"""lcdmux-screens against the real mosquitto: topics, and what Home Assistant would see."""

import json
import shutil
import signal
import socket
import subprocess
import unittest
from pathlib import Path

from harness import Daemon, built_with, free_port, until
from mqtt_mpd import Broker, needs_servers
from screens import ScreensTest

needs_mqtt = unittest.skipUnless(built_with("MOSQUITTO"), "built without libmosquitto")
ONE_TOPIC = "[source t]\ntopic = a/b\n[screen s]\n|<{t}>|\n"


class WithBroker(ScreensTest):
    def setUp(self):
        super().setUp()
        self.broker = Broker()
        self.addCleanup(self.broker.__exit__)
        self.mqtt = f"[mqtt]\nbroker = {self.broker.address}\n"


@needs_mqtt
@needs_servers
class Topics(WithBroker):
    def test_messages_are_shown_as_text(self):
        client = self.broker.start().client()
        client.publish("room/1/state", '{"t": 21.46}', retain=True)
        client.publish("a/b", "kept", retain=True)
        self.start(self.mqtt + ONE_TOPIC + "|{room.t:##.#}|\n[source room]\ntopic = room/+/state\n")
        self.expect("<kept>", "21.5")
        for payload, shown in [("Küche 21°".encode()[:-1], "Küche 21"),
                               ("unavailable", "--"), ('a"} {gap}\nbye', 'a"} {gap}'),
                               (b"\0\1", "--"), ("back", "back")]:
            client.publish("a/b", payload)
            self.expect(f"<{shown}>", "21.5")

    def test_the_last_of_a_flood_is_shown(self):
        client = self.broker.start().client()
        client.publish("a/b", "first", retain=True)
        self.start(self.mqtt + ONE_TOPIC)
        self.expect("<first>")
        for count in range(900):  # mosquitto drops what exceeds a queue of 1000
            client.publish("a/b", str(count))
        self.expect("<899>")

    def test_the_broker_may_start_late_and_restart(self):
        self.start(self.mqtt + ONE_TOPIC)
        self.expect_log(f"a.conf:1: broker {self.broker.address}: Connection refused\n")
        for text in "one", "two":
            self.expect("<-->")
            self.broker.start().client().publish("a/b", text, retain=True)
            self.expect(f"<{text}>")
            self.broker.stop()
        self.assertEqual(self.log().count("Connection refused"), 1)

    def test_an_edit_keeps_the_connection_and_the_values(self):
        client = self.broker.start().client()
        client.publish("a/b", "old", retain=True)
        self.start(self.mqtt + ONE_TOPIC)
        self.expect("<old>")
        client.publish("a/b", "new")
        self.expect("<new>")
        self.put("a.conf", self.mqtt + ONE_TOPIC + "|{twin}|\n[source twin]\ntopic = a/b\n")
        self.expect("<new>", "old")
        self.put("a.conf", self.mqtt + ONE_TOPIC)
        self.expect("<new>", "")
        client.publish("a/b", "newer")
        self.expect("<newer>")
        self.assertEqual(self.broker.log().count("New client connected"), 2)

    def test_the_password_is_read_from_its_file(self):
        port = free_port()
        self.broker.start(f"listener {port} 127.0.0.1\n"
                          f"password_file {self.broker.password_file('me', 's3cret')}"
                          ).client().publish("a/b", "in", retain=True)
        self.put("password", "wr0ng\n")
        self.start(f"[mqtt]\nbroker = 127.0.0.1:{port}\nuser = me\npassword_file = password\n"
                   + ONE_TOPIC)
        self.expect_log("not authorised")
        self.put("password", "s3cret\r\n")
        self.expect("<in>")
        self.assertNotRegex(self.log(), "wr0ng|s3cret")

    @unittest.skipUnless(shutil.which("openssl"), "no openssl to make a certificate")
    def test_the_certificate_is_checked(self):
        port = free_port()
        for name in "ours", "other":
            subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                            "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=localhost",
                            "-addext", "subjectAltName=DNS:localhost", "-keyout", f"{name}.key",
                            "-out", f"{name}.pem"], cwd=self.folder, check=True,
                           capture_output=True)
        self.broker.start(f"listener {port} 127.0.0.1\nallow_anonymous true\n"
                          f"certfile {self.folder}/ours.pem\nkeyfile {self.folder}/ours.key"
                          ).client().publish("a/b", "safe", retain=True)
        for host, line, error in [("localhost", "ca_file = ours.pem", None),
                                  ("127.0.0.1", "ca_file = ours.pem", "host name"),
                                  ("localhost", "ca_file = other.pem", "verify failed"),
                                  ("localhost", "tls = yes", "verify failed"),
                                  ("localhost", "ca_file = none.pem", "cannot read")]:
            with self.subTest(line, host=host):
                result = self.check(f"[mqtt]\nbroker = {host}:{port}\n{line}\n{ONE_TOPIC}")
                self.assertIn("|<-->" if error else "|<safe>", result.stdout)
                self.assertRegex(result.stderr, error or r"\A\Z")


@needs_mqtt
class WithoutBroker(ScreensTest):
    def test_a_mute_broker_holds_up_nothing(self):
        with socket.create_server(("127.0.0.1", 0)) as mute:
            self.put("value", "one")
            self.start("[mqtt]\nbroker = %s:%d\n" % mute.getsockname() + ONE_TOPIC +
                       "|{f}|\n[source f]\nfile = value\nevery = 100ms\n")
            self.expect("<-->", "one")
            self.put("value", "two")
            self.expect("<-->", "two")
            self.stop()

    def test_a_bad_topic_is_refused(self):
        result = self.check("[mqtt]\nbroker = 127.0.0.1:1\n" + ONE_TOPIC.replace("a/b", "a/#/b"))
        self.assertEqual(result.returncode, 1)
        self.assertIn("a.conf:4: ", result.stderr)


@needs_mqtt
@needs_servers
class HomeAssistant(WithBroker):
    CONFIG = "homeassistant/device/lcdmux_kuche_2/config"

    def setUp(self):
        super().setUp()
        self.client = self.broker.start().client("homeassistant/#", "lcdmux/#")
        self.client.publish("lcdmux/kuche_2/message/set", "retained", retain=True)
        self.start(self.mqtt + "announce = Küche 2\nkeys = Enter, F1\n")
        self.config = json.loads(self.client.take(self.CONFIG))
        self.parts = {part["platform"]: part for part in self.config["components"].values()}
        self.availability = self.config["availability_topic"]
        self.client.expect(self.availability, "online")

    def test_the_device_is_announced_and_again_when_home_assistant_starts(self):
        self.assertEqual(self.config["device"], {"identifiers": "lcdmux_kuche_2", "name": "Küche 2",
                                                 "model": "20x4 character LCD"})
        self.assertEqual(self.config["origin"]["name"], "lcdmux-screens")
        self.assertCountEqual(self.parts, ["notify", "light", "button", "event", "sensor"])
        self.assertEqual(len({part["unique_id"] for part in self.parts.values()}), 5)
        late = self.broker.client("#")
        self.assertEqual(json.loads(late.take(self.CONFIG)), self.config)
        late.expect(self.parts["sensor"]["state_topic"], "ok")
        late.publish("homeassistant/status", "online")
        self.assertEqual(json.loads(self.client.take(self.CONFIG)), self.config)

    def test_a_message_is_shown_as_it_was_sent(self):
        self.client.publish(self.parts["notify"]["command_topic"], '-for 3.5" \\n\nTür {auf')
        until(lambda: [row.strip() for row in self.daemon.picture() if row]
              == ['-for 3.5" \\n', "Tür {auf"], self.daemon.picture)
        self.assertEqual(self.daemon.status()["note_count"], 1)

    def test_the_light_follows_commands_and_reports_its_state(self):
        light = self.parts["light"]
        for prefix, payload in [("", "OFF"), ("brightness_", "40"), ("rgb_", "255,128,0"),
                                ("", "ON")]:
            self.client.publish(light[prefix + "command_topic"], payload)
            self.client.expect(light[prefix + "state_topic"], payload)
        state = self.daemon.status()["backlight"]
        self.assertEqual([state[key] for key in ("mode", "brightness", "color")],
                         ["on", 40, "ff8000"])
        self.client.publish(light["rgb_command_topic"], "256,0,0")
        self.expect_log('color/set: expected R,G,B, each 0 to 255, not "256,0,0"')
        self.client.publish(self.parts["button"]["command_topic"],
                            self.parts["button"]["payload_press"])
        until(lambda: self.daemon.status()["backlight"]["mode"] == "auto")

    def test_the_listed_keys_become_events(self):
        self.assertEqual(self.parts["event"]["event_types"], ["Enter", "F1"])
        for key in "Enter", "F1":
            self.daemon.observer.do("key_press F2", f"key_press {key}")
            self.assertEqual(json.loads(self.client.take(self.parts["event"]["state_topic"])),
                             {"event_type": key})

    def test_the_new_socket_is_watched_if_a_command_finds_the_daemon_gone(self):
        def watched():
            files = Path(f"/proc/{self.process.pid}/fdinfo").iterdir()
            return sum(path.read_text().count("tfd:") for path in files)

        before = watched()
        self.process.send_signal(signal.SIGSTOP)
        self.client.publish(self.parts["notify"]["command_topic"], "lost")
        self.client.sync()
        self.daemon.reload("[panel]\nsize = 16x2\n")
        self.process.send_signal(signal.SIGCONT)
        self.assertIn("16x2", self.client.take(self.CONFIG))
        until(lambda: watched() == before, watched)

    def test_it_is_offline_without_the_daemon_or_the_program(self):
        self.daemon.stop()
        self.client.expect(self.availability, "offline")
        with Daemon(port=self.daemon.port):
            self.client.expect(self.availability, "online")
            self.stop()
            self.client.expect(self.availability, "offline")

    def test_the_will_says_offline(self):
        self.broker.client(name="lcdmux_kuche_2")  # the broker drops the other client of this name
        self.client.expect(self.availability, "offline")
        self.client.expect(self.availability, "online")
