"""The indices that follow from a soil's limits."""

from decimal import Decimal

from soilcalc.classification.soil import Fines, u_line
from soilcalc.errors import Json
from soilcalc.method import Output, Run
from soilcalc.numbers import settle
from soilcalc.rounding import AS_GIVEN, HUNDREDTH
from soilcalc.standards import Standard

INDEX_OUTPUTS = (
    Output("plasticity_index", "Plasticity index Ip", "", AS_GIVEN, listed_as="Ip", headline=True),
    Output("plasticity", "Plasticity", optional=True),
    Output("liquidity_index", "Liquidity index", "", HUNDREDTH, optional=True),
    Output("consistency_index", "Consistency index", "", HUNDREDTH, optional=True),
    Output("state", "State at its water content", optional=True),
    Output("toughness_index", "Toughness index", "", HUNDREDTH, optional=True),
    Output("shrinkage_index", "Shrinkage index (wP − ws)", "", AS_GIVEN, optional=True),
    Output("activity", "Activity", "", HUNDREDTH, optional=True),
    Output("activity_class", "Activity class", optional=True),
)


def warn_about_limits(fines: Fines, run: Run) -> None:
    liquid, plastic = fines.liquid_limit_pct, fines.plastic_limit_pct
    if liquid is None or plastic is None or fines.non_plastic:
        return
    if plastic >= liquid:
        run.warn("pl_not_below_ll", f"The plastic limit ({plastic}) is not below the liquid limit ({liquid}).")
    elif liquid - plastic > u_line(liquid):
        run.warn("above_u_line", f"Ip {liquid - plastic} at wL {liquid} is above the U-line, where no soil is known.")


def indices(
    fines: Fines,
    run: Run,
    *,
    water_content_pct: Decimal | None = None,
    shrinkage_limit_pct: Decimal | None = None,
    flow_index: Decimal | None = None,
    clay_pct: Decimal | None = None,
) -> Json:
    """From reported limits, so that a reader can check them with a pencil."""
    liquid, plastic, index = fines.liquid_limit_pct, fines.plastic_limit_pct, fines.plasticity_index
    results: Json = dict.fromkeys(output.key for output in INDEX_OUTPUTS) | {"plasticity_index": index}
    warn_about_limits(fines, run)
    if plastic is not None and shrinkage_limit_pct is not None:
        if shrinkage_limit_pct > plastic:
            message = f"The shrinkage limit ({shrinkage_limit_pct}) is above the plastic limit ({plastic})."
            run.warn("sl_above_pl", message)
        else:
            results["shrinkage_index"] = plastic - shrinkage_limit_pct
    if index == 0:
        results["plasticity"] = "non-plastic"
        if fines.non_plastic or run.standard is not Standard.IS:
            results["plasticity_index"] = None
            run.report_as("plasticity_index", "NP")
    if not index or liquid is None or plastic is None:
        return results
    bands = (("low", 7, False), ("medium", run.settings.high_plasticity_above, True), ("high", None, False))
    results["plasticity"] = run.band("plasticity", index, bands, "Ip")
    if water_content_pct is not None:
        results["liquidity_index"] = (water_content_pct - plastic) / index
        results["consistency_index"] = (liquid - water_content_pct) / index
        results["state"], band = _state(settle(water_content_pct), liquid, plastic, shrinkage_limit_pct)
        run.report_as("state_band", band)
    if flow_index and flow_index > 0:
        results["toughness_index"] = index / flow_index
    if clay_pct:
        results["activity"] = index / clay_pct
        kinds = (
            ("inactive", Decimal("0.75"), False),
            ("normal", run.settings.active_above, True),
            ("active", None, False),
        )
        results["activity_class"] = run.band("activity_class", HUNDREDTH(index / clay_pct, run.standard), kinds, "A")
    return results


def _state(water: Decimal, liquid: Decimal, plastic: Decimal, shrinkage: Decimal | None) -> tuple[str, str]:
    if water > liquid:
        return "liquid", "w > wL"
    if water >= plastic:
        return "plastic", "wP ≤ w ≤ wL"
    if shrinkage is None:
        return "semi-solid or solid", "w < wP"
    return ("semi-solid", "ws ≤ w < wP") if water >= shrinkage else ("solid", "w < ws")
