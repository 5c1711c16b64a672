from typing import Any

from django.core.management import BaseCommand, CommandError

from labsite import housekeeping
from reports import integrity


class Command(BaseCommand):
    help = "Check the audit chain, every certificate and every approved test, and name what was altered."
    requires_system_checks = ()

    def handle(self, **options: Any) -> None:
        housekeeping.migrate()
        faults, checked = integrity.verify()
        self.stdout.write("\n".join([*faults, checked]))
        if faults:
            raise CommandError(f"Records have been altered: {len(faults)} found.")
        self.stdout.write("Nothing has been altered.")
