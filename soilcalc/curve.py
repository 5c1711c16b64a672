"""A grading curve: straight lines on log size between measured points, never extrapolated."""

from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise
from typing import Self

from soilcalc.errors import Json
from soilcalc.method import Output, Run
from soilcalc.numbers import along, log10, plain, settle
from soilcalc.rounding import HUNDREDTH, TENTH, Figures
from soilcalc.standards import Standard

Point = tuple[Decimal, Decimal]  # size_mm, passing_pct
ALL = Decimal(100)

_SAND = {"coarse_sand": ("4.75", "2"), "medium_sand": ("2", "0.425"), "fine_sand": ("0.425", "0.075")}
_AT_75_MICRONS = {"sand": ("4.75", "0.075"), "fines": ("0.075", "0"), "silt": ("0.075", "0.002"), **_SAND}
_SIZES_MM = {
    Standard.IS: {
        "gravel": ("80", "4.75"),
        "coarse_gravel": ("80", "20"),
        "fine_gravel": ("20", "4.75"),
        **_AT_75_MICRONS,
        "coarse_silt": ("0.075", "0.02"),
        "medium_silt": ("0.02", "0.01"),
        "fine_silt": ("0.01", "0.002"),
    },
    Standard.ASTM: {
        "gravel": ("75", "4.75"),
        "coarse_gravel": ("75", "19"),
        "fine_gravel": ("19", "4.75"),
        **_AT_75_MICRONS,
    },
    Standard.BS: {"gravel": ("63", "2"), "sand": ("2", "0.063"), "fines": ("0.063", "0"), "silt": ("0.063", "0.002")},
}
FRACTIONS_MM: dict[Standard, dict[str, tuple[Decimal, Decimal]]] = {
    standard: {
        name: (Decimal(top), Decimal(bottom)) for name, (top, bottom) in (sizes | {"clay": ("0.002", "0")}).items()
    }
    for standard, sizes in _SIZES_MM.items()
}
FRACTIONS_MM[Standard.AASHTO] = FRACTIONS_MM[Standard.ASTM]
SUB_FRACTIONS = tuple(name for name in FRACTIONS_MM[Standard.IS] if "_" in name)

SIZE = Figures(3)
POINT_COLUMNS = (Output("size_mm", "Size", "mm", SIZE), Output("passing_pct", "Passing", "%", TENTH))
CURVE_OUTPUTS = (
    Output("cobbles_pct", "Cobbles", "%", TENTH),
    Output("gravel_pct", "Gravel", "%", TENTH, listed_as="Gravel", headline=True),
    Output("sand_pct", "Sand", "%", TENTH, listed_as="Sand", headline=True),
    Output("fines_pct", "Fines", "%", TENTH, listed_as="Fines", headline=True),
    Output("silt_pct", "Silt", "%", TENTH, optional=True),
    Output("clay_pct", "Clay", "%", TENTH, optional=True, listed_as="Clay"),
    *(Output(f"d{share}_mm", f"D{share}", "mm", SIZE) for share in (10, 30, 50, 60)),
    Output("cu", "Uniformity coefficient Cu", "", HUNDREDTH),
    Output("cc", "Curvature coefficient Cc", "", HUNDREDTH),
    Output("cu_without_cobbles", "Cu without cobbles", "", HUNDREDTH, optional=True, specifiable=False),
    Output("cc_without_cobbles", "Cc without cobbles", "", HUNDREDTH, optional=True, specifiable=False),
    Output("gradation", "Gradation", optional=True),
    *(
        Output(f"{name}_pct", name.replace("_", " ").capitalize(), "%", TENTH, optional=True, certified=False)
        for name in SUB_FRACTIONS
    ),
)


class Curve:
    def __init__(self, points: Iterable[Point]) -> None:
        self.points = sorted(((size_mm, settle(passing)) for size_mm, passing in points), reverse=True)

    @classmethod
    def of(cls, points: Iterable[Json]) -> Self:
        """The curve of stored `points`."""
        return cls((settle(point["size_mm"]), settle(point["passing_pct"])) for point in points)

    def as_json(self) -> list[Json]:
        return [{"size_mm": size_mm, "passing_pct": passing} for size_mm, passing in self.points]

    def passing_pct(self, size_mm: Decimal) -> Decimal | None:
        (top_mm, top_pct), (bottom_mm, bottom_pct) = self.points[0], self.points[-1]
        if size_mm >= top_mm:
            return top_pct if size_mm == top_mm or top_pct == 100 else None
        if size_mm < bottom_mm:
            return Decimal(0) if bottom_pct == 0 or size_mm == 0 else None
        coarse, fine = next(pair for pair in pairwise(self.points) if pair[1][0] <= size_mm)
        if log10(fine[0]) in (log10(size_mm), log10(coarse[0])):
            return fine[1]
        return settle(along((log10(coarse[0]), coarse[1]), (log10(fine[0]), fine[1]), log10(size_mm)))

    def size_mm(self, passing_pct: int) -> Decimal | None:
        """D10 and its kin: where the curve, read from the coarse end, first comes down to that percentage."""
        for coarse, fine in zip([None, *self.points], self.points, strict=False):
            if fine[1] == passing_pct:
                return fine[0]
            if coarse and fine[1] < passing_pct < coarse[1]:
                log_size = along((coarse[1], log10(coarse[0])), (fine[1], log10(fine[0])), Decimal(passing_pct))
                return settle(10 ** float(log_size))
        return None

    def below_cobbles(self, standard: Standard) -> Point | None:
        """The size at which cobbles begin and the percentage passing it, if a sieve of that size retained any."""
        limit_mm = FRACTIONS_MM[standard]["gravel"][0]
        sizes = dict(self.points)
        if standard is Standard.IS and limit_mm not in sizes and 75 in sizes:
            limit_mm = Decimal(75)
        if not any(size_mm >= limit_mm and passing < 100 for size_mm, passing in self.points):
            return None
        passing = self.passing_pct(limit_mm)
        return limit_mm, self.points[-1][1] if passing is None else passing

    def without_cobbles(self, standard: Standard) -> "Curve | None":
        """The curve of the part that is classified; None when there is no such part."""
        if (boundary := self.below_cobbles(standard)) is None:
            return self
        limit_mm, share = boundary
        finer = [(size_mm, 100 * passing / share) for size_mm, passing in self.points if share and size_mm < limit_mm]
        return Curve([(limit_mm, ALL), *finer]) if finer else None

    def fractions(self, standard: Standard) -> dict[str, Decimal | None]:
        sizes = FRACTIONS_MM[standard]
        limit_mm = sizes["gravel"][0]
        boundary = self.below_cobbles(standard)
        top_pct = None if boundary and boundary[0] < self.points[-1][0] else boundary[1] if boundary else ALL
        passing = {size_mm: self.passing_pct(size_mm) for size_mm in {size for pair in sizes.values() for size in pair}}
        passing[limit_mm] = top_pct
        found = {f"{name}_pct": _between(passing[top], passing[bottom]) for name, (top, bottom) in sizes.items()}
        return {"cobbles_pct": _between(ALL, top_pct)} | found

    def most_gravel_pct(self, standard: Standard) -> Decimal | None:
        """Where the top sieve is a sand's, what it retained: if even that, as gravel, is less than the sand."""
        coarsest_mm, finest_mm = FRACTIONS_MM[standard]["sand"]
        top_mm, top_pct = self.points[0]
        fines_pct = self.passing_pct(finest_mm)
        if top_mm >= coarsest_mm or top_pct == 100 or fines_pct is None:
            return None
        retained_pct = TENTH(100 - top_pct, standard)
        return retained_pct if retained_pct < TENTH(top_pct - fines_pct, standard) else None

    def coefficients(self) -> dict[str, Decimal | None]:
        d10, d30, d50, d60 = (self.size_mm(share) for share in (10, 30, 50, 60))
        cu = d60 / d10 if d10 and d60 else None
        cc = d30 * d30 / (d10 * d60) if d10 and d30 and d60 else None
        return {"d10_mm": d10, "d30_mm": d30, "d50_mm": d50, "d60_mm": d60, "cu": cu, "cc": cc}

    def gap_mm(self) -> tuple[Decimal, Decimal] | None:
        """A nearly flat stretch (under 4 % over a fourfold range of size) with over 15 % of the soil on each side."""
        coarse_points = [point for point in self.points if point[0] >= Decimal("0.063")]
        for top_mm, top_pct in coarse_points:
            flat = [point for point in coarse_points if point[0] < top_mm and top_pct - point[1] < 4]
            if flat and top_mm / flat[-1][0] >= 4 and min(100 - top_pct, flat[-1][1] - coarse_points[-1][1]) > 15:
                return top_mm, flat[-1][0]
        return None


def _between(coarser: Decimal | None, finer: Decimal | None) -> Decimal | None:
    return None if coarser is None or finer is None or finer > coarser else coarser - finer


def least_cu(is_gravel: bool) -> int:
    return 4 if is_gravel else 6


def is_well_graded(cu: Decimal, cc: Decimal, is_gravel: bool, standard: Standard) -> bool:
    """IS 1498 wants Cu above its bound, where D2487 lets it equal it."""
    wide = cu > least_cu(is_gravel) if standard is Standard.IS else cu >= least_cu(is_gravel)
    return wide and 1 <= cc <= 3


def is_gravel(gravel_pct: Decimal, sand_pct: Decimal, standard: Standard) -> bool:
    return gravel_pct >= sand_pct if standard is Standard.IS else gravel_pct > sand_pct


def analyse(curve: Curve, run: Run) -> Json:
    """All that a curve gives."""
    results: Json = {"points": curve.as_json()} | curve.fractions(run.standard) | curve.coefficients()
    classified = curve.without_cobbles(run.standard)
    results["gradation"] = _gradation(classified, run.standard) if classified else None
    rebased = classified.coefficients() if classified and classified is not curve else {}
    results["cu_without_cobbles"] = rebased.get("cu")
    results["cc_without_cobbles"] = rebased.get("cc")
    if rebased and results["gradation"]:
        run.report_as("gradation_band", "of the part without cobbles")
    if results["cu"] is not None and HUNDREDTH(results["cu"], run.standard) < 2:
        run.warn("uniform", "Cu is under 2: the soil is uniformly graded.")
    if gap := curve.gap_mm():
        run.warn("gap_graded", f"Little lies between {plain(gap[0])} and {plain(gap[1])} mm: likely gap-graded.")
    finest_mm, finest_pct = curve.points[-1]
    if 10 < finest_pct <= 12 and finest_mm >= Decimal("0.063"):
        run.warn("no_d10", "The curve stops above 10 % passing. A sedimentation test would give D10, Cu and Cc.")
    elif finest_pct > 10:
        advice = "needs a sedimentation test" if finest_mm >= Decimal("0.063") else "finer than the last reading"
        run.report_as("d10_mm_band", advice)
    return results


def _gradation(curve: Curve, standard: Standard) -> str | None:
    results = curve.fractions(standard) | curve.coefficients()
    cu, cc = results["cu"], results["cc"]
    gravel_pct, sand_pct = results["gravel_pct"], results["sand_pct"]
    if cu is None or cc is None:
        return None
    if gravel_pct is not None and sand_pct is not None:
        gravelly = is_gravel(TENTH(gravel_pct, standard), TENTH(sand_pct, standard), standard)
    elif curve.most_gravel_pct(standard) is not None:
        gravelly = False
    else:
        return None
    well = is_well_graded(HUNDREDTH(cu, standard), HUNDREDTH(cc, standard), gravelly, standard)
    return "well graded" if well else "poorly graded"
