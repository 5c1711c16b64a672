"""One run of one test on one sample."""

import hashlib
import json
from datetime import datetime
from typing import Any, NotRequired, Self, TypedDict
from uuid import UUID

from django.db import models
from django.db.models.functions import Coalesce
from django.urls import reverse
from django.utils import timezone

from accounts.models import Record, User
from accounts.models.laboratory import STANDARD_CHOICES
from samples.models import Sample, Scoped
from soilcalc.charts.converted import charts_in
from soilcalc.charts.inline import as_svg
from soilcalc.choices import choice_notes, with_choices
from soilcalc.customary_sheets import nodes_in
from soilcalc.display import headline
from soilcalc.errors import Json
from soilcalc.layout import layout
from soilcalc.method import Method
from soilcalc.registry import all_methods
from soilcalc.runs import Finding
from soilcalc.standards import Standard
from soilcalc.supply import Offer, sourced_cells
from soilcalc.unit_systems import Units
from tests_app.models.equipment import Equipment


class Status(models.TextChoices):
    ORDERED = "ordered"
    DRAFT = "draft"
    RETURNED = "returned"
    SUBMITTED = "submitted"
    APPROVED = "approved"
    IMPORTED = "imported"
    REPLACED = "replaced"
    CANCELLED = "cancelled"


class Stage(models.TextChoices):
    """Statuses grouped, so that each queue is one range of one index."""

    BENCH = "bench"
    REVIEW = "review"
    DONE = "done"
    GONE = "gone"


STAGES = {
    **dict.fromkeys((Status.ORDERED, Status.DRAFT, Status.RETURNED), Stage.BENCH),
    Status.SUBMITTED: Stage.REVIEW,
    **dict.fromkeys((Status.APPROVED, Status.IMPORTED), Stage.DONE),
    **dict.fromkeys((Status.REPLACED, Status.CANCELLED), Stage.GONE),
}


REFERENCE_DENSITY = "max_dry_density_g_cm3"


class Choice(TypedDict):
    value: str | bool
    reason: str
    by: str


class BorrowedValue(TypedDict):
    label: str
    text: str
    unit: str
    source: NotRequired[str]  # absent for a value that was typed


class Tests(Scoped["TestRecord"]):
    def visible_to(self, user: User) -> Self:
        """A client sees only what a current certificate has told their own company."""
        visible = super().visible_to(user)
        if user.is_lab_staff:
            return visible
        told = self.model.objects.filter(certificates__client=user.client_id, certificates__status="current")
        return visible.filter(status=Status.APPROVED, is_certified=True, pk__in=told.values("pk"))

    def current(self) -> Self:
        """In the order of their runs, where a retest has its predecessor's place."""
        return self.exclude(stage=Stage.GONE).order_by(Coalesce("first_run_at", "created_at"), "pk")

    def at_bench(self) -> Self:
        return self.filter(stage=Stage.BENCH).order_by("due_on", "created_at")


class TestRecord(Record):
    CLIENT_PATH = "sample__project__client"

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="tests")
    method = models.CharField(max_length=50)
    standard = models.CharField(max_length=4, choices=STANDARD_CHOICES)
    status = models.CharField(max_length=10, choices=Status, default=Status.ORDERED)
    stage = models.CharField(max_length=6, choices=Stage, default=Stage.BENCH)
    assignee = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+", db_index=False)
    due_on = models.DateField()
    instructions = models.TextField(blank=True)  # the client's own words

    readings = models.JSONField(default=dict, blank=True)  # as typed
    choices = models.JSONField(default=dict, blank=True)  # the reviewer's: a Choice, by the path of its reading
    specimen = models.CharField(max_length=60, blank=True)
    tested_on = models.DateField("date of test", null=True, blank=True)
    deviations = models.TextField("deviations from the method", max_length=1000, blank=True)
    compaction_test = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="field_tests")
    equipment = models.ManyToManyField(Equipment, related_name="tests", blank=True)
    equipment_used = models.JSONField(default=list, blank=True)  # each item as it stood when used
    entered_by = models.JSONField(default=list, blank=True)  # id and name of all who changed a reading
    in_oven = models.BooleanField(default=False)
    saved_from = models.CharField(max_length=60, blank=True)  # the open page that last saved, and its count of saves

    # Empty until the readings are complete.
    results = models.JSONField(default=dict, blank=True)
    reported = models.JSONField(default=dict, blank=True)
    warnings = models.JSONField(default=list, blank=True)
    calculation_version = models.PositiveSmallIntegerField(default=0)
    offers = models.JSONField(default=dict, blank=True)  # the sample's values, when last calculated
    supplied = models.JSONField(default=dict, blank=True)  # those of them that were used

    submitted_at = models.DateTimeField(null=True, blank=True)
    comment = models.TextField(blank=True)  # why it was returned, replaced or cancelled
    approved_at = models.DateTimeField(null=True, blank=True)
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    self_approved = models.BooleanField(default=False)
    review_flag = models.TextField(blank=True)  # an approved test whose source has changed since
    is_certified = models.BooleanField(default=False)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, blank=True, related_name="retest")
    # Of the run that began this line of retests; null for that run itself.
    first_run_id = models.UUIDField(null=True, blank=True)
    first_run_at = models.DateTimeField(null=True, blank=True)
    is_chosen = models.BooleanField(default=False)  # by an engineer, to stand for the sample among several runs
    rerollings = models.PositiveSmallIntegerField(default=0, db_default=0)  # of its place, before it was made
    request_number = models.CharField(max_length=60, blank=True, default="", db_default="")  # of a re-rolling
    failure_closed = models.TextField(blank=True, default="", db_default="")  # why it is not to be re-rolled

    other_laboratory = models.CharField(max_length=200, blank=True)
    imported = models.JSONField(default=dict, blank=True)  # what its file said, to be sent back unchanged

    objects = Tests.as_manager()

    among_runs = ""  # what more it takes to tell it from the sample's other runs; see services.runs.name_runs

    class Meta:
        indexes = [
            models.Index(fields=["stage", "due_on", "created_at"], name="test_queue"),
            models.Index(fields=["assignee", "stage", "due_on", "created_at"], name="test_queue_mine"),
            models.Index(fields=["status", "due_on", "created_at"], name="test_queue_status"),
            models.Index(fields=["created_at"], name="test_oven", condition=models.Q(in_oven=True)),
            models.Index(fields=["method", "status"], name="test_running"),
            models.Index(fields=["approved_at"], name="test_approved"),
        ]

    def __str__(self) -> str:
        return f"{self.sample.number} {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("worksheet", args=[self.pk])

    @property
    def history_sample_id(self) -> UUID:
        return self.sample_id

    @property
    def definition(self) -> Method[Any]:
        return all_methods()[self.method]

    @property
    def title(self) -> str:
        return self.definition.title

    @property
    def run_name(self) -> str:
        """What tells this run apart, such as “soaked, specimen 2”."""
        specimen = f"specimen {self.specimen}" if self.specimen else ""
        method = self.definition
        condition = method.condition(self.results)
        if method.conditions and condition in method.conditions.in_us:
            condition = method.word_for(condition, self.units)
        return ", ".join(filter(None, [condition, specimen, self.rolling_name, self.among_runs]))

    @property
    def rolling_name(self) -> str:
        if self.rerollings > 1:
            return f"after {self.rerollings} re-rollings"
        return "after re-rolling" if self.rerollings else ""

    @property
    def run_title(self) -> str:
        return f"{self.title}, {self.run_name}" if self.run_name else self.title

    @property
    def place(self) -> tuple[datetime, UUID]:
        """Among the sample's runs. A retest has that of the run that it replaces."""
        return self.first_run_at or self.created_at, self.first_run_id or self.pk

    def place_for_successor(self) -> Json:
        first_run_at, first_run_id = self.place
        return {
            "first_run_at": first_run_at,
            "first_run_id": first_run_id,
            "is_chosen": self.is_chosen,
            "rerollings": self.rerollings,
            "request_number": self.request_number,
        }

    @property
    def imported_specimen(self) -> str:
        """As its file named it."""
        fields = self.imported.get("fields", {})
        reference = self.imported.get("specimen") or fields.get("SPEC_REF", "")
        depth = f"at {fields['SPEC_DPTH']} m" if fields.get("SPEC_DPTH") else ""
        return f"{reference} {depth}".strip()

    @property
    def is_earlier_result(self) -> bool:
        """This laboratory's own, imported without readings."""
        return bool(self.imported.get("earlier"))

    @property
    def origin(self) -> str:
        """Whose result it is, where it came without readings."""
        if self.is_earlier_result:
            return "An earlier result of this laboratory, entered without readings"
        return f"Tested by another laboratory ({self.other_laboratory})" if self.other_laboratory else ""

    @property
    def is_reference(self) -> bool:
        """True for a test that field tests can be compared with."""
        return REFERENCE_DENSITY in self.definition.gives

    @property
    def reference_density(self) -> Offer | None:
        """The maximum that its degree of compaction is of, where a compaction test gave that."""
        offer: Offer | None = self.supplied.get(REFERENCE_DENSITY)
        return offer

    @property
    def variants(self) -> list[str]:
        """The ways within a method that a reader of its results should know of."""
        taken = [node for node in layout(self.definition.readings) if node.hints.named and self.readings.get(node.name)]
        return [node.hints.named.format(self.readings[node.name]).replace("_", " ") for node in taken]

    @property
    def needs_engineer_to_cancel(self) -> bool:
        """Once an engineer has had it before them, or has asked for it."""
        return bool(self.submitted_at or self.other_laboratory or self.first_run_id)

    @property
    def rules(self) -> Standard:
        return Standard(self.standard)

    @property
    def units(self) -> Units:
        return self.sample.project.unit_system

    @property
    def working_units(self) -> Units:
        """Those in which a sum on printed figures is made. Once approved, it keeps to those that it had."""
        if not any(node.hints.as_printed for node in sourced_cells(self.definition)):
            return Units.SI
        if self.status == Status.APPROVED:
            return Units.US if any("unit" in offer for offer in self.supplied.values()) else Units.SI
        return self.units

    @property
    def shown(self) -> Json:
        """`reported`, in the project's units."""
        return self.units.of_test(self.definition, self.results, self.reported, self.rules)

    @property
    def reference(self) -> str:
        if self.other_laboratory:
            return str(self.imported.get("method") or "Method not stated")
        exact = self.definition.exact_reference
        return (exact and exact(self.results, self.rules)) or self.definition.references[self.rules]

    @property
    def headline(self) -> str:
        return headline(self.definition, self.reported)

    @property
    def is_editable(self) -> bool:
        return self.stage == Stage.BENCH

    @property
    def is_overdue(self) -> bool:
        return self.stage in (Stage.BENCH, Stage.REVIEW) and self.due_on < timezone.localdate()

    @property
    def testers(self) -> list[str]:
        return [person["name"] for person in self.entered_by]

    def was_entered_by(self, user: User) -> bool:
        return any(person["id"] == str(user.pk) for person in self.entered_by)

    def move_to(self, status: Status) -> None:
        self.status, self.stage = status, STAGES[status]
        self.in_oven = self.in_oven and self.stage == Stage.BENCH
        if self.stage == Stage.BENCH:  # its result may change
            self.failure_closed = ""

    def finding(self) -> Finding:
        rank = 2 * (self.status != Status.APPROVED) + bool(self.other_laboratory and not self.is_chosen)
        return Finding(
            str(self.pk),
            self.definition,
            self.results,
            self.reported,
            specimen=self._specimen_key(),
            run_name=self.run_name,
            is_chosen=self.is_chosen,
            rank=rank,
        )

    def _specimen_key(self) -> str:
        if not self.other_laboratory:
            return self.specimen.casefold()
        # A key ends in its method, and an AGS key counts the rows that share a specimen's name.
        row = self.imported.get("key", "").rpartition("|")[0] if "group" in self.imported else ""
        return f"{self.other_laboratory}|{row or self.imported.get('specimen', '')}"

    def with_choices(self, typed: Json) -> Json:
        """Choices hold only for the readings that they were made on."""
        if typed != self.readings:
            return typed
        return with_choices(self.definition, typed, {path: one["value"] for path, one in self.choices.items()})

    def choice_notes(self) -> list[str]:
        """Each choice in a sentence, for the reviewer and the certificate."""
        return choice_notes(nodes_in(self.units, self.definition), self.with_choices(self.readings), self.choices)

    def charts(self) -> list[str]:
        """As inline SVG."""
        return [as_svg(one.chart) for one in charts_in(self.units, self.definition, self.results, self.rules)]

    def chart(self) -> str | None:
        draw = self.definition.chart
        return draw(self.results, self.rules) if draw and self.results else None

    def borrowed_values(self) -> list[BorrowedValue]:
        """Each value that could have come from another test, and where it did come from."""
        values: list[BorrowedValue] = []
        for node in sourced_cells(self.definition):
            if node.name in self.readings:
                values.append({"label": node.label, "text": node.show(self.readings[node.name]), "unit": node.unit})
            elif offer := self.supplied.get(node.name):
                unit = offer.get("unit", node.unit)
                values.append({"label": node.label, "text": offer["text"], "unit": unit, "source": offer["title"]})
        return values

    def shown_borrowed_values(self) -> list[BorrowedValue]:
        """Each that is among its results, as the project prints that."""
        shown, values = self.shown, self.borrowed_values()
        for node in sourced_cells(self.definition):
            for value in values:
                if value["label"] == node.label and f"{node.name}_unit" in shown:
                    value.update({"text": shown[node.name], "unit": shown[f"{node.name}_unit"]})
        return values

    def fingerprint(self) -> str:
        """Of the readings and reported results alone, as audit rows of data format 1 hold it."""
        return _digest([self.readings, self.reported])

    def results_digest(self) -> str:
        """Of all that a client is told of this run."""
        content = [str(self.pk), self.results, self.reported, str(self.tested_on), self.other_laboratory]
        return _digest(_alike_in_either_database(content))

    def full_fingerprint(self) -> str:
        """Kept in the audit trail on approval, so that a later edit of the database shows.

        Stored rows depend on this very list: another field is added only where it has a value.
        """
        content = {
            "identity": [str(self.pk), str(self.sample_id), self.method, self.standard, self.specimen],
            "readings": [self.readings, self.choices, self.supplied, self.deviations, str(self.tested_on)],
            "results": [self.results, self.reported, self.warnings, self.calculation_version],
            "origin": [self.entered_by, self.equipment_used, self.other_laboratory, self.imported],
            "approval": [str(self.approved_by_id), self.approved_at and self.approved_at.timestamp()],
            "self_approved": self.self_approved,
        }
        if self.rerollings:
            content["rerolling"] = [self.rerollings, self.request_number]
        return _digest(_alike_in_either_database(content))


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _alike_in_either_database(value: Any) -> Any:
    """PostgreSQL gives 1e16 back as a whole number, and −0.0 as 0.0."""
    if isinstance(value, dict):
        return {key: _alike_in_either_database(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_alike_in_either_database(item) for item in value]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) + 0.0
    return value
