"""A report's pages on the ground: the list of boreholes, each one's log and table, and the sections."""

from collections.abc import Sequence
from functools import partial

from accounts.stationery import PAPERS
from reports.documents import blocks, pages, summary
from reports.documents.blocks import Block
from reports.documents.ground import LENGTHS, Place
from reports.documents.work import Work
from reports.every_result import Line
from reports.logs.log import log_pages
from reports.logs.section import section_pages
from reports.logs.wording import supplier
from reports.overview import Site, describe_places
from tests_app.services import verdicts

_MOST_BENEATH_A_TABLE = 10  # samples, on a log that has no strata to draw
_SUPPLIED = "Strata, penetration tests and water are as recorded by those who supplied them."


def overview(work: Work, places: Sequence[Place]) -> list[Block]:
    project = work.project
    content: list[Block] = []
    if "plan" in work.contents.parts:
        located = [place.borehole for place in places if place.is_located]
        content += blocks.figure("Plan", describe_places(project, located))
    rows = [
        [place.title, *map(project.length, place.lengths_m), len(place.rows), supplier(place.borehole)]
        for place in places
        if place.is_logged
    ]
    if rows:
        lengths = [f"{label} ({project.unit_system.length_unit})" for label in LENGTHS]
        head = ["Location", *lengths, "Samples reported", "Record supplied by"]
        content.append(blocks.table("Boreholes and pits", head, rows, "w" + "n" * len(lengths) + "nw"))
    if any(place.has_record for place in places):
        content += blocks.notes("", [_SUPPLIED])
    return content


def of_each(work: Work, places: Sequence[Place], lines: Sequence[Line]) -> list[Block]:
    by_borehole: dict[object, list[Line]] = {place.borehole.pk: [] for place in places}
    for line in lines:
        by_borehole[line.row.sample.borehole_id].append(line)
    content: list[Block] = []
    for place in (place for place in places if place.is_logged):
        log = _log(work, place) if "logs" in work.contents.parts else []
        table = _results(work, place.title, by_borehole[place.borehole.pk], names_locations=False)
        entry = blocks.heading(place.title, 2, is_printed=False)
        if table and not place.has_record and len(place.rows) <= _MOST_BENEATH_A_TABLE:
            table += log
            log = []
        if log:
            content += [blocks.new_page(f"{place.title}: log"), entry, *log]
        if table:
            content += [table[0], *([] if log else [entry]), *table[1:]]
    others = [line for place in places if not place.is_logged for line in by_borehole[place.borehole.pk]]
    in_place = {pk for pk, tests in work.by_sample.items() if verdicts.is_field_work(tests)}
    groups = {  # apart, as they have few columns in common
        "Samples from other locations" if content else "Samples": [
            line for line in others if line.row.sample.pk not in in_place
        ],
        "Tests in place": [line for line in others if line.row.sample.pk in in_place],
    }
    for title, of_group in groups.items():
        if table := _results(work, title, of_group, names_locations=True):
            content += [table[0], blocks.heading(title, 2, is_printed=False), *table[1:]]
    if content:
        content.insert(1, blocks.heading(_title(work, places), is_printed=False))
    return content


def _title(work: Work, places: Sequence[Place]) -> str:
    has_logs = "logs" in work.contents.parts and any(place.is_logged for place in places)
    if "tables" not in work.contents.parts:
        return "Logs"
    return "Logs and results" if has_logs else "Results"


def _room_mm(work: Work, *, is_landscape: bool) -> tuple[float, float]:
    paper = PAPERS[work.laboratory.paper]
    across, down = (paper.height_mm, paper.width_mm) if is_landscape else (paper.width_mm, paper.height_mm)
    return across - 2 * pages.SIDE_MM, down - pages.TOP_MM - pages.BOTTOM_MM - 2


def _log(work: Work, place: Place) -> list[Block]:
    """One without a record has its samples' classes and results against depth."""
    if not place.has_record:
        site = Site(work.project, place.rows, [], links=False)
        return blocks.figure(f"Log of {place.borehole.name}", site.describe_log(place.borehole))
    size_mm, contents = _room_mm(work, is_landscape=False), work.contents
    draw = partial(
        log_pages, place.borehole, place.rows, contents.log_results, size_mm=size_mm, scale=contents.log_scale
    )
    return [blocks.sheets(draw, size_mm[0])]


def _results(work: Work, title: str, lines: Sequence[Line], *, names_locations: bool) -> list[Block]:
    """It begins with its own page."""
    if "tables" not in work.contents.parts or not lines:
        return []
    sheet = summary.sheet(work, lines, names_locations=names_locations)
    page = blocks.new_page(f"{title}: results", is_landscape=True)
    return [page, *summary.printed_tables(work, f"{title}: results", sheet)]


def can_be_in_a_section(place: Place) -> bool:
    return place.has_record and place.borehole.ground_level_m is not None


def sections(work: Work, places: Sequence[Place]) -> list[Block]:
    by_id = {str(place.borehole.pk): place for place in places}
    size_mm = _room_mm(work, is_landscape=True)
    content: list[Block] = []
    for ids in work.contents.sections:
        chosen = [by_id[pk] for pk in ids]
        if not any(map(can_be_in_a_section, chosen)):
            continue
        names = [place.borehole.name for place in chosen]
        title = "Section: " + (", ".join(names) if len(names) <= 6 else f"{', '.join(names[:5])} and others")
        draw = partial(section_pages, [place.borehole for place in chosen], size_mm=size_mm)
        content.append(blocks.new_page(title, is_landscape=True))
        content += [blocks.heading(title, is_printed=False), blocks.sheets(draw, size_mm[0])]
    return content
