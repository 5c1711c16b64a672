from contextlib import suppress
from typing import Any

from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.exceptions import AmbiguityError
from django.db.migrations.executor import MigrationExecutor

from labsite.guards import require_no_laboratory


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        only_looks = options["plan"] or options["check_unapplied"]
        if options["fake"] or options["prune"]:
            require_no_laboratory("Faking or pruning migrations")
        if not only_looks and _goes_back(options["app_label"], options["migration_name"]):
            require_no_laboratory("Migrating backwards")
        super().handle(*args, **options)


def _goes_back(app: str | None, name: str | None) -> bool:
    if not app or not name:
        return False
    if name == "zero":
        return True
    executor = MigrationExecutor(connection)
    with suppress(AmbiguityError, KeyError):  # Django's own command then says what is wrong
        target = executor.loader.get_migration_by_prefix(app, name)
        return any(is_backwards for _, is_backwards in executor.migration_plan([(app, target.name)]))
    return False
