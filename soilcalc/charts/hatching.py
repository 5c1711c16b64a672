"""How soils and rocks are hatched on a log. Black strokes alone tell them apart."""

from dataclasses import dataclass

from soilcalc.charts.frame import INK
from soilcalc.ground.soils import Soils

TILE = 16


@dataclass(frozen=True)
class _Hatch:
    strokes: str  # an SVG path in a square tile
    width: float = 0.6
    tile: int = TILE


def _dots(*places: tuple[float, float]) -> str:
    return "".join(f"M{x} {y}h.1" for x, y in places)


def _cross(x: float, y: float) -> str:
    return f"M{x - 1.7} {y - 1.7}l3.4 3.4m0-3.4l-3.4 3.4"


def _ring(x: float, y: float, across: float, up: float) -> str:
    return f"M{x - across} {y}a{across} {up} 0 1 0 {2 * across} 0a{across} {up} 0 1 0 {-2 * across} 0"


def _tuft(x: float, y: float) -> str:
    return f"M{x - 3} {y + 2}h6m-3 0v-4m-1 4l-1.6-3m3.6 3l1.6-3"


_BEDS = "M0 .5h16M0 8.5h16"
_PRINCIPAL = {
    "topsoil": _Hatch("M0 8l8-8M0 4l4-4M4 8l4-4M8 8l8 8M12 8l4 4M8 12l4 4"),
    "made ground": _Hatch("M0 8L8 0M0 0L8 8", tile=8),
    "paving": _Hatch("M2 6l2.5-4.5l2.5 4.5zM9.5 10.5h5l-2.5 4z" + _dots((12, 4), (4, 12)), 0.8),
    "clay": _Hatch("M1 4h6M9 12h6M5 8h7M13 .5h3M0 .5h4"),
    "silt": _Hatch(_cross(4, 4) + _cross(12, 12)),
    "sand": _Hatch(_dots((2, 2), (6, 4), (3, 7), (9, 1), (8, 8), (14, 8), (11, 11), (14, 14), (8, 14)), 1.4),
    "gravel": _Hatch(_ring(4, 4, 2.2, 1.8) + _ring(12, 12, 1.8, 2.2)),
    "cobbles": _Hatch(_ring(5, 4.5, 4.2, 3.2) + _ring(12, 12, 3.2, 3), 0.8),
    "peat": _Hatch(_tuft(4, 4) + _tuft(12, 12)),
    "mudstone": _Hatch("M0 2h4", 0.8, 4),
    "siltstone": _Hatch(_BEDS + _cross(4, 4.5) + _cross(12, 4.5) + _cross(8, 12.5)),
    "sandstone": _Hatch(_BEDS + _dots((2, 3), (6, 6), (10, 3), (14, 6), (2, 14), (6, 11), (10, 14), (14, 11)), 1),
    "limestone": _Hatch(_BEDS + "M4 .5v8M12 8.5v7.5"),
    "chalk": _Hatch(_BEDS + "M3 .5v4M6 .5v4M11 8.5v4M14 8.5v4"),
    "coal": _Hatch("M0 2h4", 3.2, 4),
    "rock": _Hatch("M1.5 4h5M4 1.5v5M9.5 12h5M12 9.5v5", 0.9),
}
# Sparse, and each in a place of its own between the principal soil's strokes.
_SECONDARY = {
    "clay": _Hatch("M9.5 4h5M9.5 20h5", tile=32),
    "silt": _Hatch(_cross(4, 12) + _cross(20, 28), tile=32),
    "sand": _Hatch(_dots((26, 3), (30, 5), (18, 11), (22, 13), (26, 19), (30, 21), (2, 27), (6, 29)), 1.2, 32),
    "gravel": _Hatch(_ring(12, 4, 1.8, 1.6) + _ring(12, 20, 1.8, 1.6), tile=32),
    "cobbles": _Hatch(_ring(20, 12, 3.4, 2.6), 0.8, 32),
    "peat": _Hatch(_tuft(28, 20), tile=32),
}


def patterns(soils: Soils) -> dict[str, str]:
    """By id, the definitions of the fills that are laid one over another."""
    hatches = {f"log-{soil.replace(' ', '-')}": _PRINCIPAL[soil] for soil in soils.principal if soil in _PRINCIPAL}
    if hatches:
        hatches |= {f"log-some-{soil}": _SECONDARY[soil] for soil in soils.secondary}
    found = {}
    for index, (name, hatch) in enumerate(hatches.items()):
        shift = ""
        if index == 1 and len(soils.principal) > 1:  # the second of two takes the places between the first's
            name, shift = f"{name}-too", f' x="{TILE / 2:g}"'
        found[name] = (
            f'<pattern id="{name}"{shift} width="{hatch.tile}" height="{hatch.tile}" patternUnits="userSpaceOnUse">'
            f'<path d="{hatch.strokes}" fill="none" stroke="{INK}" stroke-width="{hatch.width}"'
            ' stroke-linecap="round"/></pattern>'
        )
    return found


def keyed(found: list[Soils]) -> list[str]:
    """The soils that a key must show."""
    named = {soil for soils in found for soil in (*soils.principal, *soils.secondary)}
    return [soil for soil in _PRINCIPAL if soil in named]


def name_of(soil: str) -> str:
    return {"peat": "Peat or organic", "cobbles": "Cobbles or boulders"}.get(soil, soil.capitalize())
