"""What the staff should see to in a borehole's record."""

from collections.abc import Iterator, Sequence
from functools import partial

from reports.logs.log import rows_of, stratum_of, symbol_of
from reports.overview import MOST_COMPARED, Row
from samples.ground.models import BoreholeRecord
from samples.ground.tables import length_in
from samples.models import Borehole
from soilcalc.ground import checks
from soilcalc.ground.record import Ground, Stratum
from soilcalc.ground.soils import contradiction
from soilcalc.standards import Standard
from tests_app.models import SampleSummary


def rows_as_they_stand(borehole: Borehole) -> list[Row]:
    """All its samples, with unapproved results too."""
    rows = []
    for sample in borehole.samples.select_related("summary").order_by("depth_top_m", "number")[:MOST_COMPARED]:
        sample.project = borehole.project
        rows.append(Row(sample, SampleSummary.of(sample).values))
    return rows


def doubts(borehole: Borehole, rows: Sequence[Row]) -> list[str]:
    """Gaps, depths beyond the end of the hole, and descriptions that the samples' classes contradict."""
    record, project = BoreholeRecord.of(borehole), borehole.project
    if record.is_empty:
        return []
    ground, rows = record.ground, rows_of(borehole, rows)
    found = list(checks.doubts(ground, partial(length_in, project), Standard(project.standard)))
    final_m = ground.final_depth_m
    if below := [row.sample.number for row in rows if final_m and (row.sample.depth_top_m or 0) > final_m]:
        found.append(f"Below the final depth of the hole: {', '.join(below)}.")
    found += _contradictions(borehole, ground, rows)
    if not ground.supplied_by:
        found.append("Nothing says who supplied this record.")
    return found


def _contradictions(borehole: Borehole, ground: Ground, rows: Sequence[Row]) -> Iterator[str]:
    project = borehole.project
    is_by_behaviour = project.standard == Standard.BS or bool(BoreholeRecord.of(borehole).ags_groups)  # BS 5930's way
    found: dict[tuple[Stratum, str], list[str]] = {}
    for row in rows:
        stratum, symbol = stratum_of(row.sample, ground.strata), symbol_of(row)
        if stratum is None:
            continue
        if described := contradiction(stratum, symbol, row.printed("fines_pct"), is_by_behaviour=is_by_behaviour):
            found.setdefault((stratum, described), []).append(f"{row.sample.number} is {symbol}")
    for (stratum, described), classes in found.items():
        depths = checks.span(stratum, partial(length_in, project))
        yield f"The stratum from {depths} is described as {described}, but {' and '.join(classes)}."
