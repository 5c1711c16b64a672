from decimal import Decimal

import pytest

from soilcalc.charts import hatching
from soilcalc.ground.record import stratum_at
from soilcalc.ground.soils import LEGENDS, contradiction, soils_named, soils_of
from tests.ground.records import strata


@pytest.mark.parametrize(
    ("text", "principal", "secondary"),
    [
        ("Firm brown sandy gravelly CLAY. Gravel is of SANDSTONE.", "clay", "sand gravel"),
        ("Brownish grey silty clay with sand and kankar", "clay", "silt"),
        ("SOFT GREY CLAYEY SILT WITH SAND", "silt", "clay"),
        ("Dense SAND and GRAVEL", "sand gravel", ""),
        ("Dark grey boulder CLAY", "clay", "cobbles"),
        ("MADE GROUND: Grey sandy GRAVEL", "made ground", ""),
        ("Filled-up soil with brickbats", "made ground", ""),
        ("Lean clay, trace gravel (CL)", "clay", ""),
        ("Black cotton soil", "clay", ""),
        ("Hard murrum", "gravel", ""),
        ("Weak thinly bedded grey MUDSTONE with clay infill", "mudstone", ""),
        ("Weathered sandstone rock", "sandstone", ""),
        ("SM", "sand", "silt"),
        ("As above", "", ""),
    ],
)
def test_a_description_names_its_soil(text, principal, secondary):
    soils = soils_named(text)
    assert (" ".join(soils.principal), " ".join(soils.secondary)) == (principal, secondary)


def test_a_legend_overrules_the_description_unless_it_names_no_soil():
    assert [soils_of(one).name for one in strata("0|1|Soft CLAY|Peat", "1|2|Soft CLAY|XY9")] == ["Peat", "Clay"]


def test_each_soil_has_a_hatching_of_its_own():
    names = [name for name in LEGENDS if name != "Void"] + ["Sandy CLAY", "Clayey SAND", "SAND and GRAVEL"]
    drawn = [tuple(one.partition("<path")[2] for one in hatching.patterns(soils_named(n)).values()) for n in names]
    assert all(drawn)
    assert len(set(drawn)) == len(names)


@pytest.mark.parametrize(
    ("description", "symbol", "fines_pct", "described"),
    [
        ("Dense grey SAND", "CH", 90, "sand"),
        ("Clayey SAND", "CL", 60, "sand"),
        ("Firm CLAY", "SP", 3, "clay"),
        ("Firm CLAY", "MH", 90, "clay"),
        ("Sandy CLAY", "SC", 40, "clay"),
        ("Stiff clay (CL)", "CH", 90, "CL"),
        ("Firm silty CLAY", "ML", 90, ""),
        ("Firm CLAY", "CL-ML", 90, ""),
        ("Sandy GRAVEL", "SW-SM", 8, ""),
        ("Soft organic CLAY", "OH", 95, ""),
        ("MADE GROUND: sand", "CH", 90, ""),
        ("Dense grey SAND", "", None, ""),
    ],
)
def test_a_class_that_contradicts_the_description_is_found(description, symbol, fines_pct, described):
    assert contradiction(strata(f"0|1|{description}")[0], symbol, fines_pct, is_by_behaviour=False) == described


def test_under_bs_5930_a_soil_with_35_per_cent_of_fines_is_a_clay():
    (stratum,) = strata("0|1|Sandy CLAY")
    assert [contradiction(stratum, "SC", fines, is_by_behaviour=True) for fines in (40, 20)] == ["", "clay"]


@pytest.mark.parametrize(
    ("top", "base", "found"),
    [
        ("1", None, "b"),
        ("0.9", "1.35", "b"),
        ("0.5", "1", "a"),
        ("2.5", None, None),
        ("4", "4.45", "c"),
        ("9", None, None),
    ],
)
def test_a_sample_lies_in_the_stratum_that_holds_its_middle(top, base, found):
    stratum = stratum_at(strata("0|1|a", "1|2|b", "3|4|c"), Decimal(top), base and Decimal(base))
    assert (stratum and stratum.description) == found
