"""These install from the package index, so they run only when asked for: `run.py test -m package`."""

import io
import re
import shutil
import subprocess
import sys
import venv

import pytest
from pypdf import PdfReader

from harness import ROOT
from harness.installation import Installation, Visitor
from tests.exchange.files import EXAMPLES

pytestmark = pytest.mark.package


def wheel(folder):
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", folder, ROOT], check=True)
    return next(folder.glob("soilbench-*.whl"))


def git(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    venv.create(folder := tmp_path_factory.mktemp("venv"), with_pip=True)
    return folder / "bin"


@pytest.mark.parametrize("source", [wheel, git])
def test_an_installed_command_does_the_whole_job_from_any_folder(source, programs, tmp_path):
    pip = [programs / "pip", "--quiet"]
    subprocess.run([*pip, "uninstall", "--yes", "soilbench"], check=True)
    pinned = ["--constraint", ROOT / "requirements.txt"]
    subprocess.run([*pip, "install", "--no-compile", *pinned, source(tmp_path)], check=True)
    installed = Installation(tmp_path / "data", command=[str(programs / "soilbench")], PYTHONPATH="")
    where = installed.evaluate("import json, labsite; print(json.dumps(labsite.__file__))")
    assert where.startswith(str(programs.parent))

    with installed.serving("demo"):
        engineer = Visitor(installed.port).sign_in("engineer")
        technician = Visitor(installed.port).take_token("technician")
        borehole = technician.api("GET", "boreholes/")[1]["results"][0]["id"]
        sample = technician.api("POST", "samples/", {"borehole": borehole, "client_reference": "007"})[1]["id"]
        readings = {"tins": [{"tin_g": 20, "wet_g": 50, "dry_g": 45}]}
        test = technician.api("POST", "tests/", {"sample": sample, "method": "water_content", "readings": readings})[1]
        test = technician.api("POST", f"tests/{test['id']}/submit/", {"version": test["version"]})[1]
        assert engineer.api("POST", f"tests/{test['id']}/approve/", {"version": test["version"]})[0] == 200
        certificate = engineer.api("POST", "certificates/", {"sample": sample})[1]
        pdf = engineer.api("GET", f"certificates/{certificate['id']}/pdf/")[1]
        page = PdfReader(io.BytesIO(pdf)).pages[0]
        assert re.search(r"Water content\s+20\s*%", page.extract_text())
        assert all("IBMPlexSans" in font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())
        assert b"007" in engineer.send("GET", f"/samples/{sample}/")[1]
        assert engineer.send("GET", "/validation.pdf")[1].startswith(b"%PDF")
        style = engineer.send("GET", "/static/style.css")[1].decode()
        (font, *_) = re.findall(r'url\("?(fonts/[^")]+)', style)
        assert [engineer.send("GET", f"/static/{path}")[0] for path in (font, "js/sheet.js")] == [200, 200]

    installed.run("import", shutil.copy(EXAMPLES / "register.csv", tmp_path), "--project", "NEW")
    installed.run("export", "NEW", "--format", "ags4", "--output", "new.ags", "--all")
    assert '"GROUP","SAMP"' in (tmp_path / "new.ags").read_text()
    installed.run("backup", "all.soilbench")
    restored = Installation(tmp_path / "restored", command=installed.command, PYTHONPATH="")
    restored.run("restore", "all.soilbench")
    restored.run("verify")
