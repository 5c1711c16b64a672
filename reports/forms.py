"""Forms for issuing, checking and sealing."""

from django import forms

from accounts.models import Client


class IssueForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    remarks = forms.CharField(required=False, max_length=2000, widget=forms.Textarea(attrs={"rows": 3}))


class AmendForm(IssueForm):
    reason = forms.CharField(
        label="Reason for the amendment",
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="The revision prints it, with the list of changes.",
    )
    field_order = ["reason"]


class CheckForm(forms.Form):
    pdf = forms.FileField(label="The PDF that you were given", widget=forms.FileInput(attrs={"accept": ".pdf"}))


class SealForm(forms.Form):
    file = forms.FileField(label="PKCS#12 file (.p12 or .pfx)")
    password = forms.CharField(label="Its password", required=False, strip=False, widget=forms.PasswordInput)

    def clean_file(self) -> bytes:
        if self.cleaned_data["file"].size > 2**18:
            raise forms.ValidationError("A key file is far smaller than this.")
        return bytes(self.cleaned_data["file"].read())


class StandsForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    reason = forms.CharField(label="Why it stands", max_length=1000, widget=forms.Textarea(attrs={"rows": 2}))


class SettleForm(forms.Form):
    reason = forms.CharField(
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Each revision prints it. For certificates that stand, it goes in the audit trail alone.",
    )


class ClientCorrectionForm(forms.Form):
    client = forms.ModelChoiceField(Client.objects.all(), label="The right client")
    reason = forms.CharField(
        max_length=1000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="The other company reads this, and so does anyone who scans a withdrawn certificate.",
    )
