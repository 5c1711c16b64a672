"""Long work with a progress bar. A job's function must be safe to run again, as one that is cut off is retried."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string
from django_tasks import task

from accounts.models import Job, Laboratory, User

log = logging.getLogger(__name__)
Progress = Callable[[float], None]  # the share done, from 0 to 1
MOST_ATTEMPTS = 3
SILENCE = timedelta(seconds=30)
# On SQLite a job's transaction shuts out its heartbeat, so pages in the same process read its progress here.
LIVE_PROGRESS: dict[UUID, int] = {}


def no_progress(share: float) -> None:
    """For work done in the foreground."""


@transaction.atomic
def start(function: Callable[..., dict[str, Any]], title: str, *, by: User, **arguments: Any) -> Job:
    """Have the worker call `function(by=, progress=, **arguments)`.

    What it returns is shown: `message`, `notes` and `links` (label, address), or the page at `redirect`.
    A PDF under `file` is offered as `filename`.
    """
    job = Job.objects.create(
        user=by, title=title[:200], function=f"{function.__module__}.{function.__name__}", arguments=arguments
    )
    run_job.enqueue(str(job.pk))
    return job


@task
def run_job(job_id: str) -> None:
    jobs = Job.objects.filter(pk=job_id)
    claim = {"status": Job.Status.RUNNING, "attempts": F("attempts") + 1, "heard_at": timezone.now()}
    if not jobs.filter(status=Job.Status.WAITING).update(**claim):
        return
    job = jobs.get()
    try:
        with _heartbeat(job) as progress, timezone.override(Laboratory.current().zone):
            result = import_string(job.function)(by=job.user, progress=progress, **job.arguments)
    except (OperationalError, InterfaceError):
        raise  # it falls silent, and is retried
    except ValidationError as error:
        jobs.update(status=Job.Status.FAILED, error=" ".join(error.messages))
    except PermissionDenied as error:
        jobs.update(status=Job.Status.FAILED, error=str(error))
    except Exception:
        log.exception("%s failed", job)
        jobs.update(status=Job.Status.FAILED, error="Something went wrong; the fault is in the server's log.")
    else:
        file = result.pop("file", None)
        if file:
            job.user.jobs.exclude(file=None).update(file=None)
        jobs.update(status=Job.Status.DONE, progress_pct=100, result=result, file=file)


@contextmanager
def _heartbeat(job: Job) -> Iterator[Progress]:
    """Report from a connection of its own, since the job's may be deep in a transaction."""
    over = threading.Event()

    def progress(share: float) -> None:
        job.progress_pct = min(int(100 * share), 99)
        LIVE_PROGRESS[job.pk] = job.progress_pct

    def beat() -> None:
        while not over.wait(1):
            with suppress(DatabaseError, InterfaceError):
                running = Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING)
                running.update(progress_pct=job.progress_pct, heard_at=timezone.now())
        connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield progress
    finally:
        over.set()
        LIVE_PROGRESS.pop(job.pk, None)


def revive(silent_for: timedelta = SILENCE) -> None:
    """Retry the jobs whose worker has died, or fail those that have had their attempts."""
    silent = Job.objects.filter(
        status__in=[Job.Status.WAITING, Job.Status.RUNNING], heard_at__lte=timezone.now() - silent_for
    )
    for job in silent:
        with transaction.atomic():
            unchanged = silent.filter(pk=job.pk)
            if job.attempts >= MOST_ATTEMPTS:
                unchanged.update(status=Job.Status.FAILED, error="This was cut off three times. Start it again.")
            elif unchanged.update(status=Job.Status.WAITING, heard_at=timezone.now()):
                run_job.enqueue(str(job.pk))
