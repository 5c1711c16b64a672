"""A project report on 1,000 samples against one on 100, each made by the background job in a process of its own."""

import json
import mmap
import os
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from pathlib import Path
from typing import Any

from benchmarks.measure import Row, say
from harness import ROOT

SIZES = (100, 1000)
TARGET = 12


def report_growth() -> Iterator[Row]:
    """The scratch laboratory must have been set up."""
    say("Making projects of 100 and 1,000 samples…")
    small, large = (_made_apart(code) for code in _projects())
    for name, key, unit in (("time", "wall_s", "s"), ("processor time", "cpu_s", "s"), ("memory", "added_mb", "MB")):
        detail = f"{large[key]:.1f} {unit} against {small[key]:.1f} {unit}"
        if key == "wall_s":
            detail += f"; {large['pages']} and {small['pages']} pages; locked for {large['locked_s']:.2f} s"
        elif key == "added_mb":
            detail += f", above the {large['resting_mb']:.0f} MB of a worker at rest"
        is_sound = large["steps"] > small["steps"] > 3  # progress was told all along
        ratio = large[key] / small[key] if small[key] else None
        yield Row(f"report on 1,000 samples: {name}", ratio, TARGET, False, detail, is_sound)


def _projects() -> list[str]:
    """Ten boreholes of ten samples, with strata and penetration tests; and ten times those under other names."""
    from benchmarks import scratch
    from samples import services as samples
    from samples.ground.services import save_record
    from samples.models import Project
    from soilcalc.ground.record import Ground, PenetrationTest, Stratum

    manager, client = scratch.user("manager"), Project.objects.get(code="SITE").client
    small, large = (samples.save_project(None, by=manager, code=f"R{n}", name="Site", client=client) for n in SIZES)
    scratch.add_samples(small, SIZES[0], "approved")
    for copy in range(SIZES[1] // SIZES[0]):
        _copy(small, large, copy)
    soils = ("Firm brown silty CLAY", "Medium dense grey silty SAND", "Stiff grey sandy CLAY")
    chance = scratch.chance
    for project in (small, large):
        for borehole in project.boreholes.all():
            place: dict[str, Any] = {name: chance.randint(100, 900) for name in ("easting_m", "northing_m")}
            samples.save_borehole(borehole, by=manager, ground_level_m=Decimal(chance.randint(20, 25)), **place)
            depths = [
                Decimal(0),
                Decimal(chance.randint(20, 40)) / 10,
                Decimal(chance.randint(50, 80)) / 10,
                Decimal(10),
            ]
            ground = Ground(
                supplied_by="The client",
                strata=tuple(map(Stratum, depths, depths[1:], soils)),
                penetration_tests=tuple(
                    PenetrationTest(Decimal(depth), stated_n=str(chance.randint(5, 40))) for depth in range(1, 10, 2)
                ),
            )
            save_record(borehole, ground, by=scratch.user("technician"))
    scratch.record_approvals()
    return [small.code, large.code]


def _copy(source: Any, target: Any, copy: int) -> None:
    from samples.models import Borehole, Sample
    from tests_app.models import TestRecord

    def new(pk: uuid.UUID) -> uuid.UUID:
        return uuid.uuid5(pk, str(copy))

    boreholes = list(Borehole.objects.filter(project=source))
    samples = list(Sample.objects.filter(project=source))
    tests = list(TestRecord.objects.filter(sample__project=source))
    for borehole in boreholes:
        borehole.name += f"-{copy}"
        borehole.project = target
    for sample in samples:
        sample.number += f"-{copy}"
        sample.borehole_id = new(sample.borehole_id)
        sample.project = target
    for test in tests:
        test.sample_id = new(test.sample_id)
    groups: list[Any] = [boreholes, samples, tests]
    for records in groups:
        for record in records:
            record.pk = new(record.pk)
        type(records[0]).objects.bulk_create(records)


def _made_apart(code: str) -> dict[str, float]:
    say(f"Issuing the report of {code}…")
    command = [sys.executable, "-m", "benchmarks.reports", code]
    done = subprocess.run(command, cwd=ROOT, env=os.environ, stdout=subprocess.PIPE, check=True)
    return dict(json.loads(done.stdout))


def _processor_s() -> float:
    """With that of the process that typesets."""
    return sum(os.times()[:4])


def _resident_mb() -> float:
    """Of this process and its children; 0 where there is no /proc."""
    pages = 0
    with suppress(OSError):  # a child may end as it is read
        children = [
            pid for task in Path("/proc/self/task").iterdir() for pid in (task / "children").read_text().split()
        ]
        own = Path("/proc/self/cmdline").read_bytes()
        # Until a child has begun its own program, it shows its parent's memory.
        begun = [pid for pid in children if Path(f"/proc/{pid}/cmdline").read_bytes() != own]
        for pid in ("self", *begun):
            pages += int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * mmap.PAGESIZE / 2**20


@contextmanager
def _watching_memory() -> Iterator[list[float]]:
    readings, over = [_resident_mb()], threading.Event()

    def watch() -> None:
        while not over.wait(0.025):
            readings.append(_resident_mb())

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield readings
    finally:
        over.set()


def _make(code: str) -> dict[str, float]:
    import io

    import django

    django.setup()
    import matplotlib.figure  # noqa: F401  (these are loaded beforehand, so that they do not flatter the ratios)
    import pandas  # noqa: F401
    from django.db import connection
    from pypdf import PdfReader

    from benchmarks import scratch
    from reports import making, signing  # noqa: F401
    from reports.models import Certificate
    from samples.models import Project

    shares: list[float] = []
    locked_at = []

    def note_locks(execute: Any, sql: str, *rest: Any) -> Any:
        if sql.startswith("BEGIN IMMEDIATE"):
            locked_at.append(time.perf_counter())
        return execute(sql, *rest)

    order: dict[str, Any] = {"project": str(Project.objects.get(code=code).pk), "old": None, "contents": None}
    cpu_s = _processor_s()
    start = time.perf_counter()
    with connection.execute_wrapper(note_locks), _watching_memory() as memory_mb:
        made = making.issue(by=scratch.user("engineer"), progress=shares.append, words={"site": "http://x"}, **order)
    end = time.perf_counter()
    cpu_after_s = _processor_s()
    pdf = bytes(Certificate.objects.get(pk=made["certificate"]).file.pdf)
    return {
        "wall_s": end - start,
        "cpu_s": cpu_after_s - cpu_s,
        "resting_mb": memory_mb[0],
        "added_mb": max(memory_mb) - memory_mb[0],
        "locked_s": end - locked_at[0],
        "steps": len(set(shares)),
        "pages": len(PdfReader(io.BytesIO(pdf)).pages),
    }


if __name__ == "__main__":
    print(json.dumps(_make(sys.argv[1])))
