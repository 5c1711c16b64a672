"""What the density methods share: from a mass, a volume and a water content to dry density and compaction."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Annotated, TypeVar

from soilcalc.ags import Ags, Theirs
from soilcalc.believable import BULK_DENSITY, COMPACTED_DENSITY, DRY_DENSITY, FRACTION, TIN_MASSES, Believable
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Output, Run, column, each
from soilcalc.methods import _oversize as oversize
from soilcalc.methods._water import WATER_CONTENT_OUTPUT
from soilcalc.moisture import Moisture, moisture_columns
from soilcalc.numbers import mean, settle, spread
from soilcalc.quantities import Density, Quantity, SpecificGravity, WaterContent
from soilcalc.readings import Way, reading
from soilcalc.rounding import AS_GIVEN, HUNDREDTH, TENTH, THOUSANDTH, Figures
from soilcalc.units import convert

HEAVIEST_USUAL_GRAVITY = Decimal("2.9")
WRONG_MAXIMUM = "Is the maximum that of another soil, or has a mass slipped?"
DENSITY_OUTPUTS = (
    Output(
        "dry_density_g_cm3",
        "Dry density",
        "g/cm³",
        HUNDREDTH,
        believable=DRY_DENSITY,
        listed_as="Dry density",
        headline=True,
    ),
    Output("bulk_density_g_cm3", "Bulk density", "g/cm³", HUNDREDTH, believable=BULK_DENSITY, listed_as="Bulk density"),
    WATER_CONTENT_OUTPUT,
    Output(
        "compaction_pct",
        "Degree of compaction",
        "%",
        TENTH,
        optional=True,
        believable=Believable(50, 115, WRONG_MAXIMUM, WRONG_MAXIMUM),
        listed_as="Compac­tion",
        headline=True,
    ),
    Output(
        "max_dry_density_g_cm3", "Reference maximum dry density", "g/cm³", HUNDREDTH, optional=True, specifiable=False
    ),
    Output(
        "water_from_optimum_pct",
        "Water content from optimum",
        "%",
        TENTH,
        optional=True,
        listed_as="w − OMC",
    ),
    Output("optimum_water_content_pct", "Reference optimum", "%", AS_GIVEN, optional=True, specifiable=False),
    *oversize.OUTPUTS,
    Output(
        "corrected_max_dry_density_g_cm3",
        "Corrected maximum dry density",
        "g/cm³",
        HUNDREDTH,
        optional=True,
        specifiable=False,
    ),
    Output("corrected_optimum_water_content_pct", "Corrected optimum", "%", TENTH, optional=True, specifiable=False),
    Output("dry_unit_weight_kn_m3", "Dry unit weight", "kN/m³", TENTH),
    Output("bulk_unit_weight_kn_m3", "Bulk unit weight", "kN/m³", TENTH),
    Output("void_ratio", "Void ratio", "", HUNDREDTH, optional=True),
    Output("porosity_pct", "Porosity", "%", TENTH, optional=True),
    Output("saturation_pct", "Saturation", "%", TENTH, optional=True),
)
TRIAL_DRY_DENSITY = Output("dry_density_g_cm3", "Dry density", "g/cm³", THOUSANDTH, believable=DRY_DENSITY)
TRIAL_BULK_DENSITY = Output("bulk_density_g_cm3", "Bulk density", "g/cm³", THOUSANDTH, believable=BULK_DENSITY)
DENSITY_COLUMNS = moisture_columns(Output("volume_cm3", "Volume", "cm³", TENTH), TRIAL_BULK_DENSITY, TRIAL_DRY_DENSITY)
DENSITY_GIVES = ("dry_density_g_cm3", "bulk_density_g_cm3", "compaction_pct", "water_from_optimum_pct")
DENSITY_FORMULA = (
    "Dry density = bulk / (1 + w / 100), trial by trial. With G: e = G / dry − 1 and S = w G / e. "
    "Compaction = 100 dry / maximum dry density, and water from optimum = w − optimum, each reported from the two "
    "as they are printed. With oversize, the maximum and optimum are first corrected as for compaction. A moisture "
    "meter reads m on wet mass: w = 100 m / (100 − m)."
)
DENSITY_CHECKS = (
    "Refused: a bulk density over 6 g/cm³; a dry density of G or more.",
    "`over_saturated`: saturation over 100 %; with no G, when even 2.9 would give that.",
    "`unusual_value`: a trial whose water is over 1.2 times its voids, with G at 2.9 or as given if higher.",
    "`scatter`: trials whose dry densities differ by over 5 % of their mean.",
    oversize.CHECK,
)


class InPlace(oversize.Oversize):
    # The stones of a hole are those of the compaction test, so what was measured there serves here.
    oversize_specific_gravity: oversize.StoneGravity | None = reading(
        "Specific gravity of oversize",
        None,
        source="oversize_specific_gravity",
        beside="max_dry_density_g_cm3",
        aside=True,
        late=True,
    )
    specific_gravity: SpecificGravity | None = reading(
        "Specific gravity", None, source="specific_gravity", aside=True, late=True
    )
    max_dry_density_g_cm3: Density | None = reading(
        "Maximum dry density",
        None,
        source="max_dry_density_g_cm3",
        as_printed=True,
        aside=True,
        late=True,
        believable=COMPACTED_DENSITY,
    )
    optimum_water_content_pct: WaterContent | None = reading(
        "Optimum water content",
        None,
        source="optimum_water_content_pct",
        beside="max_dry_density_g_cm3",
        as_printed=True,
        aside=True,
        late=True,
        believable=Believable(2, 100, FRACTION),
    )


class WeighedInPlace(InPlace):
    water_content_pct: WaterContent | None = reading(
        "Sample's water content",
        None,
        source="water_content_pct",
        only_if_needed=True,
        aside=True,
        late=True,
        note="For trials with none of their own.",
    )


class DensityTrial(Moisture):
    wet_basis_pct: Annotated[Decimal, Quantity("%", least=0, below=100)] | None = reading(
        "Meter reading",
        None,
        way=Way("Water content from", "A moisture meter"),
        late=True,
        believable=Believable(0.5, 60, FRACTION, or_zero=True),
    )

    def check(self) -> None:
        self.either(
            ("tin_g", "wet_g", "dry_g"),
            ("tins",),
            ("water_content_pct",),
            ("wet_basis_pct",),
            needed=self.tin_no is not None,
        )

    def derived(self) -> Json:
        if self.wet_basis_pct is None:
            return super().derived()
        return {"water_content_pct": 100 * self.wet_basis_pct / (100 - self.wet_basis_pct)}


Trial = TypeVar("Trial", bound=DensityTrial)


def densities(wet_soil_g: Decimal, volume_cm3: Decimal, water_content_pct: Decimal, field: str) -> Json:
    bulk = wet_soil_g / volume_cm3
    if bulk > 6:
        raise ReadingError(field, f"This gives {bulk:.1f} g/cm³, denser than any soil. Check the mass and the volume.")
    return {"bulk_density_g_cm3": bulk, "dry_density_g_cm3": bulk / (1 + water_content_pct / 100)}


def weighed_density(
    readings: WeighedInPlace,
    trials: Sequence[Trial],
    mass_and_volume: Callable[[Trial], tuple[Decimal, Decimal]],
    mass_field: str,
    run: Run,
) -> Json:
    def work(trial: Trial) -> Json:
        wet_soil_g, volume_cm3 = mass_and_volume(trial)
        row = trial.derived() | {"volume_cm3": volume_cm3}
        if row["water_content_pct"] is None:
            if readings.water_content_pct is None:
                raise MissingReading("tin_g", "Weigh a tin, or give the water content.")
            row["water_content_pct"] = readings.water_content_pct
        return row | densities(wet_soil_g, volume_cm3, row["water_content_pct"], mass_field)

    return state_in_place(readings, each("trials", trials, work), run)


def state_in_place(readings: InPlace, trials: list[Json], run: Run) -> Json:
    bulk = mean(column(trials, "bulk_density_g_cm3"))
    dry = mean(column(trials, "dry_density_g_cm3"))
    water_pct = mean(column(trials, "water_content_pct"))
    apart_pct = settle(100 * spread(column(trials, "dry_density_g_cm3")) / dry)
    if apart_pct > 5:
        run.warn(
            "scatter", f"The trials' dry densities are {apart_pct:.1f} % apart, so their mean may hide a loose spot."
        )
    doubt_excess_water(trials, readings.specific_gravity, run)
    compared = _against_reference(readings, dry, water_pct, run)
    return (
        _voids(readings.specific_gravity, dry, water_pct, run)
        | compared
        | {
            "bulk_density_g_cm3": bulk,
            "water_content_pct": water_pct,
            "dry_density_g_cm3": dry,
            "bulk_unit_weight_kn_m3": bulk * run.settings.water_unit_weight_kn_m3,
            "dry_unit_weight_kn_m3": dry * run.settings.water_unit_weight_kn_m3,
            "specific_gravity": readings.specific_gravity,
            "trials": trials,
        }
    )


def _against_reference(readings: InPlace, dry: Decimal, water_pct: Decimal, run: Run) -> Json:
    maximum = readings.max_dry_density_g_cm3
    optimum_pct = readings.optimum_water_content_pct
    results = oversize.corrected(readings, maximum, optimum_pct, run)
    results["max_dry_density_g_cm3"] = maximum
    results["optimum_water_content_pct"] = optimum_pct
    results["compaction_pct"] = None
    results["water_from_optimum_pct"] = None
    if maximum is not None:
        corrected = results["corrected_max_dry_density_g_cm3"]
        results["compaction_pct"] = 100 * dry / (corrected or maximum)
        _print_compaction(dry, maximum, corrected, run)
    if optimum_pct is not None:
        corrected_pct = results["corrected_optimum_water_content_pct"]
        results["water_from_optimum_pct"] = water_pct - (corrected_pct or optimum_pct)
        printed_optimum_pct = TENTH(corrected_pct, run.standard) if corrected_pct else optimum_pct
        printed_water_pct = TENTH(water_pct, run.standard)
        run.report_as("water_content_pct_printed", f"{printed_water_pct:f}")
        run.report_as("water_from_optimum_pct", f"{TENTH(printed_water_pct - printed_optimum_pct, run.standard):f}")
    return results


def _print_compaction(dry: Decimal, maximum: Decimal, corrected: Decimal | None, run: Run) -> None:
    """So that a contractor who divides the printed figures gets the printed answer."""
    printed_dry = _print_finely("dry_density_g_cm3", dry, run)
    printed_maximum = _print_maximum(maximum, run)
    if corrected:
        printed_maximum = _print_finely("corrected_max_dry_density_g_cm3", corrected, run)
    run.report_as("compaction_pct", f"{TENTH(100 * printed_dry / printed_maximum, run.standard):f}")


def _print_finely(key: str, density: Decimal, run: Run) -> Decimal:
    """The figure as it is printed, in the project's unit."""
    converter = run.units.converter()
    if "g/cm³" not in converter.table:
        figure = THOUSANDTH(density, run.standard)
        run.report_as(f"{key}_printed", f"{figure:f}")
        return figure
    figure = converter.rounded(density, "g/cm³", run.standard)
    # Kept in the key's unit, finely enough to come back as it was.
    run.report_as(f"{key}_printed", f"{convert(figure, converter.unit('g/cm³'), 'g/cm³'):.4f}")
    return figure


def _print_maximum(maximum: Decimal, run: Run) -> Decimal:
    if "g/cm³" in run.units.converter().table:
        return _print_finely("max_dry_density_g_cm3", maximum, run)
    figure = HUNDREDTH(maximum, run.standard)
    if figure != maximum:
        was_typed = maximum == round(maximum, 4)  # one that was converted from another unit runs on
        figure = maximum if was_typed else Figures(4)(maximum, run.standard)
        run.report_as("max_dry_density_g_cm3_printed", f"{figure:f}")
    return figure


def overfills_voids(dry: Decimal, water_pct: Decimal, gravity: Decimal, times: Decimal = Decimal(1)) -> bool:
    return settle(dry * water_pct / 100) > settle(times * (1 - dry / gravity))


def doubt_excess_water(trials: list[Json], gravity: Decimal | None, run: Run) -> None:
    """A little over saturation is a wrong G or a poor weighing. This much is a slip."""
    heaviest = max(gravity or HEAVIEST_USUAL_GRAVITY, HEAVIEST_USUAL_GRAVITY)
    for trial in trials:
        dry, water_pct = trial["dry_density_g_cm3"], trial["water_content_pct"]
        if overfills_voids(dry, water_pct, heaviest, Decimal("1.2")):
            run.doubt("voids", f"No soil of {dry:.2f} g/cm³ dry has room for {water_pct:.1f} % water. {TIN_MASSES}")


def _voids(gravity: Decimal | None, dry: Decimal, water_pct: Decimal, run: Run) -> Json:
    if gravity is None:
        if overfills_voids(dry, water_pct, HEAVIEST_USUAL_GRAVITY):
            run.warn(
                "over_saturated", "Saturation is over 100 % even if G is 2.9. Check the density and water content."
            )
        return dict.fromkeys(("void_ratio", "porosity_pct", "saturation_pct"))
    void_ratio = gravity / dry - 1
    if void_ratio <= 0:
        raise ReadingError("specific_gravity", f"The dry soil ({dry:.2f} g/cm³) cannot be denser than its grains.")
    saturation_pct = settle(water_pct * gravity / void_ratio)
    if saturation_pct > 100:
        run.warn("over_saturated", f"Saturation is {saturation_pct:.1f} %. Check the density, water content and G.")
    return {
        "void_ratio": void_ratio,
        "porosity_pct": 100 * void_ratio / (1 + void_ratio),
        "saturation_pct": saturation_pct,
    }


def _dry_density(theirs: Theirs) -> None:
    bulk, water_pct = theirs.results.get("bulk_density_g_cm3"), theirs.results.get("water_content_pct")
    if bulk and water_pct is not None and theirs.results.get("dry_density_g_cm3") is None:
        theirs.results["dry_density_g_cm3"] = bulk / (1 + water_pct / 100)


OF_A_SPECIMEN = Ags(
    "LDEN",
    {"LDEN_BDEN": "bulk_density_g_cm3", "LDEN_DDEN": "dry_density_g_cm3", "LDEN_MC": "water_content_pct"},
    others=("compaction_pct", "water_from_optimum_pct", "oversize_pct"),
    read=_dry_density,
)
IN_PLACE = Ags(
    "IDEN",
    {"IDEN_IDEN": "bulk_density_g_cm3", "IDEN_MC": "water_content_pct"},
    others=("compaction_pct", "water_from_optimum_pct", "oversize_pct"),
    in_place=True,
    read=_dry_density,
)


def in_place_by(apparatus: str) -> Ags:
    return replace(IN_PLACE, constants={"IDEN_TYPE": apparatus}, imports=False)
