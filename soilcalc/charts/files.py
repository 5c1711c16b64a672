"""A chart as a matplotlib figure, or a file made of one. matplotlib is imported on first use."""

import gc
import io
import itertools
import threading
from typing import TYPE_CHECKING

from soilcalc.charts.chart import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
PRINT_DPI = 300
PNGS_TO_A_SWEEP = 4
_pngs_drawn = itertools.count(1)
# matplotlib's fonts and caches are shared, and it does not guard them.
_one_at_a_time = threading.RLock()


def as_figure(chart: Chart) -> "Figure":
    with _one_at_a_time:
        from soilcalc.charts import _matplotlib

        return _matplotlib.draw(chart)


def as_file(chart: Chart, extension: str) -> bytes:
    """One of MEDIA_TYPES. It carries its own letters, so it looks the same everywhere."""
    file = io.BytesIO()
    with _one_at_a_time:
        as_figure(chart).savefig(file, format=extension, dpi=PRINT_DPI)
    if extension == "png" and next(_pngs_drawn) % PNGS_TO_A_SWEEP == 0:
        gc.collect()  # a finished figure holds its 9 MB of pixels in a cycle, which Python is slow to free
    content = file.getvalue()
    if extension == "svg":
        return content[content.index(b"<svg") :]  # without the DTD, which guarded XML readers refuse
    return content
