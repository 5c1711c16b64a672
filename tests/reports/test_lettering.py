import io

import pytest
from django.core.exceptions import ValidationError
from PIL import Image, ImageChops

from accounts import services as accounts
from reports import typeset
from samples.models import Project, Sample
from samples.services import change_sample, save_project
from soilcalc.charts import coverage
from soilcalc.charts.chart import Note
from soilcalc.charts.files import as_figure
from soilcalc.charts.fonts import text_width
from soilcalc.charts.plot import Drawing
from tests.cast import fresh, pdf_pages, signed_in, words_on
from tests.exchange.files import as_csv, causes, rows_of, take
from tests.soilcalc.test_figures import chart_of

DHAKA = "ঢাকা"


@pytest.fixture(autouse=True)
def _no_system_fonts(monkeypatch):
    monkeypatch.setattr(coverage, "_system_faces", list)
    coverage.face_of.cache_clear()
    yield
    coverage.face_of.cache_clear()


def test_bundled_scripts_symbols_and_joiners_are_printable():
    assert coverage.unprintable("Études सड़क சாலை రహదారి क्\u200dष σ′ ≤ 10⁻⁵ cm³\u00a0\n") == []
    assert coverage.unprintable("ঢ ગ ಕ മ ਪ ଓ ঢ") == list("ঢગಕമਪଓ")


def test_a_font_that_is_installed_counts_and_a_damaged_one_is_passed_over(monkeypatch, tmp_path):
    (tmp_path / "bad.ttf").write_bytes(b"\0\1\0\0 not a font")
    sans = coverage.Face("DejaVu Sans", coverage._symbols_face().path.with_name("DejaVuSans.ttf"))
    assert coverage.unprintable("א") == ["א"]
    coverage.face_of.cache_clear()
    monkeypatch.setattr(coverage, "_system_faces", lambda: [coverage.Face("Bad", tmp_path / "bad.ttf"), sans])
    assert coverage.face_of("א") == sans


def test_a_character_with_no_font_is_named_at_its_field(lab):
    page = signed_in(lab.manager).post("/settings/clients/new/", {"name": "Third", "address": f"1 Road, {DHAKA}"})
    assert list(page.context["form"].errors) == ["address"]
    assert "No font can print “ঢ” (Bengali Letter Ddha)" in words_on(page)
    with pytest.raises(ValidationError) as refusal:
        save_project(lab.project, by=lab.engineer, site=DHAKA)
    assert list(refusal.value.message_dict) == ["site"]
    assert accounts.change_laboratory(by=lab.manager, smtp_password=DHAKA).smtp_password == DHAKA


def test_what_is_already_stored_can_be_edited_and_is_spelt_out_on_a_label(lab):
    sample = lab.sample()
    Sample.objects.update(client_reference=DHAKA)
    change_sample(fresh(sample), by=lab.technician, client_reference=f"{DHAKA} 2", description="Clay")
    assert "dhaka 2" in pdf_pages(signed_in(lab.technician).get(f"/samples/{sample.pk}/label.pdf").content)[0]


def test_a_certificate_is_never_respelt_and_says_where_the_character_is(lab):
    Project.objects.update(site=f"Ring road, {DHAKA}")
    with pytest.raises(ValidationError, match=f"Bengali Letter Ddha. in “Ring road, {DHAKA}”"):
        lab.issue(fresh(lab.approved().sample))


def drawing_of(text, anchor="start"):
    drawing = Drawing("", 400, 60)
    drawing.write(200, 40, text, anchor, size=20)
    return drawing.svg()


def test_a_drawing_spells_out_what_has_no_font():
    assert pdf_pages(typeset.picture_pdf(drawing_of(f"<{DHAKA}>"))) == ["<dhaka>"]


@pytest.mark.parametrize("word", ["किलोमीटर", "சாலை"])
def test_the_letters_of_a_syllable_stand_side_by_side_in_a_drawing(word):
    """No letters of these words join, so each is about as wide as its letters. Overprinted, it is a third less."""
    picture = Image.open(io.BytesIO(typeset.png(drawing_of(word, "middle")))).convert("L")
    left, _, right, _ = ImageChops.invert(picture).getbbox()
    to_units = 400 / (picture.width * 232 / 240)  # within the page's margins
    assert (right - left) * to_units == pytest.approx(text_width(word, 20), rel=0.08)
    assert (left + right) / 2 == pytest.approx(picture.width / 2, rel=0.01)


def test_a_figure_spells_out_what_has_no_font():
    (text,) = as_figure(chart_of(Note(f"{DHAKA} सड़क 10⁻⁵", (5, 5), "on"))).axes[0].texts
    assert text.get_text() == "dhaka सड़क 10⁻⁵"
    assert text.get_fontfamily() == ["IBM Plex Sans", "Noto Sans Devanagari", "DejaVu Sans Mono"]


def test_a_worksheet_names_the_field(lab):
    with pytest.raises(ValidationError, match="Deviations: No font can print"):
        lab.draft(deviations=DHAKA)
    with pytest.raises(ValidationError, match=r"Tin 1, tin no.: No font can print"):
        lab.draft(readings={"tins": [{"tin_no": DHAKA}]})


@pytest.mark.parametrize(
    ("name", "heading", "row"),
    [("register.csv", "Description", 2), ("register.csv", "Borehole", 2), ("strata.csv", "Description", 2)],
)
def test_an_import_reports_it_at_its_row(lab, name, heading, row):
    rows = rows_of(name)
    rows[row - 1][rows[0].index(heading)] = DHAKA
    report = take(as_csv(rows))
    assert [(at, text[:21]) for at, _, text in causes(report)] == [(row, "No font can print “ঢ”")]
    assert not report["applied"]


def test_an_ags_import_reports_it_at_its_line(lab):
    lines = ['"GROUP","LOCA"', '"HEADING","LOCA_ID"', '"UNIT",""', '"TYPE","ID"', f'"DATA","{DHAKA}"']
    ((line, heading, text),) = causes(take("\r\n".join(lines).encode(), "site.ags"))
    assert (line, heading, text[:17]) == (5, "LOCA_ID", "No font can print")
