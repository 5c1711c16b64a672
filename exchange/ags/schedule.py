"""A client's schedule of tests (LBST), made into ordered work. Schedules name tests in free text."""

import re
from collections import Counter
from typing import Any

from accounts import records
from exchange.ags import places
from exchange.ags.reader import Row
from exchange.report import Intake
from exchange.sheets.columns import REGISTER, kind_named
from samples.models import Sample
from soilcalc.errors import Json
from soilcalc.method import Method
from soilcalc.registry import all_methods, orderable_methods
from tests_app.models import Stage, TestRecord
from tests_app.services import derive, orders

_BETWEEN_TESTS = re.compile(r"[,;+&]|\b(?:and|with|including|incl|plus)\b", re.IGNORECASE)
# “CBR at natural moisture content” asks for no water content.
_CONDITIONS = re.compile(r"\b(?:at|on(?! ignition)|after|before|for|excluding|without|no)\b.*", re.IGNORECASE)
_NOT_OURS = re.compile(
    r"condition value|\bmcv\b|ring shear|simple shear|(?:hand|field|in.?situ|tor)\W?(?:shear )?vane|rowe|hydraulic cell"
    r"|\bcrs\b|constant rate of strain|cyclic|extension|triaxial.*permeab|permeab.*triaxial|isotropic consolidation",
    re.IGNORECASE,
)
# What follows one of these, such as “with water content”, is part of that test.
_WITH_ITS_PARTS = re.compile(r"triaxial|consolidation|oedometer|shear", re.IGNORECASE)
_JOINED_BY = re.compile(r"\b(?:with|including|incl)\b.*", re.IGNORECASE)
_QUALIFIER = re.compile(r"\s*\W*(?:(?:un)?soaked|light|heavy|wet|dry|\d.*|$)", re.IGNORECASE)
_NOT_WANTED = re.compile(r"cancel|reject|not required|restricted|complete|on hold|delete", re.IGNORECASE)
_THEIR_WORDS = ("LBST_TEST", "LBST_TTYP", "LBST_METH", "LBST_PREP", "LBST_DEPN", "LBST_DETL", "LBST_REM")


def methods_named(text: str, standard: str) -> list[str]:
    kind = kind_named(text)
    if kind and kind != REGISTER and kind.replace("_", " ") == text.casefold().replace("_", " ").strip():
        return [kind]
    return _read(text, text, standard)[0] or ([kind] if kind and kind != REGISTER else [])


def _read(text: str, all_words: str, standard: str) -> tuple[list[str], list[str]]:
    """The methods that it asks for, and the parts of it that are no test of ours."""
    if re.search(r"\brock\b", text, re.IGNORECASE):
        return [], [text]
    found: list[Method[Any]] = []
    unknown = []
    text = text[:300]
    if main := _WITH_ITS_PARTS.search(text):
        text = text[: main.end()] + _JOINED_BY.sub("", text[main.end() :])
    for part in _BETWEEN_TESTS.split(text):
        if _NOT_OURS.search(part):  # what follows, such as “with water content”, is part of that test
            unknown.append(part.strip())
            if not found:
                return [], [text]
            continue
        named = _named_in(_CONDITIONS.sub("", part))
        found += _without_rivals(named, all_words, standard)
        if not named and not _QUALIFIER.fullmatch(part.strip()):
            unknown.append(part.strip())
    return list(dict.fromkeys(method.key for method in found)), unknown


def _named_in(part: str) -> list[Method[Any]]:
    """Words within a longer name do not count: “optimum moisture content” is a compaction test."""
    spans = {}
    for method in orderable_methods():
        match = re.search(method.schedule.words, part, re.IGNORECASE) if method.schedule else None
        if match:
            spans[method] = match.span()
    return [
        method
        for method, (start, end) in sorted(spans.items(), key=lambda item: item[1])
        if not any(other[0] <= start and end <= other[1] and other != (start, end) for other in spans.values())
    ]


def _without_rivals(methods: list[Method[Any]], all_words: str, standard: str) -> list[Method[Any]]:
    """A liquid limit is by cup or by cone, and not by both."""
    kept = []
    for method in methods:
        assert method.schedule
        rivals = [other for other in methods if other.gives[:1] == method.gives[:1] and other.schedule]
        named = [one for one in rivals if one.schedule and one.schedule.named_by]
        named = [one for one in named if one.schedule and re.search(one.schedule.named_by, all_words, re.IGNORECASE)]
        if len(rivals) < 2 or method in named or (not named and standard in method.schedule.usual_under):
            kept.append(method)
    return kept


def order(scheduled: list[tuple[Sample, Row]], intake: Intake, due_format: str = "") -> None:
    by_sample: dict[Sample, list[Row]] = {}
    for sample, row in scheduled:
        by_sample.setdefault(sample, []).append(row)
    for sample in sorted(by_sample, key=lambda sample: sample.number):
        _Orders(sample, intake, due_format).take(by_sample[sample])
        intake.pace.rest()


class _Orders:
    """Of one sample. Each row is an order of its own, once however often the file comes."""

    def __init__(self, sample: Sample, intake: Intake, due_format: str) -> None:
        self.sample = records.lock(sample)
        self.intake = intake
        self.due_format = due_format
        self.seen: Counter[str] = Counter()
        tests = list(sample.tests.filter(other_laboratory="").order_by("created_at"))
        self.scheduled = {test.imported["scheduled"] for test in tests if "scheduled" in test.imported}
        retests = {test.pk for test in tests if "scheduled" in test.imported}
        # Ordered by hand, or by an earlier release; each can answer one row.
        self.unclaimed = [test for test in tests if test.stage != Stage.GONE and test.place[1] not in retests]

    def take(self, rows: list[Row]) -> None:
        has_ordered = False
        for row in rows:
            has_ordered |= self._take_row(row)
        if has_ordered:
            derive.refresh_sample(self.sample, by=self.intake.by, laboratory=self.intake.laboratory)

    def _take_row(self, row: Row) -> bool:
        report, text = self.intake.report, row["LBST_TEST"]
        if _NOT_WANTED.search(row["LBST_STAT"]) and "not complete" not in row["LBST_STAT"].lower():
            report.note(f"A test marked “{row['LBST_STAT'][:40]}” was not ordered.", row.line)
            return False
        words = "; ".join(row[heading] for heading in _THEIR_WORDS if row[heading])[:1000]
        keys, unknown = _read(text, words, self.intake.project.standard)
        if not keys:
            keys = methods_named(text, self.intake.project.standard)
            unknown = [] if keys else [text]
        for part in unknown:
            report.note(f"“{part[:100]}” is not a test that SoilBench has, and was not ordered.", row.line)
        has_ordered = False
        for method in map(all_methods().__getitem__, keys):
            wanted = method.schedule.runs(words) if method.schedule and method.schedule.runs else []
            for readings in wanted or [{}]:
                has_ordered |= self._order(method, readings, row, words)
        return has_ordered

    def _order(self, method: Method[Any], readings: Json, row: Row, words: str) -> bool:
        asked = "|".join([method.key, row["LBST_TEST"].casefold(), *map(str, readings.values())])
        self.seen[asked] += 1
        key = f"{asked}|{self.seen[asked]}"
        is_new = key not in self.scheduled and not self._claim(method, readings)
        if is_new:
            orders.add_test(
                self.sample,
                method.key,
                by=self.intake.by,
                reason=f"Scheduled in {self.intake.filename}: {words}",
                due_on=places.day(row["LBST_DUE"], self.due_format) or orders.usual_due_date(self.intake.laboratory),
                readings=readings,
                instructions=words,
                imported={"scheduled": key},
            )
        name = f"{self.sample.place} {self.sample.client_reference}: {method.title}"
        self.intake.report.did("created" if is_new else "skipped", "tests", name, f"scheduled as “{words[:100]}”")
        return is_new

    def _claim(self, method: Method[Any], readings: Json) -> TestRecord | None:
        for test in self.unclaimed:
            if test.method == method.key and all(test.readings.get(name, one) == one for name, one in readings.items()):
                self.unclaimed.remove(test)
                return test
        return None
