"""What an import did, or would do."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from accounts.audit import audited
from accounts.jobs import Progress, no_progress
from accounts.models import Laboratory, User
from samples.models import Project, Sample
from samples.services import register_samples
from soilcalc.errors import Json

MOST_LISTED = 500
_REGISTERED_AT_ONCE = 200


@dataclass(frozen=True)
class Options:
    skip_bad_rows: bool = False
    submit: bool = False  # send finished sheets for review
    method: str = ""  # a method's key or "register", where the file does not say
    decimal_mark: str = ""  # "point" or "comma", where the file does not show
    matches: dict[str, str] = field(default_factory=dict)  # heading in the file: column's key, or "" to ignore it
    sheets: dict[str, Json] = field(default_factory=dict)  # by a sheet's name or "*": what the user has shown of it
    mapping: str = ""  # the name of a saved mapping to use
    save_mapping: str = ""  # a name to save this import's mapping under
    tested_by: str = ""  # the other laboratory whose results without readings these are


@dataclass
class Report:
    counts: dict[str, Counter[str]] = field(
        default_factory=lambda: {k: Counter() for k in ("created", "changed", "skipped")}
    )
    items: list[Json] = field(default_factory=list)
    problems: list[Json] = field(default_factory=list)
    problem_count: int = 0
    notes: dict[str, list[int]] = field(default_factory=dict)  # each note, with the rows that it is about
    sheets: list[Json] = field(default_factory=list)
    groups: dict[str, int] = field(default_factory=dict)  # AGS rows taken in
    left_out: dict[str, int] = field(default_factory=dict)
    not_taken: dict[str, None] = field(default_factory=dict)  # what of the file is not stored, in a few words each
    unknown_tables: list[str] = field(default_factory=list)  # what was seen where no headings were known
    headings_seen: set[str] = field(default_factory=set)
    mappings: list[str] = field(default_factory=list)  # the saved ones that fit this file

    def did(self, outcome: str, kind: str, name: object, detail: str = "") -> None:
        self.counts[outcome][kind] += 1
        if self.counts[outcome][kind] <= MOST_LISTED // 5:
            self.items.append({"outcome": outcome, "kind": kind, "name": str(name), "detail": detail})

    def problem(self, sheet: str, row: int | None, column: str, message: str) -> None:
        self.problem_count += 1
        if self.problem_count <= MOST_LISTED:
            self.problems.append({"sheet": sheet, "row": row, "column": column, "message": message})

    def refused(self, sheet: str, row: int, refusal: ValidationError, columns: dict[str, str] | None = None) -> None:
        by_field = refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
        for name, messages in by_field.items():
            self.problem(sheet, row, (columns or {}).get(name, name.strip("_")), " ".join(messages))

    def note(self, message: str, row: int | None = None) -> None:
        if message and (message in self.notes or len(self.notes) < MOST_LISTED):
            self.notes.setdefault(message, []).extend([row] if row else [])

    def note_doubts(self, warnings: list[Json], row: int | None) -> None:
        """A result that no soil gives is often a column's wrong unit, which the preview can still mend."""
        for warning in warnings:
            if warning["code"] == "unusual_value":
                self.note(warning["message"], row)

    def leave_out(self, what: str, note: str, row: int | None = None) -> None:
        """Note data that is not stored, so that the import is not called whole."""
        if len(self.not_taken) < MOST_LISTED:
            self.not_taken[what] = None
        self.note(note, row)

    def as_json(self) -> Json:
        def where(rows: list[int]) -> str:
            listed = ", ".join(map(str, rows[:8])) + (f" and {len(rows) - 8} more" if len(rows) > 8 else "")
            return f" (row{'s' * (len(rows) > 1)} {listed})" if rows else ""

        answer: dict[str, Any] = {outcome: dict(counts) for outcome, counts in self.counts.items()}
        answer |= {name: getattr(self, name) for name in ("items", "problem_count", "sheets", "groups", "left_out")}
        answer["mappings"] = self.mappings
        answer["not_taken"] = [*self.not_taken, *(f"group {name}" for name, count in self.left_out.items() if count)]
        if self.problem_count:
            answer["not_taken"].append("rows with problems")
        answer["problems"] = sorted(self.problems, key=lambda problem: (problem["sheet"], problem["row"] or 0))
        return answer | {"notes": [message + where(sorted(set(rows))) for message, rows in self.notes.items()]}


def conclusion(report: Json) -> str:
    """The last word on an import. It is “Imported.” only where all of the file was taken in."""
    if not report.get("applied"):
        return "Nothing was stored."
    left_out = report.get("not_taken", [])
    listed = ", ".join(left_out[:8]) + (f" and {len(left_out) - 8} more" if len(left_out) > 8 else "")
    is_new = any(kind != "projects" for outcome in ("created", "changed") for kind in report[outcome])
    if not is_new:
        return f"Nothing new was stored. Left out: {listed}." if left_out else "Nothing new was stored."
    return f"Only part of the file was stored. Left out: {listed}." if left_out else "Imported."


class Pace:
    """How an import holds the database. This one holds it throughout; see exchange.long_imports for the other."""

    is_undone_by_a_problem = True

    def writing(self) -> AbstractContextManager[None]:
        return audited()

    def reading(self) -> AbstractContextManager[None]:
        """Around long work that stores nothing."""
        return nullcontext()

    def rest(self) -> None:
        """Called where what has been stored is whole, so that the same file could carry on from there."""

    def finish(self) -> None:
        """Called last, while still writing."""


@dataclass
class Intake:
    """One import under way."""

    project: Project
    filename: str
    by: User | None
    laboratory: Laboratory
    options: Options
    report: Report
    progress: Progress = no_progress
    pace: Pace = field(default_factory=Pace)

    def done(self, share: float) -> None:
        """After each sample."""
        self.progress(share)
        self.pace.rest()

    def register(self, rows: Sequence[Json]) -> Iterator[Sample]:
        for start in range(0, len(rows), _REGISTERED_AT_ONCE):
            yield from register_samples(self.project, rows[start : start + _REGISTERED_AT_ONCE], by=self.by)
            self.pace.rest()
