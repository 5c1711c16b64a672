"""Joining the records of two boreholes that are one."""

from typing import Any

from django.core.exceptions import ValidationError

from accounts.models import User
from samples.ground.models import BoreholeRecord
from samples.ground.services import new_faults, save_record
from samples.ground.tables import DETAILS, TABLES
from samples.models import Borehole
from soilcalc.errors import Json
from soilcalc.ground.record import Ground


def merge_records(mistaken: Borehole, *, into: Borehole, by: User, reason: str) -> None:
    """Both are locked. The mistaken one's record stays with it, as it was."""
    moving, staying = BoreholeRecord.of(mistaken), BoreholeRecord.of(into)
    if moving.is_empty:
        return
    ground = _joined(staying.ground, moving.ground)
    if faults := new_faults(ground, into.project, staying.ground, moving.ground):
        advice = "Correct or empty one of the records first."
        raise ValidationError(f"The records of {mistaken} and {into} do not fit together. {faults[0].message} {advice}")
    save_record(
        into,
        ground,
        by=by,
        reason=reason,
        received=_joined(staying.received_ground, moving.received_ground),
        ags_groups=_joined_groups(staying.ags_groups, moving.ags_groups),
        tolerated=[moving.ground],
    )


def _joined(staying: Ground, moving: Ground) -> Ground:
    parts: dict[str, Any] = {one.key: getattr(staying, one.key) or getattr(moving, one.key) for one in DETAILS}
    for key, table in TABLES.items():
        parts[key] = table.in_order(dict.fromkeys([*getattr(staying, key), *getattr(moving, key)]))
    names = [*staying.supplied_by.split("; "), *moving.supplied_by.split("; ")]
    parts["supplied_by"] = "; ".join(dict.fromkeys(filter(None, names)))[:200]
    return Ground(**parts)


def _joined_groups(staying: Json, moving: Json) -> Json:
    joined = moving | staying
    for name in staying.keys() & moving.keys():
        if isinstance(staying[name], dict):
            joined[name] = moving[name] | staying[name]
        else:
            joined[name] = [*staying[name], *(row for row in moving[name] if row not in staying[name])]
    return joined
