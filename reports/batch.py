"""Approving, issuing and amending for many at a time. One refusal never stops the rest."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.urls import reverse

from accounts.jobs import Progress
from accounts.models import Client, User
from reports import amendments, clients, services
from reports.models import Certificate
from samples.models import Project, Sample
from soilcalc.conformity import Verdict
from soilcalc.errors import Json
from tests_app.models import Stage, Status
from tests_app.services import review


def _answer(message: str, notes: Sequence[str]) -> Json:
    links = [("Review queue", reverse("review")), ("Certificates", reverse("certificates"))]
    return {"message": message, "notes": list(notes), "links": links}


def approve_and_issue(*, by: User, progress: Progress, seen: dict[str, dict[str, int]], issue: bool, site: str) -> Json:
    """`seen` holds, by sample, the version of each test to approve."""
    samples = list(Sample.objects.filter(pk__in=seen).select_related("project").order_by("number"))
    # A compaction test goes before the field tests that other samples compare with it.
    samples.sort(key=lambda sample: not any(test.is_reference for test in sample.tests.only("sample", "method")))
    notes: list[str] = []
    approved_count = issued_count = held_count = 0
    for done, sample in enumerate(samples, start=1):
        versions = seen[str(sample.pk)]
        try:
            tests = list(sample.tests.filter(pk__in=versions).exclude(status=Status.APPROVED))
            left = review.passed_over(tests)
            review.approve_together([(test, versions[str(test.pk)]) for test in tests if test not in left], by=by)
            approved_count += len(tests) - len(left)
            if left:
                raise ValidationError(
                    [f"{test.run_title} needs a look of its own. {why}" for test, why in left.items()]
                )
            if issue:
                certificate = _issue(sample, by, site)
                issued_count += 1
                if certificate.verdict in (Verdict.FAIL, Verdict.INCOMPLETE):
                    notes.append(f"{sample.number}: {certificate.number} says {certificate.get_verdict_display()}.")
        except ValidationError as refusal:
            held_count += 1
            notes.append(f"{sample.number}: {' '.join(refusal.messages)}")
        progress(done / len(samples))
    counts = f"Tests approved: {approved_count}. Certificates issued: {issued_count}. Samples held back: {held_count}."
    return _answer(counts, notes)


def _issue(sample: Sample, by: User, site: str) -> Certificate:
    if sample.tests.filter(stage__in=[Stage.BENCH, Stage.REVIEW]).exists():
        raise ValidationError("Not issued, as some tests are still open.")
    return services.issue(Certificate.Kind.SAMPLE, sample.project, [sample], by=by, site=site, only_if_new=True)


def settle(*, by: User, progress: Progress, seen: dict[str, str], amend: bool, reason: str, site: str) -> Json:
    """Amend marked certificates, or let them stand. `seen` holds, by certificate, the digest of what differed."""
    certificates = list(Certificate.objects.filter(pk__in=seen).order_by("issued_at"))
    notes = []
    for done, certificate in enumerate(certificates, start=1):
        try:
            amendments.require_as_seen(certificate, seen[str(certificate.pk)])
            if amend:
                _require_nothing_dropped(certificate)
                services.amend(certificate, by=by, site=site, reason=reason)
            else:
                amendments.let_stand(certificate, by=by, reason=reason)
        except ValidationError as refusal:
            notes.append(f"{certificate.number}: {' '.join(refusal.messages)}")
        progress(done / len(certificates))
    verb = "amended" if amend else "let stand"
    return _answer(f"Certificates {verb}: {len(certificates) - len(notes)}. Held back: {len(notes)}.", notes)


def _require_nothing_dropped(certificate: Certificate) -> None:
    """A revision without a failing test that is being repeated could turn into a Pass unseen."""
    reported = {test.place for test in certificate.tests.all()}
    for sample in certificate.samples.all():
        for test in sample.tests.filter(stage__in=[Stage.BENCH, Stage.REVIEW]):
            if test.place in reported:
                raise ValidationError(f"Not amended, as {test} is still open.")


def correct_client(*, by: User, progress: Progress, project: str, client: str, reason: str, site: str) -> Json:
    company = Client.objects.get(pk=client)
    reissue = clients.correct_client(Project.objects.get(pk=project), client=company, by=by, site=site, reason=reason)
    counts = f"Certificates withdrawn: {len(reissue.withdrawn)}. Issued afresh: {len(reissue.issued)}."
    return _answer(f"The client is now {company}. {counts}", reissue.held_back)
