"""A family tree as Newick text, a piece at a time."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray


def newick_pieces(ids: NDArray[Any], lengths: NDArray[Any], branches_a_piece: int = 10_000) -> Iterator[str]:
    """Each branch is followed by all that descend from it. It ends in a living cell's id, or in 0 where it forks."""
    forks: list[float] = []  # the lengths of those that are open, innermost last
    has_first_child: list[bool] = []
    for start in range(0, len(ids), branches_a_piece):
        piece, parts = slice(start, start + branches_a_piece), []
        for cell, length in zip(ids[piece].tolist(), lengths[piece].tolist(), strict=True):
            if not cell:
                parts.append("(")
                forks.append(length)
                has_first_child.append(False)
                continue
            parts.append(f"{cell}:{length!r}")
            while forks and has_first_child[-1]:
                parts.append(f"):{forks.pop()!r}")
                has_first_child.pop()
            if forks:
                has_first_child[-1] = True
            parts.append("," if forks else ";\n")
        yield "".join(parts)
