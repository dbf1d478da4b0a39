"""The model inside a saved web page. It stands near the top, in an element that a browser neither shows nor runs."""

import re

from cellweb.model.errors import ModelError

_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*(<!--.*?-->\s*)*<(!doctype html|html)", re.IGNORECASE | re.DOTALL)
_MODEL = re.compile(
    rb"""<script\b[^<>]{0,200}\bid=["']?cellweb-model\b[^<>]{0,200}>([^<]*+)(</script)?""", re.IGNORECASE
)


def data_element(name: str, json_text: str) -> str:
    """JSON has a < only in strings, where it can be escaped. Without one, no text can end the element."""
    escaped = json_text.replace("<", "\\u003c")
    return f'<script type="application/json" id="{name}">{escaped}</script>\n'


def model_element(json_text: str) -> str:
    return data_element("cellweb-model", json_text)


def is_web_page(data: bytes) -> bool:
    return _PAGE.match(data[:2000]) is not None


def model_in(page: bytes) -> bytes:
    """The beginning of the page is enough."""
    found = _MODEL.search(page)
    if not found:
        raise ModelError("This web page holds no cellweb model. Choose a model file, or a page that cellweb saved")
    if not found[2]:
        raise ModelError("This web page is cut off or damaged in the middle of its model. Get the whole file again")
    return found[1]
