"""A section through chosen boreholes."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations

from reports.logs.log import describe
from reports.logs.wording import supplier
from samples.ground.tables import length_in
from samples.models import Borehole
from soilcalc.charts.section import Post, section_sheets

LANDSCAPE_MM = {"a4": (267.0, 165.0), "letter": (249.0, 170.0)}  # within a report's margins
MOST_IN_A_SECTION = 200


def section_pages(
    boreholes: Sequence[Borehole],
    *,
    paper: str = "a4",
    size_mm: tuple[float, float] | None = None,
    on_screen: bool = False,
) -> list[str]:
    """Landscape SVG sheets, of those that have a record and a ground level; none if there are none such."""
    logs = {borehole: describe(borehole, [], []) for borehole in boreholes[:MOST_IN_A_SECTION]}
    drawn = [borehole for borehole, log in logs.items() if log and borehole.ground_level_m is not None]
    if not drawn:
        return []
    project = drawn[0].project
    along_m, word = _along(drawn)
    posts = []
    for borehole in sorted(drawn, key=lambda one: along_m.get(one, 0)):
        log, level_m = logs[borehole], borehole.ground_level_m
        assert log and level_m is not None
        place = f"{word} {length_in(project, round(Decimal(along_m[borehole]), 2))}".strip() if along_m else ""
        url = borehole.get_absolute_url() if on_screen else ""
        level = f"Ground {length_in(project, level_m)}"
        posts.append(Post(borehole.name, float(level_m), level, log, along_m.get(borehole), place, url))
    notes = [f"Records supplied by: {', '.join(dict.fromkeys(map(supplier, drawn))).rstrip('.')}."]
    if along_m and not word:
        notes.append(f"Distances are along the line from {posts[0].name} to {posts[-1].name}.")
    if left_out := [borehole.name for borehole, log in logs.items() if log and borehole not in drawn]:
        notes.append(f"Left out, for want of a ground level: {', '.join(left_out)}.")
    title = f"Section from {posts[0].name} to {posts[-1].name}" if len(posts) > 1 else f"Section at {posts[0].name}"
    return section_sheets(title, posts, notes, size_mm or LANDSCAPE_MM[paper.lower()])


def _along(boreholes: Sequence[Borehole]) -> tuple[dict[Borehole, float], str]:
    """By chainage; else along the line between the two that are furthest apart; else not at all."""
    if all(one.chainage_m is not None for one in boreholes):
        return {one: float(one.chainage_m or 0) for one in boreholes}, "Chainage"
    if len(boreholes) < 2 or any(one.easting_m is None or one.northing_m is None for one in boreholes):
        return {}, ""
    places = {one: (float(one.easting_m or 0), float(one.northing_m or 0)) for one in boreholes}
    start, end = max(combinations(places.values(), 2), key=lambda pair: math.dist(*pair))
    length = math.dist(start, end)
    if not length:
        return {}, ""
    east, north = (end[0] - start[0]) / length, (end[1] - start[1]) / length
    return {one: abs((x - start[0]) * east + (y - start[1]) * north) for one, (x, y) in places.items()}, ""
