import pytest

from cellweb.hosts.server.app import create_app
from cellweb.settings import SettingError, site_address
from tests.asking import Page
from tests.ui.simulate.test_panels import nodes_in

SITE = "https://example.org/cells/"


def test_an_installed_cellweb_points_its_links_at_the_site_that_it_is_told_of(monkeypatch):
    monkeypatch.setenv("CELLWEB_SITE", SITE)
    server = create_app().server
    registry = server.extensions["cellweb"][0]
    registry.ready.wait()
    page, shown = Page(server.test_client(), do="look"), {}
    for dialog in ("share", "room"):
        page.view = {"dialog": dialog, "address": "http://localhost:8050/"}
        fields = (node["props"] for node in nodes_in(page.do("look")["parts"]["dialog"]) if node["type"] == "TextInput")
        shown |= {field["id"]: field["value"] for field in fields}
    registry.close()
    assert shown["share-link"].startswith(f"{SITE}#m1=")
    assert shown["embed-line"].startswith(f'<iframe src="{SITE}?view=embedded#m1=')
    assert shown["room-link"] == f"{SITE}#example=living-culture"
    assert shown["watch-link"].startswith("http://localhost:8050/#watch=")


@pytest.mark.parametrize("address", ["example.org", "javascript:alert(1)", f"{SITE}#m1=", f'{SITE}"'])
def test_what_is_no_address_of_a_site_is_refused(monkeypatch, address):
    monkeypatch.setenv("CELLWEB_SITE", address)
    with pytest.raises(SettingError, match="CELLWEB_SITE"):
        site_address()
