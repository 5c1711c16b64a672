"""Taking an AGS file into a project."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError

from accounts import records
from accounts.models import Client
from exchange.ags import schedule
from exchange.ags.reader import RESULT_GROUPS, Group, Row
from exchange.ags.results import (
    CHILDREN,
    OUR_SUFFIX,
    VALUES,
    Result,
    depth_key,
    in_standard_units,
    kept_fields,
    results_of,
)
from exchange.ags.writer import ascii_text
from exchange.report import Intake
from samples import services
from samples.dates import parse_date
from samples.models import Borehole, Sample
from soilcalc.errors import Json
from soilcalc.method import Outcome
from soilcalc.numbers import parse_number
from soilcalc.standards import Standard
from tests_app.models import Status, TestRecord
from tests_app.services import derive, orders

PITS = {"TP", "IP", "OP", "TT", "HDTP", "TRENCH"}
KINDS = dict.fromkeys(PITS, "trial_pit") | {"CHAINAGE": "road_chainage", "STOCKPILE": "stockpile"}
IN_PLACE = "INSITU"


def _first(groups: dict[str, Group], name: str) -> Row:
    return groups[name].rows[0] if name in groups and groups[name].rows else Row(0, {})


def project_details(groups: dict[str, Group]) -> Json:
    """For a new project. Its client is set only where the laboratory already has one of that very name."""
    row = _first(groups, "PROJ")
    client = Client.objects.filter(name__iexact=row["PROJ_CLNT"]).first()
    details = {
        "name": row["PROJ_NAME"][:200],
        "site": row["PROJ_LOC"][:300],
        "ags_id": row["PROJ_ID"],
        "client": client,
    }
    return {name: value for name, value in details.items() if value}


def take_in(groups: dict[str, Group], intake: Intake) -> None:
    report = intake.report
    for name in ("SAMP", *RESULT_GROUPS):
        if name in groups:
            in_standard_units(name, groups[name], report)
    for row in groups["IDEN"].rows if "IDEN" in groups else ():  # a test in place has no sample, so it is given one
        reference = OUR_SUFFIX.sub("", row["IDEN_TESN"])
        row.fields |= {"SAMP_TOP": row["IDEN_DPTH"], "SAMP_REF": reference, "SAMP_TYPE": IN_PLACE}
    results = list(results_of(groups, Standard(intake.project.standard), report))
    scheduled = groups.get("LBST", Group("LBST")).rows
    if results and scheduled:
        report.note("The file has results, so its schedule of tests (LBST) was not made into orders.")
        report.left_out["LBST"], scheduled = len(scheduled), []
    register = Register(groups, intake)
    register.add_samples([*((result.group, result.row) for result in results), *(("LBST", row) for row in scheduled)])
    by_sample: dict[Sample, list[Result]] = defaultdict(list)
    for result in results:
        if sample := register.sample(result.row):
            by_sample[sample].append(result)
    sender = _first(groups, "TRAN")["TRAN_PROD"] or _first(groups, "PROJ")["PROJ_CONT"] or "not named"
    for done, sample in enumerate(sorted(by_sample, key=lambda sample: sample.number)):
        _add_results(sample, by_sample[sample], sender, intake, is_new=sample.pk in register.new)
        intake.progress(done / len(by_sample))
    schedule.order([(sample, row) for row in scheduled if (sample := register.sample(row))], intake)
    report.groups = {
        name: len(group.rows) for name, group in groups.items() if group.rows and name not in report.left_out
    }


class Register:
    """The project's boreholes and samples, by their AGS keys."""

    def __init__(self, groups: dict[str, Group], intake: Intake) -> None:
        self.groups, self.intake, self.report = groups, intake, intake.report
        self.boreholes = services.BoreholeFinder(intake.project, by=intake.by)
        self.samples: dict[tuple[str, ...], Sample | None] = {}
        self.new: set[object] = set()
        self.existing = list(intake.project.samples.select_related("borehole").order_by("-number"))
        for row in groups.get("LOCA", Group("LOCA")).rows:
            try:
                self._borehole(row)
            except ValidationError as refusal:
                self.report.refused("LOCA", row.line, refusal, {"name": "LOCA_ID"})

    def sample(self, row: Row) -> Sample | None:
        return self.samples.get(self._key(row))

    @staticmethod
    def _key(row: Row) -> tuple[str, ...]:
        return row["LOCA_ID"], depth_key(row["SAMP_TOP"]), row["SAMP_REF"], row["SAMP_TYPE"], row["SAMP_ID"]

    def _metres(self, row: Row, heading: str) -> Decimal | None:
        if row[heading]:
            with suppress(ValueError):
                if abs(value := round(parse_number(row[heading], "m"), 3)) < 10**9:
                    return value
            self.report.note(f"{heading} is not a number of metres, and was left blank.", row.line)
        return None

    def _borehole(self, row: Row) -> Borehole:
        if borehole := self.boreholes.existing(row["LOCA_ID"], exact=True):
            return borehole
        headings = {"easting_m": "LOCA_NATE", "northing_m": "LOCA_NATN", "ground_level_m": "LOCA_GL"}
        values: Json = {name: self._metres(row, heading) for name, heading in headings.items()}
        if re.fullmatch(r"\d{1,8}(\.\d{1,3})?", row["LOCA_CNGE"]):
            values["chainage_m"] = Decimal(row["LOCA_CNGE"])
        borehole = self.boreholes(
            row["LOCA_ID"], exact=True, kind=KINDS.get(row["LOCA_TYPE"].upper(), "borehole"), **values
        )
        self.report.did("created", "boreholes", borehole)
        return borehole

    def _sampled_on(self, row: Row) -> date | None:
        if row["SAMP_DTIM"]:
            is_day_first = not self.groups["SAMP"].units.get("SAMP_DTIM", "").lower().startswith("mm")
            with suppress(ValueError):
                if (sampled_on := parse_date(row["SAMP_DTIM"], is_day_first)) <= self.intake.laboratory.today():
                    return sampled_on
            self.report.note("SAMP_DTIM is not a past date, and was left blank.", row.line)
        return None

    def _values(self, row: Row) -> Json:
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
            "sampled_on": self._sampled_on(row),
            "description": (row["SAMP_DESC"] or row["SPEC_DESC"])[:2000],
            "condition": row["SAMP_COND"][:200],
        }

    def add_samples(self, referring: list[tuple[str, Row]]) -> None:
        known = {services.identity(sample): sample for sample in self.existing}
        # Our own export names a sample by its laboratory number.
        known |= {
            (*services.identity(sample)[:-1], sample.number): sample for sample in self.existing if not sample.ags_id
        }
        for own in (sample for sample in self.existing if not sample.ags_top):  # and a test in place by its reference
            known.setdefault((own.borehole_id, own.depth_top_m, own.client_reference or own.number, IN_PLACE, ""), own)
        listed = [("SAMP", row) for row in self.groups.get("SAMP", Group("SAMP")).rows]
        described = {self._key(row): row["SPEC_DESC"] for _, row in referring if row["SPEC_DESC"]}
        new: dict[tuple[object, ...], tuple[Json, list[tuple[str, ...]]]] = {}
        for group, row in (*listed, *referring):
            if (key := self._key(row)) in self.samples:
                self.report.note("SAMP lists a sample twice; it was registered once." * (group == "SAMP"), row.line)
                continue
            self.samples[key] = None
            try:
                values = self._values(row)
                values["description"] = values["description"] or described.get(key, "")[:2000]
                services.check_sample(sample := Sample(**values), self.intake.laboratory)
                sample.borehole = values["borehole"] = self._borehole(Row(row.line, {"LOCA_ID": row["LOCA_ID"]}))
            except ValidationError as refusal:
                self.report.refused(group, row.line, refusal, _HEADINGS)
                continue
            if found := known.get(identity := services.identity(sample)):
                self.samples[key] = found
                self.report.did("skipped", "samples", found, "already registered")
                continue
            if group not in ("SAMP", "IDEN"):
                self.report.note(
                    f"{group}: with no SAMP row, the sample was registered from the result's keys.", row.line
                )
            new.setdefault(identity, (values, []))[1].append(key)
        rows = [values for values, _ in new.values()]
        for sample, (_, keys) in zip(
            services.register_samples(self.intake.project, rows, by=self.intake.by), new.values(), strict=True
        ):
            self.samples |= dict.fromkeys(keys, sample)
            self.new.add(sample.pk)
            self.report.did("created", "samples", f"{sample.place} {sample.client_reference}")


_HEADINGS = {
    "name": "LOCA_ID",
    "depth_top_m": "SAMP_TOP",
    "ags_top": "SAMP_TOP",
    "client_reference": "SAMP_REF",
    "sample_type": "SAMP_TYPE",
    "ags_id": "SAMP_ID",
}


def _add_results(sample: Sample, results: list[Result], sender: str, intake: Intake, *, is_new: bool) -> None:
    report, laboratory = intake.report, intake.laboratory
    current = [] if is_new else list(records.lock(sample).tests.current())
    cancelled = [] if is_new else list(sample.tests.filter(status=Status.CANCELLED))
    known = {test.imported.get("key"): test for test in current}
    has_own, seen, added = any(not test.other_laboratory for test in current), Counter[str](), False
    for result in results:
        row, group = result.row, result.group
        fields = kept_fields(group, row)
        reference, number = (OUR_SUFFIX.sub("", row[heading]) for heading in ("SPEC_REF", f"{group}_TESN"))
        specimen = "|".join([group, reference, depth_key(row["SPEC_DPTH"]), number])
        seen[f"{specimen}|{result.method}"] += 1
        if (count := seen[f"{specimen}|{result.method}"]) > 1:
            report.note(f"{group} has rows with the same keys; each was kept as a result of its own.", row.line)
        named = row[f"{group}_LAB"] or row["IDEN_CONT"]
        theirs = (named if re.search("[A-Za-z]", named) else sender)[:200]
        others = {
            heading for method, headings in VALUES[group].items() if method != result.method for heading in headings
        }
        imported = {
            "key": f"{specimen}|{count}|{result.method}",
            "group": group,
            "row": f"{intake.filename}:{row.line}",
            "fields": {name: value for name, value in fields.items() if name not in others},
            "children": [kept_fields(CHILDREN[group], child) for child in result.children],
            "method": row[f"{group}_METH"][:200],
        }
        outcome, name = result.outcome(), f"{sample.place} {sample.client_reference}: {group}"
        old = known.get(imported["key"])
        if old is None and has_own and theirs == ascii_text(laboratory.name):
            report.did("skipped", "results", name, "this laboratory's own")
        elif old and (old.results, old.reported) == (outcome.results, outcome.reported):
            report.did("skipped", "results", name, "already imported")
        elif any(_is_same_result(test, imported, outcome) for test in cancelled):
            report.did("skipped", "results", name, "cancelled here")
            report.note(f"{name} was cancelled here, so the same result was not imported again.", row.line)
        elif old and old.status == Status.APPROVED:
            report.did("skipped", "results", name, "approved, and not overwritten")
            report.note(f"{old} is approved, so the file's different result was not imported.", row.line)
        else:
            details: dict[str, Any] = {
                "other_laboratory": theirs,
                "imported": imported,
                "replaces": old,
                "tested_on": _tested_on(row),
            }
            test = orders.add_imported(
                sample, result.method, outcome, by=intake.by, laboratory=laboratory, source=intake.filename, **details
            )
            report.did("changed" if old else "created", "results", name, test.headline)
            added = True
    if added:
        derive.refresh_sample(sample, by=intake.by, laboratory=laboratory)


def _is_same_result(test: TestRecord, imported: Json, outcome: Outcome) -> bool:
    if test.imported.get("key") != imported["key"]:
        return False
    same_row = all(test.imported.get(part) == imported[part] for part in ("fields", "children"))
    return same_row or test.results == outcome.results


def _tested_on(row: Row) -> date | None:
    with suppress(ValueError):
        return parse_date(row["IDEN_DATE"], day_first=True)
    return None
