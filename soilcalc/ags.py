"""How a method says where its results stand in an AGS file, and by what words a client asks for it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Protocol

from soilcalc.errors import Json
from soilcalc.standards import TEST_STANDARDS, Standard

if TYPE_CHECKING:
    from soilcalc.method import Run

Fields = dict[str, str]  # by heading
Written = tuple[Fields, list[Fields]]  # a row, and the rows of its child group
Values = Mapping[str, str | float | None]  # by heading; a number is written in the heading's own data type


class Row(Protocol):
    fields: Fields

    def __getitem__(self, heading: str) -> str:
        """Blank for a heading that the row lacks."""


class Theirs(Protocol):
    """One result of another laboratory, as it is being read."""

    results: Json
    run: "Run"

    @property
    def row(self) -> Row: ...

    @property
    def children(self) -> Sequence[Row]: ...

    def number(self, heading: str, row: Row | None = None, *, least: int = ..., most: int = ...) -> Decimal | None:
        """None for a blank; and, with a warning, for what is no possible number."""

    def take(self, key: str, value: Decimal | None) -> None:
        """A result, to be printed as they gave it."""

    def take_bound(self, heading: str, key: str) -> bool:
        """A result such as <0.4, which is printed and has no number. False where the heading holds none."""


@dataclass(frozen=True)
class Ags:
    """Without one, a method's results go out in the group SBRS, and do not come back in."""

    group: str
    headings: Mapping[str, str] = field(default_factory=dict)  # the result under each, in and out
    constants: Mapping[str, str] = field(default_factory=dict)  # written in every row
    others: tuple[str, ...] = ()  # results that the group has no heading for, and that go in SBRS
    description: str = ""  # of a group that the standard lacks; the file then defines it
    child: str = ""  # the group of its points or specimens
    imports: bool = True  # False where the group does not tell this method from another, which then holds the result
    in_place: bool = False  # its rows belong to a location, and not to a sample
    shares_row: bool = False  # with the group's other methods, for one specimen
    also_reads: tuple[str, ...] = ()  # the headings that `read` takes numbers from
    read: Callable[[Theirs], None] | None = None  # what more an import needs than `headings`
    # The child rows of one key, as the separate results that they are. Its second argument leaves a note.
    split: Callable[[Sequence[Row], Callable[[str], None]], list[list[Row]]] | None = None
    # From results and reported, what more an export needs; None where they do not fit the group.
    write: Callable[[Json, Json, Standard], Written | None] | None = None
    # The same, from unrounded results, where the dictionary's figures are not those that are reported.
    values: Callable[[Json, Json], tuple[Values, Sequence[Values]] | None] | None = None
    claims: Callable[[Row], bool] | None = None  # where a code in the row says which method it is of
    takes_the_rest: bool = False  # the rows that no other method claims
    # Some files repeat a test's row for each of its specimens or steps. Rows of one sample that agree are then joined.
    joins_repeats: bool = False
    if_blank: Mapping[str, str] = field(default_factory=dict)  # for a required field that a file left empty
    codes: Mapping[str, str] = field(default_factory=dict)  # abbreviations of our own, with their meanings
    otherwise: "Ags | None" = None  # another group, for the results that do not fit this one

    @property
    def each_group(self) -> list["Ags"]:
        return [self, *(self.otherwise.each_group if self.otherwise else ())]


@dataclass(frozen=True)
class Schedule:
    """The words are regular expressions, in any letter case."""

    words: str
    # Where two methods answer to the same words, this one is meant if `named_by` is there; or else, under these.
    named_by: str = ""
    usual_under: tuple[Standard, ...] = TEST_STANDARDS
    # From all that the client wrote: the readings that each wanted run starts with.
    runs: Callable[[str], list[Json]] | None = None
