"""A project's borehole records as tables that import again unchanged."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from exchange.ground.kinds import DRILLING, KINDS, KNOWN_ERRORS
from exchange.sheets.columns import BOREHOLE
from samples.ground.models import BoreholeRecord
from samples.ground.services import faults_of
from samples.ground.tables import DETAILS, PENETRATION_TESTS, TABLES, Column
from samples.models import Borehole, Project
from soilcalc.ground import checks, spt
from soilcalc.ground.record import Ground, PenetrationTest
from soilcalc.standards import Standard
from soilcalc.unit_systems import Units

if TYPE_CHECKING:
    import pandas as pd

SHEET_NAMES = {DRILLING: "Boreholes"} | {key: table.title for key, table in TABLES.items()}
_WORKED = ["Result: N as measured", "Result: N60", "Result: N′"]


def frames(project: Project, boreholes: Sequence[Borehole]) -> dict[str, pd.DataFrame]:
    """One of each kind, with its headings even if it has no rows."""
    import pandas as pd  # here, since it adds tens of megabytes to a process that may never export

    rows: dict[str, list[list[Any]]] = {kind: [] for kind in KINDS}
    for borehole in boreholes:
        record = BoreholeRecord.of(borehole)
        if record.is_empty:
            continue
        ground = record.ground
        place = [borehole.get_kind_display(), *(_length(getattr(borehole, one.key)) for one in BOREHOLE[1:])]
        errors = " ".join(fault.message for fault in faults_of(ground, project))
        rows[DRILLING].append([borehole.name, *place, *_cells(DETAILS, ground), errors or None])
        for key, table in TABLES.items():
            for row in getattr(ground, key):
                worked = _worked(ground, row, Standard(project.standard)) if table is PENETRATION_TESTS else []
                rows[key].append([borehole.name, *_cells(table.columns, row), *worked])
    heads = {DRILLING: [*(one.heading for one in BOREHOLE), *(one.head(Units.SI) for one in DETAILS), KNOWN_ERRORS[1]]}
    heads |= {key: [one.head(Units.SI) for one in table.columns] for key, table in TABLES.items()}
    heads[PENETRATION_TESTS.key] += _WORKED
    return {kind: pd.DataFrame(rows[kind], columns=["Borehole", *heads[kind]], dtype=object) for kind in KINDS}


def _length(length_m: Decimal | None) -> Decimal | None:
    return round(length_m, 2) if length_m is not None and length_m == round(length_m, 2) else length_m


def _cells(columns: Sequence[Column], row: Any) -> list[Any]:
    cells = []
    for column in columns:
        value, text = getattr(row, column.key), column.write(getattr(row, column.key))
        if column.kind == "date" or not text:
            cells.append(value or None)
        elif column.kind == "number" or (column.kind in ("drive", "count") and text.isdecimal()):
            cells.append(Decimal(text))
        elif column.kind in ("drive", "count"):
            cells.append(re.sub(r"(/\d+)", r"\1 mm", text))  # or a spreadsheet would make a date of it
        else:
            cells.append(text)
    return cells


def _worked(ground: Ground, test: PenetrationTest, standard: Standard) -> list[Any]:
    count = spt.count_of(test)
    numbers = [count.n, spt.n60(test, standard), checks.corrected_n(ground, test, standard)]
    cells = [None if number is None else Decimal(number) for number in numbers]
    return [count.text() if count.n is None else cells[0], *cells[1:]]
