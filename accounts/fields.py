"""Form parts that every app uses."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models

from soilcalc.numbers import parse_number


class NumberField(forms.DecimalField):
    """Reads numbers as worksheets do: `1,5` and `1.5 m` are both 1.5."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off"})
    unit = "m"
    parse = staticmethod(parse_number)

    def to_python(self, value: Any) -> Any:
        if value in self.empty_values or not str(value).strip():
            return None
        try:
            return self.parse(value, self.unit)
        except ValueError as error:
            raise ValidationError(str(error)) from None


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self) -> None:
        super().__init__(format="%Y-%m-%d")


def _form_field(field: models.Field[Any, Any], **options: Any) -> forms.Field | None:
    if isinstance(field, models.DecimalField):
        options.setdefault("form_class", NumberField)
        if not any(isinstance(one, MinValueValidator) and one.limit_value >= 0 for one in field.validators):
            options.setdefault("widget", forms.TextInput(attrs={"autocomplete": "off"}))  # a number pad has no minus
    elif isinstance(field, models.DateField):
        options.setdefault("widget", DateInput())
    elif isinstance(field, models.TextField):
        options.setdefault("widget", forms.Textarea(attrs={"rows": 3}))
    elif isinstance(field, models.URLField):
        options.setdefault("assume_scheme", "https")
    return field.formfield(**options)


class RecordForm(forms.ModelForm[Any]):
    """Gathers a record's values. The service, not the form, checks them together and stores them."""

    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    class Meta:
        formfield_callback = _form_field

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["version"] = self.instance.version

    def _post_clean(self) -> None:
        """Leave the instance as it is stored."""


class ReasonForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    reason = forms.CharField(max_length=1000, widget=forms.Textarea(attrs={"rows": 3, "autofocus": True}))
