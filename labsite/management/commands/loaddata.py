from typing import Any

from django.core.management.commands import loaddata

from labsite.guards import require_no_laboratory


class Command(loaddata.Command):
    def handle(self, *fixtures: str, **options: Any) -> None:
        require_no_laboratory("loaddata")
        super().handle(*fixtures, **options)
