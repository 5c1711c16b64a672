"""What a sample's tests say together: its curve, indices, classes and phase relations. Derived here alone."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import NotRequired, TypedDict

from soilcalc import cross_checks
from soilcalc.classification.soil import Fines, Grading
from soilcalc.classification.systems import SYSTEMS
from soilcalc.curve import CURVE_OUTPUTS, Curve, analyse
from soilcalc.errors import Json, ReadingError
from soilcalc.indices import INDEX_OUTPUTS, indices
from soilcalc.method import Output, Run, as_floats
from soilcalc.numbers import plain, settle
from soilcalc.phase import PHASE_OUTPUTS, Solver
from soilcalc.registry import all_methods
from soilcalc.runs import CURVE_PARTS, SIEVED, Finding, first_giving, specimens_with_limits, standing
from soilcalc.settings import Settings
from soilcalc.standards import Standard

PHASE_KEYS = (
    "void_ratio",
    "porosity_pct",
    "saturation_pct",
    "air_content_pct",
    "air_voids_pct",
    "bulk_unit_weight_kn_m3",
    "dry_unit_weight_kn_m3",
    "saturated_unit_weight_kn_m3",
    "submerged_unit_weight_kn_m3",
)
SAMPLE_PHASE_OUTPUTS = tuple(next(out for out in PHASE_OUTPUTS if out.key == key) for key in PHASE_KEYS)


class Overruled(TypedDict):
    symbol: str | None  # the calculated one
    reason: str
    by: str


class SoilClass(TypedDict):
    symbol: str | None
    name: str | None
    reasons: list[str]
    missing: list[str]
    overruled: NotRequired[Overruled]


class OtherSpecimen(TypedDict):
    name: str
    plasticity_index: str


class Summary(TypedDict):
    """Stored as JSON, so that a key added since a sample was last worked on may be absent."""

    results: dict[str, float | str]
    reported: dict[str, str]
    sources: dict[str, str]  # the id of the test behind each value
    points: list[Json]
    classes: dict[str, SoilClass]
    checks: list[Json]
    other_specimens: NotRequired[list[OtherSpecimen]]
    density_tested_on: NotRequired[str]
    theirs: NotRequired[bool]  # some result is another laboratory's


def empty_summary() -> Summary:
    return {"results": {}, "reported": {}, "sources": {}, "points": [], "classes": {}, "checks": []}


@cache
def sample_outputs() -> dict[str, Output]:
    """Label and unit of every value that a summary can hold."""
    given = (out for method in all_methods().values() for out in method.outputs if out.key in method.gives)
    return {out.key: out for out in (*given, *CURVE_OUTPUTS, *INDEX_OUTPUTS, *SAMPLE_PHASE_OUTPUTS)}


class _Values:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.results: Json = {}
        self.reported: Json = {}
        self.sources: dict[str, str] = {}

    def take(self, key: str, finding: Finding) -> None:
        self.results[key] = finding.results.get(key)
        self.reported[key] = finding.reported.get(key)
        self.sources[key] = finding.id
        if finer := finding.reported.get(f"{key}_printed"):
            self.reported[f"{key}_printed"] = finer

    def add(self, results: Json, outputs: Sequence[Output]) -> None:
        self.results |= as_floats({out.key: results.get(out.key) for out in outputs})
        self.reported |= {out.key: out.text(results.get(out.key), self.run.standard) for out in outputs}

    def exact(self, key: str) -> Decimal | None:
        return None if self.results.get(key) is None else settle(self.results[key])

    def printed(self, key: str) -> Decimal | None:
        return None if self.results.get(key) is None else Decimal(self.reported[key])


def summarise(
    findings: Sequence[Finding], standard: Standard, settings: Settings, description: cross_checks.Description
) -> Summary:
    run = Run(standard, settings)
    values = _Values(run)
    stands = standing(findings)
    for key, finding in stands.items():
        if key not in CURVE_PARTS:
            values.take(key, finding)
    density = stands.get("bulk_density_g_cm3") or stands.get("dry_density_g_cm3")
    if density and "water_content_pct" not in values.results and density.results.get("water_content_pct") is not None:
        values.take("water_content_pct", density)
    curve = _joined_curve(stands, values)
    if curve:
        # What the curve warns of, its own tests have already said.
        values.add(analyse(curve, Run(standard, settings, texts=run.texts)), CURVE_OUTPUTS)
    fractions = None if curve else _take_fractions(findings, values)
    fines = _fines(values, description)
    _add_indices(fines, values)
    if density:
        values.add(_phase(density, values), SAMPLE_PHASE_OUTPUTS)
    classes = {str(system): _classify(system, curve, fractions, fines, values) for system in SYSTEMS}
    _warn_of_unpaired_limits(findings, stands, run)
    cross_checks.check(values.results, classes[Standard.IS]["symbol"], description, run)
    summary: Summary = {
        "results": {key: value for key, value in values.results.items() if value is not None},
        "reported": {key: text for key, text in (values.reported | run.texts).items() if text is not None},
        "sources": values.sources,
        "points": as_floats(curve.as_json()) if curve else [],
        "classes": classes,
        "checks": run.warnings,
    }
    if others := _other_specimens(findings, standard, settings):
        summary["other_specimens"] = others
    return summary


def _add_indices(fines: Fines, values: _Values) -> None:
    """From reported values, so that a reader can check them with a pencil."""
    found = indices(
        fines,
        values.run,
        water_content_pct=values.printed("water_content_pct"),
        shrinkage_limit_pct=values.printed("shrinkage_limit_pct"),
        flow_index=values.printed("flow_index"),
        clay_pct=values.printed("clay_pct"),
    )
    values.add(found, INDEX_OUTPUTS)


def _classify(
    system: Standard, curve: Curve | None, fractions: Finding | None, fines: Fines, values: _Values
) -> SoilClass:
    grading = Grading()
    reasons = []
    if curve and system is not Standard.BS:
        grading = Grading.of(curve, system, values.run.standard)
    elif fractions and system is not Standard.BS:
        grading = _grading_from_fractions(values)
        sizes = fractions.reported.get("gravel_pct_band")
        reasons = [f"There is no curve, so the fractions are taken as reported{f', {sizes}' if sizes else ''}."]
    verdict = SYSTEMS[system].classify(grading, fines, values.run.settings)
    return {
        "symbol": verdict.symbol,
        "name": verdict.name,
        "reasons": reasons + verdict.reasons,
        "missing": verdict.missing,
    }


def _take_fractions(findings: Sequence[Finding], values: _Values) -> Finding | None:
    """A grading that came without its curve."""
    for finding in findings:
        if SIEVED in finding.method.gives and finding.results.get("fines_pct") is not None:
            for output in CURVE_OUTPUTS:
                if finding.results.get(output.key) is not None:
                    values.take(output.key, finding)
            return finding
    return None


def _grading_from_fractions(values: _Values) -> Grading:
    cobbles_pct = values.printed("cobbles_pct")
    shares = [values.printed(key) for key in ("gravel_pct", "sand_pct", "fines_pct")]
    if cobbles_pct == 100:
        return Grading()
    if cobbles_pct:  # the class is of the part without them
        shares = [None if share is None else round(100 * share / (100 - cobbles_pct), 1) for share in shares]
    gravel_pct, sand_pct, fines_pct = shares
    cu = values.printed("cu")
    return Grading(gravel_pct, sand_pct, fines_pct, cu, values.printed("cc"), cobbles_pct=cobbles_pct)


def _joined_curve(stands: dict[str, Finding], values: _Values) -> Curve | None:
    values.sources |= {key: stands[key].id for key in CURVE_PARTS if key in stands}
    sieved, settled = (Curve.of(stands[key].results["points"]) if key in stands else None for key in CURVE_PARTS)
    if not sieved or not settled:
        return sieved or settled
    last_mm, last_pct = sieved.points[-1]
    finer = [point for point in settled.points if point[0] < last_mm]
    if finer:
        first_mm, first_pct = finer[0]
        if first_pct > last_pct + 1 or (last_pct - first_pct > 20 and last_mm / first_mm < Decimal("1.6")):
            values.run.warn(
                "curve_step",
                f"The curve steps from {last_pct:.1f} % on the {plain(last_mm)} mm sieve to {first_pct:.1f} % at the "
                "first sedimentation reading. Check the specimen's mass, G and the percentage passing.",
            )
    return Curve([*sieved.points, *finer])


def _fines(values: _Values, description: cross_checks.Description) -> Fines:
    limits = [values.reported.get(key) for key in ("liquid_limit_pct", "plastic_limit_pct")]
    return Fines(
        liquid_limit_pct=values.printed("liquid_limit_pct"),
        plastic_limit_pct=values.printed("plastic_limit_pct"),
        non_plastic="NP" in limits,
        oven_dried_liquid_limit_pct=values.printed("oven_dried_liquid_limit_pct"),
        organic=description.organic,
        peat=description.peat,
    )


def _warn_of_unpaired_limits(findings: Sequence[Finding], stands: dict[str, Finding], run: Run) -> None:
    for key in ("liquid_limit_pct", "plastic_limit_pct"):
        other = first_giving(findings, key)
        if other and key not in stands:
            run.warn("other_specimen", f"{other.title} is of another specimen, so the indices do not use it.")


def _other_specimens(findings: Sequence[Finding], standard: Standard, settings: Settings) -> list[OtherSpecimen]:
    """Each has a plasticity index of its own, which is printed and judged."""
    others: list[OtherSpecimen] = []
    for tests in specimens_with_limits(findings)[1:]:
        values = _Values(Run(standard, settings))
        for key, finding in standing(tests).items():
            values.take(key, finding)
        _add_indices(_fines(values, cross_checks.Description()), values)
        text = values.run.texts.get("plasticity_index") or values.reported["plasticity_index"]
        if text:
            others.append({"name": tests[0].run_name or "the other specimen", "plasticity_index": text})
    return others


def _phase(density: Finding, values: _Values) -> Json:
    """From the density test's own water content, which belongs to the very soil that it weighed."""
    known = {key: density.results.get(key) for key in ("dry_density_g_cm3", "water_content_pct")}
    if None in known.values():
        known["bulk_density_g_cm3"] = density.results.get("bulk_density_g_cm3")
    if known["dry_density_g_cm3"] is None and known["water_content_pct"] is None:
        known["water_content_pct"] = values.results.get("water_content_pct")
    known["specific_gravity"] = values.results.get("specific_gravity") or density.results.get("specific_gravity")
    given = {key: settle(value) for key, value in known.items() if value is not None}
    with suppress(ReadingError):
        phase = Solver(given, values.run.settings.water_unit_weight_kn_m3).solve(refuse_impossible=False)
        if phase["void_ratio"] is None or phase["void_ratio"] > 0:
            return phase
    values.run.warn("impossible_soil", "The density, water content and specific gravity cannot all be right.")
    return {}
