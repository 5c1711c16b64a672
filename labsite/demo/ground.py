"""The demonstration's borehole records, as a drilling contractor would hand them in."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from accounts.models import User
from samples.ground.services import save_record
from samples.ground.tables import PENETRATION_TESTS, STRATA, WATER_STRIKES, Table
from samples.models import Project
from soilcalc.ground.record import Ground

_TOPSOIL = "Dark brown TOPSOIL with roots"
_BLACK = "Stiff dark grey fissured CLAY of high plasticity, with lime nodules (black cotton soil)"
_BROWN = "Firm to stiff brown silty CLAY||Alluvium"
_CLAYEY = "Medium dense reddish brown clayey SAND with some rounded gravel||Alluvium"
_SILTY = "Medium dense grey silty fine SAND, micaceous||Alluvium"
_RIVER = "Dense grey medium SAND||Alluvium"
_GRAVEL = "Very dense grey sandy GRAVEL of rounded basalt, with occasional cobbles||Alluvium"
_BASALT = "Moderately weathered dark grey BASALT, closely jointed||Deccan Trap"
_MARINE = "Very soft dark grey CLAY with shell fragments||Marine clay"
# By borehole: its strata, its penetration tests and its water strikes, each row as its grid would have it.
_RECORDS = {
    "BH1": (
        [f"0|0.3|{_TOPSOIL}", f"0.3|2.1|{_BLACK}", f"2.1|3.6|{_BROWN}", f"3.6|5.1|{_CLAYEY}", f"5.1|6.6|{_SILTY}",
         f"6.6|8.2|{_RIVER}", f"8.2|10.6|{_GRAVEL}", f"10.6|13|{_BASALT}"],
        ["1.5|3|4|5", "3|4|6|7", "4.5|6|8|10||||82", "5.5|7|10|12||||92|yes", "7|10|15|18||||107",
         "9|18|27|36||||128", "10.5|32|50/75"],
        ["5.1|4.2|20"],
    ),
    "BH2": (
        [f"0|0.2|{_TOPSOIL}", f"0.2|1.9|{_BLACK}", f"1.9|3.7|{_BROWN}", f"3.7|5|{_CLAYEY}",
         "5|6.5|Firm light brown sandy SILT||Alluvium", f"6.5|8.4|{_SILTY}", f"8.4|9.4|{_GRAVEL}", f"9.4|10|{_BASALT}"],
        ["1.5|2|4|4", "3|4|5|7", "4.5|5|7|8", "5.5|4|6|7||||88|yes", "7|8|12|14||||102|yes", "8.5|21|34|50/110"],
        ["5|3.8|20"],
    ),
    "BH3": (
        ["0|0.6|MADE GROUND: brick rubble in brown sandy clay", f"0.6|2.2|{_BLACK}", f"2.2|3.5|{_BROWN}",
         f"3.5|5.2|{_CLAYEY}", f"5.2|7.8|{_RIVER}", f"7.8|9|{_GRAVEL}"],
        ["1.5|3|5|5", "3|5|6|8", "4.5|7|9|11||||84", "5.5|9|13|16||||95", "7|12|17|21||||110", "8.5|50/90"],
        ["5.2|4.5|20"],
    ),
    "MB1": (
        ["0|0.8|MADE GROUND: rock fill", "0.8|3.2|Soft black organic CLAY, with mangrove roots", f"3.2|9.6|{_MARINE}",
         f"9.6|13.5|{_SILTY}", f"13.5|15|{_BASALT}"],
        ["3|0|1|1|||72", "6|0|0|1|||72", "9|1|1|2|||72", "10.5|4|6|8|||72", "12|7|10|13|||72", "13.5|50/40|||||72"],
        ["0.8|0.6|20"],
    ),
    "MB2": (
        [f"0|6.8|{_MARINE}", "6.8|9.7|Soft light brown sandy SILT", f"9.7|12.4|{_RIVER}", f"12.4|14|{_BASALT}"],
        ["3|0|0|1|||72", "6|0|1|1|||72", "7.5|2|3|3|||72", "10.5|9|14|17|||72", "12|16|28|50/120|||72"],
        ["0.4"],
    ),
}  # fmt: skip


def _rows(table: Table, lines: list[str]) -> tuple[Any, ...]:
    keys = [column.key for column in table.columns]
    return tuple(table.read(dict(zip(keys, line.split("|"), strict=False)), {}) for line in lines)


def log_the_boreholes(project: Project, *, by: User) -> None:
    """Each was bored over the days on which its samples were taken."""
    for borehole in project.boreholes.filter(name__in=_RECORDS).order_by("name"):
        strata, tests, strikes = _RECORDS[borehole.name]
        days: list[date] = sorted(filter(None, borehole.samples.values_list("sampled_on", flat=True)))
        layers = _rows(STRATA, strata)
        ground = Ground(
            method="Rotary wash boring" if borehole.name.startswith("MB") else "Shell and auger",
            diameter_mm=Decimal(150),
            started_on=days[0] - timedelta(days=1),
            finished_on=days[-1],
            final_depth_m=layers[-1].base_m,
            supplied_by="Example Drilling Co.",
            strata=layers,
            penetration_tests=_rows(PENETRATION_TESTS, tests),
            water_strikes=tuple(replace(strike, struck_on=days[0]) for strike in _rows(WATER_STRIKES, strikes)),
        )
        save_record(borehole, ground, by=by)
