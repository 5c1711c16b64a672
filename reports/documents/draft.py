"""A certificate before it has a number, and the parts that all kinds share."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.core.exceptions import ValidationError

from accounts.models import Laboratory
from accounts.templatetags.pages import day
from reports.documents import blocks
from reports.models import Certificate, sha256
from reports.overview import Row
from samples.models import Project, Sample
from soilcalc.conformity import DECISION_RULE
from soilcalc.errors import Json
from tests_app.models import Status, TestRecord
from tests_app.services import derive
from tests_app.services.review import require_approved_sources

VERDICTS = {True: "Pass", False: "Fail", None: "Not tested"}


@dataclass
class Draft:
    kind: Certificate.Kind
    project: Project
    subject: str
    rows: list[Row]
    tests: list[TestRecord]
    blocks: list[Json]
    headline: list[tuple[str, str]]

    @property
    def samples(self) -> list[Sample]:
        return [row.sample for row in self.rows]

    @cached_property
    def statements(self) -> dict[str, str]:
        return blocks.statements(self.blocks)

    @property
    def digest(self) -> str:
        return sha256(json.dumps([self.statements, sorted(str(test.pk) for test in self.tests)], sort_keys=True))

    def is_accredited(self, laboratory: Laboratory) -> bool:
        scope = set(laboratory.accredited_methods)
        return all(not test.other_laboratory and f"{test.method}:{test.standard}" in scope for test in self.tests)

    def as_data(self) -> list[Json]:
        tests: dict[object, list[Json]] = {}
        for test in self.tests:
            names = (
                "method",
                "standard",
                "results",
                "reported",
                "deviations",
                "other_laboratory",
                "calculation_version",
            )
            details = {"id": str(test.pk), "tested_on": test.tested_on and test.tested_on.isoformat()}
            tests.setdefault(test.sample_id, []).append(details | {name: getattr(test, name) for name in names})
        return [
            {
                "number": row.sample.number,
                "borehole": row.sample.borehole.name,
                "client_reference": row.sample.client_reference,
                "depth_m": row.sample.depth,
                "tests": tests[row.sample.pk],
                **{key: row.data[key] for key in ("results", "reported", "classes")},
            }
            for row in self.rows
        ]


def approved_work(
    project: Project, samples: Sequence[Sample], laboratory: Laboratory
) -> tuple[list[Row], list[TestRecord]]:
    """The samples that have approved tests, each summarised from those alone; and the tests."""
    if project.client is None:
        raise ValidationError("This project has no client yet. Choose one in its details.")
    found = Sample.objects.filter(pk__in=[sample.pk for sample in samples], project=project)
    by_id = {
        sample.pk: sample
        for sample in found.select_related("borehole").prefetch_related("overrides").order_by("number")
    }
    by_sample: dict[object, list[TestRecord]] = {}
    tests = list(TestRecord.objects.filter(sample__in=list(by_id), status=Status.APPROVED).current())
    for test in tests:
        test.sample = by_id[test.sample_id]
        test.sample.project = project
        by_sample.setdefault(test.sample_id, []).append(test)
        if test.review_flag:
            raise ValidationError(f"{test} is flagged for review: {test.review_flag}")
    if not tests:
        raise ValidationError("No test has been approved yet, so there is nothing to certify.")
    require_approved_sources(tests)
    rows = [
        Row(sample, derive.summary_of(sample, by_sample[pk], laboratory, sample.overrides.all()))
        for pk, sample in by_id.items()
        if pk in by_sample
    ]
    return rows, tests


def span(days: Iterable[date | None]) -> str:
    known = sorted(set(filter(None, days)))
    return " to ".join(dict.fromkeys(map(day, known[:1] + known[-1:])))


def client_facts(project: Project) -> blocks.Pairs:
    assert project.client
    return [
        ("Client", project.client.name),
        ("Address", ", ".join(project.client.address.splitlines())),
        ("Project", f"{project.name} ({project.code})"),
        ("Site", project.site),
    ]


def date_facts(rows: Sequence[Row], tests: Sequence[TestRecord]) -> blocks.Pairs:
    return [
        ("Sampled", span(row.sample.sampled_on for row in rows)),
        ("Received", span(row.sample.received_on for row in rows) or "Not recorded"),
        ("Tested", span(test.tested_on for test in tests) or "Not recorded"),
    ]


def method_line(test: TestRecord) -> str:
    if test.other_laboratory:
        return f"Tested by another laboratory ({test.other_laboratory}); {test.reference}"
    return ", ".join([test.reference, *variants(test)])


def variants(test: TestRecord) -> list[str]:
    """The choices within a method that a reader of its results should know."""
    technique = [test.readings["technique"].replace("_", " ")] if "technique" in test.readings else []
    return technique + [name.replace("_", "-") for name in ("washed", "split", "one_point") if test.readings.get(name)]


def methods_table(tests: Sequence[TestRecord]) -> Json:
    rows = dict.fromkeys((test.title, method_line(test)) for test in tests)
    return blocks.table("Methods", ["Test", "Calculated to"], list(rows), "ww")


def deviation_notes(tests: Sequence[TestRecord], *, many_samples: bool) -> list[str]:
    def name(test: TestRecord) -> str:
        return str(test) if many_samples else test.title

    deviations = [f"Deviation, {name(test)}: {test.deviations}" for test in tests if test.deviations]
    lines = deviations or ["No deviation from the methods was recorded."]
    for test in tests:
        if assumed := [value for value in test.borrowed_values() if "source" not in value]:
            values = (f"{value['label'].lower()} {value['text']} {value['unit']}".strip() for value in assumed)
            lines.append(f"Assumed, {name(test)}: {', '.join(values)}.")
    if own := [name(test) for test in tests if test.self_approved]:
        lines.append(f"Approved by a person who entered the readings, as this laboratory allows: {', '.join(own)}.")
    return lines


def specification_note(project: Project, *, is_partial: bool = False) -> list[Json]:
    note = f"Specification: {project.specification or 'as set for this project'}. {DECISION_RULE}"
    return blocks.notes("", [note + " Limits with no result here have not been judged." * is_partial])
