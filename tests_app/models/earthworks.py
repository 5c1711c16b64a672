"""What earthworks control keeps besides the tests: each material's compaction test, and the lots."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from accounts.models import Record
from accounts.models.base import KeptQuerySet
from samples.models import Material, Scoped
from soilcalc import lots
from tests_app.models.record import TestRecord


class Reference(Record):
    """The compaction test that a material's new field tests are compared with."""

    material = models.OneToOneField(Material, models.PROTECT, related_name="reference")
    test = models.ForeignKey(
        TestRecord, models.PROTECT, null=True, blank=True, related_name="+", verbose_name="compaction test"
    )

    objects = KeptQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Reference of {self.material}"


def _chainage(label: str) -> "models.DecimalField[Decimal, Decimal]":
    return models.DecimalField(label, max_digits=12, decimal_places=3, validators=[MinValueValidator(Decimal(0))])


class Lot(Record):
    """A stretch of one layer. Every field test within it belongs to it, so that none can be left out."""

    CLIENT_PATH = "material__project__client"

    class Rule(models.TextChoices):
        EACH = "each", "Every test must pass"
        MEAN = "mean", f"By the mean: {lots.RULE}"

    material = models.ForeignKey(Material, models.PROTECT, related_name="lots")
    name = models.CharField(max_length=60, help_text="Such as the contractor's request number.")
    layer = models.PositiveSmallIntegerField("layer no.", validators=[MaxValueValidator(999)])
    from_chainage_m = _chainage("from chainage")
    to_chainage_m = _chainage("to chainage")
    rule = models.CharField("judged", max_length=4, choices=Rule, default=Rule.EACH)
    least_count = models.PositiveSmallIntegerField(
        "tests needed",
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(999)],
        help_text="With fewer, the lot is incomplete.",
    )
    is_active = models.BooleanField("in force", default=True)

    objects = Scoped["Lot"].as_manager()

    def __str__(self) -> str:
        return f"Lot {self.name}"

    def clean(self) -> None:
        if None in (self.from_chainage_m, self.to_chainage_m, self.layer, self.material_id):
            return
        if self.to_chainage_m <= self.from_chainage_m:
            raise ValidationError({"to_chainage_m": "A lot must end beyond its start."})
        others = Lot.objects.filter(is_active=True, material=self.material_id, layer=self.layer).exclude(pk=self.pk)
        other = others.filter(from_chainage_m__lt=self.to_chainage_m, to_chainage_m__gt=self.from_chainage_m).first()
        if other and self.is_active:
            raise ValidationError({"from_chainage_m": f"{other} already covers {other.stretch} of this layer."})

    @property
    def stretch(self) -> str:
        project = self.material.project
        return f"{project.chainage(self.from_chainage_m)} to {project.chainage(self.to_chainage_m)}"
