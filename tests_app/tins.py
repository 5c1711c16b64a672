"""Tins in the oven, and a tin's number being in two places at once."""

from collections import Counter
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import Q

from soilcalc.errors import Json
from soilcalc.layout import layout, walk
from soilcalc.method import Method
from tests_app.models import TestRecord


def awaiting_dry_mass(method: Method[Any], typed: Json) -> list[tuple[str, Json]]:
    """The path and readings of each row that has a tin, or a wet mass, and no dry one."""
    tins = []
    for path, node, rows in walk(layout(method.readings), typed):
        if node.kind != "table" or node.is_series:
            continue
        for index, row in enumerate(rows or ()):
            if isinstance(row, dict) and ("wet_g" in row or "tin_no" in row) and "dry_g" not in row:
                tins.append((f"{path}.{index}", row))
    return tins


def in_oven(test: TestRecord) -> list[tuple[str, Json]]:
    return [(path, row) for path, row in awaiting_dry_mass(test.definition, test.readings) if "wet_g" in row]


def number_of(row: Json) -> str:
    return str(row.get("tin_no", "")).upper()


def warnings(test: TestRecord, typed: Json) -> list[Json]:
    """Its dry mass could then go to the wrong sample."""
    numbers = Counter(number_of(row) for _, row in awaiting_dry_mass(test.definition, typed) if "tin_no" in row)
    if not numbers:
        return []
    messages = [f"Tin {number} is on this sheet more than once." for number, count in numbers.items() if count > 1]
    others = TestRecord.objects.filter(in_oven=True).exclude(pk=test.pk).select_related("sample")
    if all(number.isascii() and number.isalnum() for number in numbers):  # then the database can narrow the search
        others = others.filter(reduce(or_, (Q(readings__icontains=f'"{number}"') for number in numbers)))
    for other in others.order_by("created_at"):
        for _, row in in_oven(other):
            if number_of(row) in numbers:
                messages.append(f"Tin {row['tin_no']} is already in the oven for {other}.")
    return [{"code": "tin_in_use", "message": f"{message} Check its number."} for message in dict.fromkeys(messages)]
