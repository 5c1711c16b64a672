"""The blocks that `typst/document.typ` can draw, and the plain statements that they make."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Literal, TypedDict

from soilcalc.charts.chart import Chart as DescribedChart
from soilcalc.charts.files import as_file
from soilcalc.charts.inline import as_svg
from soilcalc.display import ResultRow

Pairs = Sequence[tuple[str, object]]
MOST_IN_A_STRIP = 15


class Facts(TypedDict):
    kind: Literal["facts"]
    title: str
    columns: list[list[list[str]]]


class ShownClass(TypedDict):
    system: str
    symbol: str
    name: str


class Classes(TypedDict):
    kind: Literal["classes"]
    title: str
    classes: list[ShownClass]


class Group(TypedDict):
    title: str
    note: str
    rows: list[ResultRow]


class Results(TypedDict):
    kind: Literal["results"]
    title: str
    columns: list[Sequence[Group]]


class Table(TypedDict):
    kind: Literal["table"]
    title: str
    head: list[str]
    rows: list[list[str]]
    widths: list[int]  # shares of the spare width; 0 fits the text
    numeric: list[bool]
    size: float


class Strip(TypedDict):
    kind: Literal["strip"]
    title: str
    strips: list[list[list[str]]]


class Drawing(TypedDict):
    title: str
    svg: Callable[[], str]  # called on printing, as most drafts are only compared


class Chart(Drawing):
    kind: Literal["chart"]


class Charts(TypedDict):
    kind: Literal["charts"]
    title: str
    charts: list[Drawing]


class Notes(TypedDict):
    kind: Literal["notes"]
    title: str
    lines: list[str]


class Banner(TypedDict):
    kind: Literal["verdict"]
    title: str
    word: str
    text: str


class Cover(TypedDict):
    kind: Literal["cover"]
    title: str
    text: str


class PageBreak(TypedDict):
    kind: Literal["break"]
    title: str


Block = Facts | Classes | Results | Table | Strip | Chart | Charts | Notes | Banner | Cover | PageBreak
PAGE_BREAK: PageBreak = {"kind": "break", "title": ""}


def _filled(pairs: Pairs) -> list[list[str]]:
    return [[label, str(value)] for label, value in pairs if value]


def facts(left: Pairs, right: Pairs) -> Facts:
    return {"kind": "facts", "title": "", "columns": [_filled(left), _filled(right)]}


def results(title: str, groups: Sequence[Group]) -> Results:
    """In two columns of about equal length; the first, where they cannot be."""
    heights = [len(group["rows"]) + 2 for group in groups]

    def longer_column(cut: int) -> float:
        return max(sum(heights[:cut]), sum(heights[cut:]) + 0.5)

    cut = min(range(1, len(groups) + 1), key=longer_column, default=0)
    return {"kind": "results", "title": title, "columns": [groups[:cut], groups[cut:]]}


def table(title: str, head: Sequence[str], rows: Sequence[Sequence[object]], layout: str, size: float = 7.8) -> Table:
    """`layout` has a letter a column: `t` tight text, `w` wide text, `n` a number. Empty columns are left out."""
    cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
    used = [index for index in range(len(head)) if any(row[index] for row in cells)]
    kinds = [layout[index] for index in used]
    shares = {"t": 0, "w": 3, "n": 0 if "w" in kinds else 1}
    return {
        "kind": "table",
        "title": title,
        "head": [head[index] for index in used],
        "rows": [[row[index] for index in used] for row in cells],
        "widths": [shares[kind] for kind in kinds],
        "numeric": [kind == "n" for kind in kinds],
        "size": size,
    }


def strip(head: Sequence[str], pairs: Sequence[Sequence[str]]) -> Strip:
    """A two-column table laid on its side, in as many even strips as it needs."""
    count = math.ceil(len(pairs) / MOST_IN_A_STRIP)
    length = math.ceil(len(pairs) / count)
    padded = [*pairs, *[("", "")] * (count * length - len(pairs))]
    strips = []
    for start in range(0, len(padded), length):
        uppers, lowers = zip(*padded[start : start + length], strict=True)
        strips.append([[head[0], *uppers], [head[1], *lowers]])
    return {"kind": "strip", "title": "", "strips": strips}


def chart(title: str, svg: DescribedChart | str | None) -> list[Block]:
    """Drawn as on the page, so that what is sealed is what was reviewed."""
    return [{"kind": "chart", "title": title, "svg": partial(as_svg, svg)}] if svg else []


def figure(title: str, described: DescribedChart | None) -> list[Block]:
    """Drawn by matplotlib."""
    if described is None:
        return []
    return [{"kind": "chart", "title": title, "svg": lambda: as_file(described, "svg").decode()}]


def charts(titled: Iterable[tuple[str, DescribedChart | str | None]]) -> list[Block]:
    drawn: list[Drawing] = [{"title": title, "svg": partial(as_svg, svg)} for title, svg in titled if svg]
    return [{"kind": "charts", "title": "", "charts": drawn}] if drawn else []


def notes(title: str, lines: Iterable[str]) -> list[Block]:
    kept = [line for line in dict.fromkeys(lines) if line]
    return [{"kind": "notes", "title": title, "lines": kept}] if kept else []


def banner(word: str, text: str) -> Banner:
    return {"kind": "verdict", "title": "", "word": word, "text": text}


def statements(blocks: Iterable[Block]) -> dict[str, str]:
    """All that the blocks say in words and figures, by a name that a reader would know it by."""
    stated: dict[str, str] = {}
    for block in blocks:
        for name, text in _stated(block):
            stated[name] = f"{stated[name]}; {text}" if name in stated else text
    return stated


def _stated(block: Block) -> Iterator[tuple[str, str]]:
    if block["kind"] == "facts":
        for column in block["columns"]:
            yield from ((label, text) for label, text in column)
    elif block["kind"] == "classes":
        for one in block["classes"]:
            yield f"Class by {one['system']}", f"{one['symbol']} {one['name']}"
    elif block["kind"] == "results":
        yield from _stated_results(block)
    elif block["kind"] == "table":
        yield from _stated_cells(block)
    elif block["kind"] == "strip":
        yield from _stated_points(block)
    elif block["kind"] == "notes":
        yield block["title"] or "Note", " ".join(block["lines"])
    elif block["kind"] == "verdict":
        yield "Against the specification", block["word"]


def _stated_results(block: Results) -> Iterator[tuple[str, str]]:
    for column in block["columns"]:
        for group in column:
            for row in group["rows"]:
                yield f"{group['title']}: {row['label']}", f"{row['text']} {row['unit']}".strip()


def _stated_cells(block: Table) -> Iterator[tuple[str, str]]:
    for name, *cells in block["rows"]:
        for head, cell in zip(block["head"][1:], cells, strict=True):
            if cell:
                yield f"{block['title']}: {name}, {head}", cell


def _stated_points(block: Strip) -> Iterator[tuple[str, str]]:
    for sizes, shares in block["strips"]:
        for size, share in zip(sizes[1:], shares[1:], strict=True):
            if size:
                yield f"Passing {size} mm", f"{share} %"
