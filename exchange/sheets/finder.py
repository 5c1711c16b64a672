"""Finding the sample that a row speaks of."""

import re
from collections import defaultdict
from typing import Any

from django.core.exceptions import ValidationError

from exchange.report import Intake
from exchange.sheets.columns import ACROSS_AND_UP, BOREHOLE, IDENTITY, SAMPLE
from exchange.sheets.rows import Row, Table, folded
from exchange.sheets.runs import Runs
from samples import services
from samples.models import Borehole, Sample
from soilcalc.errors import Json

NO_BOREHOLE = "No borehole"
KEYS = ("client_reference", "depth_top_m", "sample_type")
_OUR_NUMBER = re.compile(r"S\d\d-\d{5,}")


class Samples:
    """The project's samples, indexed by all that a sheet may know them by. The cancelled ones come last."""

    def __init__(self, intake: Intake) -> None:
        self.intake = intake
        self.boreholes = services.BoreholeFinder(intake.project, by=intake.by)
        self._boreholes = {folded(name): borehole for name, borehole in self.boreholes.known.items()}
        self._index: dict[tuple[Any, ...], list[Sample]] = defaultdict(list)
        self._runs: dict[tuple[object, str], Runs] = {}
        self._called: dict[str, Sample] = {}  # by the number that this file gives it, which may not be ours
        by_id = {borehole.pk: borehole for borehole in self.boreholes.known.values()}
        self._follow_merges(by_id)
        self.by_number: dict[str, Sample] = {}
        registered = Sample.with_cancelled.filter(project=intake.project).prefetch_related("material")
        for sample in registered.order_by("is_cancelled", "number"):
            sample.borehole = by_id[sample.borehole_id]
            self.by_number[sample.number] = sample
            self.add(sample)

    def _follow_merges(self, by_id: dict[Any, Borehole]) -> None:
        """A file may still have the mistyped name of a borehole that was merged into the right one."""
        for merged in Borehole.with_merged.filter(project=self.intake.project).exclude(merged_into=None):
            by_id[merged.pk] = by_id[merged.merged_into_id]
            self._boreholes.setdefault(folded(merged.name), by_id[merged.pk])

    def is_new(self, sample: Sample) -> bool:
        return sample.number not in self.by_number

    def runs(self, sample: Sample, method: str) -> Runs:
        return self._runs.setdefault((sample.pk, method), Runs(sample, method, self.intake, self.is_new(sample)))

    def add(self, sample: Sample) -> None:
        place = sample.borehole_id
        reference = folded(sample.client_reference)
        self._index[place, None, None].append(sample)
        self._index[None, reference, None].append(sample)
        self._index[place, reference, None].append(sample)
        if sample.depth_top_m is not None:
            self._index[place, None, sample.depth_top_m].append(sample)

    def call(self, sample: Sample, values: Json) -> None:
        """The workbook's other sheets know a sample by the number that it had where it was exported."""
        if "number" in values:
            self._called.setdefault(values["number"].upper(), sample)

    def existing_borehole(self, name: str) -> Borehole | None:
        return self.boreholes.existing(name) or self._boreholes.get(folded(name))

    def numbered(self, values: Json, *, may_move: bool = False) -> Sample | None:
        """A number from another installation may be one of ours by chance, so the other names must agree.

        With `may_move`, a row may correct the depth of a sample whose reference it gives.
        """
        number = values.get("number", "").upper()
        sample = self._called.get(number) or self.by_number.get(number)
        if sample is None:
            return None
        agreements = self._agreements(sample, values)
        is_corrected = may_move and agreements.get("client_reference") and agreements.get("borehole", True)
        if all(agreements.values()) or is_corrected:
            return sample
        own = [agrees for key, agrees in agreements.items() if key != "borehole"]
        is_another = bool(own) and (not any(own) or (not all(own) and agreements.get("borehole") is False))
        if "borehole" in values and (is_another or self.matching(values, given_keys(values))):
            self.intake.report.note(
                "A laboratory number in the file belongs to another sample here, so borehole, reference and depth "
                "were used in its place."
            )
            return None
        advice = "Correct the row, or leave its laboratory no. out."
        raise ValidationError({"number": f"{number} is {name_of(sample)}, and this row names another. {advice}"})

    def _agreements(self, sample: Sample, values: Json) -> dict[str, bool]:
        agreements = {}
        if "borehole" in values:
            agreements["borehole"] = self.existing_borehole(values["borehole"]) == sample.borehole
        if "client_reference" in values and sample.client_reference:
            agreements["client_reference"] = folded(values["client_reference"]) == folded(sample.client_reference)
        if "depth_top_m" in values and sample.depth_top_m is not None:
            agreements["depth_top_m"] = values["depth_top_m"] == sample.depth_top_m
        return agreements

    def matching(self, values: Json, keys: tuple[str, ...]) -> list[Sample]:
        borehole = self.existing_borehole(values["borehole"]) if "borehole" in values else None
        if "borehole" in values and borehole is None:
            return []
        reference = folded(values["client_reference"]) if "client_reference" in values else None
        depth_m = values.get("depth_top_m") if borehole and reference is None else None
        candidates = self._index.get((borehole and borehole.pk, reference, depth_m), ())
        return [one for one in candidates if all(_is_same(getattr(one, key), values.get(key)) for key in keys)]

    def placed(self, values: Json, table: Table) -> Json:
        """The values with a borehole, where the sheet has none and the project has no such sample."""
        number = values.get("number", "").upper()
        is_known = number in self._called or number in self.by_number
        if number and not is_known and not _OUR_NUMBER.fullmatch(number) and not given_keys(values):
            values = values | {"client_reference": values["number"]}  # a number from before SoilBench
        keys = given_keys(values)
        if "borehole" in table.columns or is_known or not keys or self.matching(values, keys):
            return values
        if "easting_m" in values and "client_reference" in values:
            return values | {"borehole": values["client_reference"]}
        table.intake.report.note(f"The file names no borehole, so new samples are put under “{NO_BOREHOLE}”.")
        return values | {"borehole": NO_BOREHOLE}

    def borehole(self, values: Json) -> Borehole:
        details = {column.key: values[column.key] for column in BOREHOLE if column.key in values}
        if "borehole" not in values:
            raise ValidationError({"borehole": "This project has no such sample, and a new one needs its borehole."})
        report = self.intake.report
        borehole = self.existing_borehole(values["borehole"])
        if borehole is None:
            if values["borehole"].startswith("Ch ") and "chainage_m" in details:
                details.setdefault("kind", "road_chainage")
            borehole = self._boreholes[folded(values["borehole"])] = self.boreholes(values["borehole"], **details)
            report.did("created", "boreholes", borehole)
        elif changed := differences(borehole, details):
            services.save_borehole(borehole, by=self.intake.by, **changed)
            report.did("changed", "boreholes", borehole, ", ".join(changed))
        return borehole

    def only_match(self, values: Json, keys: tuple[str, ...]) -> Sample | None:
        found = self.matching(values, keys)
        current = [one for one in found if not one.is_cancelled]
        if len(current) > 1:
            numbers = ", ".join(one.number for one in current[:4])
            raise ValidationError({"borehole": f"This could be any of {numbers}. Give the depth or the laboratory no."})
        return next(iter(current or found), None)

    def find_or_register(self, values: Json) -> Sample:
        sample = self.numbered(values) or self.only_match(values, given_keys(values))
        if sample is None:
            row = sample_values(values) | {"borehole": self.borehole(values)}
            sample = services.register_samples(self.intake.project, [row], by=self.intake.by)[0]
            self.add(sample)
            self.intake.report.did("created", "samples", name_of(sample))
        self.call(sample, values)
        return sample

    def skip_cancelled(self, sample: Sample, kind: str, table: Table, row: Row) -> None:
        report = self.intake.report
        report.did("skipped", kind, name_of(sample), "the sample is cancelled")
        note = f"{sample.number} is cancelled, so it was neither registered again nor filled."
        report.leave_out("cancelled samples", note, table.row_number(row))


def given_keys(values: Json) -> tuple[str, ...]:
    return (*(key for key in KEYS if key in values), *road_keys(values))


def road_keys(values: Json) -> tuple[str, ...]:
    """A place with no reference is known by where it lies."""
    is_placed = "client_reference" not in values and not values.keys().isdisjoint(ACROSS_AND_UP)
    return ACROSS_AND_UP if is_placed else ()


def _is_same(stored: object, given: object) -> bool:
    if isinstance(stored, str):
        return stored.split() == str(given or "").split()
    return stored == given


def name_of(sample: Sample) -> str:
    return f"{sample.place} {sample.client_reference}".strip()


def differences(record: Any, values: Json) -> Json:
    return {key: value for key, value in values.items() if not _is_same(getattr(record, key), value)}


def sample_values(values: Json) -> Json:
    return {column.key: values[column.key] for column in (*IDENTITY[2:], *SAMPLE) if column.key in values}
