"""Django's commands that would erase or overwrite records, with no trace in the audit trail."""

from django.core.management import CommandError

from labsite import backup


def require_no_laboratory(what: str) -> None:
    if backup.has_data():
        raise CommandError(
            f"{what} is refused: this database holds a laboratory, whose records are never erased or overwritten. "
            "To start again or to restore a backup, name an empty data folder or database."
        )
