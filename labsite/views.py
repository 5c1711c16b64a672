"""The health check, the icon, and the manager's pages on backups and serials."""

from functools import partial
from typing import Any

from django import forms
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.templatetags.static import static

from accounts import jobs
from accounts.access import Request, manager
from accounts.pages import bind, form_page
from labsite import housekeeping, passphrase, serials
from reports import seal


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
    context = {
        "folder": folder,
        "files": [(file.name, file.stat().st_size) for file in files],
        "second_folder": housekeeping.second_folder(),
        "is_encrypting": passphrase.is_set(),
    }
    return render(request, "labsite/backups.html", context)


class _SerialsForm(forms.Form):
    reason = forms.CharField(max_length=1000, help_text="If none needs moving, say so here and save.")

    def __init__(self, *data: Any, in_use: list[serials.Serial]) -> None:
        super().__init__(*data)
        for serial in in_use:
            label = f"{serial.label}: the last serial used"
            self.fields[serial.key] = forms.IntegerField(label=label, initial=serial.last, min_value=0)
        self.order_fields([serial.key for serial in in_use])


@manager
def move_serials(request: Request) -> HttpResponse:
    return form_page(
        request,
        bind(_SerialsForm, request, in_use=serials.in_use(request.laboratory)),
        partial(serials.move_on, by=request.user),
        title="Serials",
        intro="After a restore, give the last serial on any label or certificate that has gone out. "
        "Numbering goes on from there, and the audit trail explains the gap.",
        then="serials",
        template="labsite/serials.html",
    )


def restore_context(request: HttpRequest) -> dict[str, Any]:
    """Not called until a template asks."""
    return {"restore_warning": serials.restore_warning, "seal_warning": seal.warning}
