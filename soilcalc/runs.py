"""A sample's finished tests, and which of several runs stands for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from soilcalc.errors import Json
from soilcalc.method import Method

SIEVED, SETTLED = CURVE_PARTS = ("sieve_points", "sedimentation_points")
# These are subtracted from and divided by each other, so they must be of the very same soil.
PAIRED = ("liquid_limit_pct", "plastic_limit_pct", "oven_dried_liquid_limit_pct", "flow_index")


@dataclass(frozen=True)
class Finding:
    """One finished test."""

    id: str
    method: Method[Any]
    results: Json
    reported: Json
    specimen: str = ""  # the same for tests of one specimen
    run_name: str = ""  # what tells it from the sample's other runs, such as “soaked” or “run 2”
    is_chosen: bool = False  # by an engineer, to stand for the sample
    rank: int = 0  # a finding of a lower rank is preferred
    is_superseded: bool = False  # the place has been rolled and tested again since

    @property
    def title(self) -> str:
        return f"{self.method.title}, {self.run_name}" if self.run_name else self.method.title

    @property
    def condition(self) -> str:
        return self.method.condition(self.results)

    def gives(self, key: str) -> bool:
        if key not in self.method.gives:
            return False
        if key not in CURVE_PARTS:
            return self.results.get(key) is not None or bool(self.reported.get(key))
        points = self.results.get("points")
        if points and len(self.method.gives) > 1:  # an imported curve may be either part of a sample's
            return (points[0]["size_mm"] < 0.06) == (key == SETTLED)
        return bool(points)


def first_giving(findings: Sequence[Finding], key: str) -> Finding | None:
    """Findings come in order of preference. A dedicated test goes before one that gives the value in passing."""
    giving = [finding for finding in findings if finding.gives(key)]
    dedicated = [finding for finding in giving if finding.method.lead_of(key) == key]
    if giving and giving[0].is_chosen and key in CURVE_PARTS:
        return giving[0]
    return next(iter(dedicated or giving), None)


def standing(findings: Sequence[Finding]) -> dict[str, Finding]:
    """By result, the run that gives it for the sample. One run's values are never mixed with another's."""
    of_specimen = next(iter(specimens_with_limits(findings)), [])
    found = {}
    for key in dict.fromkeys(key for finding in findings for key in finding.method.gives):
        candidates = of_specimen if key in PAIRED else findings
        finding = first_giving(candidates, key)
        if finding is None:
            continue
        if key not in CURVE_PARTS:
            main = first_giving(candidates, finding.method.lead_of(key))
            if main and key in main.method.gives:
                finding = main
        if finding.gives(key):
            found[key] = finding
    return found


def specimens_with_limits(findings: Sequence[Finding]) -> list[list[Finding]]:
    """The limit tests of each specimen; first, those of the one that stands for the sample."""
    specimens: dict[str, list[Finding]] = {}
    for finding in findings:
        if any(finding.gives(key) for key in PAIRED):
            specimens.setdefault(finding.specimen, []).append(finding)
    return sorted(specimens.values(), key=_preference)


def _preference(tests: Sequence[Finding]) -> tuple[int, bool, bool]:
    has_liquid_limit = first_giving(tests, "liquid_limit_pct") is not None
    has_plastic_limit = first_giving(tests, "plastic_limit_pct") is not None
    is_chosen = any(test.is_chosen for test in tests)
    return tests[0].rank, not is_chosen, not (has_liquid_limit and has_plastic_limit)


def rivals(findings: Sequence[Finding], finding: Finding) -> list[Finding]:
    """The sample's other runs that give the same main result."""
    if not finding.method.gives or finding.is_superseded:
        return []
    findings = [other for other in findings if not other.is_superseded]
    main = next((key for key in finding.method.gives if finding.gives(key)), finding.method.gives[0])
    others = [other for other in findings if other.id != finding.id and other.gives(main)]
    return [other for other in others if other.method.lead_of(main) == main or main in CURVE_PARTS]
