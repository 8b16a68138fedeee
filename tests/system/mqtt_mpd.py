"""Debian's mosquitto and mpd on loopback, as tests/fetch-peers.sh unpacks them, and clients."""

import getpass
import os
import shutil
import socket
import struct
import subprocess
import tempfile
import unittest
import wave
from pathlib import Path

from harness import BUILD, TIMEOUT_S, free_port, until
from peers import find_root

SERVERS = find_root("servers", "usr/sbin/mosquitto", "usr/bin/mosquitto_passwd", "usr/bin/mpd")
needs_servers = unittest.skipUnless(SERVERS.is_dir(),
                                    "no mosquitto or mpd, see tests/fetch-peers.sh")


def server_environment():
    libraries = [folder for pattern in ("usr/lib/*-linux-*", "usr/lib/*-linux-*/*", "lib/*-linux-*")
                 for folder in (BUILD / "servers").glob(pattern) if folder.is_dir()]
    return {**os.environ, "LD_LIBRARY_PATH": ":".join(map(str, libraries))}


class LocalServer:
    """A program with a folder and a port. It is not running until start(), and can be restarted."""

    def __init__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="lcdmux-"))
        self.config = self.folder / "config"
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.process = None
        self.sockets = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def run(self, *command):
        with (self.folder / "log").open("wb") as log:
            self.process = subprocess.Popen(command, env=server_environment(), stdout=log,
                                            stderr=log, stdin=subprocess.DEVNULL)
        until(self._listens, self.log)
        return self

    def _listens(self):
        assert self.process.poll() is None, self.log()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def connect(self):
        self.sockets.append(socket.create_connection(("127.0.0.1", self.port), TIMEOUT_S))
        self.sockets[-1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return self.sockets[-1]

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
        for connection in self.sockets:
            connection.close()


class Broker(LocalServer):
    def start(self, more=""):
        """`more` is for mosquitto.conf, and may add listeners with rules of their own."""
        self.config.write_text(f"per_listener_settings true\nuser {getpass.getuser()}\n"
                               f"set_tcp_nodelay true\nlistener {self.port} 127.0.0.1\n"
                               f"allow_anonymous true\n{more}\n")
        return self.run(SERVERS / "usr/sbin/mosquitto", "-c", self.config)

    def password_file(self, user, password):
        path = self.folder / "passwords"
        subprocess.run([SERVERS / "usr/bin/mosquitto_passwd", "-c", "-b", path, user, password],
                       env=server_environment(), check=True)
        return path

    def client(self, *topics, name=""):
        return MqttClient(self.connect(), topics, name)


class MqttClient:
    """As much of MQTT 3.1.1 as the tests need. `latest` has each topic's last payload."""

    def __init__(self, connection, topics, name):
        self.socket = connection
        self.latest = {}
        self._send(0x10, self._string("MQTT") + b"\4\2\0\0" + self._string(name))
        assert self._receive() == (0x20, b"\0\0")
        if topics:
            self._send(0x82, b"\0\1" + b"".join(self._string(topic) + b"\0" for topic in topics))
            self.sync()

    @staticmethod
    def _string(text):
        return struct.pack("!H", len(text.encode())) + text.encode()

    def _send(self, kind, body):
        head, length = [kind], len(body)
        while length > 127:
            head.append(length & 127 | 128)
            length >>= 7
        self.socket.sendall(bytes([*head, length]) + body)

    def _read(self, count):
        data = b""
        while len(data) < count:
            data += (more := self.socket.recv(count - len(data)))
            assert more, "the broker hung up"
        return data

    def _receive(self):
        kind, length = self._read(1)[0], 0
        for shift in range(0, 28, 7):
            length |= ((byte := self._read(1)[0]) & 127) << shift
            if byte < 128:
                break
        body = self._read(length)
        if kind >> 4 == 3:
            end = 2 + int.from_bytes(body[:2], "big")
            self.latest[body[2:end].decode()] = body[end:].decode()
        return kind, body

    def sync(self):
        """Returns once the broker has handled all that was sent before."""
        self._send(0xC0, b"")
        while self._receive()[0] != 0xD0:
            pass

    def publish(self, topic, payload, retain=False):
        self._send(0x30 | retain, self._string(topic) +
                   (payload if isinstance(payload, bytes) else payload.encode()))

    def take(self, topic):
        """Waits for a message on the topic, and removes it from `latest`."""
        while topic not in self.latest:
            self._receive()
        return self.latest.pop(topic)

    def expect(self, topic, payload):
        while self.take(topic) != payload:
            pass


class Mpd(LocalServer):
    """Its music is silence: tagged.wav, with `title` and `artist`, and plain.wav, with no tags."""

    def __init__(self, title="Águas de Março", artist="Elis Regina", seconds=212):
        super().__init__()
        (self.folder / "music").mkdir()
        self._write_song("tagged.wav", seconds, {b"TIT2": title, b"TPE1": artist})
        self._write_song("plain.wav", seconds, {})

    def _write_song(self, name, seconds, tags):
        path = self.folder / "music" / name
        with wave.open(str(path), "wb") as song:
            song.setparams((1, 2, 8000, 0, "NONE", ""))
            song.writeframes(bytes(16000 * seconds))
        if not tags:
            return
        # ID3v2.4 with UTF-8. Its sizes have seven bits a byte, so all this must stay under 128.
        frames = b"".join(key + struct.pack("!IHB", len(text.encode()) + 1, 0, 3) + text.encode()
                          for key, text in tags.items()).ljust(126, b"\0")
        tag = b"ID3\4\0\0" + struct.pack("!I", len(frames)) + frames
        body = path.read_bytes()[8:] + b"id3 " + struct.pack("<I", len(tag)) + tag
        path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)

    def start(self, password=None):
        self.password = password
        self.config.write_text(
            f'music_directory "{self.folder}/music"\ndb_file "{self.folder}/database"\n'
            f'bind_to_address "127.0.0.1"\nbind_to_address "{self.folder}/socket"\n'
            f'port "{self.port}"\nzeroconf_enabled "no"\n'
            'audio_output {\ntype "null"\nname "none"\nmixer_type "null"\n}\n'
            + (f'password "{password}@read,add,control,admin,player"\n' if password else ""))
        self.run(SERVERS / "usr/bin/mpd", "--no-daemon", "--stderr", self.config)
        until(lambda: "songs: 2" in self.do("stats"), self.log)
        return self

    def do(self, *commands):
        if self.password:
            commands = (f'password "{self.password}"', *commands)
        with self.connect() as connection, connection.makefile() as lines:
            connection.sendall("\n".join(["command_list_begin", *commands, "command_list_end",
                                          "close", ""]).encode())
            answer = lines.read()
        assert answer.endswith("\nOK\n"), answer
        return answer
