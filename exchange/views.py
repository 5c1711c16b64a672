"""Pages for importing and exporting."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import Request, staff
from accounts.pages import bind, download, form_page
from exchange import transfers
from exchange.exporting import CONTENT_TYPES
from exchange.forms import ExportForm, OptionsForm, UploadForm
from exchange.models import Transfer
from exchange.sheets import export as sheets_export
from exchange.sheets.columns import columns_of, kinds
from samples.models import Project
from samples.views import get_project


def file_of(transfer: Transfer) -> HttpResponse:
    if not transfer.filename:
        raise Http404
    return download(transfer.content, transfer.filename, CONTENT_TYPES[transfer.filename.rpartition(".")[2]])


@staff
def upload(request: Request) -> HttpResponse:
    def save(file: Any, project: str) -> Any:
        transfer = transfers.begin_import(transfers.receive(file, project, by=request.user), dry_run=True)
        return transfer.job or transfer

    return form_page(
        request,
        bind(UploadForm, request, initial={"project": request.GET.get("project", "")}),
        save,
        title="Import",
        done="",
        button="Preview",
        template="exchange/upload.html",
        projects=Project.objects.visible_to(request.user).order_by("-created_at")[:200],
        kinds=kinds().items(),
    )


@staff
def preview(request: Request, pk: UUID) -> HttpResponse:
    transfer = get_object_or_404(request.user.transfers, pk=pk, is_export=False)
    if transfer.job and (not transfer.job.is_over or transfer.job.error):
        return redirect(transfer.job)
    form, report = bind(OptionsForm, request, initial=transfer.options), transfer.report
    if form.is_valid() and not report.get("applied"):
        matches = dict(zip(request.POST.getlist("heading"), request.POST.getlist("key"), strict=False))
        chosen = {heading: key for heading, key in matches.items() if key and "\x00" not in heading + key}
        transfers.begin_import(transfer, dry_run="import" not in request.POST, matches=chosen, **form.cleaned_data)
        return redirect(transfer.job or transfer)
    matched = transfer.options.get("matches", {})
    sheets = [
        sheet
        | {
            "title": kinds().get(sheet["kind"], "not known"),
            "unknown": [column for column in sheet["columns"] if not column["key"] or column["heading"] in matched],
            "choices": [column for column in columns_of(sheet["choices"]) if column.is_read],
        }
        for sheet in report.get("sheets", ())
    ]
    kinds_counted = dict.fromkeys(
        kind for outcome in ("created", "changed", "skipped") for kind in report.get(outcome, ())
    )
    context = {
        "transfer": transfer,
        "report": report,
        "form": form,
        "sheets": sheets,
        "counts": [
            (kind, [report[outcome].get(kind, 0) for outcome in ("created", "changed", "skipped")])
            for kind in kinds_counted
        ],
        "project": Project.objects.filter(code__iexact=transfer.project_code).first(),
    }
    return render(request, "exchange/preview.html", context)


@staff
def template(request: Request, kind: str, extension: str) -> HttpResponse:
    if kind not in kinds() or extension not in ("csv", "xlsx"):
        raise Http404
    frame = sheets_export.template(kind)
    content = sheets_export.as_csv(frame) if extension == "csv" else sheets_export.as_xlsx({kind: frame})
    return download(content, f"{kind}.{extension}", CONTENT_TYPES[extension])


@staff
def export(request: Request, pk: UUID) -> HttpResponse:
    project = get_project(request, pk)

    def save(**options: Any) -> Any:
        transfer = transfers.begin_export(project, by=request.user, **options)
        return transfer.job or file_of(transfer)

    intro = "Approved results only, unless you choose otherwise."
    return form_page(
        request,
        bind(ExportForm, request),
        save,
        title="Export",
        intro=intro,
        done="",
        button="Export",
        crumbs=project.crumbs,
    )


@staff
def export_file(request: Request, pk: UUID) -> HttpResponse:
    return file_of(get_object_or_404(request.user.transfers, pk=pk, is_export=True))
