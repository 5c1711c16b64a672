"""Asking why, before a page changes what a certificate states.

The page does not need to know which facts those are. It makes the change, and if a certificate then differs,
the transaction is undone and the user is asked.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from django.core.exceptions import ValidationError

Difference = tuple[str, str, str]  # what, as certified, as it now is
_reason: ContextVar[str | None] = ContextVar("reason_for_a_certified_change", default=None)


@dataclass(frozen=True)
class Affected:
    number: str
    url: str
    differences: Sequence[Difference]


class ReasonNeeded(ValidationError):
    def __init__(self, affected: Sequence[Affected], unchecked_count: int) -> None:
        super().__init__("This changes what a certificate states. Say why.", "certified")
        self.affected = affected
        self.unchecked_count = unchecked_count


@contextmanager
def asking_why(reason: str) -> Iterator[None]:
    """Within this, a change that alters a certified fact raises ReasonNeeded, unless a reason is given."""
    token = _reason.set(reason.strip())
    try:
        yield
    finally:
        _reason.reset(token)


def reason_given() -> str | None:
    """Blank while a page has yet to ask; None where there is no page to ask on."""
    return _reason.get()
