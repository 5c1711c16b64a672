"""A test as the reviewer reads it, from what is stored, with the steps open to this user."""

from collections.abc import Iterator

from accounts.access import Request
from accounts.models import Role
from accounts.templatetags.pages import day
from soilcalc.choices import open_choices
from soilcalc.display import points_table, printed_tables, reading_tables, result_rows
from soilcalc.errors import Json
from soilcalc.sheet import stored_cells
from tests_app.models import Stage, Status, TestRecord
from tests_app.services import failures


def card(test: TestRecord, request: Request, stands: bool | None = None) -> Json:
    """`stands` says whether it stands for the sample, where there are several runs."""
    method = test.definition
    readings = test.with_choices(test.readings)
    shown = test.shown
    facts, tables = reading_tables(method, readings, stored_cells(method, readings, shown), test.units)
    borrowed = {}
    for value in test.shown_borrowed_values():
        source = f"from: {value['source']}" if "source" in value else "assumed"
        borrowed[value["label"]] = f"{value['text']} {value['unit']} ({source})"
    facts = [fact for fact in facts if fact[0] not in borrowed] + list(borrowed.items())
    if test.deviations:
        facts.append(("Deviations", test.deviations))
    if not tables and test.reported.get("points"):
        tables = [points_table(test.reported)]
    tables += printed_tables(method, test.results, test.rules, test.units.converter(method))
    doubts = [test.review_flag, test.status == Status.RETURNED and f"Returned: {test.comment}"]
    return {
        "test": test,
        "url": test.get_absolute_url(),
        "facts": facts,
        "tables": tables,
        "rows": result_rows(method.outputs, shown),
        "doubts": [*filter(None, doubts), *(warning["message"] for warning in test.warnings)],
        "story": " ".join(_story(test)),
        "choices": test.choice_notes(),
        "stands": stands,
        **_steps(test, request, stands),
    }


def _story(test: TestRecord) -> Iterator[str]:
    if test.other_laboratory:
        theirs = f"Result of another laboratory ({test.other_laboratory}), imported without readings."
        yield f"{test.origin}." if test.is_earlier_result else theirs
    elif test.entered_by:
        yield f"Tested {day(test.tested_on) or 'on a date not recorded'} by {', '.join(test.testers)}."
    if test.is_editable:
        yield f"Due {day(test.due_on)}, assigned to {test.assignee}." if test.assignee else f"Due {day(test.due_on)}."
    if test.approved_at:
        own = ", who also entered the readings, as the laboratory allows" if test.self_approved else ""
        yield f"Approved {day(test.approved_at)} by {test.approved_by}{own}."
    if test.failure_closed:
        yield f"Failure closed by {test.failure_closed}"
    if test.equipment_used:
        yield f"Equipment: {', '.join(item['name'] for item in test.equipment_used)}."


def _steps(test: TestRecord, request: Request, stands: bool | None) -> Json:
    user, status = request.user, test.status
    is_engineer, at_bench = user.has_role(Role.ENGINEER), user.has_role(Role.ENGINEER, Role.TECHNICIAN)
    to_approve = is_engineer and status in (Status.SUBMITTED, Status.IMPORTED)
    is_own = test.was_entered_by(user) and not request.laboratory.allow_self_approval
    ours = not test.other_laboratory
    has_choices = status == Status.SUBMITTED and open_choices(test.definition, test.readings)
    may_move = is_engineer if test.stage == Stage.DONE else at_bench and test.stage != Stage.GONE
    steps = (
        ("choices", "Adjust the curve", is_engineer and has_choices),
        ("choose", "Use for the sample", is_engineer and stands is False and not test.is_editable),
        ("reroll", "Re-rolled: test again", at_bench and _may_be_rerolled(test, request)),
        ("move", "Move", may_move and status != Status.ORDERED and (test.readings or test.results)),
        ("return", "Return", is_engineer and status == Status.SUBMITTED),
        ("recall", "Take back", at_bench and not is_engineer and status == Status.SUBMITTED),
        ("reopen", "Reopen", is_engineer and ours and status == Status.APPROVED),
        ("retest", "Retest", is_engineer and ours and status in (Status.SUBMITTED, Status.APPROVED, Status.RETURNED)),
        ("cancel", "Cancel", test.is_editable and (is_engineer or not test.needs_engineer_to_cancel)),
        ("cancel", "Cancel", is_engineer and not ours and test.stage == Stage.DONE),
    )
    return {
        "can_enter": at_bench and test.is_editable,
        "can_approve": to_approve and not is_own,
        "is_own": to_approve and is_own,
        "can_recalculate": is_engineer and bool(test.review_flag) and status == Status.APPROVED,
        "steps": [(step, label) for step, label, allowed in steps if allowed],
    }


def _may_be_rerolled(test: TestRecord, request: Request) -> bool:
    if not test.definition.is_field_density or not failures.has_failed(test, request.laboratory):
        return False
    return not test.sample.tests.current().filter(rerollings__gt=test.rerollings).exists()
