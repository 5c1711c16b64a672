"""A hydrometer's effective depth at each mark, from its measurements."""

from itertools import pairwise

from soilcalc.believable import EFFECTIVE_DEPTH
from soilcalc.charts.lines import CALIBRATION_LINE
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Method, Output, Run, each, table
from soilcalc.methods import _hydrometer_scale as scale
from soilcalc.quantities import AreaCm2, LengthCm, Volume
from soilcalc.readings import Readings
from soilcalc.readings import reading as cell  # the rows have a field named `reading`
from soilcalc.rounding import HUNDREDTH
from soilcalc.standards import references


class MeasuredMark(Readings):
    reading: scale.ScaleReading = cell("Mark")
    neck_to_mark_cm: LengthCm = cell("Neck to mark")


class CalibrationReadings(Readings):
    hydrometer: scale.HydrometerType = cell("Hydrometer", "density", choices=scale.HYDROMETER_TYPES)
    meniscus: scale.Meniscus | None = cell("Meniscus correction", None)
    bulb_length_cm: LengthCm = cell("Bulb length")
    bulb_volume_cm3: Volume = cell("Bulb volume")
    cylinder_area_cm2: AreaCm2 = cell("Cylinder area")
    marks: list[MeasuredMark] = cell("Marks", rows=7, row="Mark", across=False)


def calculate(readings: CalibrationReadings, run: Run) -> Json:
    rise_cm = readings.bulb_volume_cm3 / readings.cylinder_area_cm2
    if rise_cm >= readings.bulb_length_cm:
        raise ReadingError("cylinder_area_cm2", "The bulb would not fit in a cylinder of this area.")
    if len(readings.marks) < 2:
        raise MissingReading("marks", "Measure two marks or more.")
    offset_cm = (readings.bulb_length_cm - rise_cm) / 2
    marks = each(
        "marks", readings.marks, lambda mark: {"reading": mark.reading, "depth_cm": mark.neck_to_mark_cm + offset_cm}
    )
    ordered = sorted((mark["reading"], mark["depth_cm"]) for mark in marks)
    if any(low[0] == high[0] or high[1] >= low[1] for low, high in pairwise(ordered)):
        raise ReadingError("marks", "Higher readings stand nearer the neck, and each mark is given once.")
    return {"neck_to_centre_cm": offset_cm, "marks": marks}


METHOD = Method(
    key="hydrometer_calibration",
    title="Hydrometer calibration",
    group="Particle size",
    references=references(IS="IS 2720 (Part 4)", ASTM="ASTM D7928", BS="BS 1377-2"),
    readings=CalibrationReadings,
    calculate=calculate,
    outputs=(Output("neck_to_centre_cm", "Added to each neck-to-mark distance", "cm", HUNDREDTH),),
    columns={"marks": (Output("depth_cm", "Effective depth", "cm", HUNDREDTH, believable=EFFECTIVE_DEPTH),)},
    charts=(CALIBRATION_LINE,),
    orderable=False,
    formula="H = neck-to-mark + (bulb length − bulb volume / cylinder area) / 2.",
    example={
        "meniscus": "0.5",
        "bulb_length_cm": "15.2",
        "bulb_volume_cm3": "68",
        "cylinder_area_cm2": "29.2",
        "marks": table("reading neck_to_mark_cm", "0 11.0", "10 8.1", "20 5.2", "30 2.3"),
    },
)
