"""One measurement, entered once: the sample's values that stand in for blank cells on its other worksheets."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import Any, NotRequired, TypedDict

from soilcalc.curve import Curve
from soilcalc.errors import Json
from soilcalc.layout import Node, layout
from soilcalc.method import Method
from soilcalc.numbers import settle
from soilcalc.runs import SIEVED, Finding, first_giving
from soilcalc.sieves import parse_size_mm
from soilcalc.standards import Standard
from soilcalc.unit_systems import Units


class Offer(TypedDict):
    value: str  # what the calculation takes
    text: str  # as its source reports it
    test: str  # the source's id
    title: str
    unit: NotRequired[str]  # of `text`, where it is a project's own
    result: NotRequired[str]  # the source's key, where it is the value corrected for oversize


OVERSIZE = "oversize_pct"


def sourced_cells(method: Method[Any]) -> list[Node]:
    return list(_sourced_cells(method))


@cache
def _sourced_cells(method: Method[Any]) -> tuple[Node, ...]:
    return tuple(node for node in layout(method.readings) if node.hints.source)


def offers(method: Method[Any], typed: Json, findings: Sequence[Finding]) -> dict[str, Offer]:
    """For each cell that another test can fill. Where runs under different conditions could, none does."""
    undecided = undecided_cells(method, findings)
    found = {}
    for node in sourced_cells(method):
        if node.hints.source == "parent_passing_pct":
            offer = _passing(typed.get("parent_size_mm"), findings)
        else:
            offer = _result(node, findings, _wants_corrected(method, typed))
        if node.hints.beside and (node.hints.beside in typed or node.hints.beside in undecided):
            continue
        if node.name.startswith("oversize_") and OVERSIZE not in typed:
            continue
        if offer and node.name not in undecided:
            found[node.name] = offer
    return found


def _wants_corrected(method: Method[Any], typed: Json) -> bool:
    """A hole whose own stones were not weighed is taken to hold as many as the compaction test's sample."""
    return OVERSIZE in method.readings.model_fields and OVERSIZE not in typed


def as_printed_in(units: Units, offer: Offer, node: Node, results: Json, standard: Standard) -> Offer:
    """A value that is taken as printed is taken as this project prints it."""
    converter = units.converter()
    if not node.hints.as_printed or node.unit not in converter.table:
        return offer
    text = f"{converter.rounded(results[offer.get('result', node.hints.source)], node.unit, standard):f}"
    unit = converter.unit(node.unit)
    return offer | {"value": f"{text} {unit}", "text": text, "unit": unit}


def undecided_cells(method: Method[Any], findings: Sequence[Finding]) -> dict[str, list[Finding]]:
    """The cells that a light and a heavy test, say, could both fill; each with those tests."""
    undecided = {}
    for node in sourced_cells(method):
        giving = [finding for finding in findings if finding.gives(node.hints.source)]
        if not node.hints.beside and len({finding.condition for finding in giving}) > 1:
            undecided[node.name] = giving
    return undecided


def _result(node: Node, findings: Sequence[Finding], wants_corrected: bool) -> Offer | None:
    key = node.hints.source
    finding = first_giving(findings, node.hints.beside or key)
    if finding is None or finding.results.get(key) is None or finding.reported.get(f"{key}_band") == "assumed":
        return None
    is_corrected = wants_corrected and finding.results.get(OVERSIZE) and finding.results.get(f"corrected_{key}")
    if is_corrected:
        key = f"corrected_{key}"
    text = finding.reported[key]
    value = Decimal(text) if node.hints.as_printed else settle(finding.results[key])
    offer = _offer(finding, value, text)
    if is_corrected:
        offer["result"] = key
        offer["title"] += f", corrected for {finding.reported[OVERSIZE]} % oversize"
    return offer


def _offer(finding: Finding, value: Decimal, text: str) -> Offer:
    return {"value": f"{value:f}", "text": text, "test": finding.id, "title": finding.title}


def _passing(size: str | None, findings: Sequence[Finding]) -> Offer | None:
    sieve = first_giving(findings, SIEVED)
    if not size or sieve is None:
        return None
    with suppress(ValueError):
        size_mm = parse_size_mm(size)
        passing_pct = Curve.of(sieve.results["points"]).passing_pct(size_mm) if size_mm > 0 else None
        if passing_pct:
            return _offer(sieve, settle(passing_pct), f"{passing_pct:.1f}")
    return None
