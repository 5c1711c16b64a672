"""Every method in `soilcalc/methods/`, found by looking: a new one needs no registering."""

import importlib
import pkgutil
from functools import cache
from typing import Any

from soilcalc import methods
from soilcalc.method import Method

GROUPS = (
    "Water content",
    "Specific gravity",
    "Particle size",
    "Limits",
    "Density",
    "Strength and earthworks",
    "Shear strength",
    "Consolidation and permeability",
    "Chemical tests",
)


@cache
def all_methods() -> dict[str, Method[Any]]:
    found = [
        value
        for module in pkgutil.iter_modules(methods.__path__)
        for value in vars(importlib.import_module(f"{methods.__name__}.{module.name}")).values()
        if isinstance(value, Method)
    ]
    place = {group: index for index, group in enumerate(GROUPS)}
    found.sort(key=lambda method: (place.get(method.group, len(place)), method.key != "sieve", method.title))
    return {method.key: method for method in found}


def orderable_methods() -> list[Method[Any]]:
    return [method for method in all_methods().values() if method.orderable]
