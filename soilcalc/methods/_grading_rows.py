"""A grading in AGS: GRAG with its fractions, and GRAT with its points."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise

from soilcalc.ags import Ags, Fields, Row, Theirs, Written
from soilcalc.curve import SIZE, Curve, analyse
from soilcalc.errors import Json
from soilcalc.numbers import parse_number, plain
from soilcalc.rounding import HUNDREDTH, TENTH, Rounding
from soilcalc.standards import Standard

FRACTIONS = {
    "GRAG_VCRE": "cobbles_pct",
    "GRAG_GRAV": "gravel_pct",
    "GRAG_SAND": "sand_pct",
    "GRAG_SILT": "silt_pct",
    "GRAG_CLAY": "clay_pct",
    "GRAG_FINE": "fines_pct",
}
_SETTLED = ("HY", "PP")
_FINEST_SIEVE_MM = Decimal("0.063")
_USUAL_STEP_PCT = 5  # where sieving meets sedimentation, the two seldom agree more closely


def _number(row: Row, heading: str) -> Decimal | None:
    with suppress(ValueError):
        return parse_number(row[heading].removesuffix("%"))
    return None


def _is_settled(row: Row) -> bool:
    return row["GRAT_TYPE"].upper().startswith(_SETTLED)


def _split(rows: Sequence[Row], note: Callable[[str], None]) -> list[list[Row]]:
    """Points under one key that give a size twice belong to more than one grading."""
    _mend_microns(rows, note)
    sizes = [(_number(row, "GRAT_SIZE") or id(row), _is_settled(row)) for row in rows]
    are_adjacent = any(size == following for size, following in pairwise(sizes))
    curves: list[dict[object, Row]] = [{}]
    for size, row in zip(sizes, rows, strict=True):
        home = next((curve for curve in (curves if are_adjacent else curves[-1:]) if size not in curve), None)
        if home is None:
            home = {}
            curves.append(home)
        home[size] = row
    first = {size: _number(row, "GRAT_PERP") for size, row in curves[0].items()}
    repeats = [(size, _number(row, "GRAT_PERP")) for curve in curves[1:] for size, row in curve.items()]
    if repeats and len(repeats) < len(first) and all(first.get(size) == passing for size, passing in repeats):
        note("GRAT repeats a point exactly; it was taken once.")
        curves = curves[:1]
    if len(curves) > 1:
        note("GRAT gives a size twice for one specimen; the points were kept as separate gradings.")
    return [list(curve.values()) for curve in curves if curve]


def _mend_microns(rows: Sequence[Row], note: Callable[[str], None]) -> None:
    """A 600 “mm” sieve that passes less than 1.18 mm is of 600 µm, if the whole curve then falls as it should."""
    points = []
    for row in rows:
        size_mm, passing_pct = _number(row, "GRAT_SIZE"), _number(row, "GRAT_PERP")
        if size_mm and passing_pct is not None and not _is_settled(row):
            points.append((size_mm, passing_pct, row))
    fine = [(size_mm, passing_pct) for size_mm, passing_pct, _ in points if size_mm < 5]
    in_microns = [
        row
        for size_mm, passing_pct, row in points
        if size_mm >= 38 and any(size_mm / 1000 < fine_mm and passing_pct < fine_pct for fine_mm, fine_pct in fine)
    ]
    ids = set(map(id, in_microns))
    mended = sorted(
        (size_mm / 1000 if id(row) in ids else size_mm, passing_pct) for size_mm, passing_pct, row in points
    )
    sieved = [point for point in mended if point[0] >= Decimal("0.038")]
    if in_microns and all(finer[0] < coarser[0] and finer[1] <= coarser[1] for finer, coarser in pairwise(sieved)):
        sizes = ", ".join(row["GRAT_SIZE"] for row in in_microns)
        note(f"GRAT sizes {sizes} fit the curve only as microns, and were read so.")
        for row in in_microns:
            row.fields["GRAT_SIZE"] = plain(parse_number(row["GRAT_SIZE"]) / 1000)


def _read(theirs: Theirs) -> None:
    points: dict[Decimal, Decimal] = {}
    settled = set()
    has_blanks = False
    for row in sorted(theirs.children, key=_is_settled):  # where both give a size, the sieve's is used
        size_mm = theirs.number("GRAT_SIZE", row, most=2000)
        passing_pct = theirs.number("GRAT_PERP", row, most=100)
        if not size_mm or passing_pct is None:
            has_blanks = True
        elif size_mm not in points:
            points[size_mm] = passing_pct
            if _is_settled(row) or size_mm < _FINEST_SIEVE_MM:
                settled.add(size_mm)
    if has_blanks:
        theirs.run.warn("blank_points", "Points with no size or no percentage are not on the curve.")
    if not points:
        _read_fractions(theirs)
        return
    _warn_of_rises(points, settled, theirs)
    theirs.results |= analyse(Curve(points.items()), theirs.run)


def _warn_of_rises(points: dict[Decimal, Decimal], settled: set[Decimal], theirs: Theirs) -> None:
    rises = [
        ((coarse_mm in settled) != (fine_mm in settled), points[fine_mm] - points[coarse_mm])
        for fine_mm, coarse_mm in pairwise(sorted(points))
        if points[fine_mm] > points[coarse_mm]
    ]
    if any(not is_at_join for is_at_join, _ in rises):
        theirs.run.warn("wrong_trend", "More passes a fine size than a coarser one.")
    elif any(rise_pct > _USUAL_STEP_PCT for _, rise_pct in rises):
        message = f"The curve steps up by over {_USUAL_STEP_PCT} points where sieving meets sedimentation."
        theirs.run.warn("curve_step", message)


def _read_fractions(theirs: Theirs) -> None:
    for heading, key in FRACTIONS.items():
        theirs.take(key, theirs.number(heading, most=100))
    silt_pct, clay_pct = theirs.results["silt_pct"], theirs.results["clay_pct"]
    if theirs.results["fines_pct"] is None and silt_pct is not None and clay_pct is not None:
        theirs.take("fines_pct", silt_pct + clay_pct)
    if all(value is None for value in theirs.results.values()):
        return
    for heading, key in (("GRAG_UC", "cu"), ("GRAG_CC", "cc")):
        if value := theirs.number(heading):
            theirs.take(key, value)
    theirs.run.report_as("gravel_pct_band", "at 63 mm, 2 mm and 63 µm")
    theirs.run.warn("no_curve", "Fractions come without a curve, so there is none to chart.")


def _text(value: Decimal | None, rounding: Rounding, standard: Standard) -> str:
    return "" if value is None else f"{rounding(value, standard):f}"


def fractions(curve: Curve, standard: Standard) -> Fields:
    """GRAG's sizes are 63 mm, 2 mm and 63 µm, whatever the project's standard."""
    shares = curve.fractions(Standard.BS)
    return {heading: _text(shares[key], TENTH, standard) for heading, key in FRACTIONS.items()}


def _write(results: Json, reported: Json, standard: Standard) -> Written | None:
    if not results.get("points"):
        return None  # fractions at other sizes
    curve = Curve.of(results["points"])
    coefficients = curve.coefficients()
    row = fractions(curve, standard)
    row["GRAG_UC"] = _text(coefficients["cu"], HUNDREDTH, standard)
    row["GRAG_CC"] = _text(coefficients["cc"], HUNDREDTH, standard)
    points = [
        {"GRAT_SIZE": _text(size_mm, SIZE, standard), "GRAT_PERP": _text(passing_pct, TENTH, standard)}
        for size_mm, passing_pct in curve.points
    ]
    return row, points


GRADING_OUT = Ags("GRAG", child="GRAT", imports=False, write=_write)
GRADING_IN_AND_OUT = Ags(
    "GRAG", child="GRAT", also_reads=(*FRACTIONS, "GRAT_PERP"), read=_read, split=_split, write=_write
)
