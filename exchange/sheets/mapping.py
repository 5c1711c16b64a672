"""What the user has shown about a sheet, where SoilBench could not tell or told wrongly."""

from difflib import get_close_matches
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from exchange.limits import MOST_COLUMNS, Unreadable, without_controls
from exchange.report import Options
from exchange.sheets.columns import import_columns, import_kinds

EVERY_SHEET = "*"
NAMED_BY = ("borehole", "client_reference", "depth_top_m")


class SheetMapping(BaseModel):
    model_config = ConfigDict(extra="forbid", str_max_length=1000, coerce_numbers_to_str=True)

    left_out: bool = False
    turned: bool | None = None  # the headings run down a column; None leaves it to SoilBench
    heading_row: int | None = Field(None, ge=1, le=2**20)  # in a turned sheet, the column: 1 for A
    methods: list[str] = []  # what each of its tables holds, in turn; "" leaves it to SoilBench
    columns: dict[str, str] = Field({}, max_length=2 * MOST_COLUMNS)  # heading: a column's key, or "" to leave it out
    units: dict[str, str] = Field({}, max_length=2 * MOST_COLUMNS)  # heading: unit
    zeroed: list[str] = Field([], max_length=MOST_COLUMNS)  # a logger's columns that are counted from their first row
    negated: list[str] = Field([], max_length=MOST_COLUMNS)  # and those whose sign is the opposite of ours
    size_unit: Literal["", "mm", "µm", "in", "No."] = ""  # of the sieve sizes that are headings
    names: dict[str, str] = {}  # of the sample, where no cell gives them

    @field_validator("methods")
    @classmethod
    def _check_methods(cls, methods: list[str]) -> list[str]:
        if unknown := [method for method in methods if method and method not in import_kinds()]:
            raise ValueError(f"“{unknown[0][:40]}” is not one of {', '.join(import_kinds())}.")
        return methods

    @field_validator("columns")
    @classmethod
    def _check_keys(cls, columns: dict[str, str]) -> dict[str, str]:
        keys = {column.key for kind in import_kinds() for column in import_columns(kind)}
        for heading, key in columns.items():
            if key and key not in keys:
                near = get_close_matches(key, keys, n=2, cutoff=0.5)
                advice = f"Did you mean {' or '.join(near)}?" if near else "Keys are such as depth_top_m."
                raise ValueError(f"“{heading[:40]}” is matched to “{key[:40]}”, which is no column's key. {advice}")
        return columns

    @field_validator("names")
    @classmethod
    def _check_names(cls, names: dict[str, str]) -> dict[str, str]:
        if names.keys() - set(NAMED_BY):
            raise ValueError(f"A sample is named by {', '.join(NAMED_BY)}.")
        return {key: without_controls(name).strip() for key, name in names.items() if name.strip()}

    def method_of(self, table_index: int) -> str:
        return self.methods[table_index % len(self.methods)] if self.methods else ""

    def over(self, base: "SheetMapping") -> "SheetMapping":
        """This mapping, with the other's word wherever this one has none."""
        merged = base.model_dump() | self.model_dump(exclude_defaults=True)
        for part in ("columns", "units", "names"):
            merged[part] = getattr(base, part) | getattr(self, part)
        return SheetMapping(**merged)


def read_mapping(given: object) -> SheetMapping:
    try:
        return SheetMapping.model_validate(given)
    except ValidationError as failure:
        error = failure.errors()[0]
        cause = error.get("ctx", {}).get("error") or f"{'.'.join(map(str, error['loc']))}: {error['msg']}."
        raise Unreadable(f"The mapping cannot be used. {cause}") from None


def mapping_for(sheet_name: str, options: Options) -> SheetMapping:
    common = read_mapping({"columns": options.matches, "methods": [options.method] if options.method else []})
    for name in (EVERY_SHEET, sheet_name):
        common = read_mapping(options.sheets.get(name, {})).over(common)
    return common
