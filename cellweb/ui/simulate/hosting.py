"""What the page says differently from one host to another: where its links lead, and what is not to be had."""

from dataclasses import dataclass

from cellweb.ui.nodes import Node, html

INSTALLING = "help/#install-it"


@dataclass(frozen=True)
class Hosting:
    is_server: bool = True  # or else it runs in the page's own browser, where nobody else can reach it
    room: str = ""  # the address at which other computers reach the server
    site: str = ""  # of a static site, at which links are to point


def needs_installing(what: str) -> Node:
    return html.P(
        f"{what} needs the installed version of cellweb, which is free. ",
        html.A("How to get it", href=INSTALLING, target="_blank"),
    )
