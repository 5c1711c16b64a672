"""What a test method is. Worksheet, schema, template, certificate table and reference page all derive from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, Generic, TypeVar

from soilcalc.ags import Ags, Schedule
from soilcalc.believable import Believable
from soilcalc.charts.declared import MethodChart, NamedChart
from soilcalc.due import Due
from soilcalc.errors import Json, MissingReading, ReadingError, Refusal, within
from soilcalc.readings import Readings, doubts_about
from soilcalc.rounding import Rounding, Scientific
from soilcalc.settings import DEFAULT_SETTINGS, Settings
from soilcalc.standards import TEST_STANDARDS, Standard
from soilcalc.unit_systems import Units

R = TypeVar("R", bound=Readings)
Row = TypeVar("Row")


@dataclass(frozen=True)
class Output:
    """One result. Without a rounding it is a word."""

    key: str
    label: str
    unit: str = ""
    rounding: Rounding | None = None
    optional: bool = False  # left off the page when the readings do not determine it
    specifiable: bool = True  # False where the key is shared with a result that limits are meant for
    believable: Believable | None = None
    listed_as: str = ""  # its short name in a project's tables
    headline: bool = False  # on a certificate's public page, and in one-line summaries
    certified: bool = True  # False for working that a client's page is clearer without
    on_sheet: bool = True  # False for a row's result that a printed table gives, and that would crowd a worksheet
    band_unit: str = ""  # of the bounds that are printed beside a word
    # The name that the calculation gives it, where other tests use that name too. Its results then hold both, and
    # `key` is the one that stands for the sample, so that cu by vane is never taken for cu by triaxial.
    plain_key: str = ""
    under: str = ""  # the one condition in which `plain_key` means this result

    @property
    def column_head(self) -> str:
        return f"{self.listed_as} ({self.unit})" if self.unit else self.listed_as

    def text(self, value: Any, standard: Standard) -> str | None:
        if value is None or self.rounding is None:
            return value
        if isinstance(self.rounding, Scientific):
            return self.rounding.written(Decimal(str(value)), standard)
        return f"{self.rounding(Decimal(str(value)), standard):f}"


@dataclass(frozen=True)
class Outcome:
    results: Json
    reported: Json
    warnings: list[Json]

    def as_json(self) -> Json:
        return {"results": self.results, "reported": self.reported, "warnings": self.warnings}


@dataclass
class Run:
    """One calculation under way: the rules that it works to, and what it has to say."""

    standard: Standard
    settings: Settings = DEFAULT_SETTINGS
    warnings: list[Json] = field(default_factory=list)
    texts: Json = field(default_factory=dict)
    doubted: set[str] = field(default_factory=set)
    units: Units = Units.SI  # a sum that is made on printed figures is made in these
    is_stored: bool = False  # the results go into a record, which keeps only the outline of a logger's rows

    def warn(self, code: str, message: str) -> None:
        self.warnings.append({"code": code, "message": message})

    def doubt(self, subject: str, message: str) -> None:
        """Warn of what no soil gives: once for each subject, though it be a reading, a column and a result."""
        if subject not in self.doubted:
            self.doubted.add(subject)
            self.warn("unusual_value", message)

    def report_as(self, key: str, text: str) -> None:
        """Print a word, such as NP, where the number would stand."""
        self.texts[key] = text

    def band(self, key: str, value: Decimal, bands: Sequence[tuple[str, Decimal | int | None, bool]], of: str) -> str:
        """The word for a value, from (word, upper bound, bound included); its band is reported beside it."""
        lower = beyond = ""
        for word, bound, included in bands:
            if bound is None or value < bound or (included and value == bound):
                self.report_as(
                    f"{key}_band", beyond if bound is None else f"{lower}{of} {'≤' if included else '<'} {bound}"
                )
                return word
            lower, beyond = f"{bound} {'<' if included else '≤'} ", f"{of} {'>' if included else '≥'} {bound}"
        raise ValueError("The last band must have no bound.")


@dataclass(frozen=True)
class PrintedTable:
    """A list among the results, printed on the sample's report and its certificate."""

    title: str
    rows: str  # the key of that list
    columns: tuple[Output, ...]
    numbered_as: str = ""  # the head of a first column that counts the rows
    standards: tuple[Standard, ...] = TEST_STANDARDS  # under which it is printed


@dataclass(frozen=True)
class Conditions:
    """What tells two runs of a method apart. It is in their titles, and a limit may name it."""

    words: tuple[str, ...]
    of: Callable[[Json], str | None]  # from stored results; None where they do not say
    in_us: Mapping[str, str] = field(default_factory=dict)  # the words as US laboratories have them
    in_headings: bool = True  # a summary sheet may have a column for each, as for soaked and unsoaked CBR


@dataclass(frozen=True, kw_only=True, eq=False)
class Method(Generic[R]):
    key: str
    title: str
    group: str
    references: Mapping[Standard, str]
    readings: type[R]
    calculate: Callable[[R, Run], Json]
    outputs: tuple[Output, ...]
    formula: str
    example: Json  # plausible readings, for templates, the reference and the registry's test
    columns: Mapping[str, tuple[Output, ...]] = field(default_factory=dict)  # results of each row, by table
    checks: tuple[str, ...] = ()
    confirm: tuple[str, ...] = ()  # conventions that a laboratory should check against its copy of the standard
    gives: tuple[str, ...] = ()  # results that stand for the sample
    equipment: tuple[str, ...] = ("balance", "oven")
    chart: Callable[[Json, Standard], str | None] | None = None  # the first chart, as SVG; set from `charts`
    exact_reference: Callable[[Json, Standard], str | None] | None = None  # where the results decide between parts
    blank: Callable[[Standard], Json] | None = None  # what a new worksheet already holds
    orderable: bool = True  # False for calculators and for results that come without readings
    in_field: bool = False
    standards: tuple[Standard, ...] = TEST_STANDARDS
    version: int = 1  # raise it when the same readings would give another result
    conditions: Conditions | None = None
    lists_its_result: bool = True  # False for one that serves only the class
    tables: tuple[PrintedTable, ...] = ()
    ags: Ags | None = None
    schedule: Schedule | None = None
    charts: tuple[MethodChart, ...] = ()
    in_bulk: bool = False  # its readings are taken in a project's customary units, as an index test's never are
    metric: tuple[str, ...] = ()  # the units that it keeps even so, such as grams for a small specimen
    # Where its kinds of run give different results: the one that each of `gives` goes with, if not the first.
    goes_with: Mapping[str, str] = field(default_factory=dict)
    next_due: Callable[[Json], Due | None] | None = None  # from the readings as typed, for a test that runs for days

    def __post_init__(self) -> None:
        if self.charts and (self.chart is None or isinstance(self.chart, MethodChart)):
            object.__setattr__(self, "chart", self.charts[0])

    @property
    def listed_outputs(self) -> list[Output]:
        """Those that stand for the sample. Where none says how it is listed, the first is listed by its label."""
        given = [output for output in self.outputs if output.key in self.gives]
        if given and self.lists_its_result and not any(output.listed_as for output in given):
            given[0] = replace(given[0], listed_as=given[0].label, headline=True)
        return given

    @property
    def is_field_density(self) -> bool:
        return self.in_field and "dry_density_g_cm3" in self.gives

    def sheet_columns(self, table: str) -> list[Output]:
        """The results that stand beside each row's readings."""
        return [output for output in self.columns.get(table, ()) if output.on_sheet]

    def lead_of(self, key: str) -> str:
        """The result whose run gives this one too, so that c of one run never stands beside φ of another."""
        return self.goes_with.get(key, self.gives[0])

    def condition(self, results: Json) -> str:
        """Such as “soaked”; empty where the method has none, or the results do not say."""
        word = self.conditions.of(results) if self.conditions else None
        return word or ""

    def word_for(self, condition: str, units: Units) -> str:
        return self.conditions.in_us.get(condition, condition) if self.conditions and units is Units.US else condition

    def charts_of(self, results: Json, standard: Standard) -> list[NamedChart]:
        """Those that the results allow. A `chart` of the method's own drawing stands in place of the first."""
        if not results:
            return []
        if self.chart is None or self.chart in self.charts:
            return [found for chart in self.charts for found in chart.of(results, standard)]
        svg = self.chart(results, standard)
        others = [found for chart in self.charts[1:] for found in chart.of(results, standard)]
        return [NamedChart("chart", self.title, svg), *others] if svg else others

    def run(
        self,
        readings: object,
        standard: Standard = Standard.IS,
        settings: Settings = DEFAULT_SETTINGS,
        units: Units = Units.SI,
        *,
        is_stored: bool = False,
    ) -> Outcome:
        """Raise Refusal for readings that are impossible or incomplete."""
        run = Run(standard, settings, units=units, is_stored=is_stored)
        try:
            taken = self.readings.read(readings)
            for name, message in doubts_about([taken]):
                run.doubt(name, message)
            results = self.calculate(taken, run)
        except ReadingError as error:
            raise Refusal([error]) from None
        return self.outcome(results, run)

    def outcome(self, results: Json, run: Run) -> Outcome:
        results = self._under_both_names(results, results)
        self._doubt_results([results], self.outputs, run)
        reported = self.report(results, self.outputs, run.standard) | self._under_both_names(run.texts, results)
        undetermined = dict.fromkeys(output.plain_key for output in self.outputs if output.plain_key in results)
        return Outcome(as_floats(results), undetermined | self._under_both_names(reported, results), run.warnings)

    def _under_both_names(self, values: Json, results: Json) -> Json:
        named = dict(values)
        for output in (output for output in self.outputs if output.plain_key):
            if output.key in values:
                named.setdefault(output.plain_key, values[output.key])
            elif output.plain_key in values and output.under in ("", self.condition(results)):
                named[output.key] = values[output.plain_key]
        return named

    def _doubt_results(self, rows: list[Json], outputs: Iterable[Output], run: Run) -> None:
        for output in outputs:
            if output.believable is None:
                continue
            values = [Decimal(str(value)) for value in column(rows, output.key)]
            if message := output.believable.doubt(output.label, values, output.unit):
                run.doubt(output.key, message)
        for name, columns in self.columns.items():
            inner = [one for row in rows for one in row.get(name, ()) if not one.get("excluded")]
            if inner:
                self._doubt_results(inner, columns, run)

    def report(self, results: Json, outputs: Iterable[Output], standard: Standard) -> Json:
        reported: Json = {out.key: out.text(results[out.key], standard) for out in outputs if out.key in results}
        for name, columns in self.columns.items():
            if name in results:
                reported[name] = [self.report(row, columns, standard) for row in results[name]]
        return reported


def as_floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: as_floats(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_floats(item) for item in value]
    return float(value) if isinstance(value, Decimal) else value


def each(name: str, rows: Sequence[Row], work: Callable[[Row], Json]) -> list[Json]:
    """Work out every row of a table, placing an error at its own row."""
    if not rows:
        raise MissingReading(name, "Enter at least one row of readings.")
    worked = []
    for index, row in enumerate(rows):
        with within(name, index):
            worked.append(work(row))
    return worked


def column(rows: Iterable[Json], key: str) -> list[Decimal]:
    return [row[key] for row in rows if row.get(key) is not None]


def table(names: str, *rows: str) -> list[Json]:
    """Rows for an example, written as on paper: `table("blows tin_g", "31 22.23", "29 23.31")`."""
    return [dict(zip(names.split(), row.split(), strict=True)) for row in rows]
