"""Another laboratory's results, from the rows of an AGS file. Each keeps its row, to be sent back as it came."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import zip_longest
from typing import Any, cast

from exchange.ags import mappings, older
from exchange.ags.dictionary import SAMPLE_KEYS, SPECIMEN_KEYS, headings_of
from exchange.ags.reader import Group, Row
from exchange.report import Report
from soilcalc import ags as declared
from soilcalc import units
from soilcalc.ags import Ags
from soilcalc.errors import Json
from soilcalc.method import Method, Outcome, Run
from soilcalc.numbers import parse_fine_number, parse_number, plain, plain_unit, settle
from soilcalc.registry import all_methods
from soilcalc.standards import Standard

NON_PLASTIC = re.compile(r"n[./]?\s?p\.?|non[- ]?plastic", re.IGNORECASE)
OUR_SUFFIX = re.compile(r"~\d+$")  # how an export tells apart rows that came with the same key
_NOT_TESTED = re.compile(r"[-–—_]+|n[./]?\s?[at]\.?|not tested", re.IGNORECASE)
_REJECTED = re.compile(r"\b(reject|void|cancel|abort|abandon|invalid|withdrawn|supersede|do not use)", re.IGNORECASE)
_QUALIFIED = re.compile(r"([#<>]?)\s*(.*)")
_BOUND = re.compile(r"([<>])\s*([0-9]{1,6}(?:\.[0-9]{1,6})?(?:[eE]-[0-9]{1,3})?)")
_NOTED = ("no_value", "not_a_result", "assumed_value", "read_as", "no_curve", "blank_points", "wrong_trend")
_MOST_DECIMALS_PRINTED = 4
_LEAST_WRITTEN_OUT = Decimal("1e-6")
_OF_A_SPECIMEN = ("SPEC_REF", "SPEC_DPTH", "SPEC_DESC", "SPEC_BASE")


@dataclass
class Result:
    group: str
    method: str
    row: Row
    children: list[Row] = field(default_factory=list)
    results: Json = field(default_factory=dict)
    run: Run = field(default_factory=lambda: Run(Standard.IS))
    part: str = ""  # its name, where its row has several results

    def number(
        self, heading: str, row: declared.Row | None = None, *, least: int = 0, most: int = 100_000
    ) -> Decimal | None:
        """None for a blank; and, with a warning, for what is no possible number."""
        text = (row or self.row)[heading]
        if not text or _NOT_TESTED.fullmatch(text):
            return None
        with suppress(ValueError):
            number = _parsed(text.removesuffix("%"))
            if least <= number <= most:
                return number
        self.run.warn("not_a_result", f"{heading} is “{text[:40]}”, which is no possible value, and is not used.")
        return None

    def take(self, key: str, value: Decimal | None) -> None:
        """Their figure is already rounded, and is printed as they gave it; unless a conversion has lengthened it."""
        self.results[key] = value
        if value is not None and -int(value.as_tuple().exponent) <= _MOST_DECIMALS_PRINTED:
            self.run.report_as(key, plain(value) if key.endswith("limit_pct") else f"{value:f}")

    def take_bound(self, heading: str, key: str) -> bool:
        """A result such as <0.4, which is printed and has no number. False where the heading holds none."""
        if bound := _BOUND.fullmatch(self.row[heading]):
            self.results[key] = None
            self.run.report_as(key, bound[1] + bound[2].lower())
        return bool(bound)

    def outcome(self) -> Outcome:
        if self.row.doubt:
            self.run.warn("damaged_row", self.row.doubt)
        return all_methods()[self.method].outcome(self.results, self.run)


def _parsed(text: str) -> Decimal:
    """Only a value that is written with its power of ten can be as small as a clay's permeability."""
    return parse_fine_number(text) if "e-" in text.lower() else parse_number(text)


def specimen(row: Row, more: str = "") -> tuple[str, ...]:
    return tuple(
        depth_key(row[key]) if key in ("SAMP_TOP", "SPEC_DPTH") else row[key] for key in (*SPECIMEN_KEYS, more)
    )


def depth_key(text: str) -> str:
    """So that 1.5 and 1.50 are one depth."""
    return text.rstrip("0").rstrip(".") if "." in text else text


def converted(text: str, unit: str, wanted: str) -> str:
    """Exactly, keeping a mark such as # or <. What is no number stays as it is."""
    qualified = _QUALIFIED.fullmatch(text)
    assert qualified
    try:
        value = units.convert(_parsed(qualified[2]), unit, wanted)
    except ValueError:
        return text
    return f"{qualified[1]}{settle(value):{'E' if 0 < abs(value) < _LEAST_WRITTEN_OUT else 'f'}}"


def is_same_unit(unit: str, wanted: str) -> bool:
    if plain_unit(unit) in ("", "-", plain_unit(wanted)) or (plain_unit(unit), wanted) == ("%vol", "%"):
        return True
    return units.can_convert(unit, wanted) and units.convert(Decimal(10), unit, wanted) == 10


def in_standard_units(name: str, group: Group, report: Report) -> None:
    """What is read and cannot be converted is a problem. Each row keeps what it `sent`."""
    is_read = mappings.read_headings()
    for heading, standard in headings_of(name).items():
        unit = group.units.get(heading, "")
        rows = [row for row in group.rows if heading in row.fields]
        if not rows or not standard.unit or standard.type == "DT" or is_same_unit(unit, standard.unit):
            continue
        can_convert = units.can_convert(unit, standard.unit)
        if can_convert:
            report.note(f"{heading} was converted from {unit} to {standard.unit}.")
        elif heading in is_read or heading in _PLACING or standard.is_key:
            report.problem(name, rows[0].line, heading, f"This is in {unit}, and must be in {standard.unit}.")
            group.rows = []
        for row in rows:
            text = row.sent[heading] = row.fields.pop(heading)
            if can_convert:
                row.fields[heading] = converted(text, unit, standard.unit)


_PLACING = ("LOCA_NATE", "LOCA_NATN", "LOCA_GL", "SAMP_BASE")


def results_of(groups: dict[str, Group], standard: Standard, report: Report) -> Iterator[Result]:
    for name in older.bring_up_to_date(groups, report):
        in_standard_units(name, groups[name], report)
    for name, methods in mappings.imported().items():
        for row, children, part in _with_children(name, methods[0][1], groups, report):
            if _REJECTED.search(row["TEST_STAT"]):
                report.note(f"{name}: a result marked “{row['TEST_STAT'][:40]}” was left out.", row.line)
                continue
            for method, ags in _methods_in(row, methods, report):
                result = Result(name, method.key, row, children, run=Run(standard), part=part)
                _read(result, ags)
                for warning in result.run.warnings:
                    if warning["code"] in _NOTED:
                        report.note(f"{name}: {warning['message']}", row.line)
                yield result


def _methods_in(row: Row, methods: list[tuple[Method[Any], Ags]], report: Report) -> list[tuple[Method[Any], Ags]]:
    """A row with no values is still kept, to be sent back with its remarks; unless it says “not tested”."""
    if any(ags.claims for _, ags in methods):
        claiming = [(method, ags) for method, ags in methods if ags.claims and ags.claims(row)]
        return (claiming or [(method, ags) for method, ags in methods if ags.takes_the_rest])[:1]
    given, is_untested = [], False
    for method, ags in methods:
        texts = [row[heading] for heading in (*ags.headings, *ags.also_reads) if row[heading]]
        if any(not _NOT_TESTED.fullmatch(text) for text in texts):
            given.append((method, ags))
        elif texts and not ags.child:
            is_untested = True
    if is_untested:
        report.note("A dash, or the like, was read as not tested.", row.line)
    return given or ([] if is_untested else methods[:1])


def _read(result: Result, ags: Ags) -> None:
    for place, (heading, key) in enumerate(ags.headings.items()):
        if result.row[heading] or place == 0:
            _take_value(result, heading, key)
    if ags.read:
        ags.read(result)
    if all(value is None for value in result.results.values()) and not result.run.texts:
        result.run.warn("no_value", "The row gives no result.")


def _take_value(result: Result, heading: str, key: str) -> None:
    text = result.row[heading]
    is_limit = key in ("liquid_limit_pct", "plastic_limit_pct")
    if is_limit and (NON_PLASTIC.fullmatch(text) or re.fullmatch(r"0+(\.0*)?", text)):
        result.results[key] = None
        result.run.report_as(key, "NP")
        if text[0] == "0":
            result.run.warn("read_as", f"{heading} of 0 was read as non-plastic.")
    elif text.startswith("#"):
        result.results[key] = None
        result.run.report_as(f"{key}_band", f"{text[1:20]} was assumed")
        result.run.warn("assumed_value", f"{heading} is marked # as assumed, so nothing is derived from it.")
    else:
        is_density = "density" in key or key == "specific_gravity"
        value = result.number(heading, most=6 if is_density else 100_000)
        least = 1 if key == "specific_gravity" else 0
        if value is not None and is_density and value <= least:
            result.run.warn("not_a_result", f"{heading} is “{text}”, which is no possible value, and is not used.")
            value = None
        result.take(key, value)


def _with_children(
    name: str, ags: Ags, groups: dict[str, Group], report: Report
) -> Iterator[tuple[Row, list[Row], str]]:
    """Each row with its child rows; more than once, with a name for each part, where those are several results."""
    rows = groups[name].rows if name in groups else []
    if ags.child not in groups:
        yield from ((row, [], "") for row in rows)
        return
    child_rows = groups[ags.child].rows
    test_number = f"{name}_TESN" if any(f"{name}_TESN" in row.fields for row in child_rows) else ""
    by_key: dict[tuple[str, ...], tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    for row in rows:
        by_key[specimen(row, test_number)][0].append(row)
    for row in child_rows:
        by_key[specimen(row, test_number)][1].append(row)
    for parents, children in _joined(name, list(by_key.values())) if ags.joins_repeats else by_key.values():
        if rows and not parents:
            report.note(f"{ags.child} rows have no {name} row, and were imported all the same.", children[0].line)
        sets = _sets(ags, children, report)
        are_numbered = len(parents) <= 1 < len(sets) and f"{ags.child}_TESN" in headings_of(ags.child)
        for number, (parent, of_parent) in enumerate(zip_longest(parents, sets), start=1):
            if parent is None and are_numbered and parents:
                parent = parents[0]
            elif parent is None:
                keys = {key: text for key, text in of_parent[0].fields.items() if not key.startswith(ags.child)}
                parent = Row(of_parent[0].line, keys)
            part = (of_parent[0][f"{ags.child}_TESN"] or str(number)) if are_numbered else ""
            yield parent, of_parent or [], part


def _joined(name: str, tests: list[tuple[list[Row], list[Row]]]) -> list[tuple[list[Row], list[Row]]]:
    """One test, where a file gives each of its specimens or steps a specimen reference of its own."""
    joined: list[tuple[list[Row], list[Row]]] = []
    by_sample: dict[tuple[str, ...], list[int]] = defaultdict(list)
    repeated: dict[Hashable, int] = {}
    for parents, children in sorted(tests, key=lambda test: not test[0]):
        sample = specimen((parents or children)[0])[: len(SAMPLE_KEYS)]
        place = len(joined)
        if len(parents) == len(children) == 1:
            own = (*SAMPLE_KEYS, *_OF_A_SPECIMEN, f"{name}_REM")
            said = frozenset(item for item in parents[0].fields.items() if item[0] not in own)
            place = repeated.setdefault((sample, said), place)
        elif not parents and len(by_sample[sample]) == 1:
            (place,) = by_sample[sample]
        if place == len(joined):
            by_sample[sample].append(place)
            joined.append((parents, list(children)))
            continue
        joined[place][1].extend(children)
        for first, repeat in zip(joined[place][0], parents, strict=False):
            if repeat[f"{name}_REM"] not in first[f"{name}_REM"]:
                first.fields[f"{name}_REM"] = "; ".join(filter(None, [first[f"{name}_REM"], repeat[f"{name}_REM"]]))
    return joined


def _sets(ags: Ags, children: list[Row], report: Report) -> list[list[Row]]:
    if not children or not ags.split:
        return [children] if children else []
    return cast(list[list[Row]], ags.split(children, lambda message: report.note(message, children[0].line)))


def kept_fields(group: str, row: Row) -> dict[str, str]:
    """What an export can send back of a row: its known headings, but for the sample's keys and links to files."""
    known = headings_of(group)
    return {
        name: value[:2000]
        for name, value in row.fields.items()
        if name in known and name not in (*SAMPLE_KEYS, "FILE_FSET")
    }
