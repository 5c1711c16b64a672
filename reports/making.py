"""Making a project report in the background. Each job is safe to run again, as issuing twice gives one report."""

from django.urls import reverse

from accounts import jobs
from accounts.jobs import Progress
from accounts.models import Job, Laboratory, User
from accounts.snapshot import consistent_read
from reports import choosing, services
from reports.contents import Contents
from reports.models import Certificate
from samples.models import Project
from soilcalc.errors import Json

MOST_MADE_AT_ONCE = 10  # samples and boreholes; a page does not wait for a larger report


def is_long(kind: str, project: Project) -> bool:
    return kind == Certificate.Kind.PROJECT and project.samples.count() + project.boreholes.count() > MOST_MADE_AT_ONCE


def start(
    project: Project,
    old: Certificate | None,
    contents: Contents | None,
    *,
    by: User,
    is_preview: bool = False,
    **words: str | None,
) -> Job:
    """`words` are as `services.issue`, `amend` or `preview` takes them."""
    if contents:  # so that a slip is told now
        choosing.settled(contents, Certificate.Kind.PROJECT, project, [], Laboratory.current())
    title = f"{'Previewing' if is_preview else 'Issuing'} the report of {project.code}"
    order = {"project": str(project.pk), "old": old and str(old.pk), "contents": contents and contents.as_json()}
    return jobs.start(preview if is_preview else issue, title, by=by, words=words, **order)


def unfinished(project: Project, by: User) -> tuple[Contents | None, Json]:
    """The choices and words of this user's last preview or failed attempt, if no report has been issued since."""
    attempts = by.jobs.filter(function__startswith=f"{__name__}.", arguments__project=str(project.pk))
    last = attempts.defer("file").order_by("created_at").last()
    if (
        last is None
        or project.certificates.filter(kind=Certificate.Kind.PROJECT, issued_at__gte=last.created_at).exists()
    ):
        return None, {}
    contents, words = last.arguments["contents"], last.arguments["words"]
    return Contents.read(contents) if contents else None, {
        name: words[name] for name in words.keys() & {"remarks", "reason"}
    }


def issue(*, by: User, progress: Progress, project: str, old: str | None, contents: Json | None, words: Json) -> Json:
    how: Json = words | {"by": by, "progress": progress, "contents": Contents.read(contents) if contents else None}
    if old:
        report = services.amend(Certificate.objects.get(pk=old), **how)
    else:
        report = services.issue(Certificate.Kind.PROJECT, Project.objects.get(pk=project), **how)
    return {"certificate": str(report.pk), "redirect": report.get_absolute_url()}


def preview(*, by: User, progress: Progress, project: str, old: str | None, contents: Json | None, words: Json) -> Json:
    with consistent_read():
        replaces = Certificate.objects.get(pk=old) if old else None
        chosen = Contents.read(contents) if contents else None
        draft = services.compose(Certificate.Kind.PROJECT, Project.objects.get(pk=project), (), None, chosen, replaces)
    return {
        "message": "The preview is ready. Your choices are kept.",
        "file": services.preview(draft, by=by, replaces=replaces, progress=progress, **words),
        "filename": "preview.pdf",
        "links": [
            ("Back to the report", reverse("amend", args=[old]) if old else reverse("issue_project", args=[project]))
        ],
    }
