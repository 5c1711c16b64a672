"""What a sample's tests say together: its curve, indices, classes and phase relations. Derived here alone."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from typing import Any

from soilcalc import cross_checks
from soilcalc.classification.soil import Fines, Grading
from soilcalc.classification.systems import SYSTEMS
from soilcalc.curve import CURVE_OUTPUTS, Curve, analyse
from soilcalc.errors import Json, ReadingError
from soilcalc.indices import INDEX_OUTPUTS, indices
from soilcalc.method import Method, Output, Run, as_floats
from soilcalc.numbers import plain, settle
from soilcalc.phase import PHASE_OUTPUTS, Solver
from soilcalc.registry import all_methods
from soilcalc.settings import Settings
from soilcalc.standards import Standard

PHASE_KEYS = (
    *("void_ratio", "porosity_pct", "saturation_pct", "air_content_pct", "air_voids_pct"),
    *(f"{state}_unit_weight_kn_m3" for state in ("bulk", "dry", "saturated", "submerged")),
)
SAMPLE_PHASE_OUTPUTS = tuple(next(out for out in PHASE_OUTPUTS if out.key == key) for key in PHASE_KEYS)


@dataclass(frozen=True)
class Finding:
    """One finished test."""

    id: str
    method: Method[Any]
    results: Json
    reported: Json

    def gives(self, key: str) -> bool:
        if key not in self.method.gives:
            return False
        if not key.endswith("_points"):
            return self.results.get(key) is not None or bool(self.reported.get(key))
        points = self.results.get("points")
        if points and len(self.method.gives) > 1:  # an imported curve may be either part of a sample's
            return (points[0]["size_mm"] < 0.06) == (key == "sedimentation_points")
        return bool(points)


def first_giving(findings: Sequence[Finding], key: str) -> Finding | None:
    """Findings come in order of preference. A dedicated test goes before one that gives the value in passing."""
    giving = [finding for finding in findings if finding.gives(key)]
    return next((finding for finding in giving if finding.method.gives[0] == key), giving[0] if giving else None)


@cache
def sample_outputs() -> dict[str, Output]:
    """Label and unit of every value that a summary can hold."""
    given = (out for method in all_methods().values() for out in method.outputs if out.key in method.gives)
    return {out.key: out for out in (*given, *CURVE_OUTPUTS, *INDEX_OUTPUTS, *SAMPLE_PHASE_OUTPUTS)}


class _Summary:
    def __init__(self, findings: Sequence[Finding], run: Run) -> None:
        self.findings, self.run = findings, run
        self.results: Json = {}
        self.reported: Json = {}
        self.sources: dict[str, str] = {}

    def take(self, key: str, finding: Finding) -> None:
        self.results[key], self.reported[key] = finding.results.get(key), finding.reported.get(key)
        self.sources[key] = finding.id

    def add(self, results: Json, outputs: Sequence[Output]) -> None:
        self.results |= as_floats({out.key: results.get(out.key) for out in outputs})
        self.reported |= {out.key: out.text(results.get(out.key), self.run.standard) for out in outputs}

    def exact(self, key: str) -> Decimal | None:
        return None if self.results.get(key) is None else settle(self.results[key])

    def printed(self, key: str) -> Decimal | None:
        return None if self.results.get(key) is None else Decimal(self.reported[key])


def summarise(
    findings: Sequence[Finding], standard: Standard, settings: Settings, description: cross_checks.Description
) -> Json:
    """`results`, `reported`, `sources` (the test behind each value), `points`, `classes` and `checks`."""
    run = Run(standard, settings)
    summary = _Summary(findings, run)
    for key in dict.fromkeys(key for finding in findings for key in finding.method.gives):
        if not key.endswith("_points") and (finding := first_giving(findings, key)):
            summary.take(key, finding)
    density = first_giving(findings, "bulk_density_g_cm3") or first_giving(findings, "dry_density_g_cm3")
    if density and "water_content_pct" not in summary.results and density.results.get("water_content_pct") is not None:
        summary.take("water_content_pct", density)
    if curve := _joined_curve(summary):
        # What the curve warns of, its own tests have already said.
        summary.add(analyse(curve, Run(standard, settings, texts=run.texts)), CURVE_OUTPUTS)
    fines = _fines(summary, description)
    found = indices(
        fines,
        run,
        water_content_pct=summary.exact("water_content_pct"),
        shrinkage_limit_pct=summary.printed("shrinkage_limit_pct"),
        flow_index=summary.printed("flow_index"),
        clay_pct=summary.printed("clay_pct"),
    )
    summary.add(found, INDEX_OUTPUTS)
    if density:
        summary.add(_phase(density, summary), SAMPLE_PHASE_OUTPUTS)
    classes = {
        str(system): SYSTEMS[system].classify(_grading(curve, system, standard), fines, settings).as_json()
        for system in SYSTEMS
    }
    cross_checks.check(summary.results, classes[Standard.IS]["symbol"], description, run)
    return {
        "results": {key: value for key, value in summary.results.items() if value is not None},
        "reported": {key: text for key, text in (summary.reported | run.texts).items() if text is not None},
        "sources": summary.sources,
        "points": as_floats(curve.as_json()) if curve else [],
        "classes": classes,
        "checks": run.warnings,
    }


def _grading(curve: Curve | None, system: Standard, standard: Standard) -> Grading:
    return Grading.of(curve, system, standard) if curve and system is not Standard.BS else Grading()


def _joined_curve(summary: _Summary) -> Curve | None:
    parts = {key: first_giving(summary.findings, key) for key in ("sieve_points", "sedimentation_points")}
    summary.sources |= {key: finding.id for key, finding in parts.items() if finding}
    sieved, settled = (Curve.of(finding.results["points"]) if finding else None for finding in parts.values())
    if not sieved or not settled:
        return sieved or settled
    last_mm, last_pct = sieved.points[-1]
    finer = [point for point in settled.points if point[0] < last_mm]
    if finer:
        first_mm, first_pct = finer[0]
        if first_pct > last_pct + 1 or (last_pct - first_pct > 20 and last_mm / first_mm < Decimal("1.6")):
            summary.run.warn(
                "curve_step",
                f"The curve steps from {last_pct:.1f} % on the {plain(last_mm)} mm sieve to {first_pct:.1f} % at the "
                "first sedimentation reading. Check the specimen's mass, G and the percentage passing.",
            )
    return Curve([*sieved.points, *finer])


def _fines(summary: _Summary, description: cross_checks.Description) -> Fines:
    fines = Fines(
        liquid_limit_pct=summary.printed("liquid_limit_pct"),
        plastic_limit_pct=summary.printed("plastic_limit_pct"),
        oven_dried_liquid_limit_pct=summary.printed("oven_dried_liquid_limit_pct"),
        organic=description.organic,
        peat=description.peat,
    )
    return replace(fines, non_plastic="NP" in map(summary.reported.get, ("liquid_limit_pct", "plastic_limit_pct")))


def _phase(density: Finding, summary: _Summary) -> Json:
    """From the density test's own water content, which belongs to the very soil that it weighed."""
    known = {key: density.results.get(key) for key in ("dry_density_g_cm3", "water_content_pct")}
    if None in known.values():
        known["bulk_density_g_cm3"] = density.results.get("bulk_density_g_cm3")
    if known["dry_density_g_cm3"] is None and known["water_content_pct"] is None:
        known["water_content_pct"] = summary.results.get("water_content_pct")
    known["specific_gravity"] = summary.results.get("specific_gravity") or density.results.get("specific_gravity")
    values = {key: settle(value) for key, value in known.items() if value is not None}
    with suppress(ReadingError):
        phase = Solver(values, summary.run.settings.water_unit_weight_kn_m3).solve(refuse_impossible=False)
        if phase["void_ratio"] is None or phase["void_ratio"] > 0:
            return phase
    summary.run.warn("impossible_soil", "The density, water content and specific gravity cannot all be right.")
    return {}
