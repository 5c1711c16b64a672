"""What an export holds."""

from dataclasses import dataclass

from accounts.jobs import Progress
from accounts.models import Laboratory
from samples.models import Project, Sample
from soilcalc.sample import Summary, empty_summary
from tests_app.models import Status, TestRecord
from tests_app.services import derive
from tests_app.services.oversize import References
from tests_app.services.sources import unsettled


@dataclass
class Selected:
    sample: Sample
    tests: list[TestRecord]
    summary: Summary  # of those tests alone
    runs: dict[object, int]  # each of the laboratory's own tests: which run of its method it is


def select(project: Project, laboratory: Laboratory, *, everything: bool, progress: Progress) -> list[Selected]:
    """Every sample, with its approved tests or with all its current ones."""
    by_sample: dict[object, list[TestRecord]] = {}
    all_tests = list(TestRecord.objects.filter(sample__project=project).current())
    doubtful = unsettled([test for test in all_tests if test.status == Status.APPROVED])
    for test in all_tests:
        if test in doubtful and not test.review_flag:
            test.review_flag = f"It {doubtful[test]}"  # for this export alone
        by_sample.setdefault(test.sample_id, []).append(test)
    samples = project.samples.select_related("borehole").prefetch_related("overrides").order_by("number")
    count, selected = samples.count(), []
    references = References()
    for done, sample in enumerate(samples.iterator(chunk_size=500)):
        current = by_sample.get(sample.pk, [])
        own = [test for test in current if not test.other_laboratory]
        runs: dict[object, int] = {
            test.pk: sum(one.method == test.method for one in own[: i + 1]) for i, test in enumerate(own)
        }
        tests = [test for test in current if everything or (test.status == Status.APPROVED and not test.review_flag)]
        for test in tests:
            test.sample = sample
        summary = empty_summary()
        if tests:
            summary = derive.summary_of(sample, tests, laboratory, sample.overrides.all(), references)
        selected.append(Selected(sample, tests, summary, runs))
        progress(0.8 * done / count)
    return selected


def status_of(test: TestRecord) -> str:
    return "Flagged for review" if test.review_flag else Status(test.status).label
