"""Pages for importing and exporting."""

from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import Request, staff
from accounts.pages import bind, download, form_page
from exchange import mapping_form, saved_mappings, transfers
from exchange.exporting import CONTENT_TYPES
from exchange.forms import ExportForm, OptionsForm, UploadForm
from exchange.limits import without_controls
from exchange.models import Transfer
from exchange.report import conclusion
from exchange.sheets import export as sheets_export
from exchange.sheets.columns import import_kinds, kinds
from samples.models import Project
from samples.views import get_project
from soilcalc.errors import Json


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
    if test_id := transfer.options.get("logged_for"):
        return redirect("import_logger", test_id)
    if transfer.job and (not transfer.job.is_over or transfer.job.error):
        return redirect(transfer.job)
    report = transfer.report
    form = bind(OptionsForm, request, initial=transfer.options)
    if form.is_valid() and not report.get("applied"):
        _try_again(request, transfer, form.cleaned_data)
        return redirect(transfer.job or transfer)
    outcomes = ("created", "changed", "skipped")
    kinds_counted = dict.fromkeys(kind for outcome in outcomes for kind in report.get(outcome, ()))
    context = {
        "transfer": transfer,
        "report": report,
        "conclusion": conclusion(report),
        "form": form,
        "sheets": mapping_form.sheets_shown(report.get("sheets", [])),
        "kinds": import_kinds().items(),
        "is_quick": len(transfer.content) <= transfers.SMALL_FILE_BYTES,
        "counts": [(kind, [report[outcome].get(kind, 0) for outcome in outcomes]) for kind in kinds_counted],
        "project": Project.objects.filter(code__iexact=transfer.project_code).first(),
    }
    return render(request, "exchange/preview.html", context)


def _try_again(request: Request, transfer: Transfer, options: Json) -> None:
    posted = request.POST
    if "forget" in posted:
        saved_mappings.forget(without_controls(posted["forget"]), by=request.user)
    if "mapping" in posted:
        options["mapping"] = without_controls(posted["mapping"])
    else:
        options["sheets"] = mapping_form.read_sheets(transfer.report.get("sheets", []), posted)
    pairs = zip(posted.getlist("heading"), posted.getlist("key"), strict=False)
    options["matches"] = {heading: key for heading, key in pairs if key and "\x00" not in heading + key}
    transfers.begin_import(transfer, dry_run="import" not in posted, **options)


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
