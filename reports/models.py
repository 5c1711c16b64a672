"""Certificates, as they were issued."""

import hashlib
import secrets
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import Client, Kept, Record, User
from accounts.models.base import KeptQuerySet
from samples.models import Project, Sample, Scoped
from tests_app.models import TestRecord


def new_check_key() -> str:
    return secrets.token_urlsafe(16)


def sha256(content: bytes | memoryview | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


class Certificate(Record):
    CLIENT_PATH = "client"

    class Kind(models.TextChoices):
        SAMPLE = "sample", "Test certificate"
        FIELD_DENSITY = "field_density", "Field density certificate"
        PROJECT = "project", "Project report"

    class State(models.TextChoices):
        CURRENT = "current"
        SUPERSEDED = "superseded"
        WITHDRAWN = "withdrawn"

    kind = models.CharField(max_length=16, choices=Kind)
    number = models.CharField(max_length=80, unique=True)
    first_number = models.CharField(max_length=80)  # the original's, which its revisions carry on
    revision = models.PositiveSmallIntegerField(default=0)
    ulr = models.CharField(max_length=80, blank=True, db_index=True)
    search_number = models.CharField(max_length=80, db_index=True)
    status = models.CharField(max_length=10, choices=State, default=State.CURRENT)
    needs_amendment = models.BooleanField(default=False)

    client = models.ForeignKey(Client, models.PROTECT, related_name="certificates")
    project = models.ForeignKey(Project, models.PROTECT, related_name="certificates")
    sample = models.ForeignKey(Sample, models.PROTECT, null=True, related_name="+")  # of a test certificate
    samples = models.ManyToManyField(Sample, related_name="certificates")
    tests = models.ManyToManyField(TestRecord, related_name="certificates")
    subject = models.CharField(max_length=300)
    remarks = models.TextField(blank=True)

    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    reason = models.TextField(blank=True)  # for this revision
    withdrawal_reason = models.TextField(blank=True)
    withdrawn_at = models.DateTimeField(null=True)
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now, db_index=True)
    check_key = models.CharField(max_length=32, unique=True, default=new_check_key)
    content_sha256 = models.CharField(max_length=64)  # of what it states, apart from its number, date and remarks
    sha256 = models.CharField(max_length=64)  # of the PDF

    objects = Scoped["Certificate"].as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["issued_at"], name="certificate_to_amend", condition=models.Q(needs_amendment=True)),
            models.Index(fields=["client", "issued_at"], name="certificate_by_client"),
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @property
    def history_sample_id(self) -> UUID | None:
        return self.sample_id

    @property
    def is_current(self) -> bool:
        return self.status == self.State.CURRENT

    @property
    def filename(self) -> str:
        return f"{self.number}{'' if self.is_current else f' {self.status}'}.pdf"


class CertificateFile(Kept):
    """Written once, in the transaction that issues the certificate."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="file")
    pdf = models.BinaryField()
    snapshot = models.TextField()  # the JSON attached to the PDF, byte for byte

    objects = KeptQuerySet.as_manager()

    def __str__(self) -> str:
        return f"File of {self.certificate}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise PermissionDenied("An issued certificate is never rebuilt.")
        super().save(*args, **kwargs)


class Download(Kept):
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="downloads")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.certificate} to {self.user}"


class SealKey(Kept):
    """In the database, so that every process signs with it and every backup holds it. The newest one seals."""

    name = models.CharField(max_length=300)
    private_key = models.BinaryField()  # DER
    chain_pem = models.TextField()  # the signer's certificate first
    is_self_signed = models.BooleanField()
    expires_at = models.DateTimeField()
    fingerprint = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Seal of {self.name}"
