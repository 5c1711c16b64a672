"""Checking the stored records against the audit trail."""

from collections.abc import Iterator

from accounts import audit
from accounts.jobs import Progress
from accounts.models import AuditEntry, AuditHead, User
from accounts.snapshot import consistent_read
from reports.models import Certificate, CertificateFile, sha256
from reports.services import DATA_HASH, PDF_HASH
from soilcalc.errors import Json
from tests_app.models import Status, TestRecord
from tests_app.services.review import FINGERPRINT


def verify() -> tuple[list[str], str]:
    """What has been altered, and a line on what was checked."""
    with consistent_read():
        faults = [*audit.chain_faults(), *_certificate_faults(), *_test_faults()]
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


def _new_values(entry: AuditEntry) -> dict[str, str]:
    changes = entry.changes if isinstance(entry.changes, list) else ()
    return {change[0]: change[2] for change in changes if isinstance(change, list) and len(change) == 3}


def _certificate_faults() -> Iterator[str]:
    issued: dict[str, AuditEntry] = {}
    statuses: dict[str, str] = {}
    for entry in AuditEntry.objects.filter(subject_type="certificate").order_by("number").iterator():
        issued.setdefault(entry.subject_id, entry)
        statuses[entry.subject_id] = Certificate.State.CURRENT if entry.action == "issued" else entry.action
    for certificate in Certificate.objects.select_related("file").order_by("issued_at").iterator(chunk_size=50):
        name, entry_of = f"Certificate {certificate.number}", issued.pop(str(certificate.pk), None)
        if entry_of is None:
            yield f"{name} has no audit row of its issue."
            continue
        hashes = _new_values(entry_of)
        try:
            if not sha256(certificate.file.pdf) == certificate.sha256 == hashes.get(PDF_HASH):
                yield f"{name}: its PDF has been altered."
            if sha256(certificate.file.snapshot) != hashes.get(DATA_HASH):
                yield f"{name}: its stored results have been altered."
        except CertificateFile.DoesNotExist:
            yield f"{name}: its PDF has been removed."
        if (certificate.number, certificate.status) != (entry_of.subject_name, statuses[str(certificate.pk)]):
            yield f"{name}: its number or status has been altered."
    yield from (f"Certificate {entry.subject_name} has been removed." for entry in issued.values())


def _test_faults() -> Iterator[str]:
    approved: dict[str, tuple[str, str]] = {}
    for entry in AuditEntry.objects.filter(subject_type="testrecord").order_by("number").iterator():
        values = _new_values(entry)
        if values.get("Status") == Status.APPROVED:
            approved[entry.subject_id] = (entry.subject_name, values.get(FINGERPRINT, ""))
        elif "Status" in values:
            approved.pop(entry.subject_id, None)
    for test in TestRecord.objects.filter(status=Status.APPROVED).select_related("sample").iterator(chunk_size=500):
        if approved.pop(str(test.pk), ("", ""))[1] != test.fingerprint():
            yield f"Test {test}: its readings or results are not those that were approved."
    yield from (f"Test {name} was approved, and has been removed or altered." for name, _ in approved.values())
