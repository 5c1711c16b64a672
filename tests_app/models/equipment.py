"""The equipment register."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Upper
from django.urls import reverse
from django.utils import timezone

from accounts.models import Record
from accounts.models.base import KeptQuerySet
from soilcalc.errors import Json
from soilcalc.sheet import evaluate
from soilcalc.standards import Standard
from tests_app.equipment_kinds import KINDS, kind_choices


class Equipment(Record):
    kind = models.CharField(max_length=20, choices=kind_choices)
    code = models.CharField("number", max_length=40, help_text="As marked on it.")
    description = models.CharField(max_length=200, blank=True, help_text="Make, model, serial number, range.")
    calibrated_on = models.DateField("last calibrated", null=True, blank=True)
    due_on = models.DateField("calibration due", null=True, blank=True)
    calibration_reference = models.CharField("calibration certificate", max_length=100, blank=True)
    constants = models.JSONField(default=dict, blank=True)
    is_active = models.BooleanField("in service", default=True)

    objects = KeptQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "kind",
                Upper("code"),
                name="equipment_code",
                violation_error_message="One of this kind has this number.",
            )
        ]

    def __str__(self) -> str:
        return f"{KINDS[self.kind].label} {self.code}"

    def get_absolute_url(self) -> str:
        return reverse("equipment_item", args=[self.pk])

    def clean(self) -> None:
        if self.calibrated_on and self.due_on and self.due_on <= self.calibrated_on:
            raise ValidationError({"due_on": "The next calibration must fall after the last."})
        sheet = KINDS[self.kind].sheet if self.kind in KINDS else None
        if sheet and self.constants and not evaluate(sheet, self.constants, Standard.IS).complete:
            raise ValidationError("The constants are incomplete or impossible. Correct them, or clear them all.")

    @property
    def is_overdue(self) -> bool:
        return bool(self.due_on and self.due_on < timezone.localdate())

    @property
    def cells(self) -> dict[str, str]:
        return KINDS[self.kind].cells(self.constants)

    def as_used(self) -> Json:
        due_on = self.due_on and self.due_on.isoformat()
        return {"id": str(self.pk), "kind": self.kind, "name": str(self), "due_on": due_on, "constants": self.constants}
