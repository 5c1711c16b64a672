"""Changes to the equipment register, and to the laboratory's suites and sieve sets."""

from collections.abc import Mapping
from typing import Any

from accounts import records
from accounts.audit import audited
from accounts.models import Role, User
from tests_app.models import Equipment
from tests_app.models.presets import Preset


@audited()
def save_equipment(
    item: Equipment | None, *, by: User | None, seen_version: int | None = None, **values: Any
) -> Equipment:
    records.require_role(by, Role.MANAGER, Role.ENGINEER)
    return records.create_or_change(Equipment, item, values, by=by, seen_version=seen_version)


@audited()
def save_tins(tares_g: Mapping[str, str], *, by: User | None, **dates: Any) -> None:
    known = {tin.code.upper(): tin for tin in Equipment.objects.filter(kind="tin")}
    for code, tare_g in tares_g.items():
        save_equipment(known.get(code.upper()), by=by, kind="tin", code=code, constants={"tin_g": tare_g}, **dates)


@audited()
def save_preset(
    model: type[Preset], preset: Preset | None, *, by: User, seen_version: int | None = None, **values: Any
) -> Preset:
    records.require_role(by, Role.MANAGER)
    return records.create_or_change(model, preset, values, by=by, seen_version=seen_version)
