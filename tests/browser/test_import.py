"""Mapping a spreadsheet in the preview."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from samples.models import Sample

pytestmark = [pytest.mark.browser, pytest.mark.slow]
HEADINGS = "Sondeo;Muestra;Profundidad;Tara;Tara + suelo húmedo;Tara + suelo seco;Operador\n"
MEANINGS = {
    "Sondeo": "Borehole",
    "Muestra": "Client's reference",
    "Profundidad": "Top depth",
    "Tara": "Tin",
    "Tara + suelo húmedo": "Tin + wet soil",
    "Tara + suelo seco": "Tin + dry soil",
    "Operador": "Leave out",
}


def upload(page, text):
    page.goto("/import/?project=P1")
    page.get_by_label("File").set_input_files({"name": "obra.csv", "mimeType": "text/csv", "buffer": text.encode()})
    page.get_by_role("button", name="Preview").click()


def test_a_sheet_in_spanish_is_mapped_and_the_next_one_is_read_by_the_saved_mapping(committed_lab, visit):
    page = visit("technician")
    upload(page, f"Ensayo de humedad\n{HEADINGS}S-1;M1;150;10;130,0;110;XX\n")
    expect(page.get_by_text("No sheet has headings that SoilBench knows")).to_be_visible()
    page.get_by_label("The table holds").select_option(label="Readings: Water content")
    for heading, meaning in MEANINGS.items():
        page.get_by_label(f"Column “{heading}” is").select_option(label=meaning)
    page.get_by_label("Unit of “Profundidad”").select_option("cm")
    expect(page.get_by_role("row", name="S-1, 1.50 m M1: Water content")).to_contain_text("20")
    assert not Sample.objects.exists()
    page.get_by_label("Save this mapping as").fill("Humedad")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("Only part of the file was stored. Left out: “Operador”.")).to_be_visible()

    upload(page, f"{HEADINGS}S-2;M7;300;10;140,0;110;YY\n")
    page.get_by_role("button", name="Use Humedad").click()
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("link", name="Open the project").wait_for()
    assert [
        (one.borehole.name, one.client_reference, one.depth_top_m, one.tests.get().reported["water_content_pct"])
        for one in Sample.objects.order_by("number")
    ] == [("S-1", "M1", Decimal("1.5"), "20"), ("S-2", "M7", 3, "30")]
