"""Reading a file, and taking it into a project."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from django.core.exceptions import ValidationError

from accounts.jobs import Progress
from accounts.models import Laboratory, User
from exchange import formats, limits, saved_mappings
from exchange.ags import intake as ags_intake
from exchange.ags import reader as ags_reader
from exchange.report import Intake, Options, Pace, Report
from exchange.sheets import ags_workbook, workbooks
from exchange.sheets import intake as sheets_intake
from exchange.sheets import text as sheets_text
from reports import amendments
from samples.models import Project
from samples.services import save_project
from soilcalc.errors import Json


@dataclass(frozen=True)
class Order:
    content: bytes
    filename: str
    code: str
    by: User | None
    options: Options

    def refused(self, message: str, report: Report | None = None) -> Json:
        report = Report(sheets=report.sheets, mappings=report.mappings) if report else Report()
        report.problem(self.filename, None, "", message)
        return {"project": self.code, "applied": False} | report.as_json()


@dataclass(frozen=True)
class File:
    """AGS groups or a workbook's sheets, and what there is to say of them so far."""

    groups: dict[str, ags_reader.Group]
    grids: list[workbooks.Grid]
    report: Report


class _Undo(Exception):
    pass


def read(order: Order) -> File:
    """By what the file holds, whatever its name ends in. Raises Unreadable."""
    content = order.content
    report = Report()
    limits.check_size(len(content))
    if workbooks.is_workbook(content):
        grids = workbooks.read(content)
        groups = ags_workbook.read(grids, report)
        return File(groups, [] if groups else grids, report)
    formats.refuse_other_bytes(content)
    text, note = limits.decode(content)
    formats.refuse_other_text(text)
    report.note(note)
    if ags_reader.is_ags(text):
        return File(ags_reader.read(text, report), [], report)
    if order.filename.lower().endswith(".ags"):
        raise limits.Unreadable('This is not an AGS file: it has no "GROUP" line.')
    limits.check_code_page(text, note)
    return File({}, [sheets_text.read(text, PurePath(order.filename).stem)], report)


def take_in(order: Order, file: File, *, dry_run: bool, progress: Progress, pace: Pace) -> Json:
    """A dry run does the whole import and rolls it back, so a preview cannot differ from the real thing."""
    report = file.report
    applied = False
    try:
        options = saved_mappings.with_saved(order.options, file.grids, report)
        with pace.writing():
            project = _project(order, file)
            intake = Intake(project, order.filename, order.by, Laboratory.current(), options, report, progress, pace)
            if file.groups:
                ags_intake.take_in(file.groups, intake)
            else:
                sheets_intake.take_in(file.grids, intake)
            if numbers := amendments.affected_so_far():
                report.note(
                    f"This changes what these certificates state, and puts them under review: {', '.join(numbers)}."
                )
            if dry_run or (report.problem_count and not options.skip_bad_rows and pace.is_undone_by_a_problem):
                raise _Undo
            if options.save_mapping and file.grids:
                saved_mappings.save(options.save_mapping, report.sheets, by=order.by)
            pace.finish()
        applied = True
    except _Undo:
        pass
    except limits.Unreadable as error:
        return order.refused(str(error), report)
    except ValidationError as refusal:
        return order.refused(" ".join(refusal.messages), Report(sheets=report.sheets))
    return {"project": order.code, "applied": applied} | report.as_json()


def _project(order: Order, file: File) -> Project:
    project = Project.objects.filter(code__iexact=order.code).first()
    if project is None:
        details: dict[str, Any] = {"name": order.code}
        if file.groups:
            details |= ags_intake.project_details(file.groups)
        project = save_project(None, by=order.by, code=order.code, **details)
        file.report.did("created", "projects", order.code)
    return project
