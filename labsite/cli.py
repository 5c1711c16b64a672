"""The `soilbench` command."""

import argparse
import io
import json
import os
import subprocess
import sys
from pathlib import Path

from labsite.data_folder import default_data_folder
from labsite.start_up import loading
from soilcalc import __version__

COMMANDS = {
    "serve": "serve the laboratory (the default); --host 0.0.0.0 opens it to the network",
    "demo": "serve a laboratory of invented data, on this computer only",
    "import": "read a spreadsheet or an AGS file into a project",
    "export": "write a project's results as AGS 4, CSV or xlsx",
    "calculate": "turn readings into results, as JSON lines, with no database",
    "backup": "write the whole laboratory to one file",
    "restore": "load a backup into an empty installation",
    "verify": "check that no record or certificate has been altered",
    "upgrade": "back up the database, and migrate it to this release",
    "worker": "run background jobs and send mail, beside gunicorn",
    "setup_link": "print the link that sets up a new laboratory",
    "changepassword": "print a link with which a user chooses a new password",
    "test": "run the tests (in a checkout)",
    "benchmark": "measure the speed (in a checkout)",
}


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


def _enter_checkout() -> None:
    root = Path(__file__).resolve().parent.parent
    if not (root / "run.py").exists():
        sys.exit("This command comes with a checkout of the project, not with the installed package.")
    os.chdir(root)


def benchmark(arguments: list[str]) -> int:
    _enter_checkout()
    return subprocess.call([sys.executable, "-m", "benchmarks", *arguments])


def test(arguments: list[str]) -> int:
    _enter_checkout()
    import pytest

    return pytest.main(arguments or ["--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"])


def _usage() -> str:
    return "\n".join(
        [
            "Usage: soilbench [COMMAND] [OPTIONS]",
            "",
            *(f"  {word:<16}{purpose}" for word, purpose in COMMANDS.items()),
            "",
            "soilbench COMMAND --help gives a command's options, and soilbench --version the version.",
            "Django's own commands work too: soilbench help --commands names them.",
        ]
    )


def _print_any_character() -> None:
    """Windows writes redirected output in a code page such as cp1252, which lacks most characters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def main() -> None:
    _print_any_character()
    word, *arguments = sys.argv[1:] or ["serve"]
    if word in ("help", "--help", "-h") and not arguments:
        print(_usage())
        return
    if word == "help" and arguments[0] in COMMANDS:
        word, arguments = arguments[0], ["--help"]
    if without_django := {"calculate": calculate, "test": test, "benchmark": benchmark}.get(word):
        sys.exit(without_django(arguments))
    if word in ("version", "--version") or "--version" in arguments:
        print(f"SoilBench {__version__}")
        return
    if word.startswith(("--host", "--port")):
        word, arguments = "serve", [word, *arguments]
    if word == "demo":
        os.environ.setdefault("SOILBENCH_DATA", str(default_data_folder().with_name("demo-data")))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labsite.settings")
    with loading():
        import django
        from django.core.exceptions import ImproperlyConfigured
        from django.core.management import execute_from_command_line

        try:
            django.setup()
        except ImproperlyConfigured as error:
            sys.exit(str(error))
    execute_from_command_line(["soilbench", word, *arguments])
