"""Forms for how the laboratory's documents are printed."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.text import slugify

from accounts import stationery
from accounts.fields import DateInput, RecordForm
from accounts.forms import KeepsPictures
from accounts.images import PictureField
from accounts.models import Laboratory
from soilcalc import editions
from soilcalc.classification.systems import SYSTEMS

_OF_AN_EDITION = ("edition", "since", "earlier")


class DocumentSettingsForm(KeepsPictures):
    class_systems = forms.MultipleChoiceField(
        label="Classification systems to print",
        widget=forms.CheckboxSelectMultiple,
        choices=[(str(key), system.title) for key, system in SYSTEMS.items()],
        help_text="The staff's pages show them all.",
        error_messages={"required": "Tick at least one."},
    )
    stamp = PictureField("Signature image or stamp")

    class Meta(RecordForm.Meta):
        model = Laboratory
        fields = ["paper", "class_systems", "stamp", "label_size", "label_width_mm", "label_height_mm"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["class_systems"] = self.instance.printed_systems
        self.fields[
            "stamp"
        ].help_text += " It is printed beside whoever authorises a document. Engineers add their own under My account."
        for key, title in stationery.FORMS.items():
            self.fields[f"format_{key}"] = forms.CharField(
                label=f"Format number: {title.lower()}", required=False, max_length=40
            )
            self.initial[f"format_{key}"] = self.instance.format_numbers.get(key, "")

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        typed = {key: values.pop(f"format_{key}", "") for key in stationery.FORMS}
        return values | {"format_numbers": {key: number for key, number in typed.items() if number}}


class EditionsForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Laboratory
        fields: list[str] = []

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own = self.instance.default_standard
        self.standards = dict(sorted(editions.standards().items(), key=lambda item: not item[0].startswith(own)))
        for name in self.standards:
            fields = {
                "edition": forms.CharField(label=f"Edition of {name}", max_length=30),
                "since": forms.DateField(label=f"{name}: in use since", widget=DateInput()),
                "earlier": forms.CharField(label=f"{name}: the edition before that", max_length=30),
            }
            for part, field in fields.items():
                field.required = False
                field.widget.attrs["aria-label"] = field.label
                self.fields[_field_name(name, part)] = field
                self.initial[_field_name(name, part)] = self.instance.editions.get(name, {}).get(part, "")

    def rows(self) -> Iterator[tuple[str, list[str], list[forms.BoundField]]]:
        for name, uses in self.standards.items():
            yield name, uses, [self[_field_name(name, part)] for part in _OF_AN_EDITION]

    def clean(self) -> dict[str, Any]:
        stored = {}
        for name in self.standards:
            typed = {part: str(self.cleaned_data.get(_field_name(name, part)) or "") for part in _OF_AN_EDITION}
            if typed["earlier"] and not typed["since"]:
                self.add_error(_field_name(name, "since"), "Say when the present edition came into use.")
            elif typed["since"] and not typed["edition"]:
                self.add_error(_field_name(name, "edition"), "Give the edition that is in use since that day.")
            elif typed["edition"]:
                stored[name] = {part: text.lstrip(":- ") for part, text in typed.items() if text}
        return {"editions": stored, "version": self.cleaned_data.get("version")}


def _field_name(standard: str, part: str) -> str:
    return f"{slugify(standard)}-{part}"
