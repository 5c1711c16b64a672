"""A sample's charts by a quick matplotlib script: no pyplot, no layout pass, one artist for like marks."""

import io
import math
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from soilcalc.errors import Json

FRACTIONS = (  # name, least and greatest size, bottom and top of its box
    ("Clay", 0.001, 0.002, 102, 115),
    ("Silt", 0.002, 0.075, 108, 115),
    ("Sand", 0.075, 4.75, 108, 115),
    ("Gravel", 4.75, 80, 108, 115),
    ("", 80, 100, 102, 115),
    ("fine", 0.002, 0.01, 102, 108),
    ("med.", 0.01, 0.02, 102, 108),
    ("coarse", 0.02, 0.075, 102, 108),
    ("fine", 0.075, 0.425, 102, 108),
    ("medium", 0.425, 2, 102, 108),
    ("coarse", 2, 4.75, 102, 108),
    ("fine", 4.75, 20, 102, 108),
    ("coarse", 20, 80, 102, 108),
)
DECADES = (0.001, 0.01, 0.1, 1, 10, 100)


def grading_file(summary: Json, extension: str) -> bytes:
    figure = Figure((700 / 96, 320 / 96))
    axes = figure.add_axes((0.077, 0.1375, 0.9, 0.731), xscale="log", xlim=(0.001, 100), ylim=(0, 100))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xticks(DECADES, [f"{size:g}" for size in DECADES])
    axes.tick_params(length=0, labelsize=8)
    axes.grid(linewidth=0.45)
    axes.set_title("", y=1)
    axes.set_xlabel("Particle size (mm)", fontsize=9)
    axes.set_ylabel("Passing (%)", fontsize=9)
    axes.xaxis.set_label_coords(0.5, -0.09)
    axes.yaxis.set_label_coords(-0.05, 0.5)
    minor = [[(size * step, 0), (size * step, 100)] for size in DECADES[:-1] for step in range(2, 10)]
    minor += [[(0.001, passing), (100, passing)] for passing in range(10, 100, 20)]
    axes.add_collection(LineCollection(minor, colors="0.9", linewidths=0.4), autolim=False)
    bounds = [[(size, 0), (size, 100)] for size in (0.002, 0.075, 4.75, 80)]
    axes.add_collection(LineCollection(bounds, colors="0.4", linewidths=0.6), autolim=False)
    boxes = []
    for name, left, right, low, high in FRACTIONS:
        boxes.append([(left, low), (right, low), (right, high), (left, high)])
        axes.text(math.sqrt(left * right), low + 1.5, name, ha="center", fontsize=8)
    axes.add_collection(PolyCollection(boxes, facecolors="0.95", edgecolors="0.4", clip_on=False), autolim=False)
    sizes_mm = [point["size_mm"] for point in summary["points"]]
    axes.plot(sizes_mm, [point["passing_pct"] for point in summary["points"]], "o-", markersize=4)
    for share in (10, 30, 60):
        if size_mm := summary["results"].get(f"d{share}_mm"):
            axes.plot([0.001, size_mm, size_mm], [share, share, 0], "kD--", markevery=[1], linewidth=0.7, mfc="white")
            axes.text(size_mm * 1.15, share - 6, f"D{share} = {size_mm:.3g} mm", fontsize=8)
    file = io.BytesIO()
    figure.savefig(file, format=extension, dpi=300)
    return file.getvalue()


def _small_axes(x_label: str, y_label: str, **limits: Any) -> Axes:
    axes = Figure((420 / 96, 300 / 96)).add_axes((0.13, 0.15, 0.83, 0.81), **limits)
    axes.xaxis.set_minor_locator(NullLocator())
    axes.tick_params(length=0, labelsize=8)
    axes.grid(linewidth=0.45)
    axes.set_title("", y=1)
    axes.set_xlabel(x_label, fontsize=9)
    axes.set_ylabel(y_label, fontsize=9)
    axes.xaxis.set_label_coords(0.5, -0.1)
    axes.yaxis.set_label_coords(-0.09, 0.5)
    return axes


def _svg(axes: Axes) -> str:
    file = io.StringIO()
    figure = axes.get_figure(root=True)
    assert figure
    figure.savefig(file, format="svg")
    return file.getvalue()


def certificate_charts(summary: Json, cup: Json) -> list[str]:
    """With their words left as text, which is quicker to write and to print."""
    flow = _small_axes("Number of blows", "Water content (%)", xscale="log", xlim=(10, 50))
    flow.set_xticks((10, 20, 25, 30, 40, 50), ("10", "20", "25", "30", "40", "50"))
    flow.plot([one["blows"] for one in cup["trials"]], [one["water_content_pct"] for one in cup["trials"]], "o")
    flow.plot([10, 50], [cup["liquid_limit_pct"] - cup["flow_index"] * math.log10(n / 25) for n in (10, 50)])
    plasticity = _small_axes("Liquid limit (%)", "Plasticity index", xlim=(0, 100), ylim=(0, 60))
    lines: list[list[tuple[float, float]]]
    lines = [[(20, 0), (100, 58.4)], [(8, 0), (74.7, 60)], [(35, 0), (35, 60)], [(50, 0), (50, 60)]]
    plasticity.add_collection(LineCollection(lines, colors="0.3", linewidths=0.8), autolim=False)
    for name, x, y in (("CL", 28, 12), ("CI", 42, 23), ("CH", 70, 46), ("ML", 30, 2), ("MI", 42, 6), ("MH", 70, 14)):
        plasticity.text(x, y, name, fontsize=8)
    plasticity.plot(summary["results"]["liquid_limit_pct"], summary["results"]["plasticity_index"], "o")
    with rc_context({"svg.fonttype": "none"}):
        return [grading_file(summary, "svg").decode(), _svg(flow), _svg(plasticity)]
