"""Projects, boreholes and samples."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any, Self
from uuid import UUID

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import connection, models
from django.db.models.functions import Lower
from django.urls import reverse

from accounts.models import Client, Image, Record, User
from accounts.models.base import KeptQuerySet, M
from accounts.models.laboratory import STANDARD_CHOICES
from accounts.templatetags.pages import metres
from samples import choices
from soilcalc.chainage import as_chainage
from soilcalc.conformity import PASSING, Requirement, condition_choices, conditions_of, specifiable
from soilcalc.standards import Standard
from soilcalc.unit_systems import UNITS_CHOICES, Units, units_named

OTHER_PROJECTS = "This material belongs to another project."
AS_THE_PROJECT = "Blank: as for the project."


class Scoped(KeptQuerySet[M]):
    def visible_to(self, user: User) -> Self:
        """All for staff, their own company's for a client, and nothing for anyone else."""
        if user.is_lab_staff:
            return self.all()
        if user.is_active and user.client_id:
            return self.filter(**{self.model.CLIENT_PATH: user.client_id})  # type: ignore[attr-defined]
        return self.none()

    def starting(self, field: str, text: str) -> Self:
        """A prefix search that an index can answer on either database."""
        if connection.vendor == "postgresql":
            return self.filter(**{f"{field}__startswith": text})
        return self.filter(**{f"{field}__gte": text, f"{field}__lt": text + "\U0010ffff"})


class _Unmerged(models.Manager["Borehole"]):
    def get_queryset(self) -> models.QuerySet["Borehole"]:
        return super().get_queryset().filter(merged_into=None)


class _Uncancelled(models.Manager["Sample"]):
    def get_queryset(self) -> models.QuerySet["Sample"]:
        return super().get_queryset().filter(is_cancelled=False)


_Boreholes = _Unmerged.from_queryset(Scoped)
_Samples = _Uncancelled.from_queryset(Scoped)


def _metres(label: str, *, signed: bool = False, help_text: str = "") -> "models.DecimalField[Any, Decimal | None]":
    validators = [] if signed else [MinValueValidator(Decimal(0), "Cannot be negative.")]
    return models.DecimalField(
        f"{label} (m)",
        max_digits=12,
        decimal_places=3,
        null=True,
        blank=True,
        validators=validators,
        help_text=help_text,
    )


class Project(Record):
    CLIENT_PATH = "client"

    code = models.CharField(max_length=40, help_text="Short and unique, such as NH48-PKG2.")
    name = models.CharField(max_length=200)
    client = models.ForeignKey(Client, models.PROTECT, null=True, blank=True, related_name="projects")
    site = models.CharField(max_length=300, blank=True)
    standard = models.CharField(max_length=4, choices=STANDARD_CHOICES, default="IS")
    units = models.CharField(
        max_length=6,
        choices=UNITS_CHOICES,
        default="SI",
        db_default="SI",
        blank=True,
        help_text="For worksheets, charts, limits and certificates. What is already entered keeps its meaning.",
    )
    specification = models.CharField(
        max_length=200, blank=True, help_text="The document that the project's limits come from, if it has any."
    )
    order_number = models.CharField("client's order number", max_length=60, blank=True, default="", db_default="")
    sampled_by = models.CharField(
        max_length=150, blank=True, default="", db_default="", help_text="A person or a company."
    )
    ags_id = models.TextField(blank=True, editable=False)  # the client's PROJ_ID, to be returned as sent

    objects = Scoped["Project"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["-created_at"], name="project_newest")]
        constraints = [
            models.UniqueConstraint(
                Lower("code"), name="project_code", violation_error_message="Another project has this code."
            )
        ]

    def __str__(self) -> str:
        return self.code

    def get_absolute_url(self) -> str:
        return reverse("project", args=[self.pk])

    @property
    def crumbs(self) -> list[tuple[object, str]]:
        return [("Projects", reverse("projects")), (self.code, self.get_absolute_url())]

    @property
    def unit_system(self) -> Units:
        return units_named(self.units)

    def length(self, length_m: Decimal | None) -> str:
        """A depth, level or place, in the project's unit."""
        converter = self.unit_system.converter()
        if length_m is None or "m" not in converter.table:
            return metres(length_m)
        return f"{converter.rounded(length_m, 'm', Standard(self.standard)):f}"

    def chainage(self, chainage_m: Decimal | None) -> str:
        """Such as 12+100."""
        if chainage_m is None:
            return ""
        return as_chainage(Decimal(self.length(chainage_m)), self.unit_system.length_unit)

    def current_certificates(self) -> models.QuerySet[Any]:
        return self.certificates.filter(status="current").order_by("issued_at")

    def requirements(self) -> list[Requirement]:
        """The default, for samples of no material."""
        limits = self.limits.filter(is_active=True, material=None)
        return [limit.requirement for limit in limits.order_by(*Limit.ORDER)]

    def all_requirements(self) -> list[Requirement]:
        """The default, and then all that holds for each material. See `Sample.requirements`."""
        limits = list(self.limits.filter(is_active=True).order_by(*Limit.ORDER))
        found = [limit.requirement for limit in limits if limit.material_id is None]
        for material in self.materials.order_by("created_at") if limits else ():
            found += material.requirements(limits)
        return found


class Material(Record):
    """A layer or a fill with limits of its own, such as the subgrade."""

    CLIENT_PATH = "project__client"

    project = models.ForeignKey(Project, models.PROTECT, related_name="materials")
    name = models.CharField(max_length=60, help_text="Such as Embankment or Subgrade.")
    inherits_limits = models.BooleanField(
        "also held to the project's other limits",
        default=True,
        help_text="A limit of its own takes the place of the project's on the same result.",
    )
    test_spacing_m = models.DecimalField(
        "length that one test stands for (m)",
        max_digits=8,
        decimal_places=3,
        default=Decimal(100),
        validators=[MinValueValidator(Decimal(1))],
        help_text="For the chart of what is untested.",
    )

    objects = Scoped["Material"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("name"),
                "project",
                name="material_name",
                violation_error_message="This project already has a material of this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def requirements(self, limits: Iterable["Limit"]) -> list[Requirement]:
        """From its project's limits in force."""
        limits = list(limits)
        own = {limit.subject for limit in limits if limit.material_id == self.pk}
        found = []
        for limit in limits:
            is_inherited = self.inherits_limits and limit.material_id is None and not limit.is_covered_by(own)
            if limit.material_id == self.pk or is_inherited:
                found.append(replace(limit.requirement, material=str(self.pk), material_name=self.name))
        return found


class Limit(Record):
    """One line of a project's specification."""

    ORDER = ("quantity", "-size_mm", "condition")

    project = models.ForeignKey(Project, models.PROTECT, related_name="limits")
    material = models.ForeignKey(Material, models.PROTECT, null=True, blank=True, related_name="limits")
    quantity = models.CharField("result", max_length=40, choices=specifiable)
    size_mm = models.DecimalField(
        "sieve (mm)", max_digits=8, decimal_places=4, null=True, blank=True, help_text="For a percentage passing only."
    )
    condition = models.CharField(
        "only for runs that are",
        max_length=30,
        blank=True,
        choices=condition_choices,
        help_text="Blank: for every run.",
    )
    least = models.DecimalField("at least", max_digits=22, decimal_places=14, null=True, blank=True)
    most = models.DecimalField("at most", max_digits=22, decimal_places=14, null=True, blank=True)
    units = models.CharField(max_length=6, choices=UNITS_CHOICES, default="SI", db_default="SI", blank=True)
    is_active = models.BooleanField("in force", default=True)

    def __str__(self) -> str:
        whose = f"{self.project}, {self.material}" if self.material else self.project
        return f"{whose}: {self.requirement.label} {self.requirement.wording}"

    def clean(self) -> None:
        if self.material and self.material.project_id != self.project_id:
            raise ValidationError({"material": OTHER_PROJECTS})
        if self.least is None and self.most is None:
            raise ValidationError({"least": "Give a lower limit, an upper limit, or both."})
        if self.least is not None and self.most is not None and self.least > self.most:
            raise ValidationError({"most": "This is less than the lower limit."})
        if (self.quantity == PASSING) != (self.size_mm is not None) or (self.size_mm is not None and self.size_mm <= 0):
            raise ValidationError({"size_mm": "A percentage passing needs its sieve, and other results need none."})
        words = conditions_of(self.quantity)
        if self.condition and self.condition not in words:
            allowed = f"Choose {' or '.join(words)}, or leave this blank." if words else "Leave this blank."
            raise ValidationError({"condition": f"No run of this result is {self.condition}. {allowed}"})

    @property
    def subject(self) -> tuple[str, Decimal | None, str]:
        return self.quantity, self.size_mm, self.condition

    def is_covered_by(self, subjects: set[tuple[str, Decimal | None, str]]) -> bool:
        """True where another limit speaks of every run that this one does."""
        return self.subject in subjects or (self.quantity, self.size_mm, "") in subjects

    @property
    def requirement(self) -> Requirement:
        return Requirement(self.quantity, self.least, self.most, self.size_mm, self.condition, units_named(self.units))


class Borehole(Record):
    """Wherever samples come from: also a trial pit, a road chainage, a borrow area or a stockpile."""

    CLIENT_PATH = "project__client"

    project = models.ForeignKey(Project, models.PROTECT, related_name="boreholes")
    name = models.CharField(max_length=60)
    kind = models.CharField(max_length=20, choices=choices.BOREHOLE_KINDS, default="borehole")
    easting_m = _metres("easting", signed=True)
    northing_m = _metres("northing", signed=True)
    chainage_m = _metres("chainage", help_text="Such as 12+350.")
    ground_level_m = _metres("ground level", signed=True)
    water_table_m = _metres("depth to water table")
    search_name = models.CharField(max_length=200, editable=False, db_index=True, blank=True)
    ags_fields = models.JSONField("as the client sent it", default=dict, blank=True, editable=False)
    merged_into = models.ForeignKey("self", models.PROTECT, null=True, blank=True, editable=False, related_name="+")

    objects = _Boreholes()
    with_merged = Scoped["Borehole"].as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["project", "name"],
                condition=models.Q(merged_into=None),
                name="borehole_name",
                violation_error_message="This project already has a borehole of this name.",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("borehole", args=[self.pk])

    def clean(self) -> None:
        self.search_name = search_key(self.name)

    def current_certificates(self) -> models.QuerySet[Any]:
        return self.project.current_certificates().filter(samples__borehole=self).distinct()

    @property
    def is_logged(self) -> bool:
        """True where samples lie one above another."""
        return self.kind in ("borehole", "trial_pit")


class Sample(Record):
    CLIENT_PATH = "project__client"

    number = models.CharField("laboratory number", max_length=20, unique=True, editable=False)
    project = models.ForeignKey(Project, models.PROTECT, related_name="samples", editable=False, db_index=False)
    borehole = models.ForeignKey(Borehole, models.PROTECT, related_name="samples")
    client_reference = models.CharField("client's reference", max_length=60, blank=True)
    depth_top_m = _metres("top depth")
    depth_base_m = _metres("base depth")
    sample_type = models.CharField("type", max_length=30, blank=True)
    sampled_on = models.DateField("date sampled", null=True, blank=True)
    received_on = models.DateField("date received", null=True, blank=True)
    condition = models.CharField("condition on receipt", max_length=200, blank=True)
    description = models.TextField(max_length=2000, blank=True)
    colour = models.CharField(max_length=60, blank=True)
    odour = models.CharField(max_length=60, blank=True)
    origin = models.CharField(max_length=20, choices=choices.ORIGINS, blank=True)
    parent_rock = models.CharField(max_length=20, choices=choices.PARENT_ROCKS, blank=True)
    structure = models.CharField(max_length=20, choices=choices.STRUCTURES, blank=True)
    grain_shape = models.CharField(max_length=20, choices=choices.GRAIN_SHAPES, blank=True)
    organic = models.CharField("organic by eye", max_length=20, choices=choices.ORGANIC, blank=True)
    disturbance = models.CharField(max_length=20, choices=choices.DISTURBANCES, blank=True)
    material = models.ForeignKey(Material, models.PROTECT, null=True, blank=True, related_name="samples")
    side = models.CharField(max_length=6, choices=choices.SIDES, blank=True, default="", db_default="")
    offset_m = _metres("offset", help_text="From the centre line.")
    layer = models.PositiveSmallIntegerField("layer no.", null=True, blank=True, validators=[MaxValueValidator(999)])
    level_m = _metres("level", signed=True)
    request_number = models.CharField("contractor's request no.", max_length=60, blank=True, default="", db_default="")
    order_number = models.CharField(
        "client's order number", max_length=60, blank=True, default="", db_default="", help_text=AS_THE_PROJECT
    )
    sampled_by = models.CharField(max_length=150, blank=True, default="", db_default="", help_text=AS_THE_PROJECT)
    ags_id = models.CharField("AGS sample ID", max_length=200, blank=True, editable=False)
    ags_top = models.CharField("AGS top depth", max_length=30, blank=True, editable=False)  # as the client wrote it
    ags_fields = models.JSONField("as the client sent it", default=dict, blank=True, editable=False)
    search_reference = models.CharField(max_length=200, editable=False, db_index=True, blank=True)
    is_cancelled = models.BooleanField("cancelled", default=False, editable=False)
    cancellation_reason = models.TextField(blank=True, editable=False)

    objects = _Samples()
    with_cancelled = Scoped["Sample"].as_manager()

    class Meta:
        indexes = [models.Index(fields=["project", "number"], name="sample_by_project")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("sample", args=[self.pk])

    def clean(self) -> None:
        self.search_reference = search_key(self.client_reference)
        top, base = self.depth_top_m, self.depth_base_m
        if isinstance(top, Decimal) and isinstance(base, Decimal) and base < top:
            raise ValidationError({"depth_base_m": "The base cannot be above the top."})
        if self.sampled_on and self.received_on and self.received_on < self.sampled_on:
            raise ValidationError({"received_on": "A sample cannot be received before it is taken."})
        if self.side == "centre" and self.offset_m:
            raise ValidationError({"side": "A place with an offset is to the left or the right."})

    def requirements(self, among: Iterable[Requirement] | None = None) -> list[Requirement]:
        """The limits that it is held to. `among` is its project's `all_requirements`, where that is at hand."""
        material = str(self.material_id or "")
        among = self.project.all_requirements() if among is None else among
        return [requirement for requirement in among if requirement.material == material]

    @property
    def history_sample_id(self) -> UUID:
        return self.pk

    @property
    def crumbs(self) -> list[tuple[object, str]]:
        return [*self.project.crumbs, (self.number, self.get_absolute_url())]

    def current_certificates(self) -> models.QuerySet[Any]:
        return self.project.current_certificates().filter(samples=self)

    @property
    def depth(self) -> str:
        return "–".join(metres(depth) for depth in (self.depth_top_m, self.depth_base_m) if depth is not None)

    @property
    def shown_depth(self) -> str:
        """In the project's unit, as `depth` is in metres."""
        depths = (self.depth_top_m, self.depth_base_m)
        return "–".join(self.project.length(depth) for depth in depths if depth is not None)

    @property
    def depth_with_unit(self) -> str:
        return self.depth and f"{self.shown_depth} {self.project.unit_system.length_unit}"

    @property
    def place(self) -> str:
        layer = "" if self.layer is None else f"layer {self.layer}"
        return ", ".join(filter(None, [self.borehole.name, self.across, layer, self.depth_with_unit]))

    @property
    def across(self) -> str:
        """Where it lies across the road, such as “3.50 m left”."""
        if not self.offset_m:
            return self.side
        offset = f"{self.project.length(self.offset_m)} {self.project.unit_system.length_unit}"
        return f"{offset} {self.side or 'off centre'}"

    @property
    def earthworks_facts(self) -> list[tuple[str, str]]:
        """Those that it has, in words."""
        level = self.project.length(self.level_m)
        facts = [
            ("Material", self.material.name if self.material else ""),
            ("Side", self.across),
            ("Layer", "" if self.layer is None else str(self.layer)),
            ("Level", level and f"{level} {self.project.unit_system.length_unit}"),
            ("Request no.", self.request_number),
        ]
        return [(label, text) for label, text in facts if text]

    @property
    def type_name(self) -> str:
        return choices.SAMPLE_TYPES.get(self.sample_type, self.sample_type)

    @property
    def full_description(self) -> str:
        """What was written, followed by the words that were chosen."""
        words = [
            *(self.colour, self.odour and f"{self.odour} odour", self.disturbance, self.organic, self.origin),
            self.parent_rock and f"from {self.parent_rock} rock",
            self.structure and f"{self.structure} structure",
            self.grain_shape and f"{self.grain_shape} grains",
        ]
        line = ", ".join(filter(None, words)).replace("_", " ")
        return ". ".join(filter(None, [self.description.rstrip(". "), line[:1].upper() + line[1:]]))


class Photograph(Record):
    sample = models.ForeignKey(Sample, models.PROTECT, related_name="photographs")
    image = models.ForeignKey(Image, models.PROTECT, related_name="+")
    caption = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"Photograph of {self.sample}"

    @property
    def history_sample_id(self) -> UUID:
        return self.sample_id


def search_key(text: str) -> str:
    """So that `bh 1` finds `BH-1`."""
    return re.sub(r"[\s/_.-]", "", text).casefold()[:200]
