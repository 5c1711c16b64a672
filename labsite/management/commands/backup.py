from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from labsite import backup, housekeeping


class Command(BaseCommand):
    help = "Write the whole laboratory, keys included, to one file. The server may be running."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        if not backup.has_data():
            raise CommandError("There is no laboratory here to back up. Is SOILBENCH_DATA or DATABASE_URL right?")
        try:
            housekeeping.back_up_to(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        self.stdout.write(f"Backed up to {file}.")
