"""Kills, a crashed database and a full disk, on whichever database the tests are using.

SOILBENCH_KILLS=100 gives the long form.
"""

import http.client
import itertools
import os
import random
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

from harness import postgres
from harness.installation import Installation, Visitor
from tests.cast import tin
from tests.labsite.test_backup import FIRST

KILLS = int(os.environ.get("SOILBENCH_KILLS", 3))
ROWS = 250
ON_POSTGRESQL = bool(os.environ.get("DATABASE_URL"))
STORED = """
import json
from django.db.models import Count
from accounts.models import AuditEntry, Job
from reports.models import Certificate
from samples.models import Project
from tests_app.models import TestRecord
saves = dict(AuditEntry.objects.filter(action="readings saved").values_list("subject_id").annotate(n=Count("*")))
print(json.dumps({
    "tests": {str(t.pk): [t.version, t.reported.get("water_content_pct"), t.readings, saves.get(str(t.pk), 0),
        t.sample.summary.water_content_pct] for t in TestRecord.objects.filter(sample__project__code="SAVES")},
    "certificates": dict(Certificate.objects.values_list("number", "sha256")),
    "imports": {p.code: p.samples.count() for p in Project.objects.filter(code__startswith="IMPORT")},
    "jobs": list(Job.objects.values_list("status", flat=True)),
}))
"""


class Refused(Exception):
    pass


class Load:
    """Saves, issues and imports at once, remembering all that the server acknowledged."""

    def __init__(self, installation):
        self.installation, self.count = installation, itertools.count()
        self.saves, self.certificates, self.imports, self.statuses = {}, {}, [], set()
        installation.run("restore", FIRST)
        with installation.serving():
            self.tokens = {
                name: Visitor(installation.port).take_token(name).headers for name in ("technician", "engineer")
            }
            client = self.call("engineer", "GET", "clients/")["results"][0]["id"]
            projects = {
                code: self.call("engineer", "POST", "projects/", code=code, name=code, client=client)["id"]
                for code in ("SAVES", "ISSUES")
            }
            self.holes = {
                code: self.call("engineer", "POST", "boreholes/", project=pk, name="B")["id"]
                for code, pk in projects.items()
            }
            self.test = self.new_test("SAVES")["id"]

    def visitor(self, who):
        return Visitor(self.installation.port, **self.tokens[who])

    def answered(self, status, body):
        self.statuses.add(status)
        if status >= 300:
            raise Refused(status, body)
        return body

    def call(self, who, verb, path, **data):
        return self.answered(*self.visitor(who).api(verb, path, data or None))

    def new_test(self, code, **more):
        sample = self.call("technician", "POST", "samples/", borehole=self.holes[code])
        return self.call("technician", "POST", "tests/", sample=sample["id"], method="water_content", **more)

    def save(self):
        version = self.call("technician", "GET", f"tests/{self.test}/")["version"]
        saved = self.call(
            "technician", "PATCH", f"tests/{self.test}/", version=version, readings={"tins": [tin(10 + version % 80)]}
        )
        self.saves[self.test] = saved["version"]

    def issue(self):
        test = self.new_test("ISSUES", readings={"tins": [tin(15)]})
        test = self.call("technician", "POST", f"tests/{test['id']}/submit/", version=test["version"])
        self.call("engineer", "POST", f"tests/{test['id']}/approve/", version=test["version"])
        certificate = self.call("engineer", "POST", "certificates/", sample=test["sample"])
        assert self.certificates.setdefault(certificate["number"], certificate["sha256"]) == certificate["sha256"]

    def bring_in(self):
        code = f"IMPORT{next(self.count)}"
        rows = b"Borehole,Sample,Description\n" + b"".join(b"B,%d,%s\n" % (n, b"clay " * 30) for n in range(ROWS))
        upload = self.answered(*self.visitor("technician").upload("long.csv", rows, project=code))
        self.imports.append(upload["id"])
        self.visitor("technician").wait_for(upload, self.stopped.is_set)

    @contextmanager
    def going(self):
        self.stopped = threading.Event()

        def repeat(act):
            for _ in range(5000):
                with suppress(OSError, http.client.HTTPException, Refused):
                    act()
                if self.stopped.wait(0.02):
                    return

        threads = [threading.Thread(target=repeat, args=[act]) for act in (self.save, self.issue, self.bring_in)]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self.stopped.set()
            for thread in threads:
                thread.join()

    def until_more_is_issued(self):
        count = len(self.certificates)
        until(lambda: len(self.certificates) > count)

    def assert_nothing_lost(self):
        with self.installation.serving():
            self.bring_in()  # all the earlier ones may have been cut off for good
            outcomes = [self.visitor("technician").wait_for({"id": pk}) for pk in self.imports]
            self.save()
            self.issue()
            until(lambda: set(self.installation.evaluate(STORED)["jobs"]) <= {"done", "failed"})
        stored = self.installation.evaluate(STORED)
        version, reported, readings, audited, summarised = stored["tests"][self.test]
        assert version == self.saves[self.test] == audited + 1
        assert float(readings["tins"][0]["wet_g"]) - 120 == float(reported) == summarised
        assert self.certificates.items() <= stored["certificates"].items()
        serials = sorted(
            int(number[-4:])
            for number in stored["certificates"]
            if "-R" not in number and number[:7] == max(self.certificates)[:7]
        )
        assert serials == list(range(1, len(serials) + 1))
        assert set(stored["imports"].values()) == {ROWS}
        assert all(one["error"] or stored["imports"][one["report"]["project"]] for one in outcomes)
        assert "Nothing has been altered" in self.installation.run("verify").stdout
        assert 500 not in self.statuses


def until(is_so, seconds=120):
    deadline = time.monotonic() + seconds
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
def test_killing_the_server_loses_nothing_acknowledged(installation):
    load, chance = Load(installation), random.Random(7)
    for _ in range(KILLS):
        acknowledged = load.saves.get(load.test, 1)
        with installation.serving() as server:
            assert load.call("technician", "GET", f"tests/{load.test}/")["version"] >= acknowledged
            with load.going():
                load.until_more_is_issued()
                time.sleep(chance.uniform(0, 1.2))
                server.kill()
    load.assert_nothing_lost()


@pytest.mark.skipif(ON_POSTGRESQL, reason="PostgreSQL stores any file in one transaction")
@pytest.mark.slow
def test_a_long_import_is_finished_after_the_server_is_killed_in_the_middle_of_it(installation):
    load = Load(installation)
    rows = b"Borehole,Sample,Description\n" + b"".join(b"B,%d,Firm brown clay\n" % n for n in range(3000))

    def stored():
        return load.call("technician", "GET", "samples/?page_size=1")["count"] - before

    with installation.serving() as server:
        before = load.call("technician", "GET", "samples/?page_size=1")["count"]
        upload = load.answered(*load.visitor("technician").upload("long.csv", rows, project="IMPORT"))
        until(stored)
        at_the_kill = stored()
        server.kill()
    assert at_the_kill < 3000
    with installation.serving():
        outcome = load.visitor("technician").wait_for(upload)
        assert (outcome["report"]["applied"], stored()) == (True, 3000)
    assert "Nothing has been altered" in installation.run("verify").stdout


@pytest.mark.skipif(not ON_POSTGRESQL, reason="it runs with DATABASE_URL set")
@pytest.mark.slow
def test_the_server_outlives_a_crash_of_postgresql_under_load(tmp_path):
    with postgres.cluster() as cluster:
        load = Load(Installation(tmp_path / "data", cluster.url))
        with load.installation.serving(), load.going():
            load.until_more_is_issued()
            cluster.stop()
            assert Visitor(load.installation.port).send("GET", "/healthz")[0] == 503
            cluster.start()
            load.until_more_is_issued()
        load.assert_nothing_lost()


@pytest.fixture
def small_disk():
    with tempfile.TemporaryDirectory() as folder:
        with suppress(OSError):
            subprocess.run(["mount", "-t", "tmpfs", "-o", "size=160m,mode=777", "tmpfs", folder], capture_output=True)
        if not os.path.ismount(folder):
            pytest.skip("a small disk can be mounted only by root on Linux")
        yield Path(folder)
        subprocess.run(["umount", "--lazy", folder], check=True)


@pytest.mark.slow
def test_a_full_disk_refuses_plainly_and_loses_nothing(small_disk, tmp_path):
    with ExitStack() as stack:
        cluster = stack.enter_context(postgres.cluster(small_disk)) if ON_POSTGRESQL else None
        load = Load(Installation((tmp_path if cluster else small_disk) / "data", cluster.url if cluster else ""))
        with load.installation.serving():
            with load.going():
                load.until_more_is_issued()
                with suppress(OSError), open(small_disk / "ballast", "wb", buffering=0) as ballast:
                    for _ in range(50_000):
                        ballast.write(bytes(4096))
                until(lambda: 503 in load.statuses)
            (small_disk / "ballast").unlink()
            if cluster:  # it may have shut itself down
                cluster.stop()
                cluster.start()
            load.save()
        load.assert_nothing_lost()
