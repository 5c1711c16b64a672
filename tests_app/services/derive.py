"""Keeping everything that is derived from readings in step with them."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.db.models import QuerySet

from accounts import audit, jobs, records
from accounts.audit import audited
from accounts.models import Laboratory, User
from accounts.templatetags.pages import day
from samples.models import Project, Sample
from soilcalc import supply
from soilcalc.conformity import COMPACTION
from soilcalc.errors import Json
from soilcalc.registry import all_methods
from soilcalc.sheet import Sheet, evaluate
from tests_app import tins
from tests_app.models import Reference, SampleSummary, Stage, Status, TestRecord
from tests_app.services import oversize
from tests_app.services.runs import findings as findings
from tests_app.services.sources import Offers, offers_for, open_questions
from tests_app.services.summaries import class_system as class_system
from tests_app.services.summaries import date_warnings, store_summary
from tests_app.services.summaries import refresh_progress as refresh_progress
from tests_app.services.summaries import summary_of as summary_of

LONGEST_CHAIN = 4  # specific gravity, then water content, then density, then relative density
REFRESHED_AT_ONCE = 200


def work_out(test: TestRecord, typed: Json, offers: Offers, laboratory: Laboratory) -> Sheet:
    values = {name: offer["value"] for name, offer in offers.items()}
    return evaluate(
        test.definition, test.with_choices(typed), test.rules, laboratory.settings, values, test.working_units
    )


def overdue_warnings(equipment_used: Iterable[Json], on: date) -> list[Json]:
    warnings = []
    for item in equipment_used:
        due_on = date.fromisoformat(item["due_on"]) if item["due_on"] else date.max
        if due_on < on:
            message = f"{item['name']} was due for calibration on {day(due_on)}."
            warnings.append({"code": "equipment_overdue", "message": message})
    return warnings


def record_warnings(
    test: TestRecord, typed: Json, offers: Offers, laboratory: Laboratory, siblings: Sequence[TestRecord] | None = None
) -> list[Json]:
    """The doubts that do not come from the readings themselves."""
    return [
        *overdue_warnings(test.equipment_used, test.tested_on or laboratory.today()),
        *date_warnings(test, test.sample),
        *_doubts_from_others(test, typed, offers, siblings),
        *tins.warnings(test, typed),
    ]


def _doubts_from_others(
    test: TestRecord, typed: Json, offers: Offers, siblings: Sequence[TestRecord] | None
) -> list[Json]:
    return open_questions(test, typed, offers, siblings) + oversize.warnings(test, typed, offers, siblings)


def recalculate(test: TestRecord, laboratory: Laboratory, siblings: Sequence[TestRecord] | None = None) -> Sheet:
    """Bring an unapproved test's results up to date, without saving it."""
    test.offers = offers_for(test, test.readings, siblings)
    sheet = work_out(test, test.readings, test.offers, laboratory)
    outcome = sheet.outcome if sheet.complete else None
    test.results = outcome.results if outcome else {}
    test.reported = outcome.reported if outcome else {}
    test.warnings = list(outcome.warnings) if outcome else []
    test.warnings += record_warnings(test, test.readings, test.offers, laboratory, siblings)
    test.supplied = {name: test.offers[name] for name in sheet.supplied}
    test.calculation_version = test.definition.version
    test.in_oven = test.is_editable and bool(tins_in_oven(test))
    return sheet


def tins_in_oven(test: TestRecord) -> list[tuple[str, Json]]:
    """The path and readings of each row that has a wet mass and awaits its dry one."""
    return tins.in_oven(test)


def result_changes(test: TestRecord, before: Json) -> list[audit.Change]:
    changes: list[audit.Change] = []
    for output in test.definition.outputs:
        old, new = before.get(output.key), test.reported.get(output.key)
        if old != new:
            changes.append((f"Result: {output.label}", old, new))
    return changes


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
    _follow_chain(tests, laboratory, by, everything)
    store_summary(sample, tests, laboratory)
    references = [test.pk for test in tests if test.is_reference]
    if references:
        refresh_field_tests(references, sample, by=by, laboratory=laboratory)


def refresh_field_tests(compactions: Sequence[Any], sample: Sample, *, by: User | None, laboratory: Laboratory) -> None:
    """Those of other samples."""
    for other in _lock_samples_comparing_with(compactions).exclude(pk=sample.pk):
        tests = list(other.tests.current())
        if _follow_chain(tests, laboratory, by, everything=False):
            store_summary(other, tests, laboratory)


def _lock_samples_comparing_with(compactions: Sequence[Any]) -> QuerySet[Sample]:
    users = TestRecord.objects.current().filter(compaction_test__in=compactions)
    return Sample.objects.filter(pk__in=users.values("sample")).select_for_update(no_key=True).order_by("number")


def relink_field_tests(old: TestRecord, new: TestRecord, *, by: User | None) -> None:
    """Have them follow a compaction test's replacement. The caller then refreshes its sample."""
    list(_lock_samples_comparing_with([old.pk]))
    for test in old.field_tests.current().select_related("sample"):
        relink(test, new, by=by, was=f"{old} (replaced)", reason=old.comment)
    for reference in Reference.objects.filter(test=old):
        records.change(reference, {"test": new}, by=by, seen_version=None, reason=old.comment)


def relink(test: TestRecord, new: TestRecord | None, *, by: User | None, was: object, reason: str) -> None:
    """Its sample is locked, and is to be refreshed: an approved test is then flagged, and any other recalculated."""
    test.compaction_test = new
    test.version += 1
    test.saved_from = ""  # so that an open worksheet cannot put the old link back unseen
    if test.status == Status.SUBMITTED:
        test.review_flag = "Its compaction test has been replaced since it was submitted."
    test.save(update_fields=["compaction_test", "version", "saved_from", "review_flag"])
    audit.record("relinked", test, by=by, changes=[("Compaction test", was, new)], reason=reason)


def _follow_chain(tests: Sequence[TestRecord], laboratory: Laboratory, by: User | None, everything: bool) -> bool:
    """True when any test had to change."""
    rounds_with_changes = 0
    for _ in range(LONGEST_CHAIN):
        changed = False
        for test in tests:
            changed |= _follow_sources(test, tests, laboratory, by, everything)
        if not changed:
            break
        rounds_with_changes += 1
        everything = False
    return rounds_with_changes > 0


def _follow_sources(
    test: TestRecord, tests: Sequence[TestRecord], laboratory: Laboratory, by: User | None, everything: bool
) -> bool:
    """True when the test had to change."""
    if test.other_laboratory or not test.readings:
        return False
    offers = offers_for(test, test.readings, tests)
    if test.status == Status.APPROVED:
        flag = _source_change(test, offers, laboratory) if offers != test.offers else ""
        return _set_flag(test, flag, by)
    asked = [warning for warning in test.warnings if warning["code"] in ("choose_source", oversize.CODE)]
    if offers == test.offers and not everything and asked == _doubts_from_others(test, test.readings, offers, tests):
        return False
    before = test.reported
    recalculate(test, laboratory, tests)
    if test.reported != before:
        audit.record("recalculated", test, by=by, changes=result_changes(test, before))
        if test.status == Status.SUBMITTED:
            test.version += 1  # the reviewer must see the new results
    test.save()
    return True


def _set_flag(test: TestRecord, flag: str, by: User | None) -> bool:
    if flag == test.review_flag:
        return False
    if bool(flag) != bool(test.review_flag):
        audit.record("flagged for review" if flag else "flag cleared", test, by=by, reason=flag)
    test.review_flag = flag
    test.save(update_fields=["review_flag"])
    return True


def _source_change(test: TestRecord, offers: Offers, laboratory: Laboratory) -> str:
    """Why an approved test no longer follows from its sources; empty if it does."""
    cells = {node.name: node for node in supply.sourced_cells(test.definition)}
    offers = dict(offers)
    for name, used in test.supplied.items():
        label, offer = cells[name].label, offers.get(name)
        if offer is None:
            return f"{label} {used['text']} came from a test that no longer has a result."
        is_same = offer["text"] == used["text"] if cells[name].hints.as_printed else offer["value"] == used["value"]
        if offer["test"] != used["test"] or not is_same:
            return f"{label} has changed at its source, from {used['text']} to {offer['text']}."
        offers[name] = used
    then = work_out(test, test.readings, test.offers, laboratory).outcome
    now = work_out(test, test.readings, offers, laboratory).outcome
    if then is None:
        return ""
    if now is None or any(text and now.reported.get(key) != text for key, text in then.reported.items()):
        new = ", ".join(cells[name].label.lower() for name in offers if name not in test.offers)
        return f"Another test now gives {new}, which would change these results."
    return ""


def outdated(test: TestRecord, laboratory: Laboratory) -> str:
    """How today's calculation would differ, for a test that was approved under an earlier one."""
    if test.other_laboratory or not test.results or test.calculation_version >= test.definition.version:
        return ""
    printed_sources = {node.name for node in supply.sourced_cells(test.definition) if node.hints.as_printed}
    offers = {
        name: offer | {"value": offer["text"]} if name in printed_sources and "unit" not in offer else offer
        for name, offer in test.supplied.items()
    }
    sheet = work_out(test, test.readings, offers, laboratory)
    notes = list(sheet.errors.values())
    if sheet.outcome:
        notes += [one["message"] for one in sheet.outcome.warnings if one["code"] == "unusual_value"]
        for output in test.definition.outputs:
            old, new = test.reported.get(output.key), sheet.outcome.reported.get(output.key)
            if old and old != new:
                notes.append(f"{output.label} would be {new or 'undetermined'}, not {old}.")
    notes = [note for note in notes if note not in [warning["message"] for warning in test.warnings]]
    return (
        " ".join(["It was approved under an earlier calculation. Reopen it to use today's.", *notes]) if notes else ""
    )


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
    refresh_sample(sample, by=by, everything=True)  # a worksheet's warnings follow the sample's dates


def on_units_changed(*, project: Project, by: User | None, **signal: object) -> None:
    """A degree of compaction is worked from printed figures, so one that is not yet approved is worked again."""
    methods = [key for key, method in all_methods().items() if COMPACTION in method.gives]
    unapproved = TestRecord.objects.filter(method__in=methods, stage__in=[Stage.BENCH, Stage.REVIEW])
    samples = project.samples.filter(pk__in=unapproved.values("sample"))
    for sample in samples.select_for_update(no_key=True).order_by("number"):
        refresh_sample(sample, by=by, everything=True)
