"""Advice that a calculation leaves beside a result. It is for the staff, and no client is shown it."""

from collections.abc import Mapping
from typing import Any

from soilcalc.errors import Json

_ADVICE = "needs "  # how such a note begins: “needs a sedimentation test”


def without_working_notes(reported: Mapping[str, Any]) -> Json:
    return {key: text for key, text in reported.items() if not (key.endswith("_band") and text.startswith(_ADVICE))}
