import json
import zipfile
from decimal import Decimal

import pytest

from harness import ROOT
from harness.installation import Installation, Visitor
from tests.conftest import scratch_database

FIXTURES = ROOT / "tests" / "fixtures"
FIRST = FIXTURES / "release-0.1.0.soilbench"


def row_of(line):
    """A limit has since been given more decimal places, and is the same number."""
    row = json.loads(line)
    return row | {name: Decimal(row[name]) for name in ("least", "most") if row.get(name)}


def tables(path):
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.endswith(".jsonl")]
        return {
            name: {row.get("id") or str(next(iter(row.values()))): row for row in map(row_of, archive.open(name))}
            for name in names
        }


def may_change(name, row, unfinished_samples):
    """Work not yet approved is calculated afresh on upgrading. Its readings stay."""
    if name == "tests_app.testrecord.jsonl" and row["status"] != "approved":
        return {"results", "reported", "warnings", "offers", "supplied", "calculation_version"}
    if name == "tests_app.samplesummary.jsonl" and row["sample_id"] in unfinished_samples:
        return set(row) - {"sample_id"}
    return {"backed_up_at"}


def assert_holds_all_of(later, earlier):
    """A later release may add columns and rows, and must lose none."""
    now, before = tables(later), tables(earlier)
    tests = before["tests_app.testrecord.jsonl"].values()
    unfinished_samples = {test["sample_id"] for test in tests if test["status"] != "approved"}
    for name, rows in before.items():
        if name == "accounts.audithead.jsonl":  # an upgrade adds to the chain, which must go on from the same row
            (head,) = rows.values()
            assert now["accounts.auditentry.jsonl"][str(head["number"])]["sha256"] == head["sha256"]
            continue
        for key, row in rows.items():
            wanted = {column: row[column] for column in set(row) - may_change(name, row, unfinished_samples)}
            assert {column: now[name][key][column] for column in wanted} == wanted


@pytest.mark.parametrize("release", sorted(FIXTURES.glob("*.soilbench")), ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_releases_data_opens_whole_and_goes_on_working(installation, tmp_path, release):
    installation.run("restore", release)
    installation.run("backup", tmp_path / "again.soilbench")
    assert_holds_all_of(tmp_path / "again.soilbench", release)
    assert (installation.folder / "secret_key").read_bytes() == zipfile.ZipFile(release).read("secret_key")
    with installation.serving():
        browser, api = (
            Visitor(installation.port).sign_in("engineer"),
            Visitor(installation.port).take_token("engineer").api,
        )
        for name in ("projects", "samples", "tests", "certificates"):
            assert {
                browser.send("GET", f"/{name}/{one['id']}/")[0] for one in api("GET", f"{name}/")[1]["results"]
            } == {200}
        current = api("GET", "certificates/?status=current")[1]["results"][0]
        assert api("POST", f"certificates/{current['id']}/amend/", {"reason": "After the upgrade"})[0] == 201
    assert "Nothing has been altered" in installation.run("verify").stdout


@pytest.mark.slow
def test_a_backup_made_while_serving_moves_a_laboratory_from_sqlite_to_either_database(tmp_path):
    source, target = Installation(tmp_path / "source"), Installation(tmp_path / "target", scratch_database())
    source.run("restore", FIRST)
    with source.serving():
        source.run("backup", tmp_path / "moved.soilbench")
        assert b"Last backup: none" not in Visitor(source.port).sign_in("manager").send("GET", "/settings/backups/")[1]
    target.run("upgrade")  # empty, though it has been started
    warning = target.run("restore", tmp_path / "moved.soilbench").stdout
    assert "Any number, or revision, given out after that would be given again" in warning
    assert target.run("verify").stdout == source.run("verify").stdout
    assert "already holds a laboratory" in target.run("restore", FIRST, check=False).stderr


def repacked(change):
    def write(path):
        with zipfile.ZipFile(FIRST) as source, zipfile.ZipFile(path, "w") as archive:
            for name in source.namelist():
                archive.writestr(name, change(source.read(name)))

    return write


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda path: path.write_bytes(FIRST.read_bytes()[:-200]), "damaged"),
        (lambda path: path.write_bytes(FIRST.read_bytes()[:9000] + b"!" + FIRST.read_bytes()[9001:]), "damaged"),
        (repacked(lambda content: content.replace(b"Technician", b"Somebody!!")), "damaged"),
        (repacked(lambda content: content.replace(b'"0001_initial"', b'"0099_future"')), "later release"),
    ],
    ids=["cut", "one byte", "edited", "later"],
)
@pytest.mark.slow
def test_a_damaged_backup_is_refused_and_nothing_is_restored(installation, tmp_path, write, message):
    write(tmp_path / "bad.soilbench")
    assert message in installation.run("restore", tmp_path / "bad.soilbench", check=False).stderr
    assert "no laboratory here" in installation.run("backup", tmp_path / "x", check=False).stderr


@pytest.mark.slow
def test_data_is_backed_up_before_a_migration(installation):
    installation.run("restore", FIRST)
    unapply = (
        "from django.db import connection; from django.db.migrations.executor import MigrationExecutor; "
        "MigrationExecutor(connection).migrate([('exchange', None)])"
    )
    installation.run("shell", "--command", unapply)
    installation.run("upgrade")
    (before,) = installation.folder.glob("backups/*-before-upgrade.soilbench")
    assert_holds_all_of(before, FIRST)
