"""What tells the series apart, kept as columns: conditions, replicates, wells and the populations of one culture."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cellweb.measurements.columns.quantities import names_a_measurement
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
    by_folded: dict[str, list[str]] = {}
    for cell, _ in Counter(cells).most_common():
        by_folded.setdefault(folded(cell), []).append(cell)
    doubtful = [spellings for spellings in by_folded.values() if len(spellings) > 1]
    if not doubtful:
        return cells

    times_of = None if times is None else pd.Series(times).groupby(np.array(cells, dtype=object)).unique()
    usual_of: dict[str, str] = {}
    apart: list[str] = []
    for spellings in doubtful:
        if _mean_different_things(spellings, times_of):
            apart += spellings
        else:
            usual_of |= dict.fromkeys(spellings[1:], spellings[0])
    if usual_of:
        pairs = first_few([f"{quoted(cell)} for {quoted(usual)}" for cell, usual in usual_of.items()])
        findings.note(f"Took {pairs}, as the same label in another spelling.")
    if apart:
        findings.note(f"Kept {first_few(apart, quote=True)} apart. If they are the same, spell them alike in the file.")
    return [usual_of.get(cell, cell) for cell in cells]


def _mean_different_things(spellings: list[str], times_of: pd.Series | None) -> bool:
    """So do the genotypes "Aa" and "aa", if both were measured at all times. Without times, short labels may."""
    commonest = spellings[0]
    if is_number(commonest):
        return False
    if times_of is None:
        return len(commonest) < 3
    distinct_courses = {frozenset(times_of[spelling]) for spelling in spellings}
    return len(distinct_courses) == 1 and len(times_of[commonest]) > 1


def column_labels(table: Table, values: list[str], beside_rows: bool) -> list[Label]:
    """What the header says of each column of values. With `beside_rows`, columns of labels say the rest."""
    if table.levels:
        found = []
        for title, by_column in table.levels:
            texts = [by_column.get(name, "") for name in values]
            found += _level(title, plain_numbers(table.findings, texts))
        return [label for label in found if any(label.texts)]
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
    images = [match for text in texts if (match := _IMAGE.fullmatch(text[:200]))]
    if len(images) == len(texts):
        found.append(Label("image", "replicate", [match[2] for match in images]))
        texts = [match[1] for match in images]
    if by_well := _wells_and_rests(texts):
        found.insert(0, Label("well", "replicate", [well for well, _ in by_well]))
        texts = [rest for _, rest in by_well]
    elif repeats := _repeats(texts):
        found.insert(0, Label("replicate", "replicate", [count for _, count in repeats]))
        texts = [stem for stem, _ in repeats]

    if are_populations(set(texts)):
        return [_population(texts), *found]
    if found and _say_nothing(texts):
        return found
    return [Label(name, "condition", texts), *found]


def _wells_and_rests(texts: list[str]) -> list[tuple[str, str]]:
    """Each name's well and what else it says, if most have a well. One well in all of several names is a word."""
    splits = [wells.split_well(text) for text in texts]
    named_wells = [split[0] for split in splits if split]
    is_plate = 3 * len(named_wells) > 2 * len(texts)
    if not is_plate or (len(set(named_wells)) == 1 and len(set(texts)) > 1):
        return []
    return [split or ("", text) for split, text in zip(splits, texts, strict=True)]


def _say_nothing(texts: list[str]) -> bool:
    if len(set(texts)) != 1:
        return False
    return len(texts[0]) < 2 or names_a_measurement(texts[0]) or names.mentions(texts[0], names.REPLICATES)


def _population(texts: list[str]) -> Label:
    return Label("phase" if are_phases(set(texts)) else "population", "population", texts)


def _count_up(numbers: list[str]) -> bool:
    distinct = set(numbers)
    return len(distinct) > 1 and distinct == {str(count) for count in range(1, len(distinct) + 1)}


def _repeats(texts: list[str]) -> list[tuple[str, str]]:
    """Each name's stem and number, if names are numbered from 1 as replicates are, and doses and clones are not."""
    numbered: dict[str, dict[str, str]] = {}  # {stem: {name: number}}
    for text in dict.fromkeys(texts):
        match = _REPEAT.fullmatch(text[:200])
        if match and not is_number(text):
            numbered.setdefault(match[1], {})[text] = str(int(match[3]))

    written = set(texts)
    found: dict[str, tuple[str, str]] = {}
    for stem, counts in numbered.items():
        if stem in written:  # The first of several columns of one name has no number.
            shift = 1 if "1" in counts.values() else 0
            counts = {stem: "1"} | {text: str(int(count) + shift) for text, count in counts.items()}
        are_levels = stem not in written and _ends_like_a_condition(stem)
        if all(map(_says_replicate, counts)) or (_count_up(list(counts.values())) and not are_levels):
            found |= {text: (stem, count) for text, count in counts.items()}
    return [found.get(text, (text, "1")) for text in texts] if found else []


def _ends_like_a_condition(stem: str) -> bool:
    words = names.words(stem)
    return bool(words) and words[-1] in names.CONDITIONS | {"line", "day"}


def _says_replicate(text: str) -> bool:
    match = _REPEAT.fullmatch(text[:200])
    return bool(match and match[2])
