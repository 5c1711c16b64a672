"""A grading given as percentages: passing, retained on each sieve, or retained in all."""

from decimal import Decimal

from exchange.sheets.columns import CUMULATIVE, PASSING, PERCENTAGES, RETAINED, SIZE
from exchange.sheets.rows import Row, Table
from exchange.sheets.sizes import PAN
from soilcalc.numbers import parse_number, plain
from soilcalc.sieves import parse_size_mm

_ROUNDING_PCT = Decimal("1.5")  # how far a stack of rounded percentages may add up from 100


def gather(table: Table) -> None:
    """Make one row of each sample's rows, where the table has a row to each sieve."""
    if SIZE.key not in table.columns:
        return
    gathered = []
    for names, rows in table.by_sample():
        table.settle_sizes(rows, SIZE.key)
        sample = Row(rows[0].number, dict(names), points=rows)
        for row in rows:
            for key, text in row.cells.items():
                if not key.startswith("points.") and sample.cells.setdefault(key, text) != text and key not in names:
                    table.problem(row, key, f"An earlier row gives {sample.cells[key]} for the same sample.")
        sample.is_bad = any(row.is_bad for row in rows)
        gathered.append(sample)
    table.rows = gathered


def read(table: Table, sample: Row) -> list[tuple[Decimal, Decimal, Row]]:
    """Size in mm and percentage passing, from coarse to fine, each with the row that gave it."""
    rows = sample.points or []
    key = next((column.key for column in PERCENTAGES if any(column.key in row.cells for row in rows)), "")
    given = []
    pan_pct = None
    for row in (row for row in rows if key in row.cells):
        reading = key
        try:
            share_pct = parse_number(table.number_text(row.cells[key]), "%")
            if not 0 <= share_pct <= 100 + (_ROUNDING_PCT if key == CUMULATIVE.key else 0):
                raise ValueError(f"{plain(share_pct)} is no percentage of a whole: it must be from 0 to 100.")
            reading = SIZE.key if not row.slot else key
            if PAN.fullmatch(row.cells.get(SIZE.key, "")):
                pan_pct = share_pct
            elif SIZE.key not in row.cells:
                raise ValueError("This row has a percentage, but no sieve.")
            else:
                given.append((parse_size_mm(row.cells[SIZE.key]), share_pct, row))
        except ValueError as error:
            table.problem(row, reading, str(error))
            sample.is_bad = True
    given.sort(key=lambda point: point[0], reverse=True)
    if key == RETAINED.key and given:
        given = _running_totals(table, sample, given, pan_pct)
    if key == PASSING.key:
        return given
    return [(size_mm, max(100 - total_pct, Decimal(0)), row) for size_mm, total_pct, row in given]


def _running_totals(
    table: Table, sample: Row, given: list[tuple[Decimal, Decimal, Row]], pan_pct: Decimal | None
) -> list[tuple[Decimal, Decimal, Row]]:
    totals = []
    total_pct = Decimal(0)
    for size_mm, share_pct, row in given:
        total_pct += share_pct
        totals.append((size_mm, total_pct, row))
    if total_pct + (pan_pct or 0) > 100 + _ROUNDING_PCT:
        message = f"These add up to {plain(total_pct + (pan_pct or 0))} %. If they are running totals, choose"
        table.problem(given[-1][2], RETAINED.key, f"{message} “{CUMULATIVE.label}” for the column.")
        sample.is_bad = True
    return totals
