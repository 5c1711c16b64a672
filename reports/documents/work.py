"""The approved work that a document reports, and its verdicts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from uuid import UUID

from django.core.exceptions import ValidationError

from accounts.models import Laboratory
from reports import every_result
from reports.contents import FIRST_LAYOUT, Contents
from reports.documents.left_off import judged_without
from reports.models import Certificate
from reports.overview import Row
from samples.models import Project, Sample
from soilcalc.classification.systems import SYSTEMS
from soilcalc.conformity import COMPACTION, Judgement, Requirement, Verdict, overall
from soilcalc.cross_checks import Description
from soilcalc.sample import Summary, summarise
from soilcalc.standards import Standard
from tests_app.models import Lot, Status, TestRecord
from tests_app.services import lots, verdicts
from tests_app.services.lots import JudgedLot
from tests_app.services.oversize import References
from tests_app.services.runs import findings
from tests_app.services.sources import unsettled
from tests_app.services.summaries import class_system, summary_of

Kind = Certificate.Kind
FIELD_RESULTS = ("bulk_density_g_cm3", "water_content_pct", "dry_density_g_cm3", "compaction_pct")
# The derived results that a project report of the first layout printed.
_FIRST_LISTED = ("gravel_pct", "sand_pct", "fines_pct", "clay_pct", "plasticity_index")


@dataclass
class Work:
    kind: Certificate.Kind
    project: Project
    laboratory: Laboratory
    requirements: list[Requirement]
    rows: list[Row] = field(default_factory=list)
    by_sample: dict[UUID, list[TestRecord]] = field(default_factory=dict)
    judgements: dict[UUID, Judgement] = field(default_factory=dict)
    contents: Contents = FIRST_LAYOUT
    left_off: dict[UUID, list[TestRecord]] = field(default_factory=dict)  # by sample; approved, and not reported
    lots: list[JudgedLot] = field(default_factory=list)  # of a field density certificate

    @property
    def standard(self) -> Standard:
        return Standard(self.project.standard)

    @property
    def systems(self) -> Sequence[str]:
        """Those whose classes it prints."""
        if self.contents.systems:
            return self.contents.systems
        return [str(system) for system in (SYSTEMS if self.kind == Kind.SAMPLE else [class_system(self.standard)])]

    @property
    def tests(self) -> list[TestRecord]:
        return [test for row in self.rows for test in self.by_sample[row.sample.pk]]

    @property
    def verdict(self) -> Verdict | None:
        return overall([*(one.verdict for one in self.judgements.values()), *(one.verdict for one in self.lots)])

    @property
    def applying(self) -> list[Requirement]:
        applying = {one for judgement in self.judgements.values() for one in judgement.applying}
        return [requirement for requirement in self.requirements if requirement in applying]

    @cached_property
    def listed(self) -> set[str]:
        """The results that a project report prints."""
        tabled = every_result.tabled() if self.contents.layout > 1 else _FIRST_LISTED
        return {*tabled, *(requirement.quantity for requirement in self.applying)}

    @cached_property
    def is_charted_by_chainage(self) -> bool:
        charted = [test for test in self.tests if test.reported.get(COMPACTION)]
        return all(test.sample.borehole.chainage_m is not None for test in charted)

    @cached_property
    def _references(self) -> References:
        return References()

    @cached_property
    def obstacles(self) -> dict[TestRecord, str]:
        """Why a test, though approved, cannot be certified as it stands."""
        flagged = {test: f"is flagged for review: {test.review_flag}" for test in self.tests if test.review_flag}
        return unsettled(self.tests) | flagged

    def add(self, sample: Sample, tests: list[TestRecord]) -> None:
        off = self.left_off.get(sample.pk, [])
        every = [*tests, *off]
        # Judged first, since naming the runs of fewer tests undoes the names that tell all of them apart.
        whole = self._judged(sample, every, self._summary(sample, every)) if off else None
        summary = self._summary(sample, tests)
        self.rows.append(Row(sample, summary, self.contents.systems[0] if self.contents.systems else ""))
        self.by_sample[sample.pk] = tests
        judgement = self._judged(sample, tests, summary)
        if whole:
            judgement = judged_without(judgement, whole, {str(test.pk) for test in off})
        self.judgements[sample.pk] = judgement

    def _summary(self, sample: Sample, tests: list[TestRecord]) -> Summary:
        if self.kind == Kind.FIELD_DENSITY:
            return self._field_summary(tests)
        return summary_of(sample, tests, self.laboratory, sample.overrides.all(), self._references)

    def _judged(self, sample: Sample, tests: list[TestRecord], summary: Summary) -> Judgement:
        in_field = verdicts.is_field_work([*tests, *self.left_off.get(sample.pk, [])])
        if self.kind == Kind.SAMPLE:  # a core may yet be tested further, where a test in place cannot
            in_field = in_field and sample.sample_type == verdicts.IN_PLACE
        requirements = sample.requirements(self.requirements)
        return verdicts.of_sample(sample, tests, summary, requirements, self.laboratory, in_field=in_field)

    def judge_lot(self, lot: Lot, members: Sequence[UUID]) -> None:
        reported = [pk for pk in members if pk in self.by_sample]
        if not reported:
            return
        values = [value for pk in reported for value in lots.deciding_values(self.by_sample[pk])]
        judged = lots.judge(lot, {pk: self.judgements[pk] for pk in reported}, values)
        self.lots.append(judged)
        self.judgements |= judged.places

    def _field_summary(self, tests: list[TestRecord]) -> Summary:
        """With no class, nor anything else that a field density certificate does not state."""
        summary = summarise(findings(tests), self.standard, self.laboratory.settings, Description())
        summary["results"] = {key: value for key, value in summary["results"].items() if key in FIELD_RESULTS}
        summary["reported"] = {key: text for key, text in summary["reported"].items() if key in FIELD_RESULTS}
        return summary

    def require_sound(self) -> "Work":
        if self.project.client is None:
            raise ValidationError("This project has no client yet. Choose one in its details.")
        if not self.rows and self.kind == Kind.FIELD_DENSITY:
            raise ValidationError("None of these samples has an approved field density test.")
        if not self.rows and (self.contents.boreholes or self.left_off):
            raise ValidationError("These choices leave no approved test to report.", "left_off")
        if not self.rows:
            raise ValidationError("No test has been approved yet, so there is nothing to certify.")
        for test, obstacle in self.obstacles.items():
            raise ValidationError(f"{test} {obstacle}")
        for lot, members in lots.members([judged.lot for judged in self.lots]).items():
            # Or a lot could be made to pass by approving only its best tests.
            for test in lots.field_tests().filter(sample__in=members).exclude(status=Status.APPROVED)[:1]:
                raise ValidationError(f"{lot} is certified whole, and {test} is not yet approved.")
        return self


def gather(
    kind: str,
    project: Project,
    samples: Sequence[Sample],
    laboratory: Laboratory,
    *,
    tests: Iterable[TestRecord] | None = None,
    requirements: list[Requirement] | None = None,
    contents: Contents = FIRST_LAYOUT,
) -> Work:
    """Those of the samples that have approved tests, each summarised from these alone.

    A field density certificate takes in the whole of any lot that it touches.
    `tests` and `requirements` stand in for today's.
    """
    work = Work(Kind(kind), project, laboratory, project.all_requirements() if requirements is None else requirements)
    work.contents = contents
    ids = [sample.pk for sample in samples]
    members = lots.members(lots.holding(ids)) if kind == Kind.FIELD_DENSITY else {}
    ids += [pk for others in members.values() for pk in others]
    if tests is None:
        tests = TestRecord.objects.filter(sample__in=ids, status=Status.APPROVED).current()
    by_sample: dict[UUID, list[TestRecord]] = {}
    for test in tests:
        if kind != Kind.FIELD_DENSITY or test.definition.is_field_density:
            (by_sample if contents.takes(test) else work.left_off).setdefault(test.sample_id, []).append(test)
    found = Sample.objects.filter(pk__in=ids, project=project).select_related("borehole", "material")
    if contents.boreholes:
        found = found.filter(borehole__in=[UUID(pk) for pk in contents.boreholes])
    for sample in found.prefetch_related("overrides").order_by("number"):
        sample.project = project
        for test in (*by_sample.get(sample.pk, []), *work.left_off.get(sample.pk, [])):
            test.sample = sample
        if sample.pk in by_sample:
            work.add(sample, by_sample[sample.pk])
    for lot, of_lot in members.items():
        work.judge_lot(lot, of_lot)
    return work
