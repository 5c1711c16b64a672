import io
import math
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.transforms import Bbox
from PIL import Image

from soilcalc.charts.chart import Chart, Line, Note, Panel, Points
from soilcalc.charts.declared import MethodChart
from soilcalc.charts.files import as_figure, as_file
from soilcalc.charts.fonts import text_width
from soilcalc.charts.frame import Axis, Frame, decades
from soilcalc.charts.inline import as_svg
from soilcalc.charts.labels import place
from soilcalc.errors import Refusal
from soilcalc.interface import figures
from soilcalc.registry import all_methods
from soilcalc.standards import Standard
from tests.soilcalc.awkward_charts import awkward_charts

CHARTS = awkward_charts()
TEN = Axis("", 0, 10, (0, 10))
SVG = "{http://www.w3.org/2000/svg}"
pytestmark = pytest.mark.filterwarnings("error:Glyph")


def chart_of(*marks, x=TEN):
    """Its frame runs from 0 to 100 both ways."""
    return Chart("Trial", [Panel(Frame(x, TEN, 100, 100, 0, 0, 0, 0), marks)])


def drawn(chart):
    figure = as_figure(chart)
    figure.set_dpi(96)
    FigureCanvasAgg(figure).draw()
    return figure


def series(figure):
    return [line.get_xydata().tolist() for line in figure.axes[0].lines]


@pytest.mark.parametrize("name", CHARTS)
def test_both_back_ends_put_points_and_labels_alike_and_no_label_covers_another_or_a_point(name):
    chart = CHARTS[name]
    figure, svg = drawn(chart), ElementTree.fromstring(as_svg(chart))
    height = figure.bbox.height
    points, boxes = [], []
    for axes in figure.axes:
        for line in (line for line in axes.lines if line.get_marker() != "None"):
            reach = line.get_markersize() / 0.75 / 2
            for x, y in axes.transData.transform(line.get_xydata()):
                points.append(Bbox.from_extents(x - reach, y - reach, x + reach, y + reach))
        for text in axes.texts:
            x, y = text.get_transform().transform(text.get_position())
            twins = [one for one in svg.iter(f"{SVG}text") if " ".join(one.text.split()) == text.get_text()]
            assert min(math.dist((x, height - y), (float(one.get("x")), float(one.get("y")))) for one in twins) < 0.3
            boxes.append(text.get_window_extent().padded(-0.5))
    inline = re.findall(r"translate\(([\d.]+) ([\d.]+)\) scale", as_svg(chart))
    for point in points:
        middle = (point.x0 + point.width / 2, height - point.y0 - point.height / 2)
        assert min(math.dist(middle, (float(x), float(y))) for x, y in inline) < 0.3
    assert not [box for box in boxes if box.count_overlaps(points)]
    assert not [pair for pair in combinations(boxes, 2) if pair[0].overlaps(pair[1])]
    for legend in figure.legends:
        assert legend.get_window_extent().x1 <= figure.bbox.width
    for panel in chart.panels:
        needed = {mark.text for mark in panel.marks if isinstance(mark, Note) and mark.is_needed}
        assert needed <= {label.note.text for label in place(panel)}


def test_a_label_gives_way_to_a_point_and_only_a_needed_one_goes_far():
    crowd = Points([(x / 2, y / 2) for x in range(21) for y in range(14)])
    (label,) = place(chart_of(crowd, Note("far", (5, 2)), Note("near", (5, 2), is_needed=False)).panels[0])
    assert label.note.text == "far"
    assert label.box.bottom < 35 - 3.2


def test_the_five_lines_in_the_manual_run(tmp_path, monkeypatch):
    lines = (Path(__file__).parents[2] / "docs/charts.md").read_text().split("```python\n")[1].split("```")[0]
    monkeypatch.chdir(tmp_path)
    exec(lines, made := {})
    assert len([line for line in lines.splitlines() if line]) == 5
    assert [[56, 32]] in series(made["figure"])
    assert (tmp_path / "plasticity.pdf").read_bytes().startswith(b"%PDF")


def test_a_figure_has_real_axes_in_the_datas_units():
    points = [{"size_mm": 0.075, "passing_pct": 20}, {"size_mm": 4.75, "passing_pct": 100}]
    (name, figure), *others = figures({"method": "grading", "readings": {"points": points}}).items()
    axes = figure.axes[0]
    assert (name, others, axes.get_xscale(), axes.get_xlabel()) == ("grading", [], "log", "Particle size (mm)")
    assert [[0.075, 20], [4.75, 100]] in map(sorted, series(figure))


@pytest.mark.parametrize("standard", list(Standard))
def test_a_classified_soil_is_plotted_as_reported_unless_it_is_non_plastic(standard):
    request = {"method": "classify", "standard": standard.value}
    limits = {"liquid_limit_pct": 40.4, "plastic_limit_pct": 17.6}
    assert [[40, 22]] in series(figures(request | {"readings": limits})["plasticity"])
    assert figures(request | {"readings": {"liquid_limit_pct": 20, "non_plastic": True}}) == {}


@pytest.mark.parametrize("request_", [[], {"method": "x"}, {"method": "indices", "readings": {"liquid_limit_pct": -1}}])
def test_bad_readings_are_refused(request_):
    with pytest.raises(Refusal):
        figures(request_)


def test_a_method_has_any_number_of_charts_or_draws_its_own():
    one, cup = chart_of(), all_methods()["casagrande"]
    results = cup.run(cup.example).results
    steps = MethodChart("step", "Steps", lambda results, standard: [one, one])
    many = replace(cup, charts=(steps, MethodChart("no", "No", lambda results, standard: None), *cup.charts))
    assert [found.name for found in many.charts_of(results, Standard.IS)] == ["step_1", "step_2", "flow_curve"]
    assert 'aria-label="Trial"' in many.chart(results, Standard.IS)
    assert 'aria-label="Flow curve"' in cup.chart(results, Standard.IS)
    own = replace(cup, chart=lambda results, standard: "<svg/>")
    assert [found.chart for found in own.charts_of(results, Standard.IS)] == ["<svg/>"]


def test_a_long_series_is_thinned_inline_and_keeps_its_peak():
    points = [(n / 10_000, 2 + math.sin(n)) for n in range(100_000)]
    points[54_321] = (5.4321, 9)
    chart = chart_of(Line(points), Points(points))
    svg = as_svg(chart)
    assert len(svg) < 600_000
    assert "L54.3 10.0L" in svg
    assert "translate(54.3 10.0)" in svg
    assert [len(one) for one in series(as_figure(chart))] == [100_000, 100_000]


def test_what_lies_beyond_the_axes_is_cut_off_not_bent():
    svg = as_svg(chart_of(Line([(0, 0), (20, 10), (20, 0), (5, 0)]), Points([(20, 5)])))
    assert re.findall(r'd="(M[\d. L]+)"', svg) == ["M0.0 100.0L100.0 50.0", "M100.0 100.0L50.0 100.0"]
    assert "translate" not in svg
    assert as_svg(chart_of(Points([(0, 5), (10, 5)]), x=decades("", 0, 2))).count("translate") == 1


def test_a_circle_is_round():
    (x0, y0), (x1, y1) = drawn(CHARTS["mohr"]).axes[0].transData.transform([(0, 0), (100, 100)])
    assert x1 - x0 == pytest.approx(y1 - y0)


@pytest.mark.parametrize("conjunct", ["क्ष", "ஸ்ரீ"])
def test_hindi_and_tamil_letters_are_joined(conjunct):
    (text,) = drawn(chart_of(Note(conjunct, (5, 5), "on"))).axes[0].texts
    assert text.get_window_extent().width < 0.9 * sum(text_width(letter, 11) for letter in conjunct)


def test_threads_draw_the_same_file_at_print_resolution():
    with ThreadPoolExecutor(3) as pool:
        (file,) = set(pool.map(as_file, [CHARTS["flow"]] * 3, ["png"] * 3))
    assert Image.open(io.BytesIO(file)).info["dpi"] == pytest.approx((300, 300), abs=0.1)


def test_users_text_is_never_mathtext_or_markup_in_a_file():
    chart = chart_of(Note("$\\bad{$ --><b>\x00", (5, 5), "on", size=6))
    assert as_figure(chart).axes[0].texts[0].get_text() == "$\\bad{$ --><b>"
    assert not list(ElementTree.fromstring(as_file(chart, "svg")).iter(f"{SVG}b"))
