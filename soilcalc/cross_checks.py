"""Checks that no single worksheet can make."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from soilcalc.errors import Json
from soilcalc.method import Run
from soilcalc.rounding import POWER_OF_TEN
from soilcalc.standards import Standard

_SOIL_NOUN = re.compile(r"\b(gravel|sand|silt|clay|peat)s?\b", re.IGNORECASE)
_MINOR_PARTS = re.compile(r"\b(with|containing|traces?|occasional|some|pockets?)\b|\.\s", re.IGNORECASE)
_LETTERS = {"gravel": "G", "sand": "S", "silt": "MO", "clay": "CO", "peat": "PO"}
_STRENGTHS = {"vane_cu_kpa": "vane", "triaxial_cu_kpa": "triaxial"}
_PERMEABILITIES = ("constant_head_k_m_s", "falling_head_k_m_s", "k_m_s")


@dataclass(frozen=True)
class Description:
    text: str = ""
    organic: bool = False
    peat: bool = False


def check(results: Json, symbol: str | None, description: Description, run: Run) -> None:
    def value(key: str) -> float:
        return float(results.get(key) or 0)

    if round(value("saturation_pct"), 9) > 100:
        run.warn(
            "over_saturated", f"Density, water content and G give a saturation of {value('saturation_pct'):.1f} %."
        )
    if results.get("fines_pct") is not None and value("fines_pct") < 5 and value("plasticity_index") > 14:
        message = f"Ip is {value('plasticity_index'):g}, yet fines are only {value('fines_pct'):.1f} %."
        run.warn("plastic_without_fines", f"{message} Were both tests on this sample, and was it washed?")
    maximum = value("max_dry_density_g_cm3")
    compaction_pct = value("compaction_pct") or (100 * value("dry_density_g_cm3") / maximum if maximum else 0)
    if compaction_pct > 105:
        message = f"The density in place is {compaction_pct:.1f} % of the maximum."
        run.warn("above_maximum_density", f"{message} Is the compaction test of the same soil?")
    _check_strength(results, run)
    _check_permeability(results, run)
    if symbol and (nouns := _main_nouns(description.text)):
        letters = {part[0] for part in symbol.split("-")}
        # Near half and half, a clayey sand and a sandy clay look alike.
        if not letters & set("".join(_LETTERS[noun] for noun in nouns)) and not 35 <= value("fines_pct") <= 60:
            run.warn("description_differs", f"The sample is described as {nouns[-1]}, but it classifies as {symbol}.")


def _check_strength(results: Json, run: Run) -> None:
    """Remoulded, a clay has about 170 e^(−4.6 IL) kPa. Undisturbed it has more, within reason."""
    index = results.get("liquidity_index")
    if index is None:
        return
    remoulded_kpa = 170 * math.exp(-4.6 * min(max(index, 0), 10))
    for key, test in _STRENGTHS.items():
        cu_kpa = results.get(key)
        if cu_kpa is None:
            continue
        is_weak = cu_kpa < remoulded_kpa / 5
        if is_weak or (index > 0.4 and cu_kpa > max(30 * remoulded_kpa, 60)):
            said = f"cu by {test} is {cu_kpa:.0f} kPa, but a liquidity index of {index:.2f} goes with a much"
            advice = (
                "stiffer clay. Was the specimen disturbed or fissured?" if is_weak else "softer clay. Had it dried?"
            )
            run.warn("strength_differs", f"{said} {advice}")


def _check_permeability(results: Json, run: Run) -> None:
    """Hazen's k = 0.01 D10² m/s holds for clean sands, within a factor of 30. For others, the fines bound it."""
    fines_pct, d10_mm = results.get("fines_pct"), results.get("d10_mm")
    if fines_pct is None:
        return
    for k_m_s in filter(None, map(results.get, _PERMEABILITIES)):
        said = f"k is {_written(k_m_s)} m/s, but"
        if fines_pct < 5 and d10_mm and 0.1 <= d10_mm <= 3:
            if not 1 / 30 <= k_m_s / (0.01 * d10_mm**2) <= 30:
                expected = f"a D10 of {d10_mm:.2f} mm suggests about {_written(0.01 * d10_mm**2)}"
                run.warn("permeability_differs", f"{said} {expected}. Was there air in the specimen, or a leak?")
        elif fines_pct < 5 and k_m_s < 1e-7:
            run.warn("permeability_differs", f"{said} fines are only {fines_pct:.1f} %. Was the specimen saturated?")
        elif fines_pct > 50 and k_m_s > 1e-5:
            run.warn("permeability_differs", f"{said} fines are {fines_pct:.1f} %. Did water pass down the wall?")


def _written(k_m_s: float) -> str:
    return POWER_OF_TEN.written(Decimal(str(k_m_s)), Standard.IS)


def _main_nouns(text: str) -> list[str]:
    """The principal soil: written in capitals, as logs do, or else named before any minor part."""
    nouns = _SOIL_NOUN.findall(_MINOR_PARTS.split(text, maxsplit=1)[0])
    return [noun.lower() for noun in [noun for noun in nouns if noun.isupper()] or nouns]
