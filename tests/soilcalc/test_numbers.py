from decimal import Decimal

import pytest

from soilcalc.numbers import parse_number
from soilcalc.rounding import TENTH, WHOLE, Figures
from soilcalc.sieves import parse_size_mm
from soilcalc.standards import Standard


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[("30,32", "30.32"), (" 30.32 g", "30.32"), ("12.50", "12.50"), ("+ 12.345g", "12.345"), ("0,075", "0.075")],
        *[
            ("1,234.5", "1234.5"),
            ("1.234,5", "1234.5"),
            ("1,23,456", "123456"),
            ("1234,567", "1234.567"),
            (".5", "0.5"),
        ],
        *[("2 000,0", "2000.0"), ("1\u202f234,567 g", "1234.567"), ("1'250.5", "1250.5"), ("4.215 kg", "4215")],
        *[("−3", "-3"), ("१२.५", "12.5"), ("7 gm", "7"), ("-0", "0"), (0.1 + 0.2, "0.3")],
    ],
)
def test_a_number_is_read_as_it_was_meant(typed, meant):
    assert str(parse_number(typed, "g")) == meant


def test_a_comma_that_could_be_either_mark_is_asked_about():
    with pytest.raises(ValueError, match=r"1\.234 or 1234"):
        parse_number("1,234")


@pytest.mark.parametrize(
    "typed", ["NaN", "inf", float("nan"), "1e999", "1.2.3", "12 34", "3 mm", "3 tola", "1_000", "", True, [1]]
)
def test_what_is_no_mass_is_refused(typed):
    with pytest.raises(ValueError, match="number"):
        parse_number(typed, "g")


@pytest.mark.parametrize(
    ("typed", "size_mm"),
    [
        *[(one, "0.075") for one in ("75 µ", "75μm", "75 micron", "0.075", "#200", "No. 200", "0,075 mm")],
        *[("No. 4", "4.75"), ('3/4"', "19"), ("1½ in", "37.5"), ('1-1/2"', "37.5"), ("3 in", "75")],
    ],
)
def test_a_sieve_is_known_by_any_of_its_names(typed, size_mm):
    assert parse_size_mm(typed) == Decimal(size_mm)


@pytest.mark.parametrize(
    ("rounding", "value", "under_is", "under_astm"),
    [
        (WHOLE, "24.5", "24", "25"),
        (WHOLE, "25.5", "26", "26"),
        (WHOLE, "-2.5", "-2", "-3"),
        (TENTH, "-0.04", "0.0", "0.0"),
        (TENTH, "0.249999999999999999999", "0.2", "0.3"),
        (Figures(2), "9.96", "10", "10"),
        (Figures(2), "125", "120", "130"),
        (Figures(3), "0.07", "0.0700", "0.0700"),
    ],
)
def test_ties_go_to_even_under_is_and_away_from_zero_otherwise(rounding, value, under_is, under_astm):
    assert [f"{rounding(Decimal(value), one):f}" for one in (Standard.IS, Standard.ASTM)] == [under_is, under_astm]
