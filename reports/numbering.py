"""Certificate numbers and ULRs. Each is taken in the transaction that stores its certificate, so none is skipped."""

from itertools import count

from accounts.models import Counter, Laboratory
from reports.models import Certificate


def counter_name(field: str, pattern: str, year: int) -> str:
    """With the year in its pattern, a serial starts again each year."""
    return f"certificate {field} {year if '{y' in pattern else 'ever'}"


def take(field: str, pattern: str, laboratory: Laboratory) -> str:
    year = laboratory.today().year
    while True:
        number = _written(pattern, year, Counter.take(counter_name(field, pattern, year)))
        if _is_free(field, number):
            return number


def foresee(field: str, pattern: str, laboratory: Laboratory) -> str:
    """What `take` would give now. This locks nothing, so another may take it first."""
    year = laboratory.today().year
    counter = Counter.objects.filter(name=counter_name(field, pattern, year)).first() or Counter()
    numbers = (_written(pattern, year, serial) for serial in count(counter.last + 1))
    return next(number for number in numbers if _is_free(field, number))


def _written(pattern: str, year: int, serial: int) -> str:
    return pattern.format(year=year, yy=f"{year % 100:02}", serial=serial)


def _is_free(field: str, number: str) -> bool:
    """An earlier pattern may have used it."""
    return not Certificate.objects.filter(**{field: number}).exists()
