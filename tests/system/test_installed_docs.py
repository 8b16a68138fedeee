"""The manual as `make install` lays it out."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from harness import BUILD
from links import dead_links, links


class InstalledDocs(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_no_link_is_dead(self):
        make = subprocess.run(
            ["make", "-C", BUILD, "install-data", f"DESTDIR={self.folder}", "docdir=/doc"],
            env={**os.environ, "MAKEFLAGS": ""}, capture_output=True, text=True)
        self.assertEqual(make.returncode, 0, make.stderr)
        self.assertGreater(len(links(self.folder / "doc")), 50)
        self.assertEqual(dead_links(self.folder / "doc"), [])

    def test_a_missing_page_picture_or_heading_is_found(self):
        (self.folder / "a.md").write_text(
            '# The `top`\n[1](#the-top) [2](a.md#end) [3](b.md) <img src="c.svg"> `[4](d.md)`')
        self.assertEqual(dead_links(self.folder), ["a.md: a.md#end", "a.md: b.md", "a.md: c.svg"])
