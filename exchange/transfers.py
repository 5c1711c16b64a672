"""Running a user's import or export: at once if it is small, in the background if not."""

from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts import jobs
from accounts.jobs import Progress, no_progress
from accounts.models import User
from exchange import limits
from exchange.exporting import export_project
from exchange.importing import import_file
from exchange.models import Transfer
from exchange.report import Options
from samples.models import Project
from soilcalc.errors import Json

SMALL_FILE_BYTES = 30_000
SMALL_PROJECT_SAMPLES = 100


def receive(upload: UploadedFile, code: str, *, by: User) -> Transfer:
    try:
        limits.check_size(upload.size or 0)
    except limits.Unreadable as error:
        raise ValidationError({"file": str(error)}) from None
    name = limits.without_controls(upload.name or "file")[-255:]
    return Transfer.objects.create(user=by, project_code=code, filename=name, content=upload.read())


def _begin(transfer: Transfer, work: Any, title: str, *, is_small: bool, **arguments: Any) -> Transfer:
    with transaction.atomic():
        arguments["transfer"] = str(transfer.pk)
        transfer.job = None if is_small else jobs.start(work, title, by=transfer.user, **arguments)
        transfer.save(update_fields=["job", "options"])
    if is_small:
        work(by=transfer.user, progress=no_progress, **arguments)
        transfer.refresh_from_db()
    return transfer


def begin_import(transfer: Transfer, *, dry_run: bool, **options: Any) -> Transfer:
    transfer.options = options
    title = f"{'Checking' if dry_run else 'Importing'} {transfer.filename}"
    return _begin(transfer, run_import, title, is_small=len(transfer.content) <= SMALL_FILE_BYTES, dry_run=dry_run)


def run_import(*, by: User, progress: Progress, transfer: str, dry_run: bool) -> Json:
    upload = Transfer.objects.get(pk=transfer)
    content, options = bytes(upload.content), Options(**upload.options)
    upload.report = import_file(
        content, upload.filename, upload.project_code, by=by, options=options, dry_run=dry_run, progress=progress
    )
    upload.save(update_fields=["report"])
    return {"redirect": upload.get_absolute_url()}


def begin_export(project: Project, *, by: User, **options: Any) -> Transfer:
    transfer = Transfer.objects.create(user=by, is_export=True, project_code=project.code, options=options)
    is_small = not project.samples.all()[SMALL_PROJECT_SAMPLES:].exists()
    return _begin(transfer, run_export, f"Exporting {project.code}", is_small=is_small, project=str(project.pk))


def run_export(*, by: User, progress: Progress, transfer: str, project: str) -> Json:
    export = Transfer.objects.get(pk=transfer)
    export.filename, export.content = export_project(
        Project.objects.get(pk=project), progress=progress, **export.options
    )
    export.save(update_fields=["filename", "content"])
    return {"message": "The file is ready.", "links": [(f"Download {export.filename}", export.get_absolute_url())]}
