#!/usr/bin/env python3
"""Run SoilBench from a checkout: make `.venv`, keep it in step with the pinned requirements, pass the arguments on."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRA_REQUIREMENTS = {"test": "requirements-dev.txt", "benchmark": "benchmarks/requirements.txt"}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def install(name: str) -> None:
    """Install a requirements file, unless this very content has been installed already."""
    requirements = ROOT / name
    digest = hashlib.sha256(requirements.read_bytes()).hexdigest()
    stamp = VENV / f"{name.replace('/', '-')}.sha256"
    if stamp.exists() and stamp.read_text() == digest:
        return
    say(f"Installing {name} into .venv; this happens once and takes a minute or two.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(requirements)]
    if subprocess.call(pip, stdin=subprocess.DEVNULL, stdout=sys.stderr):
        sys.exit(f"Could not install {name}. Check the network connection and run this again.")
    stamp.write_text(digest)


def make_venv() -> None:
    ready = VENV / "ready"
    if ready.exists() and PYTHON.exists():
        return
    try:
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install the python3-venv package first.")
    ready.touch()


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - an older Python deserves a sentence, not a traceback
        sys.exit("SoilBench needs Python 3.11 or later.")
    arguments = sys.argv[1:]
    make_venv()
    install("requirements.txt")
    if arguments and arguments[0] in EXTRA_REQUIREMENTS:
        install(EXTRA_REQUIREMENTS[arguments[0]])
    command = [str(PYTHON), str(ROOT / "manage.py"), *(arguments or ["serve"])]
    if os.name != "nt":
        os.execv(command[0], command)  # so that a signal sent to this process reaches the server
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
