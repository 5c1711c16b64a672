"""Approving and issuing for many samples in one go."""

from django.core.exceptions import ValidationError
from django.urls import reverse

from accounts.jobs import Progress
from accounts.models import User
from reports import services
from reports.models import Certificate
from samples.models import Sample
from soilcalc.errors import Json
from tests_app.models import Stage, Status
from tests_app.services import review


def approve_and_issue(*, by: User, progress: Progress, seen: dict[str, dict[str, int]], issue: bool, site: str) -> Json:
    """`seen` holds, by sample, the version of each test to approve. One sample's refusal does not stop the rest."""
    samples = list(Sample.objects.filter(pk__in=seen).select_related("project").order_by("number"))
    # A compaction test goes before the field tests that other samples compare with it.
    samples.sort(key=lambda sample: not sample.tests.filter(method="compaction").exists())
    notes, approved, issued = [], 0, 0
    for done, sample in enumerate(samples):
        versions = seen[str(sample.pk)]
        try:
            tests = list(sample.tests.filter(pk__in=versions).exclude(status=Status.APPROVED))
            review.approve_together([(test, versions[str(test.pk)]) for test in tests], by=by)
            approved += len(tests)
            if issue:
                if sample.tests.filter(stage__in=[Stage.BENCH, Stage.REVIEW]).exists():
                    raise ValidationError("Not issued, as some tests are still open.")
                services.issue(Certificate.Kind.SAMPLE, sample.project, [sample], by=by, site=site)
                issued += 1
        except ValidationError as refusal:
            notes.append(f"{sample.number}: {' '.join(refusal.messages)}")
        progress((done + 1) / len(samples))
    return {
        "message": f"Tests approved: {approved}. Certificates issued: {issued}. Samples held back: {len(notes)}.",
        "notes": notes,
        "links": [("Review queue", reverse("review")), ("Certificates", reverse("certificates"))],
    }
