"""A certificate before it has a number, and the parts that all kinds share."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from accounts.models import Laboratory
from accounts.templatetags.pages import day
from reports.contents import FIRST_LAYOUT, Contents
from reports.documents import blocks
from reports.documents.blocks import Block
from reports.documents.facts import Facts, facts_of, order_numbers, samplers
from reports.documents.work import Work, gather
from reports.models import Certificate, sha256
from reports.overview import Row
from samples.models import Project, Sample
from soilcalc.conformity import DECISION_RULE, NOT_JUDGED, Judgement, Requirement, Verdict
from soilcalc.display import printed
from soilcalc.editions import cite
from soilcalc.errors import Json
from soilcalc.registry import all_methods
from soilcalc.working_notes import without_working_notes
from tests_app.models import TestRecord
from tests_app.models.record import REFERENCE_DENSITY

VERDICTS = {True: "Pass", False: "Fail", None: NOT_JUDGED}
AGAINST = "Against the specification"
MOST_LISTED = 12
_ATTACHED = ("method", "standard", "results", "deviations", "other_laboratory", "calculation_version")


@dataclass
class Draft:
    kind: Certificate.Kind
    project: Project
    subject: str
    rows: list[Row]
    tests: list[TestRecord]
    blocks: list[Block]
    headline: list[tuple[str, str]]
    facts: Facts = field(default_factory=dict)
    verdict: Verdict | None = None
    judgements: dict[Sample, Judgement] = field(default_factory=dict)
    composed_after: int | None = None  # the last audit row before its records were read
    work: Work | None = None
    attached: Json = field(default_factory=dict)  # what more its results.json holds

    @classmethod
    def of(cls, work: Work, subject: str, content: list[Block], headline: list[tuple[str, str]]) -> "Draft":
        judgements = {row.sample: work.judgements[row.sample.pk] for row in work.rows}
        facts = facts_of(work)
        draft = cls(
            work.kind, work.project, subject, work.rows, work.tests, content, headline, facts, work.verdict, judgements
        )
        draft.work = work
        return draft

    @property
    def contents(self) -> Contents:
        return self.work.contents if self.work else FIRST_LAYOUT

    @property
    def samples(self) -> list[Sample]:
        return [row.sample for row in self.rows]

    @cached_property
    def statements(self) -> dict[str, str]:
        return blocks.statements(self.blocks)

    @property
    def digest(self) -> str:
        return digest_of(self.facts)

    def is_accredited(self, laboratory: Laboratory) -> bool:
        return all(is_in_scope(test, laboratory) for test in self.tests)

    def as_data(self) -> list[Json]:
        tests: dict[object, list[Json]] = {}
        for test in self.tests:
            tests.setdefault(test.sample_id, []).append(_test_data(test, self.contents))
        systems = self.contents.systems
        samples = []
        for row in self.rows:
            judgement = self.judgements.get(row.sample)
            samples.append(
                {
                    "number": row.sample.number,
                    "borehole": row.sample.borehole.name,
                    "client_reference": row.sample.client_reference,
                    "depth_m": row.sample.depth,
                    "tests": tests[row.sample.pk],
                    "results": row.data["results"],
                    "reported": without_working_notes(row.data["reported"]),
                    "classes": {key: one for key, one in row.data["classes"].items() if key in systems or not systems},
                    "verdict": judgement.verdict if judgement else None,
                }
            )
        return samples


def digest_of(facts: Facts) -> str:
    return sha256(json.dumps({key: fact.value for key, fact in facts.items()}, sort_keys=True))


def is_in_scope(test: TestRecord, laboratory: Laboratory) -> bool:
    return not test.other_laboratory and f"{test.method}:{test.standard}" in laboratory.accredited_methods


def _test_data(test: TestRecord, contents: Contents) -> Json:
    details: Json = {
        "id": str(test.pk),
        "title": test.run_title,
        "tested_on": test.tested_on.isoformat() if test.tested_on else None,
        "choices": test.choices,
        "reported": without_working_notes(test.reported),
    }
    if contents.has_annex:
        details["readings"] = test.readings
    return details | {name: getattr(test, name) for name in _ATTACHED}


def approved_work(
    project: Project, samples: Sequence[Sample], laboratory: Laboratory
) -> tuple[list[Row], list[TestRecord]]:
    """The samples that have approved tests, each summarised from those alone; and the tests."""
    work = gather(Certificate.Kind.PROJECT, project, samples, laboratory).require_sound()
    return work.rows, work.tests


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
    tested = span(test.tested_on for test in tests)
    if tested and not all(test.tested_on for test in tests):
        tested += ", where recorded"
    return [
        ("Order no.", _some_of(order_numbers(rows))),
        ("Sampled", span(row.sample.sampled_on for row in rows)),
        ("Sampled by", _some_of(samplers(rows))),
        ("Received", span(row.sample.received_on for row in rows) or "Not recorded"),
        ("Tested", tested or "Not recorded"),
    ]


def _some_of(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more


def cited(test: TestRecord, laboratory: Laboratory | None) -> str:
    """Its standard, in the edition of the day of the test."""
    if laboratory is None or test.other_laboratory or not laboratory.editions:
        return test.reference
    return cite(test.reference, laboratory.editions_on(test.tested_on))


def method_line(test: TestRecord, laboratory: Laboratory | None = None) -> str:
    if test.other_laboratory:
        return f"{test.origin}; {test.reference}"
    return ", ".join([cited(test, laboratory), *test.variants])


def variants(test: TestRecord) -> list[str]:
    return test.variants


def methods_table(tests: Sequence[TestRecord]) -> blocks.Table:
    laboratory = Laboratory.current()
    order = list(all_methods())
    ordered = sorted(tests, key=lambda test: order.index(test.method))
    rows = dict.fromkeys((test.title, method_line(test, laboratory)) for test in ordered)
    return blocks.table("Methods", ["Test", "Calculated to"], list(rows), "ww")


def deviation_notes(tests: Sequence[TestRecord], *, many_samples: bool) -> list[str]:
    names = {test: f"{test.sample.number} {test.run_title}" if many_samples else test.run_title for test in tests}
    lines = [f"Deviation, {names[test]}: {test.deviations}" for test in tests if test.deviations]
    if not lines:
        lines.append("No deviation from the methods was recorded.")
    for test in tests:
        lines += [f"{names[test]}: {note}" for note in test.choice_notes()]
        assumed = [value for value in test.shown_borrowed_values() if "source" not in value]
        if assumed:
            values = [f"{value['label'].lower()} {value['text']} {value['unit']}".strip() for value in assumed]
            lines.append(f"Assumed, {names[test]}: {', '.join(values)}.")
    for test in tests:
        if offer := test.reference_density:
            shown = test.shown
            maximum = f"{printed(shown, REFERENCE_DENSITY)} {shown.get(f'{REFERENCE_DENSITY}_unit', 'g/cm³')}"
            lines.append(f"Maximum dry density {maximum} is from: {offer['title']}.")
    own = [names[test] for test in tests if test.self_approved]
    if own:
        lines.append(f"Approved by a person who entered the readings, as this laboratory allows: {', '.join(own)}.")
    return lines


def left_off_notes(contents: Contents) -> list[str]:
    lines = [f"This certificate supplements {contents.supplements}."] if contents.supplements else []
    if contents.left_off_titles:
        lines.append(f"Not reported here: {'; '.join(contents.left_off_titles)}.")
    return lines


def limits_line(requirements: Iterable[Requirement]) -> str:
    by_material: dict[str, list[str]] = {}
    for requirement in requirements:
        by_material.setdefault(requirement.material_name, []).append(f"{requirement.label} {requirement.wording}")
    lines = {name: "; ".join(limits) for name, limits in by_material.items()}
    return ". ".join(f"{name}: {line}" if name else line for name, line in lines.items())


def tally(verdicts: Sequence[Verdict | None]) -> str:
    """Such as “7 pass, 1 fail”."""
    counts = f"{verdicts.count(Verdict.PASS)} pass, {verdicts.count(Verdict.FAIL)} fail"
    incomplete = verdicts.count(Verdict.INCOMPLETE)
    return f"{counts}, {incomplete} incomplete" if incomplete else counts


def specification_note(project: Project, *, is_partial: bool = False, scope: str = "") -> list[Block]:
    sentences = [f"Specification: {project.specification or 'as set for this project'}.", scope, DECISION_RULE]
    if is_partial:
        sentences.append("Limits with no result here have not been judged.")
    return blocks.notes("", [" ".join(filter(None, sentences))])
