from typing import Any

from django.core.management import BaseCommand, CommandError

from accounts.models import Laboratory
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
        if not Laboratory.objects.exists():
            raise CommandError("This database holds no laboratory: it is new or was emptied. Check SOILBENCH_DATA.")
        self.stdout.write("Nothing has been altered.")
