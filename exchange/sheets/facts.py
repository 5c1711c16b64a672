"""What a sheet says outside its tables: “Borehole: BH-3” above one, and signatures and statistics beneath."""

import re
from dataclasses import dataclass

from exchange.sheets.columns import IDENTITY
from exchange.sheets.grid import Line
from exchange.sheets.matching import read_key
from exchange.sheets.words import as_unit

NAMES = frozenset(column.key for column in IDENTITY)
STATISTIC = re.compile(
    r"((grand|sub)[ -]?)?(totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|range|variance|"
    r"s\.?d|st(an)?d(ard)?\.? ?dev(iation)?|c\.?o\.?v)( (value|mass|weight|of .*))?\W*(\(.*\))?\W*",
    re.IGNORECASE,
)
SIGNATURE = re.compile(
    r"\W*((tested|checked|approved|prepared|reviewed|verified|witnessed|authori[sz]ed|reported|logged|computed|"
    r"calculated) by\b|sign(ed|ature)|(lab\w* |site |quality )?(engineer|technician|manager|in.?charge|operator)\b|"
    r"authori[sz]ed sign|(notes?|remarks?|legend|abbreviations?)\s*(:|$)|page \d+|end of (report|table))",
    re.IGNORECASE,
)
_INLINE = re.compile(r"([^\W\d][^:=]{0,60}?)\s*[:=]-?\s*(\S.*)", re.DOTALL)
_NEXT_INLINE = re.compile(r"(?:\s{2,}|\n|[,;|]\s*)(?=[^\W\d][^:=,;\n]{0,40}[:=])")
_HOLE = re.compile(
    r"(?<![a-z])(?:bh|tp|ws|dh|borehole|trial pit)[ ._-]{0,2}(?:no\.? ?)?\d{1,4}[a-z]?(?![a-z\d]|\.\d)", re.I
)
_DEPTH = re.compile(r"(?<![\d.,])\d{1,3}(?:[.,]\d+)?(?:\s*-\s*\d{1,3}(?:[.,]\d+)?)?\s*(?:m|ft)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    row: int
    is_marked: bool = False  # by a colon

    @property
    def key(self) -> str:
        return read_key(self.label)


def has_digit(text: str) -> bool:
    return re.search(r"\d", text) is not None


def is_signature(filled: list[str]) -> bool:
    """Or a footnote. `filled` holds a line's cells, without the empty ones."""
    if SIGNATURE.match(filled[0]):
        return sum(cell[0].isdecimal() for cell in filled) < 3  # more would be a row of values, after a tester's name
    return any(cell.endswith(":") and SIGNATURE.match(cell) for cell in filled) and not any(map(has_digit, filled))


def _is_label(cell: str) -> bool:
    return cell.endswith((":", "=", ":-"))


def _pairs(line: Line) -> tuple[list[Fact], list[str]]:
    """The line as labels with their values, and the cells that are neither."""
    number = line[0]
    cells: list[str] = []
    for cell in filter(None, line[1]):
        if cell in (":", "=", ":-") and cells:
            cells[-1] += ":"
        else:
            cells += _NEXT_INLINE.split(cell) if _INLINE.fullmatch(cell) else [cell]
    facts, others = [], []
    while cells:
        cell = cells.pop(0)
        label = cell.rstrip(":=- ")
        is_wordy = label[:1].isalpha() or label.startswith("%")
        has_value = bool(cells) and not _is_label(cells[0]) and not _INLINE.fullmatch(cells[0])
        if inline := None if _is_label(cell) else _INLINE.fullmatch(cell):
            facts.append(Fact(inline[1], inline[2].strip(), number, is_marked=True))
        elif has_value and is_wordy and (_is_label(cell) or read_key(label) or not has_digit(label)):
            value = cells.pop(0)
            if cells and value[0].isdecimal() and as_unit(cells[0]):
                label = f"{label} ({as_unit(cells.pop(0))})"
            facts.append(Fact(label, value, number, _is_label(cell)))
        elif not _is_label(cell):
            others.append(cell)
    return facts, others


def facts_above(line: Line) -> tuple[list[Fact], list[str]]:
    """The facts and the titles of a line that is known to be outside any table."""
    facts, titles = _pairs(line)
    for title in titles:
        if _HOLE.match(title):
            labels = {column.key: column.label for column in IDENTITY}
            names = names_in(title)
            facts += [Fact(labels[key], names[key], line[0]) for key in ("borehole", "depth_top_m") if key in names]
    return facts, titles


def stated_facts(line: Line) -> list[Fact]:
    """The facts of a line that holds nothing else, where it could not be headings or a row of values."""
    facts, others = _pairs(line)
    if any(has_digit(cell) for cell in others) or len(others) > 1:
        return []
    if any(read_key(fact.value) for fact in facts if not fact.is_marked):  # two headings side by side
        return []
    for fact in facts:
        if fact.is_marked and (fact.key or not has_digit(fact.label)):
            return facts
        if (
            (has_digit(fact.value) or len(facts) == 1)
            and not others
            and (fact.key in NAMES or fact.key == "dry_mass_g")
        ):
            return facts
    return []


def names_in(text: str) -> dict[str, str]:
    """The sample that a file's, sheet's or column's name speaks of: `BH-3 2.0m` gives a borehole and a depth."""
    names = {}
    rest = text
    if hole := _HOLE.search(text):
        names["borehole"] = hole[0]
        rest = text.replace(hole[0], " ", 1)
        if depth := _DEPTH.search(rest):
            names["depth_top_m"] = depth[0]
            rest = rest.replace(depth[0], " ", 1)
    reference = " ".join(rest.replace("()", " ").split()).strip("_-–,;@/: ")
    if reference:
        names["client_reference"] = reference[:60]
    return names
