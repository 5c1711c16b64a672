"""Taking an AGS file into a project."""

import re
from collections import Counter, defaultdict
from typing import Any

from accounts import records
from accounts.models import Client
from exchange.ags import mappings, places, schedule
from exchange.ags.entries import laboratory_heading
from exchange.ags.reader import ABOUT_THE_FILE, Group, Row
from exchange.ags.register import IN_PLACE, Register
from exchange.ags.results import OUR_SUFFIX, Result, depth_key, in_standard_units, kept_fields, results_of
from exchange.ags.writer import ascii_text
from exchange.ground import ags_intake as ground_intake
from exchange.report import Intake
from samples.models import Sample
from soilcalc.errors import Json
from soilcalc.method import Outcome
from soilcalc.standards import Standard
from tests_app.models import Status, TestRecord
from tests_app.services import derive, orders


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
    with intake.pace.reading():
        for name in ("LOCA", "SAMP", "LBST", *mappings.result_groups()):
            if name in groups:
                in_standard_units(name, groups[name], report)
        _give_samples_to_tests_in_place(groups)
        results = list(results_of(groups, Standard(intake.project.standard), report))
    scheduled = groups.get("LBST", Group("LBST")).rows
    if results and scheduled:
        report.note("The file has results, so its schedule of tests (LBST) was not made into orders.")
        report.left_out["LBST"], scheduled = len(scheduled), []
    register = Register(groups, intake)
    ground_intake.take_in(groups, register, intake)
    register.add_samples([*((result.group, result.row) for result in results), *(("LBST", row) for row in scheduled)])
    by_sample: dict[Sample, list[Result]] = defaultdict(list)
    for result in results:
        if sample := register.sample(result.row):
            by_sample[sample].append(result)
    sender = _first(groups, "TRAN")["TRAN_PROD"] or _first(groups, "PROJ")["PROJ_CONT"] or "not named"
    for done, sample in enumerate(sorted(by_sample, key=lambda sample: sample.number)):
        _add_results(sample, by_sample[sample], sender, groups, intake, is_new=sample.pk in register.new)
        intake.done(done / len(by_sample))
    wanted = [(sample, row) for row in scheduled if (sample := register.sample(row))]
    schedule.order(wanted, intake, groups.get("LBST", Group("LBST")).units.get("LBST_DUE", ""))
    passed_over = {*report.left_out, *ABOUT_THE_FILE}
    report.groups = {name: len(group.rows) for name, group in groups.items() if group.rows and name not in passed_over}


def _give_samples_to_tests_in_place(groups: dict[str, Group]) -> None:
    for name in {ags.group for _, ags in mappings.mapped() if ags.in_place} & groups.keys():
        for row in groups[name].rows:
            reference = OUR_SUFFIX.sub("", row[f"{name}_TESN"])
            row.fields |= {"SAMP_TOP": row[f"{name}_DPTH"], "SAMP_REF": reference, "SAMP_TYPE": IN_PLACE}


def _add_results(
    sample: Sample, results: list[Result], sender: str, groups: dict[str, Group], intake: Intake, *, is_new: bool
) -> None:
    report, laboratory = intake.report, intake.laboratory
    current = [] if is_new else list(records.lock(sample).tests.current())
    cancelled = [] if is_new else list(sample.tests.filter(status=Status.CANCELLED))
    known = {test.imported.get("key"): test for test in current}
    has_own = any(not test.other_laboratory for test in current)
    seen: Counter[str] = Counter()
    has_added = False
    for result in results:
        row, group = result.row, result.group
        imported = _as_imported(result, seen, intake)
        named = row[laboratory_heading(group)]
        theirs = (named if re.search("[A-Za-z]", named) else sender)[:200]
        outcome = result.outcome()
        name = f"{sample.place} {sample.client_reference}: {group}"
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
            date_format = groups.get(group, Group(group)).units.get(f"{group}_DATE", "")
            details: dict[str, Any] = {
                "other_laboratory": theirs,
                "imported": imported,
                "replaces": old,
                "tested_on": places.day(row[f"{group}_DATE"], date_format),
            }
            test = orders.add_imported(
                sample, result.method, outcome, by=intake.by, laboratory=laboratory, source=intake.filename, **details
            )
            report.did("changed" if old else "created", "results", name, test.headline)
            has_added = True
    if has_added:
        derive.refresh_sample(sample, by=intake.by, laboratory=laboratory)


def _as_imported(result: Result, seen: Counter[str], intake: Intake) -> Json:
    """What a test keeps of its rows. Its `key` knows the same result in a later file."""
    row, group = result.row, result.group
    reference = OUR_SUFFIX.sub("", row["SPEC_REF"])
    specimen = "|".join([group, reference, depth_key(row["SPEC_DPTH"]), OUR_SUFFIX.sub("", row[f"{group}_TESN"])])
    seen[f"{specimen}|{result.method}"] += 1
    count = seen[f"{specimen}|{result.method}"]
    if count > 1 and not result.part:
        intake.report.note(f"{group} has rows with the same keys; each was kept as a result of its own.", row.line)
    methods = {method.key: ags for method, ags in mappings.imported()[group]}
    of_others = {heading for key, ags in methods.items() if key != result.method for heading in ags.headings}
    imported = {
        "key": f"{specimen}|{count}|{result.method}",
        "group": group,
        "row": f"{intake.filename}:{row.line}",
        "fields": {name: value for name, value in kept_fields(group, row).items() if name not in of_others},
        "children": [kept_fields(methods[result.method].child, child) for child in result.children],
        "method": row[f"{group}_METH"][:200],
    }
    if result.part:
        imported |= {"part": result.part, "specimen": "/".join(filter(None, [reference, result.part]))}
    return imported


def _is_same_result(test: TestRecord, imported: Json, outcome: Outcome) -> bool:
    if test.imported.get("key") != imported["key"]:
        return False
    same_row = all(test.imported.get(part) == imported[part] for part in ("fields", "children"))
    return same_row or test.results == outcome.results
