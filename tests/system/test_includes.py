"""Includes run one way: between the folders of the tree, and inside clients/screens."""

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

    def test_every_folder_includes_only_those_below_it_in_the_architecture_page(self):
        page = (SOURCE / "docs/architecture.md").read_text()
        table = page.split("## Folders")[1].split("\n## ")[0]
        cells = re.findall(r"^\| (`.*?`) \|", table, re.MULTILINE)
        row_of = {folder: row for row, cell in enumerate(cells)
                  for folder in re.findall("`(.*?)`", cell)}

        def folder_of(path):
            return max((folder for folder in row_of if path.startswith(folder + "/")), key=len)

        wrong = set()
        for path in (path for folder in row_of for path in (SOURCE / folder).rglob("*.[ch]")):
            name = str(path.relative_to(SOURCE))
            for header in re.findall(r'#include "(.*/.*)"', path.read_text()):
                user, used = folder_of(name), folder_of(header)
                is_above = used != user and row_of[used] <= row_of[user]
                if is_above or (user.startswith("daemon") and used.startswith("clients")):
                    wrong.add((name, header))
        self.assertEqual(wrong, set())
