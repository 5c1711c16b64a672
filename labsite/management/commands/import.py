import json
import shlex
import sys
from argparse import ArgumentParser, BooleanOptionalAction
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from exchange import limits
from exchange.importing import import_file
from exchange.report import Options, conclusion
from exchange.sheets.columns import import_kinds
from exchange.sheets.mapping import EVERY_SHEET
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
        kinds = ["", *import_kinds()]
        parser.add_argument("--method", default="", choices=kinds, metavar="KEY", help="what the sheet holds")
        parser.add_argument("--decimal-mark", default="", choices=["", "point", "comma"])
        parser.add_argument("--tested-by", default="", metavar="LABORATORY", help="whose results without readings")
        shown = parser.add_argument_group("where SoilBench cannot tell")
        shown.add_argument("--match", action="append", default=[], metavar="HEADING=KEY", help="no key leaves it out")
        shown.add_argument("--unit", action="append", default=[], metavar="HEADING=UNIT", help="set a column's unit")
        shown.add_argument("--sieve-unit", default="", choices=["", "mm", "µm", "in", "No."], help="of sieve headings")
        shown.add_argument("--heading-row", type=int, metavar="N", help="with --turn, the column: 1 for A")
        shown.add_argument("--turn", action=BooleanOptionalAction, help="the headings run down a column")
        shown.add_argument("--borehole", default="", metavar="NAME", help="where no column gives it")
        shown.add_argument("--sample", default="", metavar="REFERENCE", help="where no column gives it")
        shown.add_argument("--depth", default="", metavar="METRES", help="where no column gives it")
        shown.add_argument("--mapping", default="", metavar="NAME", help="use a saved mapping")
        shown.add_argument("--save-mapping", default="", metavar="NAME", help="save this one, if the file is imported")

    def handle(self, *, file: Path, project: str, dry_run: bool, match: list[str], **options: Any) -> None:
        try:
            with file.open("rb") as opened:
                content = opened.read(limits.MOST_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        housekeeping.migrate()
        report = import_file(content, file.name, project, by=None, options=_options(match, options), dry_run=dry_run)
        self.stdout.write(json.dumps(report) if options["json"] else "\n".join(_lines(report, dry_run)))
        if report["problem_count"] and not report["applied"]:
            sys.exit(1)


def _pairs(pairs: list[str], form: str) -> dict[str, str]:
    if malformed := [pair for pair in pairs if "=" not in pair]:
        raise CommandError(f"“{malformed[0]}” is not of the form {form}.")
    return {heading.strip(): value.strip() for heading, _, value in (pair.rpartition("=") for pair in pairs)}


def _options(match: list[str], given: Json) -> Options:
    shown = {
        "units": _pairs(given["unit"], "--unit HEADING=UNIT"),
        "size_unit": given["sieve_unit"],
        "heading_row": given["heading_row"],
        "turned": given["turn"],
        "names": {"borehole": given["borehole"], "client_reference": given["sample"], "depth_top_m": given["depth"]},
    }
    as_they_are = ("skip_bad_rows", "submit", "method", "decimal_mark", "tested_by", "mapping", "save_mapping")
    return Options(
        matches=_pairs(match, "--match HEADING=KEY"),
        sheets={EVERY_SHEET: shown},
        **{name: given[name] for name in as_they_are},
    )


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
    for name in report["mappings"]:
        yield f"The saved mapping “{name}” fits this file: --mapping {shlex.quote(name)} uses it."
    yield conclusion(report)
