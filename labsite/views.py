"""The health check, and the manager's page on backups."""

from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts import jobs
from accounts.access import Request, manager
from labsite import housekeeping


def health(request: HttpRequest) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return HttpResponse("ok\n", content_type="text/plain")


@manager
def backups(request: Request) -> HttpResponse:
    if request.method == "POST":
        return redirect(jobs.start(housekeeping.backup_job, "Backing up", by=request.user))
    folder = housekeeping.backup_folder()
    files = sorted(folder.glob("*.soilbench"), reverse=True)
    return render(
        request, "labsite/backups.html", {"folder": folder, "files": [(f.name, f.stat().st_size) for f in files]}
    )
