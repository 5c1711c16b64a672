"""Writing AGS 4.1 that keeps the format's rules, whatever the values are."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from anyascii import anyascii

from exchange.ags import mappings
from exchange.ags.dictionary import Heading, headings_of, standard
from soilcalc.rounding import Figures, Step, UpTo
from soilcalc.standards import Standard

Fields = dict[str, str]
_NUMBER = re.compile(r"-?\d{1,15}(?:\.(\d{1,15}))?")
_DATE = {"yyyy-mm-dd": r"(19|2[01])\d\d-\d\d-\d\d", "yyyy-mm-ddThh:mm": r"(19|2[01])\d\d-\d\d-\d\dT\d\d:\d\d"}


def ascii_text(text: str) -> str:
    """Rule 1 allows ASCII alone, and rule 6 no line break."""
    text = " ".join(re.sub("[\x00-\x1f\x7f]", " ", anyascii(text)).split())
    # The standard checker misreads a bar after a comma, and a field that ends in a quotation mark and a comma.
    return re.sub(r"(?<=,)(?=\|)|(?<=,)$", " ", text) if "," in text else text


def in_own_type(value: str | float, heading: Heading, rules: Standard) -> str:
    """A number, rounded once to the figures of the heading's data type. Text stays as it is."""
    if isinstance(value, str):
        return value
    number, kind = Decimal(str(value)), heading.type
    if kind.endswith("SCI"):
        places = int(kind[:-3])
        return f"{float(Figures(places + 1)(number, rules)):.{places}E}"
    if kind.endswith("DP"):
        return f"{Step(f'1e-{kind[:-2]}')(number, rules):f}"
    return f"{(Figures(int(kind[:-2])) if kind.endswith('SF') else UpTo(3))(number, rules):f}"


def _fits(value: str, heading: Heading) -> bool:
    kind, number = heading.type, _NUMBER.fullmatch(value)
    if kind.endswith("DP"):
        return bool(number) and len(number[1] or "") == int(kind[:-2])  # type: ignore[index]
    if kind.endswith("SF"):
        return bool(number) and f"{Figures(int(kind[:-2]))(Decimal(value), Standard.BS):f}" == value
    if kind.endswith("SCI"):
        return bool(re.fullmatch(rf"-?[1-9]\.\d{{{kind[:-3]}}}[eE][-+]?\d{{1,3}}", value))
    if kind == "DT":
        return bool(re.fullmatch(_DATE.get(heading.unit, "(?!)"), value))
    return {"U": bool(number), "YN": value in "YNyn" and len(value) == 1}.get(
        kind, kind in ("X", "XN", "ID", "PA", "PT", "PU")
    )


def _declared(heading: Heading, values: Sequence[str]) -> Heading:
    """The dictionary's type where the values fit it; otherwise one that they do fit, so that none is altered."""
    if all(_fits(value, heading) for value in values):
        return heading
    numbers = [_NUMBER.fullmatch(value) for value in values]
    places = {len(number[1] or "") for number in numbers if number}
    return Heading("X" if not all(numbers) else f"{places.pop()}DP" if len(places) == 1 else "U", heading.unit)


def _described(group: str, key: str, description: str) -> dict[str, str]:
    return {row[key]: row[description] for row in standard(group)}


def write(
    groups: Mapping[str, Sequence[Fields]], own_headings: Mapping[str, Mapping[str, Heading]], own_codes: Fields
) -> bytes:
    """`groups` hold ASCII text with unique keys. ABBR, UNIT and TYPE are made from what they use."""
    tables: dict[str, tuple[dict[str, Heading], Sequence[Fields]]] = {}

    # A key must be declared alike in every group that has it, so each heading is judged on all its values.
    values: dict[str, list[str]] = defaultdict(list)
    for row in (row for rows in groups.values() for row in rows):
        for name in filter(row.get, row):
            values[name].append(row[name])
    sample_ids = [row["SAMP_ID"] for row in groups.get("SAMP", ()) if row.get("SAMP_ID")]
    types_of = {"SAMP_ID": Heading("X")} if len(set(sample_ids)) < len(sample_ids) else {}

    def add(group: str, rows: Sequence[Fields]) -> None:
        used = {name for row in rows for name, value in row.items() if value}
        headings = {
            name: types_of.get(name) or types_of.setdefault(name, _declared(heading, values[name]))
            for name, heading in (own_headings.get(group) or headings_of(group)).items()
            if heading.is_key or name in used
        }
        if rows:
            tables[group] = headings, rows

    for group, rows in groups.items():
        add(group, rows)
    codes = {
        (name, code): None
        for headings, rows in tables.values()
        for name, heading in headings.items()
        if heading.type == "PA"
        for row in rows
        for code in row.get(name, "").split("+")
        if code.strip()
    }
    if not codes:  # a column of codes calls for the group, even an empty column
        codes = {("SAMP_TYPE", "B"): None}
    own_codes = mappings.own_codes() | own_codes
    meanings = {(row["ABBR_HDNG"], row["ABBR_CODE"]): row["ABBR_DESC"] for row in standard("ABBR")}
    abbreviations = (
        {
            "ABBR_HDNG": name,
            "ABBR_CODE": code,
            "ABBR_DESC": ascii_text(
                own_codes.get(f"{name} {code}") or meanings.get((name, code)) or own_codes.get(code, "As received")
            ),
        }
        for name, code in codes
    )
    add("ABBR", list(abbreviations))
    declared = [heading for headings, _ in tables.values() for heading in headings.values()]
    declared += [Heading(row["DICT_DTYP"], row["DICT_UNIT"]) for row in groups.get("DICT", ()) if "DICT_DTYP" in row]
    declared += [  # a column of units, as a chemical result has
        Heading("X", row.get(name, ""))
        for group, (headings, rows) in tables.items()
        for name, heading in headings.items()
        if heading.type == "PU" and group != "DICT"
        for row in rows
    ]
    units, types = _described("UNIT", "UNIT_UNIT", "UNIT_DESC"), _described("TYPE", "TYPE_TYPE", "TYPE_DESC")
    used_units, used_types = (
        sorted({ascii_text(h.unit) for h in declared} - {""}),
        sorted({h.type for h in declared} | {"X"}),
    )
    add("UNIT", [{"UNIT_UNIT": unit, "UNIT_DESC": ascii_text(units.get(unit, unit))} for unit in used_units])
    add(
        "TYPE",
        [
            {"TYPE_TYPE": kind, "TYPE_DESC": ascii_text(types.get(kind, f"Value; {kind[:-2]} decimal places"))}
            for kind in used_types
        ],
    )
    lines = csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL, lineterminator="\r\n")
    for group, (headings, rows) in tables.items():
        lines.writerows([("GROUP", group), ("HEADING", *headings)])
        lines.writerows(
            [("UNIT", *(ascii_text(h.unit) for h in headings.values())), ("TYPE", *(h.type for h in headings.values()))]
        )
        lines.writerows(("DATA", *(row.get(name, "") for name in headings)) for row in rows)
        text.write("\r\n")
    return text.getvalue().encode("ascii")
