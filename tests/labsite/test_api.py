import io
import os
import re
import shutil
import subprocess
import sys

import pytest
from rest_framework.throttling import UserRateThrottle

from accounts.services import create_token
from harness import ROOT
from tests.cast import PASSWORD, Api, fresh, pdf_pages, require, signed_in, tin
from tests.exchange.files import EXAMPLES


def test_the_curl_session_in_the_docs_goes_from_token_to_pdf(committed_lab, live_server, tmp_path):
    require(shutil.which("curl") and shutil.which("bash"), "curl")
    script = re.search(r"```bash\n(.*?)```", (ROOT / "docs" / "api.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    variables = os.environ | {"SITE": live_server.url, "PASSWORD": PASSWORD}
    subprocess.run(["bash", "-euo", "pipefail", "-c", script], env=variables, cwd=tmp_path, check=True)
    assert "Water content 15 %" in pdf_pages((tmp_path / "certificate.pdf").read_bytes())[0]


def test_calculate_uses_the_laboratorys_settings_and_names_a_bad_field(lab):
    lab.settings(calculation={"high_plasticity_above": "17"})
    api = Api(lab.technician)
    assert (
        api("post", "calculate/", method="indices", readings={"liquid_limit_pct": 46, "plastic_limit_pct": 30}).json()[
            "reported"
        ]["plasticity"]
        == "medium"
    )
    refused = api("post", "calculate/", method="water_content", readings={"tins": [tin(-5)]})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, "tins.0.dry_g")


@pytest.mark.parametrize("name", ["projects", "boreholes", "samples", "tests"])
def test_a_stale_or_unversioned_write_is_refused(lab, name):
    test, api = lab.order(), Api(lab.engineer)
    record, field = {
        "projects": (lab.project, "site"),
        "boreholes": (lab.borehole, "name"),
        "samples": (test.sample, "colour"),
        "tests": (test, "deviations"),
    }[name]
    answers = [
        api("patch", f"{name}/{record.pk}/", **{field: value}, **version)
        for value, version in (("a", {}), ("b", {"version": 1}), ("c", {"version": 1}))
    ]
    assert ([answer.status_code for answer in answers], getattr(fresh(record), field)) == ([400, 200, 409], "b")


def test_an_impossible_reading_or_unknown_key_changes_nothing(lab):
    test, api = lab.order(), Api(lab.technician)
    bodies = ({"readings": {"tins": [tin(-5)]}}, {"readings": {"tins": [{"wet": 1}]}}, {"status": "approved"})
    fields = [api("patch", f"tests/{test.pk}/", version=1, **body).json()["errors"][0]["field"] for body in bodies]
    assert (fields, fresh(test).version) == (["readings.tins.0.dry_g", "readings.tins.0.wet", "status"], 1)


def test_the_api_keeps_the_workflows_guards(lab):
    own, approved, api = lab.submitted(by=lab.engineer), lab.approved(), Api(lab.engineer)
    assert "another engineer" in api("post", f"tests/{own.pk}/approve/", version=own.version).text
    assert (
        "cannot be changed"
        in api("patch", f"tests/{approved.pk}/", version=approved.version, readings={}, reason="r").text
    )
    assert api("delete", f"tests/{approved.pk}/").status_code == 405
    retest = api("post", f"tests/{approved.pk}/retest/", version=approved.version, reason="Doubt").json()
    assert (retest["replaces"], retest["status"]) == (str(approved.pk), "ordered")


def test_lists_are_filtered_and_paged(lab):
    for make in (lab.order, lab.draft, lab.draft, lab.draft):
        make()
    api = Api(lab.manager)
    first = api("get", "tests/", status="draft", project=lab.project.pk, page_size=2).json()
    second = api.browser.get(first["next"]).json()
    assert (len(first["results"]), len(second["results"]), second["next"]) == (2, 1, None)


def test_a_flood_is_throttled(lab, monkeypatch):
    monkeypatch.setitem(UserRateThrottle.THROTTLE_RATES, "user", "2/minute")
    api = Api(lab.engineer)
    assert [api("get", "projects/").status_code for _ in range(3)] == [200, 200, 429]


def test_a_file_goes_in_and_out_through_the_api(lab):
    api = Api(lab.technician)
    upload = {"file": io.BytesIO((EXAMPLES / "results.ags").read_bytes()), "project": "P1"}
    assert api.browser.post("/api/v1/imports/", upload).json()["report"]["created"]["results"] == 6
    export = api("post", "exports/", project=lab.project.pk, format="ags4", all=True).json()
    assert b'"BH01","1.50","007","B"' in api("get", f"exports/{export['id']}/file/").content


def test_the_reference_lists_routes_and_readings(db):
    page = signed_in(None).get("/api/v1/").text
    assert "POST /api/v1/tests/{id}/approve/" in page
    assert "trials[].blows" in page


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(committed_lab, live_server, tmp_path):
    lab = committed_lab
    lab.issue(lab.clay())
    lab.draft()
    token = create_token(lab.user("everyone", is_technician=True, is_engineer=True, is_manager=True), "fuzzing")
    rounds = os.environ.get("SOILBENCH_FUZZ_ROUNDS", 12)
    options = f"--checks not_a_server_error --phases examples,fuzzing --seed 1 --max-examples {rounds}"
    options += (
        " --exclude-operation-id token_destroy --suppress-health-check all --generation-database none --warnings off"
    )
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "run",
        f"{live_server.url}/api/v1/schema/?format=json",
        *options.split(),
    ]
    run = subprocess.run(
        [*command, "--header", f"Authorization: Token {token}"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr[-2000:]
    assert int(re.search(r"(\d+) passed", run.stdout.partition("Test cases")[2])[1]) > 300
