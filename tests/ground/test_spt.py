from decimal import Decimal

import pytest

from samples.ground.tables import CellErrors
from soilcalc.ground import checks, spt
from soilcalc.ground.record import Ground
from soilcalc.standards import Standard
from tests.ground.records import driven, strata


def one(cells):
    return driven(f"3|{cells}")[0]


@pytest.mark.parametrize(
    ("cells", "n", "printed"),
    [
        ("5|8|12", 20, "20"),
        ("2+5|6+4|3+4", 17, "17"),
        ("25/55|12+13|11+10", 46, "46"),  # the seating drive alone stopped short
        ("|8|12", 20, "20"),
        ("WOH|0|0", 0, "0"),
        ("28|50/75", None, "50/75 mm"),
        ("12|20|50/7.5 cm", None, "70/225 mm"),
        ("12|45|R", None, "45/150 mm"),
        ("11+18|16+14|15+5/30", None, "50/255 mm"),
        ("50/40", None, "50/40 mm (seating)"),
        ("|||23", 23, "23"),
        ("6|||N = 23", 23, "23"),
        ("|||50 for 120 mm", None, "50/120 mm"),
        ("|||>50", None, ">50"),
        ("|||refusal", None, "Refusal"),
    ],
)
def test_n_is_the_blows_for_the_last_300_mm_and_a_refusal_is_never_extrapolated(cells, n, printed):
    count = spt.count_of(one(cells))
    assert (count.n, count.text()) == (n, printed)


@pytest.mark.parametrize("cells", ["five", "5|8.5|9", "5|-8|9", "1+2+3", "50/7.5", "50/900", "|||50/450", "|||1000"])
def test_what_is_no_count_of_blows_is_refused(cells):
    with pytest.raises(CellErrors):
        one(cells)


def test_inches_are_read_and_printed_with_6_for_a_whole_drive():
    assert spt.write_drive(spt.read_drive("50/5", "in")) == "50/127"
    assert spt.count_of(one("10|20|50/127")).text("in") == "70/11 in"
    assert spt.count_of(one("10|20/6 in|22/6 in")).n == 42


@pytest.mark.parametrize(
    ("n", "kgf_cm2", "under_water", "expected"),
    [
        (20, "2", "", 15),  # 0.77 log 10 = 0.77; 15.4
        (20, "0.2", "", 31),  # 0.77 log 100 = 1.54; 30.8
        (20, "0.2", "yes", 23),  # 15 + 15.8 / 2 = 22.9
        (12, "2", "yes", 9),  # 9.24 is not over 15
        (10, "0.02", "", 20),  # 0.77 log 1000 = 2.31, held to 2
        (10, "0", "", 20),
    ],
)
def test_the_corrections_of_is_2131(n, kgf_cm2, under_water, expected):
    assert spt.corrected_n(one(f"|||{n}|||{kgf_cm2} kg/cm2|{under_water}")) == expected


def test_n60_follows_the_energy_ratio_and_a_refusal_has_no_corrected_value():
    assert spt.n60(one("|||18||65"), Standard.BS) == 20  # 19.5
    refused = one("28|50/75||||65|100")
    assert (spt.n60(refused, Standard.BS), spt.corrected_n(refused)) == (None, None)


def test_the_correction_is_for_cohesionless_soil_under_is():
    test = one("|||20|||196.133")
    sand, clay = (Ground(strata=strata(f"0|9|{soil}"), penetration_tests=(test,)) for soil in ("SAND", "Firm CLAY"))
    found = [checks.corrected_n(ground, test, rules) for ground in (sand, clay) for rules in (Standard.IS, Standard.BS)]
    assert found == [15, None, None, None]
    assert "none is given at 3 m" in " ".join(checks.doubts(clay, lambda depth: f"{Decimal(depth):.0f} m", Standard.IS))


@pytest.mark.parametrize(
    ("cells", "key"),
    [
        ("5|8|12|25", "stated_n"),
        ("28|50/75||200", "stated_n"),
        ("5||12", "second"),
        ("5|50/75|12", "third"),
        ("5|20/200|20/200", "third"),
        ("|||||60", "stated_n"),
    ],
)
def test_blows_that_cannot_be_so_are_errors(cells, key):
    assert [fault.key for fault in checks.faults(Ground(penetration_tests=(one(cells),)), "{} m".format)] == [key]


@pytest.mark.parametrize("cells", ["5|8|12|20", "28|50/75||50", "28|50/75||>50", "30|40|45|>50", "28|50/75||R"])
def test_an_n_that_agrees_with_the_blows_is_none(cells):
    assert checks.faults(Ground(penetration_tests=(one(cells),)), "{} m".format) == []
