"""The engine in a web worker, held against the native one."""

import os
import shutil

import pytest

from cellweb.examples import GROUPS, example
from cellweb.hosts.browser.runtime.building import runtime_files
from cellweb.model.files import to_document
from tests.browser import outcomes
from tests.worker import Worker


@pytest.fixture(scope="module")
def files():
    if not shutil.which("npm"):
        give_up = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        give_up("The browser's runtime cannot be built without npm.")
    return runtime_files()


@pytest.fixture(scope="module")
def worker(browser, files):
    with Worker(browser, files) as opened:
        opened.start().load(outcomes)
        yield opened


def test_every_example_gives_the_native_table_lattice_and_family_tree(worker):
    for slug in (slug for group in GROUPS.values() for slug in group):
        arguments = to_document(example(slug)), 3 * example(slug).display.pace
        native = outcomes.outcome(*arguments)
        assert native["events"] > 0, slug
        assert worker.call(outcomes.outcome, *arguments) == native, slug
    assert worker.memory < 400e6
