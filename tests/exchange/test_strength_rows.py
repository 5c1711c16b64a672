"""Shear, consolidation, permeability and chemical results in AGS, and in a client's schedule."""

import pytest

from exchange.ags.reader import read
from exchange.ags.schedule import methods_named
from exchange.exporting import export_project
from exchange.limits import decode
from exchange.report import Report
from samples.models import Project
from soilcalc.method import table
from soilcalc.registry import all_methods
from tests.cast import SHARED, needs_shared
from tests.exchange.files import stored, take
from tests.exchange.test_ags import exported
from tests_app.models import TestRecord

OURS = ["direct_shear", "triaxial", "vane_shear", "consolidation", "swelling_pressure", "constant_head", "falling_head"]
OURS += ["linear_shrinkage", "loss_on_ignition", "organic_matter", "ph", "sulphate", "calcium_carbonate"]
KEYS = '"LOCA_ID","SAMP_TOP","SAMP_REF","SAMP_TYPE","SAMP_ID","SPEC_REF","SPEC_DPTH"'
VALUES = {
    "SHBG": "PCOH PHI RCOH RPHI",
    "SHBT": "NORM PEAK RES PDIS",
    "TRIT": "CELL DEVF CU STRN",
    "TREG": "COH PHI",
    "TRET": "CELL CONP DEVF PWPF",
    "CONG": "IVR SPRS MCI",
    "CONS": "INCF INCE INMV CVRT CVLG",
    "PTST": "K",
    "GCHM": "CODE RESL RTXT",
}


def group(name, headings, *rows):
    """Each row begins with its specimen's reference."""
    heads = ",".join(f'"{name}_{heading}"' for heading in headings.split())
    lines = [f'"GROUP","{name}"', f'"HEADING",{KEYS},{heads}']
    for row in rows:
        reference, *values = row.split("|")
        lines.append(
            ",".join(f'"{cell}"' for cell in ("DATA", "BH1", "2.00", "1", "U", "", reference, "2.00", *values))
        )
    return "\n".join(lines) + "\n\n"


def imported(*groups):
    assert take("".join(groups).encode(), "theirs.ags", code="THEIRS")["problems"] == []
    return list(TestRecord.objects.filter(sample__project__code="THEIRS").order_by("created_at"))


def pick(row, prefix, headings):
    return [row.get(f"{prefix}_{heading}", "") for heading in headings.split()]


def at_failure(*rows):
    return [{"cell_pressure_kpa": cell, "trials": [{"deviator_stress_kpa": q}]} for cell, q in rows]


def test_every_result_goes_out_by_the_rules_and_comes_back_the_same(lab):
    sample = lab.sample()
    ours = {key: lab.approved(key, sample=sample) for key in OURS}
    groups = exported()
    # By hand: 140 N on 60 × 56 mm is 41.7 kPa, under 50 × 60 / 56 kPa.
    assert pick(groups["SHBT"][0], "SHBT", "NORM PVST PEAK PDIS PDIN RES") == [
        "50",
        "54",
        "41.7",
        "4.00",
        "-0.06",
        "24.4",
    ]
    assert pick(groups["TRET"][0], "TRET", "CELL BACK CONP PWPI PWPF DEVF") == [
        "300",
        "200",
        "100",
        "200",
        "244",
        "120",
    ]
    assert pick(groups["CONS"][0], "CONS", "INCN IVR INCF INCE INMV") == ["1", "1.000", "25", "0.990", "0.20"]
    assert {row["CONG_TYPE"]: row["CONG_PDEN"] for row in groups["CONG"]} == {"OEDOMETER": "#2.7", "SWELLPRESS": ""}
    assert {pick(row, "PTST", "DIAM LEN K")[2] for row in groups["PTST"]} == {"1.6E-04", "4.5E-08"}
    assert {row["GCHM_CODE"] for row in groups["GCHM"]} == {"LOI", "OGM", "PH", "SO4", "CACO3"}

    assert take(export_project(lab.project, "ags4")[1], "ours.ags", code="THEIRS")["problems"] == []
    theirs = {test.method: test for test in TestRecord.objects.filter(sample__project__code="THEIRS")}
    assert theirs.keys() == ours.keys()
    for key, test in ours.items():
        for name in filter(test.reported.get, test.definition.gives):
            if name != "so3_pct":
                assert float(theirs[key].reported[name]) == pytest.approx(
                    float(test.reported[name]), rel=0.02, abs=0.5 * ("cohesion" in name)
                ), name

    assert take(export_project(lab.project, "xlsx")[1], "ours.xlsx", code="COPY")["problems"] == []
    assert stored("COPY") == stored("P1")


def test_total_stress_tests_go_to_trig_with_c_and_phi_in_the_remarks(lab):
    specimens = at_failure((100, 140), (200, 190), (300, 240))
    for kind in ("UU", "CU"):
        lab.approved("triaxial", {"kind": kind, "specimens": specimens})
    groups = exported()
    assert "TREG" not in groups
    assert [row["TRIG_TYPE"] for row in groups["TRIG"]] == ["UU", "CU"]
    assert groups["TRIG"][0]["TRIG_REM"].startswith("cu = 95 kPa; c = 37 kPa; phi = 11.5 deg")
    assert [row["TRIT_CU"] for row in groups["TRIT"][:3]] == ["70", "95", "120"]
    assert any("without pore pressures" in row["ABBR_DESC"] for row in groups["ABBR"])


def test_a_box_test_repeated_for_each_specimen_is_one_test_with_their_own_envelope(lab):
    (test,) = imported(
        group("SHBG", "PCOH PHI", "1|6.0|30.0", "2|6.0|30.0", "3|6.0|30.0"),
        group("SHBT", "TESN NORM PEAK", "1|1|30|25.0", "2|2|60|45.0", "3|3|120|85.0"),
    )
    assert (test.reported["cohesion_kpa"], test.reported["box_friction_angle_deg"]) == ("6.0", "30.0")  # not 5 and 33.7
    assert len(test.charts()) == 1
    groups = exported("THEIRS", everything=True)
    assert [row["SPEC_REF"] for row in groups["SHBG"]] == [row["SPEC_REF"] for row in groups["SHBT"]] == ["1", "2", "3"]


def test_steps_out_of_order_or_unnumbered_or_each_with_a_reference_keep_their_own_mv(lab):
    (test,) = imported(
        group("CONG", "TYPE", "1|OEDOMETER"),
        group("CONS", "INCN IVR INCF INCE INMV", "3||0.9|200|0.80|0.33", "1||0.9|50|0.88|0.21", "2||0.9|100|0.86|0.25"),
    )
    assert [(step["stress_kpa"], step["mv_m2_mn"]) for step in test.results["steps"]] == [
        (50, 0.21),
        (100, 0.25),
        (200, 0.33),
    ]
    assert test.reported["initial_void_ratio"] == "0.9"
    assert len(exported("THEIRS", everything=True)["CONS"]) == 3


def test_a_drained_row_without_pore_pressure_takes_its_consolidation_pressure(lab):
    (test,) = imported(
        group("TREG", "TYPE COH PHI", "1|CDM|31|24.5"), group("TRET", "TESN CONP CELL DEVF", "1|1|50|900|165")
    )
    assert test.results["specimens"][0]["effective_sigma1_kpa"] == 215


def test_small_bounded_and_unknown_results_are_kept_as_they_were_given(lab):
    tests = imported(
        group("PTST", "TESN K TYPE", "1|1|5.4E-011|Constant Head", "2|1|2.0E-7|"),
        group("LVAN", "VNPK VNRM", "1|>120|"),
        group(
            "GCHM",
            "CODE METH TTYP RESL UNIT",
            "1|OGM|m|SOLID_TOTAL|< 0.40|%",
            "1|WS|m|SOLID_21 WATER EXTRACT|1240|mg/l",
        ),
    )
    reported = {test.method: test.reported for test in tests}
    assert reported["constant_head"]["k_m_s"] == "5.4e-11"
    assert reported["permeability"]["k_m_s"] == "2.0e-7"
    assert reported["vane_shear"]["cu_kpa"] == ">120"
    assert reported["organic_matter"]["organic_matter_pct"] == "<0.40"
    assert reported["other_chemical"]["found"] == "1240 mg/l"
    assert "sulphate" not in reported
    assert exported("THEIRS", everything=True)["PTST"][0]["PTST_K"] == "5.4E-011"


def values_in(content):
    report = Report()
    groups = read(decode(content)[0], report)
    for old, new in (("TRIX", "TRIT"),):
        if old in groups:
            groups[new] = groups.pop(old)
            for row in groups[new].rows:
                row.fields = {name.replace(old, new): text for name, text in row.fields.items()}
    return {
        name: sorted(filter(any, (pick(row.fields, name, headings) for row in groups[name].rows)))
        for name, headings in VALUES.items()
        if name in groups
    }


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(
    "file",
    [*sorted(SHARED.glob("data/ags/*.ags")), *sorted(SHARED.glob("data/oedometer/*.ags"))],
    ids=lambda file: file.stem,
)
def test_real_files_are_charted_and_go_back_with_the_same_values(lab, file):
    sent = values_in(file.read_bytes())
    if not sent:
        return
    assert take(file.read_bytes(), file.name, code="THEIRS")["problems"] == []
    back = exported("THEIRS", everything=True)
    for name, rows in sent.items():
        assert sorted(filter(any, (pick(row, name, VALUES[name]) for row in back[name]))) == rows, name
    for test in TestRecord.objects.filter(sample__project=Project.objects.get(code="THEIRS"), method__in=OURS):
        rows = [*test.results.get("specimens", ()), *test.results.get("steps", ())]
        if any(row.keys() & {"shear_stress_kpa", "sigma1_kpa", "void_ratio"} for row in rows):
            assert test.charts(), test


@pytest.mark.parametrize(
    ("words", "methods"),
    [
        ("Direct shear test (CD)", ["direct_shear"]),
        ("Consolidated drained small shear box", ["direct_shear"]),
        ("Unconsolidated undrained triaxial with moisture content", ["triaxial"]),
        ("CU triaxial with pore pressure measurement", ["triaxial"]),
        ("One dimensional consolidation", ["consolidation"]),
        ("Swelling pressure", ["swelling_pressure"]),
        ("Laboratory vane shear", ["vane_shear"]),
        ("Permeability by constant head", ["constant_head"]),
        ("Falling head permeability", ["falling_head"]),
        ("pH and water soluble sulphate", ["ph", "sulphate"]),
        ("Organic content by loss on ignition", ["loss_on_ignition"]),
        ("Linear shrinkage", ["linear_shrinkage"]),
        ("Triaxial permeability", []),
        ("Ring shear", []),
        ("Hand vane", []),
    ],
)
def test_a_schedules_words_name_the_test(words, methods):
    assert methods_named(words, "BS") == methods


def test_a_schedules_words_set_the_kind():
    runs = all_methods()["triaxial"].schedule.runs
    assert [runs(words) for words in ("Quick undrained", "Consolidated undrained", "Drained")] == [
        [{"kind": kind}] for kind in ("UU", "CU", "CD")
    ]


def test_a_summary_sheet_keeps_each_tests_c_and_phi_apart(lab):
    heads = "Borehole,Depth,Cohesion (kg/cm2),φ (deg),Direct shear c (kPa),Direct shear φ,Permeability (cm/s),pH"
    assert take(f"{heads}\nBH1,2,0.5,12,8,31,3.2e-9,7.9".encode(), "summary.csv", code="OLD")["problems"] == []
    results = {test.method: test.results for test in TestRecord.objects.all()}
    assert results["shear_strength"] == {"cohesion_kpa": pytest.approx(49.03325), "friction_angle_deg": 12}
    assert (results["direct_shear"]["cohesion_kpa"], results["direct_shear"]["friction_angle_deg"]) == (8, 31)
    assert (results["permeability"]["k_m_s"], results["ph"]["ph"]) == (pytest.approx(3.2e-11, abs=0), 7.9)


def test_a_table_of_stress_and_dial_gives_each_steps_final_reading(lab):
    sheet = "Borehole,Depth,Pressure (kPa),Dial\nBH1,2,25,0.1\nBH1,2,50,0.3"
    assert take(sheet.encode(), "consolidation.csv", code="OLD", method="consolidation")["problems"] == []
    assert TestRecord.objects.get().readings == {"steps": table("stress_kpa dial", "25 0.1", "50 0.3")}
