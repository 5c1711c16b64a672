"""AASHTO M 145: the group and group index of a road soil."""

from decimal import Decimal

from soilcalc.classification.soil import Fines, Grading, Verdict
from soilcalc.rounding import WHOLE
from soilcalc.settings import Settings
from soilcalc.standards import Standard

NAMES = {
    "A-1": "stone fragments, gravel and sand",
    "A-2": "silty or clayey gravel and sand",
    "A-3": "fine sand",
    "A-4": "silty soil",
    "A-5": "silty soil",
    "A-6": "clayey soil",
    "A-7": "clayey soil",
}


def _whole(value: Decimal | None) -> int | None:
    return None if value is None else int(WHOLE(value, Standard.AASHTO))


def classify(grading: Grading, fines: Fines, settings: Settings) -> Verdict:
    verdict = Verdict()
    if fines.peat:
        verdict.because("The soil is described as peat, which has no group index.")
        return verdict.is_("A-8", "peat")
    fines_pct, limit = _whole(grading.fines_pct), _whole(fines.liquid_limit_pct)
    if fines_pct is None:
        verdict.lacks("grading", "The percentage of fines is not known.")
    if fines.plasticity_index is None:
        verdict.lacks("atterberg_limits", "Every group needs the liquid and plastic limits.")
    if fines_pct is None or verdict.missing:
        return verdict
    index = 0 if fines.non_plastic else max((limit or 0) - (_whole(fines.plastic_limit_pct) or 0), 0)
    limits = f"LL {limit if limit is not None else 'not found'}, PI {index or 'NP'}"
    verdict.because(f"In whole numbers: fines {fines_pct} %, {limits}.")
    group = _clean_group(grading, fines_pct, index, verdict) if fines_pct <= 25 and index <= 6 else None
    if verdict.missing:
        return verdict
    group = group or _group_by_limits(fines_pct, limit or 0, index, verdict)
    return verdict.is_(f"{group}({_group_index(group, fines_pct, limit, index, verdict)})", NAMES[group[:3]])


def _clean_group(grading: Grading, fines_pct: int, index: int, verdict: Verdict) -> str | None:
    at_2mm, at_425um = _whole(grading.passing_2mm_pct), _whole(grading.passing_425um_pct)
    if at_425um is None or (at_2mm is None and at_425um <= 30 and fines_pct <= 15):
        verdict.lacks("grading", "A granular soil needs the percentages passing 2 mm and 425 µm.")
    elif at_2mm is not None and at_2mm <= 50 and at_425um <= 30 and fines_pct <= 15:
        verdict.because(f"{at_2mm} % passes 2 mm (≤ 50), {at_425um} % 425 µm (≤ 30), fines ≤ 15, PI ≤ 6: A-1-a.")
        return "A-1-a"
    elif at_425um <= 50:
        verdict.because(f"{at_425um} % passes 425 µm (≤ 50), fines ≤ 25, PI ≤ 6, and it is not A-1-a: A-1-b.")
        return "A-1-b"
    elif fines_pct <= 10 and not index:
        verdict.because(f"{at_425um} % passes 425 µm (≥ 51), fines ≤ 10, non-plastic: A-3.")
        return "A-3"
    return None


def _group_by_limits(fines_pct: int, limit: int, index: int, verdict: Verdict) -> str:
    number = 4 + (limit > 40) + 2 * (index > 10)
    group = f"A-2-{number}" if fines_pct <= 35 else f"A-{number}"
    tests = ["Fines ≤ 35" if fines_pct <= 35 else "Fines ≥ 36", "LL ≥ 41" if limit > 40 else "LL ≤ 40"]
    tests.append("PI ≥ 11" if index > 10 else "PI ≤ 10")
    if group == "A-7":
        group += "-5" if index <= limit - 30 else "-6"
        tests.append(f"PI {'≤' if index <= limit - 30 else '>'} LL − 30")
    verdict.because(f"{', '.join(tests)}: {group}.")
    return group


def _group_index(group: str, fines_pct: int, limit: int | None, index: int, verdict: Verdict) -> int:
    only_second = group in ("A-2-6", "A-2-7")
    if limit is None or (fines_pct <= 35 and not only_second):
        verdict.because("The group index of such a soil is 0.")
        return 0
    value, working = Decimal("0.01") * (fines_pct - 15) * (index - 10), f"0.01 ({fines_pct} − 15)({index} − 10)"
    if not only_second:
        value += (fines_pct - 35) * (Decimal("0.2") + Decimal("0.005") * (limit - 40))
        working = f"({fines_pct} − 35)(0.2 + 0.005 ({limit} − 40)) + {working}"
    group_index = max(_whole(value) or 0, 0)
    verdict.because(f"Group index = {working} = {value.normalize():f}, taken as {group_index}.")
    return group_index
