"""What an engineer should know before sealing a draft. None of it is printed."""

from accounts.models import Laboratory
from reports.contents import kind_title
from reports.documents.draft import Draft, is_in_scope
from tests_app.services import derive, summaries, verdicts

_OF_A_TEST = ("unusual_value", "early_date", "choose_source", "oversize_not_entered")
_OF_A_SAMPLE = ("early_date", "overrule_lapsed", "other_specimen", "several_results", "oversize_not_entered")


def outside_scope(draft: Draft, laboratory: Laboratory) -> list[str]:
    """The tests that cost it the accreditation mark."""
    if not laboratory.accredited_methods:
        return []
    outside = [test for test in draft.tests if not is_in_scope(test, laboratory)]
    names = (kind_title(test) if test.other_laboratory else f"{test.title} to {test.standard}" for test in outside)
    return list(dict.fromkeys(names))


def before_issue(draft: Draft, laboratory: Laboratory) -> list[str]:
    tests: dict[object, list[str]] = {}
    for test in draft.tests:
        doubts = [warning["message"] for warning in test.warnings if warning["code"] in _OF_A_TEST]
        doubts.append(derive.outdated(test, laboratory))
        if draft.kind == draft.kind.FIELD_DENSITY:  # whose summaries have no checks of the sample
            doubts += [warning["message"] for warning in summaries.date_warnings(test, test.sample)]
        tests.setdefault(test.sample_id, []).extend(f"{test.run_title}: {doubt}" for doubt in doubts if doubt)
    cautions = []
    for row in draft.rows:
        doubts = verdicts.warnings(draft.judgements[row.sample]) + tests[row.sample.pk]
        doubts += [check["message"] for check in row.data["checks"] if check["code"] in _OF_A_SAMPLE]
        cautions += [f"{row.sample.number}: {doubt}" if len(draft.rows) > 1 else doubt for doubt in doubts]
    return list(dict.fromkeys(cautions))
