"""Checking an engineer's choices for a document against the records, and filling in what follows from them."""

from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import ValidationError

from accounts.models import Laboratory
from reports import every_result
from reports.contents import LAYOUT, PARTS, Contents, kind_key, kind_title, run_key
from reports.logs.results import MOST_TRACKS, track_count
from reports.models import Certificate
from samples.models import Borehole, Project, Sample
from soilcalc.classification.systems import SYSTEMS
from tests_app.models import Status, TestRecord
from tests_app.services.runs import name_runs
from tests_app.services.summaries import class_system

Kind = Certificate.Kind
MOST_IN_A_SECTION = 40
MOST_SECTIONS = 20


def settled(
    wanted: Contents,
    kind: str,
    project: Project,
    samples: Sequence[Sample],
    laboratory: Laboratory,
    replaces: Certificate | None = None,
) -> Contents:
    """With only what this kind of document has."""
    own = class_system(project.standard)
    systems = sorted(laboratory.printed_systems, key=lambda system: system != own)
    plain = Contents(has_annex=wanted.has_annex, systems=tuple(systems))
    if kind == Kind.SAMPLE:
        return _of_sample(wanted, plain, samples[0], replaces)
    if kind == Kind.PROJECT:
        return _of_report(replace(wanted, layout=LAYOUT, systems=plain.systems), project)
    return replace(plain, systems=tuple(map(str, SYSTEMS)))  # it prints no class


def other_certificates(sample: Sample, replaces: Certificate | None) -> list[Certificate]:
    current = Certificate.objects.filter(sample=sample, status=Certificate.State.CURRENT).order_by("issued_at")
    return [certificate for certificate in current if certificate != replaces]


def has_tests_left_off(sample: Sample) -> bool:
    """True where an approved test awaits a certificate of its own."""
    others = other_certificates(sample, None)
    approved = sample.tests.filter(status=Status.APPROVED).defer("readings")
    return any(not any(other.chosen.takes(test) for other in others) for test in approved)


def runs_of(sample: Sample) -> list[TestRecord]:
    """Its current tests, named apart."""
    tests = list(sample.tests.current().select_related("sample__project").defer("readings"))
    name_runs(tests)
    return tests


def _of_sample(wanted: Contents, plain: Contents, sample: Sample, replaces: Certificate | None) -> Contents:
    """No test is on two current certificates. One of them takes the tests that are approved later."""
    others = other_certificates(sample, replaces)
    if not (others or wanted.left_off or wanted.only):
        return plain
    tests = runs_of(sample)
    taken = [test for test in tests if wanted.takes(test)]
    main = next((other for other in others if not other.chosen.only), None)
    barring = others if replaces else [other for other in others if other != main]
    free = [test for test in taken if not any(other.chosen.takes(test) for other in barring)]
    if replaces or any(test.status == Status.APPROVED for test in free):
        taken = free  # otherwise this asks again for one of the others
    approved = [test for test in taken if test.status == Status.APPROVED]
    if not approved and any(test.status == Status.APPROVED for test in tests):
        raise ValidationError("Every approved test is left off, so there is nothing to certify.", "left_off")
    off = [test for test in tests if test not in taken]
    chosen = replace(plain, left_off=tuple(map(run_key, off)), left_off_titles=tuple(test.run_title for test in off))
    if main and not any(map(main.chosen.takes, approved)):
        only = [test for test in taken if not main.chosen.takes(test)]
        number = "" if main.is_misaddressed else main.first_number
        return replace(chosen, only=tuple(map(run_key, only)), supplements=number)
    return chosen


def _of_report(wanted: Contents, project: Project) -> Contents:
    if unknown := set(wanted.parts) - PARTS.keys():
        raise ValidationError({"parts": f"A report has no part named {', '.join(sorted(unknown))}."})
    boreholes = present(wanted.boreholes, project, "boreholes")
    sections = tuple(present(section, project, "sections") for section in wanted.sections)
    if any(not 2 <= len(section) <= MOST_IN_A_SECTION for section in wanted.sections):
        raise ValidationError({"sections": f"A section takes 2 to {MOST_IN_A_SECTION} boreholes."})
    if len(sections) > MOST_SECTIONS:
        raise ValidationError({"sections": f"A report takes at most {MOST_SECTIONS} sections."})
    if not set(wanted.log_results) <= set(every_result.tabled()) or track_count(wanted.log_results) > MOST_TRACKS:
        message = f"A log has {MOST_TRACKS} columns of results. Water content and the limits share one."
        raise ValidationError({"log_results": message})
    if boreholes and not all(set(section) <= set(boreholes) for section in sections):
        raise ValidationError({"sections": "A section can only show boreholes that are in the report."})
    titles = {}
    if wanted.left_off:
        tests = TestRecord.objects.filter(sample__project=project).current().only("method", "other_laboratory")
        titles = {kind_key(test): kind_title(test) for test in tests if kind_key(test) in wanted.left_off}
    return replace(
        wanted,
        boreholes=tuple(sorted(boreholes)),
        sections=tuple(section for section in dict.fromkeys(sections) if len(section) > 1),
        parts=tuple(part for part in PARTS if part in wanted.parts),
        log_results=tuple(key for key in every_result.tabled() if key in wanted.log_results),
        introduction=wanted.introduction.replace("\r\n", "\n"),
        discussion=wanted.discussion.replace("\r\n", "\n"),
        left_off=tuple(sorted(titles)),
        left_off_titles=tuple(sorted(titles.values())),
    )


def present(ids: Sequence[str], project: Project, field: str) -> tuple[str, ...]:
    """One that has been merged into another gives way to that."""
    if not ids:
        return ()
    merged = Borehole.with_merged.filter(project=project).values_list("pk", "merged_into")
    successors = {str(pk): str(into or pk) for pk, into in merged}
    if not successors.keys() >= set(ids):
        raise ValidationError({field: "Choose among this project's boreholes."})
    found = []
    for pk in ids:
        while successors[pk] != pk:
            pk = successors[pk]
        found.append(pk)
    return tuple(dict.fromkeys(found))
