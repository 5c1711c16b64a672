from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError

from exchange.exporting import FORMATS, export_project
from exchange.ground.kinds import KINDS
from exchange.sheets.columns import kinds
from labsite import housekeeping
from samples.models import Project


class Command(BaseCommand):
    help = "Export a project's approved results, or with --all every current one."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("code")
        parser.add_argument("--format", required=True, choices=FORMATS)
        parser.add_argument("--output", required=True, type=Path, metavar="FILE")
        parser.add_argument("--all", action="store_true", help="unapproved and imported results too, with their status")
        parser.add_argument(
            "--method", default="", choices=["", *kinds(), *KINDS], metavar="KEY", help="for CSV: its readings"
        )

    def handle(self, *, code: str, output: Path, method: str, **options: Any) -> None:
        housekeeping.migrate()
        if (project := Project.objects.filter(code__iexact=code).first()) is None:
            raise CommandError(f"There is no project {code}.")
        try:
            output.write_bytes(export_project(project, options["format"], everything=options["all"], method=method)[1])
        except ValidationError as refusal:
            raise CommandError(" ".join(refusal.messages)) from refusal
        except OSError as error:
            raise CommandError(f"Cannot write {output}: {error.strerror}.") from error
        self.stdout.write(f"Exported {project} to {output}.")
