"""The `soilbench` command."""

import argparse
import io
import json
import os
import sys
from pathlib import Path


def calculate(arguments: list[str]) -> int:
    """Needs no database, and so no Django."""
    from soilcalc.interface import calculate_lines

    parser = argparse.ArgumentParser("soilbench calculate", description="One JSON line out for each JSON line in.")
    parser.add_argument("file", nargs="?", default="-", help="JSON lines; standard input when left out")
    name = parser.parse_args(arguments).file
    try:
        source = sys.stdin.buffer if name == "-" else Path(name).open("rb")  # noqa: SIM115 - closed below
    except OSError as error:
        parser.error(f"cannot read {name}: {error.strerror}")
    assert isinstance(source, io.BufferedReader)
    encoding = "utf-16" if source.peek(2)[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"  # PowerShell writes UTF-16
    with io.TextIOWrapper(source, encoding, errors="replace") as lines:
        for answer in calculate_lines(lines):
            print(json.dumps(answer), flush=True)
    return 0


def test(arguments: list[str]) -> int:
    root = Path(__file__).resolve().parent.parent
    if not (root / "tests").is_dir():
        sys.exit("The tests come with a checkout of the project, not with the installed package.")
    import pytest

    os.chdir(root)
    return pytest.main(arguments or ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"])


def main() -> None:
    word, *arguments = sys.argv[1:] or ["serve"]
    if word in ("calculate", "test"):
        sys.exit((calculate if word == "calculate" else test)(arguments))
    if word.startswith(("--host", "--port")):
        word, arguments = "serve", [word, *arguments]
    if word == "demo":
        os.environ.setdefault("SOILBENCH_DATA", str(default_data_folder().with_name("demo-data")))
        os.environ["SOILBENCH_DEMO"] = "1"
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
    from django.core.management import execute_from_command_line

    execute_from_command_line(["soilbench", word, *arguments])


def default_data_folder() -> Path:
    """Beside `run.py` in a checkout; in the home folder for an installed package, wherever it is run from."""
    root = Path(__file__).resolve().parent.parent
    return (root if (root / "run.py").exists() else Path.home() / "SoilBench") / "data"
