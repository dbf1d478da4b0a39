import gzip
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from cellweb.cache import open_cache
from cellweb.hosts.server.compression import CompressedFiles

SCRIPT = b"console.log(1);" * 20_000


@pytest.fixture
def compressions(monkeypatch, tmp_path):
    monkeypatch.setenv("CELLWEB_CACHE_DIR", str(tmp_path))
    made, compress = [], gzip.compress
    monkeypatch.setattr(gzip, "compress", lambda content, **options: made.append(1) or compress(content, **options))
    return made


def test_thirty_laptops_and_a_restart_compress_a_script_once(compressions):
    with ThreadPoolExecutor(30) as laptops:
        answers = set(laptops.map(CompressedFiles().get, [SCRIPT] * 30))
    [packed] = answers | {CompressedFiles().get(SCRIPT)}
    assert (gzip.decompress(packed), len(compressions)) == (SCRIPT, 1)


def test_another_script_in_the_cache_is_never_sent(compressions):
    (files := CompressedFiles()).get(SCRIPT)
    [key] = files._packed
    for other in (gzip.compress(b"other()"), gzip.compress(SCRIPT) + gzip.compress(b"other()"), b"damaged"):
        open_cache("scripts").set(key, other)
        assert gzip.decompress(CompressedFiles().get(SCRIPT)) == SCRIPT


def test_a_script_is_the_same_with_and_without_compression(client):
    for address in re.findall(r'<script src="([^"]+)"', client.get("/").text):
        plain, packed = (client.get(address, headers={"Accept-Encoding": kind}) for kind in ("identity", "gzip, br"))
        assert plain.content_encoding is None
        assert (gzip.decompress(packed.data) if packed.content_encoding else packed.data) == plain.data
        assert "Accept-Encoding" in packed.vary
