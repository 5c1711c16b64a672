"""Issuing, amending and withdrawing certificates."""

from collections.abc import Iterable, Sequence

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone

from accounts import audit, records
from accounts.audit import audited
from accounts.mail import queue_mail
from accounts.models import AuditHead, Counter, Laboratory, Role, User
from reports import integrity, seal
from reports.documents import facts, field_density, paper, project, sample
from reports.documents.draft import Draft
from reports.integrity import DATA_HASH, FACTS_HASH, PDF_HASH, RECORD_HASH
from reports.models import Certificate, CertificateFacts, CertificateFile, Download, sha256
from samples.models import Project, Sample, search_key
from tests_app.models import Status, TestRecord
from tests_app.services import derive

Kind, State = Certificate.Kind, Certificate.State
COMPOSERS = {Kind.SAMPLE: sample.compose, Kind.FIELD_DENSITY: field_density.compose, Kind.PROJECT: project.compose}


def compose(kind: str, of: Project, samples: Sequence[Sample] = (), laboratory: Laboratory | None = None) -> Draft:
    """A project report takes every sample, whichever are named."""
    samples = list(of.samples.only("project")) if kind == Kind.PROJECT else samples
    if not samples and kind != Kind.PROJECT:
        raise ValidationError("A cancelled sample cannot be certified. Withdraw any certificate that it has.")
    if kind == Kind.SAMPLE and len(samples) != 1:
        raise ValidationError("A test certificate is for one sample.")
    return COMPOSERS[Kind(kind)](of, samples, laboratory or Laboratory.current())


def standing(draft: Draft) -> Certificate | None:
    """The current certificate that already covers this, and that must be amended rather than doubled."""
    current = Certificate.objects.filter(kind=draft.kind, status=State.CURRENT)
    if draft.kind == Kind.PROJECT:
        return current.filter(project=draft.project).first()
    return current.filter(samples__in=draft.samples).first()


def _unsaved(draft: Draft, by: User, remarks: str, replaces: Certificate | None, reason: str) -> Certificate:
    return Certificate(
        kind=draft.kind,
        number="Preview",
        project=draft.project,
        client=draft.project.client,
        sample=draft.samples[0] if draft.kind == Kind.SAMPLE else None,
        subject=draft.subject[:300],
        remarks=remarks,
        replaces=replaces,
        reason=reason,
        issued_by=by,
        verdict=draft.verdict.value if draft.verdict else None,
        content_sha256=draft.digest,
    )


def preview(
    draft: Draft, *, by: User, remarks: str = "", replaces: Certificate | None = None, reason: str = ""
) -> bytes:
    records.require_role(by, Role.ENGINEER)
    if replaces and replaces.is_misaddressed:
        replaces = None
    return paper.print_certificate(_unsaved(draft, by, remarks, replaces, reason), draft, Laboratory.current(), None)[0]


def _locked_draft(kind: str, of: Project, samples: Sequence[Sample], seen: str, laboratory: Laboratory) -> Draft:
    records.lock(of)
    covered = of.samples.all() if kind == Kind.PROJECT else of.samples.filter(pk__in=[one.pk for one in samples])
    locked = list(covered.select_for_update(no_key=True).only("project").order_by("number"))
    last_audit_row = AuditHead.objects.values_list("number", flat=True).first()
    draft = compose(kind, of, locked, laboratory)
    draft.composed_after = last_audit_row
    integrity.require_unaltered(draft.tests)
    if seen and seen != draft.digest:
        raise ValidationError("The results have changed since you opened this page. Preview them again.", "changed")
    return draft


@audited()
def issue(
    kind: str,
    of: Project,
    samples: Sequence[Sample] = (),
    *,
    by: User,
    site: str,
    remarks: str = "",
    seen: str = "",
    only_if_new: bool = False,
) -> Certificate:
    """Asked twice for the same thing, it answers with the same certificate, or refuses if wanted `only_if_new`.

    `site` stands for the public address until the laboratory sets one; `seen` is the digest of the previewed draft.
    """
    records.require_role(by, Role.ENGINEER)
    laboratory = Laboratory.current()
    draft = _locked_draft(kind, of, samples, seen, laboratory)
    if existing := standing(draft):
        if not _says_the_same(existing, draft, remarks):
            raise ValidationError(f"{existing.number} already covers this. Amend it instead.")
        if only_if_new:
            raise ValidationError(f"{existing.number} had been issued already.")
        return existing
    certificate = _unsaved(draft, by, remarks, None, "")
    certificate.number = certificate.first_number = _next_number("number", laboratory.number_pattern, laboratory)
    return _store(certificate, draft, laboratory, site)


def _says_the_same(certificate: Certificate, draft: Draft, remarks: str) -> bool:
    if certificate.remarks != remarks:
        return False
    if certificate.content_sha256 == draft.digest:
        return True
    # An earlier release's digest is of its wording.
    is_in_doubt = certificate.needs_amendment or certificate.is_unchecked or certificate.facts.stands_because
    return not is_in_doubt and set(certificate.tests.all()) == set(draft.tests)


@audited()
def amend(
    old: Certificate, *, by: User, site: str, reason: str, remarks: str | None = None, seen: str = ""
) -> Certificate:
    """A new revision from the results as they now stand. The old file stays, as superseded.

    One that went to the wrong company is withdrawn and issued afresh, so that neither learns of the other.
    """
    records.require_role(by, Role.ENGINEER)
    reason = records.require_reason(reason)
    laboratory = Laboratory.current()
    draft = _locked_draft(old.kind, old.project, list(old.samples.all()), seen, laboratory)
    remarks = old.remarks if remarks is None else remarks
    old.refresh_from_db()  # its samples' locks keep out other amendments
    if not old.is_current:
        twins = Certificate.objects.filter(replaces=old, reason=reason, remarks=remarks, content_sha256=draft.digest)
        if twin := twins.first():
            return twin
        raise ValidationError(f"{old.number} is {old.status}, so it cannot be amended.")
    if old.is_misaddressed:
        withdraw(old, by=by, reason=reason)
        return issue(old.kind, draft.project, draft.samples, by=by, site=site, remarks=remarks)
    new = _unsaved(draft, by, remarks, old, reason)
    new.first_number = old.first_number
    new.revision = old.revision + 1
    new.number = f"{old.first_number}-R{new.revision}"
    return _store(new, draft, laboratory, site)


@audited()
def withdraw(certificate: Certificate, *, by: User, reason: str, seen_version: int | None = None) -> Certificate:
    records.require_role(by, Role.ENGINEER)
    records.lock(certificate.project)
    list(certificate.samples.select_for_update(no_key=True, of=["self"]).only("pk").order_by("number"))
    if not records.lock(certificate, seen_version).is_current:
        raise ValidationError(f"{certificate.number} is already {certificate.status}.")
    certificate.withdrawal_reason, certificate.withdrawn_at = records.require_reason(reason), timezone.now()
    _retire(certificate, State.WITHDRAWN, by, certificate.withdrawal_reason)
    _tell_client(certificate, Laboratory.current(), f"has been withdrawn: {certificate.withdrawal_reason}")
    return certificate


def counter_name(field: str, pattern: str, year: int) -> str:
    """With the year in its pattern, a serial starts again each year."""
    return f"certificate {field} {year if '{y' in pattern else 'ever'}"


def _next_number(field: str, pattern: str, laboratory: Laboratory) -> str:
    year = laboratory.today().year
    counter = counter_name(field, pattern, year)
    while True:
        number = pattern.format(year=year, yy=f"{year % 100:02}", serial=Counter.take(counter))
        if not Certificate.objects.filter(**{field: number}).exists():  # an earlier pattern may have used it
            return number


def _store(certificate: Certificate, draft: Draft, laboratory: Laboratory, site: str) -> Certificate:
    if laboratory.ulr_pattern and draft.is_accredited(laboratory):
        certificate.ulr = _next_number("ulr", laboratory.ulr_pattern, laboratory)
    check_url = (laboratory.public_url or site).rstrip("/") + reverse("check", args=[certificate.check_key])
    pdf, snapshot = paper.print_certificate(certificate, draft, laboratory, check_url)
    pdf = seal.seal(pdf, seal.current_key(laboratory), f"Issued as {certificate.number}")
    if certificate.replaces:  # this late, since a locked certificate cannot be marked
        _retire(records.lock(certificate.replaces), State.SUPERSEDED, certificate.issued_by, certificate.reason)
    certificate.sha256 = sha256(pdf)
    certificate.search_number = search_key(certificate.number)
    certificate.composed_after = draft.composed_after
    certificate.save(force_insert=True)
    CertificateFile.objects.create(certificate=certificate, pdf=pdf, snapshot=snapshot)
    stated = CertificateFacts.of(certificate, draft.facts)
    stated.save(force_insert=True)
    certificate.samples.add(*draft.samples)
    certificate.tests.add(*draft.tests)
    if certificate.kind != Kind.PROJECT:
        mark_certified(list(certificate.tests.select_related("sample")))
    hashes = [
        (PDF_HASH, None, certificate.sha256),
        (DATA_HASH, None, sha256(snapshot)),
        (RECORD_HASH, None, certificate.fingerprint()),
        (FACTS_HASH, None, stated.digest()),
    ]
    _record("issued", certificate, draft.samples, certificate.issued_by, certificate.reason, hashes)
    replaced = f", in place of {certificate.replaces}" if certificate.replaces else ""
    _tell_client(certificate, laboratory, f"has been issued{replaced}.", site)
    return certificate


def _retire(certificate: Certificate, status: Certificate.State, by: User, reason: str) -> None:
    certificate.status = status
    certificate.needs_amendment = False
    certificate.is_unchecked = False
    certificate.version += 1
    certificate.save()
    if certificate.kind != Kind.PROJECT:
        mark_certified(list(certificate.tests.select_related("sample")))
    _record(status, certificate, list(certificate.samples.all()), by, reason)


def _record(
    action: str,
    certificate: Certificate,
    samples: Sequence[Sample],
    by: User,
    reason: str,
    changes: Iterable[audit.Change] = (),
) -> None:
    audit.record(action, certificate, by=by, reason=reason, changes=changes)
    for one in samples if certificate.sample_id is None else ():
        audit.record(f"certificate {certificate.number} {action}", one, by=by, reason=reason)


def mark_certified(tests: Sequence[TestRecord]) -> None:
    """A test is certified while a current certificate states its very results.

    A project report summarises; it does not stand in for a sample's certificate.
    """
    current = Certificate.objects.filter(tests__in=tests, status=State.CURRENT).exclude(kind=Kind.PROJECT)
    stated = set()
    for stored in CertificateFacts.objects.filter(certificate__in=current):
        stated |= {(key, fact.value) for key, fact in stored.issued.items()}
    approved = [test for test in tests if test.status == Status.APPROVED]
    certified = {test.pk for test in approved if (facts.data_key(test), test.results_digest()) in stated}
    changed = [test for test in tests if test.is_certified != (test.pk in certified)]
    for test in changed:
        test.is_certified = test.pk in certified
    for value in {test.is_certified for test in changed}:
        ids = [test.pk for test in changed if test.is_certified == value]
        TestRecord.objects.filter(pk__in=ids).update(is_certified=value)
    for one in {test.sample for test in changed}:
        derive.refresh_progress(one)


def _tell_client(certificate: Certificate, laboratory: Laboratory, news: str, site: str = "") -> None:
    if not laboratory.smtp_host:
        return
    about = f"{certificate.project.name}; {certificate.subject}"
    body = f"{certificate.get_kind_display()} {certificate.number} ({about}) {news}"
    if address := (laboratory.public_url or site).rstrip("/"):
        body += f"\n\nSign in to see it: {address}{certificate.get_absolute_url()}"
    users = certificate.client.users.filter(is_active=True).values_list("email", flat=True)
    for to in sorted({email.lower() for email in (certificate.client.email, *users)}):
        queue_mail(laboratory, to, f"{certificate.number}: {certificate.project.name}", body, certificate.pk)


def hand_over(certificate: Certificate, user: User) -> bytes:
    """The stored PDF, with a record of who took it."""
    Download.objects.create(certificate=certificate, user=user)
    return bytes(CertificateFile.objects.values_list("pdf", flat=True).get(certificate=certificate))


def on_approval_given(*, test: TestRecord, **signal: object) -> None:
    mark_certified([test])  # it may have been reopened, and found right after all


def on_approval_withdrawn(*, test: TestRecord, **signal: object) -> None:
    mark_certified([test])


def on_set_up(*, laboratory: Laboratory, by: User, **signal: object) -> None:
    seal.make_key(laboratory, by=by)
