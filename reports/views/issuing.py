"""Previewing, issuing, amending and withdrawing."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import Request, engineer
from accounts.fields import ReasonForm
from accounts.pages import bind, chosen, download, form_page, public_address, show_refusal
from reports import cautions, making, services
from reports.contents import Contents
from reports.contents_form import ContentsForm
from reports.documents import paper
from reports.documents.draft import Draft, is_in_scope
from reports.forms import AmendForm, IssueForm
from reports.models import Certificate
from reports.views.certificates import get_certificate
from samples.models import Project, Sample
from samples.views import get_project, get_sample
from soilcalc.registry import all_methods
from tests_app.models import Status, TestRecord

Kind = Certificate.Kind
MOST_CHANGES_SHOWN = 500
_CHANGED_VERDICT = "With these choices its verdict is another. Look at what it will say, and then issue it."


class _IssuePage:
    """For a first issue, or for a revision of the `old` certificate."""

    def __init__(
        self, request: Request, kind: str, project: Project, samples: Sequence[Sample], old: Certificate | None
    ) -> None:
        self.request = request
        self.kind = kind
        self.project = project
        self.samples = samples
        self.old = old
        self.subject = samples[0] if kind == Kind.SAMPLE and samples else project
        self.is_sent = "preview" in request.POST or "issue" in request.POST
        kept, words = making.unfinished(project, request.user) if kind == Kind.PROJECT else (None, {})
        self.form = (AmendForm if old else IssueForm)(
            request.POST if self.is_sent else None, initial={"remarks": old.remarks if old else "", **words}
        )
        self.choices = ContentsForm(request.POST, kind, project, samples, request.laboratory, old, kept)
        self.contents = self.choices.contents() if self.is_sent else kept

    def answer(self) -> HttpResponse:
        if self.form.is_valid() and not self.choices.errors:
            try:
                return self._issue() if "issue" in self.request.POST else self._preview()
            except ValidationError as refusal:
                show_refusal(self.form, refusal)
        try:
            draft = self._shown_draft()
        except ValidationError as refusal:
            messages.error(self.request, " ".join(refusal.messages))
            return redirect(self.old or self.subject)
        if not self.old and not self.is_sent and (existing := services.standing(draft)):
            messages.info(self.request, f"{existing.number} already covers this. To change it, issue a revision.")
            return redirect("amend", existing.pk)
        return render(self.request, "reports/issue.html", self._context(draft))

    def _compose(self, contents: Contents | None) -> Draft:
        return services.compose(self.kind, self.project, self.samples, self.request.laboratory, contents, self.old)

    def _shown_draft(self) -> Draft:
        """Choices that are refused have been explained, and stay on the page to be put right."""
        if self.contents:
            with suppress(ValidationError):
                return self._compose(self.contents)
        is_supplement = not self.old and self.choices.elsewhere and self.choices.has_tests_to_certify
        return self._compose(Contents(left_off=self.choices.held) if is_supplement else None)

    def _in_background(self, words: dict[str, Any], *, is_preview: bool = False) -> HttpResponse:
        job = making.start(self.project, self.old, self.contents, by=self.request.user, is_preview=is_preview, **words)
        return redirect(job)

    def _issue(self) -> HttpResponse:
        seen_verdict = self.request.POST.get("seen_verdict")
        if self.contents and seen_verdict and seen_verdict != self._compose(self.contents).verdict:
            raise ValidationError(_CHANGED_VERDICT)
        words: dict[str, Any] = self.form.cleaned_data | {"site": public_address(self.request)}
        if making.is_long(self.kind, self.project):
            return self._in_background(words)
        words |= {"by": self.request.user, "contents": self.contents}
        if self.old:
            new = services.amend(self.old, **words)
        else:
            new = services.issue(self.kind, self.project, self.samples, **words)
        messages.success(self.request, f"{new.number} is issued.")
        return redirect(new)

    def _preview(self) -> HttpResponse:
        words = {name: text for name, text in self.form.cleaned_data.items() if name != "seen"}
        if making.is_long(self.kind, self.project):
            return self._in_background(words, is_preview=True)
        pdf = services.preview(self._compose(self.contents), by=self.request.user, replaces=self.old, **words)
        return download(pdf, "preview.pdf", "application/pdf", inline=True)

    def _context(self, draft: Draft) -> dict[str, Any]:
        old, laboratory = self.old, self.request.laboratory
        unapproved = TestRecord.objects.filter(sample__in=draft.samples).current().exclude(status=Status.APPROVED)
        return {
            "title": f"Amend {old.number}" if old else f"Issue a {draft.kind.label.lower()}",
            "form": self.form,
            "choices": self.choices,
            "crumbs": self.subject.crumbs,
            "draft": draft,
            "seen": services.digest_of_all(draft, laboratory),
            "old": old,
            "changes": paper.changes_since(old, draft, old.remarks)[:MOST_CHANGES_SHOWN] if old else [],
            "cautions": cautions.before_issue(draft, laboratory),
            "left_out": unapproved.select_related("sample")[:20],
            "outside_scope": cautions.outside_scope(draft, laboratory),
            "has_tests_in_scope": any(is_in_scope(test, laboratory) for test in draft.tests),
            "is_long": making.is_long(self.kind, self.project),
        }


def _issue_page(
    request: Request, kind: str, project: Project, samples: Sequence[Sample], old: Certificate | None = None
) -> HttpResponse:
    return _IssuePage(request, kind, project, samples, old).answer()


@engineer
def issue_sample(request: Request, pk: UUID) -> HttpResponse:
    sample = get_sample(request, pk)
    return _issue_page(request, Kind.SAMPLE, sample.project, [sample])


@engineer
def issue_project(request: Request, pk: UUID) -> HttpResponse:
    return _issue_page(request, Kind.PROJECT, get_project(request, pk), [])


@engineer
def issue_field_density(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)
    if samples := chosen(request, "samples", project.samples.all()):
        return _issue_page(request, Kind.FIELD_DENSITY, project, samples)
    if request.method == "POST":
        messages.error(request, "Tick at least one location.")
    methods = [key for key, method in all_methods().items() if method.is_field_density]
    covered = Certificate.objects.filter(
        kind=Kind.FIELD_DENSITY, status=Certificate.State.CURRENT, samples=OuterRef("sample")
    )
    tests = TestRecord.objects.filter(
        ~Exists(covered), sample__project=project, method__in=methods, status=Status.APPROVED
    )
    context = {
        "project": project,
        "tests": tests.select_related("sample__borehole", "sample__project").order_by("sample__number")[:500],
        "density_unit": project.unit_system.converter().unit("g/cm³"),
    }
    return render(request, "reports/choose_locations.html", context)


@engineer
def amend(request: Request, pk: UUID) -> HttpResponse:
    old = get_certificate(request, pk)
    if not old.is_current and "issue" not in request.POST:
        messages.error(request, f"{old.number} is {old.status}, so it cannot be amended.")
        return redirect(old)
    return _issue_page(request, old.kind, old.project, list(old.samples.all()), old)


@engineer
def withdraw(request: Request, pk: UUID) -> HttpResponse:
    certificate = get_certificate(request, pk)
    return form_page(
        request,
        bind(ReasonForm, request, initial={"version": certificate.version}),
        partial(services.withdraw, certificate, by=request.user),
        title=f"Withdraw {certificate.number}",
        intro="The client and the public check page will show it as withdrawn, and why. This cannot be undone.",
        button="Withdraw",
        done="The certificate is withdrawn.",
        crumbs=[*certificate.project.crumbs, (certificate.number, certificate.get_absolute_url())],
    )
