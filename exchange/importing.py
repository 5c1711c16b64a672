"""The one way in for a file, from the pages, the command line and the API."""

from pathlib import PurePath
from typing import Any

from django.core.exceptions import ValidationError

from accounts import records
from accounts.audit import audited
from accounts.jobs import Progress, no_progress
from accounts.models import STAFF, Laboratory, User
from exchange import formats, limits, saved_mappings
from exchange.ags import intake as ags_intake
from exchange.ags import reader as ags_reader
from exchange.report import Intake, Options, Report
from exchange.sheets import ags_workbook, workbooks
from exchange.sheets import intake as sheets_intake
from exchange.sheets import text as sheets_text
from reports import amendments
from samples.models import Project
from samples.services import save_project
from soilcalc.errors import Json


class _Undo(Exception):
    pass


def import_file(
    content: bytes,
    filename: str,
    code: str,
    *,
    by: User | None,
    options: Options,
    dry_run: bool,
    progress: Progress = no_progress,
) -> Json:
    """Import into the project of that code, creating it if it is new.

    A dry run does the whole import and rolls it back, so a preview cannot differ from the real thing.
    """
    records.require_role(by, *STAFF)
    report, applied, filename = Report(), False, limits.without_controls(filename)
    try:
        groups, grids = _read(content, filename, report)
        options = saved_mappings.with_saved(options, grids, report)
        with audited():
            project = Project.objects.filter(code__iexact=code).first()
            if project is None:
                details: dict[str, Any] = {"name": code} | (ags_intake.project_details(groups) if groups else {})
                project = save_project(None, by=by, code=code, **details)
                report.did("created", "projects", code)
            intake = Intake(project, filename, by, Laboratory.current(), options, report, progress)
            if groups:
                ags_intake.take_in(groups, intake)
            else:
                sheets_intake.take_in(grids, intake)
            if numbers := amendments.affected_so_far():
                report.note(
                    f"This changes what these certificates state, and puts them under review: {', '.join(numbers)}."
                )
            if dry_run or (report.problem_count and not options.skip_bad_rows):
                raise _Undo
            if options.save_mapping and grids:
                saved_mappings.save(options.save_mapping, report.sheets, by=by)
        applied = True
    except _Undo:
        pass
    except limits.Unreadable as error:
        report = Report(sheets=report.sheets, mappings=report.mappings)
        report.problem(filename, None, "", str(error))
    except ValidationError as refusal:
        report = Report(sheets=report.sheets)
        report.problem(filename, None, "", " ".join(refusal.messages))
    return {"project": code, "applied": applied} | report.as_json()


def _read(content: bytes, filename: str, report: Report) -> tuple[dict[str, ags_reader.Group], list[workbooks.Grid]]:
    """By what the file holds, whatever its name ends in."""
    limits.check_size(len(content))
    if workbooks.is_workbook(content):
        grids = workbooks.read(content)
        groups = ags_workbook.read(grids, report)
        return groups, [] if groups else grids
    formats.refuse_other_bytes(content)
    text, note = limits.decode(content)
    formats.refuse_other_text(text)
    report.note(note)
    if ags_reader.is_ags(text):
        return ags_reader.read(text, report), []
    if filename.lower().endswith(".ags"):
        raise limits.Unreadable('This is not an AGS file: it has no "GROUP" line.')
    limits.check_code_page(text, note)
    return {}, [sheets_text.read(text, PurePath(filename).stem)]
