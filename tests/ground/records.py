"""Borehole records for the tests."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from samples.ground.models import BoreholeRecord
from samples.ground.services import save_record
from samples.ground.tables import PENETRATION_TESTS, STRATA, WATER_STRIKES
from samples.models import Borehole
from soilcalc.ground.record import Ground


def rows(table, *lines):
    """Each line is a row's cells, parted by bars."""
    keys = [column.key for column in table.columns]
    return tuple(table.read(dict(zip(keys, line.split("|"), strict=False)), {}) for line in lines)


def strata(*lines):
    return rows(STRATA, *lines)


def driven(*lines):
    return rows(PENETRATION_TESTS, *lines)


GROUND = Ground(
    method="Wash boring",
    diameter_mm=Decimal(150),
    started_on=date(2026, 1, 5),
    finished_on=date(2026, 1, 6),
    final_depth_m=Decimal(12),
    supplied_by="Delta Drilling",
    strata=strata(
        "0|0.8|Filled-up soil with brickbats",
        "0.8|4.5|Firm brown silty CLAY",
        "4.5|11|Medium dense grey silty fine SAND||Alluvium",
        "11|12|Weathered granite",
    ),
    penetration_tests=driven("1.5|2|3|4", "6|6|11|13||spoon|72|98.0665|yes", "11|28|50/75"),
    water_strikes=rows(WATER_STRIKES, "4.6|3.9|20|2026-01-05"),
)


def log(lab, borehole=None, **changes):
    return save_record(borehole or lab.borehole, replace(GROUND, **changes), by=lab.technician)


def ground_of(borehole):
    return BoreholeRecord.of(Borehole.with_merged.get(pk=borehole.pk)).ground
