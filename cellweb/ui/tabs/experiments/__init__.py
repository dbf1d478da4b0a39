"""The experiments tab."""

from typing import Any


def layout() -> Any:
    return ""


def register(app: Any, services: Any) -> None:
    pass
