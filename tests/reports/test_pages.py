import io
import re
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from unittest import mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from PIL import Image

from reports import services
from samples.services import save_borehole
from soilcalc.registry import all_methods
from tests.cast import PEAK_AT_2, core, pdf_pages, signed_in, tin, words_on
from tests_app.services.equipment import save_equipment
from tests_app.services.orders import assign


def test_the_sample_report_shows_charts_classes_and_reasons(lab):
    page = signed_in(lab.engineer).get(lab.clay().get_absolute_url()).text
    assert re.findall(r'class="chart" role="img" aria-label="([^"]+)"', page) == [
        "Grain-size distribution curve",
        "Flow curve",
        "Plasticity chart",
    ]
    for words in (
        "Clay of intermediate compressibility",
        "Sandy lean clay",
        "Ip 25 is above the A-line (18.25 at wL 45)",
    ):
        assert words in page


def test_the_sample_report_names_the_test_still_missing(lab):
    page = signed_in(lab.engineer).get(lab.approved("plastic_limit").sample.get_absolute_url())
    assert "it needs a sieve analysis" in words_on(page)


def test_the_project_table_sorts_and_filters(lab):
    fat, lean, middling = (lab.clay(limit).number for limit in (70, 30, 45))

    def listed(query):
        return re.findall(r">(S\d\d-\d+)</a>", signed_in(lab.engineer).get(f"/projects/{lab.project.pk}/?{query}").text)

    assert listed("sort=-liquid_limit_pct") == [fat, middling, lean]
    assert listed("class=CH") == [fat]
    assert listed("range=plasticity_index&least=20&most=30") == [middling]
    assert listed("sort=x&borehole=y&range=depth&least=z&page=-1") == [fat, lean, middling]


def test_a_result_far_from_its_class_is_pointed_out(lab):
    *usual, odd = (lab.approved(readings={"tins": [tin(w)]}, sample=lab.clay()).sample for w in (21, 22, 23, 24, 48))
    browser, note = (
        signed_in(lab.engineer),
        "Water content is far from this project&#x27;s other CI samples, whose median is 23 %",
    )
    assert [note in browser.get(one.get_absolute_url()).text for one in (usual[0], odd)] == [False, True]
    assert browser.get(lab.project.get_absolute_url()).text.count(note) == 1


@pytest.mark.slow
def test_every_chart_leads_to_its_samples_and_downloads_as_svg_and_png(lab):
    save_borehole(lab.borehole, by=lab.engineer, easting_m=Decimal(5), northing_m=Decimal(9))
    sample = lab.approved(
        "core_cutter",
        core(1.9, specific_gravity="2.7"),
        lab.clay(),
        compaction_test=lab.approved("compaction", PEAK_AT_2),
    ).sample
    browser, project = signed_in(lab.engineer), lab.project.get_absolute_url()
    pages = [
        browser.get(url).text
        for url in (
            f"{project}charts/",
            f"{project}boreholes/",
            lab.borehole.get_absolute_url(),
            sample.get_absolute_url(),
        )
    ]
    assert pages[0].count(f'<a href="{sample.get_absolute_url()}"') == 3
    links = re.findall(r'href="([^"]+)\.svg" aria-label', "".join(pages))
    assert len(links) == "".join(pages).count('class="chart"') == 9
    for link in links:
        assert browser.get(f"{link}.svg").content.startswith(b"<svg")
        assert Image.open(io.BytesIO(browser.get(f"{link}.png").content)).width > 1000


def test_any_number_name_or_label_opens_its_record(lab):
    sample = lab.sample(client_reference="UDS/4")
    certificate, browser = lab.issue(), signed_in(lab.technician)
    typed = {sample.number: sample, "1": sample, "uds 4": sample, f"http://lab.test/s/{sample.number}": sample}
    for text, record in (
        typed | {"bh 1": lab.borehole, "cana": lab.project, certificate.number.lower(): certificate}
    ).items():
        assert browser.get("/search/", {"q": text}, follow=True).redirect_chain[-1][0] == record.get_absolute_url()
    assert "Nothing found" in browser.get("/search/", {"q": "%"}).text


def test_labels_and_blank_worksheets_print(lab):
    test, browser = lab.order("sieve", lab.sample(client_reference="007")), signed_in(lab.technician)
    assert pdf_pages(browser.post(f"/projects/{lab.project.pk}/labels/", {"samples": test.sample_id}).content) == [
        f"{test.sample} P1 BH1, 1.50 m Ref. 007"
    ]


def test_the_manager_sees_backlog_turnaround_and_calibrations(lab):
    today = lab.settings().today()
    assign([lab.order()], by=lab.manager, due_on=today - timedelta(days=1))
    lab.submitted()
    lab.approved(sample=lab.sample(received_on=today - timedelta(days=4)))
    save_equipment(None, by=lab.manager, kind="oven", code="O9", due_on=today + timedelta(days=10))
    page = signed_in(lab.manager).get("/dashboard/")
    assert (page.context["totals"], page.context["median_days"]) == ({"bench": 1, "review": 1, "overdue": 1}, 4)
    assert "Oven O9" in page.text


def test_the_validation_report_agrees_and_would_say_if_it_did_not(lab):
    def report():
        return " ".join(pdf_pages(signed_in(lab.manager).get("/validation.pdf").content))

    assert re.search(r"All \d+ values agree", report())
    broken = replace(all_methods()["free_swell"], calculate=lambda readings, run: {"free_swell_pct": 51})
    with mock.patch.dict(all_methods(), free_swell=broken):
        assert re.search(r"1 of \d+ values DO NOT AGREE.*50 51 Fail", report())


@pytest.fixture
def grow(lab):
    compaction, watched = lab.approved("compaction", PEAK_AT_2), lab.clay()
    balance = save_equipment(None, by=lab.manager, kind="balance", code="B", due_on=date(2020, 1, 1))

    def add():
        hole = save_borehole(
            None,
            by=lab.engineer,
            project=lab.project,
            name=f"H{lab.project.samples.count()}",
            easting_m=1,
            northing_m=2,
        )
        lab.issue(lab.clay(sample=lab.sample(borehole=hole)))
        lab.approved("core_cutter", core(1.9), compaction_test=compaction, equipment=[balance])
        lab.submitted()
        assign([lab.draft(readings={"tins": [{"wet_g": "50"}]})], by=lab.manager, due_on=date(2020, 1, 1))
        lab.approved(sample=watched)
        lab.draft(sample=watched)
        lab.new_project(f"G{hole.name}")
        lab.user(f"u{hole.name}", client=lab.company)

    return add, watched, balance


@pytest.mark.slow
def test_no_list_or_report_makes_more_queries_as_its_rows_grow(lab, grow):
    add, watched, balance = grow
    project, sample = lab.project.get_absolute_url(), watched.get_absolute_url()
    pages = [
        *(
            "/work/",
            "/work/oven/",
            "/review/",
            "/review/?show=issue",
            "/projects/",
            "/certificates/",
            "/dashboard/",
            "/audit/",
        ),
        *(
            "/settings/users/",
            "/settings/clients/",
            "/equipment/",
            "/search/?q=s",
            "/portal/",
            f"/portal/{lab.project.pk}/",
        ),
        *(f"{project}{tab}" for tab in ("", "charts/", "boreholes/", "order/", "report/", "field-density/")),
        *(sample, f"{sample}history/", f"{sample}issue/", lab.borehole.get_absolute_url(), balance.get_absolute_url()),
        *(f"/api/v1/{name}/" for name in ("projects", "boreholes", "samples", "tests", "certificates")),
    ]
    browser = signed_in(lab.user("everyone", is_technician=True, is_engineer=True, is_manager=True, client=lab.company))

    def counts():
        found = {}
        browser.get("/")
        for page in pages:
            with CaptureQueriesContext(connection) as queries:
                assert browser.get(page).status_code == 200, page
            found[page] = sum(
                "django_session" not in query["sql"] and "SAVEPOINT" not in query["sql"] for query in queries
            )
        with CaptureQueriesContext(connection) as queries:
            services.preview(services.compose("project", lab.project), by=lab.engineer)
        return found | {"the project's report": len(queries)}

    add()
    few = counts()
    add()
    add()
    assert counts() == few


def test_a_long_list_of_boreholes_is_drawn_a_page_at_a_time(lab):
    holes = [
        save_borehole(
            None, by=lab.engineer, project=lab.project, name=f"W{n}", easting_m=Decimal(n), northing_m=Decimal(n)
        )
        for n in range(1, 61)
    ]
    browser = signed_in(lab.engineer)
    first, second = (browser.get(f"/projects/{lab.project.pk}/boreholes/?page={n}").text for n in (1, 2))
    # Once in the list, and once on the plan.
    assert [page.count(f'href="{holes[0].get_absolute_url()}"') for page in (first, second)] == [2, 0]
    assert [page.count(f'href="{holes[-1].get_absolute_url()}"') for page in (first, second)] == [0, 2]
    assert "(downloads show all)" in second
