"""`python3 run.py benchmark [--json]`"""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import django

from benchmarks.measure import Row, say
from harness import ROOT

PARTS = (
    "growth",
    "project",
    "waiting",
    "memory",
    "technicians",
    "pyplot",
    "download",
    "recalculation",
    "ags",
    "imports",
    "series",
    "reports",
)


def measure(folder: Path, parts: list[str], ags_file: Path | None) -> Iterator[Row]:
    os.environ.update(
        SOILBENCH_DATA=str(folder / "data"),
        DATABASE_URL="",
        SOILBENCH_HTTPS="0",
        DJANGO_SETTINGS_MODULE="labsite.settings",
    )
    django.setup()
    from django.conf import settings

    from benchmarks import large_project, reports, requests, scratch, series, servers, waiting
    from labsite import housekeeping

    settings.ROOT_URLCONF = "benchmarks.urls"
    say("Making a scratch laboratory of 200 samples…")
    housekeeping.migrate()
    project = scratch.set_up()
    approved, _, drafts = (
        scratch.add_samples(project, *batch) for batch in ((160, "approved"), (20, "submitted"), (20, "draft"))
    )
    steps = {
        "growth": lambda: [servers.growth(project, folder)],
        "project": lambda: [large_project.pages(folder)],
        "waiting": lambda: [waiting.save_beside_an_import(project, folder)],
        "memory": lambda: [servers.memory(project, folder)],
        "technicians": lambda: [servers.many_technicians(project, folder)],
        "pyplot": lambda: requests.against_pyplot(approved),
        "download": lambda: requests.chart_downloads(approved[0]),
        "recalculation": lambda: [requests.recalculation(drafts[0])],
        "ags": lambda: [requests.ags_import(project, ags_file)],
        "imports": requests.import_growth,
        "series": lambda: series.logged_triaxial(project),
        "reports": reports.report_growth,
    }
    for part in (part for part in PARTS if part in parts):
        yield from steps[part]()


def main() -> int:
    real_files = (ROOT.parent / "shared" / "data" / "ags").glob("*.ags")
    parser = argparse.ArgumentParser("soilbench benchmark", description="Measure each target beside its baseline.")
    parser.add_argument("--json", action="store_true", help="one JSON line to a row")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument(
        "--ags",
        type=Path,
        default=max(real_files, key=lambda file: file.stat().st_size, default=None),
        help="the AGS file to import",
    )
    options, all_met = parser.parse_args(), True
    with tempfile.TemporaryDirectory(prefix="soilbench-benchmark-", ignore_cleanup_errors=True) as folder:
        for row in measure(Path(folder), options.only, options.ags):
            ratio, all_met = row.ratio and round(row.ratio, 2), all_met and row.met
            if options.json:
                print(
                    json.dumps(
                        {"name": row.name, "ratio": ratio, "target": row.target, "met": row.met, "detail": row.detail}
                    ),
                    flush=True,
                )
            else:
                goal = f"{'at least' if row.at_least else 'at most'} {row.target}"
                print(f"{row.name}: {ratio} ({goal}), {'met' if row.met else 'NOT MET'}\n    {row.detail}", flush=True)
    say("Every target is met." if all_met else "Some targets are not met.")
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
