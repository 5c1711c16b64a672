"""What `run.py` installs on each computer, and what it says where it cannot."""

import os
import re
import sys
import sysconfig
import tomllib
from collections import Counter

import pytest
from packaging.requirements import Requirement

import run
from harness import ROOT, free_port
from harness.wheels import PYTHONS

NO_WHEEL = """ERROR: Could not find a version that satisfies the requirement typst==0.15.2 (from versions: 0.1.0)
ERROR: No matching distribution found for typst==0.15.2"""
COMPUTERS = [("linux", "x86_64"), ("win32", "AMD64"), ("darwin", "x86_64"), ("darwin", "arm64")]


@pytest.mark.parametrize("python", PYTHONS)
def test_each_computer_gets_one_pin_that_the_package_allows(python):
    pins = list(map(Requirement, (ROOT / "requirements.txt").read_text().splitlines()))
    wanted = list(map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]))
    for system, machine in COMPUTERS:
        computer = {"python_version": python, "python_full_version": f"{python}.1"}
        computer |= {"sys_platform": system, "platform_machine": machine}
        chosen, needed = (
            [one for one in some if not one.marker or one.marker.evaluate(computer)] for some in (pins, wanted)
        )
        versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in chosen}
        assert max(Counter(pin.name for pin in chosen).values()) == 1
        assert [one.name for one in needed if versions[one.name] not in one.specifier] == []
        assert "python-ags4" not in versions
        assert versions["pandas"].startswith("3." if python == "3.15" else "2.")


@pytest.mark.parametrize(
    ("system", "python", "output", "said"),
    [
        ("win-arm64", (3, 13), NO_WHEEL, r"typst==0.15.2 has no wheel .* on win-arm64\. Install the 64-bit \(x64\)"),
        ("win32", (3, 13), NO_WHEEL, r"Install the 64-bit \(x64\)"),
        ("win-amd64", (3, 16), NO_WHEEL, "Python 3.11 to 3.15"),
        ("macosx-10.9-x86_64", (3, 13), NO_WHEEL, "update macOS"),
        ("linux-armv7l", (3, 11), f"WARNING: Retrying after connection broken\n{NO_WHEEL}", "64-bit Linux"),
        ("win-amd64", (3, 13), "OSError: [Errno 28] No space left on device", "disk is full"),
        ("win-amd64", (3, 13), "OSError: [WinError 5] Access is denied", "cannot be written"),
        ("win-amd64", (3, 13), "connection broken by [SSL: CERTIFICATE_VERIFY_FAILED]", "PIP_CERT"),
        ("win-amd64", (3, 13), "Something new", "reason above"),
    ],
)
def test_a_failed_install_gives_its_true_reason(monkeypatch, system, python, output, said):
    with monkeypatch.context() as patch:
        patch.setattr(sysconfig, "get_platform", lambda: system)
        patch.setattr(sys, "version_info", python)
        reason = run.why_pip_failed(output)
    assert re.search(said, reason)


@pytest.mark.slow
@pytest.mark.parametrize(("has_index", "said"), [(True, "has no wheel"), (False, "Check the network")])
def test_real_pips_failures_are_told_apart(monkeypatch, tmp_path, has_index, said):
    (tmp_path / "requirements.txt").write_text("elsewhere==1.0\n")
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/index.html").write_text('<a href="elsewhere-1.0.tar.gz">elsewhere-1.0.tar.gz</a>')
    (ready := tmp_path / "ready").touch()
    for name, value in {"ROOT": tmp_path, "VENV": tmp_path, "READY": ready, "PYTHON": sys.executable}.items():
        monkeypatch.setattr(run, name, value)
    index = tmp_path.as_uri() if has_index else f"http://127.0.0.1:{free_port()}/"
    monkeypatch.setattr(os, "environ", {"PIP_CONFIG_FILE": os.devnull, "PIP_INDEX_URL": index, "PIP_RETRIES": "1"})
    with pytest.raises(SystemExit, match=said):
        run.install("requirements.txt")
    assert ready.exists() != has_index
