"""A chart's axes, grid and labels. matplotlib draws each distinct frame once; the data goes on top, in `plot`."""

import io
import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from xml.etree import ElementTree

INK, FAINT = "#1c2730", "#55626c"
FONT_SIZE = 12
_SVG = "{http://www.w3.org/2000/svg}"
_drawing = threading.Lock()  # matplotlib's settings are global


@dataclass(frozen=True)
class Axis:
    label: str
    low: float  # at the left or the bottom; it may be the larger
    high: float
    ticks: tuple[float, ...]
    minor: tuple[float, ...] = ()
    log: bool = False
    names: tuple[str, ...] = ()  # tick labels, where they are not the numbers

    def share(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def reversed(self) -> "Axis":
        return Axis(self.label, self.high, self.low, self.ticks, self.minor, self.log, self.names)

    def labels(self) -> list[str]:
        return list(self.names) or [f"{tick:.10g}" for tick in self.ticks]


def linear_axis(
    label: str, values: Iterable[float], *, least_span: float = 0, steps: int = 6, pad: float = 0.06
) -> Axis:
    """Round limits around the values. Being round, they recur, and so their frame is already drawn."""
    low, high = min(numbers := list(values)), max(numbers)
    margin = max((high - low) * pad, (least_span - (high - low)) / 2, 0) or (0 if high > low else abs(high) / 10 or 1)
    low, high = max(low - margin, 0) if low >= 0 else low - margin, high + margin
    power = 10 ** math.floor(math.log10((high - low) / steps))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * steps >= (high - low) * 0.999)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = tuple(float(f"{index * step:.12g}") for index in range(first, max(last, first + 1) + 1))
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return Axis(label, ticks[0], ticks[-1], ticks, names=tuple(f"{tick:.{decimals}f}" for tick in ticks))


def decades(label: str, first: int, last: int) -> Axis:
    ticks = tuple(10.0**power for power in range(first, last + 1))
    minor = tuple(tick * factor for tick in ticks[:-1] for factor in range(2, 10))
    return Axis(label, ticks[0], ticks[-1], ticks, minor, log=True)


@dataclass(frozen=True)
class Frame:
    x: Axis
    y: Axis
    width: int = 420
    height: int = 300
    left: int = 54
    top: int = 12
    right: int = 16
    bottom: int = 44


@lru_cache(maxsize=256)
def backdrop(frame: Frame) -> str:
    with _drawing:
        return _as_attributes(_draw(frame))


def _draw(frame: Frame) -> str:
    import matplotlib  # slow to load, and `calculate` never needs it
    from matplotlib.figure import Figure

    width, height = frame.width, frame.height
    with matplotlib.rc_context({"svg.fonttype": "none", "font.size": FONT_SIZE, "text.parse_math": False}):
        figure = Figure(figsize=(width / 72, height / 72))
        inner = (width - frame.left - frame.right) / width, (height - frame.top - frame.bottom) / height
        axes = figure.add_axes((frame.left / width, frame.bottom / height, *inner), xlim=(0, 1), ylim=(0, 1))
        for axis, side, rule in ((frame.x, axes.xaxis, axes.vlines), (frame.y, axes.yaxis, axes.hlines)):
            rule([axis.share(tick) for tick in axis.minor], 0, 1, colors="#e3e7ea", linewidths=0.5)
            rule([axis.share(tick) for tick in axis.ticks], 0, 1, colors="#c3cbd1", linewidths=0.6)
            side.set_ticks([axis.share(tick) for tick in axis.ticks], axis.labels())
            side.set_label_text(axis.label, color=INK)
        axes.tick_params(length=0, pad=5, labelsize=FONT_SIZE - 1, labelcolor=INK)
        axes.tick_params(axis="x", pad=7)
        axes.spines[:].set(color=INK, linewidth=0.9)
        figure.savefig(drawing := io.StringIO(), format="svg", transparent=True)
    return drawing.getvalue()


def _as_attributes(svg: str) -> str:
    """Keep the marks alone, styled by attributes, which a strict content security policy allows."""
    marks = []
    for element in ElementTree.fromstring(svg).iter():
        tag = element.tag.removeprefix(_SVG)
        style = dict(rule.strip().split(": ", 1) for rule in element.get("style", "").split(";") if ": " in rule)
        if tag == "text" or (tag == "path" and "stroke" in style):
            wanted = {name: value for name, value in (element.attrib | style).items() if name in _KEPT}
            mark = ElementTree.Element(tag, {name: " ".join(value.split()) for name, value in wanted.items()})
            mark.text = element.text if tag == "text" else None
            marks.append(ElementTree.tostring(mark, encoding="unicode"))
    return "".join(marks)


_KEPT = {"d", "x", "y", "transform", "fill", "stroke", "stroke-width", "stroke-linecap", "font-size", "text-anchor"}
