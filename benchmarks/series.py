"""A triaxial test of 3 × 20,000 logged rows against one of 3 × 20, through the real routes."""

import re
from collections.abc import Callable, Iterator
from html import unescape
from urllib.parse import urlencode

from django.test import Client

from benchmarks import scratch
from benchmarks.measure import Row, in_turn
from benchmarks.requests import FORM, answered, signed_in
from labsite.demo.strength import triaxial
from samples.models import Project
from soilcalc import series
from soilcalc.layout import find, flatten, layout
from soilcalc.registry import all_methods
from tests_app.models import TestRecord
from tests_app.services import orders, worksheets

FEW, MANY = 20, 20_000
MOST_PAGE_KB = 300
ROUNDS = 9
NODES = layout(all_methods()["triaxial"].readings)


class _OpenSheet:
    def __init__(self, project: Project, browser: Client, count: int) -> None:
        (sample,) = scratch.add_samples(project, 1, "draft")
        (self.test,) = orders.order_tests([sample], ["triaxial"], by=scratch.user("engineer"))
        readings = triaxial(scratch.chance, "CU", count)
        worksheets.save_readings(self.test, readings, by=scratch.user("technician"), seen_version=None)
        self.browser = browser
        self.count = count
        self.version = self.test.version
        self.page = self.open(0)
        # What the page sends: its cells, and whatever stands in its boxes.
        boxes = re.findall(r'<textarea[^>]*name="([^"]+)"[^>]*>([^<]*)', self.page)
        self.cells = flatten(NODES, self.test.readings) | {path: unescape(text) for path, text in boxes}

    def open(self, index: int) -> str:
        page: str = answered(self.browser.get(self.test.get_absolute_url())).text
        assert "Mohr circles" in page
        return page

    def save(self, body: str) -> None:
        answer = answered(
            self.browser.post(f"/tests/{self.test.pk}/save/", f"{body}&version={self.version}", FORM)
        ).json()
        assert answer["complete"]
        assert answer["version"] > self.version
        self.version = answer["version"]

    def with_another_pressure(self, index: int) -> str:
        return urlencode(self.cells | {"specimens.0.cell_pressure_kpa": 301 + index})

    def with_other_rows(self) -> str:
        """One specimen's, as a paste sends them."""
        path = "specimens.0.trials"
        node = find(NODES, path)
        assert node
        rows = triaxial(scratch.chance, "CU", self.count)["specimens"][0]["trials"]
        if node.is_whole(rows):
            headings = {child.name: child.heading for child in node.children if child.name in rows[0]}
            text = "\n".join("\t".join(row[name] for name in headings) for row in [headings, *rows])
            assert not series.stands_for_stored(text)
            return urlencode(self.cells | {path: text})
        return urlencode(self.cells | flatten(NODES, {"specimens": [{"trials": rows}]}))


def logged_triaxial(project: Project) -> Iterator[Row]:
    browser = signed_in("technician")
    long, short = sheets = [_OpenSheet(project, browser, count) for count in (MANY, FEW)]
    changes = [[sheet.with_another_pressure(index) for index in range(ROUNDS + 2)] for sheet in sheets]
    pastes = [[sheet.with_other_rows() for _ in range(ROUNDS + 2)] for sheet in sheets]
    acts: dict[str, list[Callable[[int], object]]] = {
        "open": [long.open, short.open],
        "save a change to": [lambda index: long.save(changes[0][index]), lambda index: short.save(changes[1][index])],
        "paste a specimen into": [
            lambda index: long.save(pastes[0][index]),
            lambda index: short.save(pastes[1][index]),
        ],
    }
    for verb, pair in acts.items():
        many_ms, few_ms = in_turn(pair, ROUNDS)
        detail = f"3 × {MANY:,} rows {many_ms:.0f} ms; 3 × {FEW} rows {few_ms:.0f} ms"
        yield Row(f"{verb} a logged triaxial test", many_ms / few_ms, 10, False, detail)
    stored = TestRecord.objects.get(pk=long.test.pk).readings["specimens"]
    is_whole = [len(specimen["trials"]) for specimen in stored] == [MANY] * 3
    page_kb = len(long.page.encode()) / 1000
    yield Row("its page, in kB", page_kb, MOST_PAGE_KB, False, f"3 × {MANY:,} rows are stored", is_whole)
