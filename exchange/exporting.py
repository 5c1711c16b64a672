"""The one way out for a project's data, from the pages, the command line and the API."""

from django.core.exceptions import ValidationError

from accounts.jobs import Progress, no_progress
from accounts.models import Laboratory
from accounts.snapshot import consistent_read
from exchange.ags import export as ags_export
from exchange.ground import sheet_export as ground_export
from exchange.ground.kinds import KINDS as GROUND_KINDS
from exchange.selection import select
from exchange.sheets import export as sheets_export
from exchange.sheets.columns import REGISTER, kinds
from samples.models import Project

FORMATS = {"xlsx": "Excel workbook", "csv": "CSV", "ags4": "AGS 4.1"}
CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "ags": "text/plain; charset=us-ascii",
}


def export_project(
    project: Project, file_format: str, *, everything: bool = False, method: str = "", progress: Progress = no_progress
) -> tuple[str, bytes]:
    """A file's name and content. A CSV file holds one table: the summary, or the one that `method` names."""
    laboratory = Laboratory.current()
    with consistent_read():
        selected = select(project, laboratory, everything=everything, progress=progress)
        boreholes = list(project.boreholes.select_related("record").order_by("created_at", "name"))
    if file_format == "ags4":
        return f"{project.code}.ags", ags_export.write(project, boreholes, selected, laboratory, everything=everything)
    if file_format == "xlsx":
        frames = {"Summary": sheets_export.summary(selected)} | sheets_export.readings(selected)
        of_ground = ground_export.frames(project, boreholes)
        frames |= {ground_export.SHEET_NAMES[kind]: frame for kind, frame in of_ground.items() if not frame.empty}
        return f"{project.code}.xlsx", sheets_export.as_xlsx(frames)
    if method in ("", REGISTER):
        return f"{project.code} summary.csv", sheets_export.as_csv(sheets_export.summary(selected))
    if method in GROUND_KINDS:
        return f"{project.code} {method}.csv", sheets_export.as_csv(ground_export.frames(project, boreholes)[method])
    if (frame := sheets_export.readings(selected).get(method)) is None:
        raise ValidationError({"method": f"There are no such readings to export: {kinds().get(method, method)}."})
    return f"{project.code} {method}.csv", sheets_export.as_csv(frame)
