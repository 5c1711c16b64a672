from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand

from labsite import housekeeping, server


class Command(BaseCommand):
    help = "Migrate and serve the laboratory, with its background worker and daily backups."

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_address(parser)

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        housekeeping.migrate()
        server.serve(host, port)
