from soilcalc.registry import all_methods
from soilcalc.sheet import evaluate
from soilcalc.standards import Standard
from tests.cast import tin


def sheet(method, typed, **offered):
    return evaluate(all_methods()[method], typed, Standard.IS, offered=offered)


def test_a_half_filled_sheet_shows_what_its_finished_rows_give():
    half = sheet("water_content", {"tins": [{}, {"tin_g": "20", "wet_g": "50"}, tin(25)]})
    assert (half.complete, half.errors, list(half.missing)) == (False, {}, ["tins.1.dry_g"])
    assert half.cells["tins.2.water_content_pct"] == "25.0"
    assert half.outcome.reported["water_content_pct"] == "25"


def test_a_slip_is_caught_before_its_row_is_finished_and_at_the_row_where_it_was_typed():
    slipped = sheet("water_content", {"tins": [{}, {}, {"tin_g": "20", "wet_g": "15"}]})
    assert slipped.errors == {"tins.2.wet_g": "Tin + wet soil (15 g) must be more than tin (20 g)."}
    assert slipped.outcome is None


def test_one_cup_trial_is_unfinished_and_not_wrong():
    one = sheet("casagrande", {"trials": [{"blows": "30"} | tin(40)]})
    assert (one.errors, list(one.missing), one.cells["trials.0.water_content_pct"]) == ({}, ["trials"], "40.0")


def test_the_samples_water_content_stands_in_only_for_a_trial_that_has_none():
    def core(**moisture):
        typed = {"volume_cm3": "1000", "trials": [{"cutter_g": "1000", "with_soil_g": "3000"} | moisture]}
        return sheet("core_cutter", typed, water_content_pct="25")

    assert core().outcome.results["dry_density_g_cm3"] == 1.6
    assert core(**tin(10)).supplied == {}
    assert not core(tin_g="20", wet_g="50").complete
