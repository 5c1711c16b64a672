"""The calculation interface: one JSON object in, one out."""

import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from soilcalc.charts.chart import Chart
from soilcalc.charts.files import as_figure
from soilcalc.charts.plasticity import Limits as PlottedLimits
from soilcalc.charts.plasticity import describe_plasticity
from soilcalc.errors import Json, ReadingError, Refusal
from soilcalc.method import Method
from soilcalc.methods._limits import Limits
from soilcalc.registry import all_methods
from soilcalc.rounding import WHOLE, rounded
from soilcalc.settings import DEFAULT_SETTINGS, Settings
from soilcalc.standards import Standard

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KEYS = ("method", "standard", "readings", "settings")


def calculate(request: object, settings: Settings = DEFAULT_SETTINGS) -> Json:
    """`results`, `reported` and `warnings`; or `errors`."""
    try:
        method, readings, standard, settings = _read(request, settings)
        return method.run(readings, standard, settings).as_json()
    except Refusal as refusal:
        return refusal.as_json()


def figures(request: object, settings: Settings = DEFAULT_SETTINGS) -> "dict[str, Figure]":
    """The charts of what `calculate` would give, by name. Raise Refusal where it would give `errors`."""
    method, readings, standard, settings = _read(request, settings)
    results = method.run(readings, standard, settings).results
    charts: dict[str, Chart | str | None] = {one.name: one.chart for one in method.charts_of(results, standard)}
    taken = method.readings.read(readings)
    if isinstance(taken, Limits):
        charts["plasticity"] = _plasticity_chart(taken, standard)
    return {name: as_figure(chart) for name, chart in charts.items() if isinstance(chart, Chart)}


def _plasticity_chart(limits: Limits, standard: Standard) -> Chart | None:
    """From the limits as they would be reported, so that the point stands where the class says it does."""
    liquid = limits.as_reported(limits.liquid_limit_pct, standard)
    plastic = rounded(limits.plastic_limit_pct, WHOLE, standard)
    if liquid is None or plastic is None:
        return None
    return describe_plasticity([PlottedLimits(float(liquid), max(float(liquid - plastic), 0))], standard)


def calculate_lines(lines: Iterable[str]) -> Iterator[Json]:
    for line in lines:
        if not line.strip():
            continue
        try:
            request = json.loads(line)
        except (ValueError, RecursionError) as error:
            yield _refuse("", f"This line is not JSON: {error}.").as_json()
        else:
            yield calculate(request)


def _refuse(field: str, message: str) -> Refusal:
    return Refusal([ReadingError(field, message)])


def _read(request: object, settings: Settings) -> tuple[Method[Any], Json, Standard, Settings]:
    if not isinstance(request, dict):
        raise _refuse("", "Send one JSON object with a method and its readings.")
    for key in request:
        if key not in KEYS:
            raise _refuse(key, f"Unknown key. The keys are {', '.join(KEYS)}.")
    method = all_methods().get(str(request.get("method")))
    if method is None:
        raise _refuse("method", f"Unknown method. The methods are {', '.join(sorted(all_methods()))}.")
    standard = Standard.IS if request.get("standard") is None else request["standard"]
    if standard not in method.standards:
        raise _refuse("standard", f"Choose {', '.join(method.standards)}.")
    if not isinstance(request.get("readings"), dict):
        raise _refuse("readings", "Give the readings as an object.")
    return method, request["readings"], Standard(standard), _overridden(settings, request.get("settings"))


def _overridden(settings: Settings, overrides: object) -> Settings:
    if overrides is None:
        return settings
    try:
        return Settings.read(dict(settings) | overrides if isinstance(overrides, dict) else overrides)
    except Refusal as refusal:
        raise refusal.within("settings") from None
