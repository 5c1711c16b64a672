"""Unconfined compressive strength, with sensitivity and thixotropic regain."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated, Literal

from soilcalc.ags import Ags, Schedule, Written
from soilcalc.believable import BULK_DENSITY, CM_FOR_MM, Believable
from soilcalc.charts.strength import STRESS_STRAIN
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Conditions, Method, Output, PrintedTable, Run, column, each, table
from soilcalc.methods import _loading as loading
from soilcalc.methods._density import densities, doubt_excess_water
from soilcalc.numbers import circle_area, interpolate, mean
from soilcalc.quantities import Days, Divisions, LengthMm, Movement, Quantity, RingFactor, SoilMass, WaterContent
from soilcalc.readings import Readings, given, reading
from soilcalc.rounding import AS_GIVEN, HUNDREDTH, TENTH, WHOLE
from soilcalc.standards import Standard, references

IN_KN = "Were the loads in kN or kgf?"
STRENGTH = Believable(0.5, 5000, IN_KN, "Were the loads in grams, or is the ring factor wrong?")
STATES = ("undisturbed", "remoulded", "rested")
CONSISTENCY = (
    *((word, bound, False) for word, bound in (("very soft", 25), ("soft", 50), ("firm", 100), ("stiff", 200))),
    ("very stiff", 400, False),
    ("hard", None, False),
)
SENSITIVITY = (
    *((word, bound, True) for word, bound in (("insensitive", 1), ("low", 2), ("medium", 4), ("sensitive", 8))),
    ("extra-sensitive", 16, True),
    ("quick", None, False),
)


class Load(Readings):
    deformation_mm: Movement = reading("Deformation")
    load_n: Annotated[Decimal, Quantity("N", least=0)] | None = reading("Load", None, way=loading.DIRECT)
    ring_divisions: Divisions | None = reading("Ring", None, way=loading.RING)

    def check(self) -> None:
        self.either(("load_n",), ("ring_divisions",))


class Specimen(Readings):
    state: Literal["undisturbed", "remoulded", "rested"] = reading(
        "State", "undisturbed", choices=tuple((state, state.capitalize()) for state in STATES), preset=True
    )
    rest_days: Days | None = reading("Rested for", None, aside=True)
    diameter_mm: LengthMm = reading("Diameter", believable=Believable(20, 200, CM_FOR_MM))
    length_mm: LengthMm = reading("Length", believable=Believable(30, 450, CM_FOR_MM))
    mass_g: SoilMass | None = reading("Mass", None, aside=True)
    water_content_pct: WaterContent | None = reading("Water content", None, aside=True)
    failure_mode: str | None = reading("Mode of failure", None, aside=True)
    trials: list[Load] = reading("Readings", rows=10, row="Reading", across=False)


class CompressionReadings(Readings):
    ring_factor_n_div: RingFactor | None = reading("Ring factor", None, way=loading.RING)
    specimens: list[Specimen] = reading("Specimens", rows=1, row="Specimen")

    def check(self) -> None:
        divisions = [load.ring_divisions for specimen in self.specimens for load in specimen.trials]
        loading.require_ring_factor(self.ring_factor_n_div, divisions)


def _work(specimen: Specimen, ring_factor: Decimal | None, run: Run) -> Json:
    loading.require_rising([load.deformation_mm for load in specimen.trials], "deformation_mm")

    def stress(load: Load) -> Json:
        if load.deformation_mm >= specimen.length_mm:
            raise ReadingError("deformation_mm", "A specimen cannot shorten by its whole length.")
        strain = load.deformation_mm / specimen.length_mm
        load_n = load.load_n if load.load_n is not None else given(load.ring_divisions) * given(ring_factor)
        return {
            "strain_pct": 100 * strain,
            "stress_kpa": 1000 * load_n * (1 - strain) / circle_area(specimen.diameter_mm),
        }

    trials = each("trials", specimen.trials, stress)
    stresses = zip(specimen.trials, column(trials, "stress_kpa"), strict=True)
    loading.doubt_slipped_loads([(load.deformation_mm, stress_kpa) for load, stress_kpa in stresses], run)
    limit_pct = Decimal(15 if run.standard is Standard.ASTM else 20)
    curve = [(trial["strain_pct"], trial["stress_kpa"]) for trial in trials]
    usable = [point for point in curve if point[0] <= limit_pct]
    if (at_limit := interpolate(curve, limit_pct)) is not None:
        usable.append((limit_pct, at_limit))
    if not any(stress_kpa for _, stress_kpa in usable):
        raise MissingReading("trials", f"Enter a load taken within {limit_pct} % strain.")
    strain_pct, qu_kpa = max(usable, key=lambda point: point[1])
    if strain_pct == curve[-1][0] < limit_pct:
        run.warn("peak_not_bracketed", f"The {specimen.state} specimen was still gaining stress at the last reading.")
    if not Decimal("1.8") <= specimen.length_mm / specimen.diameter_mm <= Decimal("2.6"):
        run.warn("specimen_shape", f"The {specimen.state} specimen is not 2 to 2.5 diameters long.")
    return _densities(specimen, run) | {
        "state": specimen.state,
        "qu_kpa": qu_kpa,
        "failure_strain_pct": strain_pct,
        "failure_mode": specimen.failure_mode,
        "water_content_pct": specimen.water_content_pct,
        "trials": trials,
    }


def _densities(specimen: Specimen, run: Run) -> Json:
    if specimen.mass_g is None:
        return {"bulk_density_g_cm3": None, "dry_density_g_cm3": None}
    volume_cm3 = circle_area(specimen.diameter_mm) * specimen.length_mm / 1000
    water_pct = specimen.water_content_pct
    found = densities(specimen.mass_g, volume_cm3, water_pct or Decimal(0), "mass_g")
    if water_pct is None:
        return found | {"dry_density_g_cm3": None}
    doubt_excess_water([found | {"water_content_pct": water_pct}], None, run)
    return found


def calculate(readings: CompressionReadings, run: Run) -> Json:
    specimens = each("specimens", readings.specimens, lambda one: _work(one, readings.ring_factor_n_div, run))
    by_state = {state: column((one for one in specimens if one["state"] == state), "qu_kpa") for state in STATES}
    qu = {state: mean(values) for state, values in by_state.items() if values}
    state, qu_kpa = next(iter(qu.items()))
    run.report_as("qu_kpa_band", state)
    sensitivity = _over_remoulded(qu, "undisturbed")
    regain = _over_remoulded(qu, "rested")
    if sensitivity:
        _print_for_sensitivity(qu["undisturbed"], qu["remoulded"], run)
    rests = [one.rest_days for one in readings.specimens if one.state == "rested" and one.rest_days is not None]
    if len(set(rests)) > 1:
        run.warn("mixed_rest", "The rested specimens rested for different times; the regain is of their mean.")
    return {
        "qu_kpa": qu_kpa,
        "cu_kpa": qu_kpa / 2,
        "consistency": run.band("consistency", WHOLE(qu_kpa, run.standard), CONSISTENCY, "qu"),
        "remoulded_qu_kpa": qu.get("remoulded"),
        "sensitivity": sensitivity,
        "sensitivity_class": sensitivity
        and run.band("sensitivity_class", TENTH(sensitivity, run.standard), SENSITIVITY, "St"),
        "thixotropic_ratio": regain,
        "rest_days": rests[0] if len(set(rests)) == 1 else None,
        "specimens": specimens,
    }


def _over_remoulded(qu: dict[str, Decimal], state: str) -> Decimal | None:
    return qu[state] / qu["remoulded"] if state in qu and "remoulded" in qu else None


def _print_for_sensitivity(undisturbed: Decimal, remoulded: Decimal, run: Run) -> None:
    """Print the strengths more finely where, as whole numbers, they would lead a reader to another class."""

    def word(ratio: Decimal) -> str:
        return Run(run.standard).band("class", TENTH(ratio, run.standard), SENSITIVITY, "St")

    for rounding in (WHOLE, TENTH, HUNDREDTH):
        above = rounding(undisturbed, run.standard)
        below = rounding(remoulded, run.standard)
        if below and word(above / below) == word(undisturbed / remoulded):
            break
    if rounding is not WHOLE:
        run.report_as("qu_kpa_printed", f"{above:f}")
        run.report_as("remoulded_qu_kpa_printed", f"{below:f}")


def _reported_state(results: Json) -> str | None:
    tested = {specimen["state"] for specimen in results.get("specimens", ())}
    return next((state for state in STATES if state in tested), None)


def _write(results: Json, reported: Json, standard: Standard) -> Written:
    """A row has room for the state of one specimen, so none is given beside a mean."""
    specimens = [one for one in results.get("specimens", ()) if one["state"] == _reported_state(results)]
    if len(specimens) != 1:
        return {}, []
    fields = {}
    for heading, output in (("LUCT_BDEN", _BULK_DENSITY), ("LUCT_DDEN", _DRY_DENSITY), ("LUCT_IWC", _WATER_CONTENT)):
        if text := output.text(specimens[0].get(output.key), standard):
            fields[heading] = text
    return fields, []


def _example(state: str, *loads: str) -> Json:
    return {"state": state, "diameter_mm": "38", "length_mm": "76", "trials": table("deformation_mm load_n", *loads)}


_BULK_DENSITY = Output("bulk_density_g_cm3", "Bulk density", "g/cm³", HUNDREDTH, believable=BULK_DENSITY)
_DRY_DENSITY = Output("dry_density_g_cm3", "Dry density", "g/cm³", HUNDREDTH)
_WATER_CONTENT = Output("water_content_pct", "Water content", "%", TENTH)
_SPECIMENS = PrintedTable(
    "Specimens",
    "specimens",
    (
        Output("state", "State"),
        _WATER_CONTENT,
        _BULK_DENSITY,
        _DRY_DENSITY,
        Output("qu_kpa", "qu", "kPa", TENTH),
        Output("failure_strain_pct", "At strain", "%", TENTH),
        Output("failure_mode", "Mode of failure"),
    ),
    numbered_as="Specimen",
)


METHOD = Method(
    key="unconfined_compression",
    title="Unconfined compression",
    group="Strength and earthworks",
    references=references(IS="IS 2720 (Part 10)", ASTM="ASTM D2166", BS="BS 1377-7"),
    readings=CompressionReadings,
    calculate=calculate,
    outputs=(
        Output(
            "qu_kpa",
            "Compressive strength qu",
            "kPa",
            WHOLE,
            believable=replace(STRENGTH, low=2),
            listed_as="qu",
            headline=True,
        ),
        Output("cu_kpa", "Undrained shear strength cu", "kPa", WHOLE),
        Output("consistency", "Consistency", band_unit="kPa"),
        Output("remoulded_qu_kpa", "Remoulded qu", "kPa", WHOLE, optional=True),
        Output(
            "sensitivity",
            "Sensitivity St",
            "",
            TENTH,
            optional=True,
            believable=Believable(1, 500, "Were the specimens' states swapped?", IN_KN),
        ),
        Output("sensitivity_class", "Sensitivity class", optional=True),
        Output("thixotropic_ratio", "Thixotropic ratio", "", HUNDREDTH, optional=True),
        Output("rest_days", "After resting", "days", AS_GIVEN, optional=True),
    ),
    columns={
        "specimens": (
            Output("qu_kpa", "qu", "kPa", WHOLE, believable=STRENGTH),
            Output(
                "failure_strain_pct",
                "At strain",
                "%",
                TENTH,
                believable=Believable(0.2, if_low="Were the deformations in cm or inches?"),
            ),
            _BULK_DENSITY,
            _DRY_DENSITY,
        ),
        "trials": (Output("strain_pct", "Strain", "%", TENTH), Output("stress_kpa", "Stress", "kPa", TENTH)),
    },
    gives=("qu_kpa", "sensitivity"),
    conditions=Conditions(STATES, _reported_state),
    equipment=("proving_ring",),
    charts=(STRESS_STRAIN,),
    version=2,
    tables=(_SPECIMENS,),
    ags=Ags("LUCT", {"LUCT_UCS": "qu_kpa"}, others=("sensitivity", "thixotropic_ratio"), write=_write),
    schedule=Schedule(r"unconfined|\b(ucs|ucc|luct)\b"),
    in_bulk=True,
    formula="Stress = load (1 − strain) / A0. qu is the peak up to 20 % strain (ASTM 15 %), interpolated there "
    "if readings straddle it, and the mean over specimens in one state; cu = qu / 2. Sensitivity = undisturbed / "
    "remoulded; thixotropic ratio = rested / remoulded. Densities are on the initial volume.",
    checks=(
        "`peak_not_bracketed`: stress still rising at the last reading.",
        "`unusual_value`: a load far from those beside it.",
        "`specimen_shape`: length outside 1.8 to 2.6 diameters. `mixed_rest`: unequal days of rest.",
    ),
    example={
        "specimens": [
            _example("undisturbed", "0 0", "0.5 38", "1 68", "2 108", "3 131", "4 142", "5 144", "6 136", "7 121"),
            _example("remoulded", "0 0", "1 11", "2 19", "4 31", "6 39", "8 45", "10 48", "12 49", "14 48"),
        ]
    },
)
