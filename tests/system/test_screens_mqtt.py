"""lcdmux-screens against the real mosquitto: topics, and what Home Assistant would see."""

import json
import re
import shutil
import signal
import socket
import ssl
import subprocess
import unittest
from pathlib import Path

from harness import TIMEOUT_S, Daemon, built_with, free_port, is_sanitized, until
from mqtt_mpd import Broker, needs_servers
from screens import ScreensTest

needs_mqtt = unittest.skipUnless(built_with("MOSQUITTO"), "built without libmosquitto")
needs_openssl = unittest.skipUnless(shutil.which("openssl"), "no openssl to make a certificate")
ONE_TOPIC = "[source t]\ntopic = a/b\n[screen s]\n|<{t}>|\n"


class WithBroker(ScreensTest):
    def setUp(self):
        super().setUp()
        self.broker = Broker()
        self.addCleanup(self.broker.__exit__)
        self.mqtt = f"[mqtt]\nbroker = {self.broker.address}\n"

    def make_certificate(self, name):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=localhost",
                        "-addext", "subjectAltName=DNS:localhost", "-keyout", f"{name}.key",
                        "-out", f"{name}.pem"], cwd=self.folder, check=True, capture_output=True)

    def start_with_tls(self):
        """Returns the port that has it."""
        port = free_port()
        self.make_certificate("ours")
        self.broker.start(f"listener {port} 127.0.0.1\nallow_anonymous true\n"
                          f"certfile {self.folder}/ours.pem\nkeyfile {self.folder}/ours.key")
        return port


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

    @needs_openssl
    def test_the_certificate_is_checked(self):
        port = self.start_with_tls()
        self.make_certificate("other")
        self.broker.client().publish("a/b", "safe", retain=True)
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
@needs_servers
class Freshness(WithBroker):
    WITNESS = "|{w}|\n[source w]\ntopic = witness\n"

    def restart_broker(self, *retained):
        """The witness is subscribed last, so when it shows, the other messages have come."""
        self.broker.stop()
        self.expect("<-->", "--")
        self.process.send_signal(signal.SIGSTOP)
        client = self.broker.start().client()
        for topic, payload in *retained, ("witness", "back"):
            client.publish(topic, payload, retain=True)
        client.sync()
        self.process.send_signal(signal.SIGCONT)
        until(lambda: self.daemon.picture()[1] == "back", self.log)
        return client

    def test_the_same_retained_message_does_not_renew_a_value(self):
        client = self.broker.start().client()
        client.publish("a/1", "first", retain=True)
        self.start(self.mqtt + ONE_TOPIC.replace("a/b", "a/+\nstale = 1s") + self.WITNESS)
        self.expect("<first>")
        client.publish("a/2", "second", retain=True)
        self.expect("<second>")
        self.expect("<-->")
        self.restart_broker(("a/1", "first"), ("a/2", "second"))
        self.assertEqual(self.daemon.picture()[0], "<-->")
        self.restart_broker(("a/1", "first"), ("a/2", "third"))
        self.expect("<third>")

    def test_the_newest_under_a_wildcard_returns_after_an_outage(self):
        client = self.broker.start().client()
        client.publish("a/1", "first", retain=True)
        self.start(self.mqtt + ONE_TOPIC.replace("a/b", "a/#") + self.WITNESS)
        self.expect("<first>")
        client.publish("a/2", "second", retain=True)
        self.expect("<second>")
        self.restart_broker(("a/1", "first"), ("a/2", "second"))
        self.assertEqual(self.daemon.picture()[0], "<second>")

    def test_a_hidden_screen_stays_subscribed(self):
        client = self.broker.start().client()
        client.publish("witness", "off", retain=True)
        self.start(self.mqtt + ONE_TOPIC + "when = w is on\npriority = alert\n[screen idle]\n"
                   + self.WITNESS)
        self.expect("off")
        client.publish("a/b", "earlier")
        client.publish("witness", "on")
        self.expect("<earlier>")

    def test_values_are_stale_while_their_device_is_offline(self):
        client = self.broker.start().client()
        client.publish("a/b", "21", retain=True)
        client.publish("a/lwt", "Offline", retain=True)
        client.publish("witness", "here", retain=True)
        text = self.mqtt + ONE_TOPIC.replace("a/b", "a/b\navailability = a/lwt") + self.WITNESS
        self.assertNotIn("21", self.check(text).stdout)
        self.start(text)
        self.expect("<-->", "here")
        self.expect_log("source t: its availability topic says offline")
        for payload, shown in [("Online", "21"), ('{"state": "offline"}', "--"),
                               ('{"state":"online"}', "21"), ("offline\n", "--")]:
            client.publish("a/lwt", payload)
            self.expect(f"<{shown}>")
        client = self.restart_broker(("a/b", "21"))
        self.assertEqual(self.daemon.picture()[0], "<-->")
        client.publish("a/b", "22")
        self.expect("<22>")

    def test_merged_fields_keep_their_own_ages_over_a_restart(self):
        client = self.broker.start().client()
        client.publish("ha/sensor/power/state", "412", retain=True)
        self.start(self.mqtt + "[source ha]\ntopic = ha/#\nmerge = yes\nstale = 2s\n[screen s]\n"
                   "|<{ha.sensor.power.state}>|\n|{w}|\n|{ha.lamp.level} {ha.lamp.on}|\n"
                   "[source w]\ntopic = witness\n")
        self.expect("<412>")

        def power_has_expired():
            client.publish("ha/lamp", '{"level": 7}')
            return self.daemon.picture()[0] == "<-->"

        until(power_has_expired, self.log)
        self.expect("<-->", "--", "7 --")
        self.restart_broker(("ha/sensor/power/state", "412"), ("ha/lamp", '{"on": true}'))
        self.expect("<-->", "back", "-- true")

    def test_merged_fields_are_stale_while_offline_and_then_return(self):
        client = self.broker.start().client()
        client.publish("z/hall/state", '{"t": 21}', retain=True)
        client.publish("z/shed/state", '{"t": 4}', retain=True)
        self.start(self.mqtt + "[source z]\ntopic = z/+/state\nmerge = yes\navailability = z/lwt\n"
                   "[screen s]\n|{z.hall.t} {z.hall.h} {z.shed.t}|\n")
        self.expect("21 -- 4")
        for topic, payload, shown in [("hall/state", '{"h": 40}', "21 40 4"),
                                      ("lwt", "offline", "-- -- --"), ("lwt", "online", "21 40 4")]:
            client.publish(f"z/{topic}", payload)
            self.expect(shown)

    def test_each_sensor_is_taken_from_a_burst_on_a_shared_feed(self):
        client = self.broker.start().client()
        client.publish("rtl/events", '{"id": 1, "t": 10}', retain=True)
        self.start(self.mqtt + "[source feed]\ntopic = rtl/events\n"
                   "[source one]\ntopic = rtl/events\nwhere = .id = 1\n"
                   "[source two]\nvalue = feed\nwhere = .id = 2\n"
                   "[source difference]\nvalue = two.t - one.t\n"
                   "[screen s]\n|{one.t} {two.t} {difference} {feed.id}|\n")
        self.expect("10 -- -- 1")
        for number in 2, 1, *range(3, 100):
            client.publish("rtl/events", json.dumps({"id": number, "t": 11 * number}))
        self.expect("11 22 11 99")
        self.broker.stop()
        self.expect("-- -- -- --")

    def test_a_repeated_message_arrives_but_a_retained_one_does_not(self):
        client = self.broker.start().client()
        client.publish("bell", "ring", retain=True)
        client.publish("a/b", "idle", retain=True)
        self.start(self.mqtt + "[source bell]\ntopic = bell\n"
                   "[screen bell]\nwhen = bell arrives\npriority = alert\nfor = 1h\n|{bell}!|\n"
                   + ONE_TOPIC)
        self.expect("<idle>")
        self.put("a.conf", self.file.read_text().replace("1h", "500ms"))
        self.expect_log("loaded the change")
        for _ in range(2):
            client.publish("bell", "ring")
            self.expect("ring!")
            self.expect("<idle>")

    def send_100_mb(self, mqtt):
        client = self.broker.client()
        client.publish("a/b", "small", retain=True)
        self.start(mqtt + ONE_TOPIC + self.WITNESS)
        self.expect("<small>")
        client.publish("a/b", b"x" * 100_000_000)
        client.publish("witness", "after")
        until(lambda: self.daemon.picture()[1] == "after", self.log)
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        if not is_sanitized():
            self.assertLess(int(re.search(r"VmHWM:\s*(\d+)", status)[1]), 40_000)

    def test_a_message_of_100_mb_is_skipped_unread(self):
        self.broker.start()
        self.send_100_mb(self.mqtt)
        self.expect("<-->")
        self.expect_log("source t: the message is larger than 4 MiB")
        self.broker.client().publish("a/b", "long\n" + "x" * 4_000_000)
        self.expect("<long>")

    @needs_openssl
    def test_over_tls_the_broker_drops_it(self):
        port = self.start_with_tls()
        self.send_100_mb(f"[mqtt]\nbroker = localhost:{port}\nca_file = ours.pem\n")


@needs_mqtt
class WithoutBroker(WithBroker):
    MESSAGE = b"\x30\x07\0\3a/bhi"

    def test_it_sends_a_client_id_and_takes_a_packet_in_pieces(self):
        with socket.create_server(("127.0.0.1", 0)) as server:
            self.start("[mqtt]\nbroker = %s:%d\n" % server.getsockname() + ONE_TOPIC)
            with server.accept()[0] as peer:
                self.assertRegex(peer.recv(100), rb"\0\x16lcdmux[0-9a-f]{16}\Z")
                peer.sendall(b"\x20\2\0\0")
                self.assertIn(b"a/b", peer.recv(100))
                for byte in b"\x90\3\0\1\0" + self.MESSAGE:
                    peer.sendall(bytes([byte]))
                    self.expect()
                self.expect("<hi>")

    @needs_openssl
    def test_a_broker_without_mqtt_5_is_reached_over_tls(self):
        self.make_certificate("ours")
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(self.folder / "ours.pem", self.folder / "ours.key")
        for refusal in b"\x20\2\0\1", b"":
            with tls.wrap_socket(socket.create_server(("127.0.0.1", 0)), True) as server:
                server.settimeout(TIMEOUT_S)
                self.start(f"[mqtt]\nbroker = localhost:{server.getsockname()[1]}\n"
                           f"ca_file = ours.pem\n{ONE_TOPIC}")
                with server.accept()[0] as peer:
                    self.assertIn(b"MQTT\5", peer.recv(100))
                    peer.sendall(refusal)
                with server.accept()[0] as peer:
                    self.assertIn(b"MQTT\4", peer.recv(100))
                    peer.sendall(b"\x20\2\0\0")
                    self.assertIn(b"a/b", peer.recv(100))
                    peer.sendall(self.MESSAGE)
                    self.expect("<hi>")
                    self.assertEqual(self.log(), "")
                    self.stop()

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

    def test_it_shares_the_connection_of_the_screens(self):
        self.assertEqual(len(self.daemon.status()["clients"]), 2)  # with the test's own
        self.daemon.reload("[panel]\nsize = 16x2\n")
        self.assertIn("16x2", self.client.take(self.CONFIG))

    def test_the_on_that_follows_a_brightness_leaves_the_time_out(self):
        light = self.parts["light"]
        for prefix, payload in ("brightness_", "40"), ("", "ON"), ("brightness_", "41"):
            self.client.publish(light[prefix + "command_topic"], payload)
        self.client.expect(light["brightness_state_topic"], "41")
        self.assertEqual(self.daemon.status()["backlight"]["mode"], "auto")

    def test_keys_in_any_case_fire_and_removed_keys_remove_the_entity(self):
        self.put("a.conf", self.mqtt + "announce = Küche 2\nkeys = up\n")
        event = json.loads(self.client.take(self.CONFIG))["components"]["key"]
        self.assertEqual(event["event_types"], ["up"])
        self.daemon.observer.do("key_press Enter", "key_press Up")
        self.assertEqual(json.loads(self.client.take(event["state_topic"])), {"event_type": "up"})
        self.put("a.conf", self.mqtt + "announce = Küche 2\n")
        self.assertEqual(json.loads(self.client.take(self.CONFIG))["components"]["key"],
                         {"platform": "event"})
        self.daemon.client().do("client_add_key -exclusively F1 up")

    def test_a_flood_of_bad_commands_is_logged_20_times(self):
        for _ in range(800):
            self.client.publish(self.parts["light"]["command_topic"], "\033[2Jbad")
        self.client.publish(self.parts["light"]["command_topic"], "OFF")
        self.client.expect(self.parts["light"]["state_topic"], "OFF")
        self.assertEqual(self.log().count('AUTO, not " [2Jbad"\n'), 20)

    def test_long_names_get_distinct_ids_but_one_that_is_announced_stays(self):
        name, old_id = "Информационная панель %d", "d0b8d0bdd184d0bed180d0bcd0b0d186d0b8d0be"
        old_topic = f"homeassistant/device/lcdmux_{old_id}/config"
        self.client.publish(old_topic, json.dumps({"device": {"name": name % 1}}), retain=True)
        self.client.take(old_topic)

        def announced(number):
            self.client.latest.clear()
            self.put("a.conf", self.mqtt + f"announce = {name % number}\n")
            return until(lambda: self.client.sync() or [
                topic.split("/")[1] for topic, payload in self.client.latest.items()
                if payload == "online"])[0]

        self.assertEqual(announced(1), old_id)
        self.client.publish(f"lcdmux/{old_id}/light/set", "OFF")
        self.client.expect(f"lcdmux/{old_id}/light", "OFF")
        self.assertEqual(len({old_id, announced(2), announced(3)}), 3)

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
