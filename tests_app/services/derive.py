"""Keeping everything that is derived from readings in step with them."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from accounts import audit, jobs, records
from accounts.audit import audited
from accounts.models import Laboratory, User
from accounts.templatetags.pages import day
from samples.models import Sample
from soilcalc import supply
from soilcalc.cross_checks import Description
from soilcalc.errors import Json
from soilcalc.layout import layout, walk
from soilcalc.sample import Finding, sample_outputs, summarise
from soilcalc.sheet import Sheet, evaluate
from soilcalc.standards import Standard
from tests_app.models import ClassOverride, Progress, SampleSummary, Stage, Status, TestRecord

LONGEST_CHAIN = 4  # specific gravity, then water content, then density, then relative density
REFRESHED_AT_ONCE = 200


def findings(tests: Iterable[TestRecord]) -> list[Finding]:
    """In order of preference: approved first, then the laboratory's own, then the earliest."""
    finished = [test for test in tests if test.results]
    finished.sort(key=lambda test: (test.status != Status.APPROVED, bool(test.other_laboratory), test.created_at))
    return [test.finding() for test in finished]


def offers_for(test: TestRecord, typed: Json, siblings: Sequence[TestRecord] | None = None) -> dict[str, Json]:
    if not supply.sourced_cells(test.definition):
        return {}
    if siblings is None:
        siblings = list(TestRecord.objects.filter(sample_id=test.sample_id).current())
    others = [other for other in siblings if other.pk != test.pk]
    linked = None
    if test.compaction_test_id:
        linked = TestRecord.objects.current().select_related("sample").filter(pk=test.compaction_test_id).first()
        others = [other for other in others if other.method != "compaction"] + ([linked] if linked else [])
    offers = supply.offers(test.definition, typed, findings(others))
    for offer in offers.values():
        if linked and offer["test"] == str(linked.pk):
            offer["title"] = f"Compaction of {linked.sample.number}"
    return offers


def work_out(test: TestRecord, typed: Json, offers: dict[str, Json], laboratory: Laboratory) -> Sheet:
    values = {name: offer["value"] for name, offer in offers.items()}
    return evaluate(test.definition, typed, test.rules, laboratory.settings, values)


def overdue_warnings(equipment_used: Iterable[Json], on: date) -> list[Json]:
    return [
        {"code": "equipment_overdue", "message": f"{item['name']} was due for calibration on {day(due_on)}."}
        for item in equipment_used
        if item["due_on"] and (due_on := date.fromisoformat(item["due_on"])) < on
    ]


def recalculate(test: TestRecord, laboratory: Laboratory, siblings: Sequence[TestRecord] | None = None) -> Sheet:
    """Bring an unapproved test's results up to date, without saving it."""
    test.offers = offers_for(test, test.readings, siblings)
    sheet = work_out(test, test.readings, test.offers, laboratory)
    outcome = sheet.outcome if sheet.complete else None
    test.results, test.reported = (outcome.results, outcome.reported) if outcome else ({}, {})
    overdue = overdue_warnings(test.equipment_used, test.tested_on or laboratory.today())
    test.warnings = (outcome.warnings if outcome else []) + overdue
    test.supplied = {name: test.offers[name] for name in sheet.supplied}
    test.calculation_version = test.definition.version
    test.in_oven = test.is_editable and bool(tins_in_oven(test))
    return sheet


def tins_in_oven(test: TestRecord) -> list[tuple[str, Json]]:
    """The path and readings of each row that has a wet mass and awaits its dry one."""
    return [
        (path, row)
        for table_path, node, rows in walk(layout(test.definition.readings), test.readings)
        if node.kind == "table"
        for index, row in enumerate(rows or ())
        if isinstance(row, dict) and "wet_g" in row and "dry_g" not in row and (path := f"{table_path}.{index}")
    ]


def result_changes(test: TestRecord, before: Json) -> list[audit.Change]:
    outputs = test.definition.outputs
    texts = ((output.label, before.get(output.key), test.reported.get(output.key)) for output in outputs)
    return [(f"Result: {label}", old, new) for label, old, new in texts if old != new]


def refresh_sample(
    sample: Sample,
    *,
    by: User | None,
    laboratory: Laboratory | None = None,
    everything: bool = False,
    tests: Sequence[TestRecord] = (),
) -> None:
    """Pass changed values on to the tests that use them, then derive the sample's summary.

    The sample is locked. `tests` are its current ones, if the caller has read them under that lock.
    """
    laboratory = laboratory or Laboratory.current()
    tests = tests or list(sample.tests.current())
    for _ in range(LONGEST_CHAIN):
        if not [test for test in tests if _follow_sources(test, tests, laboratory, by, everything)]:
            break
        everything = False
    _store_summary(sample, tests, laboratory)
    if compactions := [test.pk for test in tests if test.method == "compaction"]:
        refresh_field_tests(compactions, sample, by=by, laboratory=laboratory)


def refresh_field_tests(compactions: Sequence[Any], sample: Sample, *, by: User | None, laboratory: Laboratory) -> None:
    users = TestRecord.objects.current().filter(compaction_test__in=compactions).exclude(sample=sample)
    for other in Sample.objects.filter(pk__in=users.values("sample")).select_for_update(no_key=True).order_by("number"):
        tests = list(other.tests.current())
        if [test for test in tests if _follow_sources(test, tests, laboratory, by, everything=False)]:
            _store_summary(other, tests, laboratory)


def _follow_sources(
    test: TestRecord, tests: Sequence[TestRecord], laboratory: Laboratory, by: User | None, everything: bool
) -> bool:
    """True when the test had to change."""
    if test.other_laboratory or not test.readings:
        return False
    offers = offers_for(test, test.readings, tests)
    if test.status == Status.APPROVED:
        flag = _source_change(test, offers, laboratory) if offers != test.offers else ""
        if flag == test.review_flag:
            return False
        if bool(flag) != bool(test.review_flag):
            audit.record("flagged for review" if flag else "flag cleared", test, by=by, reason=flag)
        test.review_flag = flag
        test.save(update_fields=["review_flag"])
        return True
    if offers == test.offers and not everything:
        return False
    before = test.reported
    recalculate(test, laboratory, tests)
    if test.reported != before:
        audit.record("recalculated", test, by=by, changes=result_changes(test, before))
        if test.status == Status.SUBMITTED:
            test.version += 1  # the reviewer must see the new results
    test.save()
    return True


def _source_change(test: TestRecord, offers: dict[str, Json], laboratory: Laboratory) -> str:
    labels = {node.name: node.label for node in supply.sourced_cells(test.definition)}
    for name, used in test.supplied.items():
        if name not in offers:
            return f"{labels[name]} {used['text']} came from a test that no longer has a result."
        if (offers[name]["value"], offers[name]["test"]) != (used["value"], used["test"]):
            return f"{labels[name]} has changed at its source, from {used['text']} to {offers[name]['text']}."
    then, now = (work_out(test, test.readings, given, laboratory).outcome for given in (test.offers, offers))
    if then and (not now or any(text and now.reported.get(key) != text for key, text in then.reported.items())):
        new = ", ".join(labels[name].lower() for name in offers if name not in test.offers)
        return f"Another test now gives {new}, which would change these results."
    return ""


def summary_of(
    sample: Sample, tests: Sequence[TestRecord], laboratory: Laboratory, overrides: Iterable[ClassOverride]
) -> Json:
    description = Description(sample.description, sample.organic == "organic", sample.organic == "peat")
    found = findings(tests)
    summary = summarise(found, Standard(sample.project.standard), laboratory.settings, description)
    summary["checks"] += [*_assumptions(tests), *_repeats(found)]
    density = next((test for test in tests if str(test.pk) == summary["sources"].get("dry_density_g_cm3")), None)
    if density and density.tested_on:
        summary["density_tested_on"] = density.tested_on.isoformat()
    for override in overrides:
        if override.symbol:
            verdict = summary["classes"][override.system]
            overruled = {"symbol": verdict["symbol"], "reason": override.reason, "by": override.engineer}
            verdict |= {"symbol": override.symbol, "name": override.name, "overruled": overruled}
    return summary


def _assumptions(tests: Sequence[TestRecord]) -> Iterable[Json]:
    for test in tests:
        typed = [node for node in supply.sourced_cells(test.definition) if test.results and node.name in test.readings]
        offers = offers_for(test, test.readings, tests) if typed else {}
        for node in typed:
            if (offer := offers.get(node.name)) and node.quantity:
                assumed, measured = node.quantity.read(test.readings[node.name]), Decimal(offer["value"])
                if abs(assumed - measured) > measured / 100:
                    message = f"{test.title} assumes {node.label.lower()} {assumed}, but {offer['text']} was measured."
                    yield {"code": "assumption_differs", "message": message}


def _repeats(found: Sequence[Finding]) -> Iterable[Json]:
    for key in dict.fromkeys(finding.method.gives[0] for finding in found if finding.method.gives):
        if (count := sum(finding.method.gives[:1] == (key,) and finding.gives(key) for finding in found)) > 1:
            what = sample_outputs()[key].label.lower() if key in sample_outputs() else "grading"
            message = f"{count} tests give the {what}. Indices and classes use the earliest, an approved one first."
            yield {"code": "several_results", "message": message}


def class_system(standard: str) -> str:
    """The system of the class in lists. BS 5930's chart describes the fines alone, so BS projects list USCS."""
    return Standard.IS if standard == Standard.IS else Standard.ASTM


def _store_summary(sample: Sample, tests: Sequence[TestRecord], laboratory: Laboratory) -> None:
    data = summary_of(sample, tests, laboratory, sample.overrides.all())
    waiting = [test for test in tests if test.status == Status.SUBMITTED or test.review_flag]
    times = [test.submitted_at for test in waiting] or [test.approved_at for test in tests]
    summary = SampleSummary(
        sample=sample,
        progress=_progress(tests),
        awaits_review=bool(waiting),
        waiting_since=min(filter(None, times), default=None),
        warning_count=len(data["checks"])
        + sum(len(test.warnings) + bool(test.review_flag) for test in waiting or tests),
        is_provisional=any(test.results and test.status != Status.APPROVED for test in tests),
        has_imported=any(test.other_laboratory for test in tests),
        symbol=data["classes"][class_system(sample.project.standard)]["symbol"] or "",
        data=data,
        **{column: data["results"].get(column) for column in SampleSummary.COLUMNS},
    )
    summary.save()


def _progress(tests: Sequence[TestRecord]) -> Progress:
    approved = [test for test in tests if test.status == Status.APPROVED]
    if any(test.stage == Stage.BENCH for test in tests):
        return Progress.TESTING
    if any(test.stage == Stage.REVIEW or test.review_flag for test in tests):
        return Progress.REVIEW
    if approved:
        return Progress.ISSUED if all(test.is_certified for test in approved) else Progress.APPROVED
    return Progress.IMPORTED if tests else Progress.REGISTERED


def refresh_progress(sample: Sample) -> None:
    """For a change of certification, which alters no result."""
    tests = list(sample.tests.current().only("sample", "status", "stage", "review_flag", "is_certified"))
    SampleSummary.objects.filter(sample=sample).update(progress=_progress(tests))


def refresh_everything(*, by: User | None, progress: jobs.Progress) -> Json:
    ids = list(SampleSummary.objects.order_by("sample__number").values_list("sample", flat=True))
    for done, pk in enumerate(ids):
        with audited():
            refresh_sample(records.lock(Sample(pk=pk)), by=by, everything=True)
        progress(done / len(ids))
    return {"message": f"{len(ids)} samples are up to date."}


def on_calculation_changed(*, by: User | None, **signal: object) -> None:
    if by and SampleSummary.objects.all()[REFRESHED_AT_ONCE:].exists():
        jobs.start(refresh_everything, "Recalculating every sample", by=by)
    else:
        refresh_everything(by=by, progress=jobs.no_progress)


def on_sample_changed(*, sample: Sample, by: User | None, **signal: object) -> None:
    refresh_sample(sample, by=by)
