"""A grading that shows stones, beside a test that makes no allowance for them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from soilcalc.curve import Curve
from soilcalc.errors import Json
from soilcalc.numbers import plain, settle
from soilcalc.runs import SIEVED
from soilcalc.supply import OVERSIZE, Offer
from tests_app.models import TestRecord
from tests_app.models.record import REFERENCE_DENSITY

CODE = "oversize_not_entered"
_NEGLIGIBLE_PCT = 5
_USUAL_SIEVE_MM = 19


class References:
    """Reads each compaction test and its sample's grading once, however many field tests name it."""

    def __init__(self) -> None:
        self.compaction = cache(_test)
        self.grading = cache(_grading_of)


def warnings(
    test: TestRecord,
    typed: Json,
    offers: Mapping[str, Offer],
    siblings: Sequence[TestRecord] | None,
    references: References | None = None,
) -> list[Json]:
    if OVERSIZE in typed or OVERSIZE not in test.definition.readings.model_fields or test.other_laboratory:
        return []
    references = references or References()
    compaction: TestRecord | None = test
    if not test.is_reference:
        offer = offers.get(REFERENCE_DENSITY)
        if offer is None and REFERENCE_DENSITY not in typed:
            return []
        compaction = references.compaction(offer["test"]) if offer else None
    if compaction and compaction is not test and compaction.results.get(OVERSIZE) is not None:
        return []
    size_mm = (compaction.results.get("oversize_above_mm") if compaction else None) or _USUAL_SIEVE_MM
    points = _grading_of(test.sample_id) if siblings is None else _grading(siblings)
    whose = "The sample's grading"
    if not points and compaction and compaction.sample_id != test.sample_id:
        points = references.grading(compaction.sample_id)
        whose = "The grading of its compaction test's sample"
    retained_pct = _retained_pct(points, settle(size_mm))
    if retained_pct <= _NEGLIGIBLE_PCT:
        return []
    found = f"{whose} has {retained_pct:.0f} % over {plain(size_mm)} mm, and no oversize is entered."
    return [{"code": CODE, "message": f"{found} The degree of compaction will be overstated."}]


def _test(pk: Any) -> TestRecord | None:
    return TestRecord.objects.filter(pk=pk).first()


def _grading_of(sample_id: Any) -> list[Json]:
    return _grading(list(TestRecord.objects.filter(sample_id=sample_id).current()))


def _grading(tests: Sequence[TestRecord]) -> list[Json]:
    sieved = (test.results.get("points") for test in tests if SIEVED in test.definition.gives)
    return next(filter(None, sieved), [])


def _retained_pct(points: list[Json], size_mm: Decimal) -> Decimal:
    """Where the sieves do not reach that size, the least that they show."""
    if not points:
        return Decimal(0)
    curve = Curve.of(points)
    passing_pct = curve.passing_pct(size_mm)
    finest_mm, finest_pct = curve.points[-1]
    if passing_pct is None:
        passing_pct = finest_pct if finest_mm > size_mm else Decimal(100)
    return 100 - passing_pct
