"""The names, links, port and console of a server on the laboratory's own PC."""

import io
import socket
import subprocess
import sys
from unittest import mock

import pytest
import yaml
from django.core.exceptions import ValidationError
from django.core.management import get_commands
from django.db import connection

from accounts.addresses import AddressFormField
from accounts.models import Laboratory
from harness import ROOT
from harness.installation import Installation
from labsite import cli, hosts, server
from labsite.disk import flush_to_disk
from soilcalc import __version__
from tests.cast import signed_in


@pytest.mark.parametrize(
    ("named", "listening_on", "host", "status"),
    [
        ("a, b", "127.0.0.1", "b", 200),
        (" a  B ,", "0.0.0.0", "b:8000", 200),
        ("https://lab.example.org:8443/", "127.0.0.1", "lab.example.org:8443", 200),
        ("*.example.org", "127.0.0.1", "lab.example.org", 200),
        ("a, b", "0.0.0.0", "c", 400),
        ("10.0.0.*", "0.0.0.0", "c", 400),
        ("", "127.0.0.1", "lab-pc:8000", 400),
        ("", "0.0.0.0", "lab_pc:8000", 200),
        ("LAB_PC", "0.0.0.0", "lab_pc:8000", 200),
        ("LAB_PC", "0.0.0.0", "other_pc:8000", 400),
        ("", "0.0.0.0", "lab_pc/elsewhere", 400),
    ],
)
def test_the_site_answers_to_its_names_alone(db, client, settings, named, listening_on, host, status):
    settings.ALLOWED_HOSTS = hosts.allowed_names(hosts.read_hosts(named), listening_on)
    response = client.get("/setup/", HTTP_HOST=host)
    assert (response.status_code, "SOILBENCH_HOSTS" in response.text) == (status, status == 400)


def test_a_pc_with_an_underscore_takes_forms_and_keeps_its_name_in_links(lab, client, settings):
    settings.ALLOWED_HOSTS = ["*"]
    browser = type(client)(enforce_csrf_checks=True, HTTP_HOST="lab_pc:8000", HTTP_ORIGIN="http://lab_pc:8000")
    token = browser.get("/accounts/login/").cookies["csrftoken"].value
    response = browser.post("/accounts/login/", {"csrfmiddlewaretoken": token})
    assert response.status_code != 403
    assert response.wsgi_request.build_absolute_uri("/") == "http://lab_pc:8000/"


def test_compose_with_only_its_listening_address_serves_the_network(tmp_path):
    passed_on = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["web"]["environment"]
    assert {"SOILBENCH_LISTEN", "SOILBENCH_PROXIES"} <= passed_on.keys()
    published = Installation(tmp_path / "data", command=[sys.executable], SOILBENCH_LISTEN="0.0.0.0:8000")
    published.environment["PYTHONPATH"] = str(ROOT)
    assert "'*'" in published.run("-c", "from labsite.settings import ALLOWED_HOSTS; print(ALLOWED_HOSTS)").stdout


@pytest.mark.parametrize(
    ("is_https", "named", "host", "links"),
    [
        (False, "", "127.0.0.1", ["http://127.0.0.1:8000/"]),
        (False, "", "0.0.0.0", ["http://127.0.0.1:8000/", "http://LAB_PC:8000/"]),
        (False, "", "::", ["http://[::1]:8000/", "http://LAB_PC:8000/"]),
        (False, "", "10.0.0.6", ["http://10.0.0.6:8000/", "http://10.0.0.6:8000/"]),
        (False, ".example.org, soil", "0.0.0.0", ["http://127.0.0.1:8000/", "http://soil:8000/"]),
        (True, "lab.example.org:8443, other", "0.0.0.0", ["https://lab.example.org:8443/"]),
    ],
)
def test_the_printed_links_are_ones_that_answer(settings, monkeypatch, is_https, named, host, links):
    monkeypatch.setattr(socket, "gethostname", lambda: "LAB_PC")
    settings.HTTPS, settings.HOSTS = is_https, hosts.read_hosts(named)
    assert [word for word in " ".join(server.whereabouts(host, 8000)).split() if "://" in word] == links


@pytest.mark.parametrize(
    ("typed", "kept"),
    [
        ("http://LAB-PC:8000", "http://LAB-PC:8000"),
        ("http://lab_pc.office:8000/", "http://lab_pc.office:8000/"),
        ("LAB_PC:8000", "http://LAB_PC:8000"),
        ("http://192.168.1.5:8000", "http://192.168.1.5:8000"),
        ("lab.example.org", "https://lab.example.org"),
    ],
)
def test_a_public_address_may_be_a_pc(lab, typed, kept):
    usual = {"name": "Lab", "time_zone": "UTC", "default_standard": "IS", "turnaround_days": 7, "idle_minutes": 60}
    signed_in(lab.manager).post("/settings/", usual | {"public_url": typed})
    assert Laboratory.current().public_url == kept


@pytest.mark.parametrize("typed", ["http://LAB PC", "http://", "javascript:alert(1)", "http://300.1.1.1", "http://a:b"])
def test_a_public_address_is_still_an_address(typed):
    with pytest.raises(ValidationError, match="such as"):
        AddressFormField(assume_scheme="https").clean(typed)


def test_a_port_in_use_is_refused():
    (first,) = server.listen("127.0.0.1", 0)
    with first:
        first.listen()
        with pytest.raises(OSError, match=r"in use|Only one usage"):
            server.listen("127.0.0.1", first.getsockname()[1])


def test_on_windows_the_port_is_claimed_before_it_is_bound():
    with mock.patch("socket.SO_EXCLUSIVEADDRUSE", -5, create=True), mock.patch("socket.socket"):
        (listener,) = server.listen("127.0.0.1", 8000)
    assert listener.mock_calls == [mock.call.setsockopt(socket.SOL_SOCKET, -5, 1), mock.call.bind(("127.0.0.1", 8000))]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL has its own setting")
def test_sqlite_asks_macos_to_empty_the_drives_cache(db):
    with connection.cursor() as cursor:
        assert cursor.execute("PRAGMA fullfsync").fetchone() == (1,)


def test_a_file_is_flushed_past_the_drives_cache_on_macos(tmp_path, monkeypatch):
    fcntl = mock.Mock()
    with (tmp_path / "file").open("w") as file, monkeypatch.context() as patch:
        patch.setitem(sys.modules, "fcntl", fcntl)
        patch.setattr(sys, "platform", "darwin")
        flush_to_disk(file)
        fcntl.fcntl.assert_called_once_with(file.fileno(), fcntl.F_FULLFSYNC)


def said(monkeypatch, capsys, *words):
    monkeypatch.setattr(sys, "argv", ["soilbench", *words])
    cli.main()
    return capsys.readouterr().out


@pytest.mark.parametrize("word", ["--help", "-h", "help"])
def test_help_gives_a_line_to_each_of_our_commands_and_to_no_other(monkeypatch, capsys, word):
    listed = {line.split()[0] for line in said(monkeypatch, capsys, word).splitlines() if line.startswith("  ")}
    ours = {name for name, app in get_commands().items() if app == "labsite"}
    stand_ins = {"createsuperuser", "flush", "loaddata", "migrate"}
    assert listed == ours - stand_ins | {"calculate", "test", "benchmark"}


@pytest.mark.parametrize("words", [["--version"], ["version"], ["import", "--version"]])
def test_the_version_is_our_own(monkeypatch, capsys, words):
    assert said(monkeypatch, capsys, *words) == f"SoilBench {__version__}\n"


def test_no_character_crashes_a_console_in_a_windows_code_page(monkeypatch):
    console = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "argv", ["soilbench", "--version"])
    cli.main()
    print("£ ≥")
    assert console.buffer.getvalue().splitlines()[-1] == b"\xa3 \\u2265"


@pytest.mark.slow
def test_an_import_reports_to_a_console_in_a_windows_code_page(installation, tmp_path):
    (tmp_path / "register.csv").write_text("Borehole,Sample,टिप्पणी\nBH1,1,x\n", encoding="utf-8")
    command = [*installation.command, "import", tmp_path / "register.csv", "--project", "P"]
    report = subprocess.check_output(command, env=installation.environment | {"PYTHONIOENCODING": "cp1252"})
    assert "टिप्पणी".encode("unicode_escape") in report
