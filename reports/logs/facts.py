"""What a printed log or section states, for `reports.documents.facts`."""

from collections.abc import Iterator, Sequence

from accounts.templatetags.pages import metres
from reports.logs.log import rows_of
from reports.logs.wording import supplier
from reports.models import Fact
from reports.overview import Row
from samples.ground.models import BoreholeRecord
from samples.ground.services import row_name
from samples.ground.tables import DETAILS, TABLES
from samples.models import Borehole
from soilcalc.unit_systems import Units

_OF_THE_PLACE = {
    "ground_level_m": "Ground level (m)",
    "easting_m": "Easting (m)",
    "northing_m": "Northing (m)",
    "chainage_m": "Chainage (m)",
    "water_table_m": "Water table (m)",
}


def log_facts(borehole: Borehole, rows: Sequence[Row] = ()) -> Iterator[tuple[str, Fact]]:
    """None for a borehole without a record. Its samples' depths, references, classes and results are not among them."""
    record = BoreholeRecord.of(borehole)
    if record.is_empty:
        return
    for key, label, text in _stated(borehole, record, rows):
        if text:
            yield f"record/{borehole.pk}/{key}", Fact(f"Log of {borehole.name}: {label}", text, text)


def _stated(borehole: Borehole, record: BoreholeRecord, rows: Sequence[Row]) -> Iterator[tuple[str, str, str]]:
    ground = record.ground
    yield "name", "Name", f"{borehole.kind.replace('_', ' ')} {borehole.name}"
    for key, label in _OF_THE_PLACE.items():
        yield key, label, metres(getattr(borehole, key))
    for column in DETAILS:
        text = supplier(borehole) if column.key == "supplied_by" else column.write(getattr(ground, column.key))
        yield column.key, column.head(Units.SI), text
    for name, table in TABLES.items():
        seen: dict[str, int] = {}
        for row in getattr(ground, name):
            depth = metres(table.depth_of(row))
            seen[depth] = seen.get(depth, 0) + 1
            for column in table.columns:
                label = f"{row_name(table, row)}, {column.head(Units.SI)}"
                yield f"{name}/{depth}/{seen[depth]}/{column.key}", label, column.write(getattr(row, column.key))
    for row in rows_of(borehole, rows):
        yield f"type/{row.sample.pk}", f"Type of {row.sample.number}", row.sample.sample_type
