"""Which column a heading means."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

from exchange.ground import kinds as ground_kinds
from exchange.sheets.columns import (
    CUMULATIVE,
    IDENTITY,
    ON_THE_ROAD,
    RETAINED,
    Column,
    by_heading,
    import_columns,
    import_kinds,
    kind_named,
)
from exchange.sheets.vocabulary import CONDITIONS, PATTERNS, TITLES
from exchange.sheets.words import Wording, wordings, words_of
from soilcalc.units import Kind, can_convert, find_unit

ANY = ""  # in place of a kind of sheet, while that is not known
_Words = frozenset[str] | str  # in any order, or run together in the usual one


@dataclass(frozen=True)
class Match:
    column: Column
    unit: str = ""  # as the heading gives it, whether or not it suits the column
    is_weak: bool = False
    trial: str = ""  # the 2 of “Tin 2”


@dataclass(frozen=True)
class _Claim:
    column: Column
    is_weak: bool = False
    needs_mass: bool = False


@cache
def _spellings(pattern: str) -> list[tuple[str, ...]]:
    options = [word.lstrip("?").split("|") + ([""] if word.startswith("?") else []) for word in pattern.split()]
    return [words_of(" ".join(filter(None, words))) for words in product(*options)]


def _patterns(column: Column) -> Iterator[str]:
    label = " ".join(words_of(column.label.removeprefix("Result: ")))
    name = column.key.rpartition(".")[2]
    is_conditional = column.key.startswith("result.") and column.key.count(".") == 2
    if is_conditional:
        word, name = name, column.key.split(".")[1]
        label = label.removesuffix(" ".join(words_of(word)))
        for pattern in [label, *PATTERNS.get(name, label).split(",")]:
            yield f"{pattern} {CONDITIONS.get(word, word)}"
        return
    yield label
    if column.node and ": " in column.label and column.node.kind != "tick":
        return  # a cell of a side table goes by its full label alone
    listed = PATTERNS.get(column.key) or PATTERNS.get(name, "")
    if column.node and name not in PATTERNS and wordings(name):
        yield " ".join(next(one for one in reversed(wordings(name)) if not one.is_loose).words)
    for pattern in f"{listed},{column.also}".split(","):
        yield pattern.strip().replace("+", label)


def _precedence(column: Column) -> tuple[bool, ...]:
    """What is read comes first: a sample's name, then a trial's cell, then the rest. Side tables come last."""
    is_side = ": " in column.label
    return not column.is_read, is_side, column not in IDENTITY, column.key.count(".") != 1


@cache
def _index(kind: str) -> dict[_Words, list[_Claim]]:
    kinds = [kind] if kind else [one for one in import_kinds() if one not in ground_kinds.KINDS]
    columns = {(column.key, column.label): column for one in kinds for column in import_columns(one)}
    index: dict[_Words, list[_Claim]] = {}
    ordered = sorted(columns.values(), key=_precedence)
    if kind:  # on a sheet of field tests, “Material” is the layer, and not a sample's name
        ordered.sort(key=lambda column: column not in ON_THE_ROAD)
    for column in ordered:
        for pattern in filter(None, _patterns(column)):
            claim = _Claim(column, pattern.startswith("~"), pattern.startswith("!"))
            for words in filter(None, _spellings(pattern.lstrip("~!"))):
                index.setdefault(frozenset(words), []).append(claim)
                if len(words) > 1:
                    index.setdefault("".join(words), []).append(claim)
    return index


def _is_mass(unit: str) -> bool:
    return find_unit(unit, Kind.MASS) is not None


def _claims(wording: Wording, kind: str) -> list[_Claim]:
    index = _index(kind)
    claims = index.get(frozenset(wording.words)) or index.get("".join(wording.words), [])
    says_mass = wording.is_mass or _is_mass(wording.unit)
    found = []
    for claim in claims:
        column = claim.column
        is_trial_cell = column.node is not None and "." in column.key
        if claim.needs_mass and not says_mass:
            continue
        if column in (RETAINED, CUMULATIVE) and wording.unit != "%":  # unless it says so, what is retained is a mass
            continue
        if wording.is_mass and column.is_read and not _is_mass(column.unit):
            continue
        if wording.is_loose and column.is_read and not (column.is_numeric or is_trial_cell):
            continue
        if wording.number and column.is_read and not is_trial_cell:
            continue
        found.append(claim)
    return found


def _suits(unit: str, column: Column) -> bool:
    if not unit or not column.is_read:
        return True
    if column.unit:
        return can_convert(unit, column.unit)
    if column.key.endswith("dial") and unit == "mm":  # as a dial is read unless the sheet gives it a factor
        return True
    # A pure number has no unit, so what stands there is a symbol; but a particle density is given as a density.
    found = find_unit(unit)
    return found is not None and (_is_symbol(unit) or found.kind in (Kind.DENSITY, Kind.DIVISIONS)) and unit != "g"


def _is_symbol(unit: str) -> bool:
    """Such as the h of a height, or the M2 of a second mass."""
    return unit[0].isalpha() and (len(unit) == 1 or (len(unit) == 2 and unit[1].isdecimal()))


@lru_cache(maxsize=32768)
def recognise(heading: str, kind: str = ANY) -> Match | None:
    own = by_heading(kind).get(heading.casefold()) if kind else None
    if own and heading.casefold() == own.heading.casefold():
        return Match(own, own.unit)
    misfit = None
    for wording in wordings(heading):
        claims = _claims(wording, kind)
        for claim in claims:
            if _suits(wording.unit, claim.column) and not (wording.unread and claim.is_weak):
                return _match(claim, wording, wording.unit if claim.column.unit else "")
        for claim in claims:
            if misfit is None and wording.unit and _is_symbol(wording.unit):
                misfit = _match(claim, wording, "")
            elif misfit is None and claim.column.unit and not (claim.is_weak or wording.is_bare_unit):
                misfit = _match(claim, wording, wording.unit)
    return Match(own, own.unit) if own and not misfit else misfit


def _match(claim: _Claim, wording: Wording, unit: str) -> Match:
    if wording.unread and claim.column.unit and claim.column.is_read:
        unit = wording.unread
    return Match(claim.column, unit, claim.is_weak or wording.words == ("mm",), wording.number)


def read_key(heading: str) -> str:
    """The key of the column that a heading would be read as in some kind of sheet, or nothing."""
    match = recognise(heading) if heading and len(heading) <= 200 else None
    return match.column.key if match and match.column.is_read else ""


@lru_cache(maxsize=1024)
def kinds_in_title(title: str) -> tuple[str, ...]:
    if named := kind_named(title):
        return (named,)
    words = f" {' '.join(words_of(title))} "
    kinds = [kind for phrase, kinds in TITLES.items() if f" {phrase} " in words for kind in kinds]
    if " oven dry " in words:
        kinds = [f"{kind}_oven_dried" if f"{kind}_oven_dried" in import_kinds() else kind for kind in kinds]
    return tuple(kinds)
