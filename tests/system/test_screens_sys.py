"""The source `sys` on the real kernel, with mounts and interfaces in the test's own namespaces."""

import re

from programs import run
from screens import NOWHERE, SCREENS, ScreensTest

UNSHARE = "unshare", "--map-root-user", "--mount", "--net", "sh", "-ec"
PATH = "PATH=$PATH:/usr/sbin:/sbin\n"

NETWORK = """
mount -t sysfs sysfs /sys
ip link add docker0 type bridge
ip link add inside type veth peer name port
ip link set port master docker0
ip link add lan type veth peer name switch
ip address add 172.17.0.1/16 dev docker0
ip address add 169.254.3.4/16 dev lan
ip address add 198.51.100.7/24 dev lan
ip address add 192.0.2.7/24 dev lan
for name in inside port docker0 switch lan; do ip link set $name up; done
ip route add default via 192.0.2.1
until grep -qx up /sys/class/net/lan/operstate; do sleep 0.01; done
until grep -qx up /sys/class/net/docker0/operstate; do sleep 0.01; done
"""


class Sys(ScreensTest):
    def rows_after(self, script, *rows):
        """The rows as --check shows them after the script, which starts in the test's folder."""
        script = f"{PATH}cd {self.folder}\n{script}\n"
        trial = run(NOWHERE, *UNSHARE, script)
        if trial.returncode:
            self.skipTest(f"cannot set up the namespaces: {trial.stderr.strip()}")
        self.put(self.file.name, "[screen s]\n" + "".join(f"|{row}|\n" for row in rows))
        result = run(NOWHERE, *UNSHARE, script + 'exec "$0" --check a.conf', SCREENS)
        return re.findall(r"^\|(.*?) *\|$", result.stdout, re.MULTILINE)[:len(rows)]

    def test_the_address_is_that_of_the_default_route(self):
        self.assertEqual(self.rows_after(NETWORK, "{sys.ip}", "{sys.network.name}",
                                         "{sys.network.docker0.ip}"),
                         ["192.0.2.7", "lan", "172.17.0.1"])

    def test_each_mount_of_a_device_has_its_fields(self):
        script = ("mkdir -p first second\n"
                  "mount -t tmpfs -o size=3m /dev/test first\n"
                  "mount --bind first second")
        rows = [f"{{sys.disk.{self.folder}/{name}.total:size}}" for name in ("first", "second")]
        self.assertEqual(self.rows_after(script, *rows), ["3.0M", "3.0M"])

    def test_no_other_disk_stands_in_for_the_root(self):
        """The list of mounts is replaced, since a test cannot well change its root."""
        script = ("mkdir -p data\n"
                  "mount -t tmpfs -o size=3m /dev/test data\n"
                  "mount --bind mounts /proc/$$/mounts")
        rows = "{sys.disk.total:size}", f"{{sys.disk.{self.folder}/data.total:size}}"
        self.put("mounts", "/dev/root / squashfs ro 0 0\n"
                           f"/dev/test {self.folder}/data ext4 rw 0 0\n")
        self.assertEqual(self.rows_after(script, *rows), ["--", "3.0M"])
