"""What an engineer has chosen for a document. It is stored with the certificate, and its revisions start from it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from reports.logs.results import USUAL_RESULTS
from soilcalc.errors import Json
from tests_app.models import TestRecord

LAYOUT = 2  # raise it when documents state more, so that those issued before are compared as they were
LONGEST_TEXT = 20_000
PARTS = {
    "plan": "Plan",
    "logs": "Borehole logs",
    "tables": "Tables of results",
    "depth": "Results against depth",
    "strata": "Results by stratum",
    "charts": "Grading, plasticity and compaction charts",
    "certificates": "List of certificates",
}


@dataclass(frozen=True)
class Contents:
    left_off: tuple[str, ...] = ()  # on a test certificate, each a `run_key`; in a report, each a `kind_key`
    has_annex: bool = False  # of observations

    # Of a project report.
    boreholes: tuple[str, ...] = ()  # their ids; none for all, also those added later
    parts: tuple[str, ...] = tuple(PARTS)
    sections: tuple[tuple[str, ...], ...] = ()  # the boreholes of each, from left to right
    log_results: tuple[str, ...] = USUAL_RESULTS
    log_scale: int | None = None
    introduction: str = ""
    discussion: str = ""

    # Filled in by reports.choosing.
    layout: int = LAYOUT
    systems: tuple[str, ...] = ()  # of classification, as the laboratory printed them that day
    left_off_titles: tuple[str, ...] = ()
    only: tuple[str, ...] = ()  # the runs of a certificate that takes up what another left off
    supplements: str = ""  # that other's number

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        """A certificate that stored none is of the first layout."""
        values: Json = {"layout": 1, **{name: _as_tuples(value) for name, value in stored.items()}}
        return cls(**values)

    def as_json(self) -> Json:
        return {name: _as_lists(value) for name, value in asdict(self).items()}

    def asks_the_same_as(self, other: "Contents") -> bool:
        """In what the engineer chose, apart from the tests."""
        asked = (
            "has_annex",
            "boreholes",
            "parts",
            "sections",
            "log_results",
            "log_scale",
            "introduction",
            "discussion",
        )
        return all(getattr(self, name) == getattr(other, name) for name in asked)

    def takes(self, test: TestRecord) -> bool:
        if self.only:
            return run_key(test) in self.only
        return not self.left_off or not (run_key(test) in self.left_off or kind_key(test) in self.left_off)


FIRST_LAYOUT = Contents(layout=1)


def run_key(test: TestRecord) -> str:
    """A retest has its predecessor's, and so stays on or off with it."""
    return str(test.place[1])


def kind_key(test: TestRecord) -> str:
    """Results that came without readings are a kind of their own, as they are outside any scope."""
    return f"{test.method}:imported" if test.other_laboratory else test.method


def kind_title(test: TestRecord) -> str:
    return f"{test.title}, entered without readings" if test.other_laboratory else test.title


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def _as_lists(value: Any) -> Any:
    return list(map(_as_lists, value)) if isinstance(value, tuple) else value
