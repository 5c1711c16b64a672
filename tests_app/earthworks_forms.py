"""Forms for a field test, a material and a lot."""

from typing import Any

from django import forms

from accounts.fields import DateInput, RecordForm
from samples.choices import SIDES
from samples.forms import EARTHWORKS_FIELDS, ChainageField, LengthsForm, offer_materials
from samples.models import Material, Project, Sample
from tests_app.forms import CompactionChoice, EquipmentChoice
from tests_app.models import Equipment, Lot, TestRecord
from tests_app.services import lots
from tests_app.services.materials import compaction_tests


class FieldTestForm(LengthsForm):
    """All that a new field test holds besides its readings."""

    version = None  # type: ignore[assignment]
    chainage_m = ChainageField(label="Chainage", required=False, min_value=0, max_value=10**8)
    location = forms.CharField(label="Location, where there is no chainage", required=False, max_length=60)
    side = forms.ChoiceField(choices=SIDES, required=False, widget=forms.RadioSelect)
    failed = forms.ModelChoiceField(TestRecord.objects.none(), required=False, widget=forms.HiddenInput)
    compaction_test = CompactionChoice(None, required=False, label="Compare with")
    equipment = EquipmentChoice(Equipment.objects.all(), required=False)
    tested_on = forms.DateField(label="Date of test, if not today", required=False, widget=DateInput())
    deviations = forms.CharField(label="Deviations from the method", required=False, max_length=1000)

    class Meta(RecordForm.Meta):
        model = Sample
        fields = EARTHWORKS_FIELDS
        widgets = {"layer": forms.TextInput(attrs={"inputmode": "numeric"})}

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, project=project, use_required_attribute=False, **kwargs)
        offer_materials(self, project)
        reference: Any = self.fields["compaction_test"]
        reference.queryset = compaction_tests(project)
        reference.empty_label = "The material's compaction test" if "material" in self.fields else "None"
        self.fields["failed"].queryset = lots.field_tests().filter(sample__project=project)  # type: ignore[attr-defined]
        for name, field in self.fields.items():
            if not field.widget.is_hidden and name != "side":
                field.widget.attrs |= {"autocomplete": "off", "data-cell": True, "aria-describedby": f"fault-{name}"}
            if name != "chainage_m":
                field.widget.attrs["data-aside"] = True

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        has_chainage = values.get("chainage_m") is not None
        if has_chainage:
            values["chainage_m"] = round(values["chainage_m"], 3)
        if values.get("failed") or "chainage_m" in self.errors:
            return values
        if has_chainage and values.get("location"):
            self.add_error("location", "Give a chainage or a location, not both.")
        elif not has_chainage and not values.get("location"):
            self.add_error("chainage_m", forms.ValidationError("Enter the chainage, such as 12+100.", "required"))
        if values.get("side") == "centre" and values.get("offset_m"):
            self.add_error("offset_m", "A place with an offset is to the left or the right.")
        return values


class MaterialForm(LengthsForm):
    reference = CompactionChoice(
        None,
        required=False,
        empty_label="None yet",
        label="Reference compaction test",
        help_text="Its new field tests are compared with this one.",
    )
    also_earlier = forms.BooleanField(
        required=False,
        label="Also for the tests already made",
        help_text="Only where the old reference was wrong. Approved tests are flagged, and need approving again.",
    )
    reason = forms.CharField(label="Reason for the change", required=False, max_length=1000)

    class Meta(RecordForm.Meta):
        model = Material
        fields = ["name", "inherits_limits", "test_spacing_m"]

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, project=project, **kwargs)
        self.fields["reference"].queryset = compaction_tests(project)  # type: ignore[attr-defined]
        self.order_fields(["name", "reference", "also_earlier", "reason"])
        if kwargs.get("instance") is None:
            del self.fields["also_earlier"]
            del self.fields["reason"]


class LotForm(LengthsForm):
    class Meta(RecordForm.Meta):
        model = Lot
        fields = ["name", "material", "layer", "from_chainage_m", "to_chainage_m", "rule", "least_count", "is_active"]
        field_classes = {"from_chainage_m": ChainageField, "to_chainage_m": ChainageField}

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, project=project, **kwargs)
        self.fields["material"].queryset = project.materials.order_by("created_at")  # type: ignore[attr-defined]


class RerollForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    request_number = forms.CharField(label="Contractor's new request no.", required=False, max_length=60)
    reason = forms.CharField(label="What was done", required=False, max_length=1000)
