"""What the laboratory's records have in common."""

import uuid
from typing import Any, NoReturn, TypeVar

from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils import timezone

M = TypeVar("M", bound=models.Model)


class KeptQuerySet(models.QuerySet[M]):
    def delete(self) -> NoReturn:
        raise PermissionDenied("Laboratory records are never deleted.")


class Kept(models.Model):
    """A row that no code path deletes."""

    class Meta:
        abstract = True

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise PermissionDenied("Laboratory records are never deleted.")


class Record(Kept):
    """`version` rises with each change, so that a writer who has not seen the latest can be told."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    version = models.PositiveIntegerField(default=1, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        abstract = True

    @property
    def history_sample_id(self) -> uuid.UUID | None:
        """The sample in whose history this record's changes appear."""
        return None
