"""Checks that no single worksheet can make."""

import re
from dataclasses import dataclass

from soilcalc.errors import Json
from soilcalc.method import Run

_SOIL_NOUN = re.compile(r"\b(gravel|sand|silt|clay|peat)s?\b", re.IGNORECASE)
_MINOR_PARTS = re.compile(r"\b(with|containing|traces?|occasional|some|pockets?)\b|\.\s", re.IGNORECASE)
_LETTERS = {"gravel": "G", "sand": "S", "silt": "MO", "clay": "CO", "peat": "PO"}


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
    if symbol and (nouns := _main_nouns(description.text)):
        letters = {part[0] for part in symbol.split("-")}
        # Near half and half, a clayey sand and a sandy clay look alike.
        if not letters & set("".join(_LETTERS[noun] for noun in nouns)) and not 35 <= value("fines_pct") <= 60:
            run.warn("description_differs", f"The sample is described as {nouns[-1]}, but it classifies as {symbol}.")


def _main_nouns(text: str) -> list[str]:
    """The principal soil: written in capitals, as logs do, or else named before any minor part."""
    nouns = _SOIL_NOUN.findall(_MINOR_PARTS.split(text, maxsplit=1)[0])
    return [noun.lower() for noun in [noun for noun in nouns if noun.isupper()] or nouns]
