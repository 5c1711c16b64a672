"""IS 1498, the Indian Standard soil classification."""

from soilcalc.classification import unified
from soilcalc.classification.soil import Fines, Grading, Verdict
from soilcalc.classification.unified import GRADED, NOUNS
from soilcalc.settings import Settings
from soilcalc.standards import Standard

KINDS = {"C": "clay", "M": "silt", "O": "organic silt or clay", "CM": "clay to silt"}
ADJECTIVES = {"C": "clayey", "M": "silty", "CM": "silty to clayey"}
BANDS = {"L": "low", "I": "intermediate", "H": "high"}


def classify(grading: Grading, fines: Fines, settings: Settings) -> Verdict:
    verdict = Verdict()
    if fines.peat:
        verdict.because("The soil is described as peat.")
        return verdict.is_("Pt", "peat")
    fines_pct = grading.fines_pct
    if not unified.ready(grading, fines, bool(fines_pct and fines_pct > 50), verdict) or fines_pct is None:
        return verdict
    if fines_pct > 50:
        verdict.because(f"Fines are {fines_pct} %, more than half: a fine-grained soil.")
        return _fine(fines, settings, verdict)
    if fines_pct == 50:
        verdict.because("Fines are exactly 50 %: the soil takes a coarse and a fine symbol.")
        return _half_and_half(grading, fines, settings, verdict)
    verdict.because(f"Fines are {fines_pct} %, less than half: a coarse-grained soil.")
    coarse = unified.coarse_letter(grading, Standard.IS, verdict)
    if fines_pct > 12:
        verdict.because("Fines are over 12 %, so their plasticity decides.")
        kind = _kind(fines, settings, verdict)
        return verdict.is_("-".join(coarse + letter for letter in kind[::-1]), f"{ADJECTIVES[kind]} {NOUNS[coarse]}")
    verdict.because("Fines are under 5 %: a clean soil." if fines_pct < 5 else "Fines are 5 to 12 %: a dual symbol.")
    graded = unified.grading_letter(grading, coarse, Standard.IS, verdict)
    if fines_pct < 5:
        return verdict.is_(coarse + graded, f"{GRADED[graded]} {NOUNS[coarse]}")
    kind = _resolved(_kind(fines, settings, verdict), verdict)
    return verdict.is_(f"{coarse}{graded}-{coarse}{kind}", f"{GRADED[graded]} {NOUNS[coarse]} with {KINDS[kind]}")


def _fine(fines: Fines, settings: Settings, verdict: Verdict) -> Verdict:
    kind = "O" if unified.is_organic(fines, verdict) else _kind(fines, settings, verdict)
    bands = _bands(fines, settings, verdict)
    if kind == "CM":
        bands = _one_band(bands, verdict)
    symbol = "-".join(letter + band for letter in kind for band in bands)
    return verdict.is_(symbol, _fine_name(kind, bands))


def _half_and_half(grading: Grading, fines: Fines, settings: Settings, verdict: Verdict) -> Verdict:
    coarse = unified.coarse_letter(grading, Standard.IS, verdict)
    kind = _resolved(_kind(fines, settings, verdict), verdict)
    fine = "O" if unified.is_organic(fines, verdict) else kind
    band = _one_band(_bands(fines, settings, verdict), verdict)
    name = f"{ADJECTIVES[kind]} {NOUNS[coarse]} to {_fine_name(fine, band)}"
    return verdict.is_(f"{coarse}{kind}-{fine}{band}", name)


def _fine_name(kind: str, bands: str) -> str:
    return f"{KINDS[kind]} of {' to '.join(BANDS[band] for band in bands)} compressibility"


def _kind(fines: Fines, settings: Settings, verdict: Verdict) -> str:
    """C, M, or CM for boundary fines."""
    if unified.silt_by_low_index(fines, verdict):
        return "M"
    index, height, words = unified.against_a_line(fines)
    if index <= 7 and height > 0:
        verdict.because(f"{words} and from 4 to 7: between clay and silt.")
        return "CM"
    if abs(height) <= settings.a_line_tolerance:
        verdict.because(f"{words}, within {settings.a_line_tolerance} of it: by convention, between clay and silt.")
        return "CM"
    verdict.because(f"{words} and over 7: clay (C)." if height > 0 else f"{words}: silt (M).")
    return "C" if height > 0 else "M"


def _resolved(kind: str, verdict: Verdict) -> str:
    if kind == "CM":
        verdict.because("Within a dual symbol, boundary fines count as silt (M).")
    return kind[-1]


def _bands(fines: Fines, settings: Settings, verdict: Verdict) -> str:
    limit = fines.liquid_limit_pct
    if limit is None:
        verdict.because("With no liquid limit, compressibility is taken as low (L).")
        return "L"
    for boundary, bands in ((35, "LI"), (50, "IH")):
        if abs(limit - boundary) <= settings.liquid_limit_tolerance:
            verdict.because(f"wL {limit} is on the boundary at {boundary}, between {bands[0]} and {bands[1]}.")
            return bands
    band, words = ("L", "under 35") if limit < 35 else ("I", "between 35 and 50") if limit < 50 else ("H", "over 50")
    verdict.because(f"wL {limit} is {words}: {BANDS[band]} compressibility ({band}).")
    return band


def _one_band(bands: str, verdict: Verdict) -> str:
    if len(bands) == 1:
        return bands
    verdict.because("The symbol is already a dual one, so the liquid limit counts as intermediate (I).")
    return "I"
