"""One measurement, entered once: the sample's values that stand in for blank cells on its other worksheets."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from soilcalc.curve import Curve
from soilcalc.errors import Json
from soilcalc.layout import Node, layout
from soilcalc.method import Method
from soilcalc.numbers import settle
from soilcalc.sample import Finding, first_giving
from soilcalc.sieves import parse_size_mm


def sourced_cells(method: Method[Any]) -> list[Node]:
    return [node for node in layout(method.readings) if node.hints.source]


def offers(method: Method[Any], typed: Json, findings: Sequence[Finding]) -> dict[str, Json]:
    """For each cell that another test can fill: the unrounded `value`, its reported `text`, and that `test`."""
    found = {}
    for node in sourced_cells(method):
        source = node.hints.source
        if source == "parent_passing_pct":
            offer = _passing(typed.get("parent_size_mm"), findings)
        elif (finding := first_giving(findings, source)) and finding.results.get(source) is not None:
            offer = _offer(finding, finding.results[source], finding.reported[source])
        else:
            offer = None
        if offer:
            found[node.name] = offer
    return found


def _offer(finding: Finding, value: Any, text: str) -> Json:
    return {"value": f"{settle(value):f}", "text": text, "test": finding.id, "title": finding.method.title}


def _passing(size: str | None, findings: Sequence[Finding]) -> Json | None:
    if size and (sieve := first_giving(findings, "sieve_points")):
        with suppress(ValueError):
            size_mm = parse_size_mm(size)
            if size_mm > 0 and (passing_pct := Curve.of(sieve.results["points"]).passing_pct(size_mm)):
                return _offer(sieve, passing_pct, f"{passing_pct:.1f}")
    return None
