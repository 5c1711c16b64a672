"""A sample's tests as rows of AGS groups, by what each method declares."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import count

from accounts.models import Laboratory
from exchange.ags import mappings
from exchange.ags.dictionary import OTHER, headings_of
from exchange.ags.writer import Fields, in_own_type
from exchange.selection import Selected, status_of
from soilcalc.ags import Ags, Values, Written
from soilcalc.display import result_rows
from soilcalc.runs import CURVE_PARTS
from tests_app.models import TestRecord


@dataclass
class Entry:
    group: str
    link: Hashable  # entries of one group and link share a row
    fields: Fields
    child: str = ""
    children: list[Fields] = field(default_factory=list)
    in_place: bool = False
    is_as_sent: bool = False


def of_sample(one: Selected, laboratory: Laboratory, top_m: str) -> list[Entry]:
    """Tests that share a row, as the two limits do, are merged into it."""
    rows: dict[tuple[str, Hashable], Entry] = {}
    for test in one.tests:
        if not test.results:
            continue
        found = _by_specimen(_as_sent(test)) if "group" in test.imported else _written(test, one, laboratory, top_m)
        for entry in found:
            row = rows.setdefault((entry.group, entry.link), entry)
            if row is not entry:
                _merge(entry, row)
            statuses = [*filter(None, row.fields.get("TEST_STAT", "").split(", ")), status_of(test)]
            row.fields["TEST_STAT"] = ", ".join(dict.fromkeys(statuses))
    for row in rows.values():
        if row.group == "LLPL" and not row.is_as_sent:
            _add_plasticity_index(row.fields)
    return list(rows.values())


def _merge(entry: Entry, row: Entry) -> None:
    row.fields |= {name: text for name, text in entry.fields.items() if text and not row.fields.get(name)}
    if entry.is_as_sent:
        row.children = [*row.children, *entry.children]


def _add_plasticity_index(fields: Fields) -> None:
    liquid, plastic = fields.get("LLPL_LL"), fields.get("LLPL_PL")
    if liquid and plastic and "NP" not in (liquid, plastic):
        fields["LLPL_PI"] = str(max(Decimal(liquid) - Decimal(plastic), Decimal(0)))


def laboratory_heading(group: str) -> str:
    return f"{group}_LAB" if f"{group}_LAB" in headings_of(group) else f"{group}_CONT"


def _as_sent(test: TestRecord) -> Entry:
    assert test.definition.ags
    group = test.imported["group"]
    ags = next((ags for ags in test.definition.ags.each_group if ags.group == group), test.definition.ags)
    fields = {**ags.if_blank, **test.imported["fields"]}
    fields.pop("TEST_STAT", None)
    fields.setdefault(laboratory_heading(group), test.other_laboratory)
    worked_out = ags.write(test.results, test.reported, test.rules) if ags.write and ags.split else None
    if worked_out and not fields.keys() & set(ags.also_reads):  # a grading's fractions, where only its points came
        fields = {name: text for name, text in worked_out[0].items() if name in ags.also_reads} | fields
    link: Hashable = test.pk
    if ags.shares_row or test.imported.get("part"):
        link = test.imported["row"]
    return Entry(
        group, link, fields, ags.child, _numbered(ags.child, test.imported["children"]), ags.in_place, is_as_sent=True
    )


def _by_specimen(entry: Entry) -> list[Entry]:
    """Rows that were joined into one test on the way in go back apart, each with its own children."""
    if not any(ags.joins_repeats for _, ags in mappings.mapped() if ags.group == entry.group):
        return [entry]
    parts: dict[tuple[str, str], list[Fields]] = {}
    for child in entry.children:
        parts.setdefault((child.get("SPEC_REF", ""), child.get("SPEC_DPTH", "")), []).append(child)
    if len(parts) < 2:
        return [entry]
    return [
        replace(
            entry,
            link=(entry.link, keys),
            fields=entry.fields | {"SPEC_REF": keys[0], "SPEC_DPTH": keys[1]},
            children=rows,
        )
        for keys, rows in parts.items()
    ]


def _numbered(group: str, rows: list[Fields]) -> list[Fields]:
    """Steps that came with no numbers would all have one key, and only the first would be written."""
    heading = f"{group}_INCN"
    if heading not in headings_of(group) or sum(not row.get(heading) for row in rows) < 2:
        return rows
    taken = {row.get(heading) for row in rows}
    free = (str(number) for number in count(1) if str(number) not in taken)
    return [row if row.get(heading) else row | {heading: next(free)} for row in rows]


def _written(test: TestRecord, one: Selected, laboratory: Laboratory, top_m: str) -> Iterator[Entry]:
    def about(group: str) -> Fields:
        fields = {
            laboratory_heading(group): test.other_laboratory or laboratory.name,
            f"{group}_METH": test.reference,
            f"{group}_DEV": test.deviations,
            f"{group}_DATE": test.tested_on.isoformat() if test.tested_on else "",
            "SPEC_REF": test.specimen or test.imported.get("specimen", ""),
            "SPEC_DPTH": top_m,
        }
        return {name: text for name, text in fields.items() if name in headings_of(group)}

    ags = test.definition.ags
    written = _row(test, ags, one) if ags else None
    while ags and ags.otherwise and not written:
        ags = ags.otherwise
        written = _row(test, ags, one)
    if ags and written:
        fields, children = written
        if ags.in_place:
            fields[f"{ags.group}_DPTH"] = top_m
            fields[f"{ags.group}_TESN"] = one.sample.client_reference or one.sample.number
        yield Entry(ags.group, _link(test, ags, one), fields | about(ags.group), ags.child, children, ags.in_place)
    others = [output for output in test.definition.outputs if not (ags and written) or output.key in ags.others]
    for line in result_rows(others, {key: text for key, text in test.reported.items() if text}):
        fields = {"SBRS_NAME": line["label"], "SBRS_VAL": line["text"], "SBRS_UNIT": line["unit"]}
        yield Entry(OTHER, (test.pk, line["key"]), fields | about(OTHER))


def _row(test: TestRecord, ags: Ags, one: Selected) -> Written | None:
    fields = dict(ags.constants)
    fields |= {heading: test.reported[key] for heading, key in ags.headings.items() if test.reported.get(key)}
    if ags.values:
        values = ags.values(test.results, test.reported)
        if values is None:
            return None
        return fields | _as_text(ags.group, values[0], test), [_as_text(ags.child, row, test) for row in values[1]]
    if ags.write is None:
        return fields, []
    results = test.results | {"points": one.summary["points"]} if _is_joined(test, one) else test.results
    more = ags.write(results, test.reported, test.rules)
    return (fields | more[0], more[1]) if more else None


def _as_text(group: str, values: Values, test: TestRecord) -> Fields:
    headings = headings_of(group)
    fields = {
        name: in_own_type(value, headings[name], test.rules) for name, value in values.items() if value is not None
    }
    if f"{group}_PDEN" in fields and "specific_gravity" in test.readings:  # typed, and not from a test
        fields[f"{group}_PDEN"] = "#" + fields[f"{group}_PDEN"]
    return fields


def _is_joined(test: TestRecord, one: Selected) -> bool:
    """True for the sieve and the sedimentation test that make the sample's curve, where both are ours."""
    ids = [one.summary["sources"].get(part) for part in CURVE_PARTS]
    parts = [other for other in one.tests if str(other.pk) in ids]
    return test in parts and not any(part.other_laboratory for part in parts)


def _link(test: TestRecord, ags: Ags, one: Selected) -> Hashable:
    if _is_joined(test, one):
        return "joined"
    if not ags.shares_row:
        return test.pk
    # Within a specimen, the nth liquid limit goes with the nth plastic limit; first, those that stand for the sample.
    specimen = test.finding().specimen
    alike = [
        other
        for other in one.tests
        if other.results and other.definition.gives[:1] == test.definition.gives[:1]
        if other.finding().specimen == specimen
    ]
    alike.sort(key=lambda other: str(other.pk) not in one.summary["sources"].values())
    return specimen, alike.index(test)
