"""What is derived for a sample from its current tests, kept in columns for lists and filters."""

from uuid import UUID

from django.db import models

from accounts.models import Record
from accounts.models.base import KeptQuerySet
from samples.models import Sample
from soilcalc.classification.systems import SYSTEMS
from soilcalc.sample import Summary, empty_summary


class Progress(models.TextChoices):
    REGISTERED = "registered"
    TESTING = "testing"
    REVIEW = "review", "In review"
    APPROVED = "approved"
    ISSUED = "issued"
    IMPORTED = "imported"


class SampleSummary(models.Model):
    COLUMNS = (
        *("gravel_pct", "sand_pct", "fines_pct", "water_content_pct", "liquid_limit_pct", "plastic_limit_pct"),
        *("plasticity_index", "specific_gravity", "bulk_density_g_cm3", "dry_density_g_cm3", "compaction_pct"),
    )

    sample = models.OneToOneField(Sample, models.PROTECT, primary_key=True, related_name="summary")
    progress = models.CharField(max_length=10, choices=Progress, default=Progress.REGISTERED)
    awaits_review = models.BooleanField(default=False)
    waiting_since = models.DateTimeField(null=True)
    warning_count = models.PositiveIntegerField(default=0)
    is_provisional = models.BooleanField(default=False)  # some value is not yet approved
    has_imported = models.BooleanField(default=False)
    symbol = models.CharField(max_length=20, blank=True, db_index=True)
    data = models.JSONField(default=dict)  # a soilcalc.sample.Summary
    # Of its field tests that have left the bench, each judged singly.
    field_verdict = models.CharField(max_length=10, blank=True, default="", db_default="")
    is_open_failure = models.BooleanField(default=False, db_default=False)

    gravel_pct = models.FloatField(null=True)
    sand_pct = models.FloatField(null=True)
    fines_pct = models.FloatField(null=True)
    water_content_pct = models.FloatField(null=True)
    liquid_limit_pct = models.FloatField(null=True)
    plastic_limit_pct = models.FloatField(null=True)
    plasticity_index = models.FloatField(null=True)
    specific_gravity = models.FloatField(null=True)
    bulk_density_g_cm3 = models.FloatField(null=True)
    dry_density_g_cm3 = models.FloatField(null=True)
    compaction_pct = models.FloatField(null=True)

    class Meta:
        indexes = [
            models.Index(
                fields=["-warning_count", "waiting_since"],
                name="summary_review",
                condition=models.Q(awaits_review=True),
            ),
            models.Index(fields=["progress", "waiting_since"], name="summary_progress"),
            models.Index(fields=["waiting_since"], name="summary_failed", condition=models.Q(is_open_failure=True)),
        ]

    def __str__(self) -> str:
        return f"Summary of {self.sample}"

    @property
    def values(self) -> Summary:
        summary: Summary = self.data or empty_summary()
        return summary

    @classmethod
    def of(cls, sample: Sample) -> "SampleSummary":
        """A sample with no test ordered has an empty one."""
        try:
            return sample.summary
        except cls.DoesNotExist:
            return cls()


class ClassOverride(Record):
    """An engineer's class, in place of the calculated one."""

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="overrides")
    system = models.CharField(max_length=6, choices=[(str(key), system.title) for key, system in SYSTEMS.items()])
    symbol = models.CharField(max_length=12, blank=True, help_text="Leave blank to go back to the calculated class.")
    name = models.CharField("name of the soil", max_length=150, blank=True)
    reason = models.TextField(max_length=500, help_text="The certificate shows it.")
    engineer = models.CharField(max_length=150)
    # The overrule holds only while the results are still these.
    basis = models.JSONField("results judged", default=dict, blank=True)

    objects = KeptQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sample", "system"], name="one_override")]

    def __str__(self) -> str:
        return f"{self.sample} class by {self.get_system_display()}"

    @property
    def history_sample_id(self) -> UUID:
        return self.sample_id
