#!/usr/bin/env python3
"""Run SoilBench from a checkout: make `.venv`, keep it in step with the pinned requirements, pass the arguments on."""

import hashlib
import os
import platform
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRA_REQUIREMENTS = {"test": "requirements-dev.txt", "benchmark": "benchmarks/requirements.txt"}
READY = VENV / "ready"
NEWEST_PYTHON = (3, 15)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def what_to_install() -> str:
    """For a computer on which some package has no wheel."""
    system = sysconfig.get_platform()
    if system in ("win32", "win-arm64"):
        return "Install the 64-bit (x64) Python from python.org, which Windows on ARM runs too, and run this with it."
    if sys.version_info[:2] > NEWEST_PYTHON or sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "Install the ordinary build of Python 3.11 to {}.{}, and run this with it.".format(*NEWEST_PYTHON)
    if system.startswith("macosx"):
        return "This macOS may be too old for it: update macOS, or try Python 3.11."
    return (
        "SoilBench needs 64-bit Windows, macOS, or 64-bit Linux with glibc 2.28 or later. "
        "If this is one of those, pip's package index is out of date."
    )


def why_pip_failed(output: str) -> str:
    missing = re.search(r"No matching distribution found for ([^\s;]+)", output)
    has_seen_the_index = re.search(r"from versions: \d", output)
    if re.search(r"No space left|not enough space|Errno 28", output):
        return "The disk is full. Free 1 GB and run this again."
    if re.search(r"Permission denied|Access is denied", output):
        return f"{VENV} cannot be written to. Stop SoilBench if it is running, or move it to a folder of your own."
    if "Long Path" in output:
        return "This folder's path is too long for Windows. Move it to one such as C:\\SoilBench."
    if "CERTIFICATE_VERIFY_FAILED" in output and not has_seen_the_index:
        return "The package index's certificate is not trusted. Check the clock, or name your network's in PIP_CERT."
    if re.search(r"connection broken|ConnectionPool|timed out|HTTP error", output) and not has_seen_the_index:
        return "The package index cannot be reached. Check the network connection and run this again."
    if missing:
        here = f"Python {platform.python_version()} on {sysconfig.get_platform()}"
        return f"{missing[1]} has no wheel for {here}. {what_to_install()}"
    return "pip gives the reason above."


def install(name: str) -> None:
    """Install a requirements file, unless this very content has been installed already."""
    requirements = ROOT / name
    digest = hashlib.sha256(requirements.read_bytes()).hexdigest()
    stamp = VENV / f"{name.replace('/', '-')}.sha256"
    if stamp.exists() and stamp.read_text() == digest:
        return
    say(f"Installing {name} into .venv; this happens once and takes a minute or two.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", str(requirements)]
    # Compiling needs tools that a laboratory's PC lacks, and its errors would hide the reason.
    wheels_only = {"PIP_ONLY_BINARY": ":all:"} if name == "requirements.txt" else {}
    done = subprocess.run(
        pip,
        env={**wheels_only, **os.environ},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    output = done.stdout.decode(errors="replace")
    sys.stderr.write(output)
    if done.returncode:
        reason = why_pip_failed(output)
        if wheels_only and "has no wheel" in reason:
            READY.unlink()  # so that the next try, with another Python, starts afresh
        sys.exit(f"Could not install {name}. {reason}")
    stamp.write_text(digest)


def make_venv() -> None:
    if READY.exists() and PYTHON.exists():
        return
    try:
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    except OSError as error:
        sys.exit(f"Could not make .venv: {error}")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install the python3-venv package first.")
    READY.touch()


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - an older Python deserves a sentence, not a traceback
        sys.exit(f"This is Python {platform.python_version()}. Install Python 3.11 to 3.15, and run this with it.")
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
