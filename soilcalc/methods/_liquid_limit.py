"""What the cup and the cone share."""

from collections.abc import Sequence
from decimal import Decimal

from soilcalc.ags import Ags
from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.method import Run
from soilcalc.numbers import fit_line, plain
from soilcalc.readings import Readings, reading


class LiquidLimitReadings(Readings):
    one_point: bool = reading("One-point method", False, named="one-point")
    not_obtainable: bool = reading("No liquid limit can be found", False)


def not_obtainable(has_trials: bool, run: Run) -> Json:
    if has_trials:
        raise ReadingError("not_obtainable", "Clear the trials, or untick this.")
    run.report_as("liquid_limit_pct", "NP")
    return {"liquid_limit_pct": None, "not_obtainable": True}


def warn_outside(values: Sequence[Decimal], low: int, high: int, unit: str, run: Run) -> None:
    if outside := [plain(value) for value in values if not low <= value <= high]:
        run.warn("out_of_range", f"Outside {low} to {high} {unit}, though still used: {', '.join(outside)}.")


def fit(xs: list[Decimal], ws: list[Decimal], at: Decimal, fewest: int, what: str, run: Run) -> tuple[Decimal, Decimal]:
    """The water content at the limit, and the slope of the line."""
    if len(set(xs)) < 2:
        raise MissingReading("trials", f"A line needs trials at two different {what}, or choose the one-point method.")
    intercept, slope = fit_line(xs, ws)
    if (limit_pct := intercept + slope * at) <= 0:
        raise ReadingError("trials", "The line through these trials gives no liquid limit. Check the readings.")
    if len(xs) < fewest:
        run.warn("too_few_trials", f"There are {len(xs)} trials; the standard asks for at least {fewest}.")
    if not min(xs) <= at <= max(xs):
        run.warn("not_bracketed", "All the trials lie on one side of the liquid limit.")
    return limit_pct, slope


BOTH_LIMITS = r"atterberg|plasticity|consistency limits|index limits|\b(llpl|pi)\b"
WORDS = rf"{BOTH_LIMITS}|\bliquid\b( limit)?|\bll\b"


def in_ags(apparatus: str) -> Ags:
    """The group seldom says which apparatus gave a limit, so an import holds it as `liquid_limit`."""
    constants = {"LLPL_TYPE": apparatus}
    return Ags("LLPL", {"LLPL_LL": "liquid_limit_pct"}, constants, imports=False, shares_row=True)
