import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from labsite import backup, housekeeping, passphrase


class Command(BaseCommand):
    help = "Write the whole laboratory, keys included, to one file. The server may be running."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--encrypt", action="store_true", help="ask for a passphrase, if none is set")

    def handle(self, *, file: Path, encrypt: bool = False, **options: Any) -> None:
        if not backup.has_data():
            raise CommandError("There is no laboratory here to back up. Is SOILBENCH_DATA or DATABASE_URL right?")
        chosen = _new_passphrase() if encrypt and not passphrase.is_set() else ""
        try:
            housekeeping.back_up_to(file, chosen)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        self.stdout.write(f"Backed up to {file}{', encrypted' if chosen or passphrase.is_set() else ''}.")


def _new_passphrase() -> str:
    chosen = passphrase.asked()
    if not chosen.strip():
        raise CommandError("No passphrase was given. Nothing was written.")
    if sys.stdin.isatty() and passphrase.asked("Again: ") != chosen:
        raise CommandError("The two passphrases differ. Nothing was written.")
    return chosen
