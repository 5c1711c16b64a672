"""The steps that IS 1498 and ASTM D2487 share."""

from decimal import Decimal

from soilcalc.classification.soil import Fines, Grading, Verdict, a_line
from soilcalc.curve import is_gravel, is_well_graded, least_cu
from soilcalc.standards import Standard

NOUNS = {"G": "gravel", "S": "sand"}
GRADED = {"W": "well-graded", "P": "poorly graded"}


def ready(grading: Grading, fines: Fines, is_fine: bool, verdict: Verdict) -> bool:
    """Name every test that the class still needs."""
    fines_pct = grading.fines_pct
    if grading.cobbles_pct:
        verdict.because(f"Cobbles are {grading.cobbles_pct} % of the sample; the rest is classified.")
    if fines_pct is None:
        verdict.lacks("grading", "The percentage of fines is not known.")
    elif not is_fine and grading.most_gravel_pct is None and (grading.gravel_pct is None or grading.sand_pct is None):
        verdict.lacks("grading", "The grading does not tell gravel from sand.")
    if fines.plasticity_index is None and (fines_pct is None or fines_pct >= 5):
        verdict.lacks("atterberg_limits", "With 5 % of fines or more, the class needs the liquid and plastic limits.")
    if fines_pct is not None and fines_pct <= 12 and (grading.cu is None or grading.cc is None):
        if grading.has_d10:
            verdict.lacks("grading", "The curve does not reach 60 % passing, so Cu and Cc are not known.")
        else:
            verdict.lacks("d10", f"With {fines_pct} % of fines the class needs Cu and Cc, and so D10.")
    return not verdict.missing


def coarse_letter(grading: Grading, standard: Standard, verdict: Verdict) -> str:
    if grading.most_gravel_pct is not None:
        verdict.because(f"The top sieve leaves at most {grading.most_gravel_pct} % gravel, less than sand: a sand (S).")
        return "S"
    gravel, sand = grading.gravel_pct or Decimal(0), grading.sand_pct or Decimal(0)
    letter = "G" if is_gravel(gravel, sand, standard) else "S"
    if gravel == sand:
        basis = "by convention" if standard is Standard.IS else "by the standard"
        verdict.because(f"Gravel and sand are equal at {sand} %: {basis}, a {NOUNS[letter]} ({letter}).")
    else:
        comparison = "more" if gravel > sand else "less"
        verdict.because(f"Gravel {gravel} % is {comparison} than sand {sand} %: a {NOUNS[letter]} ({letter}).")
    return letter


def grading_letter(grading: Grading, coarse: str, standard: Standard, verdict: Verdict) -> str:
    assert grading.cu is not None and grading.cc is not None
    letter = "W" if is_well_graded(grading.cu, grading.cc, coarse == "G", standard) else "P"
    bound = f"{'above' if standard is Standard.IS else 'at least'} {least_cu(coarse == 'G')}"
    verdict.because(
        f"Cu is {grading.cu} and Cc is {grading.cc}; well graded needs Cu {bound} and Cc from 1 to 3: "
        f"{GRADED[letter]} ({letter})."
    )
    return letter


def against_a_line(fines: Fines) -> tuple[Decimal, Decimal, str]:
    """The plasticity index, its height above the A-line, and both in words; for fines that have a liquid limit."""
    index, limit = fines.plasticity_index, fines.liquid_limit_pct
    assert index is not None and limit is not None
    height = index - a_line(limit)
    side = "above" if height > 0 else "below" if height < 0 else "on"
    return index, height, f"Ip {index} is {side} the A-line ({a_line(limit).normalize():f} at wL {limit})"


def silt_by_low_index(fines: Fines, verdict: Verdict) -> bool:
    index = fines.plasticity_index
    if index is not None and index >= 4:
        return False
    verdict.because(f"Ip {index} is under 4: silt (M)." if index else "The fines are non-plastic: silt (M).")
    return True


def is_organic(fines: Fines, verdict: Verdict) -> bool:
    dried, natural = fines.oven_dried_liquid_limit_pct, fines.liquid_limit_pct
    if dried is not None and natural:
        by_drying = dried < natural * Decimal("0.75")
        verdict.because(
            f"The oven-dried liquid limit {dried} is {'' if by_drying else 'not '}under 0.75 of {natural}"
            f"{': organic (O)' if by_drying else ''}."
        )
        if by_drying:
            return True
    if fines.organic:
        verdict.because("The soil is described as organic (O).")
    return fines.organic
