import json
import re
import sys

import pytest
import yaml

from harness import ROOT
from harness.installation import PASSWORD, Installation, Visitor
from tests.exchange.files import EXAMPLES


def test_calculate_answers_each_line_and_needs_no_database(installation):
    lines = '{"method": "free_swell", "readings": {"trials": [{"water_cm3": 15, "kerosene_cm3": 10}]}}\nnot json\n'
    first, second = map(json.loads, installation.run("calculate", given=lines).stdout.splitlines())
    assert (first["reported"]["free_swell_pct"], list(second)) == ("50", ["errors"])
    assert not installation.folder.exists()


@pytest.mark.slow
def test_a_new_installation_prints_a_set_up_link_and_makes_its_own_secret(installation):
    with installation.serving():
        assert Visitor(installation.port).send("GET", "/static/style.css")[0] == 200
        status, page = Visitor(installation.port).send("GET", "/no-such-page/")
        assert (status, b"DEBUG" in page) == (404, False)
    assert re.search(r"/setup/\?key=\w{32}", installation.output)
    assert len((installation.folder / "secret_key").read_text()) >= 50


@pytest.mark.slow
def test_the_demonstration_fills_once_backs_itself_up_and_offers_each_role(installation):
    counts = []
    for _ in range(2):
        with installation.serving("demo"):
            visitor = Visitor(installation.port)
            page = visitor.send("GET", "/accounts/login/")[1].decode()
            assert re.findall(r'<button name="username" value="(\w+)"', page) == [
                "technician",
                "engineer",
                "manager",
                "client",
                "client2",
            ]
            assert "invented" in page
            counts.append(visitor.take_token("engineer").api("GET", "samples/")[1]["count"])
    assert counts[0] == counts[1] > 40
    assert len(list(installation.folder.glob("backups/*-daily.soilbench"))) == 1


@pytest.mark.slow
def test_the_demonstration_refuses_a_real_laboratory_and_the_network(installation):
    installation.run("import", EXAMPLES / "register.csv", "--project", "REAL")
    assert "holds a real laboratory" in installation.run("demo", check=False).stderr
    assert "this computer only" in installation.run("demo", "--host", "0.0.0.0", check=False).stderr


@pytest.mark.slow
def test_behind_https_the_deployment_check_is_clean(tmp_path):
    production = Installation(tmp_path / "data", SOILBENCH_HTTPS="1", SOILBENCH_HOSTS="lab.example.org")
    assert "no issues (0 silenced)" in production.run("check", "--deploy", "--fail-level", "WARNING").stdout


SET_UP = f"""
from accounts import services
services.set_up({{"name": "Shared"}}, {{"username": "all", "name": "All", "is_technician": True}}, "{PASSWORD}")
print(1)
"""


@pytest.mark.slow
def test_the_compose_files_commands_serve_one_laboratory_from_several_processes(installation, tmp_path):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    installation.environment |= {"SOILBENCH_SECRET_KEY": "k" * 60, "PYTHONPATH": str(ROOT), "WEB_CONCURRENCY": "2"}

    def command(service):
        program, *rest = (
            " ".join(services[service]["command"])
            .replace("0.0.0.0:8000", f"127.0.0.1:{installation.port}")
            .replace("/tmp/", f"{tmp_path}/")
            .split()
        )
        return [*(installation.command if program == "soilbench" else [sys.executable, "-m", program]), *rest]

    assert "/setup/?key=" in installation.run(*command("upgrade")[2:]).stdout
    installation.evaluate(SET_UP)
    with installation.running(*command("web")), installation.running(*command("worker"), is_web=False):
        signed_in = Visitor(installation.port).sign_in("all")
        assert {signed_in.send("GET", "/work/", Connection="close")[0] for _ in range(20)} == {200}
        rows = b"Borehole,Sample\n" + b"".join(b"BH1,%040d\n" % number for number in range(800))
        visitor = Visitor(installation.port).take_token("all")
        status, upload = visitor.upload("long.csv", rows, project="P")
        assert status == 202
        assert visitor.wait_for(upload)["report"]["created"]["samples"] == 800
    assert (tmp_path / "alive").exists()
    assert not (installation.folder / "secret_key").exists()


def test_the_compose_file_has_no_default_secret_no_root_and_checks_health():
    text = (ROOT / "docker-compose.yml").read_text()
    assert all(use.startswith(":?") for use in re.findall(r"\$\{\w*(?:PASSWORD|SECRET_KEY)([^}]*)}", text))
    assert len(re.findall(r"\$\{\w*(?:PASSWORD|SECRET_KEY)", text)) == 3
    assert {name for name, service in yaml.safe_load(text)["services"].items() if "healthcheck" in service} == {
        "database",
        "web",
        "worker",
    }
    assert re.search(r"^USER soilbench$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
