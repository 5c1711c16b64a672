"""One run of one test on one sample."""

import hashlib
import json
from typing import Any, Self
from uuid import UUID

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import Record, User
from accounts.models.laboratory import STANDARD_CHOICES
from samples.models import Sample, Scoped
from soilcalc.display import headline
from soilcalc.errors import Json
from soilcalc.method import Method
from soilcalc.registry import all_methods
from soilcalc.sample import Finding
from soilcalc.standards import Standard
from soilcalc.supply import sourced_cells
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


class Tests(Scoped["TestRecord"]):
    def visible_to(self, user: User) -> Self:
        """A client sees only what a certificate has already told them."""
        visible = super().visible_to(user)
        return visible if user.is_lab_staff else visible.filter(status=Status.APPROVED, is_certified=True)

    def current(self) -> Self:
        return self.exclude(stage=Stage.GONE).order_by("created_at", "pk")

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

    readings = models.JSONField(default=dict, blank=True)  # as typed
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

    other_laboratory = models.CharField(max_length=200, blank=True)
    imported = models.JSONField(default=dict, blank=True)  # what its file said, to be sent back unchanged

    objects = Tests.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["stage", "due_on", "created_at"], name="test_queue"),
            models.Index(fields=["assignee", "stage", "due_on", "created_at"], name="test_queue_mine"),
            models.Index(fields=["status", "due_on", "created_at"], name="test_queue_status"),
            models.Index(fields=["created_at"], name="test_oven", condition=models.Q(in_oven=True)),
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
    def rules(self) -> Standard:
        return Standard(self.standard)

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

    def finding(self) -> Finding:
        return Finding(str(self.pk), self.definition, self.results, self.reported)

    def chart(self) -> str | None:
        draw = self.definition.chart
        return draw(self.results, self.rules) if draw and self.results else None

    def borrowed_values(self) -> list[Json]:
        """Each value that could have come from another test, and where it did come from."""
        values = []
        for node in sourced_cells(self.definition):
            if node.name in self.readings:
                values.append({"label": node.label, "text": node.show(self.readings[node.name]), "unit": node.unit})
            elif offer := self.supplied.get(node.name):
                values.append({"label": node.label, "text": offer["text"], "unit": node.unit, "source": offer["title"]})
        return values

    def fingerprint(self) -> str:
        """Kept in the audit trail on approval, so that a later edit of the database shows."""
        return hashlib.sha256(json.dumps([self.readings, self.reported], sort_keys=True).encode()).hexdigest()
