"""Creating and changing a record: validated, guarded against stale writes, and audited."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction

from accounts import audit
from accounts.models import AuditEntry, Record, Role, User
from soilcalc.charts import coverage

R = TypeVar("R", bound=Record)
SECRET_FIELDS = ("password", "smtp_password")
FONT_ADVICE = "Remove it, or install a font for it on the server and restart."


class Stale(ValidationError):
    """The record changed after the writer last saw it."""

    def __init__(self, record: Record) -> None:
        last = AuditEntry.objects.filter(subject_id=str(record.pk)).order_by("-number").first()
        super().__init__(f"{last.user_name if last else 'Someone else'} changed this after you opened it.", "stale")
        self.version = record.version


def require_role(by: User | None, *roles: Role) -> None:
    """`by` is None only for the command line, whose user holds the database itself."""
    if by is not None and not by.has_role(*roles):
        raise PermissionDenied(f"This needs the role of {' or '.join(roles)}.")


def require_reason(reason: str, field: str = "reason") -> str:
    if not (reason := reason.strip()):
        raise ValidationError({field: "Say why."})
    if len(reason) > 1000 or "\x00" in reason:
        raise ValidationError({field: "Give the reason as plain text of at most 1,000 characters."})
    return reason


def font_fault(text: object, before: object = "") -> str:
    """Why new text could not be printed. What was there before stands in no one's way."""
    missing = coverage.unprintable(text) if isinstance(text, str) else []
    new = [character for character in missing if character not in str(before)]
    return f"No font can print {coverage.named(new[0])}. {FONT_ADVICE}" if new else ""


def require_printable(values: Mapping[str, Any], before: Mapping[str, Any] | None = None) -> None:
    texts = {name: value for name, value in values.items() if name not in SECRET_FIELDS}
    faults = {name: fault for name, text in texts.items() if (fault := font_fault(text, (before or {}).get(name)))}
    if faults:
        raise ValidationError(faults)


def lock(record: R, seen_version: int | None = None) -> R:
    """Lock the row and bring the instance up to date."""
    record.refresh_from_db(from_queryset=record.__class__._base_manager.select_for_update(no_key=True))
    if seen_version is not None and seen_version != record.version:
        raise Stale(record)
    return record


def _changes(record: Record, before: Mapping[str, Any]) -> list[audit.Change]:
    changes: list[audit.Change] = []
    for name, old in before.items():
        new = getattr(record, name)
        is_another_record = isinstance(new, Record)  # though it may have the same name
        if new != old and (is_another_record or audit.as_text(new) != audit.as_text(old)):
            label = str(getattr(record._meta.get_field(name), "verbose_name", name))
            changes.append((label, "", "(set)") if name in SECRET_FIELDS else (label, old, new))
    return changes


def _store(record: Record, **how: Any) -> None:
    try:
        with transaction.atomic():
            record.save(**how)
    except IntegrityError:  # a twin was committed since the check
        record.validate_unique()
        record.validate_constraints()
        raise


def record_creation(record: Record, names: Collection[str], by: User | None) -> None:
    audit.record("created", record, by=by, changes=_changes(record, dict.fromkeys(names)))


def create(model: type[R], values: Mapping[str, Any], *, by: User | None) -> R:
    require_printable(values)
    record = model(**values)
    record.full_clean(exclude=["password"])
    _store(record, force_insert=True)
    record_creation(record, [name for name in values if name != "id"], by)
    return record


def change(
    record: R, values: Mapping[str, Any], *, by: User | None, seen_version: int | None, reason: str = ""
) -> bool:
    """True when anything differed."""
    lock(record, seen_version)
    before = {name: getattr(record, name) for name in values}
    require_printable(values, before)
    for name, value in values.items():
        setattr(record, name, value)
    record.full_clean(exclude=["password"])
    if changes := _changes(record, before):
        record.version += 1
        _store(record)
        audit.record("changed", record, by=by, changes=changes, reason=reason)
    return bool(changes)


def create_or_change(
    model: type[R], record: R | None, values: Mapping[str, Any], *, by: User | None, seen_version: int | None
) -> R:
    if record is None:
        return create(model, values, by=by)
    change(record, values, by=by, seen_version=seen_version)
    return record
