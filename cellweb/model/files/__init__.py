"""Models to and from files, documents and links."""

import base64
import binascii
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pydantic import ValidationError

from cellweb.model import checks, references, values
from cellweb.model.errors import ModelError, translated, warn
from cellweb.model.files import json_text, web_page
from cellweb.model.files.text import decode
from cellweb.model.references import Document
from cellweb.model.schema import FORMAT, Model
from cellweb.settings import MEGABYTE, limits
from cellweb.version import RANDOM_STREAM

LINK_PREFIX = "m1="


def load(source: Model | Document | str | os.PathLike[str]) -> Model:
    """A checked model from the path of a model file or from a dict.

    Raises ModelError, and gives a UserWarning for what is allowed but is probably a slip.
    """
    if isinstance(source, Model):
        return source
    document = parse_json(_read(source)) if isinstance(source, str | os.PathLike) else source
    model = from_document(document)
    for caution in cautions(document):
        warn(caution)
    return model


def _read(path: str | os.PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(limits().max_model_mb * MEGABYTE + 1)
    except OSError as error:
        raise ModelError(f"Cannot read {os.fspath(path)}: {error.strerror}. Check the file's name") from None


def from_bytes(data: bytes) -> Model:
    return from_document(parse_json(data))


def parse_json(data: bytes) -> Any:
    if web_page.is_web_page(data):
        data = web_page.model_in(data)
    if len(data) > limits().max_model_mb * MEGABYTE:
        raise ModelError(
            f"The model is larger than {limits().max_model_mb} MB. Shorten it, or raise CELLWEB_MAX_MODEL_MB"
        )
    try:
        return json_text.parse(decode(data)[0])
    except RecursionError:
        raise _too_deep() from None
    except ModelError:
        raise
    except ValueError:
        raise ModelError("The file holds a number too long to read, or is not text. Choose a model file") from None


def _too_deep() -> ModelError:
    return ModelError(f"The model is nested more than {limits().max_nesting} levels deep. Check its brackets")


def _check_depth(document: Any) -> None:
    level = [document]
    for _ in range(limits().max_nesting):
        contents = (part.values() if isinstance(part, dict) else part for part in level)
        level = [inner for content in contents for inner in content if isinstance(inner, dict | list)]
        if not level:
            return
    raise _too_deep()


def _check_format(document: Document) -> None:
    for key, value in document.items():
        if values.keyword(key) == "format":
            try:
                newer = values.number(value) > FORMAT
            except (ValueError, TypeError):
                return  # the schema says what is wrong with it
            if newer:
                raise ModelError(
                    f"This model is in format {values.quoted(value)}, and this cellweb reads up to {FORMAT}. "
                    "Upgrade cellweb to open it"
                )


def from_document(document: Any) -> Model:
    if not isinstance(document, dict):
        raise ModelError("A model is an object, in { }, with “format” and “reactions”")
    _check_format(document)
    checks.check_sizes(document)
    _check_depth(document)
    try:
        model = Model.model_validate(document)
    except ValidationError as error:
        raise translated(error, document) from None
    try:
        checks.check(model)
    except ModelError:
        model = _with_plain_keywords(model)
        checks.check(model)
    return model.model_copy(update={"format": model.least_format})


def _with_plain_keywords(model: Model) -> Model:
    """Reads “Wall” and “EMPTY” as the keywords, unless a cell type is called exactly that."""
    document, names = to_document(model), model.type_names
    references.rename(
        document, "cell_types", lambda n: n.lower() if n not in names and n.lower() in ("wall", "empty") else n
    )
    return Model.model_validate(document)


def cautions(document: Any) -> list[str]:
    """Sentences about what is allowed in a parsed document, but is probably a slip. A Model no longer shows it."""
    unsized = [(place, key) for place, placement in _placements(document) if (key := _null_size(placement))]
    if not unsized:
        return []
    place, key = unsized[0]
    others = f" The same goes for {len(unsized) - 1:,} more." if len(unsized) > 1 else ""
    return [
        f"{place}: “{key}” is null, so this placement takes every site that it can.{others} "
        "Give a number, or leave the key out if all are meant."
    ]


def _tidied(part: Any) -> Document:
    """With its keys as the schema reads them. Anything but an object has none."""
    return {values.keyword(key): value for key, value in part.items()} if isinstance(part, dict) else {}


def _listed(part: Document, key: str, prefix: str = "") -> Iterator[tuple[str, Document]]:
    """Each entry of a list, with its place as messages write it."""
    if isinstance(entries := part.get(key), list | tuple):
        for index, entry in enumerate(entries):
            yield f"{prefix}{key}[{index}]", _tidied(entry)


def _placements(document: Any) -> Iterator[tuple[str, Document]]:
    model = _tidied(document)
    yield from _listed(model, "seeding")
    for place, change in _listed(model, "schedule"):
        yield from _listed(change, "place", f"{place}.")
    for place, button in _listed(_tidied(model.get("lesson")), "tries", "lesson."):
        yield from _listed(button, "seeding", f"{place}.")
        yield from _listed(button, "place", f"{place}.")


def _null_size(placement: Document) -> str | None:
    """The key that is null, if nothing else says how many sites the placement takes."""
    if any(placement.get(key) is not None for key in ("count", "fraction", "pour")):
        return None
    return next((key for key in ("count", "fraction") if key in placement), None)


def to_document(model: Model) -> Document:
    """Plain data with defaults left out, except those that edits refer to."""
    document = model.model_dump(exclude_defaults=True)
    document["format"] = model.least_format
    document["lattice"] = model.lattice.model_dump(exclude={"voxel"} if model.lattice.voxel == 1 else None)
    document["cell_types"] = [cell_type.model_dump(exclude_defaults=True) for cell_type in model.cell_types]
    return {key: document[key] for key in Model.model_fields if key in document}


def _to_keep(model: Model) -> Document:
    """The document as files and links hold it: beside a seed stands the number of the stream that it was run with."""
    document = {}
    for key, value in to_document(model).items():
        document[key] = value
        if key == "seed":
            document["random_stream"] = RANDOM_STREAM
    return document


def has_another_stream(document: Document) -> bool:
    """Whether the release that saved this valid document drew another run from its seed than this one does."""
    given = {key: value for key, value in _tidied(document).items() if value is not None}
    return "seed" in given and values.number(given.get("random_stream", RANDOM_STREAM)) != RANDOM_STREAM


def to_text(model: Model) -> str:
    """The model file: JSON with one line for each reaction, placement or change."""
    lines = []
    for key, value in _to_keep(model).items():
        text = json.dumps(value, ensure_ascii=False)
        if isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"    {json.dumps(entry, ensure_ascii=False)}" for entry in value) + "\n  ]"
        lines.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def to_fragment(model: Model) -> str:
    """What follows # in a share link."""
    packed = zlib.compress(json.dumps(_to_keep(model), separators=(",", ":")).encode(), 9)
    fragment = LINK_PREFIX + base64.urlsafe_b64encode(packed).decode().rstrip("=")
    if len(fragment) > limits().max_link_characters:
        raise ModelError(
            f"This model is too long for a link ({len(fragment):,} characters; the limit is "
            f"{limits().max_link_characters:,}). Save the file and send that instead"
        )
    return fragment


def from_fragment(fragment: str) -> Model:
    return from_document(parse_fragment(fragment))


def parse_fragment(fragment: str) -> Any:
    if len(fragment) > limits().max_link_characters:
        raise ModelError(f"The link is longer than {limits().max_link_characters:,} characters. Ask for the file")
    fragment = "".join(unquote(fragment).split())  # mail programs escape the = and fold long lines
    if not fragment.startswith(LINK_PREFIX):
        raise ModelError("The link is not one that this cellweb knows. Copy it again, or upgrade cellweb")
    body = fragment.removeprefix(LINK_PREFIX).rstrip(".,)>=")  # what a sentence around the link leaves on it
    body = body[:-1] if len(body) % 4 == 1 else body
    unpacker, most = zlib.decompressobj(), limits().max_model_mb * MEGABYTE
    try:
        data = unpacker.decompress(base64.b64decode(body + "=" * (-len(body) % 4), b"-_", validate=True), most + 1)
    except (binascii.Error, zlib.error, ValueError):
        raise ModelError("The link is damaged: characters after # were changed. Copy the whole link again") from None
    if not unpacker.eof and len(data) <= most:
        raise ModelError(f"The link is cut off, {len(fragment):,} characters after #. Copy the whole link again")
    return parse_json(data)


def json_schema() -> Document:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Model.model_json_schema()}
