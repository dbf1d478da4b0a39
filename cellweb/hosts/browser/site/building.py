"""The site's files, and the single web page. Both are one shell around the same four packs."""

import base64
import hashlib
import json
from collections.abc import Callable
from typing import NamedTuple

from cellweb.hosts.browser.runtime.building import runtime_files
from cellweb.hosts.browser.runtime.fetching import Files
from cellweb.hosts.browser.runtime.keeping import Kept, key_of
from cellweb.hosts.browser.runtime.packing import packed
from cellweb.hosts.browser.site import modules
from cellweb.hosts.browser.site.page_files import page_files, page_licences
from cellweb.model.files import to_text, web_page
from cellweb.model.schema import Model
from cellweb.settings import site_address
from cellweb.ui.bundled import bundled

Report = Callable[[str], object]

PACK_PREFIX = "cellweb-"  # of the packs' file names in a site


class _Parts(NamedTuple):
    shell: str  # with the slots that `_filled` and assets/site/saving.mjs fill
    packs: Files
    licences: str


def _parts(report: Report) -> _Parts:
    packs, scripts = runtime_files(report=report), bundled("assets") / "site"
    licences = f"{page_licences()}\n\n{packs.pop('licences.txt').decode()}"
    shell = (scripts / "shell.html").read_text(encoding="utf-8")
    shell = shell.replace("/* start.mjs */", modules.for_script_element(modules.joined(scripts / "start.mjs")))
    page = page_files(licences)
    page |= {"shell.html": shell.encode(), "worker.mjs": modules.joined(scripts / "worker.mjs").encode()}
    packs["page.bin"] = Kept("page", key_of([*page, *page.values()]), lambda: packed(page)).content()
    return _Parts(shell, packs, licences)


def _filled(shell: str, model: Model | None, packs: str) -> bytes:
    """The model stands first, so that a reader need not go through the rest."""
    head, middle, tail = shell.split("<!--slot-->")
    held = web_page.model_element(to_text(model)) if model else ""
    site = web_page.data_element("cellweb-site", json.dumps(site_address()))
    return "".join([head, held, middle, site, packs, tail]).encode()


def site_files(model: Model | None = None, report: Report = lambda step: None) -> Files:
    """index.html comes last. A pack's name changes with its content, so no cache can mix two releases."""
    shell, packs, licences = _parts(report)
    files, listed = {}, {}
    for name, content in packs.items():
        file = f"{PACK_PREFIX}{hashlib.sha256(content).hexdigest()[:12]}-{name}"
        files[file], listed[name] = content, {"file": file, "bytes": len(content)}
    return files | {
        "licences.txt": licences.encode(),
        "offline.js": (bundled("assets") / "site" / "offline.js").read_bytes(),
        "index.html": _filled(shell, model, web_page.data_element("cellweb-packs", json.dumps(listed))),
    }


def single_file(model: Model | None = None, report: Report = lambda step: None) -> bytes:
    shell, packs, _ = _parts(report)
    elements = (
        f'<script type="application/octet-stream" data-pack="{name}">{base64.b64encode(content).decode()}</script>\n'
        for name, content in packs.items()
    )
    return _filled(shell, model, "".join(elements))
