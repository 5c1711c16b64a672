"""Checking the stored records against the audit trail."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db.models import Model, Q

from accounts import audit
from accounts.jobs import Progress
from accounts.models import AuditEntry, AuditHead, Client, User
from accounts.models.laboratory import THE_LABORATORY
from accounts.snapshot import consistent_read
from reports import amendments
from reports.documents import paper
from reports.models import Certificate, sha256
from samples.models import Borehole, Limit, Material, Project, Sample
from soilcalc.errors import Json
from tests_app.models import ClassOverride, Lot, Status, TestRecord
from tests_app.services.review import FINGERPRINT, FULL_FINGERPRINT

PDF_HASH, DATA_HASH = "PDF SHA-256", "Data SHA-256"
RECORD_HASH, FACTS_HASH = "Record SHA-256", "Facts SHA-256"
FINGERPRINTS_RECORDED = "fingerprints recorded"  # on upgrading, for what an earlier release approved or issued
WAS_MARKED = "Needs amendment"
State = Certificate.State


def verify() -> tuple[list[str], str]:
    """What has been altered, and a line on what was checked."""
    with consistent_read():
        faults = [*audit.chain_faults(), *_certificate_faults(), *_test_faults(), *_register_faults()]
        head = AuditHead.objects.filter(pk=1).first() or AuditHead()
        approved = TestRecord.objects.filter(status=Status.APPROVED).count()
        checked = f"{head.number} audit rows, {Certificate.objects.count()} certificates and {approved} approved tests"
    return faults, f"Checked {checked}. The chain ends in {head.sha256 or '(empty)'}."


def verify_job(*, by: User, progress: Progress) -> Json:
    faults, checked = verify()
    return {
        "message": f"{'Records have been altered.' if faults else 'Nothing has been altered.'} {checked}",
        "notes": faults[:500],
    }


@dataclass
class _Issue:
    """A certificate, as the audit trail has it."""

    number: str
    values: dict[str, str]
    status: str = State.CURRENT
    is_marked: bool = False

    def follow(self, entry: AuditEntry) -> None:
        if entry.action in (State.SUPERSEDED, State.WITHDRAWN):
            self.status = entry.action
            self.is_marked = False
        elif entry.action in (amendments.MARKED, amendments.CLEARED, amendments.STANDS):
            self.is_marked = entry.action == amendments.MARKED
        elif entry.action == FINGERPRINTS_RECORDED:
            self.values |= entry.new_values
            self.is_marked = WAS_MARKED in entry.new_values


def _certificate_faults() -> Iterator[str]:
    issues: dict[str, _Issue] = {}
    for entry in AuditEntry.objects.filter(subject_type="certificate").order_by("number").iterator():
        issues.setdefault(entry.subject_id, _Issue(entry.subject_name, entry.new_values)).follow(entry)
    certificates = Certificate.objects.select_related("file", "facts").order_by("issued_at")
    for certificate in certificates.iterator(chunk_size=50):
        issue = issues.pop(str(certificate.pk), None)
        if issue is None:
            yield f"Certificate {certificate.number} has no audit row of its issue."
        else:
            yield from (f"Certificate {certificate.number}: {fault}." for fault in _altered(certificate, issue))
    yield from (f"Certificate {issue.number} has been removed." for issue in issues.values())


def _altered(certificate: Certificate, issue: _Issue) -> Iterator[str]:
    try:
        if not sha256(certificate.file.pdf) == certificate.sha256 == issue.values.get(PDF_HASH):
            yield "its PDF has been altered"
        if sha256(certificate.file.snapshot) != issue.values.get(DATA_HASH):
            yield "its stored results have been altered"
        elif paper.snapshot_of(certificate)["ulr"] != certificate.ulr:
            yield "its ULR has been altered"
    except ObjectDoesNotExist:
        yield "its PDF has been removed"
    if not hasattr(certificate, "facts") or certificate.facts.digest() != issue.values.get(FACTS_HASH):
        yield "the record of what it states has been altered"
    if (certificate.number, certificate.status) != (issue.number, issue.status):
        yield "its number or status has been altered"
    if certificate.fingerprint() != issue.values.get(RECORD_HASH):
        yield "its client, project, samples, ULR, verdict, date or signatory has been altered"
    if certificate.needs_amendment != issue.is_marked:
        yield "its mark of needing amendment has been altered"


@dataclass
class _Approval:
    entry: AuditEntry
    full_fingerprint: str

    def fault(self, test: TestRecord) -> str:
        if self.entry.new_values.get(FINGERPRINT) != test.fingerprint():
            return "its readings or results are not those that were approved"
        if self.entry.sample_id != test.sample_id:
            return "it was approved for another sample"
        is_in_time = test.approved_at and test.approved_at <= self.entry.at + timedelta(minutes=1)
        if self.entry.user_id != test.approved_by_id or not is_in_time:
            return "its approver or time of approval has been altered"
        if self.full_fingerprint != test.full_fingerprint():
            return "its results, date or other details are not those that were approved"
        return ""


def _approvals(of_tests: Q) -> dict[str, _Approval]:
    approvals: dict[str, _Approval] = {}
    entries = AuditEntry.objects.filter(of_tests, subject_type="testrecord", changes__0__0="Status")
    for entry in entries.order_by("number").iterator():
        if entry.new_values.get("Status") == Status.APPROVED:
            approvals[entry.subject_id] = _Approval(entry, entry.new_values.get(FULL_FINGERPRINT, ""))
        else:
            approvals.pop(entry.subject_id, None)
    earlier = {pk for pk, approval in approvals.items() if not approval.full_fingerprint}
    if earlier:
        upgrades = AuditEntry.objects.filter(subject_id=str(THE_LABORATORY), action=FINGERPRINTS_RECORDED)
        for entry in upgrades.iterator(chunk_size=20):
            recorded = entry.new_values
            for pk in earlier & recorded.keys():
                approvals[pk].full_fingerprint = recorded[pk]
    return approvals


def _unapproved(tests: Iterable[TestRecord], approvals: dict[str, _Approval]) -> Iterator[str]:
    for test in tests:
        approval = approvals.pop(str(test.pk), None)
        fault = approval.fault(test) if approval else "no audit row approves it"
        if fault:
            yield f"Test {test}: {fault}."


def _test_faults() -> Iterator[str]:
    approvals = _approvals(Q())
    tests = TestRecord.objects.filter(status=Status.APPROVED).select_related("sample")
    yield from _unapproved(tests.iterator(chunk_size=500), approvals)
    for approval in approvals.values():
        yield f"Test {approval.entry.subject_name} was approved, and has been removed or altered."


def require_unaltered(tests: Sequence[TestRecord]) -> None:
    """So that an edit of the database is never sealed."""
    approvals = _approvals(Q(subject_id__in=[str(test.pk) for test in tests]))
    pending = [row.subject_id for row in audit.rows_pending() if row.action == "approved"]
    for fault in _unapproved([test for test in tests if str(test.pk) not in pending], approvals):
        raise ValidationError(f"{fault} Reopen it, or restore a backup.")


def _register_faults() -> Iterator[str]:
    """Each value that the trail recorded for what certificates are made from, against the value now."""
    for model in (Client, Project, Material, Limit, Lot, Borehole, Sample, ClassOverride):
        recorded: dict[str, dict[str, str]] = {}
        entries = AuditEntry.objects.filter(subject_type=model._meta.model_name, action__in=["created", "changed"])
        for entry in entries.order_by("number").only("subject_id", "changes").iterator():
            recorded.setdefault(entry.subject_id, {}).update(entry.new_values)
        for record in model._base_manager.iterator():
            if altered := _altered_fields(record, recorded.get(str(record.pk), {})):
                kind = str(model._meta.verbose_name).capitalize()
                yield f"{kind} {record}: its {' and '.join(altered)} has been altered."


def _altered_fields(record: Model, recorded: dict[str, str]) -> list[str]:
    altered = []
    for field in record._meta.concrete_fields:
        label = str(field.verbose_name)
        if label not in recorded or field.is_relation or field.get_internal_type() == "JSONField":
            continue  # the trail has another record by its name, which may have changed since
        value = getattr(record, field.attname)
        if audit.as_text(value) == recorded[label]:
            continue
        try:
            is_same = field.to_python(recorded[label] or None) == value  # 1.5 is stored as 1.500
        except ValidationError:
            is_same = False
        if not is_same:
            altered.append(label)
    return altered
