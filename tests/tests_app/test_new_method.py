"""A method of one file (fixtures/methods/logged_heave.py) works everywhere, with a series, a choice and two charts."""

import re
from html import unescape

import pytest

from accounts.models import AuditEntry
from exchange.exporting import export_project
from samples.models import Sample
from soilcalc.interface import calculate, figures
from tests.cast import Api, fresh, pdf_text, signed_in, summary
from tests.exchange.files import stored, take
from tests.exchange.test_ags import exported

LOG = "Time (min)\tRise (mm)\n0\t0\n10\t0.5\n60\t1.1\n600\t1.5\n900\t1.9"


def enter(lab, log, then="submit"):
    test = lab.order("logged_heave", lab.sample())
    values = {"version": 1, "height_mm": "20", "log": log, "then": then}
    page = signed_in(lab.technician).post(test.get_absolute_url(), values, follow=True)
    return fresh(test), unescape(page.text)


def long_log(count):
    return "\n".join(f"{row}\t{row / 100_000:.5f}" for row in range(1, count + 1))


def test_from_worksheet_to_certificate_table_export_and_import(lab, heave):
    lab.limit("heave_pct", most=8)
    test, _ = enter(lab, LOG)
    assert (test.status, test.reported["heave_pct"]) == ("submitted", "9.5")  # 1.9 of 20 mm

    engineer = signed_in(lab.engineer)
    engineer.post(f"/tests/{test.pk}/choices/", {"version": test.version, "end_min": "600", "reason": "A knock"})
    test = lab.approve(fresh(test))
    assert test.reported["heave_pct"] == "7.5"  # 1.5 of 20 mm
    page = engineer.get(test.sample.get_absolute_url()).text
    for words in ("Heave against time", "Heave against root time", "Heave by stages"):
        assert words in page

    certificate = lab.issue(test.sample)
    text = pdf_text(certificate)
    assert certificate.verdict == "pass"
    assert re.search(r"Final heave ?7\.5", text)
    assert re.search(r"After \(min\) Heave \(%\) 60 5\.5 600 7\.5", text)
    for words in ("Heave in time", "Heave in root time", "by Engineer: A knock", "House method 7"):
        assert words in text

    table = engineer.get(lab.project.get_absolute_url()).text
    assert "Heave (%)" in table
    assert '<td class="num">7.5</td>' in table

    (row,) = exported()["HEAV"]
    assert (row["HEAV_FINL"], row["HEAV_RISE"]) == ("7.5", "1.50")
    assert take(export_project(lab.project, "ags4")[1], "heave.ags", code="THEIRS")["problems"] == []
    assert summary(Sample.objects.get(project__code="THEIRS"))["reported"]["heave_pct"] == "7.5"
    assert take(export_project(lab.project, "xlsx")[1], "heave.xlsx", code="COPY")["problems"] == []
    assert stored("COPY") == stored("P1")


def test_a_notebook_has_both_its_figures(heave):
    drawn = figures({"method": heave.key, "readings": heave.example})
    assert list(drawn) == ["time", "root_time"]
    assert drawn["root_time"].axes[0].lines[-1].get_xydata()[-1].tolist() == pytest.approx([600**0.5, 7.5])


@pytest.mark.slow
def test_a_series_of_100_000_rows_is_one_control_and_one_line_of_the_audit_trail(lab, heave):
    test, page = enter(lab, long_log(100_000), then="save")
    assert (len(test.readings["log"]), test.reported["heave_pct"]) == (100_000, "5.0")
    assert len(re.findall(r'name="log', page)) == 1
    changes = [change for entry in AuditEntry.objects.filter(subject_id=str(test.pk)) for change in entry.changes]
    (described,) = [new for name, _, new in changes if name.startswith("Logger")]
    assert re.fullmatch(r"100,000 rows, SHA-256 [0-9a-f]{64}", described)


@pytest.mark.slow
def test_a_longer_series_is_refused_by_every_door_and_stays_on_the_page(lab, heave):
    refusal = "A series holds at most 100,000 rows, and this has 100,001."
    test, page = enter(lab, long_log(100_001))
    assert test.results == {}
    assert refusal in page
    assert "100001\t1.00001" in page
    readings = {"height_mm": 20, "log": [{"time_min": 1, "rise_mm": 1}] * 100_001}
    assert refusal in str(calculate({"method": heave.key, "readings": readings})["errors"])
    answer = Api(lab.technician)("patch", f"tests/{test.pk}/", version=test.version, readings=readings)
    assert answer.status_code == 400
    assert refusal in answer.text


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ("Time (s)\tRise (mm)\n0\t0\n60\t1", "The heading “Time (s)” is not known."),
        ("0\t0\t7\n60\t1\t8", "Row 1 has 3 values."),
        ("0\t0\n30\tabc\n60\t1", "“abc” is not a number."),
    ],
)
def test_a_fault_in_a_series_is_named_and_nothing_is_lost(lab, heave, log, message):
    test, page = enter(lab, log)
    assert test.results == {}
    assert message in page
    assert log.splitlines()[-1] in page
