"""Certificates, as they were issued."""

import hashlib
import json
import secrets
from typing import Any, NamedTuple, Self
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import Client, Kept, Record, User
from accounts.models.base import KeptQuerySet
from reports.contents import Contents
from samples.models import Project, Sample, Scoped
from soilcalc.conformity import Verdict
from tests_app.models import TestRecord


def new_check_key() -> str:
    return secrets.token_urlsafe(16)


def sha256(content: bytes | memoryview | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


class Fact(NamedTuple):
    label: str
    text: str
    value: str  # this alone is compared, so that wording can change


class Certificates(Scoped["Certificate"]):
    def visible_to(self, user: User) -> Self:
        """A company's access ends when the project turns out to be another's."""
        visible = super().visible_to(user)
        return visible if user.is_lab_staff else visible.filter(project__client=user.client_id)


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
    verdict = models.CharField(  # noqa: DJ001 - null, as in the API, where no limit applies
        max_length=10, null=True, choices=[(verdict.value, verdict.label) for verdict in Verdict]
    )
    needs_amendment = models.BooleanField(default=False)
    is_unchecked = models.BooleanField(default=False)  # something has changed, and it has yet to be compared

    client = models.ForeignKey(Client, models.PROTECT, related_name="certificates")
    project = models.ForeignKey(Project, models.PROTECT, related_name="certificates")
    sample = models.ForeignKey(Sample, models.PROTECT, null=True, related_name="+")  # of a test certificate
    samples = models.ManyToManyField(Sample, related_name="certificates")
    tests = models.ManyToManyField(TestRecord, related_name="certificates")
    subject = models.CharField(max_length=300)
    remarks = models.TextField(blank=True)
    contents = models.JSONField(default=dict)  # the engineer's choices; see `chosen`

    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    reason = models.TextField(blank=True)  # for this revision
    withdrawal_reason = models.TextField(blank=True)
    withdrawn_at = models.DateTimeField(null=True)
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now, db_index=True)
    check_key = models.CharField(max_length=32, unique=True, default=new_check_key)
    content_sha256 = models.CharField(max_length=64)  # of what it states, apart from its number, date and remarks
    sha256 = models.CharField(max_length=64)  # of the PDF

    objects = Certificates.as_manager()

    composed_after: int | None = None  # the last audit row before its facts were read; known only as it is issued

    class Meta:
        indexes = [
            models.Index(fields=["issued_at"], name="certificate_to_amend", condition=models.Q(needs_amendment=True)),
            models.Index(fields=["issued_at"], name="certificate_to_check", condition=models.Q(is_unchecked=True)),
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
    def chosen(self) -> Contents:
        return Contents.read(self.contents)

    @property
    def is_current(self) -> bool:
        return self.status == self.State.CURRENT

    @property
    def is_under_review(self) -> bool:
        return self.is_current and self.needs_amendment

    @property
    def is_misaddressed(self) -> bool:
        return self.client_id != self.project.client_id

    def fingerprint(self) -> str:
        """Of all that never changes after issue. Audit rows depend on this very list."""
        links = [self.client_id, self.project_id, self.sample_id, self.replaces_id, self.issued_by_id]
        texts = [self.kind, self.first_number, self.ulr, self.subject, self.remarks, self.reason, self.check_key]
        if self.contents:  # those issued before there were any keep their fingerprint
            texts.append(json.dumps(self.contents, sort_keys=True))
        samples = Certificate.samples.through.objects.filter(certificate=self).values_list("sample", flat=True)
        tests = Certificate.tests.through.objects.filter(certificate=self).values_list("testrecord", flat=True)
        covered = sorted(map(str, [*samples, *tests]))
        return sha256(
            json.dumps([links, texts, covered, self.revision, self.verdict, self.issued_at.timestamp()], default=str)
        )

    @property
    def state(self) -> tuple[str, str]:
        """As a badge shows it: a kind and a word."""
        return ("warning", "Under review") if self.is_under_review else (self.status, self.get_status_display())

    @property
    def filename(self) -> str:
        is_valid = self.is_current and not self.needs_amendment
        return f"{self.number}.pdf" if is_valid else f"{self.number} {self.state[1].lower()}.pdf"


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


class CertificateFacts(Kept):
    """What a certificate states, in the form in which it is compared with the records."""

    certificate = models.OneToOneField(Certificate, models.PROTECT, primary_key=True, related_name="facts")
    stated = models.JSONField()  # a list of (key, label, text, value), since PostgreSQL keeps no order of keys
    differences = models.JSONField(default=list)  # as last found: (what, was, is now)
    accepted = models.JSONField(default=dict)  # by key: the differing value with which it stands all the same
    stands_because = models.TextField(blank=True)

    objects = KeptQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Facts of {self.certificate}"

    @classmethod
    def of(cls, certificate: Certificate, facts: dict[str, Fact]) -> Self:
        return cls(certificate=certificate, stated=[[key, *fact] for key, fact in facts.items()])

    @property
    def issued(self) -> dict[str, Fact]:
        return {key: Fact(label, text, value) for key, label, text, value in self.stated}

    def digest(self) -> str:
        return sha256(json.dumps(self.stated))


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
