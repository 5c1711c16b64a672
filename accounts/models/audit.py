"""The audit trail's rows, and the counters behind gapless numbers."""

import hashlib
import json
from datetime import UTC
from typing import Any, NoReturn

from django.core.exceptions import PermissionDenied
from django.db import models

from accounts.models.base import Kept, KeptQuerySet
from accounts.models.people import User


class AppendOnly(KeptQuerySet["AuditEntry"]):
    def update(self, **values: Any) -> NoReturn:
        raise PermissionDenied("The audit trail is append-only.")


class AuditEntry(Kept):
    number = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField()
    user_id = models.UUIDField(null=True)
    user_name = models.CharField(max_length=150)
    action = models.CharField(max_length=60)
    subject_type = models.CharField(max_length=40)
    subject_id = models.CharField(max_length=40, db_index=True)
    subject_name = models.TextField()
    sample_id = models.UUIDField(null=True, db_index=True)
    changes = models.JSONField()  # [name, old, new], all as text
    reason = models.TextField()
    sha256 = models.CharField(max_length=64)

    objects = AppendOnly.as_manager()

    # Known only until the row is written.
    subject: models.Model
    by: User | None

    def __str__(self) -> str:
        return f"row {self.number} ({self.subject_name}: {self.action})"

    def save(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise PermissionDenied("Audit rows are written by accounts.audit alone.")

    @property
    def new_values(self) -> dict[str, str]:
        """By name. An altered row may hold anything."""
        changes = self.changes if isinstance(self.changes, list) else ()
        return {change[0]: change[2] for change in changes if isinstance(change, list) and len(change) == 3}

    def digest(self, previous_sha256: str) -> str:
        """Stored rows depend on this very list: a new field needs a new kind of row."""
        content = [
            *(previous_sha256, self.number, self.at.astimezone(UTC).isoformat(), str(self.user_id), self.user_name),
            *(self.action, self.subject_type, self.subject_id, self.subject_name, str(self.sample_id)),
            *(self.changes, self.reason),
        ]
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()


class AuditHead(models.Model):
    """The end of the chain. Writers lock it in turn, and it shows when the last rows have been cut off."""

    number = models.PositiveBigIntegerField(default=0)
    sha256 = models.CharField(max_length=64, default="")

    def __str__(self) -> str:
        return f"{self.number}: {self.sha256}"


class Counter(models.Model):
    name = models.CharField(max_length=60, primary_key=True)
    last = models.PositiveBigIntegerField(default=0)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def take(cls, name: str, count: int = 1) -> int:
        """The first of the next numbers. The row stays locked until commit, and a rollback gives them back."""
        counter, _ = cls.objects.select_for_update().get_or_create(name=name)
        counter.last += count
        counter.save(update_fields=["last"])
        return counter.last - count + 1
