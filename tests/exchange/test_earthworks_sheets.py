"""A highway laboratory's own sheets."""

import pytest

from exchange.exporting import export_project
from samples.models import Sample
from tests.cast import cbr
from tests.exchange.files import as_csv, causes, take
from tests.road import Road
from tests_app.models import TestRecord

HEAD = ["Chainage", "Material", "Layer", "Side", "RL (m)", "RFI No.", "Cutter (g)", "Cutter + soil (g)"]
HEAD += ["Cutter volume (cc)", "Water content (%)"]
ROWS = [
    ["12+100", "Subgrade", "1st", "LHS", "548.2", "R7", "1000", "3156", "1000", "10"],
    ["12+100", "Subgrade", "2nd", "LHS", "548.4", "R8", "1000", "3090", "1000", "10"],
    ["12+100", "subgrade", "2", "R", "548.4", "R8", "1000", "3178", "1000", "10"],
]


def places(code="P1"):
    tests = TestRecord.objects.filter(method="core_cutter", sample__project__code=code).order_by("sample__number")
    return [(test.sample.place, test.sample.request_number, test.reported["dry_density_g_cm3"]) for test in tests]


def test_each_layer_and_side_at_a_chainage_is_a_place_of_its_own(lab):
    Road(lab)
    for _ in range(2):
        assert causes(take(as_csv([HEAD, *ROWS]), submit=True)) == []
    assert places() == [
        ("Ch 12+100, left, layer 1", "R7", "1.96"),
        ("Ch 12+100, left, layer 2", "R8", "1.90"),
        ("Ch 12+100, right, layer 2", "R8", "1.98"),
    ]
    (failed,) = Sample.objects.filter(summary__is_open_failure=True)
    assert (failed.summary.data["reported"]["compaction_pct"], str(failed.level_m)) == ("95.0", "548.400")
    assert causes(take(export_project(lab.project, "xlsx", everything=True)[1], "road.xlsx", "P2")) == []
    assert places("P2") == places()


@pytest.mark.parametrize(("column", "text"), [(1, "Rock fill"), (2, "top"), (3, "north")])
def test_a_place_that_is_not_understood_is_a_problem(lab, column, text):
    Road(lab)
    (problem,) = causes(take(as_csv([HEAD, [*ROWS[0][:column], text, *ROWS[0][column + 1 :]]])))
    assert text in problem[2]


def test_a_column_of_mould_numbers_makes_a_sheet_of_several(lab):
    head = ["Borehole", "Sample", "Mould no.", "Dry density as moulded (g/cc)", "Penetration (mm)", "Load (kN)"]
    rows = [
        ["TP1", "A", str(number), density, trial["penetration_mm"], trial["load_kn"]]
        for number, (density, ratio) in enumerate((("1.80", 6), ("1.82", 7)), start=1)
        for trial in cbr(ratio)["trials"]
    ]
    assert causes(take(as_csv([head, *rows]))) == []
    assert causes(take(export_project(lab.project, "xlsx", everything=True)[1], "cbr.xlsx", "P2")) == []
    for test in TestRecord.objects.all():
        assert test.reported["cbr_pct"] == "6.5"
        assert [mould["moulding_dry_density_g_cm3"] for mould in test.reported["specimens"]] == ["1.800", "1.820"]
    assert TestRecord.objects.count() == 2


def test_beside_a_borehole_a_layer_is_none_of_these(lab):
    rows = [["Borehole", "Sample no.", "Depth (m)", "Layer", "Side"], ["BH1", "7", "1.5", "Soft clay", "North"]]
    assert (causes(take(as_csv(rows))), Sample.objects.get().place) == ([], "BH1, 1.50 m")
