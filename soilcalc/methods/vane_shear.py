"""The laboratory vane: undrained strength, and sensitivity."""

from decimal import Decimal
from typing import Annotated, Literal

from soilcalc.ags import Ags, Schedule, Theirs, Values
from soilcalc.believable import CM_FOR_MM, Believable
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Output, Run, column, each, table
from soilcalc.methods._kgf import print_in_kgf
from soilcalc.methods._their_rows import our_numbers, take_numbers
from soilcalc.methods.unconfined_compression import SENSITIVITY
from soilcalc.numbers import PI, mean, settle
from soilcalc.quantities import LengthMm, Quantity
from soilcalc.readings import Readings, Way, reading
from soilcalc.rounding import TENTH, WHOLE, UpTo
from soilcalc.standards import Standard, references

STATES = ("undisturbed", "remoulded")
SPRING, TORQUE = Way("Torque from", "A spring's twist"), Way("Torque from", "A torque meter")
STRENGTH = Believable(0.05, 1000, "Was the torque in N·m or kgf·cm?", "Is the spring's factor for one degree?")
Angle = Annotated[Decimal, Quantity("°", least=0)]
SpringFactor = Annotated[Decimal, Quantity("N·mm/°", above=0)]
_SIZES = {"LVAN_SIZE": "vane_diameter_mm", "LVAN_VLEN": "vane_height_mm"}
_STRENGTHS = {"LVAN_VNPK": "vane_cu_kpa", "LVAN_VNRM": "remoulded_cu_kpa"}


class VaneTrial(Readings):
    state: Literal["undisturbed", "remoulded"] = reading(
        "State", "undisturbed", choices=tuple((state, state.capitalize()) for state in STATES), preset=True
    )
    initial_deg: Angle | None = reading("Initial angle", None, way=SPRING)
    final_deg: Angle | None = reading("Final angle", None, way=SPRING)
    spring_factor_n_mm_deg: SpringFactor | None = reading("Another spring's factor", None, way=SPRING, aside=True)
    torque_n_mm: Annotated[Decimal, Quantity("N·mm", above=0)] | None = reading("Torque", None, way=TORQUE)

    def check(self) -> None:
        if self.torque_n_mm is not None:
            for name in ("final_deg", "initial_deg"):
                if getattr(self, name) is not None:
                    raise ReadingError(name, "Give either the torque or the spring's twist, not both.")
        elif self.final_deg is None:
            raise MissingReading("torque_n_mm" if self.initial_deg is None else "final_deg")
        elif self.final_deg <= (self.initial_deg or 0):
            raise ReadingError("final_deg", "The final angle must be more than the initial one.")


class VaneReadings(Readings):
    diameter_mm: LengthMm = reading("Vane diameter", believable=Believable(5, 150, CM_FOR_MM))
    height_mm: LengthMm = reading("Vane height", believable=Believable(5, 300, CM_FOR_MM))
    ends: Annotated[Decimal, Quantity(least=1, most=2, whole=True)] = reading(
        "Ends that shear", Decimal(2), note="1 with the vane's top at the surface."
    )
    spring_factor_n_mm_deg: SpringFactor | None = reading(
        "Spring factor", None, way=SPRING, note="For K kgf·cm in 180°, 0.5448 K."
    )
    trials: list[VaneTrial] = reading("Trials", rows=4)

    def check(self) -> None:
        if any(trial.final_deg and not trial.spring_factor_n_mm_deg for trial in self.trials):
            self.require("spring_factor_n_mm_deg")


def _mean_strength(trials: list[Json], state: str, run: Run) -> Decimal | None:
    strengths = column((trial for trial in trials if trial["state"] == state), "cu_kpa")
    if not strengths:
        return None
    mean_kpa = mean(strengths)
    if any(settle(abs(strength - mean_kpa) / mean_kpa) > Decimal("0.2") for strength in strengths):
        run.warn("repeat_needed", f"A trial on {state} soil is over 20 % from the mean. Repeat it.")
    most_kpa = 50 if run.standard is Standard.IS else 100
    if TENTH(mean_kpa, run.standard) > most_kpa:
        run.warn("out_of_range", f"The {state} soil is over {most_kpa} kPa, which is too firm for the vane.")
    return mean_kpa


def _sensitivity(cu_kpa: Decimal | None, remoulded_kpa: Decimal | None, run: Run) -> Json:
    if not cu_kpa or not remoulded_kpa:
        return {"sensitivity": None, "sensitivity_class": None}
    sensitivity = cu_kpa / remoulded_kpa
    word = run.band("sensitivity_class", TENTH(sensitivity, run.standard), SENSITIVITY, "St")
    return {"sensitivity": sensitivity, "sensitivity_class": word}


def calculate(vane: VaneReadings, run: Run) -> Json:
    constant_mm3 = PI * vane.diameter_mm**2 * (vane.height_mm / 2 + vane.ends * vane.diameter_mm / 12)

    def work(trial: VaneTrial) -> Json:
        factor = trial.spring_factor_n_mm_deg or vane.spring_factor_n_mm_deg or Decimal(0)
        torque_n_mm = trial.torque_n_mm or factor * ((trial.final_deg or 0) - (trial.initial_deg or 0))
        return {"state": trial.state, "torque_n_mm": torque_n_mm, "cu_kpa": 1000 * torque_n_mm / constant_mm3}

    trials = each("trials", vane.trials, work)
    cu_kpa, remoulded_kpa = (_mean_strength(trials, state, run) for state in STATES)
    print_in_kgf("vane_cu_kpa", cu_kpa, run)
    return {
        "cu_kpa": cu_kpa,
        "remoulded_cu_kpa": remoulded_kpa,
        **_sensitivity(cu_kpa, remoulded_kpa, run),
        "vane_constant_mm3": constant_mm3,
        "vane_diameter_mm": vane.diameter_mm,
        "vane_height_mm": vane.height_mm,
        "trials": trials,
    }


def _read(theirs: Theirs) -> None:
    """A soil too firm for the vane is reported as more than some strength."""
    for heading, key in _STRENGTHS.items():
        if not theirs.take_bound(heading, key):
            theirs.take(key, theirs.number(heading))
    take_numbers(theirs, _SIZES)
    theirs.results |= _sensitivity(theirs.results["vane_cu_kpa"], theirs.results["remoulded_cu_kpa"], theirs.run)


def _values(results: Json, reported: Json) -> tuple[Values, list[Values]]:
    return our_numbers(reported, _STRENGTHS) | our_numbers(results, _SIZES) | {"LVAN_TYPE": "LV"}, []


def _blank(standard: Standard) -> Json:
    diameter_mm, height_mm = ("12", "24") if standard is Standard.IS else ("12.7", "12.7")
    states = ("undisturbed", "undisturbed", "remoulded", "remoulded")
    return {"diameter_mm": diameter_mm, "height_mm": height_mm, "trials": [{"state": state} for state in states]}


METHOD = Method(
    key="vane_shear",
    title="Laboratory vane",
    group="Shear strength",
    references=references(IS="IS 2720 (Part 30)", ASTM="ASTM D4648", BS="BS 1377-7"),
    readings=VaneReadings,
    calculate=calculate,
    outputs=(
        Output(
            "vane_cu_kpa",
            "Undrained strength cu, by vane",
            "kPa",
            TENTH,
            believable=STRENGTH,
            listed_as="cu, vane",
            headline=True,
            plain_key="cu_kpa",
        ),
        Output("remoulded_cu_kpa", "Remoulded cu, by vane", "kPa", TENTH, optional=True, believable=STRENGTH),
        Output(
            "vane_sensitivity",
            "Sensitivity St, by vane",
            "",
            TENTH,
            optional=True,
            believable=Believable(1, 500, "Were the trials' states swapped?"),
            listed_as="St, vane",
            plain_key="sensitivity",
        ),
        Output("sensitivity_class", "Sensitivity class", optional=True),
        Output("vane_diameter_mm", "Vane diameter", "mm", UpTo(4), optional=True),
        Output("vane_height_mm", "Vane height", "mm", UpTo(4), optional=True),
        Output("vane_constant_mm3", "Vane constant", "mm³", WHOLE, certified=False),
    ),
    columns={
        "trials": (
            Output("state", "State", on_sheet=False),
            Output("torque_n_mm", "Torque worked", "N·mm", TENTH),
            Output("cu_kpa", "cu", "kPa", TENTH),
        )
    },
    gives=("vane_cu_kpa", "remoulded_cu_kpa", "vane_sensitivity"),
    equipment=("other",),
    blank=_blank,
    ags=Ags("LVAN", also_reads=tuple(_STRENGTHS), read=_read, values=_values),
    schedule=Schedule(r"(?:lab(?:oratory)?\.? )?vane(?: shear)?|\blvan\b"),
    formula="The vane constant is π D² (H / 2 + n D / 12), for n ends that shear. The torque T is read, or is the "
    "spring's factor times its twist. cu = 1000 T / constant, the mean for each state. Sensitivity = undisturbed / "
    "remoulded.",
    checks=(
        "`out_of_range`: a mean over 50 kPa under IS, or otherwise 100 kPa.",
        "`repeat_needed`: a trial over 20 % from its state's mean.",
    ),
    example={
        "diameter_mm": "12",
        "height_mm": "24",
        "spring_factor_n_mm_deg": "2.18",
        "trials": table("state initial_deg final_deg", "undisturbed 10 82", "undisturbed 12 88", "remoulded 10 34"),
    },
)
