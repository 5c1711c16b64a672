"""One project's pages with 5,000 samples against 500. All of it is made by the services, and so is audited."""

import random
import shutil
from pathlib import Path

from django.conf import settings
from django.db import connection

from accounts import services as accounts
from accounts.audit import audited
from benchmarks import scratch
from benchmarks.measure import Row, in_turn, say
from benchmarks.servers import opener
from exchange.importing import import_file
from exchange.report import Options
from harness.installation import PASSWORD, Installation, Visitor
from reports import services as reports
from samples import services as samples
from samples.models import Project

SIZES = (500, 5000)
_BENCH_SHARE, _CERTIFIED_SHARE = 16, 25  # one in so many is tested at the bench; one in so many is certified
_HEAD = "Borehole,Easting,Northing,Sample,Depth (m),Liquid limit,Plastic limit,"
_HEAD += "Passing 20 mm (%),Passing 4.75 mm (%),Passing 0.425 mm (%),Passing 0.075 mm (%)"


def results_sheet(first: int, count: int) -> bytes:
    chance = random.Random(first)
    lines = [_HEAD]
    for number in range(first, first + count):
        hole = number // 10
        liquid_pct = chance.randint(30, 70)
        passing = sorted((chance.randint(15, 99) for _ in range(3)), reverse=True)
        cells = [f"H{hole}", 1000 + hole % 25 * 40, 2000 + hole // 25 * 40, f"E{number}", number % 10 + 0.5]
        lines.append(",".join(map(str, [*cells, liquid_pct, chance.randint(16, 26), 100, *passing])))
    return "\n".join(lines).encode()


def _grow(project: Project, size: int) -> None:
    engineer = scratch.user("engineer")
    start = project.samples.count()
    count = size - start
    certified = scratch.add_samples(project, count // _CERTIFIED_SHARE, "approved")
    for sample in certified:
        reports.issue("sample", project, [sample], by=engineer, site="http://localhost")
    scratch.add_samples(project, count // _BENCH_SHARE, "submitted")
    sheet = results_sheet(start, size - project.samples.count())
    with audited():  # in one transaction, as nobody is waiting
        assert import_file(sheet, "results.csv", project.code, by=engineer, options=Options(), dry_run=False)["applied"]
    assert project.samples.count() == size


def _snapshot(folder: Path) -> Installation:
    (folder / "backups").mkdir(parents=True)
    (folder / "backups" / "none-daily.soilbench").touch()  # or the day's backup would run beside the measurement
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(folder / "soilbench.sqlite3")])
    return Installation(folder, SOILBENCH_SECRET_KEY=settings.SECRET_KEY)


def build(folder: Path) -> None:
    """Run in a laboratory of its own. Leaves a copy of it at each size."""
    project = scratch.set_up()
    manager = scratch.user("manager")
    accounts.save_user(None, by=manager, username="client", name="Client", password=PASSWORD, client=project.client)
    samples.set_limit(project, by=manager, quantity="liquid_limit_pct", most=60)
    for size in SIZES:
        _grow(project, size)
        _snapshot(folder / str(size))


def pages(folder: Path) -> Row:
    say("Making one project of 5,000 samples…")
    folder = folder / "one-project"
    folder.mkdir()
    maker = Installation(folder / "maker")
    maker.run("upgrade")
    maker.run("shell", "--command", f"from benchmarks.large_project import *; build(Path({str(folder)!r}))")
    small, large = (Installation(folder / str(size)) for size in SIZES)
    with small.serving(), large.serving():
        staff, clients = (
            [Visitor(one.port).sign_in(name) for one in (small, large)] for name in ("engineer", "client")
        )
        pk = staff[0].api("GET", "projects/")[1]["results"][0]["id"]
        counts = tuple(visitor.api("GET", "samples/?page_size=1")[1]["count"] for visitor in staff)
        visits = {
            "table": (staff, f"/projects/{pk}/", "-00001"),
            "charts": (staff, f"/projects/{pk}/charts/", 'class="chart"'),
            "boreholes": (staff, f"/projects/{pk}/boreholes/", "BH1<"),
            "review": (staff, "/review/", "Start with the first"),
            "certificates": (staff, f"/certificates/?project={pk}", "SITE"),
            "portal": (clients, f"/portal/{pk}/", "-00001"),
            "overview": (staff, "/dashboard/", "Sieve analysis"),
        }
        times = {
            name: in_turn([opener(visitor, path, sign) for visitor in visitors], 15, 3)
            for name, (visitors, path, sign) in visits.items()
        }
    is_sound = counts == SIZES and not large.run("verify", check=False).returncode
    shutil.rmtree(folder)
    detail = "; ".join(f"{name} {many:.0f} against {few:.0f} ms" for name, (few, many) in times.items())
    return Row(
        "pages with 5,000 samples in one project",
        max(many / few for few, many in times.values()),
        2,
        False,
        detail,
        is_sound,
    )
