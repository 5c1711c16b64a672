"""Invented soils, and the bench readings that each would give."""

import math
import random
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import cycle

from soilcalc import water
from soilcalc.curve import Curve
from soilcalc.errors import Json
from soilcalc.registry import all_methods
from soilcalc.sieves import ready_set
from soilcalc.standards import Standard

SIZES_MM = ("0.0005", "0.002", "0.02", "0.075", "0.425", "2", "4.75", "20", "40")
TARES_G = {
    f"{row}{number}": round(18 + (7 * number + 31 * ord(row)) % 53 / 10 + number / 100, 2)
    for row in "ABC"
    for number in range(1, 13)
}
HYDROMETER_MARKS = [{"reading": "0", "depth_cm": "17.436"}, {"reading": "30", "depth_cm": "8.736"}]


@dataclass(frozen=True)
class Soil:
    description: str
    passing_pct: tuple[float, ...]  # at SIZES_MM
    liquid_limit_pct: float | None
    plastic_limit_pct: float | None
    water_content_pct: float
    specific_gravity: float = 2.67

    def varied(self, chance: random.Random) -> "Soil":
        power, plasticity = chance.uniform(0.85, 1.18), chance.uniform(0.92, 1.08)
        return replace(
            self,
            passing_pct=tuple(100 * (share / 100) ** power for share in self.passing_pct),
            liquid_limit_pct=self.liquid_limit_pct and self.liquid_limit_pct * plasticity,
            plastic_limit_pct=self.plastic_limit_pct and self.plastic_limit_pct * chance.uniform(0.94, 1.06),
            water_content_pct=self.water_content_pct * chance.uniform(0.9, 1.1),
        )

    def passing(self, size_mm: float) -> float:
        curve = Curve((Decimal(size), Decimal(share)) for size, share in zip(SIZES_MM, self.passing_pct, strict=True))
        # The mean over a small range of sizes rounds the corners between the given points.
        nearby = (curve.passing_pct(Decimal(max(size_mm * factor, 0.0005))) for factor in (0.7, 1, 1.4))
        return sum(float(share or 0) for share in nearby) / 3


SOILS = {
    "black": Soil(
        "Dark grey stiff CLAY (black cotton soil)", (30, 46, 74, 90, 96, 99, 100, 100, 100), 64, 27, 29, 2.71
    ),
    "brown": Soil("Brown firm silty CLAY", (15, 27, 56, 76, 90, 97, 100, 100, 100), 43, 21, 24, 2.69),
    "lean": Soil("Yellowish brown sandy CLAY", (9, 17, 40, 61, 84, 95, 99, 100, 100), 31, 18, 18),
    "silt": Soil("Light brown sandy SILT", (2, 6, 33, 68, 94, 100, 100, 100, 100), 28, 25, 21, 2.66),
    "clayey": Soil("Reddish brown clayey SAND with gravel", (5, 10, 19, 29, 50, 71, 82, 99, 100), 34, 19, 13),
    "silty": Soil("Grey silty fine SAND", (1, 3, 9, 23, 78, 96, 100, 100, 100), None, None, 17, 2.65),
    "river": Soil("Grey medium river SAND", (0, 0, 0.1, 0.4, 28, 98, 100, 100, 100), None, None, 19, 2.65),
    "moorum": Soil("Red clayey GRAVEL with sand (moorum)", (3, 6, 11, 17, 27, 40, 52, 88, 100), 35, 21, 9, 2.74),
    "gravel": Soil("Grey sandy GRAVEL", (0, 0, 1, 3, 11, 26, 40, 80, 100), None, None, 5, 2.70),
    "marine": Soil("Dark grey very soft marine CLAY", (30, 48, 80, 96, 100, 100, 100, 100, 100), 82, 33, 66, 2.62),
    "organic": Soil("Black soft organic CLAY", (18, 30, 64, 88, 98, 100, 100, 100, 100), 72, 41, 78, 2.42),
}


class Bench:
    """Writes down what a technician would read, with a little scatter."""

    def __init__(self, chance: random.Random) -> None:
        self.chance, self.tins = chance, cycle(TARES_G)

    def tin(self, water_content_pct: float, dry_soil_g: float = 22) -> Json:
        number = next(self.tins)
        tare_g, dry_soil_g = TARES_G[number], dry_soil_g * self.chance.uniform(0.85, 1.2)
        wet_soil_g = dry_soil_g * (1 + water_content_pct * self.chance.uniform(0.992, 1.008) / 100)
        return {
            "tin_no": number,
            "tin_g": f"{tare_g:.2f}",
            "wet_g": f"{tare_g + wet_soil_g:.2f}",
            "dry_g": f"{tare_g + dry_soil_g:.2f}",
        }

    def readings(self, method: str, soil: Soil, standard: Standard) -> Json:
        """A method that no soil here shapes takes its own example."""
        self.soil, self.standard = soil, standard
        write = getattr(self, f"_{method}", None)
        return dict(write() if write else all_methods()[method].example)

    def _free_swell(self) -> Json:
        plasticity = (self.soil.liquid_limit_pct or 0) - (self.soil.plastic_limit_pct or 0)
        swollen_cm3 = 10 + round(plasticity**2 / 110) / 2
        return {"trials": [{"water_cm3": f"{swollen_cm3 + extra:.1f}", "kerosene_cm3": "10.0"} for extra in (0, 0.5)]}

    def _water_content(self) -> Json:
        return {"oven_temperature_c": "105", "tins": [self.tin(self.soil.water_content_pct, 40) for _ in range(2)]}

    def _water_content_pycnometer(self) -> Json:
        submerged_g = 400 / (1 + self.soil.water_content_pct / 100) * (1 - 1 / self.soil.specific_gravity)
        masses = {"empty_g": "498", "with_soil_g": "898", "with_liquid_g": "1528"}
        return {"trials": [masses | {"with_soil_liquid_g": f"{1528 + submerged_g:.1f}"}]}

    def _specific_gravity(self) -> Json:
        trials = []
        for _ in range(2):
            empty_g, soil_g = self.chance.uniform(29, 33), self.chance.uniform(9.5, 10.5)
            submerged_g = soil_g * (1 - 1 / (self.soil.specific_gravity + self.chance.uniform(-0.008, 0.008)))
            masses = {
                "empty_g": 0,
                "with_soil_g": soil_g,
                "with_soil_liquid_g": 49.9 + submerged_g,
                "with_liquid_g": 49.9,
            }
            trials.append({name: f"{empty_g + mass:.3f}" for name, mass in masses.items()} | {"temperature_c": "28"})
        return {"trials": trials}

    def _sieve(self) -> Json:
        dry_mass_g = 5000 if self.soil.passing(4.75) < 90 else 500
        washed, sieves, above_pct = self.soil.passing(0.075) > 5, [], 100.0
        sizes = ready_set(self.standard)
        for size, finer in zip(sizes, [*sizes[1:], "0"], strict=True):
            passing_pct = self.soil.passing(float(size))
            is_needed = float(finer) < 4.75 or self.soil.passing(float(finer)) < 99.95
            sieves.append(
                {"size_mm": size, "retained_g": f"{(above_pct - passing_pct) * dry_mass_g / 100:.1f}" * is_needed}
            )
            above_pct = passing_pct
        pan = {} if washed else {"pan_g": f"{above_pct * dry_mass_g / 100 * 0.9:.1f}"}
        return {"washed": washed, "dry_mass_g": str(dry_mass_g), "sieves": sieves} | pan

    def _suspended_share(self, minutes: float, depth_cm: float) -> float:
        size_mm = water.stokes_size_mm(*map(Decimal, (depth_cm, minutes, self.soil.specific_gravity, 27)))
        return self.soil.passing(float(size_mm)) / self.soil.passing(0.075)

    def _hydrometer(self) -> Json:
        trials, full_scale = [], 40 * (1 - 1 / self.soil.specific_gravity)
        for minutes in (1, 2, 4, 8, 15, 30, 60, 120, 240, 1440):
            reading = 15.0
            for _ in range(3):
                reading = 1.5 + full_scale * self._suspended_share(minutes, 17.436 - 0.29 * (reading + 0.5))
            trials.append(
                {
                    "minutes": str(minutes),
                    "reading": f"{round(reading * 4) / 4:.2f}",
                    "blank": "1.5",
                    "temperature_c": "27",
                }
            )
        return {
            "dry_mass_g": "40",
            "parent_size_mm": "0.075",
            "meniscus": "0.5",
            "trials": trials,
            "calibration": HYDROMETER_MARKS,
        }

    def _pipette(self) -> Json:
        residues = {minutes: 0.02 + 0.5 * self._suspended_share(minutes, 10) for minutes in (4, 44, 420)}
        trials = [
            {"minutes": str(t), "temperature_c": "27", "residue_g": f"{mass:.3f}"} for t, mass in residues.items()
        ]
        apparatus = {"suspension_cm3": "500", "pipette_cm3": "10", "depth_cm": "10", "blank_residue_g": "0.020"}
        return apparatus | {"dry_mass_g": "25", "parent_size_mm": "0.075", "trials": trials}

    def _casagrande(self, share: float = 1) -> Json:
        if self.soil.liquid_limit_pct is None:
            return {"not_obtainable": True}
        limit_pct = self.soil.liquid_limit_pct * share
        counts = [usual + self.chance.randint(-1, 1) for usual in (33, 28, 22, 17)]
        return {
            "trials": [{"blows": str(n)} | self.tin(limit_pct * (1 - 0.3 * math.log10(n / 25)), 16) for n in counts]
        }

    def _cone_penetration(self, share: float = 1) -> Json:
        limit_pct = (self.soil.liquid_limit_pct or 25) * share
        depths = [usual + self.chance.uniform(-0.5, 0.5) for usual in (16, 18.5, 21.5, 24)]
        return {"trials": [{"penetration_mm": f"{d:.1f}"} | self.tin(limit_pct * (0.7 + 0.015 * d)) for d in depths]}

    def _casagrande_oven_dried(self) -> Json:
        return self._casagrande(0.66)

    def _cone_penetration_oven_dried(self) -> Json:
        return self._cone_penetration(0.93)

    def _plastic_limit(self) -> Json:
        limit_pct = self.soil.plastic_limit_pct
        return {"tins": [self.tin(limit_pct, 8) for _ in range(3)]} if limit_pct else {"non_plastic": True}

    def _core_cutter(self, dry_density_g_cm3: float = 0) -> Json:
        water_pct, gravity = self.soil.water_content_pct, self.soil.specific_gravity
        dry_density_g_cm3 = dry_density_g_cm3 or gravity / (1 + water_pct * gravity / 90)
        with_soil_g = 948 + 1021 * dry_density_g_cm3 * (1 + water_pct / 100)
        return {
            "diameter_cm": "10.0",
            "height_cm": "13.0",
            "trials": [{"cutter_g": "948", "with_soil_g": f"{with_soil_g:.0f}"} | self.tin(water_pct, 45)],
        }

    def _wax_displacement(self) -> Json:
        water_pct, gravity = self.soil.water_content_pct, self.soil.specific_gravity
        bulk_g_cm3 = gravity * (1 + water_pct / 100) / (1 + water_pct * gravity / 92)
        lump = {"soil_g": "640.0", "coated_g": "658.0", "displaced_cm3": f"{640 / bulk_g_cm3 + 20:.0f}"}
        return {"wax_density_g_cm3": "0.90", "trials": [lump]}

    def cbr(self, cbr_pct: float, soaking_days: int) -> Json:
        trials = []
        for penetration_mm in (0.5, 1, 1.5, 2, 2.5, 4, 5, 7.5, 10, 12.5):
            load_kn = 13.44 * cbr_pct / 100 * 2 * penetration_mm / (penetration_mm + 2.5)
            trials.append({"penetration_mm": f"{penetration_mm:g}", "load_kn": f"{load_kn:.2f}"})
        return {"trials": trials, "soaking_days": str(soaking_days)}

    def field_density(self, method: str, dry_density_g_cm3: float, water_pct: float | None = None) -> Json:
        self.soil = replace(SOILS["lean"], water_content_pct=water_pct or self.chance.uniform(10, 12.2))
        if method == "core_cutter":
            return self._core_cutter(dry_density_g_cm3)
        volume_cm3, water_pct = self.chance.uniform(1120, 1230), self.soil.water_content_pct
        hole = {"before_g": "7500", "after_g": f"{7500 - 412 - 1.46 * volume_cm3:.0f}"}
        hole["wet_soil_g"] = f"{volume_cm3 * dry_density_g_cm3 * (1 + water_pct / 100):.0f}"
        return {"cone_sand_g": "412", "sand_density_g_cm3": "1.46", "trials": [hole | self.tin(water_pct, 45)]}
