"""No include in clients/screens runs in a circle, between files or between folders."""

import collections
import graphlib
import re
import unittest

from harness import SOURCE

ROOT = SOURCE / "clients/screens"


def find_circle(part_of):
    """`part_of` names the part that a path belongs to. Returns the parts of a circle, or None."""
    uses = collections.defaultdict(set)
    for path in ROOT.rglob("*.[ch]"):
        user = part_of(str(path.relative_to(ROOT)))
        included = re.findall(r'#include "clients/screens/(.*?)"', path.read_text())
        uses[user] |= set(map(part_of, included)) - {user}
    assert any(uses.values()), "no includes were found"
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


class Includes(unittest.TestCase):
    def test_between_files(self):
        self.assertIsNone(find_circle(lambda path: path))

    def test_between_folders(self):
        """A file outside the folders is a part of its own, together with its header."""
        self.assertIsNone(find_circle(lambda path: re.split("[/.]", path)[0]))
