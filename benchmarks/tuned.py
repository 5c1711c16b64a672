"""A sample's grading curve by a quick matplotlib script: no pyplot, no layout pass, one artist for like marks."""

import io
import math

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
