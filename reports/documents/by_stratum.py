"""Results by stratum: count, range and mean."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from reports.documents import blocks
from reports.documents.blocks import Block
from reports.documents.ground import Place
from reports.documents.summary import Sheet
from reports.every_result import Line, columns_of, number_in
from reports.logs.log import stratum_of
from samples.models import Project
from soilcalc.charts.plot import shorten
from soilcalc.display import as_printed
from soilcalc.ground import spt
from soilcalc.ground.record import Stratum, stratum_at
from soilcalc.ground.soils import soils_of
from soilcalc.numbers import settle
from soilcalc.rounding import round_to
from soilcalc.standards import Standard

BLOW_COUNT = "Standard penetration N, as counted"
_TEST_DRIVE_M = (Decimal("0.15"), Decimal("0.45"))  # below the depth at which the test begins
_RULE = (
    "Strata of the same soil and geology are taken together, across boreholes. A sample belongs to the stratum that "
    "holds its middle. Every run counts, as it is reported, and the mean is arithmetic. NP, bounds such as <1, and "
    "penetration tests that stopped short are not counted."
)


class _Value(NamedTuple):
    stratum: str
    depth_m: float
    place: int  # of its result among the others
    result: str
    text: str
    value: float


def name_of(stratum: Stratum) -> str:
    soil = soils_of(stratum).name or shorten(stratum.description or stratum.legend, 40) or "Not described"
    is_said = stratum.geology.casefold() in ("", soil.casefold())
    return soil if is_said else f"{soil} ({stratum.geology})"


def _values(project: Project, places: Sequence[Place], lines: Sequence[Line]) -> Iterator[_Value]:
    strata = {place.borehole.pk: place.ground.strata for place in places}
    columns = [column for column in columns_of(lines) if column.is_main and column.output.rounding]
    order = {column: at for at, column in enumerate(columns, start=1)}
    for line in lines:
        sample = line.row.sample
        stratum = stratum_of(sample, strata[sample.borehole_id])
        for column, text in line.cells.items():
            if stratum and column in order and (value := number_in(text)) is not None:
                yield _Value(name_of(stratum), float(stratum.top_m), order[column], column.head(project), text, value)
    for place in places:
        for test in place.ground.penetration_tests:
            stratum = stratum_at(place.ground.strata, *(test.depth_m + below_m for below_m in _TEST_DRIVE_M))
            if stratum and (n := spt.count_of(test).n) is not None:
                yield _Value(name_of(stratum), float(stratum.top_m), 0, BLOW_COUNT, str(n), n)


def sheet(project: Project, places: Sequence[Place], lines: Sequence[Line]) -> Sheet | None:
    """The uppermost strata first. None where no result lies in a stratum."""
    values = list(_values(project, places, lines))
    if not values:
        return None
    import pandas as pd  # here, since it adds tens of megabytes to a process that may never report

    frame = pd.DataFrame(values).sort_values("value")
    frame["usual_depth_m"] = frame.groupby("stratum")["depth_m"].transform("median")
    figures = frame.groupby(["usual_depth_m", "stratum", "place", "result"]).agg(
        count=("value", "size"), least=("text", "first"), most=("text", "last"), mean=("value", "mean")
    )
    standard = Standard(project.standard)
    rows = [
        [stratum, result, str(count), least, most, _like(mean, least, most, standard)]
        for (_, stratum, _, result), count, least, most, mean in figures.itertuples(name=None)
    ]
    return {
        "title": "By stratum",
        "head": ["Stratum", "Result", "Count", "Least", "Greatest", "Mean"],
        "topics": [],
        "numeric": [False, False, True, True, True, True],
        "rows": rows,
        "notes": [_RULE, *_outside(places, lines)],
    }


def _like(mean: float, least: str, most: str, standard: Standard) -> str:
    """As finely as the results themselves are reported."""
    if "e" in least:
        mantissa, power = f"{mean:.9e}".split("e")
        rounded = round_to(Decimal(mantissa), Decimal("0.1"), standard)
        return f"1.0e{int(power) + 1}" if rounded == 10 else f"{rounded}e{int(power)}"
    decimals = max(len(text.partition(".")[2]) for text in (least, most))
    return f"{round_to(settle(mean), Decimal(10) ** -decimals, standard):f}"


def _outside(places: Sequence[Place], lines: Sequence[Line]) -> list[str]:
    strata = {place.borehole.pk: place.ground.strata for place in places}
    samples = {line.row.sample for line in lines}
    count = sum(stratum_of(sample, strata[sample.borehole_id]) is None for sample in samples)
    return [f"Samples that lie in no logged stratum, and are not counted: {count}."] if count else []


def printed_tables(whole: Sheet) -> list[Block]:
    """A table to a stratum."""
    by_stratum: dict[str, list[list[str]]] = {}
    for stratum, result, *figures in whole["rows"]:
        by_stratum.setdefault(stratum, []).append([result, *map(as_printed, figures)])
    content = blocks.notes("", whole["notes"])
    for stratum, rows in by_stratum.items():
        named = stratum.replace(" (", ", ").removesuffix(")")  # in the head, which each of its pages repeats
        table = blocks.table(stratum, [f"Result: {named}", *whole["head"][2:]], rows, "wnnnn")
        table["widths"] = [1, 1, 1, 1, 1]
        table["least_ems"] = [26, 5, 6, 6, 6]  # so that the tables line up
        content.append(table)
    return content
