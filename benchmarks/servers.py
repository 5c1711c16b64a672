"""Measurements that need servers of their own, all on this computer."""

import json
import random
import re
import shutil
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import quantiles

from django.conf import settings

from benchmarks import scratch
from benchmarks.measure import Row, in_turn, timed_ms
from harness import ROOT, postgres
from harness.installation import Installation, Visitor
from labsite import backup
from samples.models import Project
from soilcalc.layout import flatten, layout
from soilcalc.registry import all_methods
from soilcalc.typed import tidy

TECHNICIANS, SAVE_EVERY_S, SAVES_EACH = 50, 2, 20
MOST_MB = 350
NODES = layout(all_methods()["sieve"].readings)


def _gunicorn(installation: Installation, workers: int) -> list[str]:
    installation.environment |= {"PYTHONPATH": str(ROOT), "SOILBENCH_SECRET_KEY": settings.SECRET_KEY}
    address = f"127.0.0.1:{installation.port}"
    return [
        sys.executable,
        "-m",
        "gunicorn",
        "labsite.wsgi",
        "--bind",
        address,
        "--workers",
        str(workers),
        "--threads",
        "4",
    ]


def copied(folder: Path, copies: int) -> Installation:
    scratch.copy_database(folder / "soilbench.sqlite3", copies)
    (folder / "backups").mkdir()
    (folder / "backups" / "none-daily.soilbench").touch()  # or the day's backup would run beside the measurement
    return Installation(folder)


def opener(visitor: Visitor, path: str, sign: str = "") -> Callable[[int], None]:
    """`sign` is text that the right page has, and an empty or refused one lacks."""

    def open_page(index: int) -> None:
        status, content = visitor.send("GET", path)
        assert status == 200 and sign.encode() in content, path

    return open_page


def growth(project: Project, folder: Path) -> Row:
    size = project.samples.count()
    small, large = copied(folder / "small", 1000 // size), copied(folder / "large", 100_000 // size)
    number = project.samples.earliest("number").number
    pages = {
        "work queue": "/work/",
        "review queue": "/review/",
        "search by number": f"/search/?q={number[:-1]}",
        "search by reference": "/search/?q=R0",
        "project table": project.get_absolute_url(),
        "project charts": f"{project.get_absolute_url()}charts/",
    }
    with small.serving(), large.serving():
        visitors = [Visitor(one.port).sign_in("engineer") for one in (small, large)]

        times = {name: in_turn([opener(visitor, path) for visitor in visitors], 30, 5) for name, path in pages.items()}
    shutil.rmtree(large.folder)
    detail = "; ".join(f"{name} {many:.0f} against {few:.0f} ms" for name, (few, many) in times.items())
    return Row("pages with 100,000 samples", max(many / few for few, many in times.values()), 1.5, False, detail)


READY = """
import json
from tests_app.models import SampleSummary
print(json.dumps([str(one.pk) for one in SampleSummary.objects.filter(progress="approved")]))
"""


def memory(project: Project, folder: Path) -> Row:
    name = "memory after imports, exports, downloads and 1,000 certificates"
    if not Path("/proc/self/status").exists():
        return Row(name, None, 1, False, "measured on Linux only")
    installation = copied(folder / "memory", 7)
    installation.run("shell", "--command", "from benchmarks import scratch; scratch.record_approvals()")
    ready = installation.evaluate(READY)[:1000]
    assert len(ready) == 1000
    with installation.serving() as server:
        visitor = Visitor(installation.port).take_token("engineer")
        for pk in ready:
            assert visitor.api("POST", "certificates/", {"sample": pk})[0] == 201
        _exchange_files(visitor, Visitor(installation.port).sign_in("engineer"), project, ready[0])
        resident_mb = int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[0]) / 1024
    return Row(name, resident_mb / MOST_MB, 1, False, f"{resident_mb:.0f} MB resident; the limit is {MOST_MB} MB")


def _exchange_files(program: Visitor, browser: Visitor, project: Project, sample: str) -> None:
    """The project goes out in each format and comes in again, and a chart is downloaded in each."""
    for file_format, extension in (("xlsx", "xlsx"), ("ags4", "ags")):
        export = program.api("POST", "exports/", {"project": str(project.pk), "format": file_format})[1]
        while export["status"] not in ("done", "failed"):
            time.sleep(0.2)
            export = program.api("GET", f"exports/{export['id']}/")[1]
        status, content = program.send("GET", f"/api/v1/exports/{export['id']}/file/")
        assert status == 200
        upload = program.wait_for(program.upload(f"again.{extension}", content, project=f"AGAIN-{extension}")[1])
        assert upload["report"]["applied"], upload
    for extension in ("png", "svg", "pdf"):
        assert browser.send("GET", f"/samples/{sample}/charts/grading.{extension}")[0] == 200


class Technician:
    def __init__(self, port: int, test: str) -> None:
        self.browser, self.test = Visitor(port).sign_in("technician"), test
        self.version, stored_cells = self.stored()
        self.first_version = self.version
        self.sheets: list[dict[str, str]] = []
        while len(self.sheets) < SAVES_EACH:
            cells = flatten(NODES, tidy(NODES, scratch.readings("sieve")))
            if cells not in (*self.sheets, stored_cells):  # a save that changed nothing would not be stored
                self.sheets.append(cells)
        self.times_ms: list[float] = []

    def stored(self) -> tuple[int, dict[str, str]]:
        self.browser.connection.close()
        test = self.browser.api("GET", f"tests/{self.test}/")[1]
        return test["version"], flatten(NODES, test["readings"])

    def saves_stored(self) -> int:
        version, cells = self.stored()
        return version - self.first_version if cells == self.sheets[-1] else 0

    def save(self, cells: dict[str, str]) -> None:
        status, answer = self.browser.post(f"/tests/{self.test}/save/", cells | {"version": self.version})
        assert status == 200, answer
        self.version = json.loads(answer)["version"]

    def work(self, every_s: float = SAVE_EVERY_S) -> None:
        start = time.monotonic() + random.Random(self.test).uniform(0, every_s)
        for index, cells in enumerate(self.sheets):
            time.sleep(max(start + index * every_s - time.monotonic(), 0))
            self.browser.connection.close()
            self.times_ms.append(timed_ms(lambda: self.save(cells)))  # noqa: B023


def _p95(technicians: list[Technician]) -> float:
    return quantiles([taken for one in technicians for taken in one.times_ms], n=20, method="inclusive")[-1]


def many_technicians(project: Project, folder: Path) -> Row:
    name = "95th-percentile save, 50 technicians"
    if postgres.programs() is None or sys.platform == "win32":
        return Row(name, None, 5, False, "needs PostgreSQL's own programs, and gunicorn")
    drafts = scratch.add_samples(project, TECHNICIANS + 8, "draft")
    backup.write(file := folder / "scratch.soilbench")
    with postgres.cluster() as cluster:
        installation = Installation(folder / "shared", cluster.url)
        installation.run("restore", file)
        ready = installation.evaluate(READY)
        with installation.running(*_gunicorn(installation, workers=3)):
            tests = [str(sample.tests.get(method="sieve").pk) for sample in drafts]
            with ThreadPoolExecutor(3) as pool:  # signing in is slow by design
                team = list(pool.map(lambda test: Technician(installation.port, test), tests))
            alone, warming, team = team[:2], team[2:8], team[8:]
            engineer = Visitor(installation.port).take_token("engineer")
            statuses: list[int] = []

            def issue(count: int, every_s: float) -> None:
                start = time.monotonic()
                for index in range(count):
                    time.sleep(max(start + index * every_s - time.monotonic(), 0))
                    engineer.connection.close()
                    statuses.append(engineer.api("POST", "certificates/", {"sample": ready.pop()})[0])

            _together([lambda: issue(20, 0), *(lambda one=one: one.work(0.1) for one in warming)])
            alone[0].work()
            _together([lambda: issue(SAVES_EACH * SAVE_EVERY_S, 1), *(one.work for one in team)])
            alone[1].work()  # before and after, as the machine's speed may drift
            stored = sum(one.saves_stored() for one in team)
        is_sound = (
            stored == TECHNICIANS * SAVES_EACH
            and statuses == [201] * 60
            and not installation.run("verify", check=False).returncode
        )
    detail = f"{_p95(team):.0f} ms; one alone {_p95(alone):.0f} ms; {stored} of {TECHNICIANS * SAVES_EACH} saves stored"
    return Row(name, _p95(team) / _p95(alone), 5, False, detail, is_sound)


def _together(acts: list[Callable[[], None]]) -> None:
    threads = [threading.Thread(target=act) for act in acts]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
