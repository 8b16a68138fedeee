"""The links and pictures of a folder of Markdown pages."""

import re


def _prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def _anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", _prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(folder):
    """Each local link, as the page that has it and its target."""
    found = []
    for page in sorted(folder.glob("*.md")):
        without_code = re.sub(r"`[^`\n]*`", "", _prose(page))
        targets = re.findall(r'(?:\]\(|src=")([^)"]+)', without_code)
        found += [(page, target) for target in targets if "://" not in target]
    return found


def dead_links(folder):
    dead = []
    for page, target in links(folder):
        name, _, anchor = target.partition("#")
        file = folder / name if name else page
        if not file.exists() or (anchor and anchor not in _anchors(file)):
            dead.append(f"{page.name}: {target}")
    return dead
