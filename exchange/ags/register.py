"""The boreholes and samples that an AGS file speaks of, found or registered."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError

from accounts import records
from exchange.ags import places
from exchange.ags.reader import Group, Row
from exchange.ags.results import depth_key
from exchange.report import Intake
from samples import services
from samples.models import Borehole, Sample
from soilcalc.errors import Json

IN_PLACE = "INSITU"
_HEADINGS = {
    "name": "LOCA_ID",
    "depth_top_m": "SAMP_TOP",
    "ags_top": "SAMP_TOP",
    "client_reference": "SAMP_REF",
    "sample_type": "SAMP_TYPE",
    "ags_id": "SAMP_ID",
}


class Register:
    """The project's boreholes and samples, by their AGS keys."""

    def __init__(self, groups: dict[str, Group], intake: Intake) -> None:
        self.groups, self.intake, self.report = groups, intake, intake.report
        self.boreholes = services.BoreholeFinder(intake.project, by=intake.by)
        self.samples: dict[tuple[str, ...], Sample | None] = {}
        self.new: set[object] = set()
        # Of twins, the earliest that is not cancelled is indexed last, and so is found.
        registered = Sample.with_cancelled.filter(project=intake.project).select_related("borehole")
        self.existing = list(registered.order_by("-is_cancelled", "-number"))
        locations = groups.get("LOCA", Group("LOCA"))
        seen = set()
        for row in locations.rows:
            intake.pace.rest()
            try:
                borehole, sent = self._borehole(row), places.as_sent(locations, row)
                if borehole.name != row["LOCA_ID"]:  # but one that was merged into it
                    continue
                if borehole not in seen:
                    self._correct(borehole, sent, row)
                seen.add(borehole)
                self._keep(borehole, sent)
            except ValidationError as refusal:
                self.report.refused("LOCA", row.line, refusal, {"name": "LOCA_ID"})

    def sample(self, row: Row) -> Sample | None:
        return self.samples.get(self._key(row))

    def borehole_named(self, row: Row) -> Borehole:
        """For a row of another group than LOCA."""
        return self._borehole(Row(row.line, {"LOCA_ID": row["LOCA_ID"]}))

    @staticmethod
    def _key(row: Row) -> tuple[str, ...]:
        return row["LOCA_ID"], depth_key(row["SAMP_TOP"]), row["SAMP_REF"], row["SAMP_TYPE"], row["SAMP_ID"]

    def _keep(self, record: Borehole | Sample, sent: places.Sent) -> None:
        """Of a record that is already here, what a later file adds. One that began here keeps its own keys."""
        if isinstance(record, Sample) and not record.ags_top:
            return
        if record.ags_fields | sent != record.ags_fields:
            reason = f"Imported from {self.intake.filename}"
            values = {"ags_fields": record.ags_fields | sent}
            records.change(record, values, by=self.intake.by, seen_version=None, reason=reason)

    def _correct(self, borehole: Borehole, sent: places.Sent, row: Row) -> None:
        """A later file's level or position is taken, unless another was entered here."""
        values = {}
        for heading, (name, read, _) in places.OF_A_BOREHOLE.items():
            here = getattr(borehole, name)
            before, new = (read(*fields.get(heading, ("", ""))) for fields in (borehole.ags_fields, sent))
            if name == "kind" or new in (None, here, before):
                continue
            if here == before:
                values[name] = new
            else:
                self.report.note(f"{heading} differs from what was entered here, which was kept.", row.line)
        if values:
            reason = f"Imported from {self.intake.filename}"
            records.change(borehole, values, by=self.intake.by, seen_version=None, reason=reason)
            self.report.did("changed", "boreholes", borehole, ", ".join(values))

    def _metres(self, row: Row, heading: str) -> Decimal | None:
        value = places.length_m(row[heading])
        if row[heading] and value is None:
            self.report.note(f"{heading} is not a number of metres, and was left blank.", row.line)
        return value

    def _borehole(self, row: Row) -> Borehole:
        if borehole := self.boreholes.existing(row["LOCA_ID"], exact=True):
            return borehole
        sent = places.as_sent(self.groups.get("LOCA", Group("LOCA")), row)
        values: Json = {"ags_fields": sent}
        for heading, (name, read, _) in places.OF_A_BOREHOLE.items():
            values[name] = read(*sent.get(heading, ("", "")))
            if heading in sent and values[name] is None:
                self.report.note(f"{heading} could not be read as a length, and was left blank.", row.line)
        borehole = self.boreholes(row["LOCA_ID"], exact=True, **values)
        self.report.did("created", "boreholes", borehole)
        return borehole

    def _sampled_on(self, row: Row) -> date | None:
        if not row["SAMP_DTIM"]:
            return None
        sampled_on = places.day(row["SAMP_DTIM"], self.groups["SAMP"].units.get("SAMP_DTIM", ""))
        if sampled_on and sampled_on <= self.intake.laboratory.today():
            return sampled_on
        self.report.note("SAMP_DTIM is not a past date, and was left blank.", row.line)
        return None

    def _values(self, group: str, row: Row) -> Json:
        top_m, base_m = self._metres(row, "SAMP_TOP"), self._metres(row, "SAMP_BASE")
        if base_m is not None and base_m < (top_m or 0):
            self.report.note("SAMP_BASE is above SAMP_TOP, and was left blank.", row.line)
            base_m = None
        return {
            "client_reference": row["SAMP_REF"],
            "depth_top_m": top_m,
            "depth_base_m": base_m,
            "sample_type": row["SAMP_TYPE"],
            "ags_id": row["SAMP_ID"],
            "ags_top": row["SAMP_TOP"],
            "ags_fields": places.as_sent(self.groups[group], row) if group == "SAMP" else {},
            "sampled_on": self._sampled_on(row),
            "description": (row["SAMP_DESC"] or row["SPEC_DESC"])[:2000],
            "condition": row["SAMP_COND"][:200],
        }

    def _known(self) -> dict[tuple[object, ...], Sample]:
        known: dict[tuple[object, ...], Sample] = {}
        for sample in self.existing:
            # A test in place is named by its reference, and our own export names a sample by its number.
            if not sample.ags_top:
                known[
                    sample.borehole_id, sample.depth_top_m, sample.client_reference or sample.number, IN_PLACE, ""
                ] = sample
        for sample in self.existing:
            known[services.identity(sample)] = sample
        for sample in self.existing:
            if not sample.ags_id:
                known[(*services.identity(sample)[:-1], sample.number)] = sample
        return known

    def add_samples(self, referring: list[tuple[str, Row]]) -> None:
        known = self._known()
        listed = [("SAMP", row) for row in self.groups.get("SAMP", Group("SAMP")).rows]
        described = {self._key(row): row["SPEC_DESC"] for _, row in referring if row["SPEC_DESC"]}
        new: dict[tuple[object, ...], tuple[Json, list[tuple[str, ...]]]] = {}
        for group, row in (*listed, *referring):
            self.intake.pace.rest()
            key = self._key(row)
            if key in self.samples:
                if group == "SAMP":
                    self.report.note("SAMP lists a sample twice; it was registered once.", row.line)
                continue
            self.samples[key] = None
            try:
                values = self._values(group, row)
                values["description"] = values["description"] or described.get(key, "")[:2000]
                sample = Sample(**values)
                services.check_sample(sample, self.intake.laboratory)
                sample.borehole = values["borehole"] = self.borehole_named(row)
            except ValidationError as refusal:
                self.report.refused(group, row.line, refusal, _HEADINGS)
                continue
            identity = services.identity(sample)
            if identity in known:
                self._use(known[identity], key, values, row)
                continue
            if group != "SAMP" and row["SAMP_TYPE"] != IN_PLACE:
                message = f"{group}: with no SAMP row, the sample was registered from the result's keys."
                self.report.note(message, row.line)
            new.setdefault(identity, (values, []))[1].append(key)
        self._register(list(new.values()))

    def _use(self, sample: Sample, key: tuple[str, ...], values: Json, row: Row) -> None:
        if sample.is_cancelled:
            self.report.did("skipped", "samples", sample, "cancelled here")
            self.report.note(f"{sample} was cancelled here, so neither it nor its results were imported.", row.line)
            return
        self.samples[key] = sample
        self._keep(sample, values["ags_fields"])
        self.report.did("skipped", "samples", sample, "already registered")

    def _register(self, new: list[tuple[Json, list[tuple[str, ...]]]]) -> None:
        registered = self.intake.register([values for values, _ in new])
        for sample, (_, keys) in zip(registered, new, strict=True):
            self.samples |= dict.fromkeys(keys, sample)
            self.new.add(sample.pk)
            self.report.did("created", "samples", f"{sample.place} {sample.client_reference}")
