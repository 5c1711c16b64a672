"""The demonstration's shear, consolidation, permeability and chemical tests, with readings from simple soil models."""

import math
from datetime import timedelta
from decimal import Decimal
from random import Random
from typing import TYPE_CHECKING

from django.utils import timezone

from reports import services as reports
from reports.models import Certificate
from samples.models import Project
from soilcalc.errors import Json
from soilcalc.method import table
from soilcalc.numbers import circle_area
from soilcalc.registry import all_methods
from soilcalc.standards import Standard
from tests_app.models import TestRecord
from tests_app.services import judgements, review

if TYPE_CHECKING:
    from labsite.demo.story import Story

_MINUTES = (0, 0.25, 1, 2.25, 4, 9, 16, 25, 36, 64, 120, 240, 480, 1440)


def _mobilised(movement: float, at_peak: float, left: float) -> float:
    """The share of its peak that a soil carries: rising to 1, and softening towards `left`."""
    ratio = movement / at_peak
    if ratio <= 1:
        return (1 - math.exp(-4 * ratio)) / (1 - math.exp(-4))
    return left + (1 - left) * math.exp(-((ratio - 1) ** 2))


def shear_box(chance: Random) -> Json:
    """A dense silty sand, which dilates."""
    specimens = []
    for normal_kpa in (50, 100, 200):
        peak_n = 3.6 * (6 + 0.68 * normal_kpa) * chance.uniform(0.98, 1.02)
        trials = [
            {
                "displacement_mm": f"{travel:.2f}",
                "load_n": f"{peak_n * _mobilised(travel, 3, 0.82):.1f}",
                "vertical_mm": f"{0.12 * math.tanh(travel) - 30 / normal_kpa * (1 - math.exp(-(travel**2) / 22)):.2f}",
            }
            for travel in (0, 0.25, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
        ]
        about = {"height_mm": "25", "mass_g": f"{chance.gauss(172, 0.6):.1f}", "water_content_pct": "11.5"}
        loads = {"normal_stress_kpa": str(normal_kpa), "residual_load_n": f"{3.6 * (2 + 0.55 * normal_kpa):.1f}"}
        specimens.append(about | loads | {"rate_mm_min": "0.25", "trials": trials})
    return {"kind": "CD", "length_mm": "60", "specimens": specimens}


def triaxial(chance: Random, kind: str, count: int) -> Json:
    """UU on a firm clay; or CU on one with c′ of 8 kPa and φ′ of 26°. Each specimen has `count` rows."""
    area_mm2 = float(circle_area(Decimal(38)))
    passive = math.tan(math.radians(45 + 26 / 2)) ** 2
    specimens = []
    for pressure_kpa in (100, 200, 400):
        rise_kpa = 0.48 * pressure_kpa
        peak_kpa = (pressure_kpa - rise_kpa) * (passive - 1) + 16 * math.sqrt(passive)
        peak_kpa = (peak_kpa if kind == "CU" else 92 + 0.02 * pressure_kpa) * chance.uniform(0.99, 1.01)
        trials = []
        for index in range(count):
            strain = 0.16 * (index / (count - 1)) ** (1.5 if count < 100 else 1)
            load_n = peak_kpa * _mobilised(strain, 0.08, 0.88) * area_mm2 / (1 - strain) / 1000
            row = {"deformation_mm": f"{76 * strain:.3f}", "load_n": f"{abs(load_n + chance.gauss(0, 0.1)):.1f}"}
            if kind == "CU":
                row["pore_pressure_kpa"] = f"{200 + rise_kpa * _mobilised(strain, 0.07, 0.96):.1f}"
            trials.append(row)
        specimen: Json = {"diameter_mm": "38", "length_mm": "76", "cell_pressure_kpa": str(pressure_kpa)}
        if kind == "CU":
            specimen |= {"cell_pressure_kpa": str(200 + pressure_kpa), "back_pressure_kpa": "200"}
            specimen |= {"b_cell_rise_kpa": "50", "b_pore_rise_kpa": "48.5"}
        specimen |= {"mass_g": f"{chance.gauss(166, 0.5):.1f}", "water_content_pct": "27", "failure_mode": "Barrelled"}
        specimens.append(specimen | {"trials": trials})
    return {"kind": kind, "specimens": specimens}


def _consolidated(time_factor: float) -> float:
    """Terzaghi's degree of consolidation."""
    odd = [math.pi * (2 * term + 1) / 2 for term in range(60)]
    return 1 - sum(2 / one**2 * math.exp(-(one**2) * time_factor) for one in odd) if time_factor else 0


def oedometer(chance: Random) -> Json:
    """A clay that yields at about 110 kPa."""

    def compression_mm(stress_kpa: float) -> float:
        beyond = 0.08 * math.log1p((stress_kpa / 110) ** (1 / (0.08 * math.log(10))))
        return 0.35 * math.log10(stress_kpa / 10) + 2.3 * beyond

    steps: list[Json] = []
    dial = 0.5
    for stress_kpa, t50_min in ((25, 3), (50, 4), (100, 6), (200, 11), (400, 10), (800, 9)):
        primary_mm = (0.5 + compression_mm(stress_kpa) - dial) / 1.06
        times = []
        for minutes in _MINUTES:
            factor = 0.197 * minutes / t50_min
            moved_mm = primary_mm * (_consolidated(factor) + 0.04 * math.log10(max(factor, 1)))
            times.append({"minutes": f"{minutes:g}", "dial": f"{dial + moved_mm + chance.gauss(0, 0.0004):.3f}"})
        dial = float(times[-1]["dial"])
        steps.append({"stress_kpa": str(stress_kpa), "times": times})
    steps += table("stress_kpa dial", f"200 {dial - 0.22:.3f}", f"50 {dial - 0.47:.3f}")
    return all_methods()["consolidation"].example | {"steps": steps}


def _running_oedometer(chance: Random) -> Json:
    """On its third load, which went on an hour and a half ago."""
    method = all_methods()["consolidation"]
    assert method.blank
    readings = oedometer(chance)
    steps = [*readings["steps"][:3], *method.blank(Standard.IS)["steps"][3:]]
    steps[2]["started_at"] = (timezone.localtime() - timedelta(minutes=90)).isoformat(" ", "seconds")
    steps[2]["times"] = [
        row if float(row["minutes"]) < 90 else {"minutes": row["minutes"]} for row in steps[2]["times"]
    ]
    return readings | {"steps": steps}


def investigate_strength(story: "Story", project: Project) -> None:
    """Five more samples from the project's first borehole."""
    chance = Random(1377)

    def examples(*keys: str) -> list[tuple[str, Json]]:
        return [(key, all_methods()[key].example) for key in keys]

    def tested(top_m: str, description: str, stage: str, sheets: list[tuple[str, Json]]) -> list[TestRecord]:
        sample = story._register(
            project,
            stage,
            borehole=project.boreholes.order_by("name")[0],
            client_reference=f"{project.samples.count() + 1:03}",
            depth_top_m=Decimal(top_m),
            depth_base_m=Decimal(top_m) + Decimal("0.45"),
            sample_type="U",
            condition="Tube sealed with wax, intact",
            description=description,
        )
        tests = [story._order(sample, [method], stage)[0] for method, _ in sheets]
        for test, (_, readings) in zip(tests, sheets, strict=True):
            story._enter(test, readings, stage)
        story._advance(tests, stage)
        return tests

    clay = "Firm brown silty CLAY"
    expansive = examples("swelling_pressure", "linear_shrinkage", "vane_shear", "ph", "sulphate", "organic_matter")
    expansive += examples("loss_on_ignition", "calcium_carbonate")
    tested("0.75", "Soft black CLAY", "approved", expansive)
    firm = [("triaxial", triaxial(chance, "CU", 400)), ("consolidation", oedometer(chance)), *examples("falling_head")]
    cell, ring, _ = tests = tested("3.75", clay, "submitted", firm)
    reason = "The last three loads lie on one straight line."
    judgements.make_choices(ring, {"virgin_from_kpa": "200"}, by=story.engineer, seen_version=None, reason=reason)
    review.approve_together([(test, test.version) for test in tests], by=story.engineer)
    reports.issue(Certificate.Kind.SAMPLE, project, [cell.sample], by=story.engineer, site=story.site)
    tested("5.25", clay, "submitted", [("triaxial", triaxial(chance, "UU", 14)), ("consolidation", oedometer(chance))])
    tested(
        "6.75", "Dense grey silty SAND", "approved", [("direct_shear", shear_box(chance)), *examples("constant_head")]
    )
    tested("2.25", clay, "draft", [("consolidation", _running_oedometer(chance))])
