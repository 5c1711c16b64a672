"""A laboratory to measure: every sample has readings of its own, so that no cache can answer."""

import random
import sqlite3
import uuid
from decimal import Decimal
from pathlib import Path

from django.db import connection

from accounts import audit
from accounts import services as accounts
from accounts.audit import audited
from accounts.models import User
from harness.installation import PASSWORD
from labsite.demo.soils import SOILS, Bench
from samples import services as samples
from samples.models import Project, Sample
from soilcalc.errors import Json
from soilcalc.standards import Standard
from tests_app.models import Status, TestRecord
from tests_app.services import orders, review, worksheets

METHODS = ("water_content", "sieve", "casagrande", "plastic_limit")
PLASTIC_SOILS = [SOILS[name] for name in ("black", "brown", "lean", "clayey", "moorum", "marine")]
chance = random.Random(1498)
bench = Bench(chance)


def readings(method: str) -> Json:
    return bench.readings(method, chance.choice(PLASTIC_SOILS).varied(chance), Standard.IS)


def user(username: str) -> User:
    return User.objects.get(username=username)


@audited()
def set_up() -> Project:
    manager = accounts.set_up({"name": "Scratch"}, {"username": "manager", "name": "Manager"}, PASSWORD)
    for role in ("technician", "engineer"):
        accounts.save_user(
            None, by=manager, username=role, name=role.capitalize(), password=PASSWORD, **{f"is_{role}": True}
        )
    client = accounts.save_client(None, by=manager, name="Client", address="1 Example Road")
    return samples.save_project(None, by=manager, code="SITE", name="Scratch site", client=client)


@audited()
def add_samples(project: Project, count: int, stage: str) -> list[Sample]:
    technician, engineer = user("technician"), user("engineer")
    find, start = samples.BoreholeFinder(project, by=technician), project.samples.count()
    rows = [
        {
            "borehole": find(f"BH{n // 10}"),
            "depth_top_m": Decimal(n % 10),
            "client_reference": f"R{n:03}",
            "sample_type": "D",
        }
        for n in range(start, start + count)
    ]
    added = samples.register_samples(project, rows, by=technician)
    for sample in added:
        soil = chance.choice(PLASTIC_SOILS).varied(chance)
        for test in orders.order_tests([sample], METHODS, by=engineer, assignee=technician):
            worksheets.save_readings(
                test, bench.readings(test.method, soil, Standard.IS), by=technician, seen_version=None
            )
            if stage != "draft":
                review.submit(test, by=technician, seen_version=None)
            if stage == "approved":
                review.approve(test, by=engineer, seen_version=None)
    return added


COPIED = ("samples_project", "samples_borehole", "samples_sample", "tests_app_testrecord", "tests_app_samplesummary")


def copy_database(target: Path, copies: int) -> None:
    """This SQLite database, with its project and all its samples, tests and summaries there that many times."""
    target.parent.mkdir(parents=True)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(target)])
    database = sqlite3.connect(target, isolation_level=None)
    database.create_function("copy_id", 2, lambda pk, copy: uuid.uuid5(uuid.UUID(pk), str(copy)).hex)
    database.executescript("PRAGMA journal_mode=OFF; PRAGMA synchronous=OFF; PRAGMA cache_size=-500000")
    database.execute("CREATE TEMP TABLE copies (copy INTEGER)")
    database.executemany("INSERT INTO copies VALUES (?)", ((copy,) for copy in range(1, copies)))
    changed = {name: f"copy_id({name}, copy)" for name in ("id", "project_id", "borehole_id", "sample_id")}
    changed |= {name: f"{name} || '/' || copy" for name in ("code", "number")}
    changed["created_at"] = "datetime(created_at, '-' || copy || ' hours')"
    for table in COPIED:
        names = [column[1] for column in database.execute(f"PRAGMA table_info({table})")]
        values = ", ".join(changed.get(name, name) for name in names)
        database.execute(f"INSERT INTO {table} SELECT {values} FROM copies CROSS JOIN {table}")
    database.close()


@audited()
def record_approvals() -> None:
    """Copied tests have no audit rows, and no certificate is issued for a test that none approves."""
    engineer = user("engineer")
    for test in TestRecord.objects.filter(status=Status.APPROVED).select_related("sample"):
        changes = [
            ("Status", Status.SUBMITTED, Status.APPROVED),
            (review.FINGERPRINT, None, test.fingerprint()),
            (review.FULL_FINGERPRINT, None, test.full_fingerprint()),
        ]
        audit.record("approved", test, by=engineer, changes=changes)
