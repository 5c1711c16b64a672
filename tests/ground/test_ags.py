"""Borehole records in and out of AGS."""

import csv
import io
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from anyascii import anyascii

from exchange.exporting import export_project
from exchange.ground.ags_blows import read_blows
from reports.logs.log import log_pages
from reports.logs.review import rows_as_they_stand
from reports.logs.section import section_pages
from reports.logs.wording import supplier
from samples.ground.services import save_record
from samples.ground.tables import DIAMETER_CHANGES
from samples.merging import merge_boreholes
from samples.models import Borehole
from soilcalc.ground import spt
from soilcalc.ground.record import PenetrationTest
from tests.cast import SHARED, fresh, needs_shared, signed_in, words_on
from tests.exchange.files import take
from tests.exchange.test_ags import COUNTS, exported, groups_in
from tests.ground.records import GROUND, driven, ground_of, log, rows, strata
from tests.ground.sheets import illegible, words

GROUPS = {
    "TRAN": ["TRAN_PROD", "", "Delta Drilling"],
    "ABBR": ["ABBR_HDNG|ABBR_CODE|ABBR_DESC", "||", "GEOL_LEG|X1|Sandy PEAT", "GEOL_GEOL|ALV|Alluvium"],
    "LOCA": ["LOCA_ID|LOCA_TYPE|LOCA_GL|LOCA_FDEP|LOCA_STAR", "||m|m|dd/mm/yyyy", "BH1|CP|12.50|6.00|02/01/2026"],
    "HDPH": ["LOCA_ID|HDPH_TOP|HDPH_BASE|HDPH_TYPE|HDPH_EXC", "|m|m||", "BH1|0.00|6.00|CP|Rig 4"],
    "HDIA": ["LOCA_ID|HDIA_DPTH|HDIA_DIAM", "|m|mm", "BH1|6.00|150", "BH1|2.00|200"],
    "GEOL": [
        "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC|GEOL_LEG|GEOL_GEOL|GEOL_REM",
        "|m|m||||",
        "BH1|0.00|1.20|Soft CLAY|201||Wet",
        "BH1|1.20|3.00|Spongy PEAT|X1|ALV|",
        "BH1|3.00|6.00|Dense SAND|401|ALV|",
    ],
    "ISPT": [
        "LOCA_ID|ISPT_TOP|ISPT_NVAL|ISPT_REP|ISPT_CAS|ISPT_ERAT",
        "|m|||m|%",
        "BH1|3.50|18|N=18|3.40|65",
        "BH1|5.00||50/120|4.90|65",
    ],
    "WSTG": ["LOCA_ID|WSTG_DPTH|WSTG_SEAL", "|m|m", "BH1|3.00|4.00"],
    "WSTD": ["LOCA_ID|WSTG_DPTH|WSTD_NMIN|WSTD_POST", "|m|min|m", "BH1|3.00|20|2.10", "BH1|3.00|5|2.60"],
}


def ags(*replacements):
    lines = []
    for name, (headings, units, *data) in GROUPS.items():
        lines += [f"GROUP|{name}", f"HEADING|{headings}", f"UNIT|{units}", *(f"DATA|{row}" for row in data), ""]
    text = "\n".join(lines)
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return "\r\n".join(line and '"' + line.replace("|", '","') + '"' for line in text.split("\n")).encode()


def imported(*replacements):
    report = take(ags(*replacements), "site.ags")
    assert report["applied"]
    return report


def amend(lab, **changes):
    save_record(lab.borehole, replace(ground_of(lab.borehole), **changes), by=lab.engineer)


def same_values(sent, back):
    names = sorted({name for row in sent for name, text in row.items() if text} - {"FILE_FSET"})
    plain = [
        Counter(tuple(" ".join(row.get(name, "").split()) for name in names) for row in side) for side in (sent, back)
    ]
    return plain[0] == plain[1]


def test_a_record_is_read_and_goes_back_as_it_came(lab):
    assert imported()["created"] == {"borehole records": 1}
    ground = ground_of(lab.borehole)
    assert (ground.method, ground.final_depth_m, str(ground.started_on)) == (
        "Cable percussion (shell and auger)",
        6,
        "2026-01-02",
    )
    assert (ground.diameter_mm, ground.diameter_changes) == (200, rows(DIAMETER_CHANGES, "2|150"))
    assert ground.strata[1:2] == strata("1.2|3|Spongy PEAT|Sandy PEAT|Alluvium")
    assert ground.penetration_tests == driven("3.5||||18||65", "5||||50/120||65")
    assert [(one.depth_m, one.rose_to_m, one.after_min) for one in ground.water_strikes] == [(3, Decimal("2.1"), 20)]
    assert (supplier(fresh(lab.borehole)), fresh(lab.borehole).ground_level_m) == ("Delta Drilling", Decimal("12.5"))
    sent, back = groups_in(ags()), exported()
    assert [name for name in GROUPS if name not in ("TRAN", "ABBR") and not same_values(sent[name], back[name])] == []
    assert {"ABBR_HDNG": "GEOL_LEG", "ABBR_CODE": "X1", "ABBR_DESC": "Sandy PEAT"} in back["ABBR"]
    again = imported()
    assert (again["created"], again["changed"]) == ({}, {})


def test_a_typed_record_goes_out_within_the_rules_and_comes_back_the_same(lab):
    typed = strata("0|4.5|Firm CLAY at 5°|Sandy clay", "4.5|12|SAND|Odd + end|Alluvium")
    tests = (*GROUND.penetration_tests, *driven("11.5||||>50", "11.7|50/40", "11.9||||R|cone"))
    ground = log(lab, strata=typed, penetration_tests=tests, diameter_changes=rows(DIAMETER_CHANGES, "9|100")).ground
    back = exported()
    names = ("ISPT_NVAL", "ISPT_MAIN", "ISPT_NPEN", "ISPT_REP", "ISPT_N60")
    assert [[row[name] for name in names] for row in back["ISPT"][1:3]] == [
        ["24", "24", "450", "N=24", "29"],
        ["", "50", "225", "50/75 mm", ""],
    ]
    assert (back["GEOL"][0]["GEOL_LEG"], back["HDPH"][0]["HDPH_TYPE"]) == ("203", "W")
    content = export_project(lab.project, "ags4")[1]
    take(content, "ours.ags", code="P2")
    copy = ground_of(Borehole.objects.get(project__code="P2"))
    assert replace(copy, strata=(), penetration_tests=()) == replace(ground, strata=(), penetration_tests=())
    assert [spt.count_of(test) for test in copy.penetration_tests] == [spt.count_of(test) for test in tests]
    assert copy.penetration_tests[1].is_fine_under_water
    take(content, "ours.ags")
    assert ground_of(lab.borehole).penetration_tests == tests
    assert [one.description for one in ground_of(lab.borehole).strata] == ["Firm CLAY at 5°", "SAND"]
    assert supplier(fresh(lab.borehole)) == "Delta Drilling"


def test_a_correction_goes_out_with_the_rest_of_its_row(lab):
    imported()
    ground = ground_of(lab.borehole)
    amend(
        lab,
        strata=(replace(ground.strata[0], description="Firm CLAY"), *ground.strata[1:]),
        penetration_tests=driven("3.5||||20||65"),
        water_strikes=(replace(ground.water_strikes[0], rose_to_m=Decimal(2)),),
        final_depth_m=Decimal(7),
        started_on=GROUND.started_on,
    )
    back = exported()
    assert [back["GEOL"][0][name] for name in ("GEOL_DESC", "GEOL_LEG", "GEOL_REM")] == ["Firm CLAY", "201", "Wet"]
    assert [(row["ISPT_NVAL"], row["ISPT_REP"], row["ISPT_CAS"]) for row in back["ISPT"]] == [("20", "N=20", "3.40")]
    assert [row["WSTD_POST"] for row in back["WSTD"]] == ["2.00"]
    assert [back["LOCA"][0][name] for name in ("LOCA_FDEP", "LOCA_STAR")] == ["7.00", "2026-01-05"]
    assert (back["HDPH"][0]["HDPH_BASE"], back["HDPH"][0]["HDPH_EXC"]) == ("7.00", "Rig 4")
    assert supplier(fresh(lab.borehole)) == "Delta Drilling; amended by this laboratory"


def test_a_corrected_file_changes_what_it_corrects_and_undoes_no_correction_made_here(lab):
    imported()
    ground = ground_of(lab.borehole)
    with_overburden = replace(ground.penetration_tests[0], overburden_kpa=Decimal(50))
    amend(lab, penetration_tests=(with_overburden, ground.penetration_tests[1]), method="Shell and auger")
    assert imported()["changed"] == {}
    report = imported(
        ("|18|N=18", "|19|N=19"),
        ("DATA|BH1|5.00||50/120|4.90|65\n", ""),
        ("0.00|1.20|Soft", "0.00|1.40|Soft"),
        ("1.20|3.00", "1.40|3.00"),
        ("12.50", "12.80"),
    )
    assert report["changed"] == {"boreholes": 1, "borehole records": 1}
    assert "BH1: Its penetration tests at 5.00 m are not in the file, and were removed." in report["notes"]
    ground = ground_of(lab.borehole)
    assert (ground.penetration_tests, ground.method) == (driven("3.5||||19||65|50"), "Shell and auger")
    assert [one.top_m for one in ground.strata] == [0, Decimal("1.4"), 3]
    assert exported()["LOCA"][0]["LOCA_GL"] == "12.80"


def test_a_file_of_the_deeper_part_adds_to_the_record_and_a_merged_name_is_followed(lab):
    imported()
    deeper = [
        (line, "") for line in ("DATA|BH1|0.00|1.20|Soft CLAY|201||Wet\n", "DATA|BH1|1.20|3.00|Spongy PEAT|X1|ALV|\n")
    ]
    deeper.append(("3.00|6.00|Dense SAND|401", "6.00|9.00|CHALK|805"))
    imported(*deeper)
    assert [row["GEOL_LEG"] for row in exported()["GEOL"]] == ["201", "X1", "401", "805"]
    imported(("BH1", "BH01"))
    merge_boreholes(Borehole.objects.get(name="BH01"), into=lab.borehole, by=lab.engineer, reason="One hole")
    assert len(exported()["GEOL"]) == 4
    assert imported(*deeper, ("BH1", "BH01"))["changed"] == {}


def test_strata_that_overlap_as_supplied_are_kept_and_shown_as_errors_until_they_are_mended(lab):
    report = imported(("1.20|3.00", "1.00|3.00"))
    error = "The stratum from 1.00 to 3.00 m overlaps that from 0.00 to 1.20 m."
    assert f"Error in BH1: {error} It is kept as sent, and the log says so." in report["notes"]
    assert error in words(log_pages(fresh(lab.borehole), []))
    assert f"as it was supplied {error}" in words_on(signed_in(lab.engineer).get(lab.borehole.get_absolute_url()))
    amend(lab, method="Other work goes on")
    assert take(export_project(lab.project, "xlsx")[1], "P1.xlsx", code="P2")["applied"]
    assert ground_of(Borehole.objects.get(project__code="P2")) == ground_of(lab.borehole)


@pytest.mark.parametrize(
    ("old", "new", "note", "count"),
    [
        ("1.20|3.00", "3.00|1.20", "GEOL_BASE is above GEOL_TOP", 2),
        ("1.20|3.00", "deep|3.00", "no possible depth", 2),
        ("Spongy PEAT", "Spongy|PEAT|||", "fields for 7 headings", 2),
        ("1.20|3.00", "1.20|", "GEOL_BASE is blank", 3),
        ("3.50|18|N=18", "3.50||", "neither blows nor N", 3),
        ("BH1|5.00", "BH1|3.5", "same depth", 3),
        ("3.40|65", "3.40|650", "ISPT_ERAT was not used", 3),
        ("BH1|3.00|4.00", "BH1|0.00|", "taken for a remark alone", 3),
    ],
)
def test_a_faulty_row_is_named_and_costs_no_other(lab, old, new, note, count):
    assert note in " ".join(imported((old, new))["notes"])
    assert len(ground_of(lab.borehole).strata) == count
    assert len(exported()["ISPT"]) == 2


def test_depths_in_feet_are_converted_and_mix_with_metres_on_the_way_out(lab):
    imported(
        ("UNIT||m|m||||", "UNIT||ft|ft||||"), ("UNIT||m|min|m", "UNIT||ft|min|ft"), ("UNIT||m|m\n", "UNIT||ft|ft\n")
    )
    assert ground_of(lab.borehole).strata[2].base_m == Decimal("1.829")
    imported(("BH1", "BH2"))
    assert [float(row["GEOL_BASE"]) for row in exported()["GEOL"]] == [0.36576, 0.9144, 1.8288, 1.2, 3, 6]


def test_ags3_water_strikes_and_diameters(lab):
    take(b""""**HOLE"\n"*HOLE_ID","*HOLE_FDEP"\n"<UNITS>","m"\n"BH1","9"\n\n"**HDIA"
"*HOLE_ID","*HDIA_HDEP","*HDIA_HOLE"\n"BH1","9","150"\n\n"**WSTK"
"*HOLE_ID","*WSTK_DEP","*WSTK_NMIN","*WSTK_POST","*WSTK_DATE"\n"<UNITS>","m","min","m","dd/mm/yyyy"
"BH1","3.1","5","2.9","04/05/2020"\n"BH1","3.1","20","2.5","04/05/2020"\n""")
    ground = ground_of(lab.borehole)
    (strike,) = ground.water_strikes
    assert (ground.diameter_mm, strike.rose_to_m, str(strike.struck_on)) == (150, Decimal("2.5"), "2020-05-04")
    assert [len(exported()[name]) for name in ("WSTG", "WSTD", "HDIA")] == [1, 2, 1]


@pytest.mark.parametrize(
    ("blows", "lengths", "others", "printed", "is_noted"),
    [
        ("5,8,7,11,32,0", "75,75,75,75,65,0", "NVAL=0", "50/215 mm", False),
        ("25,0,50,0,0,0", "", "LAST=40", "50/40 mm", False),
        ("9,12,50,0,0,0", "75,75,60,75,75,75", "", "50/60 mm", False),
        ("2,1,1,0,1,0", "", "", "2", False),
        ("5,4,4,4,,8", "75,75,75,75,75,75", "MAIN=22", "16", True),
        (",10,6,7,8,10", ",150,75,75,75,75", "NVAL=31", "31", False),
        ("8,11,100", "75,75", "NPEN=150", "100/0 mm", False),
        ("6,6,11,13,13,13", "", "NPEN=430;NVAL=50", "50/280 mm", False),
        ("6,6,11,13,13,13", "75,75,75,75,75,75", "REP=50/280;NVAL=50", "50/280 mm", True),
        ("2,1,2,2,3,2", ",75,75,75,75,75", "NPEN=375;NVAL=9;REP=N=9 (3 for 75mm/2,2,3,2)", "9", True),
        ("4,15,34,16", "75,75,75,75", "NVAL=100", "50/150 mm", True),
        ("5,50", "75,50,75,75,75,75", "", "55/125 mm (seating)", False),
        ("5,8,12", "150,150,150", "", "20", False),
        ("5,8,12", "", "NVAL=20", "20", False),
        ("0,0,0,0,0,0", "", "NVAL=23", "23", False),
        ("", "", "NPEN=450;REP=N=0", "0", False),
        ("", "", "NVAL=50;SEAT=12;NPEN=300", "50/150 mm", False),
        ("", "", "NVAL=50;SEAT=25;NPEN=260", ">50", False),
        ("", "", "NVAL=50;REP=N=50 (11,18/50 for 255mm)", "50/255 mm", False),
        ("", "", "NVAL=>50", ">50", False),
        ("", "", "NVAL=50/75", "50/75 mm", False),
        ("", "", "REP=N=17 (2,5/6,4,3,4)", "17", False),
    ],
)
def test_the_ways_in_which_loggers_fill_in_ispt(blows, lengths, others, printed, is_noted):
    cells = dict(pair.split("=", 1) for pair in others.split(";") if pair)
    for name, listed in (("INC", blows), ("PEN", lengths)):
        cells |= {f"{name}{number}": text for number, text in enumerate(listed.split(","), start=1) if text}
    notes = []
    read = read_blows({f"ISPT_{name}": [text, ""] for name, text in cells.items()}, notes.append, totals_are_whole=True)
    assert (spt.count_of(PenetrationTest(Decimal(1), **read)).text(), bool(notes)) == (printed, is_noted)


def ags3_groups(content, *names):
    """Read apart from the product's reader."""
    groups = {}
    for block in content.decode("cp1252").split('"**')[1:]:
        (name,), *lines = filter(None, csv.reader(io.StringIO('"' + block)))
        headings = [cell.lstrip("*?") for line in lines if line[0].startswith("*") for cell in line if cell]
        found = groups[name] = []
        for line in (line for line in lines if name in names and not line[0].startswith(("*", "<UNITS>"))):
            cells = dict(zip(["LOCA_ID", *headings[1:]], line, strict=False))
            if line[0] == "<CONT>":
                found[-1] |= {key: f"{found[-1][key]} {cells[key]}" for key in headings[1:] if cells.get(key)}
            else:
                found.append(cells)
    return {name: groups[name] for name in names}


@needs_shared
@pytest.mark.parametrize("name", COUNTS)
@pytest.mark.slow
def test_a_real_files_records_import_draw_legibly_and_export_with_the_same_values(db, name, monkeypatch):
    content = (SHARED / "data" / "ags" / f"{name}.ags").read_bytes()
    monkeypatch.setattr("exchange.ags.intake._add_results", lambda *arguments, **options: None)  # tested elsewhere
    report = take(content, f"{name}.ags")
    boreholes = list(Borehole.objects.select_related("project", "record"))
    grounds = [ground_of(borehole) for borehole in boreholes]
    back = exported()
    counts = [sum(len(getattr(ground, part)) for ground in grounds) for part in ("strata", "penetration_tests")]
    assert counts == [report["groups"].get(group, 0) for group in ("GEOL", "ISPT")]
    assert counts == [len(back.get(group, ())) for group in ("GEOL", "ISPT")]
    sent = groups_in(content) if "ags3" not in name else ags3_groups(content, "GEOL", "ISPT")
    for group in sent.keys() & {"GEOL", "ISPT", "HDPH", "HDIA", "WSTG", "WSTD"}:
        in_ascii = [{key: anyascii(text) for key, text in row.items()} for row in sent[group]]
        assert same_values(in_ascii, back[group]), group
    sheets = [sheet for one in boreholes for sheet in log_pages(one, rows_as_they_stand(one))]
    assert [fault for sheet in [*sheets, *section_pages(boreholes)] for fault in illegible(sheet)] == []
