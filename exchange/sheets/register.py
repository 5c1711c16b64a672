"""Importing a list of boreholes, or a register of samples with any results that it gives."""

import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError

from accounts.templatetags.pages import day
from exchange.sheets import curves, results
from exchange.sheets.columns import BOREHOLE, IDENTITY, SAMPLE
from exchange.sheets.finder import KEYS, Samples, differences, given_keys, name_of, road_keys, sample_values
from exchange.sheets.grid import Stored
from exchange.sheets.rows import Row, Table, folded
from samples import services
from samples.forms import material_named, type_code
from samples.models import Borehole, Sample
from soilcalc.errors import Json
from soilcalc.units import convert, find_unit

_RANGE = re.compile(r"(\d[\d.,]*)(?!e)\s*([a-z']*\.?)\s*(?:-|–|—|to)\s*(\d[\d.,]*)\s*(\D*)", re.IGNORECASE)
_CHAINAGE = re.compile(r"(?:ch\.?|km\.?)?\s*(\d{1,6})\s*\+\s*(\d[\d.,]*)\s*(\D*)", re.IGNORECASE)
_LAYER = re.compile(r"(?:l|layer|lift)?[ .-]*([0-9]{1,3})(?:st|nd|rd|th|\.0)?(?: layer| lift)?", re.IGNORECASE)
_SIDES = {"left": "l|lt|lhs|left(side)?", "centre": "c|cl|cent(re|er)(line)?", "right": "r|rt|rhs|right(side)?"}


def _choice(model: Any, key: str, text: str) -> str:
    choices = dict(model._meta.get_field(key).choices or ())
    if not choices:
        return text
    for code, label in choices.items():
        if text.casefold() in (code, label.casefold()):
            return str(code)
    raise ValueError(f"“{text[:40]}” is not one of: {', '.join(choices.values())}.")


def _chainage_m(table: Table, text: str) -> Decimal:
    """12+350 is kilometres and metres, unless it is in feet: then it is a station, in hundreds."""
    match = _CHAINAGE.fullmatch(text)
    if not match:
        return table.metres(text)
    unit = find_unit(match[3])
    if unit and unit.symbol == "ft":
        return round(convert(100 * int(match[1]) + table.metres(match[2]), "ft", "m"), 3)
    if match[3] and not (unit and unit.symbol in ("km", "m")):
        raise ValueError(f"“{text[:40]}” is not a chainage such as 12+350.")
    return 1000 * int(match[1]) + table.metres(match[2])


def _on_the_road(table: Table, key: str, text: str) -> Json:
    if key == "layer":
        if not (match := _LAYER.fullmatch(text)):
            raise ValueError(f"“{text[:40]}” is not a layer's number.")
        return {key: int(match[1])}
    if key == "side":
        sides = [side for side, words in _SIDES.items() if re.fullmatch(words, re.sub(r"\W", "", text.casefold()))]
        if not sides:
            raise ValueError(f"“{text[:40]}” is not left, centre or right.")
        return {key: sides[0]}
    if not table.materials:
        table.intake.report.note("The project has no materials, so the file's are left out.")
        return {}
    return {key: material_named(text, table.materials)}


def read_values(table: Table, row: Row) -> Json:
    """The row's sample and borehole cells, as the records hold them. A fault marks the row bad."""
    values: Json = {}
    cells = dict(row.cells)
    depth = cells.get("depth_top_m", "")
    if match := _RANGE.fullmatch(depth):
        top, top_unit, base, base_unit = match.groups()
        kind = Stored if isinstance(depth, Stored) else str
        cells.setdefault("depth_base_m", kind(f"{base} {base_unit or top_unit}".strip()))
        cells["depth_top_m"] = kind(f"{top} {top_unit or base_unit}".strip())
    for column in (*IDENTITY, *SAMPLE, *BOREHOLE):
        key = column.key
        if key not in cells:
            continue
        text = cells[key]
        try:
            if key == "chainage_m":
                values[key] = _chainage_m(table, text)
            elif key in ("material", "layer", "side"):
                values |= _on_the_road(table, key, " ".join(text.split()))
            elif key.endswith("_m"):
                values[key] = table.metres(text)
            elif key.endswith("_on"):
                values[key] = table.day(text)
            elif key == "sample_type":
                values[key] = type_code(" ".join(text.split()))
            elif column in IDENTITY:
                values[key] = " ".join(text.split())
            else:
                values[key] = _choice(Borehole if column in BOREHOLE else Sample, key, text.replace("\xa0", " "))
        except ValueError as error:
            table.problem(row, key, str(error))
    return values


def take_in_boreholes(table: Table, samples: Samples) -> None:
    for row in table.rows:
        table.intake.pace.rest()
        values = read_values(table, row)
        if "borehole" not in values:
            table.problem(row, "borehole", "This row names no borehole.")
        if row.is_bad:
            continue
        existing = samples.existing_borehole(values["borehole"])
        version = existing and existing.version
        try:
            if samples.borehole(values).version == version:
                table.intake.report.did("skipped", "boreholes", existing, "already as in the file")
        except ValidationError as refusal:
            table.refused(row, refusal)


@dataclass
class _Entry:
    """One sample of the register."""

    values: Json
    sample: Sample | None = None  # None until a new one is registered
    found: list[results.Result] = field(default_factory=list)


def take_in(table: Table, samples: Samples) -> list[tuple[Sample, list[results.Result]]]:
    """Register and update the samples. Their results are handed back, to be stored after any readings."""
    with table.intake.pace.reading():
        curves.gather(table)
    entries: dict[tuple[Any, ...], list[_Entry]] = {}
    seen: Counter[tuple[Any, ...]] = Counter()
    in_order = []
    borehole: Json = {}
    for done, row in enumerate(table.rows):
        values = read_values(table, row)
        found = results.read(table, row)
        if found and not any(column.key in values for column in IDENTITY):
            table.problem(row, "borehole", "This row has results, but names no sample.")
        if "borehole" in values:
            borehole = {"borehole": values["borehole"]}
        elif values.get("number", "").upper() not in samples.by_number:
            values = borehole | values
        if row.is_bad:
            continue
        values = samples.placed(values, table)
        identity = (folded(values.get("borehole", "")), *(values.get(key) for key in (*KEYS, "ags_id")))
        identity += tuple(values.get(key) for key in road_keys(values))
        twins = entries.setdefault((values.get("number"), *identity), [])
        if twins and found and ("number" in values or given_keys(values)):
            twins[0].found += found  # another specimen of the same sample
            continue
        seen[identity] += 1
        try:
            entry = _entry(table, row, values, samples, seen[identity], has_results=bool(found))
        except ValidationError as refusal:
            table.refused(row, refusal)
            continue
        if entry:
            entry.found += found
            twins.append(entry)
            in_order.append(entry)
        table.intake.done(done / len(table.rows) / 2)
    _register([entry for entry in in_order if entry.sample is None], samples)
    return [(entry.sample, entry.found) for entry in in_order if entry.sample and entry.found]


def _entry(table: Table, row: Row, values: Json, samples: Samples, count: int, *, has_results: bool) -> _Entry | None:
    """`count` is how often the sheet has named such a sample: with no reference, each time is another."""
    if count > 1 and "client_reference" in values:
        raise ValidationError({"client_reference": "An earlier row has the same borehole, reference, depth and type."})
    keys = tuple(key for key in (*KEYS, "ags_id") if key in table.columns or key in values) + road_keys(values)
    sample = samples.numbered(values, may_move=True)
    if sample is None and has_results and "number" not in values and given_keys(values):
        sample = samples.only_match(values, keys)
    elif sample is None:
        sample = next(iter(samples.matching(values, keys)[count - 1 :]), None)
    if sample is None:
        services.check_sample(Sample(**sample_values(values)), table.intake.laboratory)
        samples.borehole(values)
        return _Entry(values)
    samples.call(sample, values)
    if sample.is_cancelled:
        samples.skip_cancelled(sample, "samples", table, row)
        return None
    _update(sample, values, samples)
    return _Entry(values, sample)


def _register(entries: list[_Entry], samples: Samples) -> None:
    intake = samples.intake
    rows = [
        sample_values(entry.values) | {"borehole": samples.existing_borehole(entry.values["borehole"])}
        for entry in entries
    ]
    for entry, sample in zip(entries, intake.register(rows), strict=True):
        entry.sample = sample
        samples.add(sample)
        samples.call(sample, entry.values)
        dates = {"sampled": sample.sampled_on, "received": sample.received_on}
        detail = ", ".join(f"{word} {day(on)}" for word, on in dates.items() if on)
        intake.report.did("created", "samples", name_of(sample), detail)


def _update(sample: Sample, values: Json, samples: Samples) -> None:
    intake = samples.intake
    samples.borehole({"borehole": sample.borehole.name} | values)
    if changed := differences(sample, sample_values(values)):
        services.change_sample(sample, by=intake.by, reason=f"Imported from {intake.filename}", **changed)
        intake.report.did("changed", "samples", sample, ", ".join(changed))
    else:
        intake.report.did("skipped", "samples", sample, "already as in the file")
