"""Taking a logger's file into an open worksheet."""

from contextlib import suppress
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode

from accounts.access import Request, bench
from accounts.audit import audited
from accounts.pages import bind, form_page, show_refusal
from exchange import logger_form, saved_mappings, transfers
from exchange.limits import Unreadable
from exchange.logger_form import LoggerFileForm, LoggerForm
from exchange.models import Transfer
from exchange.sheets.grid import Grid, cell_at
from exchange.sheets.logger import LoggedTable, read_grids
from exchange.sheets.mapping import SheetMapping
from soilcalc import series
from soilcalc.columns import check_rows
from soilcalc.customary_sheets import starting_readings
from soilcalc.errors import Json, ReadingError
from soilcalc.layout import flatten, layout
from soilcalc.typed import nest
from tests_app.models import Status, TestRecord
from tests_app.services import worksheets
from tests_app.views.worksheet import get_test

ROWS_SHOWN = 5


@bench
def logger(request: Request, pk: UUID) -> HttpResponse:
    test = get_test(request, pk)
    if not series.found_in(layout(test.definition.readings)):
        raise Http404
    if not test.is_editable:
        messages.error(request, f"{test} is {test.status}, so its readings cannot be changed.")
        return redirect(test)
    if "file" not in request.GET:
        return _upload(request, test)
    try:
        upload = get_object_or_404(request.user.transfers, pk=request.GET["file"], options__logged_for=str(test.pk))
    except ValidationError:
        raise Http404 from None
    return _match(request, test, upload)


def _crumbs(test: TestRecord) -> list[tuple[object, str]]:
    return [*test.sample.crumbs, (test.title, test.get_absolute_url())]


def _upload(request: Request, test: TestRecord) -> HttpResponse:
    def save(file: SimpleUploadedFile | None, pasted: str) -> str:
        file = file or SimpleUploadedFile("pasted rows", pasted.encode(errors="replace"))
        upload = transfers.receive(file, test.sample.project.code, by=request.user)
        try:
            _first_with_readings(read_grids(bytes(upload.content), upload.filename))
        except Unreadable as error:
            upload.delete()
            raise ValidationError({"file": str(error)}) from None
        upload.options = {"logged_for": str(test.pk)}
        upload.save(update_fields=["options"])
        return f"{request.path}?file={upload.pk}"

    return form_page(
        request,
        bind(LoggerFileForm, request),
        save,
        title=f"A logger's file for {test}",
        intro="Next you will match its columns, and may zero them. Nothing is changed until you take the readings.",
        button="Preview",
        done="",
        crumbs=_crumbs(test),
    )


def _first_with_readings(grids: list[Grid]) -> Grid:
    """That with the most rows of numbers comes first, as a workbook often opens with a sheet of particulars."""
    lengths = {}
    for index, grid in enumerate(grids):
        with suppress(Unreadable):
            lengths[index] = len(LoggedTable.of(grid).lines)
    if not lengths:
        raise Unreadable("This has no rows with two or more numbers.")
    return grids[next(index for index, length in lengths.items() if length >= 0.7 * max(lengths.values()))]


def _match(request: Request, test: TestRecord, upload: Transfer) -> HttpResponse:
    grids = read_grids(bytes(upload.content), upload.filename)
    by_name = {grid.name: grid for grid in grids}
    usual = by_name.get(request.GET.get("sheet", "")) or _first_with_readings(grids)
    form = LoggerForm(request.POST or None, test=test, grids=grids, sheet=usual.name)
    form.is_valid()
    context: Json = {
        "test": test,
        "form": form,
        "upload": upload,
        "crumbs": _crumbs(test),
        "has_sheets": len(grids) > 1,
    }
    target, grid = form.value("target"), by_name[form.value("sheet")]
    name, node, _ = form.targets[target]
    try:
        table = LoggedTable.of(grid, form.value("first_row"))
        form.offer_stages(table)
        posted = logger_form.posted_mapping(request.POST, table, target, node)
        context["saved"], mapping = ("", posted) if posted else logger_form.saved_mapping(table, target, upload)
        channels = table.channels(test.method, node, mapping)
        lines = table.where(form.value("stage_column") or "", form.value("stage") or "", form.value("last_row"))
        shown = lines if len(lines) <= ROWS_SHOWN + 1 else [*lines[:ROWS_SHOWN], lines[-1]]
        context |= {
            "controls": [logger_form.control(channel) for channel in channels],
            "readings": node.children,
            "lines": [(number, [cell_at(cells, one.index)[:40] for one in channels]) for number, cells in shown],
        }
        rows, context["notes"] = table.rows(channels, lines)
        assert node.model
        check_rows(node.model, rows)
        context["count"] = f"{len(rows):,}"
        if "take" in request.POST and posted and form.is_valid():
            _take(request, test, upload, form, rows, table, posted)
            messages.success(request, f"{name} now has {len(rows):,} rows from {upload.filename}.")
            return _after_taking(request, test, upload, grids, grid, has_stages=bool(form.value("stage_column")))
    except Unreadable as error:
        context["problem"] = str(error)
    except ReadingError as error:
        index, _, reading = error.field.partition(".")
        label = next((child.label for child in node.children if child.name == reading), "")
        context["problem"] = f"Reading {int(index) + 1}, {label.lower()}: {error.message}" if label else error.message
    except ValidationError as refusal:
        show_refusal(form, refusal)
    return render(request, "exchange/logger.html", context)


@audited()
def _take(
    request: Request,
    test: TestRecord,
    upload: Transfer,
    form: LoggerForm,
    rows: list[Json],
    table: LoggedTable,
    mapping: SheetMapping,
) -> None:
    values = form.cleaned_data
    if test.submitted_at and not values["reason"]:
        raise ValidationError({"reason": "Say why."})
    nodes = layout(test.definition.readings)
    typed = test.readings
    if test.status == Status.ORDERED:
        typed = starting_readings(test.definition, test.rules, test.units) | typed
    cells = {
        path: value for path, value in flatten(nodes, typed).items() if not path.startswith(f"{values['target']}.")
    }
    done = {"zeroed": mapping.zeroed, "sign reversed": mapping.negated}
    said = [values["reason"], f"From the logger's file {upload.filename}"]
    said += [f"{what}: {', '.join(names)}" for what, names in done.items() if names]
    worksheets.save_readings(
        test,
        nest(nodes, cells | {values["target"]: rows}),
        by=request.user,
        seen_version=values["version"],
        reason="; ".join(filter(None, said))[:1000],
        laboratory=request.laboratory,
    )
    if values["save_mapping"]:
        sheet = {
            "shape": logger_form.shape(table),
            "turned": False,
            "mapping": mapping.model_dump(exclude_defaults=True),
        }
        saved_mappings.save(values["save_mapping"], [sheet], by=request.user)
    upload.options["mapping"] = {
        "shape": logger_form.shape(table),
        "mapping": mapping.model_dump(exclude_defaults=True),
    }
    upload.save(update_fields=["options"])


def _after_taking(
    request: Request, test: TestRecord, upload: Transfer, grids: list[Grid], grid: Grid, *, has_stages: bool
) -> HttpResponse:
    """Back to the file, where it may hold the next specimen or step."""
    following = [grid] if has_stages else grids[grids.index(grid) + 1 :]
    if not following:
        return redirect(test)
    return redirect(f"{request.path}?{urlencode({'file': str(upload.pk), 'sheet': following[0].name})}")
