"""Deciding what a table holds: samples and results, boreholes, or the readings of one test."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from exchange.sheets import wide
from exchange.sheets.assigning import Taken, assign
from exchange.sheets.columns import (
    BOREHOLE,
    BOREHOLES,
    PERCENTAGES,
    REGISTER,
    RUNNING_MASS,
    SIEVE_MASS,
    Column,
    by_heading,
    reading_columns,
)
from exchange.sheets.facts import NAMES
from exchange.sheets.headings import sieve_columns
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.matching import kinds_in_title, recognise
from exchange.sheets.words import wordings
from soilcalc.registry import orderable_methods

_OF_BOREHOLES = {"borehole", "sampled_on", "description", "unit"} | {column.key for column in BOREHOLE}


@dataclass(frozen=True)
class Holding:
    """What a table holds. Without a kind, `doubt` says why that cannot be told."""

    kind: str = ""
    candidates: tuple[str, ...] = ()
    measure: str = ""  # for a table with a column to each sieve
    doubt: str = ""
    note: str = ""


@cache
def _sieve_kind() -> str:
    return next(one.key for one in orderable_methods() if SIEVE_MASS in by_heading(one.key))


def holding(columns: Sequence[Taken], titles: Sequence[str], mapping: SheetMapping, stated: str) -> Holding:
    """`titles` come the nearest first. `stated` is the kind that the user or a column headed Test gives."""
    filled = [one for one in columns if any(one.cells)] or list(columns)
    as_register = assign(filled, REGISTER, mapping)
    corners = [one.heading.own for one in filled if one.heading.may_name]
    sieves = sieve_columns([one.heading for one in filled], [*titles, *corners])
    sieves = {index: size for index, size in sieves.items() if mapping.columns.get(filled[index].heading.name) != ""}
    if sieves and stated in ("", REGISTER, _sieve_kind()):
        as_sieving = assign(filled, _sieve_kind(), mapping)
        measure, note = wide.measure_of(as_sieving, sieves, titles, mapping, stated)
        kind = _sieve_kind() if measure in (SIEVE_MASS, RUNNING_MASS) else REGISTER
        if measure:
            return Holding(kind, (kind,), measure, note=note)
        return Holding("", (stated or REGISTER,), doubt=note)
    if stated:
        return Holding(stated, (stated,))
    candidates = _fitting(filled, as_register, mapping)
    if candidates == [_sieve_kind()] and _is_better_by_percentages(assign(filled, candidates[0], mapping), as_register):
        candidates = []
    if not candidates:
        return _without_readings(filled, as_register, titles, mapping)
    # A worked column headed “Plastic limit” tells too; one of water contents is on most sheets.
    worked = [one.heading.own for one in as_register if one.key.startswith("result.") and "water" not in one.key]
    for title in [*titles, *worked]:
        named = [kind for kind in candidates if kind in kinds_in_title(title)]
        if len(named) == 1:
            return Holding(named[0], tuple(candidates))
    # Unless a title says otherwise, a test is the plain one and not its variant.
    plain = [kind for kind in candidates if not any(kind.startswith(f"{other}_") for other in candidates)]
    return Holding(plain[0] if len(plain) == 1 else "", tuple(plain))


def _fitting(columns: Sequence[Taken], as_register: list[Taken], mapping: SheetMapping) -> list[str]:
    """The methods that account for most columns."""
    scores = {}
    for method in orderable_methods():
        if score := _score(method.key, assign(columns, method.key, mapping), as_register):
            scores[method.key] = score
    return [kind for kind, score in scores.items() if score == max(scores.values())]


def _score(kind: str, taken: list[Taken], as_register: list[Taken]) -> tuple[int, int] | None:
    """None where these are not its readings. A column that could be a result shows nothing."""
    pairs = list(zip(taken, as_register, strict=True))
    readings = [(one, other) for one, other in pairs if one.key and one.column and one.column.node]
    telling = [one for one, other in readings if not _may_be_result(other)]
    keys = {one.key for one, _ in readings}
    missing = {column.key for column in reading_columns(kind) if _is_needed(column)} - keys
    if len(keys) < 2 or len(missing) >= len(keys) or all(one.is_weak or one.heading.is_fact for one in telling):
        return None
    # A summary may give a specimen's height or its swell, among the results of other tests.
    other_results = [one for one, other in pairs if other.key.startswith("result.") and not one.column]
    count = len({one.key for one in telling})
    return None if sum(not one.heading.is_fact for one in other_results) > count else (count, -len(missing))


def _may_be_result(one: Taken) -> bool:
    match = None if one.is_chosen else recognise(one.heading.own, REGISTER)
    return bool(one.key or (match and (match.column.is_read or match.column.key.startswith("result."))))


def _is_needed(column: Column) -> bool:
    return bool(column.node and column.node.required) and ": " not in column.label


def _is_better_by_percentages(as_sieving: list[Taken], as_register: list[Taken]) -> bool:
    keys = {one.key for one in as_sieving}
    has_masses = not keys.isdisjoint({SIEVE_MASS, RUNNING_MASS, "sieves.with_soil_g"})
    has_percentages = any(one.column in PERCENTAGES for one in as_register)
    return has_percentages and not (has_masses and "dry_mass_g" in keys)


def _lists_boreholes(as_register: list[Taken]) -> bool:
    own = {one.key: one for one in as_register if one.key and not one.heading.is_fact}
    if "borehole" not in own or not any(column.key in own for column in BOREHOLE):
        return False
    names = own["borehole"].cells
    is_placed = "easting_m" in own or "ground_level_m" in own
    others = [one for key, one in own.items() if key not in _OF_BOREHOLES]
    # Beside the place of each hole, a bare “Depth” or “Type” is the hole's own.
    is_of_hole = all(wordings(one.heading.text)[0].words in (("depth",), ("type",)) for one in others)
    return not others or (is_of_hole and is_placed and all(names) and len(set(names)) == len(names) > 1)


def _without_readings(
    columns: Sequence[Taken], as_register: list[Taken], titles: Sequence[str], mapping: SheetMapping
) -> Holding:
    if _lists_boreholes(as_register):
        return Holding(BOREHOLES, (BOREHOLES,))
    # Water contents and densities are results, unless they are the trials of one test.
    results = [place for place, one in enumerate(as_register) if one.key.startswith("result.")]
    names = [one.cells for one in as_register if one.key in NAMES]
    samples = {cells for cells in zip(*names, strict=True) if any(cells)}
    has_trials = len(as_register[0].cells) >= 3 * max(len(samples), 1) if as_register else False
    if len(results) >= 2 and has_trials:
        for method in orderable_methods():
            taken = assign(columns, method.key, mapping)
            if all(wide.is_repeatable(taken[place].key) for place in results):
                is_titled = any(method.key in kinds_in_title(title) for title in titles)
                doubt = f"These rows may be results, or the trials of a test ({method.title}). Choose which."
                return Holding(method.key if is_titled else "", (method.key,), doubt=doubt)
    return Holding(REGISTER, (REGISTER,))
