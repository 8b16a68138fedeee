"""The links and pictures of a folder of Markdown pages."""

import re


def _prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def _anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", _prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(folder):
    """Each local link, as the page that has it and its target."""
    return [(page, target) for page in sorted(folder.glob("*.md"))
            for target in re.findall(r'(?:\]\(|src=")([^)"]+)', re.sub(r"`[^`\n]*`", "", _prose(page)))
            if "://" not in target]


def dead_links(folder):
    dead = []
    for page, target in links(folder):
        name, _, anchor = target.partition("#")
        file = folder / name if name else page
        if not file.exists() or (anchor and anchor not in _anchors(file)):
            dead.append(f"{page.name}: {target}")
    return dead
