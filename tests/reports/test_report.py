"""The project report: what it holds, what the engineer chooses, and how it is made."""

import io
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from openpyxl import load_workbook

from accounts.models import Job
from reports import every_result, making, services, typeset
from reports.contents import Contents
from reports.documents import by_stratum, facts, paper, project
from reports.documents.paper import snapshot_of
from reports.documents.work import gather
from reports.integrity import verify
from reports.models import Certificate, CertificateFacts
from samples import services as samples
from soilcalc.registry import orderable_methods
from soilcalc.sample import sample_outputs
from soilcalc.standards import Standard
from tests.cast import (
    Api,
    at_once,
    cbr,
    core,
    fresh,
    liquid_limit,
    pdf_pages,
    pdf_text,
    run_jobs,
    signed_in,
    tin,
    words_on,
)
from tests.ground.records import driven, log, strata
from tests.reports.positions import faults_of, pages_of

TABLES = Contents(parts=("tables", "strata"))  # no figure, which is slow to draw


def report(lab, contents=TABLES, **options):
    return services.issue("project", lab.project, by=lab.engineer, site="http://lab.test", contents=contents, **options)


def wet(lab, depth_m, water_pct, borehole=None, **values):
    sample = lab.sample(borehole=borehole or lab.borehole, depth_top_m=Decimal(depth_m), **values)
    return lab.approved(readings={"tins": [tin(water_pct)]}, sample=sample).sample


def second_borehole(lab, name="BH2"):
    place = {"ground_level_m": Decimal(11), "easting_m": 40, "northing_m": 30}
    return samples.save_borehole(None, by=lab.technician, project=lab.project, name=name, **place)


def tables(lab):
    """Each as its rows, by their heads."""
    found = services.compose("project", fresh(lab.project), contents=TABLES).attached["tables"]
    return [
        [{head: cell for head, cell in zip(one["head"], row, strict=True) if cell} for row in one["rows"]]
        for one in found
    ]


def test_it_holds_every_part_in_order_and_each_page_says_what_it_is_of(lab):
    samples.save_borehole(lab.borehole, by=lab.technician, ground_level_m=Decimal(10), easting_m=0, northing_m=0)
    other = second_borehole(lab)
    for borehole in (lab.borehole, other):
        log(lab, borehole)
    certificate = lab.issue(lab.clay())
    wet(lab, "6", 20)
    contents = Contents(
        sections=((str(lab.borehole.pk), str(other.pk)),), introduction="Why.\nAnd #how.", discussion="So it is."
    )
    issued = report(lab, contents)
    pages = pages_of(issued.file.pdf)
    heads = [page.head.removeprefix("Project report · P1, Canal ") for page in pages[1:]]
    assert list(dict.fromkeys(heads)) == [
        "Contents and introduction",
        "The site",
        "Borehole BH1: log",
        "Borehole BH1: results",
        "Borehole BH2: log",
        "Section: BH1, BH2",
        "Results against depth",
        "Results by stratum",
        "Charts",
        "Discussion, certificates, methods and notes",
    ]
    assert [head for head, page in zip(heads, pages[1:], strict=True) if page.width > page.height] == [
        "Borehole BH1: results",
        "Section: BH1, BH2",
    ]
    texts = pdf_pages(issued.file.pdf)
    listed = " ".join(texts[1].replace(".", " ").split())
    for title, head in (("Borehole BH2", "Borehole BH2: log"), ("Charts", "Charts")):
        assert f"{title} {heads.index(head) + 2} " in listed
    assert "And #how." in texts[1]
    assert "Delta Drilling" in texts[2]
    assert certificate.number in texts[-1]
    assert faults_of(issued.file.pdf) == []
    assert not fresh(issued).needs_amendment


def test_one_table_holds_every_run_and_no_empty_column(lab):
    sample = lab.clay(45)
    lab.approved("cbr", cbr(14.8, soaking_days="0"), sample)
    lab.approved("cbr", cbr(5, soaking_days="4"), sample)
    lab.approved("casagrande", liquid_limit(61), sample, specimen="B")
    lab.approved("plastic_limit", {"tins": [tin(30)]}, sample, specimen="B")
    identity = {"Lab. no.": sample.number, "Location": "BH1", "Depth (m)": "1.50"}
    own, further = tables(lab)[0]
    wanted = {"Fines (%)": "70.0", "Liquid limit (%)": "45", "Plasticity index Ip": "25", "IS 1498": "CI"}
    assert own.items() >= (identity | wanted | {"CBR, soaked (%)": "5.0", "CBR, unsoaked (%)": "14.8"}).items()
    limits = {"Liquid limit (%)": "61", "Plastic limit (%)": "30", "Plasticity index Ip": "31"}
    assert further == identity | {"Run": "specimen B"} | limits
    head = services.compose("project", lab.project, contents=TABLES).attached["tables"][0]["head"]
    assert set(head) == {*own, *further}


def test_whatever_a_method_gives_has_a_column(lab, heave):
    given = {key for method in orderable_methods() for key in method.gives if key in sample_outputs()}
    assert given <= set(every_result.tabled())
    test = lab.approved(heave.key)
    assert test.reported[heave.gives[0]] in tables(lab)[0][0].values()


def test_count_range_and_mean_by_stratum(lab):
    other = second_borehole(lab)
    blows = driven("1|2|3|4", "2|2|5|5", "5|20|50/75")
    log(lab, strata=strata("0|4|Firm brown CLAY", "4|12|Dense SAND||Alluvium"), penetration_tests=blows)
    log(lab, other, strata=strata("0|2|Soft grey CLAY"), penetration_tests=())
    for depth_m, water_pct, borehole in (("1", 20, None), ("3", 31, None), ("1", 100, other), ("6", 12, None)):
        wet(lab, depth_m, water_pct, borehole)
    wet(lab, "9", 77, other)  # below what was logged
    assert [list(row.values()) for row in tables(lab)[1]] == [
        ["Clay", "Standard penetration N, as counted", "2", "7", "10", "8"],  # 8.5, to the even under IS
        ["Clay", "Water content (%)", "3", "20", "100", "50"],
        ["Sand (Alluvium)", "Water content (%)", "1", "12", "12", "12"],
    ]


def test_a_mean_permeability_is_written_as_a_power_of_ten():
    assert [by_stratum._like(mean, "4.0e-9", "2.0e-7", Standard.IS) for mean in (1.02e-7, 9.97e-8)] == ["1.0e-7"] * 2


def test_the_table_follows_the_projects_units(lab):
    samples.save_project(lab.project, by=lab.engineer, units="US")
    lab.approved("core_cutter", core(1.6), lab.sample(depth_top_m=Decimal("3.048")))
    (row,) = tables(lab)[0]
    assert (row["Depth (ft)"], row["Dry density (pcf)"]) == ("10.00", "99.9")


def test_tests_in_place_have_a_table_apart_from_samples_of_no_borehole(lab):
    samples.save_borehole(lab.borehole, by=lab.technician, kind="road_chainage")
    bag, spot = wet(lab, "1", 20), lab.approved("core_cutter", core(1.6)).sample
    stated = services.compose("project", lab.project, contents=TABLES).statements
    assert stated[f"Samples: results: {bag.number}, Water content (%)"] == "20"
    assert stated[f"Tests in place: results: {spot.number}, Dry density (g/cm³)"].startswith("1.6")


def test_every_curve_and_point_is_named(lab, monkeypatch):
    figures = {}
    monkeypatch.setattr(project.blocks, "figure", lambda title, chart: figures.update({title: chart}) or [])
    monkeypatch.setattr(project.site_charts, "MOST_IN_KEY", 2)
    for depth_m, limit, borehole in (("1", 40, lab.borehole), ("2", 40, lab.borehole), ("3", 55, second_borehole(lab))):
        lab.clay(limit, lab.sample(borehole=borehole, depth_top_m=Decimal(depth_m)))
    services.compose("project", lab.project)
    for kind in ("Grading curves", "Plasticity chart"):
        assert [entry.name for entry in figures[f"{kind}: BH1"].key] == ["1. BH1, 1.00 m", "2. BH1, 2.00 m"]
        assert [entry.name for entry in figures[f"{kind}: BH2"].key] == ["1. BH2, 3.00 m"]
    notes = {getattr(mark, "text", ""): mark for mark in figures["Plasticity chart: BH1"].panels[0].marks}
    assert notes["1, 2"].at == (40, 20)


def test_only_what_was_chosen_is_stated_and_only_that_marks_it(lab):
    other = second_borehole(lab)
    chosen, passed_over = wet(lab, "1", 20), wet(lab, "1", 33, other)
    log(lab)
    lab.approved("free_swell", sample=chosen)
    issued = report(
        lab, Contents(boreholes=(str(lab.borehole.pk),), left_off=("free_swell",), parts=("logs", "tables"))
    )
    said = pdf_text(issued) + issued.file.snapshot
    assert [words in said for words in (passed_over.number, "BH2", "free_swell_pct", "by stratum")] == [False] * 4
    assert "Not reported here: Free swell index." in said
    wet(lab, "2", 35, other)
    log(lab, other)
    lab.approved("free_swell", sample=chosen)
    lab.issue(chosen)
    lab.settings(paper="letter", class_systems=["BS"], format_numbers={"project": "F-1"})
    assert not fresh(issued).needs_amendment
    log(lab, method="Rotary")
    assert [difference[1:] for difference in fresh(issued).facts.differences] == [["Wash boring", "Rotary"]]
    revision = lab.amend(issued)
    assert (list(revision.samples.all()), revision.chosen.parts) == ([chosen], ("logs", "tables"))
    assert verify()[0] == []


def test_a_report_of_the_first_layout_is_compared_as_it_was_issued(lab):
    sample = lab.clay(sample=wet(lab, "1", 30, sample_type="U"))
    issued = report(lab)
    first = facts.facts_of(gather("project", lab.project, [sample], lab.settings()))
    derived = {key.rpartition("/")[2] for key in first if "/derived/" in key}
    assert derived == {"gravel_pct", "sand_pct", "fines_pct", "plasticity_index"}
    Certificate.objects.update(contents={})
    CertificateFacts.objects.update(stated=CertificateFacts.of(issued, first).stated)
    log(lab)
    assert not fresh(issued).needs_amendment
    assert paper.changes_since(fresh(issued), services.compose("project", lab.project), "") == []


@pytest.mark.parametrize(
    ("choices", "advice"),
    [
        (lambda one, other: {"section_0": [one]}, "A section takes 2 to"),
        (lambda one, other: {"section_0": [one, other], "boreholes": [one]}, "only show boreholes that are in"),
        (lambda one, other: {"boreholes": [other]}, "leave no approved test"),
        (lambda one, other: {"log_results": ["gravel_pct", "sand_pct", "fines_pct", "liquid_limit_pct"]}, "3 columns"),
    ],
)
def test_a_slip_in_the_choices_is_explained_and_the_text_is_kept(lab, choices, advice):
    samples.save_borehole(lab.borehole, by=lab.technician, ground_level_m=Decimal(10))
    other = second_borehole(lab)
    for borehole in (lab.borehole, other):
        log(lab, borehole)
    wet(lab, "1", 20)
    sent = {"issue": "", "has_choices": "True", "discussion": "Much thought"} | choices(lab.borehole.pk, other.pk)
    answer = signed_in(lab.engineer).post(f"/projects/{lab.project.pk}/report/", sent)
    assert advice in words_on(answer)
    assert ("Much thought" in answer.text, Certificate.objects.count()) == (True, 0)


def test_a_long_report_is_previewed_and_issued_in_the_background(lab, monkeypatch):
    monkeypatch.setattr(making, "MOST_MADE_AT_ONCE", 1)
    monkeypatch.setattr(typeset, "LONG_DOCUMENT", 0)
    wet(lab, "1", 20)
    browser, url = signed_in(lab.engineer), f"/projects/{lab.project.pk}/report/"
    sent = {"has_choices": "True", "parts": ["tables"], "discussion": "Sound ground"}
    previewing, issuing = (browser.post(url, sent | {button: ""}).url for button in ("preview", "issue"))
    assert ("<progress" in browser.get(issuing).text, Certificate.objects.count()) == (True, 0)
    run_jobs()
    assert "Not issued, and not valid" in pdf_pages(browser.get(f"{previewing}file/").content)[0]
    issued = Certificate.objects.get()
    assert browser.get(issuing).url == issued.get_absolute_url()
    assert "Sound ground" in pdf_text(issued)
    url = f"/certificates/{issued.pk}/amend/"
    browser.post(url, sent | {"issue": "", "reason": "\U0010fffd", "introduction": "An hour of work"})
    run_jobs()
    assert "No font can print" in Job.objects.latest("created_at").error
    assert "An hour of work" in browser.get(url).text


def test_through_the_api_in_the_background(lab):
    wet(lab, "1", 20)
    api = Api(lab.engineer)
    order = {"project": str(lab.project.pk), "parts": ["tables"], "introduction": "First", "background": True}
    assert Api(lab.technician)("post", "certificates/", **order).status_code == 403
    stranger = str(lab.sample(lab.new_project("P2")).borehole_id)
    assert api("post", "certificates/", **order, boreholes=[stranger]).json()["errors"][0]["field"] == "boreholes"
    started = api("post", "certificates/", **order)
    assert (started.status_code, started.json()["certificate"]) == (202, None)
    run_jobs()
    done = api("get", f"certificates/tasks/{started.json()['id']}/").json()
    amended = api("post", f"certificates/{done['certificate']}/amend/", reason="More", discussion="Second").json()
    assert [amended["contents"][name] for name in ("parts", "introduction", "discussion")] == [
        ["tables"],
        "First",
        "Second",
    ]


def while_printing(monkeypatch, act):
    """Once, from another connection, as the first report is being typeset."""
    real, outcomes = typeset.archival_pdf, []

    def print_it(document, attachment=""):
        if document["title"] == "Project report" and not outcomes:
            assert not connection.in_atomic_block
            outcomes.extend(at_once(act))
        return real(document, attachment)

    monkeypatch.setattr(typeset, "archival_pdf", print_it)
    return outcomes


def test_others_go_on_issuing_while_it_is_typeset_and_numbers_have_no_gap(committed_lab, monkeypatch):
    lab, shares = committed_lab, []
    sample = wet(lab, "1", 20)
    meanwhile = while_printing(monkeypatch, lambda: lab.issue(fresh(sample)))
    issued = report(lab, progress=shares.append)
    assert (meanwhile[0].number[-4:], issued.number[-4:]) == ("0001", "0002")
    assert all(issued.number in page for page in pdf_pages(issued.file.pdf))
    assert (snapshot_of(issued)["number"], shares, fresh(issued).needs_amendment) == (
        issued.number,
        sorted(shares),
        False,
    )
    assert len(shares) > 1


def test_results_that_change_while_it_is_typeset_are_not_issued(committed_lab, monkeypatch):
    lab = committed_lab
    test = wet(lab, "1", 20).tests.get()
    while_printing(monkeypatch, lambda: lab.correct(fresh(test), {"tins": [tin(25)]}))
    with pytest.raises(ValidationError, match="changed while the report was being made"):
        report(lab)
    assert report(lab).number.endswith("0001")


def cells_of(response, name="Summary"):
    sheet = load_workbook(io.BytesIO(response.content))[name]
    return sheet, {head.value: cell for head, cell in zip(sheet[6], sheet[7], strict=True)}


def test_the_workbook_has_numbers_as_reported_and_text_as_text(lab):
    sample = lab.clay(sample=wet(lab, "1", 20, client_reference="=1+1"))
    log(lab)
    issued = report(lab)
    lab.correct(sample.tests.get(method="water_content"), {"tins": [tin(25)]})
    lab.submitted("free_swell", sample=sample)
    url = f"/certificates/{issued.pk}/summary.xlsx"
    sheet, cells = cells_of(signed_in(lab.client).get(url))
    assert (cells["Fines (%)"].value, cells["Fines (%)"].number_format) == (70, "0.0")
    assert (cells["Ref."].value, cells["Ref."].data_type, cells["Water content (%)"].value) == ("=1+1", "s", 20)
    assert "under review: do not rely on it" in sheet["A3"].value
    assert (sheet.freeze_panes, sheet.page_setup.orientation) == ("E7", "landscape")
    assert sheet.parent.sheetnames == ["Summary", "By stratum"]
    assert signed_in(lab.client2).get(url).status_code == 404
    _, cells = cells_of(signed_in(lab.technician).get(f"/projects/{lab.project.pk}/summary.xlsx"))
    assert (cells["Water content (%)"].value, "Free swell index (%)" in cells) == (25, False)


def test_the_projects_table_shows_and_sorts_by_the_columns_that_the_user_chose(lab):
    lean, fat = (lab.clay(limit, wet(lab, "1", 30)) for limit in (30, 60))  # liquidity indices of 1.00 and 0.25
    browser, url = signed_in(lab.technician), lab.project.get_absolute_url()

    def table(**query):
        return words_on(browser.get(url, query)).partition("as a workbook")[2]

    assert "Liquidity index" not in table()
    assert 'value="liquidity_index"' in browser.get(url).text
    table(columns=["", "liquidity_index", "plasticity", "nonsense"])
    shown = table(sort="liquidity_index")
    assert f"Liquidity index Plasticity Class Status {fat.number} BH1 1.00 0.25 high" in shown
    assert fat.number not in table(range="liquidity_index", least="0.5")
    assert table(sort="-plasticity").index(lean.number) < table(sort="-plasticity").index(fat.number)
    assert "Liquidity index" not in table(usual_columns="")
