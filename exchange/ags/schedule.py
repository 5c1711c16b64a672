"""A client's schedule of tests (LBST), made into ordered work."""

import re
from contextlib import suppress
from datetime import date

from exchange.ags.reader import Row
from exchange.report import Intake
from exchange.sheets.columns import REGISTER, kind_named
from samples.dates import parse_date
from samples.models import Sample
from soilcalc.registry import all_methods
from soilcalc.standards import Standard
from tests_app.services import orders

LIQUID_LIMIT = "liquid limit"  # by the cone under BS, else by the cup
# Tried in order. Schedules name tests in free text.
WORDS = (
    (r"\brock\b|triaxial|consolidation|shear|sul[fp]h?ate|condition value|\bmcv\b|linear shrinkage", ()),
    (r"\bcbr\b|bearing ratio", ("cbr",)),
    (r"compaction|proctor|\bcmpg\b|density ?/ ?(moisture|water)", ("compaction",)),
    (r"atterberg|plasticity index|\bllpl\b|liquid (and|&) plastic", (LIQUID_LIMIT, "plastic_limit")),
    (r"liquid limit", (LIQUID_LIMIT,)),
    (r"plastic limit", ("plastic_limit",)),
    (r"shrinkage limit|\blslt\b", ("shrinkage_limit",)),
    (r"pipette", ("pipette",)),
    (r"(psd|particle size|grading|siev).*(hydrometer|sedimentation)", ("sieve", "hydrometer")),
    (r"hydrometer|sedimentation", ("hydrometer",)),
    (r"\bpsd\b|particle size|grain size|grading|siev|\bgrag\b", ("sieve",)),
    (r"particle density|specific gravity|\blpdn\b", ("specific_gravity",)),
    (r"(moisture|water) content|\b(lnmc|nmc|mc)\b", ("water_content",)),
    (r"unconfined", ("unconfined_compression",)),
    (r"free swell", ("free_swell",)),
    (r"relative density", ("relative_density",)),
    (r"sand replacement", ("sand_replacement",)),
    (r"core cutter", ("core_cutter",)),
)


def methods_named(text: str, standard: str) -> list[str]:
    if (kind := kind_named(text)) and kind != REGISTER:
        return [kind]
    found = next((methods for pattern, methods in WORDS if re.search(pattern, text[:300], re.IGNORECASE)), ())
    limit = "cone_penetration" if standard == Standard.BS else "casagrande"
    return [limit if method == LIQUID_LIMIT else method for method in found]


def _due_on(row: Row) -> date | None:
    with suppress(ValueError):
        return parse_date(row["LBST_DUE"], day_first=True)
    return None


def order(scheduled: list[tuple[Sample, Row]], intake: Intake) -> None:
    report = intake.report
    for sample, row in scheduled:
        methods = methods_named(row["LBST_TEST"], intake.project.standard)
        if row["LBST_STAT"].lower().startswith(("cancel", "reject")):
            report.note("A cancelled test was not ordered.", row.line)
        elif not methods:
            report.note(f"“{row['LBST_TEST'][:100]}” is not a test that SoilBench has, and was not ordered.", row.line)
        else:
            ordered = {test.method for test in orders.order_tests([sample], methods, by=intake.by, due_on=_due_on(row))}
            for method in methods:
                name = f"{sample.place} {sample.client_reference}: {all_methods()[method].title}"
                report.did(
                    "created" if method in ordered else "skipped",
                    "tests",
                    name,
                    f"scheduled as “{row['LBST_TEST'][:100]}”",
                )
