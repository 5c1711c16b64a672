"""Storing results that come without readings: this laboratory's earlier ones, or another's."""

import re
from collections import Counter
from decimal import Decimal

from accounts import records
from accounts.models import AuditEntry
from exchange.report import Intake
from exchange.sheets.finder import name_of
from exchange.sheets.results import Result
from samples.models import Sample
from soilcalc.errors import Json
from soilcalc.method import Outcome
from soilcalc.standards import Standard
from tests_app.models import Stage, Status, TestRecord
from tests_app.services import derive, orders

_FROM_A_SHEET = "sheet|"  # how the key of such a result begins
_EXPORTED_BY = re.compile(r"Another laboratory: (.+?)(?=, Another laboratory: |, An earlier result |$)")


def store(sample: Sample, results: list[Result], intake: Intake, *, is_new: bool) -> None:
    tests = list(records.lock(sample).tests.all())
    moved = [] if is_new else _moved_away(sample)
    added = False
    for result, specimen in zip(results, _specimens(results), strict=True):
        key = _FROM_A_SHEET + "|".join([specimen, *_kind_of(result)])
        added |= _store_one(sample, result, {"key": key, "specimen": specimen}, tests, moved)
    if added:
        derive.refresh_sample(sample, by=intake.by, laboratory=intake.laboratory)


def _kind_of(result: Result) -> tuple[str, ...]:
    return result.condition, "curve" if result.points else "", result.method.key


def _specimens(results: list[Result]) -> list[str]:
    """Each result's specimen. Where rows give the same result and nothing tells them apart, each row is one."""
    labels = [" ".join(result.row.cells.get("specimen", "").split())[:40] for result in results]
    counts = Counter((label, _kind_of(result)) for label, result in zip(labels, results, strict=True))
    if max(counts.values()) == 1:
        return labels
    results[-1].table.note(
        "A sample has the same result in several rows; each was kept as a specimen.", results[-1].row
    )
    numbers: dict[int, int] = {}
    for result in results:
        numbers.setdefault(id(result.row), len(numbers) + 1)
    return [f"{label} {numbers[id(result.row)]}".strip() for label, result in zip(labels, results, strict=True)]


def _moved_away(sample: Sample) -> list[TestRecord]:
    entries = AuditEntry.objects.filter(sample_id=sample.pk, action="moved to another sample")
    ids = list(entries.values_list("subject_id", flat=True))
    return list(TestRecord.objects.filter(pk__in=ids).exclude(sample=sample)) if ids else []


def _tested_by(result: Result) -> str:
    """Another laboratory's name, or nothing for this one."""
    intake = result.table.intake
    cells = result.row.cells
    exported = _EXPORTED_BY.findall(cells.get("result.tested_by", ""))
    named = ", ".join(exported) or cells.get("laboratory", "")
    name = " ".join((named or intake.options.tested_by).split())[:200]
    return "" if name.casefold() == intake.laboratory.name.casefold() else name


def _store_one(
    sample: Sample, result: Result, imported: Json, tests: list[TestRecord], moved: list[TestRecord]
) -> bool:
    table = result.table
    intake = table.intake
    report = intake.report
    name = f"{name_of(sample)}: {result.method.title}"
    theirs = _tested_by(result)
    laboratory = theirs or intake.laboratory.name or "This laboratory"
    same_key = [test for test in tests if test.imported.get("key") == imported["key"]]
    old = next((test for test in same_key if test.stage != Stage.GONE), None)
    given = result.as_given()
    if old and not result.points and given.keys().isdisjoint(old.imported["values"]):
        _keep_values(result, old)
    outcome = result.outcome(Standard(intake.project.standard))

    def is_given_by(test: TestRecord) -> bool:
        stored = test.imported.get("values", {})
        return test.method == result.method.key and (
            given == stored if result.points else given.items() <= stored.items()
        )

    rejected = [*moved, *(test for test in same_key if test.status == Status.CANCELLED)]
    if old and is_given_by(old) and _is_by(old, theirs):
        report.did("skipped", "results", name, "already imported")
    elif any(map(is_given_by, rejected)):
        report.did("skipped", "results", name, "cancelled or moved here")
        note = f"{name} was cancelled or moved here, so the same result was not imported again."
        report.leave_out("rejected results", note, table.row_number(result.row))
    elif old is None and _is_restated(result, outcome, tests):
        report.did("skipped", "results", name, "the sample's own test gives it")
    elif old and old.status == Status.APPROVED:
        report.did("skipped", "results", name, "approved, and not overwritten")
        note = f"{old} is approved, so the file's different result was not imported."
        report.leave_out("changes to approved results", note, table.row_number(result.row))
    else:
        imported |= {"row": f"{intake.filename}:{result.row.number}", "values": result.as_given()}
        if not theirs:
            imported["earlier"] = True
            report.note("Results without readings are kept as this laboratory's earlier results, and marked so.")
        test = orders.add_imported(
            sample,
            result.method.key,
            outcome,
            by=intake.by,
            laboratory=intake.laboratory,
            source=intake.filename,
            other_laboratory=laboratory,
            imported=imported,
            replaces=old,
            tested_on=result.tested_on,
        )
        report.note_doubts(test.warnings, table.row_number(result.row))
        report.did("changed" if old else "created", "results", name, test.headline or _listed(result, outcome))
        return True
    return False


def _listed(result: Result, outcome: Outcome) -> str:
    outputs = [output for output in result.method.outputs if output.key in result.values]
    return ", ".join(f"{output.label} {outcome.reported[output.key]} {output.unit}".strip() for output in outputs)


def _is_by(test: TestRecord, theirs: str) -> bool:
    return test.other_laboratory == theirs if theirs else bool(test.imported.get("earlier"))


def _keep_values(result: Result, old: TestRecord) -> None:
    """A file of dry densities adds to an earlier file of bulk densities."""
    for key, text in old.imported["values"].items():
        result.values[key] = text if text.isalpha() else Decimal(text)


def _is_restated(result: Result, outcome: Outcome, tests: list[TestRecord]) -> bool:
    """True where a summary only repeats what the sample's tests give, or gave before they were set aside."""
    others = [test for test in tests if not test.imported.get("key", "").startswith(_FROM_A_SHEET)]
    cells = result.row.cells
    if "result.status" in cells and "number" in cells:  # SoilBench's own export
        gives = set(result.method.gives)
        return any(gives & set(test.definition.gives) or result.values.keys() <= test.results.keys() for test in others)
    keys = result.values or ["points"]
    return any(
        all(test.reported.get(key) == outcome.reported.get(key) for key in keys) for test in others if test.reported
    )
