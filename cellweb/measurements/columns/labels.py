"""What tells the series apart, kept as columns: conditions, replicates, wells and the populations of one culture."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cellweb.measurements.columns.quantities import quantity_named
from cellweb.measurements.notation import names, wells
from cellweb.measurements.notation.numbers import fits, is_number, mark_shown_by, number
from cellweb.measurements.notation.populations import are_phases, are_populations
from cellweb.measurements.reading import Findings, LabelRole
from cellweb.measurements.tables.table import Table
from cellweb.measurements.wording import first_few, on_lines
from cellweb.model.values import quoted

_REPEAT = re.compile(r"(.*?)[\s_.,#-]*(?:\(?(rep(?:licate|eat)?|(?<![a-z])r)[\s_.#-]*|\()?(\d{1,3})\)?", re.IGNORECASE)
_IMAGE = re.compile(r"(.*?)[\s,_]*(?:image|field|site|fov)[\s_]*(\d+)", re.IGNORECASE)


@dataclass
class Label:
    """One column of labels, with a text for each row or each column of the table."""

    name: str
    role: LabelRole
    texts: list[str]


def written_labels(table: Table, name: str, times: np.ndarray | None = None) -> list[str]:
    """A column's labels, with one spelling for each, and carried down into empty cells."""
    cells = table.labels(name)
    if "" in cells:  # Merged cells, or a label written only on its first row.
        blank = np.array([not cell for cell in cells])
        where = on_lines(table.lines_where(blank))
        table.findings.note(f"{quoted(name)} is empty on {where}, where the label above was carried down.")
        cells = pd.Series(cells).mask(blank).ffill().fillna("unnamed").tolist()
    return one_spelling(cells, table.findings, times)


def folded(label: str) -> str:
    """What is the same in every spelling of a label."""
    text = unicodedata.normalize("NFKC", label).casefold()
    if is_number(text):
        return re.sub(r"(?<=\d)[.,]0{1,2}$", "", text)
    return re.sub(r"(?<!\d)[\s_]|[\s_](?!\d)", "", text).rstrip(".") or text


def plain_numbers(findings: Findings, texts: list[str]) -> list[str]:
    """Labels that are numbers, written one way whatever the file's marks: 6000 for "6,000", and 0.5 for "0,50"."""
    decimal = mark_shown_by(texts) or findings.likely_mark
    plain = {text: number(text, decimal) for text in set(texts) if fits(text, decimal) and "%" not in text}
    written = {text: f"{value:.12g}" for text, value in plain.items()}
    if len(set(written.values())) < len(written):  # 1.1 and 1.10 are names, then.
        return texts
    return [written.get(text, text) for text in texts]


def one_spelling(cells: list[str], findings: Findings, times: np.ndarray | None = None) -> list[str]:
    """Labels that differ only in case or spacing become their commonest, unless each has a whole curve of its own."""
    spellings: dict[str, list[str]] = {}
    for cell, _ in Counter(cells).most_common():
        spellings.setdefault(folded(cell), []).append(cell)
    doubtful = [found for found in spellings.values() if len(found) > 1]
    if not doubtful:
        return cells
    seen = None if times is None else pd.Series(times).groupby(np.array(cells, dtype=object)).unique()
    same, apart = dict[str, str](), list[str]()
    for found in doubtful:
        # "Aa" and "aa" are genotypes, and "a" and "A" may be anything.
        is_whole = seen is not None and len({frozenset(seen[cell]) for cell in found}) == 1 < len(seen[found[0]])
        if not is_number(found[0]) and (is_whole or (seen is None and len(found[0]) < 3)):
            apart += found
        else:
            same |= dict.fromkeys(found[1:], found[0])
    if same:
        pairs = first_few([f"{quoted(cell)} for {quoted(usual)}" for cell, usual in same.items()])
        findings.note(f"Took {pairs}, as the same label in another spelling.")
    if apart:
        findings.note(f"Kept {first_few(apart, quote=True)} apart. If they are the same, spell them alike in the file.")
    return [same.get(cell, cell) for cell in cells]


def column_labels(table: Table, values: list[str], beside_rows: bool) -> list[Label]:
    """What the header says of each column of values. With `beside_rows`, columns of labels say the rest."""
    if table.levels:
        rows = ((title, [cells.get(name, "") for name in values]) for title, cells in table.levels)
        found = [_level(title, plain_numbers(table.findings, texts)) for title, texts in rows]
        return [label for labels in found for label in labels if any(label.texts)]
    if beside_rows and len(values) == 1:
        return []
    return labels_in(plain_numbers(table.findings, values), "measurement" if beside_rows else "condition")


def _level(title: str, texts: list[str]) -> list[Label]:
    if (role := names.label_role(title)) and not (role == "replicate" and all(map(wells.well_name, texts))):
        return [Label(title, role, texts)]
    if all(text.isdecimal() for text in texts) and (_count_up(texts) or set(texts) == {"1"}):
        return [Label("replicate", "replicate", texts)]
    return labels_in(texts, "condition")


def labels_in(texts: list[str], name: str) -> list[Label]:
    """Takes names such as "Control 2" or "HeLa (B2)" apart. What is left of them is the label called `name`."""
    if are_populations(set(texts)):
        return [_population(texts)]
    found: list[Label] = []
    if all(images := [_IMAGE.fullmatch(text[:200]) for text in texts]):
        found.append(Label("image", "replicate", [match[2] for match in images if match]))
        texts = [match[1] for match in images if match]
    places = list(map(wells.split_well, texts))
    is_plate = 3 * sum(map(bool, places)) > 2 * len(places)
    if is_plate and (len({place[0] for place in places if place}) > 1 or len(set(texts)) == 1):
        found.insert(0, Label("well", "replicate", [place[0] if place else "" for place in places]))
        texts = [place[1] if place else text for place, text in zip(places, texts, strict=True)]
    elif repeats := _repeats(texts):
        texts = [stem for stem, _ in repeats]
        found.insert(0, Label("replicate", "replicate", [count for _, count in repeats]))
    if are_populations(set(texts)):
        return [_population(texts), *found]
    says_nothing = len(set(texts)) == 1 and (
        len(texts[0]) < 2 or quantity_named(texts[0]) or names.mentions(texts[0], names.COUNTS | names.REPLICATES)
    )
    return found if found and says_nothing else [Label(name, "condition", texts), *found]


def _population(texts: list[str]) -> Label:
    return Label("phase" if are_phases(set(texts)) else "population", "population", texts)


def _count_up(numbers: list[str]) -> bool:
    return set(numbers) == set(map(str, range(1, len(set(numbers)) + 1))) and len(set(numbers)) > 1


def _repeats(texts: list[str]) -> list[tuple[str, str]]:
    """Each name's stem and number, if names are numbered from 1 as replicates are, and doses and clones are not."""
    numbered: dict[str, dict[str, str]] = {}
    for text in dict.fromkeys(texts):
        match = _REPEAT.fullmatch(text[:200])
        if match and not is_number(text):
            numbered.setdefault(match[1], {})[text] = str(int(match[3]))
    found, written = dict[str, tuple[str, str]](), set(texts)
    for stem, counts in numbered.items():
        if stem in written:  # The first of several columns of one name has no number.
            shift = int("1" in counts.values())
            counts = {stem: "1"} | {text: str(int(count) + shift) for text, count in counts.items()}
        is_level = names.words(stem)[-1:] != () and names.words(stem)[-1] in names.CONDITIONS | {"line", "day"}
        is_marked = all((match := _REPEAT.fullmatch(text[:200])) and match[2] for text in counts)
        if is_marked or (_count_up(list(counts.values())) and not (is_level and stem not in written)):
            found |= {text: (stem, count) for text, count in counts.items()}
    return [found.get(text, (text, "1")) for text in texts] if found else []
