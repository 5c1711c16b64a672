"""Phase relations. Every value is a ratio of two linear forms in the three volumes and the dry mass,
so one solver serves any combination of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from soilcalc.errors import ReadingError
from soilcalc.method import Output
from soilcalc.numbers import plain
from soilcalc.rounding import HUNDREDTH, TENTH

# Coefficients of Vs, Vw, Va, Ms and the constant 1. Water weighs 1 g/cm³, so Vw is also its mass.
Form = tuple[int | Fraction, ...]
SOLIDS, WATER, AIR, DRY_MASS, ONE = (tuple(int(i == j) for j in range(5)) for i in range(5))
VOIDS, VOLUME = (0, 1, 1, 0, 0), (1, 1, 1, 0, 0)
MASS, SATURATED_MASS, BUOYANT_MASS = (0, 1, 0, 1, 0), (0, 1, 1, 1, 0), (-1, 0, 0, 1, 0)


@dataclass(frozen=True)
class Relation:
    label: str
    unit: str
    top: Form
    bottom: Form
    formula: str


_DENSITIES = {
    "bulk": (MASS, "(Ms + Mw)"),
    "dry": (DRY_MASS, "Ms"),
    "saturated": (SATURATED_MASS, "(Ms + Vv ρw)"),
    "submerged": (BUOYANT_MASS, "(Ms − Vs ρw)"),
}
# In the order of trust: where values repeat each other, the earlier ones are used and the later ones checked.
RELATIONS = {
    "volume_cm3": Relation("Volume", "cm³", VOLUME, ONE, "V = Vs + Vw + Va"),
    "mass_g": Relation("Mass", "g", MASS, ONE, "M = Ms + Mw"),
    "dry_mass_g": Relation("Dry mass", "g", DRY_MASS, ONE, "Ms"),
    "solids_volume_cm3": Relation("Volume of solids", "cm³", SOLIDS, ONE, "Vs"),
    "water_volume_cm3": Relation("Volume of water", "cm³", WATER, ONE, "Vw"),
    "air_volume_cm3": Relation("Volume of air", "cm³", AIR, ONE, "Va"),
    "water_content_pct": Relation("Water content", "%", WATER, DRY_MASS, "w = Mw / Ms"),
    "specific_gravity": Relation("Specific gravity", "", DRY_MASS, SOLIDS, "G = Ms / (Vs ρw)"),
    **{
        f"{state}_density_g_cm3": Relation(f"{state.capitalize()} density", "g/cm³", mass, VOLUME, f"ρ = {text} / V")
        for state, (mass, text) in _DENSITIES.items()
    },
    **{
        f"{state}_unit_weight_kn_m3": Relation(
            f"{state.capitalize()} unit weight", "kN/m³", mass, VOLUME, f"γ = γw {text} / (V ρw)"
        )
        for state, (mass, text) in _DENSITIES.items()
    },
    "mass_specific_gravity": Relation("Mass specific gravity", "", MASS, VOLUME, "Gm = (Ms + Mw) / (V ρw)"),
    "void_ratio": Relation("Void ratio", "", VOIDS, SOLIDS, "e = Vv / Vs"),
    "porosity_pct": Relation("Porosity", "%", VOIDS, VOLUME, "n = Vv / V"),
    "saturation_pct": Relation("Saturation", "%", WATER, VOIDS, "S = Vw / Vv"),
    "air_content_pct": Relation("Air content", "%", AIR, VOIDS, "ac = Va / Vv"),
    "air_voids_pct": Relation("Air voids", "%", AIR, VOLUME, "na = Va / V"),
    "critical_gradient": Relation("Critical gradient", "", BUOYANT_MASS, VOLUME, "ic = (G − 1) / (1 + e)"),
}
PHASE_OUTPUTS = tuple(
    Output(key, relation.label, relation.unit, TENTH if relation.unit in ("%", "kN/m³") else HUNDREDTH, optional=True)
    for key, relation in RELATIONS.items()
)


class Soils:
    """Every soil that fits the values so far, as a basis of the solutions."""

    def __init__(self, basis: Sequence[Form] = (SOLIDS, WATER, AIR, DRY_MASS, ONE)) -> None:
        self.basis = basis

    def _along(self, form: Form) -> list[int | Fraction]:
        return [sum(c * x for c, x in zip(form, vector, strict=True) if c and x) for vector in self.basis]

    def ratio(self, top: Form, bottom: Form) -> Fraction | None:
        """The value of top / bottom, if it is the same in all of them."""
        pairs = list(zip(self._along(top), self._along(bottom), strict=True))
        value = next((Fraction(t) / b for t, b in pairs if b), None)
        return value if value is not None and all(t == value * b for t, b in pairs) else None

    def where(self, top: Form, bottom: Form, value: Fraction) -> "Soils":
        misses = [t - value * b for t, b in zip(self._along(top), self._along(bottom), strict=True)]
        pivot = next((index for index, miss in enumerate(misses) if miss), None)
        if pivot is None:
            return self
        return Soils(
            [
                tuple(x - y * Fraction(miss) / misses[pivot] for x, y in zip(vector, self.basis[pivot], strict=True))
                for index, (vector, miss) in enumerate(zip(self.basis, misses, strict=True))
                if index != pivot
            ]
        )

    def vanish(self) -> bool:
        """True when only a soil with no grains, or of no size, would fit."""
        return not all(any(self._along(form)) for form in (ONE, SOLIDS, DRY_MASS, VOLUME))


class Solver:
    def __init__(self, values: Mapping[str, Decimal], water_unit_weight_kn_m3: Decimal) -> None:
        self.values = {key: values[key] for key in RELATIONS if key in values}
        self.scales = {"%": Fraction(100), "kN/m³": Fraction(water_unit_weight_kn_m3)}

    def value(self, soils: Soils, key: str) -> Decimal | None:
        relation = RELATIONS[key]
        if (ratio := soils.ratio(relation.top, relation.bottom)) is None:
            return None
        ratio *= self.scales.get(relation.unit, 1)
        return Decimal(ratio.numerator) / ratio.denominator

    def fit(self, keys: Sequence[str]) -> Soils | None:
        """None when one of these values is more than 1 % from what the others give."""
        soils = Soils()
        for key in keys:
            relation, value = RELATIONS[key], self.values[key]
            if (implied := self.value(soils, key)) is None:
                soils = soils.where(relation.top, relation.bottom, Fraction(value) / self.scales.get(relation.unit, 1))
            elif abs(implied - value) > max(abs(value), abs(implied)) / 100:
                return None
        return None if soils.vanish() else soils

    def fit_any_order(self, keys: Sequence[str]) -> Soils | None:
        # A small value such as air voids magnifies the rounding of the rest, so each gets a turn at being checked last.
        orders = ([*keys[turn:], *keys[:turn]] for turn in range(max(len(keys), 1)))
        return next(filter(None, map(self.fit, orders)), None)

    def solve(self, *, refuse_impossible: bool = True) -> dict[str, Decimal | None]:
        keys = list(self.values)
        soils = self.fit_any_order(keys)
        if soils is None:
            for key in keys[:]:
                if self.fit_any_order([other for other in keys if other != key]) is None:
                    keys.remove(key)
            raise ReadingError(keys[-1], f"These values disagree by more than 1 %: {self._named(keys)}.")
        if refuse_impossible and (fault := next(_faults(soils), None)):
            for key in keys[:]:
                fewer = self.fit_any_order([other for other in keys if other != key])
                if fewer and fault in _faults(fewer):
                    keys.remove(key)
            raise ReadingError(keys[-1], f"No soil has {self._named(keys)}: it would have {fault}.")
        return {key: self.value(soils, key) for key in RELATIONS}

    def _named(self, keys: Sequence[str]) -> str:
        names = (f"{RELATIONS[key].label.lower()} {plain(self.values[key])} {RELATIONS[key].unit}" for key in keys)
        return ", ".join(name.strip() for name in names)


def _faults(soils: Soils) -> Iterator[str]:
    def below(top: Form, bottoms: Sequence[Form], bound: Fraction | int = 0, *, or_at: bool = False) -> bool:
        ratios = (soils.ratio(top, bottom) for bottom in bottoms)
        return any(ratio is not None and (ratio < bound or (or_at and ratio == bound)) for ratio in ratios)

    if below(WATER, (ONE, VOLUME, DRY_MASS, SOLIDS, MASS)):
        yield "less than no water"
    if below(SOLIDS, (ONE, VOLUME, DRY_MASS), or_at=True) or below(DRY_MASS, (ONE, VOLUME, MASS), or_at=True):
        yield "no room for grains"
    if below(VOIDS, (ONE, VOLUME, SOLIDS, DRY_MASS), or_at=True):
        yield "no voids"
    too_wet = below(AIR, (VOIDS,), Fraction(-1, 100)) or below(AIR, (VOLUME,), Fraction(-1, 100))
    if too_wet or below((1, 0, 1, 0, 0), (ONE, VOLUME), or_at=True):
        yield "more water than voids (saturation over 101 %)"
    if below(BUOYANT_MASS, (SOLIDS, VOLUME), or_at=True):
        yield "grains no heavier than water"
