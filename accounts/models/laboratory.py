"""The laboratory's own details and settings."""

import re
import uuid
import zoneinfo
from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils import timezone

from accounts import stationery
from accounts.addresses import AddressField
from accounts.models.base import Record
from soilcalc.classification.systems import SYSTEMS
from soilcalc.settings import Settings
from soilcalc.standards import TEST_STANDARDS

STANDARD_CHOICES = [(standard.value, standard.value) for standard in TEST_STANDARDS]
THE_LABORATORY = uuid.UUID(int=1)
DATA_FORMAT = 2  # raise it with each step added to reports/upgrade.py


def validate_time_zone(name: str) -> None:
    if name not in zoneinfo.available_timezones():
        raise ValidationError("Choose a time zone from the list.")


def validate_pattern(pattern: str) -> None:
    if not re.fullmatch(r"([\w /.-]|\{(year|yy|serial(:0(1\d|\d))?)\})*", pattern, re.ASCII):
        raise ValidationError("Use letters, digits, / . - and only {year}, {yy} and {serial} or {serial:05}.")
    if "{serial" not in pattern:
        raise ValidationError("The pattern needs {serial}.")


def validate_web_address(url: str) -> None:
    """Looser than URLField, which refuses the one-word names of a laboratory's own network."""
    if not re.fullmatch(r"https?://([\w.-]+|\[[0-9A-Fa-f:]+\])(:\d{1,5})?([/?][!-~]*)?", url, re.ASCII):
        raise ValidationError("Give an address that starts with http:// or https://, and holds no password.")


class Image(models.Model):
    """An uploaded picture, decoded and written anew, so that it holds nothing but pixels."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    content = models.BinaryField()
    content_type = models.CharField(max_length=20)

    def __str__(self) -> str:
        return f"image {self.id}"


class Laboratory(Record):
    name = models.CharField("laboratory name", max_length=150, default="SoilBench")
    address = models.TextField(max_length=400, blank=True)
    contact = models.CharField("telephone and e-mail", max_length=150, blank=True)
    logo = models.ForeignKey(Image, models.PROTECT, null=True, blank=True, related_name="+")
    accreditation_number = models.CharField(max_length=60, blank=True)
    time_zone = models.CharField(max_length=60, default="Asia/Kolkata", validators=[validate_time_zone])
    default_standard = models.CharField(max_length=4, choices=STANDARD_CHOICES, default="IS")
    public_url = AddressField(
        "public address",
        blank=True,
        help_text="Where clients reach SoilBench, such as https://lab.example.org. QR codes and e-mails lead there.",
    )
    day_first = models.BooleanField("dates are typed day first", default=True, help_text="01/02/2026 is 1 February.")
    turnaround_days = models.PositiveSmallIntegerField(
        "days allowed for a test", default=7, validators=[MaxValueValidator(365)], help_text="Sets the usual due date."
    )
    idle_minutes = models.PositiveSmallIntegerField(
        "sign out after idle minutes", default=60, validators=[MinValueValidator(5), MaxValueValidator(1440)]
    )
    allow_self_approval = models.BooleanField(
        "an engineer may approve their own readings",
        default=False,
        help_text="For a one-person laboratory. The record and the certificate then say so.",
    )
    calculation = models.JSONField(default=dict, blank=True)

    number_pattern = models.CharField(
        "certificate number",
        max_length=40,
        default="TC/{year}/{serial:04}",
        validators=[validate_pattern],
        help_text="With {year} or {yy} in it, the serial starts again each year.",
    )
    ulr_pattern = models.CharField(
        "unique laboratory report (ULR) number",
        max_length=40,
        blank=True,
        validators=[validate_pattern],
        help_text="Optional: a prefix, the year and a serial as NABL now asks, such as TC0000{yy}{serial:09}F.",
    )
    accreditation_mark = models.ForeignKey(Image, models.PROTECT, null=True, blank=True, related_name="+")
    accreditation_url = models.URLField(
        "accreditation QR code leads to", blank=True, help_text="The accrediting body's page for this laboratory."
    )
    accredited_methods = models.JSONField(default=list, blank=True)  # "method:standard"
    time_stamp_url = models.CharField(
        "time-stamping authority",
        max_length=200,
        blank=True,
        validators=[validate_web_address],
        help_text="The address of its RFC 3161 service. Leave blank for no time-stamp.",
    )

    paper = models.CharField(max_length=8, choices=stationery.paper_choices, default="a4")
    format_numbers = models.JSONField(default=dict, blank=True)  # by the keys of stationery.FORMS
    editions = models.JSONField(default=dict, blank=True)  # by standard: its `edition`, perhaps `since` and `earlier`
    class_systems = models.JSONField("classification systems to print", default=list, blank=True)  # empty for all
    stamp = models.ForeignKey(Image, models.PROTECT, null=True, blank=True, related_name="+")
    label_size = models.CharField("labels", max_length=12, choices=stationery.label_choices, default="a4-21")
    label_width_mm = models.PositiveSmallIntegerField(
        "width of a label on a roll (mm)", default=62, validators=[MinValueValidator(35), MaxValueValidator(210)]
    )
    label_height_mm = models.PositiveSmallIntegerField(
        "its height (mm)", default=29, validators=[MinValueValidator(19), MaxValueValidator(210)]
    )

    smtp_host = models.CharField(
        "SMTP server",
        max_length=200,
        blank=True,
        validators=[RegexValidator(r"^[A-Za-z0-9.:-]+\Z", "Give the server's name alone.")],
        help_text="Leave blank to send no e-mail.",
    )
    smtp_port = models.PositiveIntegerField("port", default=587, validators=[MaxValueValidator(65535)])
    smtp_security = models.CharField(
        "security",
        max_length=8,
        default="starttls",
        choices=[("starttls", "STARTTLS"), ("tls", "TLS"), ("none", "None")],
    )
    smtp_username = models.CharField("SMTP username", max_length=200, blank=True)
    smtp_password = models.CharField("SMTP password", max_length=200, blank=True)
    mail_from = models.EmailField("send from", blank=True)

    is_demo = models.BooleanField(default=False, editable=False)
    data_format = models.PositiveSmallIntegerField(default=DATA_FORMAT, editable=False)
    backed_up_at = models.DateTimeField(null=True, blank=True, editable=False)
    backup_error = models.TextField(blank=True, editable=False)

    class Meta:
        verbose_name_plural = "laboratories"

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.smtp_host and not self.mail_from:
            raise ValidationError({"mail_from": "Give the address that e-mail is sent from."})

    @classmethod
    def current(cls) -> "Laboratory":
        return cls.objects.filter(pk=THE_LABORATORY).first() or cls(pk=THE_LABORATORY)

    @property
    def zone(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.time_zone)

    @property
    def settings(self) -> Settings:
        return Settings.read(self.calculation)

    @property
    def printed_systems(self) -> list[str]:
        return [str(system) for system in SYSTEMS if system in self.class_systems or not self.class_systems]

    @property
    def label_sheet(self) -> stationery.LabelSheet:
        if self.label_size == stationery.ROLL:
            return stationery.roll(self.label_width_mm, self.label_height_mm)
        return stationery.LABEL_SHEETS[self.label_size]

    def editions_on(self, day: date | None) -> dict[str, str]:
        """By standard, the edition that a test of that day was made to. Without a day, today's."""
        when = (day or self.today()).isoformat()
        in_use = {}
        for standard, one in self.editions.items():
            in_use[standard] = one.get("earlier", "") if when < one.get("since", "") else one["edition"]
        return in_use

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)
