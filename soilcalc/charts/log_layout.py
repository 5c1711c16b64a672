"""The columns of a log, and the room that each part of its sheets takes."""

from collections.abc import Iterator
from dataclasses import dataclass

from soilcalc.charts import hatching
from soilcalc.charts.fonts import text_width
from soilcalc.charts.frame import Axis
from soilcalc.charts.log import CORRECTED_N, MEASURED_N, N60, REFUSAL, Log, Track
from soilcalc.charts.log_paging import Entry, Stretch, stretches
from soilcalc.charts.ruled_sheet import (
    LINE,
    PX_PER_MM,
    SMALL,
    SMALL_LINE,
    STANDING,
    STRUCK,
    TEXT,
    Symbol,
    key_height,
    wrap,
)

EDGE, PAD, GUTTER = 1.0, 3.0, 12.0
TITLE_HEIGHT, HEADS_HEIGHT, LABEL_WIDTH = 24.0, 46.0, 58.0
RUN_ON_HEIGHT = 2 * LINE + 4
_LEAST_DESCRIPTION = 150
_LEAST_ROOM = 300


@dataclass(frozen=True)
class Column:
    left: float
    width: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def middle(self) -> float:
        return self.left + self.width / 2


class Layout:
    """A column with nothing in it is dropped, and the descriptions have its room."""

    def __init__(self, log: Log, size_mm: tuple[float, float], scale: int) -> None:
        self.log = log
        self.scale = scale
        self.px_per_m = 1000 / scale * PX_PER_MM
        self.width, self.height = (length * PX_PER_MM for length in size_mm)
        self.inner_width = self.width - 2 * EDGE
        self.tracks = [*_profile(log), *log.tracks]
        self.columns = self._columns()
        self.particulars = self._particulars()
        self.heads_top = EDGE + TITLE_HEIGHT + sum(map(row_height, self.particulars)) + 2 * PAD
        self.body_top = self.heads_top + HEADS_HEIGHT
        self.soils = hatching.keyed(log.soils)
        self.symbols = self._symbols()
        self.key_height = key_height(self.soils, self.symbols, self.inner_width) + 4
        self.room = max(self.height - self.body_top - self.key_height - EDGE, _LEAST_ROOM)
        self.notes = [line for note in log.notes for line in wrap(note, self.inner_width - 2 * PAD, SMALL)]

    @property
    def tick_m(self) -> float:
        """Between the numbers of the depth scale."""
        steps = (1, 2, 5, 10, 20, 50) if self.log.unit == "ft" else (0.5, 1, 2, 5, 10, 20)
        lengths_m = [step * self.log.metres_per_unit for step in steps]
        return next((length for length in lengths_m if length * self.px_per_m >= 40), lengths_m[-1])

    def _columns(self) -> dict[str, Column]:
        log = self.log

        def widest(texts: list[str], least: float) -> float:
            return max([least, *(text_width(text, TEXT) + 2 * PAD for text in texts)])

        has_levels = any(layer.level for layer in log.layers)
        widths = {
            "scale": 24.0,
            "water": 18 if log.water else 0,
            "legend": 32,
            "depth": GUTTER + widest([layer.depth for layer in log.layers], 26),
            "level": widest([layer.level for layer in log.layers], 28) if has_levels else 0,
            "description": 0,
            "samples": 98 if log.samples else 0,
            "tests": 92 if log.tests else 0,
        }
        free = self.inner_width - sum(widths.values())
        share = (free - _LEAST_DESCRIPTION - 30) / max(len(self.tracks), 1)
        widths |= {f"track {index}": min(max(share, 46), 84) for index in range(len(self.tracks))}
        widths["description"] = self.inner_width - sum(widths.values())
        columns = {}
        left = EDGE
        for name, width in widths.items():
            if width:
                columns[name] = Column(left, width)
                left += width
        return columns

    def _particulars(self) -> list[list[tuple[str, list[str]]]]:
        """In rows of three, each a label and its lines."""
        width = self.inner_width / 3 - LABEL_WIDTH - 2 * PAD
        cells = [(label, wrap(text, width)) for label, text in self.log.particulars]
        return [cells[start : start + 3] for start in range(0, len(cells), 3)]

    def _symbols(self) -> list[Symbol]:
        water = self.log.water
        symbols = [STRUCK] if any(not one.is_standing for one in water) else []
        if any(one.is_standing or one.rose_to_m is not None for one in water):
            symbols.append(STANDING)
        for track in self.tracks:
            symbols += [symbol for symbol, points in track.series if points and symbol.name]
        return list(dict.fromkeys(symbols))

    def stretches(self) -> list[Stretch]:
        log = self.log
        entries = {
            "description": list(self._descriptions()),
            "samples": [Entry(sample.top_m, SMALL_LINE, (), sample) for sample in log.samples],
            "tests": list(self._tests()),
        }
        return stretches(entries, log.deepest_m, self.room, self.px_per_m, self.tick_m, RUN_ON_HEIGHT)

    def _descriptions(self) -> Iterator[Entry]:
        """One that is longer than a sheet is in several parts."""
        most = int((self.room - RUN_ON_HEIGHT) / LINE) - 1
        for layer in self.log.layers:
            lines = wrap(layer.text, self.columns["description"].width - 2 * PAD) or [""]
            for start in range(0, len(lines), most):
                part = lines[start : start + most]
                yield Entry(layer.top_m, len(part) * LINE + 3, part, layer)

    def _tests(self) -> Iterator[Entry]:
        for test in self.log.tests:
            width = self.columns["tests"].width - GUTTER - PAD
            lines = [line for detail in test.details for line in wrap(detail, width, SMALL)]
            yield Entry(test.depth_m, SMALL_LINE * (1 + len(lines)) + 2, lines, test)


def row_height(row: list[tuple[str, list[str]]]) -> float:
    return LINE * max(1, *(len(lines) for _, lines in row))


def _profile(log: Log) -> list[Track]:
    """N against depth. A refusal stands at the far edge."""
    if not log.tests:
        return []
    series = {
        N60: [(test.n60, test.depth_m) for test in log.tests if test.n60 is not None],
        CORRECTED_N: [(test.corrected_n, test.depth_m) for test in log.tests if test.corrected_n is not None],
        MEASURED_N: [(test.n, test.depth_m) for test in log.tests if test.n is not None],
    }
    highest = max((n for points in series.values() for n, _ in points), default=0)
    most = 50 * max(1, -(-highest // 50))
    series[REFUSAL] = [(most, test.depth_m) for test in log.tests if test.n is None]
    joins = [
        ((upper.n, upper.depth_m), (lower.n, lower.depth_m))
        for upper, lower in zip(log.tests, log.tests[1:], strict=False)
        if upper.n is not None and lower.n is not None
    ]
    axis = Axis("N against depth", 0, most, (0, most / 2, most))
    return [Track(axis, list(series.items()), joins)]
