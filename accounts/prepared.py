"""Reading the rows of one key."""

from typing import TypeVar

from django.db import models

M = TypeVar("M", bound=models.Model)


def rows(model: type[M], field: str, value: object, *, lock: bool = False) -> list[M]:
    """With `lock`, they are held from other writers until the transaction ends."""
    found = model._base_manager.filter(**{field: value})
    return list(found.select_for_update(no_key=True) if lock else found)
