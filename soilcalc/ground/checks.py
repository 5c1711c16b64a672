"""What is wrong with a borehole's record, and what is worth pointing out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from soilcalc.ground import spt
from soilcalc.ground.record import Ground, PenetrationTest, Stratum, stratum_at
from soilcalc.ground.soils import is_cohesionless
from soilcalc.standards import Standard

Length = Callable[[Decimal], str]  # a depth with its unit
_LONGEST_TEST_DRIVE_MM = 305  # a foot


@dataclass(frozen=True)
class Fault:
    table: str  # blank for one of the borehole's details
    index: int
    key: str
    message: str  # whole without its row


def faults(ground: Ground, length: Length, penetration_unit: str = "mm") -> list[Fault]:
    found = []
    if ground.started_on and ground.finished_on and ground.finished_on < ground.started_on:
        found.append(Fault("", 0, "finished_on", "The hole is said to be finished before it was started."))
    found += _of_strata(ground.strata, length)
    for index, test in enumerate(ground.penetration_tests):
        for key, message in _of_test(test, penetration_unit):
            found.append(Fault("penetration_tests", index, key, f"Test at {length(test.depth_m)}: {message}"))
    for table, plural in (
        ("penetration_tests", "penetration tests"),
        ("water_strikes", "water strikes"),
        ("diameter_changes", "changes of diameter"),
    ):
        seen = set()
        for index, row in enumerate(getattr(ground, table)):
            if row.depth_m in seen:
                where = "have no depth" if row.depth_m is None else f"are at {length(row.depth_m)}"
                found.append(Fault(table, index, "depth_m", f"Two {plural} {where}."))
            seen.add(row.depth_m)
    return found


def span(stratum: Stratum, length: Length) -> str:
    return f"{length(stratum.top_m).rpartition(' ')[0]} to {length(stratum.base_m)}"


def _of_strata(strata: Sequence[Stratum], length: Length) -> Iterator[Fault]:
    deepest: Stratum | None = None
    for index, stratum in sorted(enumerate(strata), key=lambda pair: (pair[1].top_m, pair[1].base_m)):
        if stratum.base_m < stratum.top_m:
            message = f"The stratum from {span(stratum, length)} has its base above its top."
            yield Fault("strata", index, "base_m", message)
            continue
        if deepest and (stratum.top_m < deepest.base_m or stratum.top_m == deepest.top_m == stratum.base_m):
            message = f"The stratum from {span(stratum, length)} overlaps that from {span(deepest, length)}."
            yield Fault("strata", index, "top_m", message)
        if deepest is None or stratum.base_m >= deepest.base_m:
            deepest = stratum


def _of_test(test: PenetrationTest, unit: str) -> Iterator[tuple[str, str]]:
    second_mm, third_mm = (
        sum(increment.penetration_mm for increment in spt.read_drive(drive)) for drive in (test.second, test.third)
    )
    if not (test.seating or test.second or test.third or test.stated_n):
        yield "stated_n", "Give the blows, or N."
    elif test.third and not test.second:
        yield "second", "The second drive is missing."
    elif test.third and second_mm < spt.DRIVE_MM:
        yield "third", "The second drive stopped short, so there can be no third."
    elif second_mm + third_mm > _LONGEST_TEST_DRIVE_MM:
        yield "third", "The second and third drives are together longer than a test drive."
    elif message := spt.disagreement(test, unit):
        yield "stated_n", message


def gaps(ground: Ground) -> list[tuple[Decimal, Decimal]]:
    """The depths that no stratum covers, from the surface to the final depth."""
    found = []
    reached_m = Decimal(0)
    for stratum in ground.strata:
        if stratum.top_m > reached_m:
            found.append((reached_m, stratum.top_m))
        reached_m = max(reached_m, stratum.base_m)
    if ground.strata and ground.final_depth_m and ground.final_depth_m > reached_m:
        found.append((reached_m, ground.final_depth_m))
    return found


def corrected_n(ground: Ground, test: PenetrationTest, standard: Standard) -> int | None:
    """N′, where it applies: under IS, and in no stratum that is known to be cohesive."""
    if standard is not Standard.IS or test.overburden_kpa is None:
        return None
    stratum = stratum_at(ground.strata, test.depth_m + Decimal("0.3"))  # the middle of the test drive
    stratum = stratum or stratum_at(ground.strata, test.depth_m)
    return spt.corrected_n(test) if stratum is None or is_cohesionless(stratum) else None


def doubts(ground: Ground, length: Length, standard: Standard) -> Iterator[str]:
    """What may be right, and deserves a look."""
    for top_m, base_m in gaps(ground):
        yield f"No stratum is logged from {span(Stratum(top_m, base_m), length)}."
    if final_m := ground.final_depth_m:
        depths = {
            "The strata go": [stratum.base_m for stratum in ground.strata],
            "A penetration test lies": [test.depth_m for test in ground.penetration_tests],
            "A water strike lies": [strike.depth_m or Decimal(0) for strike in ground.water_strikes],
        }
        for subject, found in depths.items():
            if found and max(found) > final_m:
                yield f"{subject} below the final depth of {length(final_m)}, at {length(max(found))}."
    for strike in ground.water_strikes:
        if strike.depth_m is not None and strike.rose_to_m is not None and strike.rose_to_m > strike.depth_m:
            yield f"The water struck at {length(strike.depth_m)} then stood lower, at {length(strike.rose_to_m)}."
    withheld = [
        length(test.depth_m)
        for test in ground.penetration_tests
        if spt.corrected_n(test) is not None and corrected_n(ground, test, standard) is None
    ]
    if withheld:
        yield f"N′ is for cohesionless soil in a project under IS, so none is given at {', '.join(withheld)}."
