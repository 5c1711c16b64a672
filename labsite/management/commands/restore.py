from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from labsite import backup, passphrase


class Command(BaseCommand):
    help = "Load a backup into an empty installation, on either database."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            warning = backup.restore(file, _passphrase)
        except backup.BackupError as error:
            raise CommandError(error) from error
        self.stdout.write(f"Restored from {file}.")
        self.stdout.write(f"Warning: {warning} Before any work, have the manager open Settings, Serials.")


def _passphrase() -> str:
    try:
        return passphrase.configured() or passphrase.asked()
    except OSError as error:
        raise backup.BackupError(f"{error.strerror}.") from error
