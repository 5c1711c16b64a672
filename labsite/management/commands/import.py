import json
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from exchange import limits
from exchange.importing import import_file
from exchange.report import Options
from exchange.sheets.columns import kinds
from labsite import housekeeping
from soilcalc.errors import Json


class Command(BaseCommand):
    help = "Import a spreadsheet or an AGS file into a project, which is created if it is new."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--project", required=True, metavar="CODE")
        parser.add_argument("--dry-run", action="store_true", help="report, and store nothing")
        parser.add_argument("--json", action="store_true", help="report as JSON")
        parser.add_argument("--skip-bad-rows", action="store_true", help="import the rest, in place of nothing")
        parser.add_argument("--submit", action="store_true", help="send finished tests for review")
        parser.add_argument("--method", default="", choices=["", *kinds()], metavar="KEY", help="what the sheet holds")
        parser.add_argument("--decimal-mark", default="", choices=["", "point", "comma"])
        parser.add_argument("--match", action="append", default=[], metavar="HEADING=KEY", help="match a column")

    def handle(self, *, file: Path, project: str, dry_run: bool, match: list[str], **options: Any) -> None:
        try:
            with file.open("rb") as opened:
                content = opened.read(limits.MOST_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        housekeeping.migrate()
        chosen = {name: options[name] for name in ("skip_bad_rows", "submit", "method", "decimal_mark")}
        matches = {heading: key for heading, _, key in (pair.rpartition("=") for pair in match)}
        report = import_file(
            content, file.name, project, by=None, options=Options(matches=matches, **chosen), dry_run=dry_run
        )
        self.stdout.write(json.dumps(report) if options["json"] else "\n".join(_lines(report, dry_run)))
        if report["problem_count"] and not report["applied"]:
            sys.exit(1)


def _lines(report: Json, dry_run: bool) -> Iterator[str]:
    for problem in report["problems"]:
        place = (problem["sheet"], problem["row"] and f"row {problem['row']}", problem["column"])
        yield f"Problem: {', '.join(filter(None, place))}: {problem['message']}"
    yield from (f"Note: {note}" for note in report["notes"])
    for title, counts in (("Rows read", report["groups"]), ("Groups left out", report["left_out"])):
        if counts:
            yield f"{title}: {', '.join(f'{name} {count}' for name, count in counts.items())}"
    if report["applied"] or dry_run:
        for outcome in ("created", "changed", "skipped"):
            counted = ", ".join(f"{kind} {count}" for kind, count in report[outcome].items())
            yield f"{outcome.capitalize()}: {counted or 'nothing'}"
    yield "Imported." if report["applied"] else "Nothing was stored."
