"""Another laboratory's results, from the rows of an AGS file. Each keeps its row, to be sent back as it came."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise, zip_longest

from exchange.ags.dictionary import SAMPLE_KEYS, SPECIMEN_KEYS, headings_of
from exchange.ags.reader import Group, Row
from exchange.report import Report
from soilcalc.curve import Curve, analyse
from soilcalc.errors import Json
from soilcalc.method import Outcome, Run
from soilcalc.numbers import parse_number, plain, plain_unit, same_unit
from soilcalc.registry import all_methods
from soilcalc.standards import Standard

# Group: the methods that one of its rows can give, each with its headings and results.
VALUES: dict[str, dict[str, dict[str, str]]] = {
    "LNMC": {"water_content": {"LNMC_MC": "water_content_pct"}},
    "LLPL": {"liquid_limit": {"LLPL_LL": "liquid_limit_pct"}, "plastic_limit": {"LLPL_PL": "plastic_limit_pct"}},
    "LSLT": {"shrinkage_limit": {"LSLT_SLIM": "shrinkage_limit_pct", "LSLT_SHRA": "shrinkage_ratio"}},
    "LLIN": {"linear_shrinkage": {"LLIN_LS": "linear_shrinkage_pct"}},
    "LPDN": {"specific_gravity": {"LPDN_PDEN": "specific_gravity"}},
    "LDEN": {
        "density": {"LDEN_BDEN": "bulk_density_g_cm3", "LDEN_DDEN": "dry_density_g_cm3", "LDEN_MC": "water_content_pct"}
    },
    "IDEN": {"field_density": {"IDEN_IDEN": "bulk_density_g_cm3", "IDEN_MC": "water_content_pct"}},
    "LUCT": {"unconfined_compression": {"LUCT_UCS": "qu_kpa"}},
    "RELD": {"relative_density": {"RELD_DMAX": "max_dry_density_g_cm3", "RELD_DMIN": "min_dry_density_g_cm3"}},
    "CMPG": {"compaction": {"CMPG_MAXD": "max_dry_density_g_cm3", "CMPG_MCOP": "optimum_water_content_pct"}},
    "CBRG": {"cbr": {}},
    "GRAG": {"grading": {}},
}
CHILDREN = {"GRAG": "GRAT", "CMPG": "CMPT", "CBRG": "CBRT"}
FRACTIONS = {
    f"GRAG_{code}": f"{name}_pct"
    for code, name in zip(
        ("VCRE", "GRAV", "SAND", "SILT", "CLAY", "FINE"),
        ("cobbles", "gravel", "sand", "silt", "clay", "fines"),
        strict=True,
    )
}
FACTORS = {
    ("kn/m3", "Mg/m3"): 1 / Decimal("9.81"),
    ("kg/m3", "Mg/m3"): Decimal("0.001"),
    ("um", "mm"): Decimal("0.001"),
    ("μm", "mm"): Decimal("0.001"),
    ("mpa", "kPa"): Decimal(1000),
}
SAME_UNITS = {("kn/m2", "kPa"), ("%vol", "%")}
NON_PLASTIC = re.compile(r"n[./]?\s?p\.?|non[- ]?plastic", re.IGNORECASE)
OUR_SUFFIX = re.compile(r"~\d+$")  # how an export tells apart rows that came with the same key


@dataclass
class Result:
    group: str
    method: str
    row: Row
    children: list[Row] = field(default_factory=list)
    results: Json = field(default_factory=dict)
    run: Run = field(default_factory=lambda: Run(Standard.IS))

    def number(self, heading: str, row: Row | None = None, *, most: int = 100_000) -> Decimal | None:
        """None for a blank; and, with a warning, for what is no possible number."""
        if not (text := (row or self.row)[heading]):
            return None
        try:
            if 0 <= (number := parse_number(text.removesuffix("%"))) <= most:
                return number
        except ValueError:
            pass
        self.run.warn("not_a_result", f"{heading} is “{text[:40]}”, which is no possible value, and is not used.")
        return None

    def take(self, key: str, value: Decimal | None) -> None:
        """Their figure is already rounded, and is printed as they gave it."""
        self.results[key] = value
        if value is not None:
            self.run.report_as(key, plain(value) if key.endswith("limit_pct") else f"{value:f}")

    def outcome(self) -> Outcome:
        if self.row.doubt:
            self.run.warn("damaged_row", self.row.doubt)
        return all_methods()[self.method].outcome(self.results, self.run)


def specimen(row: Row, more: str = "") -> tuple[str, ...]:
    return tuple(
        depth_key(row[key]) if key in ("SAMP_TOP", "SPEC_DPTH") else row[key] for key in (*SPECIMEN_KEYS, more)
    )


def depth_key(text: str) -> str:
    """So that 1.5 and 1.50 are one depth."""
    return text.rstrip("0").rstrip(".") if "." in text else text


def in_standard_units(name: str, group: Group, report: Report) -> None:
    for heading, standard in headings_of(name).items():
        unit = plain_unit(group.units.get(heading, ""))
        rows = [row for row in group.rows if heading in row.fields]
        if not (rows and unit and standard.unit) or standard.type == "DT" or unit in (plain_unit(standard.unit), "-"):
            continue
        if (unit, standard.unit) in SAME_UNITS or (standard.unit == "Mg/m3" and same_unit(unit, "g/cm³")):
            continue
        factor = FACTORS.get((unit, standard.unit))
        if factor is None and (heading in _READ or standard.is_key):
            report.problem(
                name, rows[0].line, heading, f"This is in {group.units[heading]}, and must be in {standard.unit}."
            )
            group.rows = []
        report.note(f"{heading} was converted from {group.units[heading]} to {standard.unit}." if factor else "")
        for row in rows:
            text = row.fields.pop(heading)
            try:
                row.fields |= {heading: f"{Decimal(f'{parse_number(text) * factor:.3g}'):f}"} if factor else {}
            except ValueError:
                row.fields[heading] = text


_READ = {heading for methods in VALUES.values() for headings in methods.values() for heading in headings}
_READ |= {*FRACTIONS, "GRAT_PERP", "CMPT_MC", "CMPT_DDEN", "CBRT_TOP", "CBRT_BASE"}


def results_of(groups: dict[str, Group], standard: Standard, report: Report) -> Iterator[Result]:
    for name, methods in VALUES.items():
        for row, children in _with_children(name, groups, report):
            given = [method for method, headings in methods.items() if row.fields.keys() & headings.keys()]
            for method in given or list(methods)[:1]:
                result = Result(name, method, row, children, run=Run(standard))
                for heading, key in methods[method].items():
                    _take_value(result, heading, key)
                _FINISH.get(method, _nothing_more)(result)
                if not any(value is not None for value in result.results.values()) and not result.run.texts:
                    result.run.warn("no_value", "The row gives no result.")
                for warning in result.run.warnings:
                    if warning["code"] in _NOTED:
                        report.note(f"{name}: {warning['message']}", row.line)
                yield result


_NOTED = ("no_value", "not_a_result", "assumed_value", "read_as", "no_curve", "blank_points", "wrong_trend")


def _with_children(name: str, groups: dict[str, Group], report: Report) -> Iterator[tuple[Row, list[Row]]]:
    rows, child = groups[name].rows if name in groups else [], CHILDREN.get(name, "")
    if child not in groups:
        yield from ((row, []) for row in rows)
        return
    by_key: dict[tuple[str, ...], tuple[list[Row], list[Row]]] = defaultdict(lambda: ([], []))
    test_number = "CMPG_TESN" if any("CMPG_TESN" in row.fields for row in groups[child].rows) else ""
    for side, of_side in enumerate((rows, groups[child].rows)):
        for row in of_side:
            by_key[specimen(row, test_number)][side].append(row)
    for parents, children in by_key.values():
        sets = _curves(children, len(parents), report) if name == "GRAG" else [children]
        for parent, of_parent in zip_longest(parents, sets):
            if parent is None:
                report.note(
                    "" if parents or not rows else f"{child} rows have no {name} row, and were imported all the same.",
                    of_parent[0].line,
                )
                parent = Row(
                    of_parent[0].line, {k: v for k, v in of_parent[0].fields.items() if not k.startswith(child)}
                )
            yield parent, of_parent or []


def _curves(points: list[Row], parent_count: int, report: Report) -> list[list[Row]]:
    """Points under one key that give a size twice belong to more than one grading."""
    sizes = [depth_key(point["GRAT_SIZE"]) for point in points]
    if len(set(filter(None, sizes))) == len(list(filter(None, sizes))):
        return [points] if points else []
    are_adjacent = any(size and size == following for size, following in pairwise(sizes))
    curves: list[dict[str, Row]] = [{}]
    for size, point in zip(sizes, points, strict=True):
        if (
            parent_count < 2
            and size in curves[0]
            and depth_key(curves[0][size]["GRAT_PERP"]) == depth_key(point["GRAT_PERP"])
            and are_adjacent
        ):
            report.note("GRAT repeats a point exactly; it was taken once.", point.line)
            continue
        if (
            home := next((curve for curve in (curves if are_adjacent else curves[-1:]) if size not in curve), None)
        ) is None:
            curves.append(home := {})
        home[size] = point
    if len(curves) > 1:
        report.note(
            "GRAT gives a size twice for one specimen; the points were kept as separate gradings.", points[0].line
        )
    return [list(curve.values()) for curve in curves]


def _take_value(result: Result, heading: str, key: str) -> None:
    text = result.row[heading]
    is_limit = key in ("liquid_limit_pct", "plastic_limit_pct")
    if is_limit and (NON_PLASTIC.fullmatch(text) or re.fullmatch(r"0+(\.0*)?", text)):
        result.results[key] = None
        result.run.report_as(key, "NP")
        if text[0] == "0":
            result.run.warn("read_as", f"{heading} of 0 was read as non-plastic.")
    elif text.startswith("#") and key == "specific_gravity":
        result.results[key] = None
        result.run.report_as(f"{key}_band", f"{text[1:20]} was assumed")
        result.run.warn(
            "assumed_value", "A particle density marked # was assumed, not measured, so nothing is derived from it."
        )
    else:
        is_density = "density" in key or key == "specific_gravity"
        value = result.number(heading, most=6 if is_density else 100_000)
        if value is not None and is_density and value <= (key == "specific_gravity"):
            result.run.warn("not_a_result", f"{heading} is “{text}”, which is no possible value, and is not used.")
            value = None
        if value is not None or text or key == next(iter(VALUES[result.group][result.method].values())):
            result.take(key, value)


def _nothing_more(result: Result) -> None:
    pass


def _check_index(result: Result) -> None:
    quiet = Result(result.group, result.method, result.row)
    liquid, plastic, index = (quiet.number(f"LLPL_{name}") for name in ("LL", "PL", "PI"))
    if liquid and plastic and index is not None and abs(liquid - plastic - index) > 1:
        result.run.warn("index_differs", f"The file gives Ip {index}, but its limits give {liquid - plastic}.")


def _dry_density(result: Result) -> None:
    bulk, water_pct = result.results.get("bulk_density_g_cm3"), result.results.get("water_content_pct")
    if bulk and water_pct is not None and result.results.get("dry_density_g_cm3") is None:
        result.results["dry_density_g_cm3"] = bulk / (1 + water_pct / 100)


def _grading(result: Result) -> None:
    pairs = [
        (result.number("GRAT_SIZE", row, most=2000), result.number("GRAT_PERP", row, most=100))
        for row in result.children
    ]
    points = {size: passing for size, passing in pairs if size and passing is not None}
    if len(points) < len(pairs):
        result.run.warn("blank_points", "Points with no size or no percentage are not on the curve.")
    if points:
        curve = Curve(points.items())
        if any(fine[1] > coarse[1] for coarse, fine in pairwise(curve.points)):
            result.run.warn("wrong_trend", "More passes a fine size than a coarser one.")
        result.results |= analyse(curve, result.run)
        return
    for heading, key in FRACTIONS.items():
        result.take(key, result.number(heading, most=100))
    if any(value is not None for value in result.results.values()):
        result.run.report_as("gravel_pct_band", "at 63 mm, 2 mm and 63 µm")
        result.run.warn("no_curve", "Fractions come without a curve, so they cannot be charted or classified.")


def _compaction(result: Result) -> None:
    pairs = ((result.number("CMPT_MC", row), result.number("CMPT_DDEN", row, most=6)) for row in result.children)
    if trials := [{"water_content_pct": w, "dry_density_g_cm3": dry} for w, dry in pairs if w is not None and dry]:
        result.results["trials"] = trials
    if re.fullmatch(r"[2-5](\.\d+)?", gravity := result.row["CMPG_PDEN"].removeprefix("#")):
        result.results |= {"specific_gravity": Decimal(gravity), "gravity_is_assumed": "#" in result.row["CMPG_PDEN"]}
    if effort := {"2.5": "light", "4.5": "heavy"}.get(result.row["CMPG_TYPE"][:3]):
        result.results["effort"] = effort


def _cbr(result: Result) -> None:
    """BS 1377 tests both ends of a specimen. The lower is the safe one to stand for it."""
    values = [
        value
        for row in result.children
        for end in ("TOP", "BASE")
        if (value := result.number(f"CBRT_{end}", row)) is not None
    ]
    result.take("cbr_pct", min(values, default=None))
    if len(values) > 1:
        result.run.report_as("cbr_pct_band", f"the lowest of {', '.join(f'{value:f}' for value in values[:6])}")


_FINISH = {
    "plastic_limit": _check_index,
    "density": _dry_density,
    "field_density": _dry_density,
    "grading": _grading,
    "compaction": _compaction,
    "cbr": _cbr,
}


def kept_fields(group: str, row: Row) -> dict[str, str]:
    """What an export can send back of a row: its standard headings, but for the sample's keys and links to files."""
    known = headings_of(group)
    return {
        name: value[:2000]
        for name, value in row.fields.items()
        if name in known and name not in (*SAMPLE_KEYS, "FILE_FSET")
    }
