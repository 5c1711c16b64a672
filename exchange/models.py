"""Files on their way in or out, and the mappings that they are read by."""

import uuid
from datetime import timedelta

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import Job, User

KEPT_FOR = timedelta(days=7)


class Transfer(models.Model):
    """An upload between its preview and its import, or an export waiting to be fetched."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.PROTECT, related_name="transfers")
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    is_export = models.BooleanField(default=False)
    project_code = models.CharField(max_length=40)
    filename = models.CharField(max_length=255, blank=True)
    content = models.BinaryField(default=b"")
    options = models.JSONField(default=dict)
    report = models.JSONField(default=dict)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("export_file" if self.is_export else "import_preview", args=[self.pk])

    @property
    def status(self) -> str:
        return self.job.status if self.job else Job.Status.DONE

    @classmethod
    def clear_old(cls) -> None:
        if (old := cls.objects.filter(created_at__lt=timezone.now() - KEPT_FOR)).exists():
            old.only("pk").delete()


class UnfinishedImport(models.Model):
    """A checked file that is being stored in turns. It is kept, in backups too, until all of it is in."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    project_code = models.CharField(max_length=40)
    filename = models.CharField(max_length=255)
    content = models.BinaryField()
    options = models.JSONField()
    report = models.JSONField()  # of its rehearsal
    runner = models.UUIDField(default=uuid.uuid4)  # of the one process that may go on with it
    heard_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.filename


class SavedMapping(models.Model):
    """How a laboratory's own layout of spreadsheet is to be read."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=80, unique=True)
    sheets = models.JSONField(default=list)  # each with the `shape` that it is known by, and its `mapping`
    saved_at = models.DateTimeField(default=timezone.now)
    saved_by = models.CharField(max_length=150, blank=True)

    def __str__(self) -> str:
        return self.name
