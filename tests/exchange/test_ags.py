import csv
import io
import logging
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.audit import audited
from exchange.exporting import export_project
from samples.models import Project, Sample
from samples.services import save_borehole
from soilcalc.method import table
from soilcalc.registry import orderable_methods
from tests.cast import SHARED, needs_shared, pdf_text, signed_in
from tests.exchange.files import EXAMPLES, causes, take, take_example
from tests_app.models import TestRecord
from tests_app.services import review

RESULTS = (EXAMPLES / "results.ags").read_bytes()


def groups_in(content):
    groups = {}
    for kind, *cells in filter(None, csv.reader(io.StringIO(content.decode("latin-1"), newline=""))):
        if "GROUP" in kind:
            rows = groups[cells[0]] = []
        elif kind == "HEADING":
            headings = cells
        elif kind == "DATA":
            rows.append(dict(zip(headings, (cell.strip() for cell in cells), strict=False)))
    return groups


def exported(code="P1", everything=True):
    """The groups of an export, which the standard checker has passed."""
    content = export_project(Project.objects.get(code=code), "ags4", everything=everything)[1]
    logging.getLogger("python_ags4").setLevel(logging.CRITICAL)
    findings = pytest.importorskip("python_ags4.AGS4").check_file(io.StringIO(content.decode("ascii"), newline=""))
    # The codes that define a group of our own are explained in our words, on which the checker remarks.
    remarks = findings.pop("FYI (Related to Rule 16)", ())
    assert [one for one in remarks if not one["desc"].startswith(("DICT_TYPE", "DICT_DTYP"))] == []
    assert {rule: found[:2] for rule, found in findings.items() if "Rule" in rule or "Error" in rule} == {}
    return groups_in(content)


def test_imported_results_are_charted_classified_and_marked_as_another_laboratorys(lab):
    take_example("results.ags")
    sample, browser = Sample.objects.get(client_reference="007"), signed_in(lab.engineer)
    assert (sample.summary.symbol, sample.summary.data["reported"]["clay_pct"]) == ("CI", "21.0")
    page = browser.get(sample.get_absolute_url()).text
    assert "Result of another laboratory (Example Ground Ltd)" in page
    assert "Grain-size distribution curve" in page
    assert "LNMC" not in exported(everything=False)
    review.approve_together([(test, test.version) for test in sample.tests.all()], by=lab.engineer)
    assert pdf_text(lab.issue(sample)).count("Tested by another laboratory (Example Ground Ltd)") == 4


def test_the_clients_keys_and_values_come_back_exactly(lab):
    take_example("results.ags")
    sent, back = groups_in(RESULTS), exported()
    for group in ("SAMP", "LNMC", "LLPL", "GRAT"):
        assert [{name: row[name] for name in sent[group][0]} for row in back[group]] == sent[group]


def test_a_schedule_becomes_ordered_work_once(lab):
    take_example("schedule.ags")
    assert take_example("schedule.ags")["created"] == {}
    ordered = TestRecord.objects.filter(status="ordered", due_on="2026-02-01").values_list(
        "sample__client_reference", "method"
    )
    assert sorted(ordered) == [
        ("007", "casagrande"),
        ("007", "plastic_limit"),
        ("007", "sieve"),
        ("008", "sulphate"),
        ("008", "water_content"),
    ]


def test_a_later_file_replaces_a_result_unless_it_is_approved(lab):
    take(RESULTS)
    assert take(RESULTS)["created"] == {}
    lab.approve(TestRecord.objects.get(method="water_content", sample__client_reference="008"))
    assert take(RESULTS.replace(b'"24.5"', b'"26.5"').replace(b'"19"', b'"20"'))["changed"] == {"results": 1}
    assert [row["LNMC_MC"] for row in exported()["LNMC"]] == ["26.5", "19"]


DAMAGE = {
    "line feeds and a mark": lambda text: b"\xef\xbb\xbf" + text.replace(b"\r\n", b"\n"),
    "utf-16": lambda text: text.decode().encode("utf-16"),
    "an unused group in ruins": lambda text: (
        text + b'"GROUP","GEOL"\r\n"HEADING","A"\r\n"DATA","open quote\r\n,,,"\r\n'
    ),
    "a line break in a field": lambda text: text.replace(b"Grey SILT", b"Grey\r\nSILT"),
    "a bare quotation mark": lambda text: text.replace(b"Grey SILT", b'Grey 2" SILT'),
    "saved by a spreadsheet": lambda text: text.replace(b'"', b"").replace(b"\r\n", b",,\r\n"),
    "depths written two ways": lambda text: text.replace(b'"1.50","007","B","","1"', b'"1.5","007","B","","1"'),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_file_with_one_sensible_reading_is_imported(lab, damage):
    report = take(DAMAGE[damage](RESULTS), "file.ags")
    assert (report["problems"], report["created"]["samples"], report["created"]["results"]) == ([], 2, 6)
    assert Sample.objects.get(client_reference="007").summary.symbol == "CI"


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        (b'"45","20"', b'"45","0"', "0 was read as non-plastic"),
        (b'"24.5"', b'"<5"', "no possible value"),
        (b'"DATA","BH01","3.00","008","D","","Grey SILT"\r\n', b"", "with no SAMP row"),
        (b'"3.00","008","D","","1","3.00","19"', b'"1.50","007","B","","1","1.50","19"', "same keys"),
        (b'"0.425","80"', b'"2.00","80"', "separate gradings"),
    ],
)
def test_an_oddity_is_noted_and_goes_out_again_within_the_rules(lab, old, new, note):
    assert note in " ".join(take(RESULTS.replace(old, new))["notes"])
    assert [len(exported()[group]) for group in ("LNMC", "GRAT")] == [2, 5]


@pytest.mark.parametrize(
    "content", [RESULTS.replace(b'"24.5"', b'"24","5"'), RESULTS[: RESULTS.index(b"24.5") + 2]], ids=["long", "cut"]
)
def test_a_result_that_cannot_be_placed_stops_the_import(lab, content):
    report = take(content)
    assert (report["applied"], report["problems"][0]["sheet"], causes(report)[0][0]) == (False, "LNMC", 30)


def test_ags3_is_read_with_its_continued_lines(lab):
    text = """"**HOLE"\n"*HOLE_ID",\n"*HOLE_GL"\n"<UNITS>","m"\n"BH9","4.5"\n\n"**SAMP"
"*HOLE_ID","*SAMP_TOP","*SAMP_REF","*SAMP_TYPE","*SAMP_DESC"
"BH9","0.3","02","B","Soft grey"\n"<CONT>","","","","sandy CLAY"\n\n"**CLSS"
"*HOLE_ID","*SAMP_TOP","*SAMP_REF","*SAMP_TYPE","*CLSS_NMC","*CLSS_LL","*CLSS_PL"\n"BH9","0.3","02","B","30","40","22"\n"""
    take(text.encode())
    sample = Sample.objects.get()
    assert (sample.description, sample.borehole.ground_level_m, sample.summary.plasticity_index) == (
        "Soft grey sandy CLAY",
        Decimal("4.5"),
        18,
    )
    assert exported()["LNMC"][0]["SAMP_TOP"] == "0.3"


def test_every_method_exports_within_the_rules_and_is_not_doubled_by_importing_that(lab):
    sample = lab.sample(client_reference="007")
    for method in orderable_methods():
        lab.draft(method.key, sample=sample)
    back = exported()
    assert [
        len(back[group])
        for group in ("LNMC", "LLPL", "GRAG", "IDEN", "LDEN", "CMPT", "CBRT", "LUCT", "RELD", "LSLT", "LPDN")
    ] == [3, 2, 2, 4, 1, 5, 1, 1, 1, 1, 1]
    assert [back["LLPL"][0][name] for name in ("LLPL_LL", "LLPL_PL", "LLPL_PI", "TEST_STAT")] == [
        "44",
        "21",
        "23",
        "Draft",
    ]
    assert "Free swell index" in [row["SBRS_NAME"] for row in back["SBRS"]]
    assert "results" not in take(export_project(lab.project, "ags4", everything=True)[1])["created"]


def test_grag_fractions_split_at_the_ags_sizes_under_is(lab):
    lab.approved(
        "sieve",
        {
            "washed": True,
            "dry_mass_g": "100",
            "sieves": table("size_mm retained_g", "80 0", "63 10", "4.75 20", "2 15", "0.075 30", "0.063 5"),
        },
    )
    (row,) = exported(everything=False)["GRAG"]
    assert [row[f"GRAG_{name}"] for name in ("VCRE", "GRAV", "SAND", "FINE")] == ["10.0", "35.0", "35.0", "20.0"]


AWKWARD = st.text(st.sampled_from('",|+~ \n\r\té°µक𝙰\\a1'), min_size=1, max_size=8).filter(str.strip)


@settings(max_examples=12)
@given(st.lists(st.tuples(AWKWARD, AWKWARD, AWKWARD, AWKWARD), min_size=4, max_size=4, unique_by=lambda row: row[0]))
@pytest.mark.slow
def test_whatever_was_typed_exports_within_the_rules(lab, rows):
    with pytest.raises(InterruptedError), audited():
        for name, reference, kind, words in rows:
            borehole = save_borehole(None, by=lab.engineer, project=lab.project, name=name)
            lab.draft(
                sample=lab.sample(borehole=borehole, client_reference=reference, sample_type=kind, description=words),
                deviations=words,
            )
        assert len(exported()["LNMC"]) == 4
        raise InterruptedError  # so that the next example starts clean


COUNTS = {  # LLPL, GRAG, GRAT, LNMC
    "causeway_19-1316_small": (4, 4, 117, 4),
    "keylab_303T": (4, 3, 87, 4),
    "causeway_A112794-47": (71, 75, 2113, 81),
    "gstl_wigan": (35, 62, 714, 29),
    "structuralsoils_mattest_c": (59, 33, 789, 60),
    "dlr_woolwich": (42, 82, 1149, 96),
    "socotec_D7053": (0, 89, 1410, 0),
    "fugro_borssele_WFS4-7": (9, 17, 0, 41),
    "ags3_ianfarmer_41563": (9, 5, 84, 13),
    "ags3_norwestholst_F11661": (6, 8, 192, 8),
}
COMPARED = {"LLPL": ("LLPL_LL", "LLPL_PL"), "GRAG": (), "GRAT": ("GRAT_SIZE", "GRAT_PERP"), "LNMC": ("LNMC_MC",)}


@needs_shared
@pytest.mark.parametrize("name", COUNTS)
@pytest.mark.slow
def test_a_real_file_goes_in_whole_and_out_again_with_the_same_values(db, name):
    content = (SHARED / "data" / "ags" / f"{name}.ags").read_bytes()
    assert take(content, f"{name}.ags")["applied"]
    back = exported()
    assert tuple(len(back.get(group, ())) for group in COMPARED) == COUNTS[name]
    for group, headings in COMPARED.items() if "ags3" not in name else ():
        names = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", *headings)
        sent, got = (
            Counter(tuple(row.get(n, "") for n in names) for row in side.get(group, ()))
            for side in (groups_in(content), back)
        )
        assert got == sent
    again = take(content, f"{name}.ags")
    assert (again["created"], again["changed"]) == ({}, {})
