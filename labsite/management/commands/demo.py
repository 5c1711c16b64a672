import os
import secrets
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from accounts.models import Laboratory
from labsite import backup, housekeeping, server
from labsite.data_folder import write_private
from labsite.demo import story


class Command(BaseCommand):
    help = "Serve a demonstration laboratory of invented data, on this computer only."

    def add_arguments(self, parser: ArgumentParser) -> None:
        server.add_address(parser)

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        if not server.is_loopback(host):
            raise CommandError("Anyone may sign in to the demonstration, so it is served on this computer only.")
        if backup.has_data() and not Laboratory.objects.filter(is_demo=True).exists():
            raise CommandError(
                f"{settings.DATA_FOLDER} holds a real laboratory. Name an empty folder in SOILBENCH_DATA."
            )
        housekeeping.migrate()
        given = os.environ.get("SOILBENCH_DEMO_PASSWORD")
        password = given or self._random_password()
        told = "the one in SOILBENCH_DEMO_PASSWORD" if given else password
        if backup.has_data():
            story.set_passwords(password)
        else:
            self.stdout.write("Making the demonstration laboratory…")
            story.tell(password, server.address(host, port))
        settings.ONE_CLICK_SIGN_IN = True
        server.serve(host, port, f"Users: technician, engineer, manager, client, client2. Password: {told}")

    @staticmethod
    def _random_password() -> str:
        write_private(path := settings.DATA_FOLDER / "demo_password", secrets.token_urlsafe(9), replace=False)
        return str(path.read_text())
