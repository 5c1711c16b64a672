"""Entering, changing and merging a borehole's record."""

import json
import zipfile
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.urls import reverse

from accounts.models import AuditEntry
from labsite import backup
from reports.logs.facts import log_facts
from samples.ground.models import BoreholeRecord
from samples.ground.services import save_record
from samples.merging import merge_boreholes
from samples.services import save_borehole, save_project
from tests.cast import Api, fresh, signed_in, words_on
from tests.ground.records import GROUND, driven, ground_of, log, strata


def form_of(browser, borehole):
    """What the page would send, untouched."""
    form = browser.get(reverse("borehole_record", args=[borehole.pk])).context["form"]
    cells = {cell.name: cell.text for grid in form.grids for row in grid.rows for cell in row}
    return {name: form[name].value() for name in form.fields} | cells


def send(browser, borehole, data):
    return browser.post(reverse("borehole_record", args=[borehole.pk]), data)


def cell_errors(response):
    grids = response.context["form"].grids
    return {cell.name: cell.error for grid in grids for row in grid.rows for cell in row if cell.error}


def test_a_record_is_typed_into_the_grid_and_put_in_order(lab):
    browser = signed_in(lab.technician)
    typed = {"method": "Auger", "diameter_mm": "15 cm", "started_on": "5/1/2026", "supplied_by": "Client"}
    typed |= {"strata.0.base_m": "1,5", "strata.0.description": "Soft CLAY", "strata.2.base_m": "4"}
    typed |= {"penetration_tests.0.depth_m": "3", "penetration_tests.0.stated_n": "r"}
    typed |= {"penetration_tests.7.depth_m": "1.5", "penetration_tests.7.stated_n": "9"}
    assert send(browser, lab.borehole, form_of(browser, lab.borehole) | typed).status_code == 302
    ground = ground_of(lab.borehole)
    assert (ground.diameter_mm, str(ground.started_on)) == (150, "2026-01-05")
    assert ground.strata == strata("0|1.5|Soft CLAY", "1.5|4")
    assert ground.penetration_tests == driven("1.5||||9", "3||||R")


def test_overlapping_and_inverted_depths_are_marked_and_nothing_is_lost(lab):
    log(lab)
    browser = signed_in(lab.technician)
    slips = {"strata.1.top_m": "0.5", "strata.3.base_m": "10", "penetration_tests.0.second": "x", "method": "Kept"}
    answer = send(browser, lab.borehole, form_of(browser, lab.borehole) | slips)
    assert cell_errors(answer) == {
        "strata.1.top_m": "The stratum from 0.50 to 4.50 m overlaps that from 0.00 to 0.80 m.",
        "strata.3.base_m": "The stratum from 11.00 to 10.00 m has its base above its top.",
        "penetration_tests.0.second": "“x” is not a count of blows. Write 12, or 50/75 if the drive stopped short.",
    }
    assert 'value="Kept"' in answer.text
    assert ground_of(lab.borehole) == GROUND


def test_a_stale_page_is_refused_also_where_there_was_no_record(lab):
    browser = signed_in(lab.engineer)
    data = form_of(browser, lab.borehole) | {"method": "Other"}
    log(lab)
    assert "Technician changed this after you opened it" in words_on(send(browser, lab.borehole, data))
    assert ground_of(lab.borehole) == GROUND


def test_in_feet_what_is_typed_is_converted_and_what_is_not_touched_does_not_drift(lab):
    log(lab)
    save_project(lab.project, by=lab.engineer, units="US")
    browser = signed_in(lab.technician)
    data = form_of(browser, lab.borehole)
    assert [data[name] for name in ("strata.1.base_m", "diameter_mm", "penetration_tests.2.second")] == [
        "14.76",
        "5.91",
        "50/3",
    ]
    send(browser, lab.borehole, data)
    assert (ground_of(lab.borehole), BoreholeRecord.objects.get().version) == (GROUND, 1)
    send(browser, lab.borehole, data | {"final_depth_m": "50", "penetration_tests.2.second": "50/2"})
    ground = ground_of(lab.borehole)
    assert (ground.final_depth_m, ground.penetration_tests[2].second) == (Decimal("15.24"), "50/51")
    assert "50/2 in" in words_on(browser.get(lab.borehole.get_absolute_url()))


def test_each_change_is_in_the_boreholes_history(lab):
    log(lab)
    record = log(lab, strata=(*strata("0|0.8|Topsoil"), *GROUND.strata[1:3]), method="")
    assert record.version == 2
    assert AuditEntry.objects.latest("number").changes == [
        ["Method", "Wash boring", ""],
        ["Stratum at 0.00 m: Description", "Filled-up soil with brickbats", "Topsoil"],
        ["Stratum at 11.00 m", "Top (m): 11.00; Base (m): 12.00; Description: Weathered granite", ""],
    ]
    page = signed_in(lab.manager).get(reverse("borehole_history", args=[lab.borehole.pk]))
    assert "Filled-up soil with brickbats → Topsoil" in words_on(page)


def test_a_client_cannot_change_a_record_and_a_hole_is_not_bored_tomorrow(lab):
    with pytest.raises(PermissionDenied):
        save_record(lab.borehole, GROUND, by=lab.client)
    with pytest.raises(ValidationError, match="still to come"):
        log(lab, finished_on=GROUND.finished_on.replace(year=2190))


def test_the_page_points_out_a_gap_and_a_description_that_a_class_contradicts(lab):
    sample = lab.clay()
    log(lab, strata=strata("0|2|Dense grey SAND", "2.5|12|Firm CLAY"))
    words = words_on(signed_in(lab.engineer).get(lab.borehole.get_absolute_url()))
    assert "No stratum is logged from 2.00 to 2.50 m." in words
    assert f"The stratum from 0.00 to 2.00 m is described as sand, but {sample.number} is CI." in words
    assert "record supplied by: Delta Drilling" in words


def test_the_api_reads_and_changes_a_record(lab):
    api, path = Api(lab.technician), f"boreholes/{lab.borehole.pk}/record/"
    assert api("get", path).json()["version"] == 0
    log(lab)
    read = api("get", path).json()
    worked = [[test[key] for key in ("result", "n", "n60", "corrected_n")] for test in read["penetration_tests"]]
    # 24 × 72 / 60 = 28.8; and 24 × 0.77 log 20 = 24.04, of which 15 + 9.04 / 2 = 19.52
    assert worked == [["7", 7, None, None], ["24", 24, 29, 20], ["50/75 mm", None, None, None]]
    assert api("patch", path, **read).json() == read
    changed = api("patch", path, version=1, reason="A slip", strata=[{"top_m": 1, "base_m": "12"}]).json()
    assert (changed["version"], changed["method"]) == (2, "Wash boring")
    assert changed["warnings"] == ["No stratum is logged from 0.00 to 1.00 m."]
    assert api("patch", path, version=1, method="Late").status_code == 409
    assert Api(lab.client)("get", path).status_code == 403


@pytest.mark.parametrize(
    ("sent", "field"),
    [
        ({"strata": [{"top_m": 0, "base_m": 2}, {"top_m": 1, "base_m": 3}]}, "strata.1.top_m"),
        ({"strata": [{"top_m": 0}]}, "strata.0.base_m"),
        ({"strata": [{"top_m": 0, "base_m": 1, "colour": "red"}]}, "strata.0.colour"),
        ({"strata": [3]}, "strata.0"),
        ({"strata": "all"}, "strata"),
        ({"penetration_tests": [{"depth_m": -1, "stated_n": 4}]}, "penetration_tests.0.depth_m"),
        ({"method": ["a"]}, "method"),
        ({"depth": 3}, "depth"),
        ({"version": None}, "version"),
    ],
)
def test_the_api_names_what_is_wrong(lab, sent, field):
    answer = Api(lab.technician)("patch", f"boreholes/{lab.borehole.pk}/record/", **{"version": 0} | sent)
    assert (answer.status_code, [error["field"] for error in answer.json()["errors"]]) == (400, [field])


def test_a_merge_joins_two_records_unless_they_overlap(lab):
    twin = save_borehole(None, by=lab.technician, project=lab.project, name="BH 1")
    log(lab, strata=GROUND.strata[:2], method="")
    log(lab, twin, strata=strata("4|12|SAND"), supplied_by="Client")
    with pytest.raises(ValidationError, match="do not fit together"):
        merge_boreholes(twin, into=lab.borehole, by=lab.engineer, reason="Mistyped")
    log(lab, twin, strata=GROUND.strata[2:], supplied_by="Client")
    merge_boreholes(twin, into=lab.borehole, by=lab.engineer, reason="Mistyped")
    ground = ground_of(lab.borehole)
    assert (ground.strata, ground.penetration_tests) == (GROUND.strata, GROUND.penetration_tests)
    assert (ground.method, ground.supplied_by) == ("Wash boring", "Delta Drilling; Client")


def test_a_log_states_its_facts_and_a_sample_certificate_is_not_marked_by_them(lab):
    certificate = lab.issue()
    assert list(log_facts(lab.borehole)) == []
    log(lab)
    before = dict(log_facts(lab.borehole))
    log(lab, penetration_tests=(*driven("1.5|2|3|5"), *GROUND.penetration_tests[1:]))
    changed = [fact[:2] for key, fact in log_facts(lab.borehole) if before[key] != fact]
    assert changed == [("Log of BH1: Penetration test at 1.50 m, Third drive", "5")]
    assert not fresh(certificate).needs_amendment


def test_a_backup_holds_the_record(committed_lab, tmp_path):
    log(committed_lab)
    backup.write(tmp_path / "lab.zip")
    row = json.loads(zipfile.ZipFile(tmp_path / "lab.zip").read("samples.boreholerecord.jsonl"))
    assert BoreholeRecord(data=row["data"]).ground == GROUND
