"""Typed readings: one definition validates worksheets, the API and imports."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator, model_validator
from pydantic_core import ErrorDetails

from soilcalc.believable import Believable
from soilcalc.errors import Json, MissingReading, ReadingError, Refusal, join_path
from soilcalc.quantities import Quantity

MOST_ROWS = 200
MOST_SERIES_ROWS = 100_000
MOST_SERIES_ROWS_AS_CELLS = 60
MOST_ERRORS = 2000


@dataclass(frozen=True)
class Way:
    """One of several ways to take a reading. A worksheet asks the question and shows only that way's cells."""

    question: str
    answer: str
    instead_of: str = ""  # the usual answer, where that one has no cells of its own


@dataclass(frozen=True)
class Hints:
    """What a reading is besides its type."""

    above: str = ""  # an earlier reading that this one must exceed
    at_least: str = ""
    at_most: str = ""
    way: Way | None = None
    choices: tuple[tuple[str, str], ...] = ()
    source: str = ""  # the sample's value that stands in when the cell is blank
    only_if_needed: bool = False  # take the source only when the sheet cannot be finished without it
    preset: bool = False  # printed on a blank sheet, so a row holding nothing else is unused
    aside: bool = False  # seldom wanted, so Enter passes over it
    late: bool = False  # shown after the readings of a subclass
    rows: int = 0  # rows on a blank sheet
    row: str = "Trial"
    across: bool = True  # each row of readings is a column of the sheet
    series: bool = False  # a long table of numbers, pasted or uploaded whole; with `rows`, a short one has cells
    from_zero: bool = False  # a logger's column that should start at nothing, so that zeroing it is offered
    clock: bool = False  # a date and time, from which the `minutes` of the rows beside it can be counted
    only_for: tuple[str, ...] = ()  # a single reading's name, then those of its values for which this one is shown
    named: str = ""  # the word by which a certificate says that this way was taken; {} for the value itself
    choice: bool = False  # the reviewer's to make, with a reason; making it is not entering readings
    as_printed: bool = False  # take the source's reported value, so that a reader can repeat the sum
    beside: str = ""  # another cell: this one is filled only along with that, and from the same test
    stands_for: str = ""  # of a table: the one that it replaces, and that each of its rows then holds
    believable: Believable | None = None  # in place of its quantity's


def reading(label: str, default: Any = ..., *, note: str | None = None, **hints: Any) -> Any:
    field = Field(default, title=label, description=note)
    field.metadata.append(Hints(**hints))
    return field


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def quantity_of(annotation: Any) -> Quantity | None:
    if isinstance(annotation, Quantity):
        return annotation
    return next(filter(None, map(quantity_of, get_args(annotation))), None)


@cache
def describe(model: type["Readings"], name: str) -> tuple[str, Hints, Quantity | None]:
    """A reading's label, hints and quantity."""
    field = model.model_fields[name]
    hints = next(item for item in field.metadata if isinstance(item, Hints))
    return field.title or name, hints, next(filter(None, map(quantity_of, [*field.metadata, field.annotation])), None)


def believable_range(hints: Hints, quantity: Quantity | None) -> Believable | None:
    return hints.believable or (quantity.believable if quantity else None)


def doubts_about(rows: Sequence["Readings"]) -> Iterator[tuple[str, str]]:
    """The name of each reading that is not believable, and what to say. A table is judged column by column."""
    rows = [row for row in rows if not getattr(row, "excluded", False)]
    if not rows:
        return
    model = type(rows[0])
    for name in model.model_fields:
        label, hints, quantity = describe(model, name)
        values = []
        for row in rows:
            value = getattr(row, name)
            values += value if isinstance(value, list) else [value]
        yield from doubts_about([value for value in values if isinstance(value, Readings)])
        believable = believable_range(hints, quantity)
        numbers = [value for value in values if isinstance(value, Decimal)]
        if believable and quantity and (message := believable.doubt(label, numbers, quantity.unit)):
            yield name, message


def bare_type(annotation: Any) -> Any:
    """The type itself, without `| None` or annotations."""
    arguments = get_args(annotation)
    if get_origin(annotation) is Annotated or type(None) in arguments:
        return bare_type(arguments[0])
    return annotation


class Readings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_max_length=200, coerce_numbers_to_str=True)

    @classmethod
    def read(cls, data: object) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as failure:
            raise Refusal(map(_in_plain_words, failure.errors()[:MOST_ERRORS])) from None

    def check(self) -> None:
        """Raise ReadingError where readings that are each possible cannot all be true."""

    def derived(self) -> Json:
        """What one row gives by itself; shown while the rest of the sheet is unfinished."""
        return {}

    def either(self, *ways: tuple[str, ...], needed: bool = True) -> None:
        """Require the readings of exactly one of several ways."""
        taken = [way for way in ways if any(self._has(name) for name in way)]
        if len(taken) > 1:
            first, second = (next(name for name in way if self._has(name)) for way in taken[:2])
            labels = [describe(type(self), name)[0].lower() for name in (first, second)]
            raise ReadingError(second, f"Give either {labels[0]} or {labels[1]}, not both.")
        if taken or needed:
            self.require(*(taken or ways)[0])

    def require(self, *names: str) -> None:
        for name in names:
            if not self._has(name):
                raise MissingReading(name)

    def _has(self, name: str) -> bool:
        return getattr(self, name) not in (None, [])

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if not is_blank(value) or key not in cls.model_fields}

    @field_validator("*", mode="before")
    @classmethod
    def _limit_rows(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list) and len(value) > MOST_ROWS:
            if not describe(cls, info.field_name or "")[1].series:
                raise ValueError(f"A table holds at most {MOST_ROWS} rows.")
            if len(value) > MOST_SERIES_ROWS:
                raise ValueError(f"A series holds at most {MOST_SERIES_ROWS:,} rows, and this has {len(value):,}.")
        return value

    @field_validator("*")
    @classmethod
    def _compare_with_earlier(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, Decimal):
            return value
        label, hints, quantity = describe(cls, info.field_name or "")
        for other, conflicts, words in (
            (hints.above, value.__le__, "must be more than"),
            (hints.at_least, value.__lt__, "cannot be less than"),
            (hints.at_most, value.__gt__, "cannot be more than"),
        ):
            if quantity and (earlier := info.data.get(other)) is not None and conflicts(earlier):
                other_label = describe(cls, other)[0]
                other_label = other_label[0].lower() + other_label[1:]
                raise ValueError(f"{label} ({quantity.show(value)}) {words} {other_label} ({quantity.show(earlier)}).")
        return value

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check()
        return self


def given(value: Decimal | None) -> Decimal:
    """An optional reading that `check` has already required."""
    assert value is not None
    return value


_PLAIN_WORDS = {
    "extra_forbidden": "There is no reading of this name.",
    "bool_parsing": "Answer yes or no.",
    "bool_type": "Answer yes or no.",
    "list_type": "Give a list of rows.",
    "model_type": "Give named readings, as an object.",
    "string_too_long": "This text is too long.",
}


def _in_plain_words(error: ErrorDetails) -> ReadingError:
    path, context = join_path(*error["loc"]), error.get("ctx", {})
    cause = context.get("error")
    if error["type"] == "missing":
        return MissingReading(path)
    if isinstance(cause, ReadingError):
        return type(cause)(join_path(path, cause.field), cause.message)
    if error["type"] == "literal_error":
        return ReadingError(path, f"Choose {context['expected']}.")
    return ReadingError(path, str(cause) if cause else _PLAIN_WORDS.get(error["type"], f"{error['msg']}."))
