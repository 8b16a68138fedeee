"""usage: tap.py MODULE.py [WORD]   Runs a unittest module (its cases that hold WORD) as TAP."""

import importlib
import sys
import unittest
from pathlib import Path


class TapResult(unittest.TestResult):
    def __init__(self):
        super().__init__()
        self.count = 0

    def report(self, status, test, note=""):
        self.count += 1
        print(f"{status} {self.count} - {test.id()}{note}", flush=True)

    def fail(self, test, error):
        self.report("not ok", test)
        for line in self._exc_info_to_string(error, test).splitlines():
            print("#", line, flush=True)

    def addSuccess(self, test):
        self.report("ok", test)

    def addSkip(self, test, reason):
        self.report("ok", test, f" # SKIP {reason}")

    def addFailure(self, test, err):
        super().addFailure(test, err)
        self.fail(test, err)

    addError = addFailure

    def addSubTest(self, test, subtest, err):
        if err:
            self.addFailure(subtest, err)


def main(path, word=""):
    sys.path.insert(0, str(Path(path).resolve().parent))
    loader, result = unittest.TestLoader(), TapResult()
    loader.testNamePatterns = [f"*{word}*"]
    loader.loadTestsFromModule(importlib.import_module(Path(path).stem)).run(result)
    print(f"1..{result.count}")
    return 0 if result.wasSuccessful() else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
