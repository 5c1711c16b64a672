"""Forms for the laboratory's settings, users and clients."""

import zoneinfo
from typing import Any

from django import forms
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.password_validation import validate_password

from accounts.fields import NumberField, RecordForm
from accounts.images import PictureField
from accounts.models import Client, Laboratory, User
from soilcalc.errors import Refusal
from soilcalc.layout import layout
from soilcalc.numbers import plain
from soilcalc.registry import orderable_methods
from soilcalc.settings import Settings
from soilcalc.standards import TEST_STANDARDS


def _zones() -> list[tuple[str, str]]:
    return [(name, name.replace("_", " ")) for name in sorted(zoneinfo.available_timezones())]


def _new_password(label: str, required: bool, help_text: str) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(
        label=label, required=required, strip=False, validators=[validate_password], widget=widget, help_text=help_text
    )


def _code(required: bool, help_text: str = "") -> forms.CharField:
    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "one-time-code"})
    return forms.CharField(
        label="Authenticator code", required=required, max_length=12, widget=widget, help_text=help_text
    )


class SignInForm(forms.Form):
    username = UsernameField(max_length=150, widget=forms.TextInput(attrs={"autofocus": True}))
    password = forms.CharField(strip=False, widget=forms.PasswordInput(attrs={"autocomplete": "current-password"}))
    code = _code(False, "Only if you have turned one on.")


class CodeForm(forms.Form):
    code = _code(True)


class ResetForm(forms.Form):
    email = forms.EmailField(label="E-mail")


class TokenForm(forms.Form):
    name = forms.CharField(label="What will use it", max_length=100)


class KeepsPictures(RecordForm):
    """A picture left unchosen stays as it is, unless its `remove_` box is ticked."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.pictures = [name for name, field in self.fields.items() if isinstance(field, PictureField)]
        order = []
        for name in list(self.fields):
            order.append(name)
            if name in self.pictures and self.initial.pop(name, None):
                label = f"Remove the present {str(self.fields[name].label).lower()}"
                self.fields[f"remove_{name}"] = forms.BooleanField(label=label, required=False)
                order.append(f"remove_{name}")
        self.order_fields(order)

    def clean(self) -> dict[str, Any]:
        for name in self.pictures:
            if not self.cleaned_data.pop(f"remove_{name}", False) and not self.cleaned_data.get(name):
                self.cleaned_data.pop(name, None)
        return self.cleaned_data


class SignatureForm(KeepsPictures):
    signature = PictureField("Signature image")

    class Meta(RecordForm.Meta):
        model = User
        fields = ["signature"]


class DetailsForm(KeepsPictures):
    logo = PictureField("Logo")
    time_zone = forms.ChoiceField(choices=_zones)

    class Meta(RecordForm.Meta):
        model = Laboratory
        fields = [
            *("name", "address", "contact", "logo", "accreditation_number", "time_zone", "default_standard"),
            "public_url",
        ]


class LaboratoryForm(DetailsForm):
    class Meta(DetailsForm.Meta):
        fields = [*DetailsForm.Meta.fields, "turnaround_days", "idle_minutes", "day_first", "allow_self_approval"]


class SetupForm(DetailsForm):
    manager_name = forms.CharField(label="Your full name", max_length=150)
    username = UsernameField(label="Your username", max_length=150)
    password = _new_password("Your password", True, "At least 10 characters.")
    is_technician = forms.BooleanField(label="I also enter readings", required=False)
    is_engineer = forms.BooleanField(label="I also approve tests and issue certificates", required=False)


class CertificateSettingsForm(KeepsPictures):
    accreditation_mark = PictureField("Accreditation mark")
    accredited_methods = forms.MultipleChoiceField(
        label="Scope of accreditation",
        required=False,
        widget=forms.CheckboxSelectMultiple(attrs={"class": "scope"}),
        help_text="The mark, its QR code and the ULR are printed only when every test on a certificate is ticked here.",
        choices=lambda: [
            (method.title, [(f"{method.key}:{standard}", str(standard)) for standard in TEST_STANDARDS])
            for method in orderable_methods()
        ],
    )

    class Meta(RecordForm.Meta):
        model = Laboratory
        fields = ["number_pattern", "ulr_pattern", "accreditation_mark", "accreditation_url", "accredited_methods"]


class MailSettingsForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Laboratory
        fields = ["smtp_host", "smtp_port", "smtp_security", "smtp_username", "smtp_password", "mail_from"]
        widgets = {"smtp_password": forms.PasswordInput(attrs={"autocomplete": "new-password"})}
        help_texts = {"smtp_password": "Leave blank to keep the present one."}

    def clean(self) -> dict[str, Any]:
        if not self.cleaned_data.get("smtp_password") and self.cleaned_data.get("smtp_username"):
            self.cleaned_data.pop("smtp_password", None)
        return self.cleaned_data


class CalculationForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Laboratory
        fields: list[str] = []

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for node in layout(Settings):
            field = self.fields[node.name] = NumberField(
                label=node.heading, help_text=f"{node.note} Usually {node.default}."
            )
            field.unit = node.unit
            self.initial[node.name] = plain(getattr(self.instance.settings, node.name))

    def clean(self) -> dict[str, Any]:
        typed = {name: str(value) for name, value in self.cleaned_data.items() if name != "version"}
        try:
            Settings.read(typed)
        except Refusal as refusal:
            for error in refusal.errors:
                self.add_error(error.field, error.message)
        return {"calculation": typed, "version": self.cleaned_data.get("version")}


class UserForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = User
        fields = [
            *("name", "username", "designation", "email", "is_technician", "is_engineer", "is_manager", "client"),
            "is_active",
        ]


class NewUserForm(UserForm):
    password = _new_password("First password", False, "Leave blank to invite them with a link, and let them choose.")

    class Meta(UserForm.Meta):
        fields = UserForm.Meta.fields[:-1]


class ClientForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Client
        fields = ["name", "address", "email"]
