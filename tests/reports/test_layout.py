"""How documents lie on their pages, from the positions of their words."""

import pytest
import typst
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts import services as accounts
from accounts import stationery
from accounts.images import PictureField
from reports import services, typeset
from reports.contents import Contents
from reports.documents import blocks, paper
from samples import services as samples
from soilcalc.registry import orderable_methods
from tests.cast import fresh, picture, signed_in
from tests.reports.positions import faults_of, pages_of

SPACED = "Geotechnical and Materials Testing, Research and Consultancy Services of Western Maharashtra Private Limited "


def image():
    return PictureField("Picture").clean(SimpleUploadedFile("a.png", picture(size=(300, 100)).read()))


def longest_names(lab, text):
    """Every name at the greatest length that its field takes. Answers with a sample."""

    def of(length):
        return (text * 40)[:length].strip()

    scope = [f"{method.key}:IS" for method in orderable_methods()]
    lab.settings(name=of(150), address=of(400), contact=of(150), accreditation_number=of(60), accredited_methods=scope)
    lab.settings(logo=image(), accreditation_mark=image(), stamp=image(), accreditation_url="https://example.org/")
    lab.settings(format_numbers=dict.fromkeys(stationery.FORMS, of(40)), ulr_pattern="TC0000{yy}{serial:09}F")
    lab.settings(number_pattern="LABORATORY/SOILS/CERT/{year}/{serial:09}")
    accounts.save_client(lab.company, by=lab.manager, name=of(150), address=of(400))
    for user in (lab.engineer, lab.technician):
        accounts.save_user(user, by=lab.manager, name=of(150), designation=of(60))
    accounts.set_signature(lab.engineer, image())
    names = {"code": of(40), "name": of(200), "site": of(300), "order_number": of(60), "sampled_by": of(150)}
    samples.save_project(lab.project, by=lab.engineer, specification=of(200), **names)
    samples.save_borehole(lab.borehole, by=lab.technician, name=of(60), easting_m=1, northing_m=2)
    lab.limit("water_content_pct", most=5)
    return lab.sample(client_reference=of(60), description=of(2000), condition=of(200), sample_type=of(30))


def test_the_check_finds_overlapping_words_and_signatures_alone():
    source = (
        "Dry density #place(top, dx: 8pt, dy: 2pt)[overprinted] #pagebreak() Authorised by #place(dx: -60pt)[stray]"
    )
    found = " ".join(faults_of(typst.compile(source.encode())))
    assert ["overlaps" in found, "alone" in found, "beyond the margins" in found] == [True, True, True]


@pytest.mark.parametrize(("text", "size"), [(SPACED, "a4"), ("WM", "letter")])
def test_the_longest_names_overlap_nothing(lab, text, size):
    lab.settings(paper=size)
    sample = lab.approved(sample=longest_names(lab, text), deviations=(text * 500)[:1000].strip()).sample
    lab.approved("core_cutter", sample=sample, specimen=(text * 30)[:60].strip())
    remarks = (text * 1000)[:2000]
    certificate = lab.amend(lab.issue(sample, remarks=remarks), remarks[:1000])
    report = services.issue("project", lab.project, by=lab.engineer, site="", contents=Contents(parts=("tables",)))
    field = lab.issue_field(sample.tests.get(method="core_cutter"))
    assert [faults_of(one.file.pdf) for one in (certificate, report, field)] == [[], [], []]
    first = pages_of(certificate.file.pdf)[0]
    assert (round(first.width), round(first.height)) == {"a4": (595, 842), "letter": (612, 792)}[size]


def test_a_long_laboratory_name_is_in_lines_of_about_equal_length(lab):
    name = "Western Maharashtra Geotechnical and Materials Testing Laboratories Limited"
    lab.settings(name=name, logo=image(), accreditation_mark=image(), accredited_methods=["water_content:IS"])
    lines = {}
    for word in pages_of(lab.issue().file.pdf)[0].words:
        if word.top < 90 and word.text in name.split():
            lines[round(word.top)] = lines.get(round(word.top), 0) + len(word.text)
    assert len(lines) == 2
    assert min(lines.values()) > 0.6 * max(lines.values())


@pytest.mark.slow
@pytest.mark.parametrize("size", ["a4", "letter"])
def test_every_test_at_once_with_its_observations(lab, size):
    lab.settings(paper=size)
    sample = longest_names(lab, SPACED)
    for method in orderable_methods():
        lab.approved(method.key, sample=sample)
    certificate = lab.issue(sample, contents=Contents(has_annex=True))
    assert faults_of(certificate.file.pdf) == []
    for page in pages_of(certificate.file.pdf)[1:]:
        assert f"Test certificate · {sample.number}" in page.head
    report = services.issue("project", lab.project, by=lab.engineer, site="")
    assert faults_of(report.file.pdf) == []


def test_a_chart_is_on_the_page_of_its_results(lab):
    sample = lab.clay(sample=lab.sample(description="Long. " * 200))
    for method in ("compaction", "cbr"):
        lab.approved(method, sample=sample)
    pages = [page.text() for page in pages_of(lab.issue(sample).file.pdf)]
    pairs = {
        "Gravel 0.0": "Particle size (mm)",
        "Liquid limit (Casagrande)": "Number of blows",
        "Optimum water content": "Compaction curve",
        "CBR at 2.5": "Penetration (mm)",
    }
    assert len(pages) > 2
    for result, axis in pairs.items():
        (page,) = [page for page in pages if axis in page]
        assert all(word in page for word in result.split()), result


def test_a_sieve_analysis_is_on_the_first_page_however_the_rest_falls(lab):
    short, long = (lab.approved("sieve", sample=lab.sample(description="Word " * count)) for count in (3, 380))
    pages = [pages_of(lab.issue(test.sample).file.pdf) for test in (short, long)]
    assert [(len(some), "Particle size (mm)" in some[0].text()) for some in pages] == [(1, True), (2, True)]


def signed(lab, content):
    document = paper.letterhead(lab.settings(), "Test certificate", "1", lab.settings().today())
    signatures = [paper.signature("Tested by", "A"), paper.signature("Authorised by", "B")]
    return typeset.archival_pdf(document | {"blocks": content, "signatures": signatures, "closing": "The end."})


@pytest.mark.parametrize("ending", ["table", "lines", "paragraph"])
def test_wherever_the_page_ends_the_signatures_have_company(lab, ending):
    counts = set()
    for length in range(44, 76, 3):
        lines = [f"Line {number} of a note, with several words" for number in range(length)]
        content = {
            "table": [*blocks.notes("Notes", lines[:-8]), blocks.table("Last", ["A", "B"], [["one", "two"]] * 8, "ww")],
            "lines": blocks.notes("Notes", lines),
            "paragraph": blocks.notes("Notes", ["word " * 23 * length]),
        }[ending]
        pdf = signed(lab, content)
        assert faults_of(pdf) == [], length
        counts.add(len(pages_of(pdf)))
    assert counts == {1, 2}  # so the page's end was crossed


def test_a_wide_table_can_have_landscape_pages_and_fits_them(lab):
    head = [f"Maximum dry density {number} (g/cm³)" for number in range(34)]
    wide = blocks.table("Wide", head, [["1.234"] * 34] * 60, "n" * 34)
    pdf = signed(
        lab, [*blocks.notes("", ["Before"]), *blocks.landscape([wide], "Lot 7"), *blocks.notes("", ["A b c " * 9])]
    )
    pages = pages_of(pdf)
    assert [page.width > page.height for page in pages] == [False, *[True] * (len(pages) - 2), False]
    assert all("Lot 7" in page.head and "Maximum" in page.text() for page in pages[1:-1])
    assert faults_of(pdf) == []


def test_a_few_very_tall_rows_run_on_to_the_next_page(lab):
    tall = blocks.table("Changes", ["Was", "Is now"], [["word " * 150] * 2] * 10, "ww")
    assert faults_of(signed(lab, [tall, *blocks.notes("Notes", ["A b c " * 9])])) == []


@pytest.mark.parametrize("size", [*stationery.LABEL_SHEETS, "roll"])
def test_labels_are_of_the_laboratorys_size_and_hold_their_words(lab, size):
    sheet = lab.settings(label_size=size, label_width_mm=50, label_height_mm=25).label_sheet
    samples.save_borehole(lab.borehole, by=lab.technician, name="Borrow area north of the river, pit 12")
    sample = lab.sample(client_reference="W" * 30)
    count = sheet.across * sheet.down + 1
    label = {"number": sample.number, "qr": typeset.qr_code("x"), "lines": ["P1"]}
    assert len(pages_of(typeset.labels_pdf([label] * count, sheet))) == 2
    (page,) = pages_of(signed_in(lab.technician).get(f"/samples/{sample.pk}/label.pdf").content)
    points = 72 / 25.4
    left = (sheet.paper.width_mm - sheet.across * sheet.width_mm - (sheet.across - 1) * sheet.gap_mm) / 2 * points
    top = (sheet.paper.height_mm - sheet.down * sheet.height_mm) / 2 * points
    assert page.width == pytest.approx(sheet.paper.width_mm * points, abs=0.1)
    assert (page.text().count("W"), "1.50" in page.text(), page.overlaps()) == (30, True, [])
    for word in page.words:
        assert left < word.left < word.right < left + sheet.width_mm * points
        assert top < word.top < word.bottom < top + sheet.height_mm * points


def test_blank_worksheets_are_ruled_forms_to_be_signed(lab):
    lab.settings(format_numbers={"worksheet": "F-11"}, editions={"IS 2720 (Part 4)": {"edition": "1985"}})
    sample = lab.sample(client_reference="007")
    tests = [lab.order(method.key, sample) for method in orderable_methods()]
    pdf = signed_in(lab.technician).post("/work/worksheets.pdf", {"tests": [test.pk for test in tests]}).content
    pages = pages_of(pdf)
    assert faults_of(pdf, "Checked") == []
    assert all(sample.number in page.foot and "F-11" in page.foot for page in pages)
    assert sum("Tested by" in page.text() and "Checked by" in page.text() for page in pages) == len(tests)
    (sieve,) = [page.text() for page in pages if "Sieve analysis" in page.foot]
    assert all(words in sieve for words in ("IS 2720 (Part 4):1985", "0.075", "Retained", "007"))
    assert fresh(tests[0]).status == "ordered"


def test_blank_worksheets_need_a_test(lab):
    assert "Tick at least one" in signed_in(lab.technician).post("/work/worksheets.pdf", follow=True).text
