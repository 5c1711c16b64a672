"""The controls by which a logger's file is matched to one specimen's or one step's readings."""

from typing import Any

from django import forms

from exchange.models import SavedMapping, Transfer
from exchange.saved_mappings import LONGEST_NAME
from exchange.sheets.grid import Grid
from exchange.sheets.logger import Channel, LoggedTable
from exchange.sheets.mapping import SheetMapping, read_mapping
from exchange.sheets.preview import shape_of
from soilcalc import series
from soilcalc.errors import Json, join_path
from soilcalc.layout import Node, layout, rows_of
from soilcalc.readings import MOST_ROWS
from soilcalc.typed import used_rows
from soilcalc.units import usual_units
from tests_app.models import TestRecord


class LoggerFileForm(forms.Form):
    file = forms.FileField(required=False, help_text="CSV or other text, xlsx, xls or ods; up to 100,000 readings.")
    pasted = forms.CharField(label="Or paste the rows", required=False, strip=False, widget=forms.Textarea({"rows": 6}))

    def clean(self) -> Json:
        values = super().clean() or {}
        if not self.errors and not values["file"] and not values["pasted"].strip():
            raise forms.ValidationError("Choose a file, or paste its rows.")
        return values


def targets(test: TestRecord) -> dict[str, tuple[str, Node, int]]:
    """By path, each series of this sheet and of one more row: its name, its node, and the readings that it has."""
    found = {}
    for parent, node in series.found_in(layout(test.definition.readings)):
        holders = [*rows_of(parent.value_in(test.readings)), {}] if parent else [test.readings]
        if parent:
            holders = (holders + [{}] * (parent.hints.rows - len(holders)))[:MOST_ROWS]
        for index, holder in enumerate(holders):
            count = len(rows_of(used_rows((node,), holder)[0].get(node.name)))
            name = f"{parent.hints.row} {index + 1}" if parent else node.label
            found[join_path(parent.name, index, node.name) if parent else node.name] = (name, node, count)
    return found


class LoggerForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    target = forms.ChoiceField(label="These are the readings of")
    sheet = forms.ChoiceField(label="Sheet")
    first_row = forms.IntegerField(label="First row", required=False, min_value=1, max_value=2**20)
    last_row = forms.IntegerField(label="Last row", required=False, min_value=1, max_value=2**20)
    stage_column = forms.CharField(label="Only rows where", required=False, widget=forms.Select)
    stage = forms.CharField(label="is", required=False, max_length=60)
    save_mapping = forms.CharField(label="Save this mapping as", required=False, max_length=LONGEST_NAME)
    reason = forms.CharField(label="Reason for changing a submitted test", required=False, max_length=700)

    def __init__(self, data: Any, *, test: TestRecord, grids: list[Grid], sheet: str) -> None:
        self.targets = targets(test)
        empty = next((path for path, (_, _, count) in self.targets.items() if not count), next(iter(self.targets)))
        super().__init__(data, initial={"version": test.version, "target": empty, "sheet": sheet})
        self.fields["target"].choices = [  # type: ignore[attr-defined]
            (path, f"{name}, in place of its {count:,} rows" if count else name)
            for path, (name, _, count) in self.targets.items()
        ]
        self.fields["sheet"].choices = [(grid.name, grid.name) for grid in grids]  # type: ignore[attr-defined]

    def value(self, name: str) -> Any:
        return (self.cleaned_data.get(name) if self.is_bound else None) or self.initial.get(name)

    def offer_stages(self, table: LoggedTable) -> None:
        choices = [("", "Every row"), *((heading.name, heading.name) for heading in table.headings)]
        self.fields["stage_column"].widget.choices = choices


def column_key(target: str, name: str) -> str:
    """As a spreadsheet's mapping names the reading: `specimens.trials.load_n`."""
    return ".".join([*(part for part in target.split(".") if not part.isdigit()), name])


def shape(table: LoggedTable) -> list[str]:
    return shape_of([heading.name for heading in table.headings])


def saved_mapping(table: LoggedTable, target: str, upload: Transfer) -> tuple[str, SheetMapping]:
    """That by which this file was last taken; or else the latest saved for these headings, with its name."""
    if (last := upload.options.get("mapping")) and last["shape"] == shape(table):
        return "", read_mapping(last["mapping"])
    for saved in SavedMapping.objects.order_by("-saved_at"):
        for sheet in (sheet for sheet in saved.sheets if sheet["shape"] == shape(table)):
            mapping = read_mapping(sheet["mapping"])
            if any(key.startswith(column_key(target, "")) for key in mapping.columns.values()):
                return saved.name, mapping
    return "", SheetMapping()


def posted_mapping(posted: Any, table: LoggedTable, target: str, node: Node) -> SheetMapping | None:
    """None where the page had other columns, as before another sheet was chosen."""
    names = [heading.name for heading in table.headings]
    if posted.getlist("heading") != names:
        return None
    known = {child.name: child for child in node.children}
    mapping = SheetMapping(columns={}, units={}, zeroed=[], negated=[])
    for index, name in enumerate(names):
        chosen = known.get(posted.get(f"column-{index}"))
        mapping.columns[name] = column_key(target, chosen.name) if chosen else ""
        # A unit that was offered for another reading says nothing of this one.
        if chosen and posted.get(f"unit-{index}") and posted.get(f"was-{index}") == chosen.name:
            mapping.units[name] = posted[f"unit-{index}"][:40]
        if f"zero-{index}" in posted:
            mapping.zeroed.append(name)
        if f"negate-{index}" in posted:
            mapping.negated.append(name)
    return mapping


def control(channel: Channel) -> Json:
    units = usual_units(channel.node.unit) if channel.node else []
    if units and channel.unit and channel.unit not in units:
        units.insert(0, channel.unit)
    return {"channel": channel, "units": units}
