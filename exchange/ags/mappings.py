"""What the registry's methods say of AGS groups."""

from typing import Any

from soilcalc.ags import Ags
from soilcalc.method import Method
from soilcalc.registry import all_methods

OLDER_GROUPS = ("TRIX", "CNMT")  # of AGS 3; see older.py


def mapped() -> list[tuple[Method[Any], Ags]]:
    return [(method, ags) for method in all_methods().values() if method.ags for ags in method.ags.each_group]


def imported() -> dict[str, list[tuple[Method[Any], Ags]]]:
    """By group, the methods whose results one of its rows can give."""
    groups: dict[str, list[tuple[Method[Any], Ags]]] = {}
    for method, ags in mapped():
        if ags.imports:
            groups.setdefault(ags.group, []).append((method, ags))
    return groups


def result_groups() -> list[str]:
    """Those that an import reads, with their child groups."""
    names = [name for _, ags in mapped() if ags.imports for name in (ags.group, ags.child) if name]
    return list(dict.fromkeys([*names, *OLDER_GROUPS]))


def own_codes() -> dict[str, str]:
    return {code: meaning for _, ags in mapped() for code, meaning in ags.codes.items()}


def read_headings() -> set[str]:
    return {heading for _, ags in mapped() if ags.imports for heading in (*ags.headings, *ags.also_reads)}
