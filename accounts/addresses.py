"""The address of a site that may be no more than a PC on the laboratory's network, such as http://LAB-PC:8000."""

import re
from typing import Any

from django import forms
from django.core.validators import URLValidator
from django.db import models

_LOCAL_NAME = re.compile(r"^(https?://)(?:\w[\w-]*\.)*(?=[\w-]*[a-z])\w[\w-]*(?=[:/]|$)", re.ASCII | re.IGNORECASE)
_ADVICE = "Give an address such as https://lab.example.org or http://LAB-PC:8000."


def validate_address(address: str) -> None:
    URLValidator(message=_ADVICE)(_LOCAL_NAME.sub(r"\1example.org", address))


class AddressFormField(forms.URLField):
    default_validators = [validate_address]
    default_error_messages = {"invalid": _ADVICE}
    widget = forms.TextInput(attrs={"inputmode": "url"})

    def to_python(self, value: Any) -> Any:
        typed = str(value or "").strip()
        is_a_pc = re.fullmatch(r"[\w-]+(:\d+)?/?", typed)  # which has no certificate for HTTPS
        return super().to_python(f"http://{typed}" if is_a_pc else typed)


class AddressField(models.URLField):
    default_validators = [validate_address]

    def formfield(self, **options: Any) -> Any:
        return super().formfield(**{"form_class": AddressFormField, **options})

    def deconstruct(self) -> Any:
        """To the database, and so to migrations, it is a URLField."""
        name, _, arguments, options = super().deconstruct()
        return name, "django.db.models.URLField", arguments, options
