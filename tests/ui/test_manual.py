import re
from html import unescape
from urllib.parse import urldefrag, urljoin

import pytest

from cellweb.hosts.server.app import create_app
from tests.serving import ROOT


@pytest.mark.parametrize("prefix", ["/", "/lab/cellweb/"])
def test_every_page_of_the_manual_is_reached_and_every_link_and_picture_works(prefix, monkeypatch):
    monkeypatch.setenv("CELLWEB_PREFIX", prefix)
    server = create_app().server
    server.extensions["cellweb"][0].close()
    client = server.test_client()
    start = urljoin(f"{prefix}help", client.get(f"{prefix}help").location)
    waiting, replies = [start], {}
    while waiting:
        address, section = urldefrag(waiting.pop())
        assert address.startswith(prefix)
        if address not in replies:
            reply = replies[address] = client.get(address, buffered=True)
            assert reply.status_code == 200, address
            if reply.mimetype == "text/html" and address != prefix:
                links = map(unescape, re.findall(r'(?:href|src)="([^"]*)"', reply.text))
                waiting += [urljoin(address, link) for link in links if not link.startswith("https:")]
        assert not section or f'id="{section}"' in replies[address].text, f"{address}#{section}"
    assert {start + page.stem for page in ROOT.glob("docs/*.md")} <= set(replies)
    assert replies[start + "screenshot.png"].mimetype == "image/png"
    assert "<td><code>CELLWEB_PREFIX</code></td>" in replies[start + "serving"].text


def test_only_the_manual_is_served(client):
    for address in ("nothing", "../pyproject.toml", "..%2Fpyproject.toml"):
        assert client.get(f"/help/{address}").status_code == 404
