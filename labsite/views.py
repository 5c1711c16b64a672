"""The health check, the icon, and the manager's page on backups."""

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.templatetags.static import static

from accounts import jobs
from accounts.access import Request, manager
from labsite import housekeeping


def health(request: HttpRequest) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return HttpResponse("ok\n", content_type="text/plain")


def favicon(request: HttpRequest) -> HttpResponse:
    """Browsers ask here when they show a PDF, which cannot name its icon."""
    return redirect(static("icon.svg"))


@manager
def backups(request: Request) -> HttpResponse:
    if request.method == "POST":
        return redirect(jobs.start(housekeeping.backup_job, "Backing up", by=request.user))
    folder = housekeeping.backup_folder()
    files = sorted(folder.glob("*.soilbench"), reverse=True)
    return render(
        request, "labsite/backups.html", {"folder": folder, "files": [(f.name, f.stat().st_size) for f in files]}
    )
