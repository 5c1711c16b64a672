"""Storing what a file says of one borehole, and reporting it."""

from dataclasses import replace

from exchange.ground.reconciling import Reconciled
from exchange.report import Intake
from samples.ground.models import BoreholeRecord, as_json
from samples.ground.services import differences, faults_of, font_faults, save_record
from samples.ground.tables import TABLES
from samples.models import Borehole
from soilcalc.errors import Json
from soilcalc.ground import checks
from soilcalc.ground.record import Ground

KIND = "borehole records"


def store(
    borehole: Borehole,
    outcome: Reconciled,
    given: Ground,
    intake: Intake,
    *,
    keeps_faults: bool,
    ags_groups: Json | None = None,
) -> None:
    """`keeps_faults`: it is a supplier's record, to be kept with the faults that it came with."""
    record, report = BoreholeRecord.of(borehole), intake.report
    before, version = record.ground, record.version
    ground = replace(outcome.ground, supplied_by=_supplier(before, outcome.ground, given))
    save_record(
        borehole,
        ground,
        by=intake.by,
        reason=f"Imported from {intake.filename}",
        received=outcome.received,
        ags_groups=ags_groups,
        tolerated=[ground] if keeps_faults else [],
    )
    for note in outcome.notes:
        report.note(f"{borehole}: {note}")
    for fault in faults_of(ground, intake.project):
        report.note(f"Error in {borehole}: {fault.message} It is kept as sent, and the log says so.")
    for message in dict.fromkeys(fault.message for fault in font_faults(ground, [before])):
        report.note(f"{borehole} is kept as sent, and its log spells it in Latin letters. {message}")
    changed = [name for name, _, _ in differences(before, ground)]
    if not changed:
        report.did("skipped", KIND, borehole, "nothing new in the file")
        return
    if version:
        report.did("changed", KIND, borehole, "; ".join(changed[:6]) + ("; and more" if len(changed) > 6 else ""))
    else:
        counts = [
            f"{table.title}: {len(getattr(ground, key))}" for key, table in TABLES.items() if getattr(ground, key)
        ]
        report.did("created", KIND, borehole, "; ".join(counts))
    for top_m, base_m in checks.gaps(ground):
        report.note(f"{borehole}: No stratum is logged from {top_m:.2f} to {base_m:.2f} m.")


def _supplier(before: Ground, after: Ground, given: Ground) -> str:
    """A file that changes nothing leaves the name; one that brings only a part adds its own."""
    if not given.supplied_by or not before.supplied_by:
        return before.supplied_by or given.supplied_by
    if after == before or given.supplied_by in before.supplied_by.split("; "):
        return before.supplied_by
    has_other_parts = bool((as_json(after).keys() - as_json(given).keys()) & TABLES.keys())
    return f"{before.supplied_by}; {given.supplied_by}"[:200] if has_other_parts else given.supplied_by
