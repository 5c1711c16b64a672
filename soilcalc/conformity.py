"""Results against a specification. `decide` gives every verdict, on every page and document."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from typing import Any, NotRequired, TypedDict, TypeVar

from soilcalc.cross_checks import Description
from soilcalc.curve import CURVE_OUTPUTS, Curve
from soilcalc.display import printed
from soilcalc.errors import Json
from soilcalc.indices import INDEX_OUTPUTS
from soilcalc.numbers import plain
from soilcalc.registry import all_methods
from soilcalc.rounding import TENTH
from soilcalc.runs import CURVE_PARTS, Finding
from soilcalc.sample import PHASE_KEYS, Summary, sample_outputs, summarise
from soilcalc.settings import DEFAULT_SETTINGS, Settings
from soilcalc.sieves import designation
from soilcalc.standards import Standard
from soilcalc.unit_systems import Units

DECISION_RULE = (
    "Simple acceptance: a result passes when its reported value is within the limit, the limit itself included. "
    "Measurement uncertainty is not taken into account."
)
PASSING = "passing_pct"
COMPACTION = "compaction_pct"
FROM_OPTIMUM = "water_from_optimum_pct"
NOT_JUDGED = "Not judged"
_OF_THE_CURVE = {PASSING, *(output.key for output in CURVE_OUTPUTS)}
_DERIVED = _OF_THE_CURVE | {output.key for output in INDEX_OUTPUTS}


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCOMPLETE = "incomplete"

    @property
    def label(self) -> str:
        return self.capitalize()


@dataclass(frozen=True)
class Requirement:
    quantity: str
    least: Decimal | None
    most: Decimal | None
    size_mm: Decimal | None = None  # for a percentage passing
    condition: str = ""  # such as “soaked”; without one, the limit is on every run
    units: Units = Units.SI  # those that it was set in, and that it judges a result in
    material: str = ""  # the id of the one whose samples it is for; without one, it is for samples that have none
    material_name: str = field(default="", compare=False)

    @property
    def name(self) -> str:
        if self.quantity == PASSING:
            size = plain(self.size_mm or 0)
            named = designation(size) if self.units is Units.US else size
            return f"Passing {size} mm" if named == size else f"Passing {named}"
        return sample_outputs()[self.quantity].label

    @property
    def label(self) -> str:
        if not self.condition:
            return self.name
        giving = [method for method in all_methods().values() if self.quantity in method.gives and method.conditions]
        return f"{self.name}, {giving[0].word_for(self.condition, self.units) if giving else self.condition}"

    @property
    def unit(self) -> str:
        return "%" if self.quantity == PASSING else self.units.converter().unit(sample_outputs()[self.quantity].unit)

    @property
    def is_converted(self) -> bool:
        return self.unit != replace(self, units=Units.SI).unit

    @property
    def wording(self) -> str:
        if self.least is not None and self.most is not None:
            return f"{plain(self.least)} to {plain(self.most)} {self.unit}".strip()
        words, bound = ("at least", self.least) if self.most is None else ("at most", self.most)
        return f"{words} {plain(bound or 0)} {self.unit}".strip()

    def admits(self, value: Decimal) -> bool:
        return (self.least is None or value >= self.least) and (self.most is None or value <= self.most)


class Line(TypedDict):
    """One result against one limit."""

    quantity: str
    label: str
    limit: str
    result: str | None
    unit: str
    passes: bool | None  # None where there is no result to judge
    decision: str
    test: str  # its id; empty for a value of the whole sample
    is_superseded: NotRequired[bool]  # it is printed, and a test after re-rolling decides


@dataclass(frozen=True)
class Judgement:
    lines: list[Line]
    applying: list[Requirement]
    set_aside: list[Requirement]  # limits that are not for this kind of sample
    is_in_field: bool = False

    def of_test(self, test_id: str) -> "Judgement":
        return replace(self, lines=[line for line in self.lines if line["test"] == test_id])

    @property
    def verdict(self) -> Verdict | None:
        return _verdict_of(self.lines)

    @property
    def failures(self) -> list[Line]:
        return [line for line in _deciding(self.lines) if line["passes"] is False]

    @property
    def unjudged(self) -> list[Line]:
        return [line for line in _deciding(self.lines) if line["passes"] is None]


_AnyLine = TypeVar("_AnyLine", bound=Mapping[str, Any])


def _deciding(lines: Iterable[_AnyLine]) -> list[_AnyLine]:
    return [line for line in lines if not line.get("is_superseded")]


def specifiable() -> dict[str, str]:
    labels = {key: output.label for key, output in sample_outputs().items() if output.rounding}
    return {PASSING: "Percentage passing a sieve"} | dict(sorted(labels.items(), key=lambda item: item[1]))


def conditions_of(quantity: str) -> list[str]:
    """The words by which a limit on this result can name the runs that it is for."""
    methods = [method for method in all_methods().values() if quantity in method.gives]
    return list(dict.fromkeys(word for method in methods if method.conditions for word in method.conditions.words))


def condition_choices(units: Units = Units.SI) -> list[tuple[str, str]]:
    words = dict.fromkeys(word for quantity in specifiable() for word in conditions_of(quantity))
    for method in all_methods().values():
        words |= {word: method.word_for(word, units) for word in words if method.word_for(word, units) != word}
    return [(word, (shown or word).capitalize()) for word, shown in words.items()]


def field_results() -> set[str]:
    methods = [method for method in all_methods().values() if method.is_field_density]
    return {output.key for method in methods for output in method.outputs if output.specifiable} | set(PHASE_KEYS)


def overall(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    """Fail if any fails, incomplete if any is, and only otherwise pass. None where no limit applies."""
    found = set(verdicts)
    return next((one for one in (Verdict.FAIL, Verdict.INCOMPLETE, Verdict.PASS) if one in found), None)


def decide(
    requirements: Iterable[Requirement],
    summary: Summary,
    findings: Sequence[Finding],
    standard: Standard,
    settings: Settings = DEFAULT_SETTINGS,
    *,
    in_field: bool = False,
) -> Judgement:
    """Judge every run's results, and those derived for the sample. `in_field`, only limits on field results apply."""
    judgement = Judgement([], [], [], in_field)
    for requirement in requirements:
        if not _applies(requirement, findings, in_field):
            judgement.set_aside.append(requirement)
            continue
        if in_field:
            lines = [_field_line(requirement, finding, standard, settings) for finding in findings]
        else:
            lines = list(_sample_lines(requirement, summary, findings, standard))
        judgement.applying.append(requirement)
        judgement.lines.extend(lines or [_line(requirement, None)])
    superseded = {finding.id for finding in findings if finding.is_superseded}
    for line in judgement.lines:
        if line["test"] in superseded:
            line["is_superseded"] = True
            line["decision"] += ", re-rolled"
    return judgement


def _applies(requirement: Requirement, findings: Sequence[Finding], in_field: bool) -> bool:
    if in_field:
        return requirement.quantity in field_results()
    if requirement.quantity in (COMPACTION, FROM_OPTIMUM):  # a bag of loose soil has none
        return any(COMPACTION in finding.method.gives for finding in findings)
    return True


def concerns(requirement: Requirement, finding: Finding) -> bool:
    """True when the limit is on a result that this run prints, or should have given."""
    if requirement.condition and finding.condition not in ("", requirement.condition):
        return False
    if requirement.quantity in finding.method.gives:
        return True
    if requirement.size_mm is not None:
        return _passing(requirement.size_mm, finding.results.get("points"), Standard.IS) is not None
    outputs = [output for output in finding.method.outputs if output.key == requirement.quantity]
    return any(output.specifiable and printed(finding.reported, output.key) for output in outputs)


def _field_line(requirement: Requirement, finding: Finding, standard: Standard, settings: Settings) -> Line:
    text = _result(requirement, finding.results, finding.reported, standard)
    if text is None and requirement.quantity in PHASE_KEYS:
        text = summarise([finding], standard, settings, Description())["reported"].get(requirement.quantity)
    return _line(requirement, text, finding.run_name, finding.id)


def _sample_lines(
    requirement: Requirement, summary: Summary, findings: Sequence[Finding], standard: Standard
) -> Iterator[Line]:
    key = requirement.quantity
    runs = [finding for finding in findings if concerns(requirement, finding)]
    if key in _OF_THE_CURVE:  # the parts of the sample's own curve are printed as one
        joined = [summary["sources"].get(part) for part in CURVE_PARTS]
        runs = [finding for finding in runs if finding.id not in joined]
    is_derived = key in _DERIVED or not runs
    text = _result(requirement, summary["results"] | {"points": summary["points"]}, summary["reported"], standard)
    if is_derived and text and key not in summary["sources"]:
        yield _line(requirement, text)
    for finding in runs:
        is_only_kind = all(other.method is finding.method for other in runs)
        name = finding.run_name if is_only_kind else finding.title[0].lower() + finding.title[1:]
        if requirement.condition and not finding.condition:
            yield _line(requirement, None, f"not stated whether {requirement.condition}", finding.id)
        else:
            text = _result(requirement, finding.results, finding.reported, standard)
            yield _line(requirement, text, name, finding.id)
    if key == "plasticity_index":
        for specimen in summary.get("other_specimens", []):
            yield _line(requirement, specimen["plasticity_index"], specimen["name"])


def _result(requirement: Requirement, results: Json, reported: Json, standard: Standard) -> str | None:
    if requirement.size_mm is not None:
        return _passing(requirement.size_mm, results.get("points"), standard)
    output = sample_outputs()[requirement.quantity]
    return printed(requirement.units.converter().reported([output], results, reported, standard), output.key)


def _passing(size_mm: Decimal, points: Any, standard: Standard) -> str | None:
    passing_pct = Curve.of(points).passing_pct(size_mm) if points else None
    return None if passing_pct is None else str(TENTH(passing_pct, standard))


def _line(requirement: Requirement, text: str | None, run_name: str = "", test: str = "") -> Line:
    passes = None if text is None else _passes(requirement, text)
    return {
        "quantity": requirement.quantity,
        "label": f"{requirement.name}, {run_name}" if run_name else requirement.label,
        "limit": requirement.wording,
        "result": text,
        "unit": "" if text == "NP" else requirement.unit,
        "passes": passes,
        "decision": {True: "Pass", False: "Fail", None: NOT_JUDGED}[passes],
        "test": test,
    }


def _passes(requirement: Requirement, text: str) -> bool | None:
    if text == "NP":  # no plasticity at all: within any upper limit, and short of any lower one
        return not requirement.least
    if text[0] not in "<>":
        return requirement.admits(Decimal(text))
    # Another laboratory's “<1” decides a limit only where every value that it allows would agree.
    bound = Decimal(text[1:])
    least, most = requirement.least, requirement.most
    if text[0] == "<":
        is_outside = least is not None and bound <= least
        is_within = not least and (most is None or bound <= most)
    else:
        is_outside = most is not None and bound >= most
        is_within = most is None and (least is None or bound >= least)
    if is_outside:
        return False
    return True if is_within else None


def _verdict_of(lines: Iterable[Mapping[str, Any]]) -> Verdict | None:
    by_outcome = {True: Verdict.PASS, False: Verdict.FAIL, None: Verdict.INCOMPLETE}
    return overall(by_outcome[line["passes"]] for line in _deciding(lines))


def judge(requirements: Iterable[Requirement], summary: Mapping[str, Any], standard: Standard) -> list[Line]:
    """One row per requirement, on one set of `reported` values and `points`. For a sample, use `decide`."""
    reported = summary.get("reported", {})
    results = {**summary.get("results", {}), "points": summary.get("points")}
    return [_line(one, _result(one, results, reported, standard)) for one in requirements]


def verdict(rows: Iterable[Mapping[str, Any]]) -> bool | None:
    """True for a pass, False for a fail, and None for anything else."""
    found = _verdict_of(rows)
    return None if found in (None, Verdict.INCOMPLETE) else found is Verdict.PASS
