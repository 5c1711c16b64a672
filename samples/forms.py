"""Forms for projects, boreholes and samples."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import DecimalValidator
from django.db.models import BLANK_CHOICE_DASH

from accounts.fields import NumberField, RecordForm
from accounts.images import PictureField
from samples.choices import SAMPLE_TYPES
from samples.dates import parse_date
from samples.models import Borehole, Limit, Material, Project, Sample, search_key
from soilcalc.chainage import parse_chainage
from soilcalc.conformity import Requirement, condition_choices, specifiable
from soilcalc.numbers import parse_fine_number
from soilcalc.sieves import parse_size_mm
from soilcalc.unit_systems import UNITS_CHOICES, Units, units_named
from soilcalc.units import convert

REGISTER_FIELDS = [
    *("client_reference", "depth_top_m", "depth_base_m", "sample_type", "sampled_on", "received_on", "condition"),
    "description",
]
EARTHWORKS_FIELDS = ["material", "side", "offset_m", "layer", "level_m", "request_number"]
ORDER_FIELDS = ["order_number", "sampled_by"]
DESCRIPTION_FIELDS = ["colour", "odour", "disturbance", "organic", "origin", "parent_rock", "structure", "grain_shape"]


class ProjectForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Project
        fields = ["code", "name", "client", "site", "standard", "units", "specification", *ORDER_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["units"].choices = UNITS_CHOICES  # type: ignore[attr-defined]

    def clean_units(self) -> str:
        return str(self.cleaned_data["units"] or self.instance.units)


def _page_units(form: forms.BaseForm, project: Project | None) -> Units:
    """Those that the page was drawn in, which it sends back: the project's may have changed meanwhile."""
    if form.is_bound:
        return units_named(form.data.get("units"))
    return project.unit_system if project else Units.SI


class ChainageField(NumberField):
    widget = forms.TextInput(attrs={"inputmode": "tel", "autocomplete": "off"})  # the one number pad with a plus
    parse = staticmethod(parse_chainage)


class LengthsForm(RecordForm):
    """Shows and takes its lengths in the project's unit, and gives them in metres."""

    def __init__(self, *args: Any, project: Project | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.units = _page_units(self, project)
        self.stored_m: dict[str, Decimal | None] = {}
        if self.units.length_unit != "m":
            self._take_in_own_unit()
        for name, field in self.fields.items():
            if isinstance(field, ChainageField):
                stored_m = self.stored_m.get(name, self.initial.get(name))
                self.initial[name] = Project(units=self.units).chainage(stored_m)

    def _take_in_own_unit(self) -> None:
        self.fields["units"] = forms.CharField(widget=forms.HiddenInput, initial=self.units, required=False)
        for name, field in self.fields.items():
            if isinstance(field, NumberField):
                self.stored_m[name] = self.initial.get(name)
                self.initial[name] = Project(units=self.units).length(self.stored_m[name])
                field.unit = self.units.length_unit
                field.label = self.units.converter().head(str(field.label))
                field.validators = [one for one in field.validators if not isinstance(one, DecimalValidator)]
            if isinstance(field, ChainageField):
                field.help_text = field.help_text and "Such as 12+50."

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        values.pop("units", None)
        for name, stored_m in self.stored_m.items():
            if values.get(name) is None:
                continue
            if stored_m is not None and values[name] == self.fields[name].to_python(self.initial[name]):
                values[name] = stored_m  # so that rounding alters nothing
            else:
                values[name] = round(convert(values[name], self.units.length_unit, "m"), 3)
        return values


class BoreholeForm(LengthsForm):
    class Meta(RecordForm.Meta):
        model = Borehole
        fields = ["name", "kind", "easting_m", "northing_m", "chainage_m", "ground_level_m", "water_table_m"]
        field_classes = {"chainage_m": ChainageField}


def offer_materials(form: forms.BaseForm, project: Project | None, empty_label: str = "None") -> None:
    """The project's own; the field goes where it has none."""
    materials = project.materials.order_by("created_at") if project else Material.objects.none()
    field: Any = form.fields["material"]
    field.queryset = materials
    field.empty_label = empty_label
    if not materials:
        del form.fields["material"]


class CopyForm(forms.Form):
    source = forms.ModelChoiceField(Project.objects.none(), label="From the project")

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        with_limits = Project.objects.filter(pk__in=Limit.objects.filter(is_active=True).values("project"))
        self.fields["source"].queryset = with_limits.exclude(pk=project.pk).order_by("code")  # type: ignore[attr-defined]


class LimitForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Limit
        fields = ["material", "quantity", "size_mm", "condition", "least", "most", "units"]
        widgets = {"units": forms.HiddenInput}

    def __init__(self, *args: Any, project: Project | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_materials(self, project, "The project's default")
        units = self.initial["units"] = _page_units(self, project)
        unit_of = {key: Requirement(key, None, None, units=units).unit for key in specifiable()}
        labels = [(key, f"{label} ({unit_of[key]})" if unit_of[key] else label) for key, label in specifiable().items()]
        self.fields["quantity"].choices = [*BLANK_CHOICE_DASH, *labels]  # type: ignore[attr-defined]
        self.fields["condition"].choices = [*BLANK_CHOICE_DASH, *condition_choices(units)]  # type: ignore[attr-defined]
        bound_unit = unit_of.get(self.data.get("quantity", ""), "")
        for name, unit in (("size_mm", "mm"), ("least", bound_unit), ("most", bound_unit)):
            self.fields[name].unit = unit  # type: ignore[attr-defined]
        for name in ("least", "most"):  # as small as a clay liner's permeability
            self.fields[name].parse = parse_fine_number  # type: ignore[attr-defined]
        self.fields["size_mm"].parse = parse_size_mm  # type: ignore[attr-defined]

    def clean_units(self) -> str:
        return units_named(self.cleaned_data["units"]).value


class SampleForm(LengthsForm):
    reason = forms.CharField(label="Reason for the change", required=False, max_length=1000)
    chainage_m = ChainageField(label="Chainage", required=False, min_value=0, max_value=10**8)
    field_order = ["borehole", "chainage_m"]

    class Meta(RecordForm.Meta):
        model = Sample
        fields = ["borehole", *REGISTER_FIELDS, *DESCRIPTION_FIELDS, *EARTHWORKS_FIELDS, *ORDER_FIELDS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        location = kwargs["instance"].borehole
        kwargs["initial"] = {"chainage_m": location.chainage_m} | kwargs.get("initial", {})
        super().__init__(*args, project=kwargs["instance"].project, **kwargs)
        if location.kind != "road_chainage":
            del self.fields["chainage_m"]
        self.fields["borehole"].queryset = self.instance.project.boreholes.order_by("name")  # type: ignore[attr-defined]
        offer_materials(self, self.instance.project)
        types = {"": "---------", **SAMPLE_TYPES}
        types.setdefault(self.instance.sample_type, self.instance.sample_type)
        self.fields["sample_type"].widget = forms.Select(choices=list(types.items()))

    def clean_chainage_m(self) -> Decimal | None:
        chainage_m = self.cleaned_data["chainage_m"]
        return chainage_m and round(chainage_m, 3)


class TypedDateField(forms.Field):
    """A text cell, since a browser's date picker takes no pasted block."""

    day_first = True

    def to_python(self, value: Any) -> date | None:
        try:
            return parse_date(value, self.day_first) if value and str(value).strip() else None
        except ValueError as error:
            raise ValidationError(str(error)) from None


class SampleRowForm(LengthsForm):
    """One row of the register's grid."""

    version = None  # type: ignore[assignment]
    borehole_name = forms.CharField(
        label="Borehole", max_length=60, widget=forms.TextInput(attrs={"list": "boreholes"})
    )
    sample_type = forms.CharField(
        label="Type", max_length=30, required=False, widget=forms.TextInput(attrs={"list": "types"})
    )
    sampled_on = TypedDateField(label="Sampled", required=False)
    received_on = TypedDateField(label="Received", required=False)
    material = forms.CharField(max_length=60, required=False, widget=forms.TextInput(attrs={"list": "materials"}))
    field_order = ["borehole_name"]

    class Meta(RecordForm.Meta):
        model = Sample
        fields = [*REGISTER_FIELDS, *DESCRIPTION_FIELDS]
        widgets = {"description": forms.TextInput}
        labels = {"depth_top_m": "Top (m)", "depth_base_m": "Base (m)", "client_reference": "Client's ref."}

    def __init__(
        self, *args: Any, row: int, day_first: bool, materials: Sequence[Material] = (), **kwargs: Any
    ) -> None:
        super().__init__(*args, prefix=f"rows.{row}", empty_permitted=True, use_required_attribute=False, **kwargs)
        self.fields.pop("units", None)  # the grid names them once
        self.materials = materials
        if not materials:
            del self.fields["material"]
        self.order_fields(["borehole_name", *REGISTER_FIELDS[:4], "material"])
        for field in self.fields.values():
            field.widget.attrs |= {
                "aria-label": f"Row {row + 1}, {str(field.label).lower()}",
                "autocomplete": "off",
                "data-cell": True,
            }
            if isinstance(field, TypedDateField):
                field.day_first = day_first

    def add_prefix(self, field_name: str) -> str:
        return f"{self.prefix}.{field_name}"

    def has_changed(self) -> bool:
        return any(self.data.get(self.add_prefix(name), "").strip() for name in self.fields)

    def clean_material(self) -> Material | None:
        try:
            return material_named(self.cleaned_data["material"], self.materials)
        except ValueError as error:
            raise ValidationError(str(error)) from None

    def clean_sample_type(self) -> str:
        return type_code(self.cleaned_data["sample_type"])


def material_named(name: str, materials: Sequence[Material]) -> Material | None:
    """Raises ValueError for a name that the project lacks, since its limits would be unknown."""
    by_name = {search_key(material.name): material for material in materials}
    if name and search_key(name) not in by_name:
        known = ", ".join(material.name for material in materials) or "none yet"
        raise ValueError(f"“{name[:40]}” is not one of this project's materials: {known}.")
    return by_name.get(search_key(name))


def type_code(text: str) -> str:
    """The code of a sample type that was typed by name."""
    return next((code for code, name in SAMPLE_TYPES.items() if name.casefold() == text.casefold()), text)


class PhotographForm(forms.Form):
    image = PictureField("Photograph", longest_side=1600, required=True)
    caption = forms.CharField(max_length=200, required=False)
