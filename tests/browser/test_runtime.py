"""The engine in a web worker, held against the native one."""

import base64
import json

import pytest
from playwright.sync_api import Error

from cellweb.examples import GROUPS, example
from cellweb.hosts.browser.runtime.building import runtime_files
from cellweb.model.files import load, to_document
from tests.browser import outcomes
from tests.engine.making import METHODS, any_model, model_of, reaction
from tests.static_site import need_npm
from tests.worker import SCRIPTS, Worker


@pytest.fixture(scope="module")
def files():
    need_npm()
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


def assert_same(worker, model, until, *options):
    arguments = to_document(load(model)), until, *options
    native = outcomes.outcome(*arguments)
    assert worker.call(outcomes.outcome, *arguments) == native
    return native


@pytest.mark.parametrize("method", METHODS)
def test_random_models_give_the_native_run_under_every_method(worker, method):
    for number in (first + offset for first in (0, 1000, 2000) for offset in range(5)):
        assert_same(worker, any_model(number), 2, method)


def test_numbers_beyond_32_bits_give_the_native_run(worker):
    making = model_of(reaction("make", 1e11, produces={"A": 3}), cells=5, amounts={"A": 10**12})
    assert assert_same(worker, making, 1, "auto", 2**53 - 1)["events"] > 2**32


def test_a_kernel_refuses_an_array_of_the_platforms_narrow_integers_by_name(worker):
    call = """
from cellweb.engine.lineage.queries import order_branches
wide = np.zeros(0, np.int64)
order_branches(wide, np.arange(0), wide, wide)
"""
    with pytest.raises(Error, match="order_branches: leaves is not contiguous, or not of its annotated type"):
        worker.python(call)


def test_the_limit_on_memory_follows_the_device_and_running_out_is_survived(worker):
    assert worker.python("from cellweb.settings import limits; limits().max_memory_mb") == worker.javascript(
        "Math.min(1024, 128 * navigator.deviceMemory)"
    )
    with pytest.raises(Error, match="MemoryError"):
        worker.python("[np.empty(2**31 - 2**20, np.uint8) for _ in range(2)]")
    assert_same(worker, any_model(0), 2)


def test_every_module_that_is_packed_can_be_imported(worker):
    importing = """
import importlib, pkgutil, cellweb
len([importlib.import_module(module.name) for module in pkgutil.walk_packages(cellweb.__path__, "cellweb.")])
"""
    assert worker.python(importing) > 50


def test_the_runtime_is_small_and_carries_its_licences(files):
    assert sum(map(len, files.values())) < 11e6
    for name in ("pyodide", "numpy", "pydantic", "pydantic-core", "annotated-types", "typing-extensions"):
        assert f"\n{name} " in "\n" + files["licences.txt"].decode()


def test_a_download_that_broke_off_is_named(browser, files):
    cut_short = files | {"program.bin": files["program.bin"][:-100]}
    with Worker(browser, cut_short) as broken, pytest.raises(Error, match=r"program\.bin is damaged or incomplete"):
        broken.start()


def as_address(script):
    return "data:text/javascript;base64," + base64.b64encode(script.encode()).decode()


def test_it_starts_from_bytes_in_a_local_file_and_requests_nothing(browser, files, tmp_path):
    archives = as_address((SCRIPTS / "archives.mjs").read_text(encoding="utf-8"))
    boot = as_address((SCRIPTS / "boot.mjs").read_text(encoding="utf-8").replace("./archives.mjs", archives))
    script = f"""import {{ boot }} from "{boot}";
    onmessage = ({{ data }}) => boot(data).then((pyodide) => pyodide.runPython(
        "from cellweb.engine.simulation import load_kernels; load_kernels(); 'ran'"
    )).catch(String).then(postMessage);"""
    held = {name: base64.b64encode(content).decode() for name, content in files.items()}
    (tmp_path / "page.html").write_text(f"""<script>
    const files = Object.entries({json.dumps(held)}).map(([name, text]) => [name, Uint8Array.fromBase64(text)]);
    const worker = new Worker("{as_address(script)}", {{ type: "module" }});
    const answer = new Promise((resolve) => (worker.onmessage = worker.onerror = (event) => resolve(event.data)));
    worker.postMessage(Object.fromEntries(files));
    </script>""")
    with browser.new_context(offline=True) as context:
        requests = []
        context.on("request", lambda request: requests.append(request.url.partition(":")[0]))
        page = context.new_page()
        page.goto((tmp_path / "page.html").as_uri())
        assert page.evaluate("answer") == "ran"
    assert [scheme for scheme in requests if scheme not in ("data", "blob")] == ["file"]
