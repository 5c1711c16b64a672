from typing import Any

from django.core.management import BaseCommand

from accounts.services import needs_setup
from labsite import housekeeping, server


class Command(BaseCommand):
    help = "Migrate the database to this release, backing it up first. The embedded server does so by itself."

    def handle(self, **options: Any) -> None:
        housekeeping.migrate()
        self.stdout.write("The database is up to date.")
        if needs_setup():
            self.stdout.write(f"Set up your laboratory by opening {server.setup_path()} at its address.")
