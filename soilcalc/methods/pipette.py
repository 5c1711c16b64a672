"""Sedimentation by pipette."""

from soilcalc import water
from soilcalc.ags import Schedule
from soilcalc.believable import EFFECTIVE_DEPTH, Believable
from soilcalc.charts.grading import GRADING_CURVE
from soilcalc.errors import Json
from soilcalc.method import Method, Run, each, table
from soilcalc.methods import _sedimentation as sedimentation
from soilcalc.methods._grading_rows import GRADING_OUT
from soilcalc.quantities import LengthCm, Mass, Minutes, Temperature, Volume
from soilcalc.readings import Readings, reading
from soilcalc.standards import references


class PipetteTrial(Readings):
    minutes: Minutes = reading("Time")
    temperature_c: Temperature = reading("Temperature")
    residue_g: Mass = reading("Dried residue")


class PipetteReadings(sedimentation.Suspension):
    suspension_cm3: Volume = reading("Suspension", believable=Believable(100, 2000, "Was it in litres?"))
    pipette_cm3: Volume = reading("Pipette", at_most="suspension_cm3", believable=Believable(2, 60))
    depth_cm: LengthCm = reading("Sampling depth", believable=EFFECTIVE_DEPTH)
    blank_residue_g: Mass = reading(
        "Residue of dispersant alone", believable=Believable(high=0.5, if_high="Was it in mg?")
    )
    trials: list[PipetteTrial] = reading("Samplings", rows=3, row="Sampling")


def calculate(readings: PipetteReadings, run: Run) -> Json:
    def work(trial: PipetteTrial) -> Json:
        suspended_g = (trial.residue_g - readings.blank_residue_g) * readings.suspension_cm3 / readings.pipette_cm3
        size_mm = water.stokes_size_mm(readings.depth_cm, trial.minutes, readings.specific_gravity, trial.temperature_c)
        return {"size_mm": size_mm, "passing_pct": readings.passing_pct(suspended_g, "residue_g")}

    trials = each("trials", readings.trials, work)
    return sedimentation.settled(readings, [trial.minutes for trial in readings.trials], trials, run)


METHOD = Method(
    key="pipette",
    title="Pipette analysis",
    group="Particle size",
    references=references(IS="IS 2720 (Part 4)", BS="BS 1377-2"),
    readings=PipetteReadings,
    calculate=calculate,
    outputs=sedimentation.SEDIMENTATION_OUTPUTS,
    columns=sedimentation.SEDIMENTATION_COLUMNS,
    gives=("sedimentation_points",),
    charts=(GRADING_CURVE,),
    blank=sedimentation.parent_sieve,
    ags=GRADING_OUT,
    schedule=Schedule(r"pipette|sedimentation", named_by="pipette", usual_under=()),
    formula="D by Stokes' law, and M, as for the hydrometer. Passing = P (residue − blank) (V / Vp) / M.",
    checks=sedimentation.SEDIMENTATION_CHECKS,
    example={
        "dry_mass_g": "25",
        "specific_gravity": "2.65",
        "parent_passing_pct": "80",
        "suspension_cm3": "500",
        "pipette_cm3": "10",
        "depth_cm": "10",
        "blank_residue_g": "0.020",
        "trials": table("minutes temperature_c residue_g", "4 27 0.370", "44 27 0.240", "395 27 0.145"),
    },
)
