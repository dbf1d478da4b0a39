"""What an operator can change, each through the environment variable CELLWEB_<NAME>."""

import os
import re
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path

MEGABYTE = 2**20


class SettingError(ValueError):
    """An environment variable holds something unusable."""


@dataclass(frozen=True)
class Limits:
    max_sites: int = 2**28
    max_page_sites: int = 2048 * 2048
    max_page_tree_cells: int = 2_000_000
    max_reactions: int = 200
    max_types: int = 32
    max_species: int = 100
    max_molecules: int = 25_000_000
    max_changes: int = 10_000
    max_nesting: int = 20
    max_upload_mb: int = 20
    max_model_mb: int = 8
    max_link_characters: int = 32_000
    max_experiment_runs: int = 100_000
    max_open_runs: int = 300
    max_memory_mb: int = 4096
    max_cache_mb: int = 512
    max_idle_seconds: int = 120


@cache
def limits() -> Limits:
    chosen = {}
    for field in fields(Limits):
        variable = f"CELLWEB_{field.name.upper()}"
        if text := os.environ.get(variable, "").strip():
            if not (text.isdecimal() and int(text) > 0):
                raise SettingError(f"{variable} is {text!r}. Set it to a whole number above 0.")
            chosen[field.name] = int(text)
    return Limits(**chosen)


def setting(name: str) -> str:
    """The text of CELLWEB_<NAME>, empty when it is not set."""
    return os.environ.get(f"CELLWEB_{name.upper()}", "").strip()


def path_prefix() -> str:
    prefix = f"/{setting('prefix').strip('/')}/".replace("//", "/")
    if not re.fullmatch(r"[\w./~-]+", prefix, re.ASCII):
        raise SettingError(f"CELLWEB_PREFIX is {setting('prefix')!r}. Set it to a path such as /cellweb/.")
    return prefix


def site_address() -> str:
    """Of the static site at which links are to point, if one is named."""
    address = setting("site")
    if address and not re.fullmatch(r"https?://[^\s/?#<>\"]+[^\s?#<>\"]*", address):
        raise SettingError(
            f"CELLWEB_SITE is {address!r}. Set it to the site's address, from https:// on, with no ? or #."
        )
    return address


def cache_root() -> Path:
    import platformdirs  # here, since a browser has neither it nor a cache

    return Path(setting("cache_dir") or platformdirs.user_cache_dir("cellweb"))


def private_folder(name: str, root: str = "") -> Path | None:
    """A cache folder of this user's, or None where one cannot be had. A new one lets nobody else in."""
    folder = Path(root or cache_root()) / name
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if hasattr(os, "geteuid") and folder.stat().st_uid != os.geteuid():
            return None
    except OSError:
        return None
    return folder
