"""Ordering, assigning and cancelling tests, and taking in another laboratory's results."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import F

from accounts import audit, records
from accounts.audit import audited
from accounts.models import STAFF, Laboratory, Role, User
from samples.models import Project, Sample
from soilcalc.curve import Curve, analyse
from soilcalc.method import Outcome, Run
from soilcalc.registry import all_methods, orderable_methods
from tests_app.models import Reference, Stage, Status, TestRecord
from tests_app.services import derive
from tests_app.services.locks import lock, require_status


def usual_due_date(laboratory: Laboratory) -> date:
    return laboratory.today() + timedelta(days=laboratory.turnaround_days)


def _check_assignee(assignee: User | None) -> None:
    if assignee and not assignee.has_role(Role.TECHNICIAN, Role.ENGINEER):
        raise ValidationError({"assignee": f"{assignee} does not enter readings."})


@audited()
def order_tests(
    samples: Sequence[Sample],
    methods: Sequence[str],
    *,
    by: User | None,
    assignee: User | None = None,
    due_on: date | None = None,
    again: bool = False,
) -> list[TestRecord]:
    """A test that a sample already has is passed over, unless it is wanted `again`."""
    records.require_role(by, *STAFF)
    _check_assignee(assignee)
    if unknown := set(methods) - {method.key for method in orderable_methods()}:
        raise ValidationError({"methods": f"No such test can be ordered: {', '.join(sorted(unknown))}."})
    laboratory, ordered = Laboratory.current(), []
    for sample in sorted(samples, key=lambda sample: sample.number):
        if records.lock(sample).is_cancelled:
            raise ValidationError(f"{sample} is cancelled, so no test can be ordered for it.")
        had = (
            set() if again else set(sample.tests.current().filter(other_laboratory="").values_list("method", flat=True))
        )
        due_on = due_on or usual_due_date(laboratory)
        wanted = (method for method in dict.fromkeys(methods) if method not in had)
        tests = [add_test(sample, method, by=by, assignee=assignee, due_on=due_on) for method in wanted]
        if tests:
            derive.refresh_sample(sample, by=by, laboratory=laboratory)
        ordered += tests
    return ordered


def reference_of(material_id: UUID) -> TestRecord | None:
    """The material's compaction test, while that is a current one of its project."""
    chosen = Reference.objects.filter(material=material_id, test__sample__project=F("material__project"))
    return TestRecord.objects.filter(pk__in=chosen.values("test")).exclude(stage=Stage.GONE).first()


def add_test(sample: Sample, method: str, *, by: User | None, reason: str = "", **details: Any) -> TestRecord:
    if sample.material_id and "compaction_test" not in details and all_methods()[method].is_field_density:
        details["compaction_test"] = reference_of(sample.material_id)
    test = TestRecord.objects.create(sample=sample, method=method, standard=sample.project.standard, **details)
    changes = [("Assigned to", None, test.assignee)] if test.assignee else []
    audit.record("ordered", test, by=by, changes=[*changes, ("Due", None, test.due_on)], reason=reason)
    return test


def still_at_bench(assignee: User | None) -> User | None:
    """Work for someone who has left would be in nobody's queue."""
    return assignee if assignee and assignee.has_role(Role.TECHNICIAN, Role.ENGINEER) else None


def order_again(test: TestRecord, sample: Sample, *, by: User, reason: str, **details: Any) -> TestRecord:
    """A clean sheet of the same kind."""
    return add_test(
        sample,
        test.method,
        by=by,
        reason=reason,
        assignee=still_at_bench(test.assignee),
        due_on=usual_due_date(Laboratory.current()),
        specimen=test.specimen,
        instructions=test.instructions,
        compaction_test=test.compaction_test,
        **details,
    )


@audited()
def assign(tests: Sequence[TestRecord], *, by: User, **details: Any) -> None:
    """Set `assignee`, `due_on` or both. The version stays, so that an open worksheet still saves."""
    records.require_role(by, *STAFF)
    _check_assignee(details.get("assignee"))
    labels = {"assignee": "Assigned to", "due_on": "Due"}
    for test in sorted(tests, key=lambda test: test.sample.number):
        require_status(lock(test), "assigned", Status.ORDERED, Status.DRAFT, Status.RETURNED)
        if changes := [
            (labels[name], getattr(test, name), new) for name, new in details.items() if getattr(test, name) != new
        ]:
            for name, new in details.items():
                setattr(test, name, new)
            test.save(update_fields=list(details))
            audit.record("assigned", test, by=by, changes=changes)


def add_imported(
    sample: Sample,
    method: str,
    outcome: Outcome,
    *,
    by: User | None,
    laboratory: Laboratory,
    source: str,
    **details: Any,
) -> TestRecord:
    """Results without readings. The caller holds the sample's lock, and refreshes it after its last result."""
    records.require_role(by, *STAFF)
    old = details.get("replaces")
    if old:
        details |= old.place_for_successor()
    test = TestRecord(
        sample=sample,
        method=method,
        standard=sample.project.standard,
        due_on=laboratory.today(),
        **outcome.as_json(),
        **details,
    )
    test.move_to(Status.IMPORTED)
    test.save(force_insert=True)
    if old:
        old.move_to(Status.REPLACED)
        old.comment = f"A later file, {source}, gives another result."
        old.save()
        audit.record("replaced by a later import", old, by=by, changes=[("Status", Status.IMPORTED, old.status)])
        derive.relink_field_tests(old, test, by=by)
    changes = [("Tested by", None, test.other_laboratory), *derive.result_changes(test, {})]
    audit.record("imported", test, by=by, changes=changes, reason=f"From {source}")
    return test


def on_standard_changed(*, project: Project, by: User | None, **signal: object) -> None:
    """Possible until something has been worked, or approved, to the present one."""
    tests = TestRecord.objects.filter(sample__project=project).exclude(stage=Stage.GONE)
    if tests.exclude(status__in=[Status.ORDERED, Status.IMPORTED]).exists():
        raise ValidationError({"standard": "Tests have been worked to the present standard. Start another project."})
    with_results = project.samples.filter(pk__in=tests.filter(status=Status.IMPORTED).values("sample"))
    samples = list(with_results.select_for_update(no_key=True).order_by("number"))
    tests.update(standard=project.standard)
    laboratory = Laboratory.current()
    for sample in samples:
        current = list(sample.tests.current())
        for test in current:
            if test.results.get("points"):
                _divide_again(test, laboratory, by)
        derive.refresh_sample(sample, by=by, laboratory=laboratory, tests=current)


def _divide_again(test: TestRecord, laboratory: Laboratory, by: User | None) -> None:
    """Each standard divides gravel, sand and fines at its own sizes."""
    run = Run(test.rules, laboratory.settings)
    outcome = test.definition.outcome(analyse(Curve.of(test.results["points"]), run), run)
    before = test.reported
    test.results = outcome.results
    test.reported = outcome.reported
    test.version += 1
    test.save()
    audit.record("recalculated", test, by=by, changes=derive.result_changes(test, before))
