"""Moving the serials on after a restore, past the numbers that went out after the backup was made."""

from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError

from accounts import audit, records
from accounts.audit import audited
from accounts.models import Counter, Laboratory, Role, User
from reports.services import counter_name
from samples.services import counter_name as sample_counter_name

MOST_SKIPPED = 100_000


@dataclass(frozen=True)
class Serial:
    key: str
    label: str
    counter: str

    @property
    def last(self) -> int:
        return Counter.objects.filter(name=self.counter).values_list("last", flat=True).first() or 0


def in_use(laboratory: Laboratory) -> list[Serial]:
    year = laboratory.today().year
    serials = [
        Serial("sample", "Samples", sample_counter_name(year)),
        Serial("certificate", "Certificates", counter_name("number", laboratory.number_pattern, year)),
    ]
    if laboratory.ulr_pattern:
        serials.append(Serial("ulr", "ULR numbers", counter_name("ulr", laboratory.ulr_pattern, year)))
    return serials


@audited()
def move_on(*, by: User, reason: str, **last_used: int) -> None:
    """Each by its key, to the last serial that has been used. None goes back."""
    records.require_role(by, Role.MANAGER)
    reason = records.require_reason(reason)
    for serial in in_use(Laboratory.current()):
        counter, _ = Counter.objects.select_for_update().get_or_create(name=serial.counter)
        last = last_used.get(serial.key, counter.last)
        if last < counter.last:
            raise ValidationError({serial.key: f"{counter.last} has been used already. A serial never goes back."})
        if last > counter.last + MOST_SKIPPED:
            raise ValidationError({serial.key: "This is too far ahead. Give the serial alone, without the year."})
        if last > counter.last:
            audit.record("serial moved on", counter, by=by, changes=[(serial.label, counter.last, last)], reason=reason)
            counter.last = last
            counter.save(update_fields=["last"])
    _marker().unlink(missing_ok=True)


def _marker() -> Path:
    return Path(settings.DATA_FOLDER) / "restored"


def note_restore(made_at: str) -> str:
    """Answers with the warning, which the manager also sees until they have looked at the serials."""
    lasts = ", ".join(f"{serial.label} {serial.last}" for serial in in_use(Laboratory.current()))
    warning = (
        f"The records were restored from a backup made at {made_at[:16].replace('T', ' ')} UTC, whose last serials "
        f"are: {lasts}. Any number, or revision, given out after that would be given again."
    )
    _marker().write_text(warning, encoding="utf-8")
    return warning


def restore_warning() -> str:
    return _marker().read_text(encoding="utf-8") if _marker().exists() else ""
