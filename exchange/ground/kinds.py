"""The kinds of sheet that hold borehole records, and the columns of each."""

from samples.ground.tables import DETAILS, DIAMETER_CHANGES, PENETRATION_TESTS, STRATA, WATER_STRIKES, Column

DRILLING = "drilling"
KINDS = {
    DRILLING: "Boreholes, with how each was made",
    STRATA.key: STRATA.title,
    PENETRATION_TESTS.key: "Standard penetration tests",
    WATER_STRIKES.key: WATER_STRIKES.title,
    DIAMETER_CHANGES.key: DIAMETER_CHANGES.title,
}
THICKNESS, BLOWS = "strata.thickness_m", "penetration_tests.blows"
KNOWN_ERRORS = (f"{DRILLING}.known_errors", "Errors as supplied", "")  # so that an export imports again
INCREMENTS = tuple(f"penetration_tests.increment_{number}" for number in range(1, 7))
_Listed = tuple[str, str, str]  # key, label, unit


def _listed(kind: str, columns: tuple[Column, ...], prefix: str = "") -> list[_Listed]:
    return [(f"{kind}.{one.key}", prefix + one.label.lower() if prefix else one.label, one.unit) for one in columns]


def columns(kind: str) -> list[_Listed]:
    """A table of any kind may also say how its borehole was made, and one of strata may have tests beside them."""
    if kind == DRILLING:
        return [*_listed(DRILLING, DETAILS), KNOWN_ERRORS]
    blows = [(BLOWS, "All the blows", "")]
    blows += [(key, f"Increment {number} of 75 mm", "") for number, key in enumerate(INCREMENTS, start=1)]
    own = {
        STRATA.key: [
            *_listed(kind, STRATA.columns),
            (THICKNESS, "Thickness", "m"),
            *_listed(PENETRATION_TESTS.key, PENETRATION_TESTS.columns, "Test: "),
            *blows,
        ],
        PENETRATION_TESTS.key: [*_listed(kind, PENETRATION_TESTS.columns), *blows],
        WATER_STRIKES.key: _listed(kind, WATER_STRIKES.columns),
        DIAMETER_CHANGES.key: _listed(kind, DIAMETER_CHANGES.columns),
    }
    return [*own[kind], *_listed(DRILLING, DETAILS, "Hole: ")]
