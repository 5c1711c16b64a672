"""Why readings are refused."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

Json = dict[str, Any]


class ReadingError(ValueError):
    """An impossible reading. `field` is its dotted path, relative to whatever raised it."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field, self.message = field, message


class MissingReading(ReadingError):
    """A reading that has not been taken yet: it refuses a result, but is no fault on a half-filled sheet."""

    def __init__(self, field: str, message: str = "This reading is needed.") -> None:
        super().__init__(field, message)


class Refusal(Exception):
    """All that is wrong with one set of readings."""

    def __init__(self, errors: Iterable[ReadingError]) -> None:
        self.errors = list(errors)
        super().__init__("; ".join(f"{error.field}: {error.message}" for error in self.errors))

    def within(self, parent: str) -> "Refusal":
        return Refusal(ReadingError(join_path(parent, error.field), error.message) for error in self.errors)

    def as_json(self) -> Json:
        return {"errors": [{"field": error.field, "message": error.message} for error in self.errors]}


@contextmanager
def within(*parts: object) -> Iterator[None]:
    """Place an error beneath the table or row that is being worked."""
    try:
        yield
    except ReadingError as error:
        raise type(error)(join_path(*parts, error.field), error.message) from None


def join_path(*parts: object) -> str:
    return ".".join(str(part) for part in parts if part != "")
