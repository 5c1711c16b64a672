"""Changes to projects, boreholes and samples."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.dispatch import Signal

from accounts import records
from accounts.audit import audited
from accounts.models import STAFF, Counter, Image, Laboratory, Role, User
from samples.models import OTHER_PROJECTS, Borehole, Limit, Material, Photograph, Project, Sample

# The apps above keep what they derive in step, inside the same transaction.
standard_changed = Signal()
units_changed = Signal()
sample_changed = Signal()
material_changed = Signal()
limits_changed = Signal()


@audited()
def save_project(
    project: Project | None, *, by: User | None, seen_version: int | None = None, **values: Any
) -> Project:
    records.require_role(by, *STAFF)
    if project is None:
        return records.create(Project, {"standard": Laboratory.current().default_standard} | values, by=by)
    records.lock(project, seen_version)
    standard, units = project.standard, project.units
    records.change(project, values, by=by, seen_version=seen_version)
    if project.standard != standard:
        standard_changed.send(Project, project=project, by=by)
    if project.units != units:
        units_changed.send(Project, project=project, by=by)
    return project


@audited()
def set_limit(project: Project, *, by: User, seen_version: int | None = None, **values: Any) -> Limit:
    """Add a limit, in place of any on the same result and runs."""
    records.require_role(by, Role.ENGINEER, Role.MANAGER)
    records.lock(project)
    same = project.limits.filter(is_active=True, quantity=values.get("quantity"), size_mm=values.get("size_mm"))
    same = same.filter(condition=values.get("condition", ""), material=values.get("material"))
    limit = records.create_or_change(
        Limit, same.first(), {"project": project, "units": "SI"} | values, by=by, seen_version=None
    )
    limits_changed.send(Project, project=project, quantity=limit.quantity)
    return limit


@audited()
def remove_limit(limit: Limit, *, by: User) -> None:
    records.require_role(by, Role.ENGINEER, Role.MANAGER)
    records.lock(limit.project)
    records.change(limit, {"is_active": False}, by=by, seen_version=None)
    limits_changed.send(Project, project=limit.project, quantity=limit.quantity)


@audited()
def save_material(material: Material | None, *, by: User, seen_version: int | None = None, **values: Any) -> Material:
    records.require_role(by, Role.ENGINEER, Role.MANAGER)
    if material and values.get("project", material.project) != material.project:
        raise ValidationError({"project": "A material stays in its project."})
    project = records.lock(material.project if material else values["project"])
    is_new = material is None
    material = records.create_or_change(Material, material, values, by=by, seen_version=seen_version)
    if not is_new:
        limits_changed.send(Project, project=project, quantity=None)
    return material


@audited()
def copy_specification(project: Project, *, source: Project, by: User) -> None:
    """Another project's materials and limits, in place of any of the same name or on the same result."""
    records.require_role(by, Role.ENGINEER, Role.MANAGER)
    limits = list(source.limits.filter(is_active=True).order_by("created_at"))
    if source == project or not limits:
        raise ValidationError({"source": "Choose another project, and one that has limits."})
    records.lock(project)
    known = {material.name.casefold(): material for material in project.materials.all()}
    copies: dict[UUID | None, Material] = {}
    for theirs in source.materials.order_by("created_at"):
        details = {name: getattr(theirs, name) for name in ("name", "inherits_limits", "test_spacing_m")}
        copies[theirs.pk] = save_material(known.get(theirs.name.casefold()), by=by, project=project, **details)
    for limit in limits:
        values = {name: getattr(limit, name) for name in ("quantity", "size_mm", "condition", "least", "most", "units")}
        set_limit(project, by=by, material=copies.get(limit.material_id), **values)
    save_project(project, by=by, specification=project.specification or source.specification)


@audited()
def save_borehole(
    borehole: Borehole | None, *, by: User | None, seen_version: int | None = None, **values: Any
) -> Borehole:
    records.require_role(by, *STAFF)
    if borehole and values.get("project", borehole.project) != borehole.project:
        raise ValidationError({"project": "A borehole stays in its project."})
    if borehole and values.get("chainage_m") is not None:
        is_named_by_it = records.lock(borehole).name == _road_name(borehole.project, borehole.chainage_m)
        if is_named_by_it and values.get("name", borehole.name) == borehole.name:
            values["name"] = _road_name(borehole.project, values["chainage_m"])
    return records.create_or_change(Borehole, borehole, values, by=by, seen_version=seen_version)


def _road_name(project: Project, chainage_m: Decimal | None) -> str:
    return f"Ch {project.chainage(chainage_m)}"


def place_at(project: Project, chainage_m: Decimal, *, by: User | None) -> Borehole:
    """The location on the road, made if it is new. The caller holds the project's lock."""
    on_the_road = project.boreholes.filter(kind="road_chainage")
    if found := on_the_road.filter(chainage_m=chainage_m).order_by("created_at").first():
        return found
    name = _road_name(project, chainage_m)
    namesake = project.boreholes.filter(name=name).first()
    if namesake and namesake.chainage_m in (None, chainage_m):
        return save_borehole(namesake, by=by, chainage_m=chainage_m)
    if namesake:
        raise ValidationError({"chainage_m": f"The location named {name} has another chainage. Correct that first."})
    return save_borehole(None, by=by, project=project, name=name, kind="road_chainage", chainage_m=chainage_m)


class BoreholeFinder:
    """Finds a project's boreholes by name, in any letter case, and creates those that are new."""

    def __init__(self, project: Project, *, by: User | None) -> None:
        self.project, self.by = records.lock(project), by
        boreholes = {borehole.pk: borehole for borehole in project.boreholes.all()}
        merged = Borehole.with_merged.filter(project=project).exclude(merged_into=None)
        self.known = {name: boreholes[into] for name, into in merged.values_list("name", "merged_into")}
        self.known |= {borehole.name: borehole for borehole in boreholes.values()}
        self.folded = {name.casefold(): borehole for name, borehole in self.known.items()}

    def existing(self, name: str, *, exact: bool = False) -> Borehole | None:
        return self.known.get(name) or (None if exact else self.folded.get(name.casefold()))

    def __call__(self, name: str, *, exact: bool = False, **values: Any) -> Borehole:
        if (borehole := self.existing(name, exact=exact)) is None:
            borehole = save_borehole(None, by=self.by, project=self.project, name=name, **values)
            self.known[name] = self.folded[name.casefold()] = borehole
        return borehole


def check_sample(sample: Sample, laboratory: Laboratory) -> None:
    if sample._state.adding:  # a change is checked against what was stored
        records.require_printable(vars(sample))
    sample.full_clean(
        exclude=["number", "project", "borehole", "material"], validate_unique=False, validate_constraints=False
    )
    for field in ("sampled_on", "received_on"):
        if (day := getattr(sample, field)) and day > laboratory.today():
            raise ValidationError({field: "This date is still to come."})


def identity(sample: Sample) -> tuple[object, ...]:
    """What tells one sample from another in the client's eyes."""
    return sample.borehole_id, sample.depth_top_m, sample.client_reference, sample.sample_type, sample.ags_id


def _identity_and_place(sample: Sample) -> tuple[object, ...]:
    """A contractor may give one reference to each layer at a chainage."""
    return *identity(sample), sample.material_id, sample.layer, sample.side, sample.offset_m


class RowErrors(ValidationError):
    def __init__(self, by_row: dict[int, dict[str, list[str]]]) -> None:
        super().__init__(next(iter(by_row.values())))
        self.by_row = by_row


@audited()
def register_samples(
    project: Project, rows: Sequence[Mapping[str, Any]], *, by: User | None, ids: Sequence[UUID] = ()
) -> list[Sample]:
    """All of them or none. Each row holds a sample's values, with its `borehole`. `ids` may fix their ids."""
    records.require_role(by, *STAFF)
    if not rows:
        return []
    records.lock(project)
    laboratory = Laboratory.current()
    samples = [Sample(project=project, **row) for row in rows]
    for sample, pk in zip(samples, ids, strict=False):
        sample.pk = pk
    references = {sample.client_reference for sample in samples} - {""}
    twins = project.samples.filter(client_reference__in=references) if len(references) < 500 else project.samples.all()
    known = {_identity_and_place(sample): sample.number for sample in twins}
    errors: dict[int, Any] = {}
    for index, sample in enumerate(samples):
        try:
            check_sample(sample, laboratory)
            _check_place(sample)
            if sample.client_reference and _identity_and_place(sample) in known:
                twin = known[_identity_and_place(sample)] or "an earlier row"
                raise ValidationError({"client_reference": f"This sample is already registered, as {twin}."})
        except ValidationError as error:
            errors[index] = error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}
        known.setdefault(_identity_and_place(sample), "")
    if errors:
        raise RowErrors(errors)
    year = laboratory.today().year
    first = Counter.take(counter_name(year), len(samples))
    for serial, (sample, row) in enumerate(zip(samples, rows, strict=True), start=first):
        sample.number = f"S{year % 100:02}-{serial:05}"
        records.record_creation(sample, row, by)
    return Sample.objects.bulk_create(samples, batch_size=200)


def counter_name(year: int) -> str:
    return f"sample {year}"


def _check_place(sample: Sample) -> None:
    if sample.borehole.merged_into_id:
        raise ValidationError({"borehole": f"This borehole has been merged into {sample.borehole.merged_into}."})
    if sample.borehole.project_id != sample.project_id:
        raise ValidationError({"borehole": "This borehole belongs to another project."})
    if sample.material and sample.material.project_id != sample.project_id:
        raise ValidationError({"material": OTHER_PROJECTS})


@audited()
def change_sample(
    sample: Sample, *, by: User | None, seen_version: int | None = None, reason: str = "", **values: Any
) -> Sample:
    """A `chainage_m` moves it along the road, and leaves the other samples of its location where they are."""
    records.require_role(by, *STAFF)
    if (chainage_m := values.pop("chainage_m", None)) is not None and chainage_m != sample.borehole.chainage_m:
        values["borehole"] = place_at(records.lock(sample.project), chainage_m, by=by)
    material = records.lock(sample).material if "material" in values else None
    if records.change(sample, values, by=by, seen_version=seen_version, reason=reason):
        check_sample(sample, Laboratory.current())
        _check_place(sample)
        if "material" in values and sample.material != material:
            material_changed.send(Sample, sample=sample, was=material, by=by, reason=reason)
        sample_changed.send(Sample, sample=sample, by=by)
    return sample


@audited()
def add_photograph(sample: Sample, *, by: User, image: Image, caption: str = "") -> Photograph:
    records.require_role(by, *STAFF)
    image.save()
    return records.create(Photograph, {"sample": sample, "image": image, "caption": caption}, by=by)
