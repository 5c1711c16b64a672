"""What goes on beside the web pages: migrations, background jobs, mail and daily backups."""

import logging
import os
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import Any, NoReturn

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import CommandError, call_command
from django.db import DatabaseError, InterfaceError, close_old_connections, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone
from django.utils.crypto import get_random_string
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from accounts import jobs, mail
from accounts.models import Laboratory, User
from exchange import long_imports
from exchange.models import Transfer
from labsite import backup, passphrase
from reports import upgrade
from soilcalc.errors import Json

log = logging.getLogger(__name__)
KEPT = 14  # of each kind of backup
_NOT_COPIED = "It is in the data folder, but could not be copied"


def backup_folder() -> Path:
    return Path(settings.DATA_FOLDER) / "backups"


def second_folder() -> Path | None:
    named = os.environ.get("SOILBENCH_BACKUP_COPY")
    return Path(named).expanduser() if named else None


def back_up_to(path: Path, chosen_passphrase: str = "") -> None:
    """And record how it went, for the manager to see."""
    try:
        backup.write(path, chosen_passphrase or passphrase.configured())
    except OSError as error:
        Laboratory.objects.update(backup_error=f"{error.strerror or error} ({path.parent})")
        raise
    if not pending_migrations():
        Laboratory.objects.update(backed_up_at=timezone.now(), backup_error="")


def back_up(kind: str) -> Path:
    folder = backup_folder()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    back_up_to(path := folder / f"{timezone.now():%Y-%m-%dT%H%M%SZ}-{kind}.soilbench")
    _prune(folder, kind)
    return path


def _copy(path: Path, kind: str) -> None:
    """The second folder is never created: if it is missing, its drive is, and a copy would land on this one."""
    folder = second_folder()
    if folder is None:
        return
    try:
        if (folder / path.name).exists():
            return
        backup.copy(path, folder)
        _prune(folder, kind)
    except OSError as error:
        Laboratory.objects.update(backup_error=f"{_NOT_COPIED} to {folder}: {error.strerror or error}.")
        raise
    Laboratory.objects.filter(backup_error__startswith=_NOT_COPIED).update(backup_error="")


def _prune(folder: Path, kind: str) -> None:
    for old in sorted(folder.glob(f"*-{kind}.soilbench"))[:-KEPT]:
        old.unlink()
    for cut_off in folder.glob(".*.soilbench.*.part"):
        if time.time() - cut_off.stat().st_mtime > 3600:
            cut_off.unlink()


def backup_job(*, by: User, progress: jobs.Progress) -> Json:
    try:
        path = back_up("manual")
    except OSError as error:
        raise ValidationError(f"The backup could not be written: {error.strerror}.") from error
    try:
        _copy(path, "manual")
    except OSError as error:
        raise ValidationError(f"Written to {path}, but not to {second_folder()}: {error.strerror}.") from error
    return {"message": f"Written to {path}" + (f", and to {second_folder()}." if second_folder() else ".")}


def back_up_daily() -> None:
    newest = max((file.stat().st_mtime for file in backup_folder().glob("*-daily.soilbench")), default=0)
    if time.time() - newest > 23.5 * 3600 and backup.has_data():
        back_up("daily")
    if latest := max(backup_folder().glob("*-daily.soilbench"), default=None):
        _copy(latest, "daily")  # at each round, so that a drive that comes back catches up


def pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    if {
        key for key in executor.loader.applied_migrations if key[0] in backup.APPS
    } - executor.loader.graph.nodes.keys():
        raise CommandError("This database belongs to a later release of SoilBench. Upgrade before opening it.")
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate() -> None:
    """Bring the database up to this release, backing up first what is in it."""
    try:
        if not pending_migrations():
            upgrade.run()  # in case it was cut off after the last migration
            return
        if backup.has_data():
            back_up("before-upgrade")
    except OSError as error:
        raise CommandError(f"Not upgraded, as the backup could not be written first: {error.strerror}.") from error
    except DatabaseError as error:
        raise CommandError(f"The database cannot be opened: {error}") from error
    call_command("migrate", verbosity=0, interactive=False)


def run_waiting_jobs() -> None:
    # Looking first spares SQLite the write lock that the worker takes to claim a task.
    if DBTaskResult.objects.ready().exists():
        queues: dict[str, Any] = {"queue_names": ["*"], "excluded_queue_names": [], "backend_name": "default"}
        Worker(
            interval=0, batch=True, startup_delay=False, max_tasks=None, worker_id=get_random_string(16), **queues
        ).run()


def tidy() -> None:
    Transfer.clear_old()
    DBTaskResult.objects.filter(enqueued_at__lt=timezone.now() - timedelta(days=7)).delete()
    call_command("clearsessions")


def repeat(chore: Callable[[], object], every_s: float) -> NoReturn:
    """Outlives a database that restarts or a disk that fills."""
    while True:
        try:
            close_old_connections()
            chore()
        except (DatabaseError, InterfaceError, OSError) as error:
            log.warning("%s will be tried again: %s", chore.__name__, error)
            connection.close()
            time.sleep(2)
        except Exception:
            log.exception("%s failed", chore.__name__)
        time.sleep(every_s)


def start(*, backups: bool) -> None:
    chores: list[tuple[Callable[[], object], float]] = [
        (run_waiting_jobs, 0.5),
        (jobs.revive, 5),
        (long_imports.finish_cut_off, 15),
        (mail.send_due_mail, 3),
        (tidy, 3600),
    ]
    for chore in chores + [(back_up_daily, 600)] * backups:
        threading.Thread(target=repeat, args=chore, daemon=True, name=chore[0].__name__).start()
