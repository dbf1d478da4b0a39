"""The manual, README.md and docs/, as web pages under `help/`. Every address is relative, so any prefix works."""

import base64
import posixpath
import re
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from cellweb.ui.bundled import bundled

if TYPE_CHECKING:
    from markdown_it.token import Token

HOME = ""  # the address of the README

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · cellweb manual</title>
<link rel="icon" href="../assets/icon.svg">
<link rel="stylesheet" href="../assets/manual/manual.css">
<script src="../assets/manual/scheme.js"></script>
</head>
<body>
<header><a href="./">cellweb manual</a><a href="../">Open the dashboard</a></header>
<nav aria-label="Pages of the manual"><ul>{contents}</ul></nav>
<main>{body}</main>
</body>
</html>"""
_SINGLE_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>cellweb manual</title>
<style>{style}</style>
<script>{script}</script>
</head>
<body class="single">
<header><a href="#overview">cellweb manual</a></header>
<nav aria-label="Pages of the manual"><ul>{contents}</ul></nav>
<main>{body}</main>
</body>
</html>"""


@dataclass(frozen=True)
class _Page:
    title: str
    body: str
    links: list[str]  # the addresses that it links to, in order


@cache
def sources() -> dict[str, str]:
    """For each address, the file's path from the top of the project. Nothing else is ever served."""
    docs = bundled("docs")
    names = sorted(path.relative_to(docs).as_posix() for path in docs.rglob("*") if path.is_file())
    return {HOME: "README.md", "LICENSE": "LICENSE"} | {name.removesuffix(".md"): f"docs/{name}" for name in names}


def file_at(address: str) -> Path:
    top, _, rest = sources()[address].partition("/")
    return bundled(top) / rest


def _local(link: str, source: str) -> str | None:
    """The address for a link in the file `source`; None if it leads to a file that is not part of the manual."""
    path, mark, section = link.partition("#")
    if not path or re.match(r"[a-z]+:", path):
        return link
    target = posixpath.normpath(posixpath.join(posixpath.dirname(source), path))
    for address, known in sources().items():
        if known == target:
            return (address or "./") + mark + section
    return None


def _relink(tokens: "list[Token]", source: str) -> list[str]:
    found, kept = [], True
    for token in tokens:
        if token.type == "image":
            token.attrs["src"] = _local(str(token.attrs["src"]), source) or ""
        elif token.type == "link_open":
            address = _local(str(token.attrs["href"]), source)
            kept = address is not None
            token.attrs["href"] = address or ""
            found.append((address or "").partition("#")[0])
        if token.type in ("link_open", "link_close"):
            token.hidden = not kept
    return found


def _anchor(heading: str, taken: set[str]) -> str:
    """As GitHub makes it, since the same links must work there."""
    anchor = first = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
    repeats = 0
    while anchor in taken:
        repeats += 1
        anchor = f"{first}-{repeats}"
    taken.add(anchor)
    return anchor


@cache
def _page(address: str) -> _Page:
    from markdown_it import MarkdownIt  # most starts never open the manual

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(file_at(address).read_text(encoding="utf-8"))
    headings, links, anchors = [], [], set[str]()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            headings.append("".join(part.content for part in tokens[index + 1].children or []))
            token.attrs["id"] = _anchor(headings[-1], anchors)
        links += _relink(token.children or [], sources()[address])
    body = markdown.renderer.render(tokens, markdown.options, {})
    # What may scroll sideways has to be reachable by keyboard.
    body = body.replace("<table>", '<table tabindex="0">').replace("<pre>", '<pre tabindex="0">')
    return _Page("Overview" if address == HOME else next(iter(headings), address), body, links)


def _in_order() -> list[str]:
    """The README ends with a table of the pages, so its last mention of each gives their order."""
    order = {address: place for place, address in enumerate(_page(HOME).links)} | {HOME: -1}
    pages = [address for address, source in sources().items() if source.endswith(".md")]
    return sorted(pages, key=lambda address: order.get(address, float("inf")))


def _contents(current: str) -> str:
    entries = []
    for address in _in_order():
        marked = ' aria-current="page"' if address == current else ""
        entries.append(f'<li><a href="{address or "./"}"{marked}>{escape(_page(address).title)}</a></li>')
    return "".join(entries)


def web_page(address: str) -> str:
    page = _page(address)
    return _PAGE.format(title=escape(page.title), contents=_contents(address), body=page.body)


def _anchor_of(link: str) -> str:
    """In the single page: `model#limits` is `model/limits`, and the README is `overview`."""
    address, _, section = link.removeprefix("./").partition("#")
    return "/".join(filter(None, [address or "overview", section]))


def _in_single_page(address: str) -> str:
    """One page's body, with its headings, links and pictures made to work beside the others'."""

    def link(found: re.Match[str]) -> str:
        target = found[1]
        if re.match(r"[a-z]+:", target):
            return found[0]
        if target == "LICENSE":
            return '<a href="#licences"'
        if target.startswith("#"):
            target = address + target
        is_page = sources()[target.removeprefix("./").partition("#")[0]].endswith(".md")
        return f'<a href="#{_anchor_of(target)}"' if is_page else f'<a download="{target}" href="{_embedded(target)}"'

    body = re.sub(r'<a href="([^"]*)"', link, _page(address).body)
    body = re.sub(r'<img src="([^"]*)"', lambda found: f'<img src="{_embedded(found[1])}"', body)
    body = re.sub(r'(<h\d) id="([^"]*)"', lambda found: f'{found[1]} id="{_anchor_of(address)}/{found[2]}"', body)
    return f'<section id="{_anchor_of(address)}">{body}</section>'


def _embedded(address: str) -> str:
    kind = "image/png" if address.endswith(".png") else "application/octet-stream"
    return f"data:{kind};base64,{base64.b64encode(file_at(address).read_bytes()).decode()}"


def single_page(licences: str) -> str:
    """The whole manual in one file, for where there is no server. Its script shows one section at a time."""
    titles = {_anchor_of(address): _page(address).title for address in _in_order()} | {"licences": "Licences"}
    notices = f'<section id="licences"><h1>Licences</h1><pre tabindex="0">{escape(licences)}</pre></section>'
    assets = bundled("assets") / "manual"
    return _SINGLE_PAGE.format(
        style=(assets / "manual.css").read_text(encoding="utf-8"),
        script="".join((assets / name).read_text(encoding="utf-8") for name in ("scheme.js", "turning.js")),
        contents="".join(f'<li><a href="#{anchor}">{escape(title)}</a></li>' for anchor, title in titles.items()),
        body="".join(map(_in_single_page, _in_order())) + notices,
    )
