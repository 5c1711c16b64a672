"""The log and the section, on screen and paper."""

import re
import shutil
import subprocess
from decimal import Decimal

import pytest
from django.urls import reverse

from reports.logs.log import log_pages
from reports.logs.review import rows_as_they_stand
from reports.logs.section import section_pages
from samples.ground.tables import WATER_STRIKES
from samples.services import save_borehole, save_project
from tests.cast import fresh, require, signed_in, words_on
from tests.ground.records import driven, log, rows, strata
from tests.ground.sheets import illegible, size_of, texts, words

PX_PER_MM = 96 / 25.4


def y_of(sheet, text):
    return next(top for one, _, top, _, _ in texts(sheet) if one == text)


def placed(lab, name, level, **place):
    borehole = save_borehole(None, by=lab.technician, project=lab.project, name=name, ground_level_m=level, **place)
    log(lab, borehole)
    return borehole


def test_a_log_runs_over_sheets_at_one_scale_and_says_what_it_should(lab):
    save_borehole(lab.borehole, by=lab.technician, ground_level_m=Decimal("101.2"))
    lab.clay(sample=lab.sample(client_reference="007", sample_type="U"))
    lab.sample(client_reference="untested", depth_top_m=Decimal(9))
    log(lab)
    first, second = log_pages(lab.borehole, rows_as_they_stand(lab.borehole))
    assert y_of(first, "4.50") - y_of(first, "0.80") == pytest.approx(3700 / 50 * PX_PER_MM, abs=0.2)
    assert y_of(second, "12.00") - y_of(second, "90.20") == pytest.approx(1000 / 50 * PX_PER_MM, abs=0.2)
    for phrase in ("4.50 96.70", "1.50 U 007 CI", "9.00 untested", "N = 24", "N60 = 29, N′ = 20", "N, as measured"):
        assert phrase in words([first])
    for phrase in ("Scale 1:50 · Sheet 2 of 2", "Delta Drilling", "(continued) Medium dense", "50/75 mm"):
        assert phrase in words([second])
    assert "Struck at 4.60 m on 5 Jan 2026, standing at 3.90 m after 20 min." in words([second])
    assert illegible(first) + illegible(second) == []


def test_a_borehole_without_a_record_has_no_sheets_and_keeps_the_log_of_its_samples(lab):
    lab.clay()
    assert log_pages(lab.borehole, rows_as_they_stand(lab.borehole)) == []
    assert "Log of BH1" in signed_in(lab.engineer).get(lab.borehole.get_absolute_url()).text


CROWDED = {
    "thin strata": {"strata": strata(*(f"{i / 20}|{(i + 1) / 20}|" + f"bed{i} of grey CLAY " * 9 for i in range(70)))},
    "a description longer than a sheet": {"strata": strata("0|1|a", "1|2|" + "WWW " * 990 + "last", "2|3|z")},
    "one long word": {"strata": strata("0|12|" + "W" * 500), "method": "M" * 200, "supplied_by": "S " * 99 + "S"},
    "text at the foot": {"strata": strata("0|9.9|SAND", "9.9|10|" + "Stiff CLAY " * 60), "final_depth_m": Decimal(10)},
    "close tests": {"penetration_tests": driven(*(f"{i / 10}|2+3|14+15|16+5/30|||72" for i in range(99)))},
    "long notes": {"water_strikes": rows(WATER_STRIKES, *(f"{i}||||" + "seepage " * 400 for i in range(6)))},
    "other scripts": {"strata": strata("0|1|" + "भूरी चिकनी मिट्टी " * 20, "1|2|<b>&amp; களிமண்")},
}


@pytest.mark.parametrize("case", CROWDED)
def test_no_text_lies_on_another_or_is_lost_however_crowded(lab, case):
    ground = log(lab, **CROWDED[case]).ground
    sheets = log_pages(lab.borehole, [], paper="letter")
    assert [fault for sheet in sheets for fault in illegible(sheet)] == []
    assert max(size_of(sheet)[1] for sheet in sheets) <= 232 * PX_PER_MM + 0.1
    printed = words(sheets)
    for stratum in ground.strata:
        assert all(
            printed.count(word[:20]) >= stratum.description.split().count(word)
            for word in {*stratum.description.split()}
        )
    assert printed.count("50/255 mm") == (99 if case == "close tests" else 0)


def test_a_sample_at_an_absurd_depth_is_named_and_takes_no_sheets(lab):
    sample = lab.sample(depth_top_m=Decimal(150_000_000))
    log(lab)
    sheets = log_pages(lab.borehole, rows_as_they_stand(lab.borehole))
    assert (len(sheets), f"not drawn: {sample.number}." in words(sheets)) == (2, True)


def test_a_log_in_feet(lab):
    save_project(lab.project, by=lab.engineer, units="US", standard="ASTM")
    log(lab)
    printed = words(log_pages(fresh(lab.borehole), []))
    for phrase in ("Depth (ft)", "14.76", "39.37 ft", "50/3 in", "5.91 in"):
        assert phrase in printed
    assert "N′" not in printed


def test_the_results_and_the_scale_are_chosen(lab):
    lab.clay()
    log(lab)
    browser, address = signed_in(lab.engineer), lab.borehole.get_absolute_url()
    usual, chosen = (browser.get(address + query).context["sheets"] for query in ("", "?scale=100&result=sand_pct"))
    assert ("Fines (%)" in words(usual), "Sand (%)" in words(usual)) == (True, False)
    assert (len(chosen), "Fines (%)" in words(chosen), "Sand (%)" in words(chosen)) == (1, False, True)
    assert "Sheet 2 of 2" in browser.get(f"{address}log.svg?sheet=2").text
    assert browser.get(f"{address}log.svg?sheet=3").status_code == 404


def test_the_pdf_is_to_scale(lab):
    require(shutil.which("pdftotext"), "poppler")
    log(lab)
    content = signed_in(lab.engineer).get(reverse("borehole_log", args=[lab.borehole.pk, "pdf"])).content
    boxes = subprocess.run(["pdftotext", "-bbox", "-", "-"], input=content, capture_output=True).stdout.decode()
    upper, lower = (float(re.search(rf'yMin="([\d.]+)"[^>]*>{depth}<', boxes)[1]) for depth in ("0.80", "4.50"))
    assert boxes.count('<page width="595.2') == 2
    assert lower - upper == pytest.approx(3700 / 50 / 25.4 * 72, abs=0.2)


def test_a_section_sets_boreholes_by_level_and_in_order_along_their_line(lab):
    holes = [
        placed(lab, "A", Decimal(100), easting_m=0, northing_m=0),
        placed(lab, "C", Decimal(90), easting_m=60, northing_m=80),
        placed(lab, "B", Decimal("96.3"), easting_m=30, northing_m=40),
        placed(lab, "D", None),
    ]
    (sheet,) = section_pages(holes)
    across = {text: (left + right) / 2 for text, left, _, right, _ in texts(sheet)}
    assert across["B"] == pytest.approx((across["A"] + across["C"]) / 2, abs=0.2)
    # A's boundary at 4.50 m and B's at 0.80 m are both at level 95.5.
    depths = [(text, top) for text, _, top, _, _ in sorted(texts(sheet), key=lambda box: box[1])]
    of_a, _, _ = (top for text, top in depths if text == "4.50")
    _, of_b, _ = (top for text, top in depths if text == "0.80")
    assert of_a == of_b
    assert "50.00 m" in words([sheet])
    assert "Left out, for want of a ground level: D." in words([sheet])
    assert illegible(sheet) == []


def test_a_long_section_takes_several_sheets_and_the_page_draws_those_that_are_ticked(lab):
    holes = [placed(lab, f"A very long name, no. {index}", Decimal(index), chainage_m=index) for index in range(10)]
    sheets = section_pages(holes)
    assert (len(sheets), [fault for sheet in sheets for fault in illegible(sheet)]) == (2, [])
    browser, ticked = signed_in(lab.technician), {"borehole": [holes[2].pk, holes[7].pk]}
    page = browser.get(reverse("section", args=[lab.project.pk]), ticked)
    assert "Section from A very long name, no. 2 to A very long name, no. 7" in words_on(page)
    assert browser.get(reverse("section_file", args=[lab.project.pk, "pdf"]), ticked).content.startswith(b"%PDF")
