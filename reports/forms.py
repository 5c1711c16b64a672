"""Forms for issuing, checking and sealing."""

from django import forms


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
