"""Importing a sample register, and finding the sample that a row speaks of."""

import re
from collections import Counter, defaultdict
from typing import Any

from django.core.exceptions import ValidationError

from accounts.templatetags.pages import day
from exchange.report import Intake
from exchange.sheets.columns import BOREHOLE, IDENTITY, SAMPLE
from exchange.sheets.runs import Runs
from exchange.sheets.table import Row, Table
from samples import services
from samples.forms import type_code
from samples.models import Borehole, Sample
from soilcalc.errors import Json

_RANGE = re.compile(r"(\d[\d.,]*)\s*m?\s*(?:-|–|to)\s*(\d[\d.,]*\s*m?)")
_KEYS = ("client_reference", "depth_top_m", "sample_type")


class Samples:
    """The project's samples, indexed by all that a sheet may know them by."""

    def __init__(self, intake: Intake) -> None:
        self.intake = intake
        self.boreholes = services.BoreholeFinder(intake.project, by=intake.by)
        self.by_number: dict[str, Sample] = {}
        self._runs: dict[tuple[object, str], Runs] = {}
        self._index: dict[tuple[Any, ...], list[Sample]] = defaultdict(list)
        by_id = {borehole.pk: borehole for borehole in self.boreholes.known.values()}
        for sample in intake.project.samples.order_by("number"):
            sample.borehole = by_id[sample.borehole_id]
            self.add(sample)
        self._earlier = {sample.pk for sample in self.by_number.values()}

    def is_new(self, sample: Sample) -> bool:
        return sample.pk not in self._earlier

    def runs(self, sample: Sample, method: str) -> Runs:
        return self._runs.setdefault((sample.pk, method), Runs(sample, method, self.intake, self.is_new(sample)))

    def add(self, sample: Sample) -> None:
        self.by_number[sample.number] = sample
        place, reference = sample.borehole_id, sample.client_reference
        for key in (
            (place, None, None),
            (None, reference, None),
            (place, reference, None),
            (place, None, sample.depth_top_m),
        ):
            self._index[key].append(sample)

    def numbered(self, values: Json) -> Sample | None:
        """A number from another installation may be one of ours by chance, so the borehole must agree."""
        sample = self.by_number.get(values.get("number", "").upper())
        if sample and values.get("borehole", sample.borehole.name).casefold() != sample.borehole.name.casefold():
            raise ValidationError({"number": f"{sample.number} is from {sample.borehole}, not {values['borehole']}."})
        return sample

    def matching(self, values: Json, keys: tuple[str, ...]) -> list[Sample]:
        borehole = self.boreholes.existing(values["borehole"]) if "borehole" in values else None
        if "borehole" in values and borehole is None:
            return []
        reference = values.get("client_reference")
        depth_m = values.get("depth_top_m") if borehole and reference is None else None
        candidates = self._index.get((borehole and borehole.pk, reference, depth_m), ())
        return [one for one in candidates if all(getattr(one, key) == values.get(key, _blank(key)) for key in keys)]

    def borehole(self, values: Json) -> Borehole:
        details = {column.key: values[column.key] for column in BOREHOLE if column.key in values}
        if "borehole" not in values:
            raise ValidationError({"borehole": "This project has no such sample, and a new one needs its borehole."})
        report = self.intake.report
        if (borehole := self.boreholes.existing(values["borehole"])) is None:
            borehole = self.boreholes(values["borehole"], **details)
            report.did("created", "boreholes", borehole)
        elif changed := _differences(borehole, details):
            services.save_borehole(borehole, by=self.intake.by, **changed)
            report.did("changed", "boreholes", borehole, ", ".join(changed))
        return borehole

    def find_or_register(self, values: Json) -> Sample:
        if sample := self.numbered(values):
            return sample
        found = self.matching(values, tuple(key for key in _KEYS if key in values))
        if len(found) > 1:
            numbers = ", ".join(one.number for one in found[:4])
            raise ValidationError({"borehole": f"This could be any of {numbers}. Give the depth or the laboratory no."})
        if not found:
            row = _sample_values(values) | {"borehole": self.borehole(values)}
            found = services.register_samples(self.intake.project, [row], by=self.intake.by)
            self.add(found[0])
            self.intake.report.did("created", "samples", _name(found[0]))
        return found[0]


def _blank(key: str) -> str | None:
    return None if key.endswith("_m") else ""


def _name(sample: Sample) -> str:
    return f"{sample.place} {sample.client_reference}".strip()


def _differences(record: Any, values: Json) -> Json:
    return {key: value for key, value in values.items() if _comparable(getattr(record, key)) != _comparable(value)}


def _comparable(value: Any) -> Any:
    return value.replace("\r\n", "\n").strip() if isinstance(value, str) else value


def _sample_values(values: Json) -> Json:
    return {column.key: values[column.key] for column in (*IDENTITY[2:], *SAMPLE) if column.key in values}


def _choice(model: Any, key: str, text: str) -> str:
    choices = dict(model._meta.get_field(key).choices or ())
    if not choices:
        return text
    for code, label in choices.items():
        if text.casefold() in (code, label.casefold()):
            return str(code)
    raise ValueError(f"“{text[:40]}” is not one of: {', '.join(choices.values())}.")


def read_values(table: Table, row: Row) -> Json:
    """The row's sample and borehole cells, as the records hold them. A fault marks the row bad."""
    values: Json = {}
    cells = dict(row.cells)
    if match := _RANGE.fullmatch(cells.get("depth_top_m", "")):
        cells = {"depth_base_m": match[2]} | cells | {"depth_top_m": match[1]}
    for column in (*IDENTITY, *SAMPLE, *BOREHOLE):
        if (text := cells.get(key := column.key)) is None:
            continue
        try:
            if key == "chainage_m" and (match := re.fullmatch(r"(\d{1,6})\s*\+\s*(.+)", text)):
                values[key] = 1000 * int(match[1]) + table.metres(match[2])
            elif key.endswith("_m"):
                values[key] = table.metres(text)
            elif key.endswith("_on"):
                values[key] = table.day(text)
            elif key == "sample_type":
                values[key] = type_code(str(text))
            else:
                values[key] = (
                    str(text)
                    if column in IDENTITY
                    else _choice(Borehole if column in BOREHOLE else Sample, key, str(text))
                )
        except ValueError as error:
            table.problem(row, key, str(error))
    return values


def take_in(table: Table, samples: Samples) -> None:
    intake, report = table.intake, table.intake.report
    keys = tuple(key for key in (*_KEYS, "ags_id") if key in table.columns)
    new: list[tuple[Json, str]] = []
    seen: Counter[tuple[Any, ...]] = Counter()
    borehole_name: Json = {}
    for done, row in enumerate(table.rows):
        values = read_values(table, row)
        borehole_name = {"borehole": values["borehole"]} if "borehole" in values else borehole_name
        if row.is_bad:
            continue
        try:
            if "borehole" in values or values.get("number", "").upper() not in samples.by_number:
                values = borehole_name | values
            identity = (values.get("borehole", "").casefold(), *map(values.get, keys))
            seen[identity] += 1
            if seen[identity] > 1 and "client_reference" in values:
                raise ValidationError(
                    {"client_reference": "An earlier row has the same borehole, reference, depth and type."}
                )
            twins = samples.matching(values, keys)[seen[identity] - 1 : seen[identity]]
            if sample := samples.numbered(values) or next(iter(twins), None):
                samples.by_number.setdefault(values.get("number", "").upper() or sample.number, sample)
                _update(sample, values, samples)
            else:
                services.check_sample(Sample(**_sample_values(values)), intake.laboratory)
                new.append((_sample_values(values) | {"borehole": samples.borehole(values)}, values.get("number", "")))
        except ValidationError as refusal:
            report.refused(
                table.name, row.number, refusal, table.headings | {"name": table.headings.get("borehole", "")}
            )
        intake.progress(done / len(table.rows) / 2)
    registered = services.register_samples(intake.project, [values for values, _ in new], by=intake.by)
    for sample in registered:
        samples.add(sample)
        dates = (
            f"{word} {day(on)}" for word, on in (("sampled", sample.sampled_on), ("received", sample.received_on)) if on
        )
        report.did("created", "samples", _name(sample), ", ".join(dates))
    # The workbook's other sheets know these samples by the numbers that they had where it was exported.
    samples.by_number |= {number.upper(): sample for (_, number), sample in zip(new, registered, strict=True) if number}


def _update(sample: Sample, values: Json, samples: Samples) -> None:
    intake = samples.intake
    samples.borehole({"borehole": sample.borehole.name} | values)
    if changed := _differences(sample, _sample_values(values)):
        services.change_sample(sample, by=intake.by, reason=f"Imported from {intake.filename}", **changed)
        intake.report.did("changed", "samples", sample, ", ".join(changed))
    else:
        intake.report.did("skipped", "samples", sample, "already as in the file")
