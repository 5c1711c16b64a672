"""The boreholes that a project report shows, and its facts about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from accounts.templatetags.pages import metres
from reports.documents.work import Work
from reports.logs.facts import log_facts
from reports.logs.wording import supplier
from reports.models import Fact
from reports.overview import Row, natural
from samples.ground.models import BoreholeRecord
from samples.models import Borehole
from soilcalc.ground.record import Ground

LENGTHS = ("Easting", "Northing", "Chainage", "Ground level", "Final depth", "Water table")
_FROM_THE_RECORD = {"logs", "strata", "depth"}  # the parts that print something of every borehole's record


@dataclass
class Place:
    borehole: Borehole
    rows: list[Row]

    @property
    def has_record(self) -> bool:
        return not BoreholeRecord.of(self.borehole).is_empty

    @cached_property
    def ground(self) -> Ground:
        return BoreholeRecord.of(self.borehole).ground

    @property
    def is_logged(self) -> bool:
        """True for one that has pages of its own."""
        return self.has_record or (self.borehole.is_logged and bool(self.rows))

    @property
    def is_located(self) -> bool:
        return self.borehole.easting_m is not None and self.borehole.northing_m is not None

    @property
    def title(self) -> str:
        kind, name = self.borehole.get_kind_display(), self.borehole.name
        return name if name.casefold().startswith(kind.casefold()) else f"{kind} {name}"

    @property
    def lengths_m(self) -> Sequence[Decimal | None]:
        """As LENGTHS names them."""
        one = self.borehole
        where = [one.easting_m, one.northing_m, one.chainage_m]
        return [*where, one.ground_level_m, self.ground.final_depth_m, one.water_table_m]


def places_of(work: Work) -> list[Place]:
    """Every chosen one, in order, with its samples from the top down."""
    boreholes = work.project.boreholes.select_related("record").defer("record__ags_groups", "ags_fields")
    if work.contents.boreholes:
        boreholes = boreholes.filter(pk__in=work.contents.boreholes)
    places = {one.pk: Place(one, []) for one in sorted(boreholes, key=lambda one: natural(one.name))}
    for row in sorted(work.rows, key=lambda row: (row.sample.depth_top_m or 0, row.sample.number)):
        places[row.sample.borehole_id].rows.append(row)
    return list(places.values())


def facts_of_places(work: Work) -> Iterator[tuple[str, Fact]]:
    parts = set(work.contents.parts)
    in_sections = {pk for section in work.contents.sections for pk in section}
    for place in places_of(work):
        borehole = place.borehole
        if "plan" in parts and place.is_located:
            position = f"{borehole.name} at {metres(borehole.easting_m)} E, {metres(borehole.northing_m)} N"
            yield f"plan/{borehole.pk}", Fact("On the plan", position, position)
        if not place.is_logged:
            continue
        drawn = {}
        if parts & _FROM_THE_RECORD or str(borehole.pk) in in_sections:
            drawn = dict(log_facts(borehole))
        yield from drawn.items()
        if not drawn:  # whose facts hold all of these
            for label, text in _listed(place):
                yield f"place/{borehole.pk}/{label}", Fact(f"{borehole.name}: {label}", text, text)


def _listed(place: Place) -> Iterator[tuple[str, str]]:
    yield "Name", place.title
    yield from ((f"{label} (m)", metres(length_m)) for label, length_m in zip(LENGTHS, place.lengths_m, strict=True))
    yield "Supplied by", supplier(place.borehole)
