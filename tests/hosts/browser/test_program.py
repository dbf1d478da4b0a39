import grimp

from cellweb.hosts.browser.runtime.program import PACKAGES, source_files
from cellweb.hosts.browser.site import modules


def test_every_module_that_the_worker_can_import_is_packed():
    graph = grimp.build_graph("cellweb", exclude_type_checking_imports=True, cache_dir=None)
    graph.remove_module("cellweb.engine.compiler")  # its stand-in takes its place
    needed = {name for name in graph.find_upstream_modules("cellweb.hosts.browser.host") if name != "cellweb"}
    paths = (path.partition("site-packages/")[2] for path in source_files(PACKAGES))
    packed = {path.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for path in paths}
    assert len(needed) > 100
    assert needed - packed == set()


def test_imports_are_named_from_the_top():
    source = 'import { a } from "../session/state.js";\nawait import("./gif.js"); say("./as it is");'
    expected = source.replace("../session", "assets/scripts/session").replace("./gif", "assets/scripts/film/gif")
    assert modules.by_bare_names("assets/scripts/film/video.js", source) == expected


def test_a_joined_module_has_each_import_once_and_before_its_user(tmp_path):
    sources = {"a": 'import { c } from "./c.mjs";\nimport { b } from "./b.mjs";\nA', "c": "C"}
    for name, source in (sources | {"b": 'import { c, d } from "./c.mjs";\nB'}).items():
        (tmp_path / f"{name}.mjs").write_text(source)
    assert modules.joined(tmp_path / "a.mjs").split() == ["C", "B", "A"]
