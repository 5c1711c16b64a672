"""Names that one database keeps apart and another takes for the same.

SQLite ignores the case of A to Z alone, so it can hold both "Études" and "études". PostgreSQL usually cannot.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db import connection, models

Row = dict[str, Any]


def rules_of(model: Any) -> list[models.UniqueConstraint]:
    """Those that compare names in one letter case."""
    return [rule for rule in model._meta.constraints if isinstance(rule, models.UniqueConstraint) and rule.expressions]


def among(rows: Iterable[Row], model: Any, rule: models.UniqueConstraint) -> Iterator[str]:
    """Each pair that this database would refuse."""
    seen: dict[tuple[Any, ...], str] = {}
    for row in rows:
        key, name = [], ""
        for part in rule.expressions:
            if isinstance(part, models.Func):
                name = _value(row, model, part.get_source_expressions()[0])
                key.append(_in_one_case(name, part))
            else:
                key.append(_value(row, model, part))
        if tuple(key) in seen:
            yield f'{model._meta.verbose_name} "{seen[tuple(key)]}" and "{name}"'
        seen.setdefault(tuple(key), name)


def _value(row: Row, model: Any, column: Any) -> Any:
    return row[model._meta.get_field(column.name).attname]


def _in_one_case(name: str, change: models.Func) -> str:
    """By the database itself, since it depends on its locale."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {change.function}(%s)", [name])
        return str(cursor.fetchone()[0])
