from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from accounts.models import Job
from labsite import housekeeping


class Command(BaseCommand):
    help = "Run background jobs and send mail, beside web processes that gunicorn serves."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--alive-file", type=Path, help="touched every 5 s while the database answers")

    def handle(self, *, alive_file: Path | None, **options: Any) -> None:
        def show_life() -> None:
            Job.objects.exists()
            if alive_file:
                alive_file.touch()

        housekeeping.start(backups=False)
        housekeeping.repeat(show_life, 5)
