from decimal import Decimal

import pytest

from soilcalc.numbers import parse_number, same_unit
from soilcalc.units import Kind, convert, find_unit


@pytest.mark.parametrize(
    ("typed", "unit", "exactly"),
    [
        ("0.06014 Kg.", "g", "60.14"),
        ("60140 mg", "g", "60.14"),
        ("2 lb", "g", "907.18474"),
        ("68 kgf", "kN", "0.6668522"),
        ("68 kg", "N", "666.8522"),
        ("5 ft", "m", "1.524"),
        ("5' 6\"", "m", "1.6764"),
        ("12.5 km", "m", "12500"),
        ("5.1 in.", "cm", "12.954"),
        ("2 sq in", "cm²", "12.9032"),
        ("1 cu. ft.", "cm³", "28316.846592"),
        ("1 l", "cm³", "1000"),
        ("1836 kg/m3", "g/cm³", "1.836"),
        ("1.84 MG/M3", "g/cm³", "1.84"),
        ("19.62 kN/m^3", "g/cm³", "2"),
        ("2 gm/cc", "kN/m³", "19.62"),
        ("68 °F", "°C", "20"),
        ("27ºC", "°C", "27"),
        ("2 h", "min", "120"),
        ("96 hrs", "days", "4"),
        ("2.5 kg/div", "N/div", "24.516625"),
        ("0.01 kN per division", "N/div", "10"),
        ("2 kg/cm2", "kPa", "196.133"),
        ("1 t/m²", "kPa", "9.80665"),
        ("0.2 N/mm2", "kPa", "200"),
        ("0.05 in/min", "mm/min", "1.27"),
        ("0.3 m2/MN", "1/kPa", "0.0003"),
    ],
)
def test_a_reading_in_another_unit_is_converted_exactly(typed, unit, exactly):
    assert parse_number(typed, unit) == Decimal(exactly)


# The factors of NIST Special Publication 811, to its seven figures.
@pytest.mark.parametrize(
    ("unit", "si", "factor"),
    [
        ("pcf", "kg/m³", 16.01846),
        ("lb/ft3", "kg/m³", 16.01846),
        ("lbf", "N", 4.448222),
        ("psi", "kPa", 6.894757),
        ("psf", "Pa", 47.88026),
        ("tsf", "Pa", 2000 * 47.88026),
    ],
)
def test_us_units_convert_both_ways(unit, si, factor):
    assert float(convert(Decimal(1), unit, si)) == pytest.approx(factor, rel=5e-7)
    assert float(convert(Decimal(str(factor)), si, unit)) == pytest.approx(1, rel=5e-7)


def test_the_kind_settles_a_spelling_with_two_meanings():
    assert (find_unit("KG").kind, find_unit("KG", Kind.FORCE).symbol) == (Kind.MASS, "kgf")
    assert find_unit("kg", Kind.LENGTH) is None


def test_a_unit_of_another_kind_is_named():
    with pytest.raises(ValueError, match="mm is a unit of length"):
        parse_number("20 mm", "g")
    with pytest.raises(ValueError, match="does not know the unit “tola”"):
        convert(Decimal(1), "tola", "g")


def test_only_spellings_of_one_unit_are_the_same():
    assert [same_unit(unit, "g/cm³") for unit in ("t/m3", "g/ml", "kg/m3", "g")] == [True, True, False, False]
