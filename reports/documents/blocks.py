"""The blocks that `typst/blocks.typ` can draw, and the plain statements that they make."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Literal, NotRequired, TypedDict

from soilcalc.charts.chart import Chart as DescribedChart
from soilcalc.charts.files import as_file
from soilcalc.charts.inline import as_svg
from soilcalc.display import ResultRow

Pairs = Sequence[tuple[str, object]]
MOST_IN_A_STRIP = 15


class _Block(TypedDict):
    title: str
    keep: NotRequired[bool]  # on one page with the block that follows
    is_of_its_day: NotRequired[bool]  # true when printed, whatever happens later, and so no statement


class Facts(_Block):
    kind: Literal["facts"]
    columns: list[list[list[str]]]


class ShownClass(TypedDict):
    system: str
    symbol: str
    name: str
    cited: NotRequired[str]  # the system, with its edition


class Classes(_Block):
    kind: Literal["classes"]
    classes: list[ShownClass]


class Group(TypedDict):
    title: str
    note: str
    rows: list[ResultRow]


class Drawing(TypedDict):
    title: str
    note: NotRequired[str]
    svg: Callable[[], str]  # called on printing, as most drafts are only compared


class Results(_Block):
    kind: Literal["results"]
    columns: list[Sequence[Group]]  # two; or one, which stands beside the chart or else spreads over the page
    chart: NotRequired[Drawing]


class Table(_Block):
    kind: Literal["table"]
    head: list[str]
    rows: list[list[str]]
    widths: list[int]  # shares of the spare width; 0 fits the text
    numeric: list[bool]
    size: float
    topics: NotRequired[list[str]]  # of each column; neighbours share a band above the heads
    least_ems: NotRequired[list[float]]  # the width of each column, where there is room


class Strip(_Block):
    kind: Literal["strip"]
    strips: list[list[list[str]]]


class Chart(_Block):
    kind: Literal["chart"]
    svg: Callable[[], str]
    width_mm: NotRequired[float]  # where it is not to fill the page's width


class Sheets(_Block):
    kind: Literal["sheets"]
    svgs: Callable[[], list[str]]  # a page each
    width_mm: float  # at which they are to scale


class Charts(_Block):
    kind: Literal["charts"]
    charts: list[Drawing]


class Notes(_Block):
    kind: Literal["notes"]
    lines: list[str]
    is_small: NotRequired[bool]  # beneath a table
    is_prose: NotRequired[bool]  # each line is a paragraph


class Banner(_Block):
    kind: Literal["verdict"]
    word: str
    text: str


class Cover(_Block):
    kind: Literal["cover"]
    text: str


class Heading(_Block):
    kind: Literal["heading"]
    level: int  # in the table of contents
    is_printed: bool  # False where the page has a title of its own


class TableOfContents(_Block):
    kind: Literal["contents"]


class PageBreak(_Block):
    kind: Literal["break"]
    about: NotRequired[str]  # at the head of the pages that follow
    is_landscape: NotRequired[bool]


Block = (
    Facts
    | Classes
    | Results
    | Table
    | Strip
    | Chart
    | Charts
    | Sheets
    | Notes
    | Banner
    | Cover
    | Heading
    | TableOfContents
    | PageBreak
)
PAGE_BREAK: PageBreak = {"kind": "break", "title": ""}


def new_page(about: str = "", *, is_landscape: bool = False) -> PageBreak:
    return {"kind": "break", "title": "", "about": about, "is_landscape": is_landscape}


def landscape(content: Iterable[Block], about: str = "") -> list[Block]:
    """On landscape pages of their own. A document that begins or ends so has its letterhead or signatures there."""
    return [new_page(about, is_landscape=True), *content, PAGE_BREAK]


def together(content: Sequence[Block]) -> list[Block]:
    """On one page, where one page can hold them."""
    for block in content[:-1]:
        block["keep"] = True
    return list(content)


def heading(title: str, level: int = 1, *, is_printed: bool = True) -> Heading:
    return {"kind": "heading", "title": title, "level": level, "is_printed": is_printed}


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


def spread(group: Group) -> Results:
    """One group across the page, above a wide chart."""
    return {"kind": "results", "title": "", "columns": [[group]]}


def beside(groups: Sequence[Group], title: str, svg: DescribedChart | str) -> Results:
    """Results on the left, and their chart on the right."""
    return {"kind": "results", "title": "", "columns": [groups], "chart": {"title": title, "svg": partial(as_svg, svg)}}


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
    return [{"kind": "chart", "title": title, "svg": cache(lambda: as_file(described, "svg").decode())}]


def sheets(draw: Callable[[], list[str]], width_mm: float) -> Sheets:
    return {"kind": "sheets", "title": "", "svgs": cache(draw), "width_mm": width_mm}


def drawings(content: Iterable[Block]) -> Iterator[Callable[[], object]]:
    """Each draws a figure or a log, which keeps its drawing for when it is printed."""
    for block in content:
        if block["kind"] == "chart":
            yield block["svg"]
        elif block["kind"] == "sheets":
            yield block["svgs"]


def charts(titled: Iterable[tuple[str, DescribedChart | str | None]], note: str = "") -> list[Block]:
    """In pairs. The note says whose they are, should they come on a later page than their results."""
    drawn: list[Drawing] = [{"title": title, "note": note, "svg": partial(as_svg, svg)} for title, svg in titled if svg]
    return [{"kind": "charts", "title": "", "charts": drawn}] if drawn else []


def notes(title: str, lines: Iterable[str], *, keeps_repeats: bool = False) -> list[Block]:
    kept = [line for line in (lines if keeps_repeats else dict.fromkeys(lines)) if line]
    return [{"kind": "notes", "title": title, "lines": kept}] if kept else []


def footnotes(lines: Iterable[str]) -> list[Block]:
    """Small, and run together."""
    text = " ".join(lines)
    return [{"kind": "notes", "title": "", "lines": [text], "is_small": True}] if text else []


def prose(title: str, text: str) -> list[Block]:
    """What a person wrote, a paragraph to each line."""
    paragraphs = [line.strip() for line in text.splitlines() if line.strip()]
    return [{"kind": "notes", "title": title, "lines": paragraphs, "is_prose": True}] if paragraphs else []


def banner(word: str, text: str) -> Banner:
    return {"kind": "verdict", "title": "", "word": word, "text": text}


def statements(blocks: Iterable[Block]) -> dict[str, str]:
    """All that the blocks say in words and figures, by a name that a reader would know it by."""
    stated: dict[str, str] = {}
    for block in blocks:
        for name, text in () if block.get("is_of_its_day") else _stated(block):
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
