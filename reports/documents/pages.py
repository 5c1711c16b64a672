"""A document's blocks, dealt out into runs of pages of one kind and fitted to them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from accounts.stationery import Paper
from reports.documents import fitting
from reports.documents.blocks import Block, Notes
from reports.documents.fitting import POINTS_IN_A_MM, SHORT_TABLE
from soilcalc.errors import Json

SIDE_MM, TOP_MM, BOTTOM_MM = 15, 19, 17
TEXT_SIZE, MARGIN_SIZE = 8.8, 7.3
_NARROW = 54 * POINTS_IN_A_MM  # the least room that running text has
_LONG_FACT = 160  # letters; a longer one has the page's width
_SHORT_NOTES = 900  # letters, where a line counts as at least 100


@dataclass
class _Run:
    about: str = ""
    is_landscape: bool = False
    blocks: list[Block] = field(default_factory=list)


def width(paper: Paper, *, is_landscape: bool = False) -> float:
    """Between the margins, in points."""
    return ((paper.height_mm if is_landscape else paper.width_mm) - 2 * SIDE_MM) * POINTS_IN_A_MM


def narrow(text: str, size: float = TEXT_SIZE) -> str:
    return fitting.breakable(text, _NARROW, size)


def laid_out(document: Json, paper: Paper) -> Json:
    """With `runs` in place of its `blocks` and `annex`. The signatures end the last run before the annex."""
    body = _runs(document["blocks"])
    body[-1].blocks = _with_company(body[-1].blocks)
    annex = _runs(document.get("annex", []))
    if annex:
        annex[-1].blocks = _with_company(annex[-1].blocks)
    runs = [_fitted_run(run, document, paper) | {"is_signed": run is body[-1]} for run in body + annex]
    rest = {key: value for key, value in document.items() if key not in ("blocks", "annex")}
    return rest | {"runs": runs, "has_annex": bool(annex), "page": page(paper)}


def page(paper: Paper) -> Json:
    sizes = {"width_mm": paper.width_mm, "height_mm": paper.height_mm}
    return sizes | {"side_mm": SIDE_MM, "top_mm": TOP_MM, "bottom_mm": BOTTOM_MM}


def _runs(content: Sequence[Block]) -> list[_Run]:
    runs = [_Run()]
    for block in content:
        if block["kind"] == "break":
            runs.append(_Run(block.get("about", ""), block.get("is_landscape", False)))
        elif block["kind"] != "table" or block["rows"]:
            runs[-1].blocks.append(block)
    return [run for run in runs if run.blocks]


def _with_company(content: Sequence[Block]) -> list[Block]:
    """Its end is kept on the page of what follows, which is then never alone: the last notes, and the block before."""
    before, kept = list(content), list[Block]()
    room = _SHORT_NOTES
    while before:
        block = before.pop().copy()
        if block["kind"] == "notes":
            long_part, short_part = _parted(block, room)
            kept[:0] = short_part
            if long_part:
                before += long_part
                break
            room -= sum(map(_weight, block["lines"]))
            continue
        is_long = block["kind"] == "table" and len(block["rows"]) > SHORT_TABLE
        if is_long:
            before.append(block)
        else:
            kept.insert(0, block)
        if block["kind"] not in ("verdict", "heading"):
            break
    for block in kept:
        block["keep"] = True
    return before + kept


def _weight(line: str) -> int:
    return max(len(line), 100)


def _parted(notes: Notes, room: int) -> tuple[list[Block], list[Block]]:
    """The lines that may stay behind, and the last ones. The very last always goes, in parts if it is long."""
    lines = list(notes["lines"])
    last: list[str] = []
    while lines and _weight(lines[-1]) <= room:
        room -= _weight(lines[-1])
        last.insert(0, lines.pop())
    if not lines:
        return [], [notes]
    if not last and room == _SHORT_NOTES:
        line = lines.pop()
        cut = 0
        if len(line) > 3 * room:
            cut = line.find(". ", -room) + 1 or line.find(" ", -room) + 1 or len(line) - room
        lines += filter(None, [line[:cut]])
        last = [line[cut:].strip()]
    if not lines:
        return [], [notes]
    return [{**notes, "lines": lines}], [{**notes, "title": "", "lines": last}] if last else []


def _fitted_run(run: _Run, document: Json, paper: Paper) -> Json:
    room = width(paper, is_landscape=run.is_landscape)
    about = fitting.one_line(run.about or document["about"], 0.4 * room, MARGIN_SIZE)
    taken = fitting.BOLD * fitting.text_width(f"{document['title']} · {about}", MARGIN_SIZE) + 20
    foot = fitting.BOLD * fitting.text_width(
        f"{document['number']} · ULR {document['ulr']} · {document['format']} · Page 0000 of 0000", MARGIN_SIZE
    )
    return {
        "is_landscape": run.is_landscape,
        "subject": fitting.one_line(document["subject"], room - taken, MARGIN_SIZE),
        "about": about,
        "laboratory": fitting.one_line(document["laboratory"]["name"], room - foot - 20, MARGIN_SIZE),
        "blocks": [fitted(block, room) for block in run.blocks],
    }


def fitted(block: Block, room: float) -> Json:
    titled: Json = {**block, "title": fitting.breakable(block["title"], room, 26 if block["kind"] == "cover" else 15)}
    if block["kind"] == "table":
        return fitting.fitted(block, room) | {"title": titled["title"]}
    if block["kind"] == "facts":
        columns = [[(label, narrow(text)) for label, text in column] for column in block["columns"]]
        titled["columns"] = [[pair for pair in column if len(pair[1]) <= _LONG_FACT] for column in columns]
        titled["beneath"] = [pair for column in columns for pair in column if len(pair[1]) > _LONG_FACT]
    elif block["kind"] == "notes":
        titled["lines"] = [fitting.breakable(line, room, 10) for line in block["lines"]]
    elif block["kind"] == "classes":
        each = room / len(block["classes"]) - 20
        titled["classes"] = [
            one | {"name": fitting.breakable(one["name"], each, TEXT_SIZE)} for one in block["classes"]
        ]
    elif block["kind"] == "results":
        titled["columns"] = [
            [{**group, "title": narrow(group["title"]), "note": narrow(group["note"])} for group in column]
            for column in block["columns"]
        ]
    return titled
