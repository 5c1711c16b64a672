"""Making one borehole of two, where a name was mistyped."""

from django.core.exceptions import ValidationError

from accounts import audit, records
from accounts.audit import audited
from accounts.models import STAFF, User
from samples.ground.merging import merge_records
from samples.models import Borehole, Sample
from samples.services import change_sample, identity

_PLACE = ("easting_m", "northing_m", "chainage_m", "ground_level_m", "water_table_m")


@audited()
def merge_boreholes(
    mistaken: Borehole, *, into: Borehole, by: User, reason: str, seen_version: int | None = None
) -> Borehole:
    """Its samples and record move, and any measurement that the other lacks. Its name then leads to the other."""
    records.require_role(by, *STAFF)
    records.lock(mistaken.project)
    records.lock(mistaken, seen_version)
    records.lock(into)
    if into == mistaken or into.project_id != mistaken.project_id or into.merged_into_id or mistaken.merged_into_id:
        raise ValidationError({"into": "Choose another of this project's boreholes."})
    reason = records.require_reason(reason)
    there = {identity(sample): sample for sample in into.samples.exclude(client_reference="")}
    for sample in Sample.with_cancelled.filter(borehole=mistaken).order_by("number"):
        change_sample(sample, by=by, reason=reason, borehole=into)
        twin = there.get(identity(sample))
        if twin and not sample.is_cancelled:
            raise ValidationError(f"{sample} would be the same sample as {twin}. Cancel one of them first.")
    lacking = {name: getattr(mistaken, name) for name in _PLACE if getattr(into, name) is None}
    records.change(into, lacking, by=by, seen_version=None, reason=reason)
    merge_records(mistaken, into=into, by=by, reason=reason)
    Borehole.with_merged.filter(merged_into=mistaken).update(merged_into=into)
    mistaken.merged_into = into
    mistaken.version += 1
    mistaken.save()
    audit.record("merged", mistaken, by=by, changes=[("Merged into", None, into)], reason=reason)
    return into
