"""The calculation interface: one JSON object in, one out."""

import json
from collections.abc import Iterable, Iterator

from soilcalc.errors import Json, ReadingError, Refusal
from soilcalc.method import Outcome
from soilcalc.registry import all_methods
from soilcalc.settings import DEFAULT_SETTINGS, Settings
from soilcalc.standards import Standard

KEYS = ("method", "standard", "readings", "settings")


def calculate(request: object, settings: Settings = DEFAULT_SETTINGS) -> Json:
    """`results`, `reported` and `warnings`; or `errors`."""
    try:
        return _outcome(request, settings).as_json()
    except Refusal as refusal:
        return refusal.as_json()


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


def _outcome(request: object, settings: Settings) -> Outcome:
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
    return method.run(request["readings"], Standard(standard), _overridden(settings, request.get("settings")))


def _overridden(settings: Settings, overrides: object) -> Settings:
    if overrides is None:
        return settings
    try:
        return Settings.read(dict(settings) | overrides if isinstance(overrides, dict) else overrides)
    except Refusal as refusal:
        raise refusal.within("settings") from None
