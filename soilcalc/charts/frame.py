"""A chart's axes, grid and labels. The marks of `chart` go on top."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from html import escape

INK, FAINT = "#1c2730", "#55626c"
GRID, MINOR_GRID = "#c3cbd1", "#e3e7ea"
FONT_SIZE = 12
DIGIT_WIDTH = 6.6  # in a tick label


@dataclass(frozen=True)
class Axis:
    label: str
    low: float  # at the left or the bottom; it may be the larger
    high: float
    ticks: tuple[float, ...]
    minor: tuple[float, ...] = ()
    log: bool = False
    names: tuple[str, ...] = ()  # tick labels, where they are not the numbers
    unit: str = ""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def within(self, value: float) -> float:
        """The value, or the end that it lies beyond."""
        return min(max(value, min(self.low, self.high)), max(self.low, self.high))

    def unlabelled(self) -> "Axis":
        """For a panel that shares this axis with its neighbour."""
        return replace(self, label="", unit="", names=("",) * len(self.ticks))

    def share(self, value: float) -> float:
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value_at(self, share: float) -> float:
        if self.log:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)

    def reversed(self) -> "Axis":
        return replace(self, low=self.high, high=self.low)

    def labels(self) -> list[str]:
        return list(self.names) or [f"{tick:.10g}" for tick in self.ticks]


def linear_axis(
    label: str, values: Iterable[float], *, least_span: float = 0, steps: int = 6, pad: float = 0.06, unit: str = ""
) -> Axis:
    """Round limits around the values."""
    low, high = min(numbers := list(values)), max(numbers)
    margin = max((high - low) * pad, (least_span - (high - low)) / 2, 0) or (0 if high > low else abs(high) / 10 or 1)
    low, high = max(low - margin, 0) if low >= 0 else low - margin, high + margin
    power = 10 ** math.floor(math.log10((high - low) / steps))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * steps >= (high - low) * 0.999)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    ticks = tuple(float(f"{index * step:.12g}") for index in range(first, max(last, first + 1) + 1))
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    return Axis(label, ticks[0], ticks[-1], ticks, names=tuple(f"{tick:.{decimals}f}" for tick in ticks), unit=unit)


def decades(label: str, first: int, last: int, *, unit: str = "") -> Axis:
    ticks = tuple(10.0**power for power in range(first, last + 1))
    minor = tuple(tick * factor for tick in ticks[:-1] for factor in range(2, 10))
    return Axis(label, ticks[0], ticks[-1], ticks, minor, log=True, unit=unit)


def log_axis(label: str, values: Iterable[float], *, unit: str = "") -> Axis:
    """Whole decades around values that are all above zero."""
    powers = [math.log10(value) for value in values]
    first = math.floor(min(powers) + 1e-9)
    return decades(label, first, max(math.ceil(max(powers) - 1e-9), first + 1), unit=unit)


@dataclass(frozen=True)
class Frame:
    x: Axis
    y: Axis
    width: float = 420
    height: float = 300
    left: float = 54
    top: float = 12
    right: float = 16
    bottom: float = 44
    has_x_on_top: bool = False
    is_bare: bool = False  # the axes place the marks, and are not drawn
    is_one_scale: bool = False  # see `to_one_scale`

    @property
    def size(self) -> tuple[float, float]:
        """Within the margins."""
        return self.width - self.left - self.right, self.height - self.top - self.bottom

    @property
    def x_title_at(self) -> float:
        return self.top - 22 if self.has_x_on_top else self.height - self.bottom + 31

    @property
    def y_title_at(self) -> float:
        widest = DIGIT_WIDTH * max(map(len, self.y.labels()), default=0)
        return max(round(self.left - 12 - widest, 2), FONT_SIZE)

    def admits(self, x: float, y: float) -> bool:
        """A log axis has no place for zero."""
        return (x > 0 or not self.x.log) and (y > 0 or not self.y.log)

    def at(self, x: float, y: float) -> tuple[float, float]:
        """Where a pair of values stands, from the drawing's top left corner."""
        across, up = self.size
        return self.left + self.x.share(x) * across, self.top + (1 - self.y.share(y)) * up

    def to_one_scale(self) -> "Frame":
        """Made narrower or lower, so that a circle is round."""
        across, up = self.size
        x_span, y_span = abs(self.x.high - self.x.low), abs(self.y.high - self.y.low)
        scale = min(across / x_span, up / y_span)
        right = self.right + across - scale * x_span
        return replace(self, right=right, height=self.height - up + scale * y_span, is_one_scale=True)


@lru_cache(maxsize=256)
def backdrop(frame: Frame) -> str:
    """As SVG marks, styled by attributes, which a strict content security policy allows."""
    if frame.is_bare:
        return ""
    left, right, top, bottom = frame.left, frame.width - frame.right, frame.top, frame.height - frame.bottom

    def across(values: Iterable[float]) -> list[float]:
        return [round(left + frame.x.share(value) * (right - left), 2) for value in values]

    def up(values: Iterable[float]) -> list[float]:
        return [round(bottom - frame.y.share(value) * (bottom - top), 2) for value in values]

    def grid(xs: list[float], ys: list[float], colour: str, width: float) -> str:
        rules = "".join([*(f"M{x} {top}V{bottom}" for x in xs), *(f"M{left} {y}H{right}" for y in ys)])
        return f'<path d="{rules}" fill="none" stroke="{colour}" stroke-width="{width}"/>' if rules else ""

    xs, ys = across(frame.x.ticks), up(frame.y.ticks)
    x_labels_at = top - 6 if frame.has_x_on_top else bottom + 15.5
    y_title = _label(-(top + bottom) / 2, frame.y_title_at, frame.y.title, "middle", FONT_SIZE)
    marks = [
        grid(across(frame.x.minor), up(frame.y.minor), MINOR_GRID, 0.5),
        grid(xs, ys, GRID, 0.6),
        f'<path d="M{left} {top}H{right}V{bottom}H{left}z" fill="none" stroke="{INK}" stroke-width="0.9"/>',
        *(_label(x, x_labels_at, text, "middle") for x, text in zip(xs, frame.x.labels(), strict=True)),
        *(_label(left - 5, y + 4, text, "end") for y, text in zip(ys, frame.y.labels(), strict=True)),
        _label((left + right) / 2, frame.x_title_at, frame.x.title, "middle", FONT_SIZE),
        f'<g transform="rotate(-90)">{y_title}</g>',
    ]
    return "".join(marks)


def _label(x: float, y: float, text: str, anchor: str, size: int = FONT_SIZE - 1) -> str:
    if not text:
        return ""
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}" fill="{INK}" font-size="{size}">{escape(text)}</text>'
