"""What a column's name says about its part in the table, and about its unit."""

import math
import re
import unicodedata
from functools import lru_cache
from itertools import takewhile

from cellweb.measurements.notation.times import TIME_UNITS
from cellweb.measurements.reading import LabelRole


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Compared with a whole name, as `key` gives it.
ANY_LABEL = _set("series sample sampleid samplename name label variable")
_CONDITIONS = ANY_LABEL | _set("line cellline table tablename n0")
_REPLICATES = _set(
    "wellid wellname welllabel wellposition run experiment exp trial spheroid organoid mouse mouseid animal animalid"
)
_POPULATIONS = _set("celltype type phase cyclephase cellcyclephase cellcycle state population subpopulation")
PARTS = _set("position pos column col strip region roi tile field fov site square quadrant bin")
BOOKKEEPING = _set(
    "id index no row unnamed0 image imagenumber slice passage note notes comment comments remarks operator user"
    " file filename"
)
TYPES = ("type", "celltype", "class", "classification", "phenotype", "population", "counter", "category", "cluster")
IMAGES = ("imagenumber", "image", "imageid", "imagename", "filename", "file", "well", "field", "fov", "sample")
FRAMES = ("frame", "framenumber", "timeindex", "timepoint", "slice", "positiont")
SUMMARY_ROWS = _set("mean average avg sd stdev std sem min max median total totals sum subtotal")

# Compared with each word of a name.
COUNTS = _set("count counts cells cell num number n nuclei objects individuals zellzahl zellen anzahl")
SPREADS = _set("sd std stdev stddev sem se stderr err error cv ci variance deviation")
AVERAGES = _set("mean avg average median")
DOSES = _set("dose doses dosage concentration conc konzentration dosis")
SEEDING = _set("seeded seeding plated initial inoculum starting")
_DRUGS = _set("drug compound agent inhibitor perturbagen")
CONDITIONS = DOSES | SEEDING | _DRUGS | _set("condition treatment group genotype strain clone medium species")
REPLICATES = _set("replicate replicates rep repeat well plate dish flask")
MAYBE_TYPES = _set("type class color colour channel marker kind state phase species lineage group fate status")
OTHER_MEASURES = _set(
    "size viability dilution ph perimeter circularity eccentricity roundness solidity speed velocity angle quality snr"
    " visibility neighbours neighbors length width height"
)
_INSTRUMENT = _set("temp temperature temperatur température humidity")
_COORDINATES = _set("position pos distance dist location coordinate")
_CENTRES = _set("position centre center")

_TIME_WORDS = _set("time times timepoint elapsed zeit temps tiempo tempo tijd")
# Hours or days after infection, treatment or fertilisation, and days in vitro.
_SINCE = dict.fromkeys(["hpi", "hpt", "hpf"], "hours") | dict.fromkeys(["dpi", "dpt", "dpf", "div"], "days")
_MEASURED = _set("count counts cells confluence doubling")
_DATE_WORDS = _set("date datetime timestamp datum")
_LENGTH_UNITS = {
    **dict.fromkeys(["um", "μm", "micron", "microns", "micrometer", "micrometers", "micrometre", "micrometres"], "um"),
    **dict.fromkeys(["px", "pixel", "pixels"], "pixels"),
    "nm": "nm",
    "mm": "mm",
}
_VALUE_UNITS = _set("% cells count counts °c au a.u.")
_POSITION_WORDS = _set(
    "position pos location center centre centroid coordinate coord coords cell nucleus nuclei spot area shape"
    " global local of mass in"
)
_NOT_PLACES = _set("size width velocity speed scale resolution bounding box min max displacement shift drift sd std")
_AXIS = re.compile("(?:pos|position|centroid|center|centre)?([xyz])(?:pos|position|coord)?")
_NUMBERED = _set("num number n")
_CONCENTRATION = re.compile(r"[(\[_]\s*(?:[mμunp]M|[mμunp]?g/[mμ]?[lL]|Gy)\s*(?:[)\]]|$)")
_BRACKETED = re.compile(r"[(\[].*?[)\]]")
_LOGARITHM = re.compile(r"(?<![^\W_])(?:log(?:_?(2|10)|[ ](10))?|(ln))(?![\d-])", re.IGNORECASE)
_LOGGED = COUNTS | _set("od abs absorbance cfu density fold area volume confluence signal rlu rfu")
_STAGES = _set("phase growth early mid late")
_MULTIPLIER = re.compile(
    r"(?:[x×*] ?1(?:0\^|0e|e\+?)|[(\[]10\^)(\d\d?)\b|[x×*] ?1(0{3,9})\b|\b(thousands|millions)\b",
)


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """The lower-case words and numbers of "Num_Cells1" or "AvgDens"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:200]))
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def _bare_words(name: str) -> tuple[str, ...]:
    return words(_BRACKETED.sub(" ", name[:200]))


def key(name: str) -> str:
    """The name without its unit, case, spaces and punctuation, or CellProfiler's prefix."""
    return "".join(_bare_words(name)).removeprefix("metadata")


def mentions(name: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(name))


def label_role(name: str) -> LabelRole | None:
    """What a column of labels would be, by this name."""
    if key(name) in _POPULATIONS:
        return "population"
    has_concentration = _CONCENTRATION.search(unicodedata.normalize("NFKC", name[:200]))
    if key(name) in _CONDITIONS or mentions(name, CONDITIONS) or has_concentration:
        return "condition"
    # "Well number" labels replicates, and "Cells per well" does not.
    if key(name) in _REPLICATES or (mentions(name, REPLICATES) and not mentions(name, COUNTS - _NUMBERED)):
        return "replicate"
    return None


def is_coordinate(name: str) -> bool:
    """Whether the name is like "x", "Strip centre" or "Distance from the edge (µm)"."""
    own = [word for word in _bare_words(name) if word not in _LENGTH_UNITS]
    rest = set(own) - _POSITION_WORDS - {"strip", "bin"}
    return bool(own) and (own[0] in _COORDINATES or rest == {"x"} or (not rest and own[-1] in _CENTRES))


def is_instrument_note(name: str) -> bool:
    """Whether the name is that of a temperature, a gas or a cycle's number."""
    is_gas = re.match(r"(c?o[2₂]|cycle( n[or]\w*\.?)?)\W*$", name.lower()) is not None
    return is_gas or "°" in name or "℃" in name or mentions(name, _INSTRUMENT)


def is_confluence(name: str) -> bool:
    return "conflu" in name.lower() or "konflu" in name.lower() or ("%" in name and not re.search(r"\d\s?%", name))


def time_rank(name: str) -> int:
    """How good a time axis the name promises: 0 for none, and more for elapsed time than for a date."""
    own = _bare_words(name)
    if not own or "°" in name or any(word.isdigit() for word in own) or _MEASURED.intersection(own):
        return 0
    if "elapsed" in own:
        return 6
    if _DATE_WORDS.intersection(own):
        return 1
    if key(name) in FRAMES:
        return 5 if time_unit(name) else 2
    if name == "T":  # It may as well be a temperature, or T cells.
        return 3
    if own[0] in _TIME_WORDS or (own[0] == "t" and all(word in TIME_UNITS for word in own[1:])):
        return 5
    if (own[0] in TIME_UNITS and len(own[0]) > 1 and own[0] != "min") or _TIME_WORDS.intersection(own):
        return 4
    is_week = own in (("week",), ("weeks",))
    is_bare_unit = own in (("h",), ("min",)) and name.islower()  # "H" is a row of a plate, and "Min" a minimum.
    return 3 if is_bare_unit or is_week or key(name) in _SINCE else 0


def time_unit(name: str) -> str | None:
    units = TIME_UNITS | _SINCE
    return next((units[word] for word in reversed(words(name)) if word in units), None)


def length_unit(name: str) -> str | None:
    return next((_LENGTH_UNITS[word] for word in words(name) if word in _LENGTH_UNITS), None)


def is_unit(cell: str) -> bool:
    text = cell.strip().lower()
    known = text in TIME_UNITS or text in _VALUE_UNITS or "".join(words(text)) in _LENGTH_UNITS
    return known or _BRACKETED.fullmatch(text[:200]) is not None


def multiplier(name: str) -> int:
    """The factor in "Cells (×10⁴)" or "Count (thousands)". "5×10⁴ cells" is a label: the number seeded."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + unicodedata.normalize("NFKC", power[0]), name[:200].lower())
    match = _MULTIPLIER.search(text)
    if not match or "seed" in text or not mentions(name, COUNTS):
        return 1
    follows_number = re.search(r"\d", text[: match.start()][-2:])
    if follows_number:
        return 1
    exponent, zeros, word = match.groups()
    if exponent:
        return 10 ** int(exponent)
    if zeros:
        return 10 ** len(zeros)
    return 1000 if word == "thousands" else 1_000_000


def logarithm_base(name: str) -> float | None:
    """10 for "log10 CFU/ml" or "log(cells)", 2 for "log2 count", and e for "lnOD".

    "Log", "Log phase cells", "LnCaP" and "LN-229" are labels.
    """
    text = unicodedata.normalize("NFKC", name[:200])
    match = _LOGARITHM.search(text)
    if not match or mentions(name, _STAGES):
        return None
    base = match[1] or match[2]
    natural = match[3]
    before = text[: match.start()]
    after = text[match.end() :]
    is_of_measure = not _LOGGED.isdisjoint(words(after)[:1] or words(before))
    is_lymph_node = natural == "LN" and after.startswith(" ")
    if not (base or after.startswith(("(", "[")) or (is_of_measure and not is_lymph_node)):
        return None
    return math.e if natural else float(base or 10)


def _telling_words(name: str) -> list[str]:
    return [word for word in _bare_words(name) if word not in _POSITION_WORDS and word not in _LENGTH_UNITS]


def _pairs_by_stem(names: list[str]) -> dict[tuple[str, ...], dict[str, str]]:
    """The columns of an x, a y and perhaps a z, by the other words that their names share."""
    by_stem: dict[tuple[str, ...], dict[str, str]] = {}
    for name in sorted(names, key=lambda name: not key(name).startswith("location")):
        own = _telling_words(name.lower())
        if not any(map(_AXIS.fullmatch, own)):  # as in "CenterX"
            own = _telling_words(name)
        matches = [match for word in own if (match := _AXIS.fullmatch(word))]
        if len(matches) == 1:
            axis_word, axis = matches[0].group(0, 1)
            stem = tuple(word for word in own if word != axis_word)
            by_stem.setdefault(stem, {}).setdefault(axis, name)
    return {stem: found for stem, found in by_stem.items() if "x" in found and "y" in found}


def axes(names: list[str]) -> dict[str, str]:
    """The columns that hold x, y and perhaps z; empty unless both x and y are there."""
    pairs = _pairs_by_stem(names)
    if () in pairs:
        return pairs[()]
    by_key = {key(name): name for name in reversed(names)}
    for spelling in (("xm", "ym", "zm"), ("cellcol", "cellrow"), ("cellcolumn", "cellrow")):
        if spelling[0] in by_key and spelling[1] in by_key:
            return {axis: by_key[part] for axis, part in zip("xyz", spelling, strict=False) if part in by_key}
    numbered = array_axes(names)
    if len(numbered) > 1:
        return dict(zip("xyz", reversed(numbered), strict=False))
    # "Atlas X mm" is a place, but "Drug X" beside a time is a curve.
    is_timed = any(map(time_rank, names))
    for stem, found in pairs.items():
        is_place = length_unit(found["x"]) or mentions(found["x"], _POSITION_WORDS - COUNTS) or not is_timed
        if is_place and _NOT_PLACES.isdisjoint(stem) and CONDITIONS.isdisjoint(stem):
            return found
    return {}


def array_axes(names: list[str]) -> list[str]:
    """Columns such as "axis-0" and "axis-1", in order. Programs that number an image's axes put x last."""
    by_key = {key(name): name for name in reversed(names)}
    for stem in ("axis", "centroid", "dim", "coord", "coords"):
        if found := list(takewhile(bool, (by_key.get(f"{stem}{count}", "") for count in range(6)))):
            return found
    return []
