from typing import Any

from django.core.management.commands import flush

from labsite.guards import require_no_laboratory


class Command(flush.Command):
    def handle(self, **options: Any) -> None:
        if "inhibit_post_migrate" not in options:  # which Django's test cases pass, and no command line can
            require_no_laboratory("flush")
        super().handle(**options)
