"""Forms for importing and exporting."""

from django import forms

from exchange.exporting import FORMATS
from exchange.ground import kinds as ground_kinds
from exchange.saved_mappings import LONGEST_NAME
from exchange.sheets.columns import REGISTER, kinds

DECIMAL_MARKS = [("", "As the file shows"), ("point", "Point: 1.234"), ("comma", "Comma: 1,234")]


class UploadForm(forms.Form):
    file = forms.FileField(help_text="CSV, xlsx, xls, ods or AGS; up to 50 MB and 500,000 rows.")
    project = forms.CharField(
        label="Project code",
        max_length=40,
        help_text="A new code makes a new project.",
        widget=forms.TextInput(attrs={"list": "projects", "autocomplete": "off"}),
    )


class OptionsForm(forms.Form):
    method = forms.ChoiceField(
        label="The sheet holds", required=False, choices=lambda: [("", "As the file says"), *kinds().items()]
    )
    decimal_mark = forms.ChoiceField(required=False, choices=DECIMAL_MARKS)
    tested_by = forms.CharField(
        label="Results without readings are from",
        required=False,
        max_length=200,
        help_text="Name the other laboratory. Left blank, they are this laboratory's earlier results.",
    )
    save_mapping = forms.CharField(
        label="Save this mapping as",
        required=False,
        max_length=LONGEST_NAME,
        help_text="It is saved when you import, and offered for the next file with these headings.",
    )
    submit = forms.BooleanField(label="Send finished tests for review", required=False)
    skip_bad_rows = forms.BooleanField(label="Skip the rows with problems, and import the rest", required=False)


class ExportForm(forms.Form):
    file_format = forms.ChoiceField(label="Format", choices=FORMATS.items(), initial="xlsx", widget=forms.RadioSelect)
    method = forms.ChoiceField(
        label="Table, for CSV",
        required=False,
        choices=lambda: [
            *((key, "Summary" if key == REGISTER else f"Readings: {title}") for key, title in kinds().items()),
            *ground_kinds.KINDS.items(),
        ],
        help_text="A workbook holds the summary and all readings; a CSV file holds one table.",
    )
    everything = forms.BooleanField(
        label="Include unapproved and imported results, marked with their status", required=False
    )
