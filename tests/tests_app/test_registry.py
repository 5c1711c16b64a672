"""Whatever is in the registry works everywhere, with no other line of code."""

import re
from dataclasses import replace
from html import unescape

import pytest

from exchange.exporting import export_project
from harness import ROOT
from reports import validation
from soilcalc import reference
from soilcalc.display import result_rows
from soilcalc.layout import flatten, layout, walk
from soilcalc.registry import all_methods, orderable_methods
from soilcalc.runs import CURVE_PARTS
from tests.cast import fresh, pdf_text, signed_in
from tests.exchange.test_ags import exported

every_test = pytest.mark.parametrize("method", orderable_methods(), ids=lambda method: method.key)


@every_test
def test_a_method_goes_from_its_worksheet_to_its_section_on_a_certificate(lab, method):
    test, browser = lab.order(method.key), signed_in(lab.technician)
    page, cells = browser.get(test.get_absolute_url()).text, flatten(layout(method.readings), method.example)
    assert {re.sub(r"\.\d+", ".0", path) for path in cells} <= set(re.findall(r'name="([^"]+)"', page))
    live = browser.post(f"/tests/{test.pk}/calculate/", cells).json()
    assert live["complete"]
    assert ("<svg" in live["panel"]) == bool(method.chart)
    browser.post(test.get_absolute_url(), cells | {"version": 1, "then": "submit"})
    main = result_rows(method.outputs, lab.approve(fresh(test)).reported)[2 if method.key == "sieve" else 0]
    assert main["label"] in unescape(signed_in(lab.engineer).get(test.sample.get_absolute_url()).text)
    text = pdf_text(lab.issue(test.sample))
    assert re.search(rf"{re.escape(main['label'])} ?(\w*|{re.escape(main['note'])}) ?{main['text']}", text)
    parts = {"compaction": "IS 2720 (Part 8)", "triaxial": "IS 2720 (Part 12)"}
    assert parts.get(method.key, method.references["IS"]) in text


@every_test
def test_an_impossible_reading_gets_a_message_at_its_cell_and_stays_on_the_page(lab, method):
    test, browser = lab.order(method.key), signed_in(lab.technician)
    nodes = layout(method.readings)
    cells = flatten(nodes, method.example)
    numbers = [path for path, node, value in walk(nodes, method.example) if node.kind == "number" and value]
    for path in (numbers[0], numbers[-1]):
        for slip in ("-999", "abc"):
            assert path in browser.post(f"/tests/{test.pk}/calculate/", cells | {path: slip}).json()["errors"]
    page = browser.post(
        test.get_absolute_url(), cells | {path: "abc", "version": 1, "then": "submit"}, follow=True
    ).text
    assert re.search(rf'name="{path}"\s+value="abc"', page)
    assert f'data-fault="{path}">“abc” is not a number.' in page
    assert (fresh(test).status, fresh(test).results) == ("draft", {})


def lost_in_export(lab, method):
    """The results that stand for the sample, or else its first, which an export of the example lacks."""
    reported = lab.approved(method.key).reported
    determined = [output.key for output in method.outputs if reported.get(output.key)]
    keys = [key for key in determined if key in method.gives] or determined[:1]
    rows = [row for name, rows in exported().items() if name not in ("SAMP", "TRAN", "PROJ") for row in rows]
    in_ags = {cell for row in rows for cell in row.values()}
    in_csv = set(re.split(r"[,\r\n]", export_project(lab.project, "csv")[1].decode()))
    return [key for key in keys if not is_among(reported[key], in_ags) and not is_among(reported[key], in_csv)]


def is_among(text, cells):
    """A file may give it to more places."""
    half = 0.5 * 10 ** -len(text.partition(".")[2])
    numbers = [float(cell) for cell in cells if re.fullmatch(r"-?\d+(\.\d+)?", cell)]
    return text in cells or any(abs(number - float(text)) <= half for number in numbers)


@every_test
def test_a_methods_results_reach_an_export(lab, method):
    assert lost_in_export(lab, method) == []


@pytest.mark.parametrize("bare", [{"ags": None}, {"ags": None, "gives": ()}, {"gives": ()}], ids=str)
def test_so_do_those_of_a_method_that_declares_less(lab, heave, monkeypatch, bare):
    monkeypatch.setitem(all_methods(), heave.key, replace(heave, **bare))
    assert lost_in_export(lab, all_methods()[heave.key]) == []


def test_a_method_whose_results_reach_no_export_is_found_out(lab, heave, monkeypatch):
    unwritten = replace(heave, gives=(), ags=replace(heave.ags, headings={"HEAV_RISE": "rise_mm"}))
    monkeypatch.setitem(all_methods(), heave.key, unwritten)
    assert lost_in_export(lab, unwritten) == ["heave_pct"]


@every_test
def test_what_a_method_names_is_among_its_results(method):
    keys = {output.key for output in method.outputs} | set(method.run(method.example).results)
    assert set(method.gives) <= keys | set(CURVE_PARTS)
    if method.ags:
        assert {*method.ags.headings.values(), *method.ags.others} <= keys


def test_the_schema_describes_every_methods_readings(lab):
    schemas = signed_in(None).get("/api/v1/schema/?format=json").json()["components"]["schemas"]
    described = {
        one["properties"]["method"]["const"]: one["properties"]["readings"]["$ref"]
        for one in schemas["Calculation"]["oneOf"]
    }
    for key, method in all_methods().items():
        assert schemas[described[key].rpartition("/")[2]]["properties"].keys() == method.readings.model_fields.keys()


@every_test
def test_a_method_has_a_worked_example_for_the_validation_report(method):
    assert method.key in {example["method"] for example in validation.examples()}


def test_the_reference_in_the_docs_is_what_the_code_gives():
    assert (ROOT / "docs" / "methods.md").read_text(encoding="utf-8") == reference.markdown(), (
        "run python -m soilcalc.reference"
    )
