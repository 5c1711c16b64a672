"""The one way in for a file, from the pages, the command line and the API."""

from accounts import records
from accounts.jobs import Progress, no_progress
from accounts.models import STAFF, User
from exchange import limits, long_imports, taking_in
from exchange.report import Options, Pace
from soilcalc.errors import Json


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
    """Import into the project of that code, creating it if it is new. A file with a problem stores nothing."""
    records.require_role(by, *STAFF)
    order = taking_in.Order(content, limits.without_controls(filename), code, by, options)
    if not dry_run and (earlier := long_imports.settle_earlier(order, progress)):
        return earlier
    try:
        file = taking_in.read(order)
    except limits.Unreadable as error:
        return order.refused(str(error))
    if long_imports.would_keep_others_waiting(file):
        del file  # other processes read it for themselves
        return long_imports.run(order, dry_run=dry_run, progress=progress)
    return taking_in.take_in(order, file, dry_run=dry_run, progress=progress, pace=Pace())
