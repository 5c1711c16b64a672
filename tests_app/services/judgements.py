"""What an engineer decides without touching a reading: a choice on a curve, the run that stands, the class."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError

from accounts import audit, records
from accounts.audit import audited
from accounts.models import Laboratory, Role, User
from samples.models import Sample
from soilcalc.choices import open_choices
from soilcalc.errors import Refusal
from soilcalc.layout import Node, layout, path_label
from soilcalc.runs import PAIRED, rivals
from soilcalc.typed import tidy
from tests_app.models import ClassOverride, Status, TestRecord
from tests_app.services import derive, summaries
from tests_app.services.locks import lock, require_status
from tests_app.services.runs import findings


@audited()
def make_choices(
    test: TestRecord, choices: Mapping[str, Any], *, by: User, seen_version: int | None, reason: str
) -> None:
    """Set choices by the paths of their readings; a blank resets one. The engineer may still approve the test."""
    records.require_role(by, Role.ENGINEER)
    require_status(lock(test, seen_version), "given a choice", Status.SUBMITTED)
    reason = _printed_reason(reason)
    nodes, allowed = layout(test.definition.readings), open_choices(test.definition, test.readings)
    changes: list[audit.Change] = []
    for path, given in choices.items():
        if path not in allowed:
            raise ValidationError({path: "This test has no such choice."})
        old = test.choices.get(path, {}).get("value")
        new = _tidied(allowed[path], given, path)
        if new == old:
            continue
        changes.append((path_label(nodes, path), old, new))
        test.choices = {other: choice for other, choice in test.choices.items() if other != path}
        if new:
            test.choices[path] = {"value": new, "reason": reason, "by": by.name}
    if not changes:
        raise ValidationError("Nothing was changed.")
    before = test.reported
    sheet = derive.recalculate(test, Laboratory.current())
    for path, message in (sheet.errors | sheet.missing).items():
        raise ValidationError({path: message} if path in allowed else message)
    test.version += 1
    test.save()
    audit.record("choice made", test, by=by, changes=changes + derive.result_changes(test, before), reason=reason)
    derive.refresh_sample(test.sample, by=by)


def _tidied(node: Node, value: Any, path: str) -> str | bool | None:
    try:
        tidied: str | bool | None = tidy((node,), {node.name: value}).get(node.name)
    except Refusal as refusal:
        raise ValidationError({path: refusal.errors[0].message}) from None
    return tidied


@audited()
def choose_run(test: TestRecord, *, by: User, seen_version: int | None, reason: str) -> None:
    """Have this run stand for the sample in its indices and classes. The other runs are still printed and judged."""
    records.require_role(by, Role.ENGINEER)
    require_status(lock(test, seen_version), "chosen", Status.SUBMITTED, Status.APPROVED, Status.IMPORTED)
    reason = _printed_reason(reason)
    tests = list(test.sample.tests.current())
    found = findings(tests)
    chosen = next((finding for finding in found if finding.id == str(test.pk)), None)
    if chosen is None or not rivals(found, chosen):
        raise ValidationError(f"{test} is the only run that gives its result.")
    beaten = {finding.id for finding in rivals(found, chosen)}
    main = chosen.method.gives[0]
    for other in tests:
        is_alike = other.definition.gives[:1] == (main,)
        is_other_specimen = other.finding().specimen != chosen.specimen
        is_paired = main in PAIRED and any(key in PAIRED for key in other.definition.gives)
        if str(other.pk) in beaten or is_alike or (is_paired and is_other_specimen):
            TestRecord.objects.filter(pk=other.pk).update(is_chosen=False)
    test.is_chosen = True
    test.save(update_fields=["is_chosen"])
    changes = [("Stands for the sample", None, chosen.title)]
    audit.record("run chosen", test.sample, by=by, changes=changes, reason=reason)
    derive.refresh_sample(test.sample, by=by)


@audited()
def overrule_class(sample: Sample, *, by: User, system: str, reason: str, symbol: str = "", name: str = "") -> None:
    """It holds until the results behind the class change. A blank symbol restores the calculated class."""
    records.require_role(by, Role.ENGINEER)
    existing = records.lock(sample).overrides.filter(system=system).first()
    calculated = summaries.summary_of(sample, list(sample.tests.current()), Laboratory.current(), ())
    values = {
        "sample": sample,
        "system": system,
        "symbol": symbol,
        "name": name,
        "reason": _printed_reason(reason),
        "engineer": by.name,
        "basis": summaries.basis_of(calculated, system) if system in calculated["classes"] else {},
    }
    records.create_or_change(ClassOverride, existing, values, by=by, seen_version=None)
    derive.refresh_sample(sample, by=by)


def _printed_reason(reason: str) -> str:
    records.require_printable({"reason": reason})
    return records.require_reason(reason)
