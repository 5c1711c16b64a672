"""Forms around a worksheet, and for ordering, equipment and presets."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from accounts.fields import DateInput, ReasonForm, RecordForm
from accounts.models import User
from samples.models import Borehole, Sample
from soilcalc.choices import line_of, open_choices
from soilcalc.customary_sheets import nodes_in, to_show, to_store
from soilcalc.errors import Json
from soilcalc.layout import find, path_label
from soilcalc.numbers import parse_number
from soilcalc.registry import orderable_methods
from tests_app.models import ClassOverride, Equipment, SieveSet, Suite, TestRecord
from tests_app.services.worksheets import compaction_choices


def method_choices() -> list[tuple[str, list[tuple[str, str]]]]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for method in orderable_methods():
        groups.setdefault(method.group, []).append((method.key, method.title))
    return list(groups.items())


def _methods(**options: Any) -> forms.MultipleChoiceField:
    widget = forms.CheckboxSelectMultiple(attrs={"class": "methods"})
    return forms.MultipleChoiceField(label="Tests", choices=method_choices, widget=widget, **options)


def reference_name(test: TestRecord) -> str:
    shown = test.shown
    corrected = shown.get("corrected_max_dry_density_g_cm3")
    maximum = corrected or shown.get("max_dry_density_g_cm3")
    names = ", ".join(filter(None, [test.sample.number, test.sample.borehole.name, test.run_name]))
    if not maximum:
        return f"{names}: no result yet"
    return f"{names}: {maximum} {test.units.converter().unit('g/cm³')}" + (" with oversize" if corrected else "")


class CompactionChoice(forms.ModelChoiceField[TestRecord]):
    def label_from_instance(self, test: TestRecord) -> str:
        return reference_name(test)


class EquipmentChoice(forms.ModelMultipleChoiceField[Equipment]):
    def clean(self, value: Any) -> Any:
        return list(super().clean([pk for pk in value if pk]))


class WorksheetForm(forms.Form):
    """All that a worksheet holds besides its readings."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    saved_from = forms.RegexField(r"^\w{1,40}:[0-9]{1,9}\Z", required=False, widget=forms.HiddenInput)
    tested_on = forms.DateField(label="Date of test", required=False, widget=DateInput())
    deviations = forms.CharField(
        label="Deviations from the method", required=False, max_length=1000, help_text="The certificate shows them."
    )
    specimen = forms.CharField(
        required=False, max_length=60, help_text="Only where several are tested. Limits pair within a specimen."
    )
    reason = forms.CharField(label="Reason for changing a submitted test", required=False, max_length=1000)
    compaction_test = CompactionChoice(None, required=False, empty_label="None", label="Compare with compaction test")
    equipment = EquipmentChoice(Equipment.objects.all(), required=False)

    def __init__(self, data: Any = None, *, test: TestRecord) -> None:
        initial = {}
        if data is None:
            initial = {name: getattr(test, name) for name in ("version", "tested_on", "deviations", "specimen")}
            initial |= {"compaction_test": test.compaction_test_id, "reason": test.comment[:1000]}
        super().__init__(data, initial=initial, use_required_attribute=False)
        self.fields["compaction_test"].queryset = compaction_choices(test)  # type: ignore[attr-defined]


class ChoicesForm(ReasonForm):
    """A field for each choice that the test allows, named by its path and in the project's units."""

    def __init__(self, data: Any = None, files: Any = None, *, test: TestRecord, placed: Json | None = None) -> None:
        """`placed` holds what each choice is while nobody makes it."""
        self.nodes = nodes_in(test.units, test.definition)
        self.placed = placed or {}
        initial = to_show(self.nodes, {path: choice["value"] for path, choice in test.choices.items()})
        super().__init__(data, files, initial=initial | {"version": test.version})
        self.fields["reason"].widget.attrs.pop("autofocus")
        self.paths = list(open_choices(test.definition, test.readings))
        for path in self.paths:
            self.fields[path] = self._field(path)
        self.order_fields(self.paths)

    def _field(self, path: str) -> forms.Field:
        node = find(self.nodes, path)
        assert node
        about: Json = {"label": path_label(self.nodes, path), "required": False, "help_text": node.note}
        if node.kind == "tick":
            return forms.BooleanField(**about)
        if node.kind == "choice":
            return forms.ChoiceField(choices=node.hints.choices, **about)
        if node.unit:
            about["label"] += f" ({node.typed_unit})"
        widget = forms.TextInput(attrs={"placeholder": self.placed.get(path, ""), "autocomplete": "off"})
        return forms.CharField(max_length=60, widget=widget, **about)

    def chosen(self) -> Json:
        """As they are stored. A line of which one figure was typed keeps the others that it had."""
        values = {path: self.cleaned_data.get(path) for path in self.paths}
        for line in {line_of(self.nodes, path) for path in values if values[path]} - {""}:
            values |= {path: values[path] or self.placed.get(path) for path in values if path.startswith(f"{line}.")}
        return values | to_store(self.nodes, {path: text for path, text in values.items() if text})


class MoveForm(ReasonForm):
    to = forms.CharField(label="Laboratory no. of the right sample", max_length=20)
    field_order = ["to"]

    def clean_to(self) -> Sample:
        sample = Sample.objects.filter(number=self.cleaned_data["to"].upper()).first()
        if sample is None:
            raise ValidationError("No sample has this number. Give it in full, as on its label.")
        return sample


class MergeForm(ReasonForm):
    into = forms.ModelChoiceField(Borehole.objects.none(), label="Merge into")
    field_order = ["into"]

    def __init__(self, data: Any = None, files: Any = None, *, borehole: Borehole) -> None:
        super().__init__(data, files, initial={"version": borehole.version})
        others = borehole.project.boreholes.exclude(pk=borehole.pk).order_by("name")
        self.fields["into"].queryset = others  # type: ignore[attr-defined]


class AssignForm(forms.Form):
    assignee = forms.ModelChoiceField(User.objects.at_bench(), label="Assign to", required=False, empty_label="Anyone")
    due_on = forms.DateField(label="Due", required=False, widget=DateInput())


class OrderForm(AssignForm):
    methods = _methods(error_messages={"required": "Choose a suite, or tick at least one test."})
    again = forms.BooleanField(label="Order a second run where a sample already has the test", required=False)


class OverrideForm(RecordForm):
    version = None  # type: ignore[assignment]

    class Meta(RecordForm.Meta):
        model = ClassOverride
        fields = ["system", "symbol", "name", "reason"]


class EquipmentForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Equipment
        fields = ["code", "description", "calibrated_on", "due_on", "calibration_reference", "is_active"]


class TinsForm(forms.Form):
    tares_g = forms.CharField(
        label="Tin number and tare (g)",
        widget=forms.Textarea(attrs={"rows": 12, "placeholder": "A1  21.43\nA2  20.97"}),
        help_text="One tin to a line; two columns pasted from a spreadsheet will do. A known number gets its new tare.",
    )
    calibrated_on = forms.DateField(label="Weighed on", required=False, widget=DateInput())
    due_on = forms.DateField(label="To be weighed again by", required=False, widget=DateInput())

    def clean_tares_g(self) -> dict[str, str]:
        tares: dict[str, str] = {}
        for number, line in enumerate(self.cleaned_data["tares_g"].splitlines(), start=1):
            if not line.strip():
                continue
            code, *rest = re.split(r"\s*[\t;]\s*|,\s+|\s+", line.strip(), maxsplit=1)
            try:
                if not rest or (tare_g := parse_number(rest[0], "g")) <= 0 or code.upper() in map(str.upper, tares):
                    raise ValueError("Give each tin once, with its tare.")
            except ValueError as error:
                raise ValidationError(f"Line {number}: {error}") from None
            tares[code] = str(tare_g)
        return tares


class SuiteForm(RecordForm):
    methods = _methods()

    class Meta(RecordForm.Meta):
        model = Suite
        fields = ["name", "methods", "is_active"]


class SieveSetForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = SieveSet
        fields = ["name", "sizes_mm", "is_active"]
