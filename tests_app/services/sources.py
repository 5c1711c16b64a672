"""Values that one test takes from another: what is on offer, and whether it can still be relied on."""

from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError

from soilcalc import supply
from soilcalc.errors import Json
from soilcalc.runs import Finding
from soilcalc.supply import Offer
from tests_app.models import Status, TestRecord
from tests_app.services.runs import findings

Offers = dict[str, Offer]


def offers_for(test: TestRecord, typed: Json, siblings: Sequence[TestRecord] | None = None) -> Offers:
    if not supply.sourced_cells(test.definition):
        return {}
    if siblings is None:
        siblings = list(TestRecord.objects.filter(sample_id=test.sample_id).current())
    others = [other for other in siblings if other.pk != test.pk]
    linked = _linked(test, others)
    if linked is None and test.compaction_test_id is None:
        return _offers(test, typed, _findings_beside(test, siblings))
    found = [finding for finding in _findings_beside(test, siblings) if finding.id not in _references(others)]
    if linked and linked.results:
        found.append(linked.finding())
    offers = _offers(test, typed, found)
    for offer in offers.values():
        if linked and offer["test"] == str(linked.pk) and linked.sample_id != test.sample_id:
            offer["title"] = offer["title"].replace(
                linked.run_title, f"{linked.run_title}, of {linked.sample.number}", 1
            )
    return offers


def _offers(test: TestRecord, typed: Json, found: Sequence[Finding]) -> Offers:
    offers = supply.offers(test.definition, typed, found)
    results = {finding.id: finding.results for finding in found}
    for node in supply.sourced_cells(test.definition):
        if offer := offers.get(node.name):
            offers[node.name] = supply.as_printed_in(
                test.working_units, offer, node, results[offer["test"]], test.rules
            )
    return offers


def _findings_beside(test: TestRecord, siblings: Sequence[TestRecord]) -> list[Finding]:
    return [finding for finding in findings(siblings) if finding.id != str(test.pk)]


def _references(tests: Iterable[TestRecord]) -> dict[str, TestRecord]:
    return {str(test.pk): test for test in tests if test.is_reference}


def _linked(test: TestRecord, others: Sequence[TestRecord]) -> TestRecord | None:
    """The compaction test that it names. Once approved, it keeps to the one that it used, whatever is added later."""
    references = _references(others)
    if test.compaction_test_id:
        elsewhere = TestRecord.objects.current().select_related("sample").filter(pk=test.compaction_test_id)
        return references.get(str(test.compaction_test_id)) or elsewhere.first()
    used = [references[offer["test"]] for offer in test.supplied.values() if offer["test"] in references]
    return used[0] if used and test.status == Status.APPROVED else None


def open_questions(test: TestRecord, typed: Json, offers: Offers, siblings: Sequence[TestRecord] | None) -> list[Json]:
    """A warning for each value that runs under different conditions could supply."""
    unfilled = [node for node in supply.sourced_cells(test.definition) if node.name not in offers | typed]
    wanted = [node for node in unfilled if not (node.hints.beside or node.hints.only_if_needed)]
    if test.compaction_test_id or not any(node.hints.as_printed for node in wanted):
        return []
    if siblings is None:
        siblings = list(TestRecord.objects.filter(sample_id=test.sample_id).current())
    warnings = []
    for giving in supply.undecided_cells(test.definition, _findings_beside(test, siblings)).values():
        names = " and ".join(dict.fromkeys(finding.condition or "other" for finding in giving))
        message = f"This sample has {names} compaction tests. Choose which to compare with."
        warnings.append({"code": "choose_source", "message": message})
    return warnings


def unsettled(tests: Sequence[TestRecord]) -> dict[TestRecord, str]:
    """Why a test cannot be relied on, where a value reaches it from one that is not approved, or is flagged."""
    faults: dict[TestRecord, str] = {}
    trails = {(test, offer["test"]) for test in tests for offer in test.supplied.values()}
    followed = set(trails)
    while trails:
        wanted = TestRecord.objects.defer("readings", "results", "reported")
        found = wanted.in_bulk({source_id for _, source_id in trails})
        sources = {str(pk): source for pk, source in found.items()}
        further = set()
        for test, source_id in sorted(trails, key=lambda trail: trail[1]):
            source = sources[source_id]
            if source.status != Status.APPROVED:
                faults[test] = f"uses a value from {source}, which is not approved."
            elif source.review_flag:
                faults.setdefault(test, f"uses a value from {source}, which is flagged for review.")
            further |= {(test, offer["test"]) for offer in source.supplied.values()}
        trails = further - followed
        followed |= further
    return faults


def require_approved_sources(tests: Sequence[TestRecord]) -> None:
    for test, fault in unsettled(tests).items():
        raise ValidationError(f"{test} {fault}")
