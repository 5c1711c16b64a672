import csv
import io

import openpyxl
import pytest

from exchange.exporting import export_project
from exchange.sheets import export
from exchange.sheets.columns import columns_of
from soilcalc.registry import all_methods, orderable_methods
from tests.cast import core, signed_in, tin
from tests.exchange.files import stored, take
from tests_app.models import TestRecord
from tests_app.services import judgements, review


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("method", orderable_methods(), ids=lambda method: method.key)
def test_a_methods_template_imports_as_its_example(lab, method, extension):
    template = signed_in(lab.technician).get(f"/import/templates/{method.key}.{extension}").content
    report = take(template, submit=True)
    assert report["problems"] == []
    assert not [note for note in report["notes"] if "left out" in note]
    test = TestRecord.objects.get()
    assert (test.method, test.status, test.results) == (method.key, "submitted", method.run(method.example).results)


def varied_work(lab):
    for number, method in enumerate(orderable_methods()):
        lab.approved(method.key, sample=lab.sample(client_reference=f"{number:03}", description="=1+1\nsecond line"))
    sample = lab.approved(readings={"tins": [tin(10)]}).sample
    lab.draft(readings={"tins": [{}, tin(20), {"tin_g": "20,5 g"}]}, sample=sample)
    cores = core(1.8)["trials"] * 2
    several = [
        {name: value for name, value in one.items() if name != "water_content_pct"} | {"tins": [tin(9), tin(11)]}
        for one in cores
    ]
    lab.draft("core_cutter", {"volume_cm3": "1000", "trials": several})
    lab.draft("plastic_limit", {"non_plastic": True})
    lab.order("sieve")


def test_an_exported_workbook_imports_again_unchanged_and_into_a_new_project_whole(lab):
    varied_work(lab)
    content = export_project(lab.project, "xlsx", everything=True)[1]
    again = take(content)
    assert (again["problems"], again["created"], again["changed"]) == ([], {}, {})
    assert take(content, code="COPY")["problems"] == []
    assert stored("COPY") == stored("P1")


@pytest.mark.parametrize("method", ["", "water_content", "hydrometer", "unconfined_compression"])
def test_an_exported_csv_imports_again_unchanged(lab, method):
    varied_work(lab)
    again = take(export_project(lab.project, "csv", everything=True, method=method)[1])
    assert (again["problems"], again["created"], again["changed"]) == ([], {}, {})
    assert again["skipped"]


def summary_rows(lab, **options):
    return list(csv.DictReader(io.StringIO(export_project(lab.project, "csv", **options)[1].decode("utf-8-sig"))))


def test_only_approved_results_go_out_unless_all_are_asked_for_with_their_status(lab):
    lab.approved(readings={"tins": [tin(15)]})
    lab.draft(readings={"tins": [tin(33)]})
    assert [row["Water content (%)"] for row in summary_rows(lab)] == ["15", ""]
    assert [(row["Water content (%)"], row["Status"]) for row in summary_rows(lab, everything=True)] == [
        ("15", "Approved"),
        ("33", "Draft"),
    ]


@pytest.mark.parametrize("text", ["=SUM(A1)", "+1", "-2 m down", "@x"])
def test_users_text_stays_text_and_numbers_are_numbers(lab, text):
    lab.approved(readings={"tins": [tin(15)]}, sample=lab.sample(client_reference="007", description=text))
    assert summary_rows(lab)[0]["Description"] == f"'{text}"
    head, row = openpyxl.load_workbook(io.BytesIO(export_project(lab.project, "xlsx")[1]))["Summary"].rows
    found = {name.value: (cell.value, cell.data_type) for name, cell in zip(head, row, strict=True)}
    assert [found[name] for name in ("Description", "Client's reference", "Water content (%)")] == [
        (text, "s"),
        ("007", "s"),
        (15, "n"),
    ]


def test_a_reviewers_choice_is_in_no_template_and_goes_out_with_its_readings(lab):
    choices = [column.heading for column in columns_of("cbr") if column.node and column.node.hints.choice]
    assert choices
    assert set(choices).isdisjoint(export.template("cbr").columns)
    test = lab.draft("cbr", all_methods()["cbr"].example)
    review.submit(test, by=lab.technician, seen_version=None)
    judgements.make_choices(test, {"origin_mm": "0.3"}, by=lab.engineer, seen_version=None, reason="Seating")
    content = export_project(lab.project, "xlsx", everything=True)[1]
    assert take(content)["not_taken"] == []
    take(content, code="COPY")
    assert TestRecord.objects.get(sample__project__code="COPY").results["origin_mm"] == 0.3
