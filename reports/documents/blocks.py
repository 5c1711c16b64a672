"""The blocks that `typst/document.typ` can draw, and the plain statements that they make."""

import math
from collections.abc import Iterable, Iterator, Sequence

from soilcalc.errors import Json

Pairs = Sequence[tuple[str, object]]
PAGE_BREAK = {"kind": "break", "title": ""}


def _filled(pairs: Pairs) -> list[list[str]]:
    return [[label, str(value)] for label, value in pairs if value]


def facts(left: Pairs, right: Pairs) -> Json:
    return {"kind": "facts", "title": "", "columns": [_filled(left), _filled(right)]}


def results(title: str, groups: Sequence[Json]) -> Json:
    """Groups of `title`, `note` and result `rows`, in two columns of about equal length."""
    heights = [len(group["rows"]) + 2 for group in groups]
    cut = min(range(1, len(groups) + 1), key=lambda cut: max(sum(heights[:cut]), sum(heights[cut:]) + 0.5))
    return {"kind": "results", "title": title, "columns": [groups[:cut], groups[cut:]]}


def table(title: str, head: Sequence[str], rows: Sequence[Sequence[object]], layout: str, size: float = 7.8) -> Json:
    """`layout` has a letter a column: `t` tight text, `w` wide text, `n` a number. Empty columns are left out."""
    cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
    used = [index for index in range(len(head)) if any(row[index] for row in cells)]
    kinds = [layout[index] for index in used]
    return {
        "kind": "table",
        "title": title,
        "head": [head[index] for index in used],
        "rows": [[row[index] for index in used] for row in cells],
        "widths": [3 if kind == "w" else int(kind == "n" and "w" not in kinds) for kind in kinds],
        "numeric": [kind == "n" for kind in kinds],
        "size": size,
    }


def strip(head: Sequence[str], pairs: Sequence[Sequence[str]]) -> Json:
    """A two-column table laid on its side, in as many even strips as it needs."""
    length = math.ceil(len(pairs) / math.ceil(len(pairs) / 15))
    padded = [*pairs, *[("", "")] * (-len(pairs) % length)]
    parts = (padded[start : start + length] for start in range(0, len(padded), length))
    strips = [[[head[line], *(pair[line] for pair in part)] for line in (0, 1)] for part in parts]
    return {"kind": "strip", "title": "", "strips": strips}


def chart(title: str, svg: str | None) -> list[Json]:
    return [{"kind": "chart", "title": title, "svg": svg}] if svg else []


def charts(titled: Iterable[tuple[str, str | None]]) -> list[Json]:
    drawn = [{"title": title, "svg": svg} for title, svg in titled if svg]
    return [{"kind": "charts", "title": "", "charts": drawn}] if drawn else []


def notes(title: str, lines: Iterable[str]) -> list[Json]:
    kept = [line for line in dict.fromkeys(lines) if line]
    return [{"kind": "notes", "title": title, "lines": kept}] if kept else []


def statements(blocks: Iterable[Json]) -> dict[str, str]:
    """All that the blocks state, by a name that a reader would know it by. Two revisions are compared on these."""
    stated: dict[str, str] = {}
    for block in blocks:
        for name, text in _stated(block):
            stated[name] = f"{stated[name]}; {text}" if name in stated else text
    return stated


def _stated(block: Json) -> Iterator[tuple[str, str]]:
    kind, title = block["kind"], block["title"]
    if kind == "facts":
        yield from ((label, text) for rows in block["columns"] for label, text in rows)
    elif kind == "classes":
        yield from ((f"Class by {one['system']}", f"{one['symbol']} {one['name']}") for one in block["classes"])
    elif kind == "results":
        for group in (group for column in block["columns"] for group in column):
            yield from ((f"{group['title']}: {r['label']}", f"{r['text']} {r['unit']}".strip()) for r in group["rows"])
    elif kind == "table":
        for name, *cells in block["rows"]:
            yield from (
                (f"{title}: {name}, {head}", cell) for head, cell in zip(block["head"][1:], cells, strict=True) if cell
            )
    elif kind == "strip":
        for sizes, shares in block["strips"]:
            yield from (
                (f"Passing {size} mm", f"{share} %") for size, share in zip(sizes[1:], shares[1:], strict=True) if size
            )
    elif kind == "notes":
        yield title or "Note", " ".join(block["lines"])
