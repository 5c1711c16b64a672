"""Tests against their project's limits."""

from collections.abc import Sequence
from dataclasses import replace

from accounts.models import Laboratory
from samples.models import Sample
from soilcalc.conformity import COMPACTION, FROM_OPTIMUM, Judgement, Requirement, concerns, decide
from soilcalc.method import Outcome
from soilcalc.sample import Summary, empty_summary
from soilcalc.standards import Standard
from tests_app.models import TestRecord
from tests_app.services.runs import findings

IN_PLACE = "INSITU"


def is_field_work(tests: Sequence[TestRecord]) -> bool:
    """True where a field density certificate would say all that there is to say."""
    return bool(tests) and all(test.definition.is_field_density for test in tests)


def of_sample(
    sample: Sample,
    tests: Sequence[TestRecord],
    summary: Summary,
    requirements: Sequence[Requirement],
    laboratory: Laboratory,
    *,
    in_field: bool | None = None,
) -> Judgement:
    """`tests` are those that `summary` was made from. Unless told, field work alone is judged as field work."""
    if in_field is None:
        in_field = is_field_work(tests)
    standard = Standard(sample.project.standard)
    return decide(requirements, summary, findings(tests), standard, laboratory.settings, in_field=in_field)


def of_test(
    test: TestRecord, requirements: Sequence[Requirement], laboratory: Laboratory, outcome: Outcome | None = None
) -> Judgement:
    """Against the limits on its own results; `outcome` stands for those of a sheet that is being typed."""
    finding = test.finding()
    if outcome:
        finding = replace(finding, results=outcome.results, reported=outcome.reported, run_name="")
    in_field = test.definition.is_field_density
    own = [requirement for requirement in requirements if in_field or concerns(requirement, finding)]
    return decide(own, empty_summary(), [finding], test.rules, laboratory.settings, in_field=in_field)


def in_place(
    sample: Sample, tests: Sequence[TestRecord], requirements: Sequence[Requirement], laboratory: Laboratory
) -> Judgement:
    """A place by its field tests alone, whatever else its sample has."""
    field_tests = [test for test in tests if test.definition.is_field_density]
    return of_sample(sample, field_tests, empty_summary(), requirements, laboratory, in_field=True)


def at_the_roadside(tests: Sequence[TestRecord]) -> list[TestRecord]:
    """The field tests that have left the bench with a result."""
    return [test for test in tests if test.definition.is_field_density and test.results and not test.is_editable]


def field_state(
    sample: Sample, tests: Sequence[TestRecord], laboratory: Laboratory, among: Sequence[Requirement] | None = None
) -> tuple[str, bool]:
    """The place's verdict, and whether it is a failure that nobody has closed."""
    made = at_the_roadside(tests)
    if not made:
        return "", False
    judgement = in_place(sample, made, sample.requirements(among), laboratory)
    failed = {line["test"] for line in judgement.failures}
    is_open = any(str(test.pk) in failed and not test.failure_closed for test in made)
    return judgement.verdict or "", is_open


def warnings(judgement: Judgement) -> list[str]:
    """What stands between these results and a pass."""
    lines = [
        f"{line['label']} is {line['result']} {line['unit']}".rstrip() + f", and should be {line['limit']}."
        for line in judgement.failures
    ]
    for line in judgement.unjudged:
        advice = " Compare it with a compaction test." if line["quantity"] in (COMPACTION, FROM_OPTIMUM) else ""
        lines.append(f"Not judged: {line['label']} has no result against its limit of {line['limit']}.{advice}")
    return lines
