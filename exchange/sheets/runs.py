"""Storing a file's readings as the right run of a sample's test."""

from dataclasses import dataclass, field

from django.core.exceptions import ValidationError

from accounts.audit import audited
from exchange.report import Intake
from exchange.sheets.history import IMPORTED_FROM, History, same_readings
from samples.models import Sample
from soilcalc.display import headline
from soilcalc.errors import Json
from soilcalc.layout import layout
from soilcalc.registry import all_methods
from tests_app.models import TestRecord
from tests_app.services import orders, review, worksheets

_Done = tuple[str, str]  # created, changed or skipped; and a few words on it


@dataclass
class Runs:
    """The runs of one method that a file gives for one sample."""

    sample: Sample
    method: str
    intake: Intake
    is_new: bool  # registered by this import, so that it has no past
    _rows: dict[int, int | None] = field(default_factory=dict)  # the row at which each run was given
    _specimens: list[str] = field(default_factory=list)
    _taken: set[object] = field(default_factory=set)  # tests that an earlier run of the file stands for
    _lapsed: list[int] = field(default_factory=list)  # the file's runs that have left the sample
    _history: History | None = None

    def number_for(self, specimen: str) -> int:
        """Where a file does not number its runs, each specimen is the next."""
        if specimen not in self._specimens:
            self._specimens.append(specimen)
        return self._specimens.index(specimen) + 1

    def store(self, run: int, row: int | None, typed: Json, details: Json) -> None:
        if run in self._rows:
            where = f" from row {self._rows[run]}" if self._rows[run] else ""
            advice = "Name the sample in one way throughout, or number the runs."
            raise ValidationError(f"This test of {self.sample.number} is already given{where}. {advice}")
        self._rows[run] = row
        with audited():
            outcome, detail = self._save(None, typed, details) if self.is_new else self._merge(run, typed, details)
        self.intake.report.did(outcome, "tests", self._name, detail)

    @property
    def _name(self) -> str:
        return f"{self.sample.place} {self.sample.client_reference}: {all_methods()[self.method].title}"

    def _merge(self, run: int, typed: Json, details: Json) -> _Done:
        history = self._history = self._history or History(self.sample, self.method)
        place = run - 1 - sum(lapsed < run for lapsed in self._lapsed)
        free = [test for test in history.runs[place : place + 1] + history.runs if test.pk not in self._taken]
        same = next((test for test in free if self._is_same(test, typed)), None)
        if same is None and (rejection := history.rejection(typed)):
            if rejection.holds_no_place:
                self._lapsed.append(run)
            self._note(run, f"the file's readings {rejection.why}, so they were not imported again.")
            return "skipped", f"these readings {rejection.why}"
        test = same or next((test for test in history.runs[place:] if test in free), None)
        if test is None:
            return self._save(None, typed, details)
        self._taken.add(test.pk)
        details = history.new_details(test, details)
        if same and all(getattr(test, name) == value for name, value in details.items()):
            return "skipped", "already as in the file"
        if not test.is_editable:
            note = f"{test} is {test.status}, so the file's different readings were not imported."
            self.intake.report.leave_out(f"changes to {test.status} tests", note)
            return "skipped", f"{test.status}, and not overwritten"
        if not typed:
            return "skipped", "the file has no readings for it"
        if cell := history.undone_correction(test, typed):
            self._note(run, f"“{cell}” was corrected on the worksheet. Correct it in the file too, and import again.")
            return "skipped", "the file would undo a correction"
        return self._save(test, typed, details)

    def _is_same(self, test: TestRecord, typed: Json) -> bool:
        nodes = layout(test.definition.readings)
        given = worksheets.with_constants(test, typed)
        return any(same_readings(nodes, held, given) for held in (test.readings, test.with_choices(test.readings)))

    def _note(self, run: int, message: str) -> None:
        self.intake.report.leave_out("rejected readings", f"{self._name}: {message}", self._rows[run])

    def _save(self, test: TestRecord | None, typed: Json, details: Json) -> _Done:
        intake = self.intake
        outcome = "changed" if test else "created"
        test = test or orders.order_tests([self.sample], [self.method], by=intake.by, again=True)[0]
        details = {"tested_on": test.tested_on, **details}  # the day of the import is not the day of the test
        sheet = worksheets.save_readings(
            test,
            worksheets.with_constants(test, typed),
            by=intake.by,
            seen_version=None,
            reason=f"{IMPORTED_FROM}{intake.filename}",
            laboratory=intake.laboratory,
            **details,
        )
        sheet.refuse_errors()
        if not sheet.complete:
            intake.report.note("Some tests are unfinished: they lack readings, and have no result yet.")
            return outcome, "unfinished: some readings are still to come"
        intake.report.note_doubts(test.warnings, list(self._rows.values())[-1])
        if intake.options.submit:
            review.submit(test, by=intake.by, seen_version=None)
        return outcome, headline(test.definition, test.reported)
