"""Saving a worksheet on SQLite while a large file is previewed and imported."""

import json
import threading
import time
from pathlib import Path
from statistics import median

from benchmarks import scratch
from benchmarks.measure import Row, timed_ms
from benchmarks.servers import NODES, copied
from harness.installation import Visitor
from samples.models import Project
from soilcalc.errors import Json
from soilcalc.layout import flatten
from soilcalc.typed import tidy
from tests_app.models import TestRecord

SAMPLES = 5000
_SAVE_EVERY_S = 0.25


def _tested_samples() -> bytes:
    """Each with a water content, as it was weighed."""
    lines = ["Borehole,Sample,Depth (m),Test,Tin (g),Tin + wet soil (g),Tin + dry soil (g)"]
    for number in range(SAMPLES):
        lines.append(f"BH{number // 10},{number},{number % 10}.5,water_content,20,{130 + number % 170 / 10},120")
    return "\n".join(lines).encode()


class _Bench:
    def __init__(self, port: int, test: TestRecord) -> None:
        self.browser = Visitor(port).sign_in("technician")
        self.address = f"/tests/{test.pk}/save/"
        self.version = test.version
        self.cells: Json = {}

    def save_ms(self) -> float:
        time.sleep(_SAVE_EVERY_S)
        last = self.cells
        while self.cells == last:
            self.cells = flatten(NODES, tidy(NODES, scratch.readings("sieve")))
        return timed_ms(self._save)

    def _save(self) -> None:
        status, answer = self.browser.post(self.address, self.cells | {"version": self.version})
        assert status == 200 and json.loads(answer)["version"] == self.version + 1, answer
        self.version += 1


def save_beside_an_import(project: Project, folder: Path) -> Row:
    test = TestRecord.objects.filter(sample__project=project, method="sieve", status="draft").earliest("created_at")
    installation = copied(folder / "waiting", 1)
    reports: list[Json] = []
    with installation.serving():
        bench = _Bench(installation.port, test)
        program = Visitor(installation.port).take_token("engineer")

        def preview_and_import() -> None:
            for dry_run in ("true", "false"):
                upload = program.upload("tests.csv", _tested_samples(), project="LARGE", dry_run=dry_run)[1]
                while upload["status"] not in ("done", "failed"):
                    time.sleep(1)
                    upload = program.api("GET", f"imports/{upload['id']}/")[1]
                reports.append(upload["report"])

        alone_ms = median(bench.save_ms() for _ in range(30))
        started = time.monotonic()
        importer = threading.Thread(target=preview_and_import)
        importer.start()
        beside_ms = []
        while importer.is_alive():
            beside_ms.append(bench.save_ms())
        taken_s = time.monotonic() - started
        stored = program.api("GET", "tests/?method=water_content&status=draft&page_size=1")[1]["count"]
    drafts_before = TestRecord.objects.filter(method="water_content", status="draft").count()
    is_sound = [report.get("applied") for report in reports] == [False, True] and stored == drafts_before + SAMPLES
    detail = f"the slowest of {len(beside_ms)} saves {max(beside_ms):.0f} ms; one alone {alone_ms:.0f} ms; "
    detail += f"preview and import {taken_s:.0f} s"
    return Row(
        "slowest save beside an import of 5,000 tested samples", max(beside_ms) / alone_ms, 50, False, detail, is_sound
    )
