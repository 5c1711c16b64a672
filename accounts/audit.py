"""The audit trail: every service checks, changes and records in one transaction."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from uuid import UUID

from django.db import models, transaction
from django.dispatch import Signal
from django.utils import timezone

from accounts.models import AuditEntry, AuditHead, User

COMMAND_LINE = "Command line"
Change = tuple[str, object, object]  # name, old, new
_pending: ContextVar[list[AuditEntry] | None] = ContextVar("audit_rows", default=None)
# Sent with a transaction's `rows` as it ends, under the chain's lock, so that receivers see all earlier work.
finishing = Signal()


@contextmanager
def audited() -> Iterator[None]:
    """A transaction whose audit rows are chained as it ends.

    Taking the chain's lock last keeps it short, so a long import does not hold up other writers or deadlock with them.
    """
    outer = _pending.get()
    rows = [] if outer is None else outer
    count_before = len(rows)
    token = _pending.set(rows)
    try:
        with transaction.atomic():
            yield
            if outer is None and rows:
                head = lock_chain()
                finishing.send(AuditEntry, rows=list(rows), last_number=head.number)
                _chain(rows, head)
    except BaseException:
        del rows[count_before:]  # what they record has been undone
        raise
    finally:
        _pending.reset(token)


def record(
    action: str,
    subject: models.Model,
    *,
    by: User | None,
    changes: Iterable[Change] = (),
    reason: str = "",
    sample_id: UUID | None = None,
) -> None:
    rows = _pending.get()
    if rows is None:
        raise RuntimeError("An audit row needs an audited() transaction.")
    row = AuditEntry(
        user_id=by.pk if by else None,
        user_name=by.name if by else COMMAND_LINE,
        action=action,
        subject_type=str(subject._meta.model_name),
        subject_id=str(subject.pk),
        subject_name=str(subject),
        sample_id=sample_id or getattr(subject, "history_sample_id", None),
        changes=[[name, as_text(old), as_text(new)] for name, old, new in changes],
        reason=reason,
    )
    row.subject = subject
    row.by = by
    rows.append(row)


def rows_pending() -> list[AuditEntry]:
    """What this transaction has recorded, and has yet to chain."""
    return list(_pending.get() or ())


def lock_chain() -> AuditHead:
    """Held until the transaction ends. Take no other lock after it, or writers may deadlock."""
    return AuditHead.objects.select_for_update().get_or_create(pk=1)[0]


def as_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return "; ".join(f"{key}: {as_text(item)}" for key, item in sorted(value.items()))
    if isinstance(value, list):
        return ", ".join(map(as_text, value))
    return "" if value is None else str(value)


def _chain(rows: Sequence[AuditEntry], head: AuditHead) -> None:
    now = timezone.now()
    for row in rows:
        row.number, row.at = head.number + 1, now
        head.number, head.sha256 = row.number, row.digest(head.sha256)
        row.sha256 = head.sha256
    AuditEntry.objects.bulk_create(rows, batch_size=500)
    head.save()


def chain_faults() -> Iterator[str]:
    head = AuditHead.objects.filter(pk=1).first() or AuditHead()
    number, sha256 = 0, ""
    for row in AuditEntry.objects.order_by("number").iterator(chunk_size=2000):
        if row.number != number + 1:
            yield f"Audit rows {number + 1} to {row.number - 1} have been removed."
        elif row.digest(sha256) != row.sha256:
            yield f"Audit {row} has been altered, or the row before it has."
        number, sha256 = row.number, row.sha256
    if number < head.number:
        yield f"Audit rows {number + 1} to {head.number} have been removed."
    elif (number, sha256) != (head.number, head.sha256):
        yield f"The audit trail does not end where it was last written, at row {head.number}."
