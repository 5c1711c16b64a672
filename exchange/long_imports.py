"""A long import on SQLite, which has one writer at a time.

It is first rehearsed whole on a copy of the database, which is all that a preview needs. Only a file that passes is
then stored, in short turns between which others write. Importing a file again stores only what is not yet there, so one
that is cut off is finished by starting it again. Both run in processes of their own, and so leave the server its time.
"""

import base64
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path
from uuid import uuid4

from django.conf import settings
from django.db import OperationalError, connection
from django.utils import timezone

from accounts.jobs import Progress, no_progress
from exchange.models import UnfinishedImport
from exchange.report import Options, Pace
from exchange.taking_in import File, Order, read, take_in
from soilcalc.errors import Json

MOST_SHEET_ROWS = 500  # of a file that is stored in one transaction
MOST_AGS_SAMPLES = 500
MOST_AGS_ROWS = 10_000
SILENCE = timedelta(seconds=30)
_REHEARSAL = ".rehearsal-"
_FILES = ("reports_certificatefile", "accounts_image", "accounts_job", "exchange_transfer")  # large, and never read


def _is_possible() -> bool:
    """Another process could not see what an open transaction has written."""
    return connection.vendor == "sqlite" and not connection.in_atomic_block and _database().is_file()


def _database() -> Path:
    return Path(connection.settings_dict["NAME"])


def would_keep_others_waiting(file: File) -> bool:
    sheet_rows = sum(len(grid.lines) for grid in file.grids)
    ags_rows = {name: len(group.rows) for name, group in file.groups.items()}
    is_long_ags = ags_rows.get("SAMP", 0) > MOST_AGS_SAMPLES or sum(ags_rows.values()) > MOST_AGS_ROWS
    return (sheet_rows > MOST_SHEET_ROWS or is_long_ags) and _is_possible()


def run(order: Order, *, dry_run: bool, progress: Progress) -> Json:
    rehearsal_share = 1 if dry_run else 0.4
    report = _rehearse(order, dry_run, lambda share: progress(share * rehearsal_share))
    if not report["applied"]:
        return report
    unfinished = UnfinishedImport.objects.create(
        user=order.by,
        project_code=order.code,
        filename=order.filename,
        content=order.content,
        options=asdict(order.options),
        report=report,
    )
    return _finish(unfinished, lambda share: progress(rehearsal_share + share * (1 - rehearsal_share)))


def settle_earlier(order: Order, progress: Progress) -> Json | None:
    """Finish what was cut off in this project. The answer is for an order that need not, or cannot yet, be begun."""
    for unfinished in UnfinishedImport.objects.filter(project_code__iexact=order.code):
        if (bytes(unfinished.content), unfinished.options) == (order.content, asdict(order.options)):
            return _finish(unfinished, progress)
        if timezone.now() - unfinished.heard_at < SILENCE:
            return order.refused(f"{unfinished} is being imported into this project. Try again when it is in.")
        _finish(unfinished, no_progress)
    return None


def finish_cut_off() -> None:
    for unfinished in UnfinishedImport.objects.filter(heard_at__lt=timezone.now() - SILENCE):
        _finish(unfinished, no_progress)
    for folder in Path(settings.DATA_FOLDER).glob(f"{_REHEARSAL}*"):
        if time.time() - folder.stat().st_mtime > 6 * 3600:
            shutil.rmtree(folder, ignore_errors=True)


def _rehearse(order: Order, dry_run: bool, progress: Progress) -> Json:
    with tempfile.TemporaryDirectory(prefix=_REHEARSAL, dir=settings.DATA_FOLDER) as folder:
        copy = Path(folder) / "copy.sqlite3"
        _copy_database(copy)
        return _in_another_process(order, {"database": str(copy), "dry_run": dry_run}, progress)


def _copy_database(target: Path) -> None:
    """From one moment's view, and without its stored files."""
    try:
        with closing(sqlite3.connect(target, isolation_level=None)) as copy:
            copy.execute("PRAGMA synchronous=OFF")
            copy.execute("ATTACH ? AS live", [str(_database())])
            copy.execute("BEGIN")
            schema = "SELECT type, name, sql FROM live.sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite_%'"
            for kind, name, sql in copy.execute(f"{schema} ORDER BY type != 'table'").fetchall():
                copy.execute(sql)
                if kind == "table" and name not in _FILES:
                    copy.execute(f'INSERT INTO main."{name}" SELECT * FROM live."{name}"')
            copy.execute("COMMIT")
    except sqlite3.OperationalError as error:  # a full disk, most likely
        raise OperationalError(str(error)) from error


def _finish(unfinished: UnfinishedImport, progress: Progress) -> Json:
    by = unfinished.user if unfinished.user and unfinished.user.is_lab_staff else None
    order = Order(
        bytes(unfinished.content), unfinished.filename, unfinished.project_code, by, Options(**unfinished.options)
    )
    rows = UnfinishedImport.objects.filter(pk=unfinished.pk)
    if _is_possible():
        runner = uuid4()
        rows.update(runner=runner, heard_at=timezone.now())  # any earlier process stops at its next turn
        stored = _in_another_process(order, {"database": str(_database()), "runner": str(runner)}, progress)
    else:  # its backup has been restored into PostgreSQL
        stored = take_in(order, read(order), dry_run=False, progress=progress, pace=_Regardless())
    rows.delete()
    rehearsed: Json = unfinished.report
    if stored["problem_count"] <= rehearsed["problem_count"] and stored["applied"]:
        return rehearsed
    # Someone changed the project between the rehearsal and now.
    return rehearsed | {name: stored[name] for name in ("problems", "problem_count", "not_taken")}


class _Regardless(Pace):
    is_undone_by_a_problem = False


def _in_another_process(order: Order, how: Json, progress: Progress) -> Json:
    request = how | {
        "content": base64.b64encode(order.content).decode(),
        "filename": order.filename,
        "code": order.code,
        "by": order.by and str(order.by.pk),
        "options": asdict(order.options),
    }
    paths = [str(Path(__file__).resolve().parent.parent), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, "-P", "-m", "exchange.import_process"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as process:
        assert process.stdin and process.stdout
        with process.stdin:
            process.stdin.write(json.dumps(request).encode())
        for line in process.stdout:
            said = json.loads(line)
            if "report" in said:
                return dict(said["report"])
            progress(said["share"])
    raise OperationalError(f"The import's own process ended with status {process.returncode}.")
