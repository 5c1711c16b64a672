import io
import os
import subprocess
import sys
from dataclasses import replace
from unittest import mock

import pytest
from PIL import Image
from pypdf import PdfReader

from harness import ROOT
from reports import services
from reports.views.charts import chart_file
from soilcalc.charts import files, inline
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.site import Spot, describe_plan, site_plan
from soilcalc.registry import all_methods
from tests.cast import pdf_text, signed_in

NO_FILE_DRAWN = """
import sys, django
django.setup()
from django.urls import get_resolver
from soilcalc.charts.files import as_file
from soilcalc.charts.inline import as_svg
from soilcalc.registry import all_methods
get_resolver().url_patterns
for method in all_methods().values():
    for one in method.charts_of(method.run(method.example).results, method.standards[0]):
        as_svg(one.chart)
print("matplotlib" in sys.modules)
as_file(one.chart, "svg")
print("matplotlib" in sys.modules, "matplotlib.pyplot" in sys.modules)
"""


@pytest.mark.slow
def test_matplotlib_is_not_imported_until_a_file_is_drawn(tmp_path):
    variables = os.environ | {"DJANGO_SETTINGS_MODULE": "labsite.settings", "SOILBENCH_DATA": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", NO_FILE_DRAWN], cwd=ROOT, env=variables, text=True)
    assert printed.split() == ["False", "True", "False"]


def test_every_kind_of_download_is_drawn_by_matplotlib(lab):
    browser, address = signed_in(lab.engineer), f"{lab.clay().get_absolute_url()}charts/plasticity"
    assert "matplotlib" in browser.get(f"{address}.svg").text
    assert "Matplotlib" in Image.open(io.BytesIO(browser.get(f"{address}.png").content)).info["Software"]
    pdf = browser.get(f"{address}.pdf")
    assert pdf["Content-Type"] == "application/pdf"
    assert "Matplotlib" in PdfReader(io.BytesIO(pdf.content)).metadata.creator
    assert [browser.get(url).status_code for url in (f"{address}.eps", f"{address}x.png")] == [404, 404]


def test_a_chart_that_a_method_drew_itself_still_downloads():
    svg = site_plan([Spot(0, 0, "A")])
    starts = [chart_file(svg, "plan", extension).content[:4] for extension in ("svg", "png", "pdf")]
    assert starts == [b"<svg", b"\x89PNG", b"%PDF"]


def test_charts_are_drawn_on_printing_and_by_matplotlib_only_for_the_project_report(lab):
    sample = lab.clay()
    with (
        mock.patch.object(files, "as_figure", wraps=files.as_figure) as figures,
        mock.patch.object(inline, "Drawing", wraps=inline.Drawing) as drawings,
    ):
        for kind in ("sample", "project"):
            services.compose(kind, lab.project, [sample])
        assert (drawings.call_count, figures.call_count) == (0, 0)
        lab.issue(sample)
        assert (drawings.call_count, figures.call_count) == (3, 0)
        services.issue("project", lab.project, [sample], by=lab.engineer, site="http://lab.test")
        assert (drawings.call_count, figures.call_count) == (3, 3)


def test_a_methods_second_chart_reaches_the_pages_the_downloads_and_the_certificate(lab):
    sample, cup = lab.clay(), all_methods()["casagrande"]
    second = MethodChart("second", "Second chart", lambda results, standard: describe_plan([Spot(0, 0, "Marker")]))
    test, browser = sample.tests.get(method="casagrande"), signed_in(lab.engineer)
    with mock.patch.dict(all_methods(), casagrande=replace(cup, charts=(*cup.charts, second))):
        for record in (sample, test):
            assert ">Marker</text>" in browser.get(record.get_absolute_url()).text
        assert "Marker" in browser.get(f"{sample.get_absolute_url()}charts/{test.pk}-second.svg").text
        assert "Second chart" in pdf_text(lab.issue(sample))
