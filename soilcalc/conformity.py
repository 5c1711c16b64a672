"""Results against a specification."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from soilcalc.curve import Curve
from soilcalc.errors import Json
from soilcalc.numbers import plain
from soilcalc.rounding import TENTH
from soilcalc.sample import sample_outputs
from soilcalc.standards import Standard

DECISION_RULE = (
    "Simple acceptance: a result passes when its reported value is within the limit, the limit itself included. "
    "Measurement uncertainty is not taken into account."
)
PASSING = "passing_pct"


@dataclass(frozen=True)
class Requirement:
    quantity: str
    least: Decimal | None
    most: Decimal | None
    size_mm: Decimal | None = None  # for a percentage passing

    @property
    def label(self) -> str:
        return f"Passing {plain(self.size_mm or 0)} mm" if self.quantity == PASSING else specifiable()[self.quantity]

    @property
    def unit(self) -> str:
        return "%" if self.quantity == PASSING else sample_outputs()[self.quantity].unit

    @property
    def wording(self) -> str:
        if self.least is not None and self.most is not None:
            return f"{plain(self.least)} to {plain(self.most)} {self.unit}".strip()
        words, bound = ("at least", self.least) if self.most is None else ("at most", self.most)
        return f"{words} {plain(bound or 0)} {self.unit}".strip()

    def admits(self, value: Decimal) -> bool:
        return (self.least is None or value >= self.least) and (self.most is None or value <= self.most)


def specifiable() -> dict[str, str]:
    labels = {key: output.label for key, output in sample_outputs().items() if output.rounding}
    return {PASSING: "Percentage passing a sieve"} | dict(sorted(labels.items(), key=lambda item: item[1]))


def judge(requirements: Iterable[Requirement], summary: Json, standard: Standard) -> list[Json]:
    """One row per requirement; `passes` is None where the sample has no such result."""
    rows = []
    for requirement in requirements:
        text = _result(requirement, summary, standard)
        if text == "NP":  # no plasticity at all: within any upper limit, and short of any lower one
            passes: bool | None = not requirement.least
        else:
            passes = None if text is None else requirement.admits(Decimal(text))
        row = {"quantity": requirement.quantity, "label": requirement.label, "limit": requirement.wording}
        rows.append(row | {"result": text, "unit": "" if text == "NP" else requirement.unit, "passes": passes})
    return rows


def _result(requirement: Requirement, summary: Json, standard: Standard) -> str | None:
    if requirement.size_mm is None:
        text: str | None = summary.get("reported", {}).get(requirement.quantity)
        return text
    passing = Curve.of(summary["points"]).passing_pct(requirement.size_mm) if summary.get("points") else None
    return None if passing is None else str(TENTH(passing, standard))


def verdict(rows: Iterable[Json]) -> bool | None:
    judged = [row["passes"] for row in rows if row["passes"] is not None]
    return all(judged) if judged else None
