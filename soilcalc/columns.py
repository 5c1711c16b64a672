"""A series as NumPy columns, for methods that may be given a logger's tens of thousands of rows."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import chain
from operator import itemgetter
from types import GenericAlias
from typing import Any, Generic, TypeVar, get_args

import numpy as np
from numpy.typing import NDArray
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from soilcalc.errors import Json, MissingReading, ReadingError
from soilcalc.numbers import FINEST, LARGEST
from soilcalc.quantities import Quantity
from soilcalc.readings import MOST_SERIES_ROWS, Readings, describe, is_blank
from soilcalc.units import convert

Array = NDArray[np.float64]
Row = TypeVar("Row", bound=Readings)
TIE = 1e-12  # two values this close, as a share of either, are equal to twelve figures
_PLAIN = b"0123456789-+.eE\n"


class Columns(Generic[Row]):
    """In place of `list[Row]`, where every reading of a row is a number. The row's own `check` is not called."""

    def __init__(self, count: int, arrays: Mapping[str, Array]) -> None:
        self.count = count
        self.arrays = arrays  # those columns that hold anything, with NaN for a blank

    def __len__(self) -> int:
        return self.count

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def with_gaps(self, name: str) -> Array:
        return self.arrays[name] if name in self else np.full(self.count, np.nan)

    def filled(self, name: str) -> Array:
        """A column that every row must have."""
        values = self.with_gaps(name)
        if (index := first(np.isnan(values))) is not None:
            raise MissingReading(f"{index}.{name}")
        return values

    def optional(self, name: str) -> Array | None:
        """A column that is in every row or in none."""
        return self.filled(name) if name in self else None

    def one_of(self, *names: str) -> list[Array]:
        """Alternatives, of which each row gives exactly one."""
        columns = [self.with_gaps(name) for name in names]
        given = np.zeros(self.count, dtype=bool)
        for name, values in zip(names, columns, strict=True):
            refuse(given & ~np.isnan(values), name, "This row already gives its load in another way. Keep one.")
            given |= ~np.isnan(values)
        if (index := first(~given)) is not None:
            usual = next((name for name in names if name in self), names[0])
            raise MissingReading(f"{index}.{usual}")
        return columns

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        (model,) = get_args(source)
        return core_schema.no_info_plain_validator_function(
            lambda rows: _read(model, rows),
            json_schema_input_schema=handler.generate_schema(GenericAlias(list, (model,))),
        )


def first(flags: NDArray[np.bool_]) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def refuse(flags: NDArray[np.bool_], name: str, message: str) -> None:
    """An error on that reading, in the first row that is flagged."""
    if (index := first(flags)) is not None:
        raise ReadingError(f"{index}.{name}", message)


def exceeds(value: Any, limit: Any) -> Any:
    """More, when compared at twelve figures; of numbers or of arrays."""
    return value > limit + TIE * abs(limit)


def exact(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def as_rows(columns: Mapping[str, Array | None], kept: Any = slice(None)) -> list[Json]:
    """With `null` all the way down a column that is None."""
    present = {name: values[kept].tolist() for name, values in columns.items() if values is not None}
    absent = dict.fromkeys(columns)
    return [absent | dict(zip(present, row, strict=True)) for row in zip(*present.values(), strict=True)]


def outline(along: Array, values: Array, most: int) -> NDArray[np.intp]:
    """The rows that draw the same curve: its ends, and the highest and lowest of each stretch. `along` never falls."""
    if len(along) <= most:
        return np.arange(len(along))
    edges = np.unique(np.searchsorted(along, np.linspace(along[0], along[-1], most // 2)[:-1]))
    kept = {0, len(along) - 1}
    for start, stretch in zip(edges.tolist(), np.split(values, edges[1:]), strict=True):
        kept |= {start + int(stretch.argmin()), start + int(stretch.argmax())}
    return np.array(sorted(kept))


def check_rows(model: type[Readings], rows: list[Json]) -> None:
    """Raise ReadingError for the first cell that no sheet would take."""
    if len(rows) > MOST_SERIES_ROWS:
        raise ReadingError("", f"A series holds at most {MOST_SERIES_ROWS:,} rows, and this has {len(rows):,}.")
    _read(model, rows)


def _read(model: type[Readings], rows: object) -> Columns[Any]:
    if not isinstance(rows, list):
        raise ValueError("Give a list of rows.")
    if len(rows) > MOST_SERIES_ROWS:
        raise ValueError(f"A series holds at most {MOST_SERIES_ROWS:,} rows, and this has {len(rows):,}.")
    if set(map(type, rows)) - {dict}:
        index = next(index for index, row in enumerate(rows) if type(row) is not dict)
        raise ReadingError(str(index), "Give named readings, as an object.")
    names = set(chain.from_iterable(rows))
    for name in sorted(names - model.model_fields.keys(), key=str):
        index = next(index for index, row in enumerate(rows) if name in row)
        raise ReadingError(f"{index}.{name}", "There is no reading of this name.")
    arrays = {}
    for name in (name for name in model.model_fields if name in names):
        quantity = describe(model, name)[2]
        assert quantity
        values = _column(_cells(rows, name), name, quantity)
        if not np.isnan(values).all():
            arrays[name] = values
    columns: Columns[Any] = Columns(len(rows), arrays)
    for name, field in model.model_fields.items():
        if field.is_required():
            columns.filled(name)
    return columns


def _cells(rows: list[Json], name: str) -> list[Any]:
    try:
        return list(map(itemgetter(name), rows))
    except KeyError:
        return [row.get(name) for row in rows]


def _column(cells: list[Any], name: str, quantity: Quantity) -> Array:
    """All at once where every cell is a plain, possible number. Otherwise as any other reading, to name the fault."""
    values = _plain_numbers(cells, quantity.unit)
    if values is not None and _is_possible(values, quantity):
        return np.where(np.abs(values) < float(FINEST), 0.0, values)
    return np.fromiter(_one_by_one(cells, name, quantity), float, len(cells))


def _plain_numbers(cells: Sequence[Any], unit: str) -> Array | None:
    """Bare, or each with the same unit after it."""
    kinds = set(map(type, cells))
    with suppress(ValueError, OverflowError):
        if kinds <= {int, float}:
            return np.array(cells, dtype=float)
        if kinds == {str}:
            typed_unit = cells[0].partition(" ")[2]
            text = "\n".join(cells) + "\n"
            factor = 1.0
            if typed_unit:
                if text.count(f" {typed_unit}\n") != len(cells):
                    return None
                factor = float(convert(Decimal(1), typed_unit, unit))
                text = text.replace(f" {typed_unit}\n", "\n")
                cells = [cell.partition(" ")[0] for cell in cells]
            if not text.encode().translate(None, _PLAIN):
                return factor * np.fromiter(map(float, cells), float, len(cells))
    return None


def _is_possible(values: Array, quantity: Quantity) -> bool:
    if not (np.abs(values) <= float(LARGEST)).all():
        return False
    try:
        for end in (values.min(), values.max()):
            quantity.read(float(end))
    except ValueError:
        return False
    return True


def _one_by_one(cells: Sequence[Any], name: str, quantity: Quantity) -> Iterator[float]:
    for index, cell in enumerate(cells):
        try:
            yield np.nan if is_blank(cell) else float(quantity.read(cell))
        except ValueError as error:
            raise ReadingError(f"{index}.{name}", str(error)) from None
