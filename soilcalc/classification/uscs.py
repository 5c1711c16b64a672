"""The Unified Soil Classification System (ASTM D2487)."""

from soilcalc.classification import unified
from soilcalc.classification.soil import Fines, Grading, Verdict
from soilcalc.classification.unified import GRADED, NOUNS
from soilcalc.settings import Settings
from soilcalc.standards import Standard

FINE_NAMES = {"CL": "lean clay", "CH": "fat clay", "CL-ML": "silty clay", "ML": "silt", "MH": "elastic silt"}
KINDS = {"C": "clay", "M": "silt", "CM": "silty clay"}
ADJECTIVES = {"C": "clayey", "M": "silty", "CM": "silty, clayey"}


def classify(grading: Grading, fines: Fines, settings: Settings) -> Verdict:
    verdict = Verdict()
    if fines.peat:
        verdict.because("The soil is described as peat.")
        return verdict.is_("PT", "peat")
    fines_pct = grading.fines_pct
    is_fine = bool(fines_pct and fines_pct >= 50)
    if not unified.ready(grading, fines, is_fine, verdict):
        return verdict
    verdict.because(
        f"Fines are {fines_pct} %, {'half or more: a fine' if is_fine else 'less than half: a coarse'}-grained soil."
    )
    symbol, name, extras = (_fine if is_fine else _coarse)(grading, fines, verdict)
    if grading.cobbles_pct:
        extras.append("cobbles")
    if extras:
        name += " with " + " and ".join(filter(None, (", ".join(extras[:-1]), extras[-1])))
    return verdict.is_(symbol, name)


def _coarse(grading: Grading, fines: Fines, verdict: Verdict) -> tuple[str, str, list[str]]:
    fines_pct = grading.fines_pct or 0
    coarse = unified.coarse_letter(grading, Standard.ASTM, verdict)
    extras = []
    if fines_pct > 12:
        verdict.because("Fines are over 12 %, so their plasticity decides.")
        kind = _kind(fines, verdict)
        symbol, name = "-".join(coarse + letter for letter in kind), f"{ADJECTIVES[kind]} {NOUNS[coarse]}"
    else:
        verdict.because(
            "Fines are under 5 %: a clean soil." if fines_pct < 5 else "Fines are 5 to 12 %: a dual symbol."
        )
        graded = unified.grading_letter(grading, coarse, Standard.ASTM, verdict)
        symbol, name = coarse + graded, f"{GRADED[graded]} {NOUNS[coarse]}"
        if fines_pct >= 5:
            kind = _kind(fines, verdict)
            symbol += f"-{coarse}{kind[0]}"
            extras.append(KINDS[kind])
    other, other_pct = ("sand", grading.sand_pct) if coarse == "G" else ("gravel", grading.gravel_pct)
    if other_pct and other_pct >= 15:
        verdict.because(f"There is 15 % or more of {other}, so it is named.")
        extras.append(other)
    elif (grading.most_gravel_pct or 0) >= 15:
        verdict.because("The grading does not tell whether gravel reaches 15 %, so the name leaves it out.")
    if fines_pct >= 5 and unified.is_organic(fines, verdict):
        extras.append("organic fines")
    return symbol, name, extras


def _fine(grading: Grading, fines: Fines, verdict: Verdict) -> tuple[str, str, list[str]]:
    kind, limit = _kind(fines, verdict), fines.liquid_limit_pct
    band = "H" if limit is not None and limit >= 50 else "L"
    if limit is None:
        verdict.because("With no liquid limit, it is taken as low (L).")
    else:
        verdict.because(f"wL {limit} is {'50 or more (H)' if band == 'H' else 'under 50 (L)'}.")
    if unified.is_organic(fines, verdict):
        symbol, name = f"O{band}", "organic silt" if kind == "M" else "organic clay"
    else:
        symbol = "-".join(letter + band for letter in kind)
        name = FINE_NAMES[symbol]
    coarse_pct, gravel, sand = 100 - (grading.fines_pct or 0), grading.gravel_pct, grading.sand_pct
    if coarse_pct < 15:
        return symbol, name, []
    most_gravel = grading.most_gravel_pct
    if most_gravel is not None and most_gravel < 15:
        verdict.because(f"The coarse part is {coarse_pct} %, with at most {most_gravel} % gravel, so sand is named.")
        return (symbol, name, ["sand"]) if coarse_pct < 30 else (symbol, f"sandy {name}", [])
    if gravel is None or sand is None:
        verdict.because("The grading does not tell gravel from sand, so the name leaves out the coarse part.")
        return symbol, name, []
    larger, other, other_pct = ("sand", "gravel", gravel) if sand >= gravel else ("gravel", "sand", sand)
    verdict.because(f"The coarse part is {coarse_pct} % (sand {sand} %, gravel {gravel} %), so it is named.")
    if coarse_pct < 30:
        return symbol, name, [larger]
    return symbol, f"{'sandy' if larger == 'sand' else 'gravelly'} {name}", [other] if other_pct >= 15 else []


def _kind(fines: Fines, verdict: Verdict) -> str:
    """C, M, or CM for fines in the hatched zone."""
    if unified.silt_by_low_index(fines, verdict):
        return "M"
    index, height, words = unified.against_a_line(fines)
    if height < 0:
        verdict.because(f"{words}: silt (M).")
        return "M"
    verdict.because(f"{words} and {'over 7: clay (C)' if index > 7 else 'from 4 to 7: silty clay (CL-ML)'}.")
    return "C" if index > 7 else "CM"
