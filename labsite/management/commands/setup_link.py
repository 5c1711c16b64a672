from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from accounts.services import needs_setup
from labsite import housekeeping, server


class Command(BaseCommand):
    help = "Print the one-time link that sets up a new laboratory."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--site", default=server.site(), help="the address at which SoilBench is served")

    def handle(self, *, site: str, **options: Any) -> None:
        housekeeping.migrate()
        if not needs_setup():
            raise CommandError("This laboratory is already set up.")
        self.stdout.write(site.rstrip("/") + server.setup_path())
