"""Tables that hold several tests: one under another, side by side, or a row to each result."""

from collections.abc import Iterator
from dataclasses import replace

from exchange.sheets.cells import DITTO, with_unit
from exchange.sheets.facts import NAMES
from exchange.sheets.grid import Line, cell_at
from exchange.sheets.headings import Heading, distinct
from exchange.sheets.mapping import SheetMapping
from exchange.sheets.matching import kinds_in_title, read_key
from exchange.sheets.parts import Part
from exchange.sheets.words import wordings

_OF_A_RESULT = {"test", "method", "parameter", "property", "determinand"}


def by_test(part: Part, mapping: SheetMapping) -> Iterator[tuple[Part, str]]:
    """Each test's own table, with the words that name the test, if any do."""
    keys = [mapping.columns.get(heading.name, read_key(heading.text)) for heading in part.headings]
    if pivoted := _pivoted(part, keys):
        yield pivoted, ""
    elif "method" in keys:
        yield from _by_rows(part, keys)
    elif len(groups := _groups(part)) > 1:
        yield from ((_only(part, group, groups), group) for group in groups)
    else:
        yield part, next((fact.value for fact in part.facts if fact.key == "method"), "")


def _by_rows(part: Part, keys: list[str]) -> list[tuple[Part, str]]:
    place = keys.index("method")
    is_mixed = len({kinds_in_title(cell_at(cells, place)) for _, cells in part.lines} - {()}) > 1
    by_kinds: dict[tuple[str, ...], tuple[Part, str]] = {}
    test = ""
    for line in _named_throughout(part.lines, keys) if is_mixed else part.lines:
        stated = cell_at(line[1], place)
        if kinds_in_title(stated):
            test = stated
        by_kinds.setdefault(kinds_in_title(test), (replace(part, lines=[]), test))[0].lines.append(line)
    return list(by_kinds.values()) or [(part, "")]


def _named_throughout(lines: list[Line], keys: list[str]) -> Iterator[Line]:
    """Names that would carry down are written in, since the row that gives them may go to another table."""
    names = [index for index, key in enumerate(keys) if key in NAMES]
    above: list[str] = []
    for number, cells in lines:
        filled = cells + [""] * (len(keys) - len(cells))
        is_unnamed = not any(filled[index] for index in names)
        for index in names:
            is_carried = not filled[index] and (is_unnamed or keys[index] == "borehole")
            if is_carried or DITTO.fullmatch(filled[index]):
                filled[index] = cell_at(above, index)
        above = filled
        yield number, filled


def _groups(part: Part) -> list[str]:
    """The upper headings that name a test, over columns of readings."""
    over_readings = (one.group for one in part.headings if read_key(one.own).startswith(("tins.", "trials.")))
    groups = [group for group in dict.fromkeys(over_readings) if kinds_in_title(group)]
    # Under “Water content”, the tins may belong to the test beside them.
    tins = {one.group for one in part.headings if read_key(one.own).endswith("wet_g")}
    return groups if tins.issuperset(groups) else []


def _only(part: Part, group: str, groups: list[str]) -> Part:
    kept = [index for index, one in enumerate(part.headings) if one.group == group or one.group not in groups]

    def narrowed(lines: list[Line]) -> list[Line]:
        return [(number, [cell_at(cells, index) for index in kept]) for number, cells in lines]

    headings = [part.headings[index] for index in kept]
    return replace(part, headings=headings, heading_lines=narrowed(part.heading_lines), lines=narrowed(part.lines))


def _pivoted(part: Part, keys: list[str]) -> Part | None:
    """A table with a row to each result, under such headings as Parameter, Value and Unit, as a row to each sample."""
    said = [wordings(heading.text)[0].words or (heading.text.casefold(),) for heading in part.headings]
    what = next((index for index, words in enumerate(said) if len(words) == 1 and words[0] in _OF_A_RESULT), None)
    value = next((index for index, words in enumerate(said) if words in (("result",), ("value",))), None)
    if what is None or value is None or any("." in key for key in keys) or NAMES.isdisjoint(keys) or not part.lines:
        return None

    import pandas as pd  # here, since it adds tens of megabytes to a process that may never need it

    lines = list(_named_throughout(part.lines, keys))
    if any(len(cells) > len(keys) for _, cells in lines):
        return None
    unit = keys.index("unit") if "unit" in keys else None
    others = [index for index in range(len(keys)) if index not in (what, value, unit)]
    frame = pd.DataFrame(
        {
            "number": [number for number, _ in lines],
            "sample": [repr([cells[index] for index in others]) for _, cells in lines],
            "what": [" ".join(cells[what].split())[:200] or "Unnamed" for _, cells in lines],
            "value": [with_unit(cells[value], "" if unit is None else cells[unit].strip("-")) for _, cells in lines],
        },
        dtype=object,
    )
    frame["repeat"] = frame.groupby(["sample", "what"]).cumcount()
    frame["first"] = frame.groupby(["sample", "repeat"])["number"].transform("first")
    wide = frame.pivot(index="first", columns="what", values="value")
    wide = wide.where(wide.notna(), "")
    by_number = dict(lines)
    rows = [
        (int(number), [by_number[number][index] for index in others] + values)
        for number, *values in wide.itertuples(name=None)
    ]
    headings = distinct([part.headings[index] for index in others] + [Heading(name, name) for name in wide.columns])
    heading_line = (part.heading_row, [heading.name for heading in headings])
    return replace(part, headings=headings, heading_lines=[heading_line], lines=rows)
