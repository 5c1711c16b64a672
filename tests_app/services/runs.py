"""Several runs of a test on one sample: their names, and their order of preference."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from soilcalc.runs import Finding
from tests_app.models import TestRecord


def name_runs(tests: Iterable[TestRecord]) -> None:
    """Name apart those of one sample's tests that would otherwise share a title."""
    by_title: dict[str, list[TestRecord]] = defaultdict(list)
    for test in sorted(tests, key=lambda test: test.place):
        test.among_runs = ""
        by_title[test.run_title].append(test)
    for alike in by_title.values():
        if len(alike) == 1:
            continue
        specimens = [test.imported_specimen for test in alike]
        for number, (test, specimen) in enumerate(zip(alike, specimens, strict=True), start=1):
            is_named = specimen and specimens.count(specimen) == 1
            test.among_runs = f"specimen {specimen}" if is_named else f"run {number}"
    _name_lone_partners(by_title.values())


def _name_lone_partners(groups: Iterable[list[TestRecord]]) -> None:
    """Where two specimens have a liquid limit and one a plastic limit, a reader must see which one that is."""
    tests = [test for alike in groups for test in alike]
    named = {(test.definition.group, test.among_runs) for test in tests}
    for test in tests:
        name = f"specimen {test.imported_specimen}"
        if (test.definition.group, name) in named:
            test.among_runs = test.among_runs or name


def findings(tests: Iterable[TestRecord]) -> list[Finding]:
    """In order of preference: approved first, then the engineer's choice, the laboratory's own, and the earliest.

    Those made before a place was re-rolled come last.
    """
    tests = sorted(tests, key=lambda test: test.place)
    name_runs(tests)
    worked = [test for test in tests if test.results]
    last_rolling = max((test.rerollings for test in worked), default=0)
    found = []
    for test in worked:
        is_superseded = test.rerollings < last_rolling and test.definition.is_field_density
        found.append(replace(test.finding(), is_superseded=True) if is_superseded else test.finding())
    return sorted(found, key=lambda finding: (finding.is_superseded, finding.rank, not finding.is_chosen))
