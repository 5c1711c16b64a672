"""The BS 5930 plasticity chart, which describes the fines and is not the soil's class."""

from soilcalc.classification import unified
from soilcalc.classification.soil import Fines, Grading, Verdict
from soilcalc.settings import Settings

BANDS = ((35, "L", "low"), (50, "I", "intermediate"), (70, "H", "high"), (90, "V", "very high"))


def classify(grading: Grading, fines: Fines, settings: Settings) -> Verdict:
    verdict = Verdict()
    if fines.peat:
        verdict.because("The soil is described as peat.")
        return verdict.is_("Pt", "peat")
    if fines.plasticity_index is None:
        return verdict.lacks("atterberg_limits", "The chart needs the liquid and plastic limits.")
    if fines.plasticity_index == 0:
        letter = "M"
        verdict.because("The fines are non-plastic: silt (M).")
    else:
        _, height, words = unified.against_a_line(fines)
        letter = "C" if height >= 0 else "M"
        verdict.because(f"{words}: {'clay (C)' if letter == 'C' else 'silt (M)'}.")
    limit = fines.liquid_limit_pct
    bound, band, word = next((band for band in BANDS if (limit or 0) < band[0]), (None, "E", "extremely high"))
    position = "No liquid limit" if limit is None else f"wL {limit} is {f'under {bound}' if bound else '90 or more'}"
    verdict.because(f"{position}: {word} plasticity ({band}).")
    return verdict.is_(letter + band, f"Fines: {'clay' if letter == 'C' else 'silt'} of {word} plasticity")
