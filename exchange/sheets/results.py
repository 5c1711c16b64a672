"""Results without readings, from one row of a summary sheet."""

import re
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from exchange.sheets import curves
from exchange.sheets.columns import PASSING, PERCENTAGES, result_homes
from exchange.sheets.rows import NON_PLASTIC, Row, Table
from soilcalc.curve import FRACTIONS_MM, SUB_FRACTIONS
from soilcalc.errors import Json, Refusal
from soilcalc.method import Method, Outcome, Output, Run
from soilcalc.numbers import parse_fine_number, parse_number, plain
from soilcalc.quantities import Quantity
from soilcalc.registry import all_methods
from soilcalc.standards import Standard

LIQUID = "liquid_limit_pct"
PLASTIC = "plastic_limit_pct"
INDEX = "plasticity_index"
NP = "NP"
_NO_LIMIT = re.compile(r"n\.?[vl]\.?|nil", re.IGNORECASE)
_Value = Decimal | str  # a number, or NP
_FINES_SIEVE_MM = Decimal("0.075")
_FRACTIONS = ("cobbles_pct", "gravel_pct", "sand_pct", "fines_pct")


@dataclass
class Result:
    """What one row gives for one method."""

    method: Method[Any]
    table: Table
    row: Row
    condition: str = ""
    values: dict[str, _Value] = field(default_factory=dict)
    points: list[tuple[Decimal, Decimal]] = field(default_factory=list)
    warnings: list[Json] = field(default_factory=list)
    tested_on: date | None = None

    def warn(self, code: str, message: str) -> None:
        self.warnings.append({"code": code, "message": message})
        self.table.note(message, self.row)

    def as_given(self) -> dict[str, str]:
        """By which a later file's result is compared with this one."""
        given = {key: value if isinstance(value, str) else plain(value) for key, value in self.values.items()}
        return given | {plain(size_mm): plain(passing_pct) for size_mm, passing_pct in self.points}

    def outcome(self, standard: Standard) -> Outcome:
        if self.points:
            points = [{"size_mm": size_mm, "passing_pct": passing_pct} for size_mm, passing_pct in self.points]
            curve = self.method.run({"points": points}, standard)
            return Outcome(curve.results, curve.reported, self.warnings + curve.warnings)
        run = Run(standard, warnings=list(self.warnings))
        results: Json = _stating(self.method, self.condition)
        for key, value in self.values.items():
            results[key] = None if isinstance(value, str) else value
            # A figure that is already rounded is printed as it was given.
            if isinstance(value, str):
                run.report_as(key, value)
            elif len(value.normalize().as_tuple().digits) <= 4 and not key.endswith("k_m_s"):
                run.report_as(key, plain(value) if key.endswith("limit_pct") else f"{value:f}")
        if self.condition and self.method.condition(results) != self.condition:  # at least it is printed
            run.report_as(f"{next(iter(self.values))}_band", self.condition)
        return self.method.outcome(results, run)


def _stating(method: Method[Any], condition: str) -> Json:
    """The results by which a method knows that a run was heavy, or soaked."""
    if not condition:
        return {}
    ways: list[Json] = [{output.key: condition} for output in method.outputs if not output.rounding]
    ways += [{f"is_{condition}": True}, {"state": condition}, {"soaking_days": 0}]
    return next((way for way in ways if method.condition(way) == condition), {})


def _quantity(output: Output) -> Quantity:
    """What is possible at all. What is merely unusual is the method's to say."""
    if output.unit == "g/cm³":
        return Quantity(output.unit, above=0.05, most=6)
    if output.key == "specific_gravity":
        return Quantity("", above=1, most=6)
    if output.unit == "m/s":
        return Quantity(output.unit, above=0, most=10, parse=parse_fine_number)
    is_share = output.key.removesuffix("_pct") in ("cobbles", *FRACTIONS_MM[Standard.IS])
    return Quantity(output.unit, least=0, most=100 if is_share else 100_000)


def _value(table: Table, key: str, text: str, output: Output) -> _Value:
    if key in (LIQUID, PLASTIC, INDEX) and (NON_PLASTIC.fullmatch(text) or _NO_LIMIT.fullmatch(text)):
        return NP
    if text.casefold() == "nil":
        return Decimal(0)
    quantity = _quantity(output)
    text = table.number_text(text)
    try:
        return quantity.read(text)
    except ValueError as error:
        number = parse_number(text, quantity.unit)  # raises for what is no number at all
        advice = " If the column is in another unit, set it." if quantity.unit not in ("", "%") else ""
        raise ValueError(f"{quantity.show(number)} is not possible. {error}{advice}") from None


def read(table: Table, row: Row) -> list[Result]:
    """A fault marks the row bad."""
    found: dict[tuple[str, str], Result] = {}

    def result_for(key: str, condition: str = "") -> Result:
        method = all_methods()[result_homes()[key]]
        return found.setdefault((method.key, condition), Result(method, table, row, condition))

    index: _Value | None = None
    for column_key, text in row.cells.items():
        if not column_key.startswith("result.") or not table.columns[column_key].is_read:
            continue
        key, _, condition = column_key.removeprefix("result.").partition(".")
        column = table.columns[column_key]
        try:
            value = _value(table, key, text, Output(key, column.label, column.unit))
        except ValueError as error:
            table.problem(row, column_key, str(error))
            continue
        if key == INDEX:
            index = value
        else:
            result_for(key, condition).values[key] = value
    limits = {key: one.values[key] for one in found.values() for key in (LIQUID, PLASTIC) if key in one.values}
    if index is not None and PLASTIC not in limits:
        if plastic := _plastic_limit(limits.get(LIQUID), index, table, row):
            result_for(PLASTIC).values[PLASTIC] = plastic
            result_for(PLASTIC).warn("read_as", "With no plastic limit given, it was taken from the plasticity index.")
    elif index is not None:
        _check_index(result_for(PLASTIC), limits, index)
    if points := curves.read(table, row):
        _take_curve(result_for("fines_pct"), points)
    for result in found.values():
        _finish(result)
    return [result for result in found.values() if result.values or result.points]


def _plastic_limit(liquid: _Value | None, index: _Value, table: Table, row: Row) -> _Value | None:
    if index in (NP, 0):
        return NP
    if isinstance(liquid, Decimal) and isinstance(index, Decimal) and liquid > index:
        return liquid - index
    table.problem(row, f"result.{INDEX}", "A plasticity index needs a liquid limit that is greater than it.")
    return None


def _check_index(plastic: Result, limits: dict[str, _Value], index: _Value) -> None:
    liquid_pct = limits.get(LIQUID)
    plastic_pct = limits[PLASTIC]
    if not isinstance(liquid_pct, Decimal) or not isinstance(plastic_pct, Decimal) or not plastic_pct:
        return
    stated = index if isinstance(index, Decimal) else Decimal(0)
    if abs(max(liquid_pct - plastic_pct, Decimal(0)) - stated) > 1:
        plastic.warn("index_differs", f"The file gives Ip {index}, but its limits give {liquid_pct - plastic_pct}.")


def _take_curve(result: Result, points: list[tuple[Decimal, Decimal, Row]]) -> None:
    table = result.table
    result.points = [(size_mm, passing_pct) for size_mm, passing_pct, _ in points]
    fines_mm = FRACTIONS_MM[Standard(table.intake.project.standard)]["fines"][0]
    fines_pct = dict(result.points).get(fines_mm)
    if len(points) < 3 and (result.values or (len(points) == 1 and result.points[0][0] > _FINES_SIEVE_MM)):
        if fines_pct is not None:
            result.values.setdefault("fines_pct", fines_pct)
        if any(size_mm != fines_mm for size_mm, _ in result.points):
            table.intake.report.leave_out("lone sieves", "A sieve or two that make no curve were left out.")
        result.points = []
        return
    if result.values:
        table.intake.report.leave_out(
            "fractions beside a curve", "Fractions were worked out from the curve, not taken."
        )
        result.values = {}
    try:
        result.outcome(Standard(table.intake.project.standard))
    except Refusal as refusal:
        for error in refusal.errors:
            place = re.search(r"\d+", error.field)
            row = points[int(place[0]) if place else 0][2]
            key = next((column.key for column in PERCENTAGES if column.key in row.cells), PASSING.key)
            table.problem(row, key, error.message)
        result.row.is_bad = True


def _finish(result: Result) -> None:
    values = result.values
    table = result.table
    row = result.row
    for key in (LIQUID, PLASTIC):
        if values.get(key) == 0:
            values[key] = NP
            result.warn("read_as", "A limit of 0 was read as non-plastic.")
    numbers = {key: value for key, value in values.items() if isinstance(value, Decimal)}
    if numbers.get("dry_density_g_cm3", 0) > numbers.get("bulk_density_g_cm3", 6):
        table.problem(row, "result.dry_density_g_cm3", "The dry density cannot be more than the bulk density.")
    if numbers and result.method.key == result_homes()["fines_pct"]:
        _finish_fractions(result, numbers)
    if "tested_on" in row.cells and not row.is_bad:
        try:
            result.tested_on = table.day(row.cells["tested_on"])
            if result.tested_on > table.intake.laboratory.today():
                raise ValueError("The date of test is still to come.")
        except ValueError as error:
            table.problem(row, "tested_on", str(error))


def _finish_fractions(result: Result, numbers: dict[str, Decimal]) -> None:
    parts = {
        f"{whole}_pct": [f"{name}_pct" for name in SUB_FRACTIONS if name.endswith(whole)]
        for whole in ("gravel", "sand", "silt")
    }
    for whole, names in (parts | {"fines_pct": ["silt_pct", "clay_pct"]}).items():
        if whole not in numbers and all(name in numbers for name in names):
            numbers[whole] = sum((numbers[name] for name in names), Decimal(0))
    d10_mm, d30_mm, d60_mm = (numbers.get(f"d{share}_mm") for share in (10, 30, 60))
    if d10_mm and d60_mm:
        numbers.setdefault("cu", d60_mm / d10_mm)
    if d10_mm and d30_mm and d60_mm:
        numbers.setdefault("cc", d30_mm * d30_mm / (d10_mm * d60_mm))
    result.values |= numbers
    total_pct = sum(numbers.get(key, 0) for key in _FRACTIONS)
    is_whole = all(key in numbers for key in _FRACTIONS[1:])
    if total_pct > 105:
        message = f"The fractions add up to {plain(total_pct)} %. Are some of them percentages passing?"
        result.table.problem(result.row, next(f"result.{key}" for key in numbers), message)
    elif total_pct > 102 or (is_whole and total_pct < 98):
        result.warn("unusual_value", f"The fractions add up to {plain(total_pct)} %, not 100.")
