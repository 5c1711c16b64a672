"""Finding and downloading certificates, for staff and clients alike; and a client's samples."""

import re
import tempfile
import zipfile
from uuid import UUID

from django.contrib import messages
from django.db.models import Count, Q
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import Request, requires, signed_in
from accounts.models import Mail, Role
from accounts.pages import UUID_PATTERN, download, paged, safe_filename
from reports import amendments, choosing, services
from reports.documents import paper
from reports.models import Certificate
from samples.models import Project
from samples.views import get_project
from tests_app.models import Progress, SampleSummary

# A client is told how far the work has come, and nothing of what it has found.
CLIENT_STAGES = {
    Progress.REGISTERED: "Received",
    Progress.IMPORTED: "Received",
    Progress.TESTING: "Being tested",
    Progress.REVIEW: "Being checked",
    Progress.APPROVED: "Being checked",
    Progress.ISSUED: "Certificate issued",
}


def get_certificate(request: Request, pk: UUID) -> Certificate:
    found = get_object_or_404(Certificate.objects.visible_to(request.user).select_related("project", "client"), pk=pk)
    amendments.bring_up_to_date([found])
    return found


@signed_in
def certificates(request: Request) -> HttpResponse:
    found = Certificate.objects.visible_to(request.user).select_related("project", "client").order_by("-issued_at")
    context: dict[str, object] = {}
    if re.fullmatch(UUID_PATTERN, wanted := request.GET.get("project", "")):
        context["project"] = project = get_project(request, UUID(wanted))
        found = found.filter(project=project)
    if text := request.GET.get("q", "").strip():
        matches = Q()
        for field in ("number", "ulr", "subject", "project__code", "project__name"):
            matches |= Q(**{f"{field}__icontains": text})
        in_samples = Certificate.objects.filter(
            Q(samples__number__iexact=text) | Q(samples__client_reference__iexact=text)
        )
        found = found.filter(matches | Q(pk__in=in_samples.values("pk")))
    page = paged(request, found, 30)
    amendments.bring_up_to_date(page.rows)
    return render(request, "reports/certificates.html", context | {"page": page})


@signed_in
def certificate(request: Request, pk: UUID) -> HttpResponse:
    found = get_certificate(request, pk)
    revisions = Certificate.objects.visible_to(request.user).filter(
        project=found.project, first_number=found.first_number
    )
    context: dict[str, object] = {
        "certificate": found,
        "snapshot": paper.snapshot_of(found),
        "revisions": revisions.order_by("-revision"),
    }
    if request.user.is_engineer and found.is_current and found.sample and found.chosen.left_off:
        context["can_certify_the_rest"] = choosing.has_tests_left_off(found.sample)
    if request.user.is_lab_staff:
        context["downloads"] = found.downloads.select_related("user__client").order_by("-at")[:50]
        context["mails"] = Mail.objects.filter(about=found.pk).order_by("created_at")
    return render(request, "reports/certificate.html", context)


@signed_in
def pdf(request: Request, pk: UUID) -> HttpResponse:
    found = get_certificate(request, pk)
    return download(
        services.hand_over(found, request.user), found.filename, "application/pdf", inline="view" in request.GET
    )


@signed_in
def project_zip(request: Request, pk: UUID) -> HttpResponseBase:
    project = get_project(request, pk)
    current = Certificate.objects.visible_to(request.user).filter(project=project, status=Certificate.State.CURRENT)
    if not (found := list(current.order_by("issued_at"))):
        messages.info(request, "This project has no current certificate yet.")
        return redirect("certificates")
    amendments.bring_up_to_date(found)
    file = tempfile.SpooledTemporaryFile(16 * 2**20)  # noqa: SIM115 - the response closes it
    with zipfile.ZipFile(file, "w") as archive:
        for one in found:
            archive.writestr(safe_filename(one.filename), services.hand_over(one, request.user))
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=safe_filename(f"{project.code} certificates.zip"))


@requires(Role.CLIENT)
def portal_projects(request: Request) -> HttpResponse:
    own = Project.objects.filter(client=request.user.client_id).order_by("-created_at")
    issued = Count("samples", filter=Q(samples__summary__progress=Progress.ISSUED))
    received = Count("samples", filter=Q(samples__is_cancelled=False))
    page = paged(request, own.annotate(sample_count=received, issued_count=issued))
    return render(request, "reports/portal_projects.html", {"page": page})


@requires(Role.CLIENT)
def portal_project(request: Request, pk: UUID) -> HttpResponse:
    project = get_object_or_404(Project, client=request.user.client_id, pk=pk)
    samples = project.samples.select_related("borehole", "summary").defer("summary__data").order_by("number")
    if text := request.GET.get("q", "").strip():
        samples = samples.filter(
            Q(number__icontains=text) | Q(client_reference__icontains=text) | Q(borehole__name__icontains=text)
        )
    page = paged(request, samples, 100)
    links = Certificate.samples.through.objects.filter(
        sample__in=page.rows, certificate__client=request.user.client_id, certificate__status=Certificate.State.CURRENT
    ).exclude(certificate__kind=Certificate.Kind.PROJECT)
    issued: dict[UUID, list[Certificate]] = {}
    held: dict[UUID, Certificate] = {}
    for link in links.select_related("certificate").order_by("certificate__issued_at"):
        issued.setdefault(link.sample_id, []).append(held.setdefault(link.certificate_id, link.certificate))
    amendments.bring_up_to_date(held.values())
    rows = []
    for sample in page.rows:
        progress = Progress(SampleSummary.of(sample).progress)
        if progress == Progress.ISSUED and sample.pk not in issued:  # to another company
            progress = Progress.APPROVED
        rows.append((sample, CLIENT_STAGES[progress], issued.get(sample.pk, [])))
    return render(request, "reports/portal_project.html", {"project": project, "page": page, "rows": rows})
