"""`cellweb site`: cellweb as a static site, or as one web page, that runs in the browser alone."""

import argparse
import os
from pathlib import Path

from cellweb.cli import shared


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "site",
        help="write a site, or one web page, that needs no Python",
        description="Write cellweb as files that any web server can hand out, or as one page that opens with a double "
        "click. The first time, it fetches the browser's runtime with npm and pip.",
    )
    parser.add_argument("target", metavar="FOLDER", help="where the site goes; or NAME.html for a single page")
    parser.add_argument("--model", metavar="MODEL", help="the model file that it opens on (default: the first example)")
    parser.set_defaults(handler=handle)


def handle(args: argparse.Namespace) -> None:
    from cellweb.hosts.browser.runtime.tools import BuildError
    from cellweb.hosts.browser.site import building
    from cellweb.model import files

    def report(step: str) -> None:
        shared.say(f"{step}…")

    target = Path(args.target)
    model = files.load(args.model) if args.model else None
    is_single = target.suffix.lower() in (".html", ".htm")
    _check_ours(target if is_single else target / "index.html")
    try:
        if is_single:
            folder, written = target.parent, {target.name: building.single_file(model, report)}
        else:
            folder, written = target, building.site_files(model, report)
    except BuildError as error:
        raise ValueError(str(error)) from None

    folder.mkdir(parents=True, exist_ok=True)
    for name, content in written.items():
        _replace(folder / name, content)
    if not is_single:
        for pack in folder.glob(f"{building.PACK_PREFIX}*.bin"):
            if pack.name not in written:
                pack.unlink()  # of the release before
    use = "Open it with a double click." if is_single else "Put the folder on any web server."
    shared.say(f"Wrote {target}, {sum(map(len, written.values())) / 1e6:.1f} MB. {use}")


def _check_ours(page: Path) -> None:
    if page.exists() and b'<meta name="generator" content="cellweb">' not in page.read_bytes()[:2000]:
        raise ValueError(f"{page} is there already, and cellweb did not write it. Move it, or choose another place.")


def _replace(path: Path, content: bytes) -> None:
    """In one step, since the folder may be on a server that is in use."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
