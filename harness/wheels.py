"""Ask uv's resolver whether every pin has a wheel for each supported Python and platform. Nothing is installed."""

import shutil
import subprocess
import sys

from harness import ROOT

PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-pc-windows-msvc",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
)


def _fault(python: str, platform: str) -> str:
    requirements = ROOT / "requirements.txt"
    target = ["--python", sys.executable, "--python-version", python, "--python-platform", platform]
    command = [
        "uv",
        "pip",
        "compile",
        "--only-binary=:all:",
        "--no-header",
        "--no-annotate",
        *target,
        requirements.name,
    ]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode:
        return done.stderr.strip()
    unpinned = set(done.stdout.split()) - set(requirements.read_text().split())
    return f"not pinned: {', '.join(sorted(unpinned))}" if unpinned else ""


def main() -> int:
    if not shutil.which("uv"):
        sys.exit("This needs uv on the path.")
    faults = {(python, platform): _fault(python, platform) for python in PYTHONS for platform in PLATFORMS}
    for (python, platform), fault in faults.items():
        print(python, platform, fault or "ok")
    return any(faults.values())


if __name__ == "__main__":
    sys.exit(main())
