"""Showing SoilBench how to read a sheet, and keeping that for the next."""

import io
import json
from decimal import Decimal

import pytest
from django.core.management import call_command

from exchange.models import SavedMapping
from samples.models import Sample
from tests.cast import signed_in
from tests.exchange.files import causes, passing, reported, take
from tests_app.models import TestRecord

SPANISH = "Sondeo;Muestra;Prof.;Límite líquido;Color\nS-1;{};10;45,5;pardo\n"
COLUMNS = {
    "Sondeo": "borehole",
    "Muestra": "client_reference",
    "Prof.": "depth_top_m",
    "Límite líquido": "result.liquid_limit_pct",
    "Color": "",
}


def shown(text, **mapping):
    report = take(text.encode(), sheets={"*": mapping})
    assert causes(report) == []
    return report


def stored():
    return [
        (one.client_reference, one.depth_top_m, one.colour, *reported(one, "liquid_limit_pct"))
        for one in Sample.objects.order_by("number")
    ]


BOTH = [("A", Decimal("3.048"), "", "45.5"), ("B", Decimal("3.048"), "", "45.5")]


def test_the_command_saves_a_mapping_and_offers_it_for_the_next_file(db, tmp_path, monkeypatch):
    monkeypatch.setattr("labsite.housekeeping.migrate", lambda: None)

    def run(text, *options):
        (tmp_path / "a.csv").write_text(text, encoding="utf-8")
        call_command("import", tmp_path / "a.csv", "--project", "P1", *options, stdout=said)

    said = io.StringIO()
    matches = [f"--match={heading}={key}" for heading, key in COLUMNS.items()]
    run(SPANISH.format("A"), *matches, "--unit", "Prof.=ft", "--save-mapping", "Obra norte")
    second = "Informe 2\n\n" + SPANISH.format("B")
    with pytest.raises(SystemExit):
        run(second)
    assert "--mapping 'Obra norte' uses it" in said.getvalue()
    run(second, "--mapping", "Obra norte")
    assert stored() == BOTH


def test_the_api_saves_a_mapping_and_offers_it_for_the_next_file(lab):
    def post(reference, **fields):
        file = io.BytesIO(SPANISH.format(reference).encode())
        file.name = "a.csv"
        return signed_in(lab.technician).post("/api/v1/imports/", {"file": file, "project": "P1", **fields})

    assert post("A", sheets=json.dumps({"*": {"colour": 1}})).status_code == 400
    post("A", sheets=json.dumps({"*": {"columns": COLUMNS, "units": {"Prof.": "ft"}}}), save_mapping="Obra")
    assert post("B").json()["report"]["mappings"] == ["Obra"]
    post("B", mapping="Obra")
    assert stored() == BOTH


def test_a_mapping_is_saved_only_with_an_import_and_used_only_where_it_fits(db):
    options = {"sheets": {"*": {"columns": COLUMNS}}, "save_mapping": "Obra"}
    take(SPANISH.format("A").encode(), dry_run=True, **options)
    assert not SavedMapping.objects.exists()
    take(SPANISH.format("A").encode(), **options)
    assert "does not fit" in causes(take(b"Borehole,Sample\nB,1", mapping="Obra"))[0][2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"matches": {"Bag": "depth_top"}}, "no column's key. Did you mean depth_top_m"),
        ({"matches": {"Bags": "client_reference"}}, "no heading “Bags”"),
        ({"matches": {"Bag": "trials.blows"}}, "is not one of its columns"),
        ({"sheets": {"Hoja": {}}}, "which this file does not have"),
    ],
)
def test_a_mapping_that_cannot_apply_is_refused(db, options, cause):
    assert cause in causes(take(b"Borehole,Depth,Bag\nB,1,7", **options))[0][2]


def test_a_turned_form_in_another_language_comes_in_with_what_stands_above_it(db):
    section = "\n\nTara,10,10\nHúmedo,{}\nSeco,110,110"
    text = "Sondeo:,S-1\nMuestra:,A" + section.format("130,140") + section.format("121,123")
    tins = {"Tara": "tins.tin_g", "Húmedo": "tins.wet_g", "Seco": "tins.dry_g"}
    shown(text, turned=True, methods=["water_content", "plastic_limit"], columns=COLUMNS | tins)
    assert reported(Sample.objects.get(client_reference="A"), "water_content_pct", "plastic_limit_pct") == ["25", "12"]


def test_saying_what_one_sieves_column_holds_says_it_for_all(db):
    shown("Sample,4.75,2,0.425,0.075\nA,10,20,40,20", columns={"4.75": "points.retained_pct"})
    assert passing(Sample.objects.get()) == {4.75: 90, 2: 70, 0.425: 30, 0.075: 10}


def test_columns_headed_by_penetrations_are_a_row_to_each(db):
    shown("Sample,2.5,5\nA,1.344,2", methods=["cbr"], columns=dict.fromkeys(["2.5", "5"], "trials.load_kn"))
    assert TestRecord.objects.get().reported["cbr_2_5_pct"] == "10.0"


def test_the_user_can_say_that_values_are_fractions_and_where_the_headings_are(db):
    shown("Borehole,Depth\nignored,here\nSample,LL\nA,0.45", heading_row=3, units={"LL": "fraction"})
    assert reported(Sample.objects.get(), "liquid_limit_pct") == ["45"]


def test_the_preview_can_leave_out_or_rematch_a_recognised_column(lab):
    browser = signed_in(lab.technician)
    file = io.BytesIO(b"Borehole,Sample,Depth,<b>LL</b>\nBH1,A,10,45")
    file.name = "a.csv"
    url = browser.post("/import/", {"file": file, "project": "P1"}).url
    assert "<b>LL" not in browser.get(url).text
    browser.post(url, {"s0-turned": "no", "s0-0-1-key": "", "s0-0-2-key": "depth_base_m"})
    browser.post(url, {"s0-turned": "no", "s0-0-2-unit": "ft", "import": ""})
    found = Sample.objects.values_list("client_reference", "depth_top_m", "depth_base_m").get()
    assert found == ("", None, Decimal("3.048"))
    assert "Only part of the file was stored" in browser.get(url).text
