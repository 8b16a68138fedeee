"""Texts at and beyond the limits of one source of lcdmux-screens, for a test and the benchmark."""

import re
from pathlib import Path

TEXT_MAX = 4 << 20
VALUES = 149_000  # of the 150,000 that a text may have
XML_VALUES = 99_000  # of 100,000
TOO_MANY = "the text has more than 150000 values"
TOO_LONG_TAG = "the XML has a tag, comment or DOCTYPE of more than 128 KiB"
XML = '<?xml version="1.0"?>'


def repeat(part, count, between=""):
    """Each # becomes the number of its part."""
    pieces = part.split("#")
    if len(pieces) == 1:
        return between.join([part] * count)
    return between.join([str(n).join(pieces) for n in range(count)])


def fill(part, between=""):
    """Nearly 4 MiB of it."""
    return repeat(part, (TEXT_MAX - 100) // len((part.replace("#", "123456") + between).encode()),
                  between)


def attributes(count):
    return repeat(' a#="some more text"', count)


# Each has the keys of its source x, a field that is 7, and a function that makes the text.
AT_LIMITS = {
    "JSON, one object": ("", "x.n", lambda: '{"n":7,%s}' % repeat('"key#":"some text"',
                                                                  VALUES, ",")),
    "JSON, nested objects": ("", "x.0", lambda: "[7,%s]" % repeat('{"a":' * 59 + "{}" + "}" * 59,
                                                                  VALUES // 60, ",")),
    "JSON, a list of objects": ("sort = .n", "x.0.n", lambda: "[%s]" % repeat(
        '{"n":7,"id":"item number # of a rather long list of them"}', VALUES // 3, ",")),
    "XML elements": ("", "x.r.n", lambda: XML + "<r><n>7</n>%s</r>" % repeat(
        "<entry#>some more text</entry#>", XML_VALUES)),
    "XML attributes": ("", "x.r.n", lambda: XML + '<r n="7">%s</r>' % repeat(
        f"<e{attributes(1000)}/>", XML_VALUES // 1001)),
    "A table": ("columns = auto", "x.0.n", lambda: "n,id\n" + repeat(
        "7,item number # of a rather long list of them\n", VALUES // 3)),
    "Lines": ("", "x.n", lambda: "n: 7\n" + repeat("key#: some more text\n", VALUES)),
    "Lines that grow threefold as UTF-8": ("", "x.n", lambda: "n: 7\n" + repeat(
        "k#:" + "\udc80" * 19 + "\n", VALUES)),
}

# Each has the keys of its source x, why it is refused, and a function that makes the text.
BEYOND_LIMITS = {
    "JSON objects": ("", TOO_MANY, lambda: "[%s]" % fill("{}", ",")),
    "JSON depth": ("", "the JSON is nested more than 64 deep", lambda: fill('{"a":')),
    "JSON lines": ("", TOO_MANY, lambda: "{}\n" + fill("{x\n")),
    "XML elements": ("", "the XML has more than 100000 values",
                     lambda: XML + "<r>%s</r>" % fill("<a/>")),
    "XML depth": ("", "the XML is nested more than 64 deep", lambda: XML + fill("<a>")),
    "XML attributes": ("", TOO_LONG_TAG, lambda: XML + "<r%s/>" % fill(' a#=""')),
    "XML declarations": ("", TOO_LONG_TAG, lambda: XML + "<!DOCTYPE r [<!ATTLIST r%s>]><r/>" % fill(
        ' a# CDATA ""')),
    "table cells": ("columns = auto", TOO_MANY, lambda: fill("a,b\n")),
    "table columns": ("columns = auto", "the table has more than 256 columns", lambda: fill("a,")),
    "lines": ("", TOO_MANY, lambda: fill("#=\n")),
}


def write(path, text):
    """A lone surrogate stands for a byte that is not UTF-8."""
    data = text.encode(errors="surrogateescape")
    assert len(data) <= TEXT_MAX, len(data)
    path.write_bytes(data)


def peak_resident_kib(pid):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])
