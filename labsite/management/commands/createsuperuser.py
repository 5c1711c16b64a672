from typing import Any

from django.core.management import BaseCommand, CommandError


class Command(BaseCommand):
    help = "SoilBench has no superuser."
    requires_system_checks = ()

    def run_from_argv(self, argv: list[str]) -> None:
        super().run_from_argv(argv[:2])  # whatever options were given, the answer is the same

    def handle(self, **options: Any) -> None:
        raise CommandError("SoilBench has no superuser. Use the set-up link, then add users under Settings.")
