"""Issuing, amending and withdrawing certificates."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.urls import reverse
from django.utils import timezone

from accounts import audit, records
from accounts.audit import audited
from accounts.jobs import Progress, no_progress
from accounts.mail import queue_mail
from accounts.models import AuditHead, Laboratory, Role, User
from accounts.snapshot import consistent_read
from reports import choosing, integrity, numbering, seal
from reports.contents import Contents
from reports.documents import blocks, facts, field_density, paper, project, sample
from reports.documents.draft import Draft, digest_of
from reports.documents.work import gather
from reports.integrity import DATA_HASH, FACTS_HASH, PDF_HASH, RECORD_HASH
from reports.models import Certificate, CertificateFacts, CertificateFile, Download, sha256
from reports.numbering import counter_name as counter_name
from samples.models import Project, Sample, search_key
from tests_app.models import Status, TestRecord
from tests_app.services import derive

Kind, State = Certificate.Kind, Certificate.State
COMPOSERS = {Kind.SAMPLE: sample.compose, Kind.FIELD_DENSITY: field_density.compose, Kind.PROJECT: project.compose}
MOST_PRINTINGS = 4  # of one report, while other certificates keep taking its number
_COMPOSED, _DRAWN, _PRINTED = 0.15, 0.65, 0.92  # shares of a report's work
_Numbering = Callable[[str, str, Laboratory], str]


def compose(
    kind: str,
    of: Project,
    samples: Sequence[Sample] = (),
    laboratory: Laboratory | None = None,
    contents: Contents | None = None,
    replaces: Certificate | None = None,
) -> Draft:
    """A project report takes every sample of its boreholes, whichever are named."""
    samples = _covered(kind, of, samples)
    if not samples and kind != Kind.PROJECT:
        raise ValidationError("A cancelled sample cannot be certified. Withdraw any certificate that it has.")
    if kind == Kind.SAMPLE and len(samples) != 1:
        raise ValidationError("A test certificate is for one sample.")
    laboratory = laboratory or Laboratory.current()
    wanted = contents or (replaces.chosen if replaces else Contents())
    chosen = choosing.settled(wanted, kind, of, samples, laboratory, replaces)
    return COMPOSERS[Kind(kind)](of, samples, laboratory, chosen)


def _covered(kind: str, of: Project, samples: Sequence[Sample]) -> Sequence[Sample]:
    return list(of.samples.only("project")) if kind == Kind.PROJECT else samples


def digest_of_all(draft: Draft, laboratory: Laboratory) -> str:
    """Of the draft with nothing left off or added. A page sends this as `seen`, whatever is then ticked on it."""
    whole = Contents(systems=draft.contents.systems, log_results=draft.contents.log_results)
    return draft.digest if draft.contents == whole else _digest_now(draft, draft.project, whole, laboratory)


def _digest_now(draft: Draft, of: Project, contents: Contents, laboratory: Laboratory) -> str:
    samples = _covered(draft.kind, of, draft.samples)
    return digest_of(facts.facts_of(gather(draft.kind, of, samples, laboratory, contents=contents)))


def standing(draft: Draft) -> Certificate | None:
    """The current certificate that already covers this, and that must be amended rather than doubled."""
    current = Certificate.objects.filter(kind=draft.kind, status=State.CURRENT)
    if draft.kind == Kind.PROJECT:
        return current.filter(project=draft.project).first()
    of_samples = current.filter(samples__in=draft.samples).order_by("issued_at")
    return next((one for one in of_samples if any(map(one.chosen.takes, draft.tests))), None)


def _unsaved(draft: Draft, by: User, remarks: str, replaces: Certificate | None, reason: str) -> Certificate:
    return Certificate(
        kind=draft.kind,
        number="Preview",
        project=draft.project,
        client=draft.project.client,
        sample=draft.samples[0] if draft.kind == Kind.SAMPLE else None,
        subject=draft.subject[:300],
        remarks=remarks,
        contents=draft.contents.as_json(),
        replaces=replaces,
        reason=reason,
        issued_by=by,
        verdict=draft.verdict.value if draft.verdict else None,
        content_sha256=draft.digest,
    )


def preview(
    draft: Draft,
    *,
    by: User,
    remarks: str = "",
    replaces: Certificate | None = None,
    reason: str = "",
    progress: Progress = no_progress,
) -> bytes:
    records.require_role(by, Role.ENGINEER)
    if replaces and replaces.is_misaddressed:
        replaces = None
    _draw(draft, progress)
    return paper.print_certificate(_unsaved(draft, by, remarks, replaces, reason), draft, Laboratory.current(), None)[0]


def _draw(draft: Draft, progress: Progress) -> None:
    """A report's figures are slow to draw, and keep their drawings."""
    figures = list(blocks.drawings(draft.blocks)) if draft.kind == Kind.PROJECT else []
    for done, draw in enumerate(figures):
        progress(_COMPOSED + (_DRAWN - _COMPOSED) * done / len(figures))
        draw()
    progress(_DRAWN)


@dataclass
class _Order:
    """For a certificate, or for a revision of the `old` one."""

    kind: str
    project: Project
    samples: Sequence[Sample]
    by: User
    site: str
    remarks: str
    seen: str
    contents: Contents | None
    old: Certificate | None = None
    reason: str = ""
    only_if_new: bool = False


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
    contents: Contents | None = None,
    progress: Progress = no_progress,
) -> Certificate:
    """Asked twice for the same thing, it answers with the same certificate, or refuses if wanted `only_if_new`.

    `site` stands for the public address until the laboratory sets one; `seen` is the digest of the previewed draft.
    """
    records.require_role(by, Role.ENGINEER)
    order = _Order(kind, of, samples, by, site, remarks, seen, contents, only_if_new=only_if_new)
    return _issue_report(order, progress) if kind == Kind.PROJECT else _issue_certificate(order)


def amend(
    old: Certificate,
    *,
    by: User,
    site: str,
    reason: str,
    remarks: str | None = None,
    seen: str = "",
    contents: Contents | None = None,
    progress: Progress = no_progress,
) -> Certificate:
    """A new revision from the results as they now stand. The old file stays, as superseded.

    One that went to the wrong company is withdrawn and issued afresh, so that neither learns of the other.
    """
    records.require_role(by, Role.ENGINEER)
    reason = records.require_reason(reason)
    remarks = old.remarks if remarks is None else remarks
    order = _Order(old.kind, old.project, list(old.samples.all()), by, site, remarks, seen, contents, old, reason)
    return _issue_report(order, progress) if old.kind == Kind.PROJECT else _issue_certificate(order)


@audited()
def _issue_certificate(order: _Order) -> Certificate:
    """All under the samples' locks, since it takes a fraction of a second."""
    laboratory = Laboratory.current()
    order.samples = _lock(order)
    draft = _checked_draft(order, laboratory)
    if existing := _already_issued(order, draft):
        return existing
    certificate = _numbered(order, draft, laboratory, numbering.take)
    sealed = _sealed(certificate, draft, laboratory, order.site)
    return _store(order, certificate, draft, laboratory, *sealed)


class _Overtaken(Exception):
    """Another certificate has taken the number with which a report was printed."""


def _issue_report(order: _Order, progress: Progress) -> Certificate:
    """Printed with no lock held, under the number that comes next. It is printed again if that has gone meanwhile."""
    laboratory = Laboratory.current()
    with consistent_read():
        order.project = Project.objects.get(pk=order.project.pk)
        draft = _checked_draft(order, laboratory)
    if existing := _already_issued(order, draft):
        return existing
    _draw(draft, progress)
    for _ in range(MOST_PRINTINGS):
        certificate = _numbered(order, draft, laboratory, numbering.foresee)
        sealed = _sealed(certificate, draft, laboratory, order.site)
        progress(_PRINTED)
        _require_unchanged(draft, laboratory)
        try:
            return _store_report(order, certificate, draft, laboratory, sealed)
        except _Overtaken:
            continue
    raise ValidationError("Other certificates kept taking this report's number. Issue it when they are done.")


def _require_unchanged(draft: Draft, laboratory: Laboratory) -> None:
    """A change that comes later still is found by the rule that marks certificates."""
    with consistent_read():
        last_audit_row = _last_audit_row()
        if last_audit_row == draft.composed_after:
            return
        if _digest_now(draft, Project.objects.get(pk=draft.project.pk), draft.contents, laboratory) != draft.digest:
            raise ValidationError("The results changed while the report was being made. Look at it again.", "changed")
    draft.composed_after = last_audit_row


@audited()
def _store_report(
    order: _Order, certificate: Certificate, draft: Draft, laboratory: Laboratory, sealed: tuple[bytes, str]
) -> Certificate:
    _lock(order)
    if order.project.client_id != certificate.client_id:
        raise ValidationError("The project's client changed while the report was being made.", "changed")
    if existing := _already_issued(order, draft):
        return existing
    taken = _numbered(order, draft, laboratory, numbering.take)
    if (taken.number, taken.ulr) != (certificate.number, certificate.ulr):
        raise _Overtaken
    return _store(order, certificate, draft, laboratory, *sealed)


def _lock(order: _Order) -> list[Sample]:
    """The project and the samples, whose locks keep out other issues and amendments."""
    samples = records.lock(order.project).samples.all()
    if order.kind != Kind.PROJECT:
        samples = samples.filter(pk__in=[one.pk for one in order.samples])
    return list(samples.select_for_update(no_key=True).only("project").order_by("number"))


def _last_audit_row() -> int | None:
    return AuditHead.objects.values_list("number", flat=True).first()


def _checked_draft(order: _Order, laboratory: Laboratory) -> Draft:
    last_audit_row = _last_audit_row()
    replaces = order.old
    if replaces:  # asked for twice, it has a successor already, whose tests are not another certificate's
        replaces = Certificate.objects.filter(replaces=replaces).first() or replaces
    contents = order.contents or (order.old.chosen if order.old else None)
    draft = compose(order.kind, order.project, order.samples, laboratory, contents, replaces)
    draft.composed_after = last_audit_row
    integrity.require_unaltered(draft.tests)
    if order.seen and order.seen != draft.digest and order.seen != digest_of_all(draft, laboratory):
        raise ValidationError("The results have changed since you opened this page. Preview them again.", "changed")
    return draft


def _already_issued(order: _Order, draft: Draft) -> Certificate | None:
    """The answer to an earlier order for the same. Any other in its way is refused."""
    if old := order.old:
        old.refresh_from_db()
        if old.is_current:
            return None
        twin = Certificate.objects.filter(replaces=old, reason=order.reason).first()
        if twin and _says_the_same(twin, draft, order.remarks):
            return twin
        raise ValidationError(f"{old.number} is {old.status}, so it cannot be amended.")
    existing = standing(draft)
    if existing and not _says_the_same(existing, draft, order.remarks):
        raise ValidationError(f"{existing.number} already covers this. Amend it instead.")
    if existing and order.only_if_new:
        raise ValidationError(f"{existing.number} had been issued already.")
    return existing


def _says_the_same(certificate: Certificate, draft: Draft, remarks: str) -> bool:
    if certificate.remarks != remarks or not certificate.chosen.asks_the_same_as(draft.contents):
        return False
    if certificate.content_sha256 == draft.digest:
        return True
    # An earlier release's digest is of its wording.
    is_in_doubt = certificate.needs_amendment or certificate.is_unchecked or certificate.facts.stands_because
    return not is_in_doubt and set(certificate.tests.all()) == set(draft.tests)


def _numbered(order: _Order, draft: Draft, laboratory: Laboratory, next_number: _Numbering) -> Certificate:
    old = order.old
    if old and old.client_id == draft.project.client_id:
        certificate = _unsaved(draft, order.by, order.remarks, old, order.reason)
        certificate.first_number = old.first_number
        certificate.revision = old.revision + 1
        certificate.number = f"{old.first_number}-R{certificate.revision}"
    else:
        certificate = _unsaved(draft, order.by, order.remarks, None, "")
        certificate.number = certificate.first_number = next_number("number", laboratory.number_pattern, laboratory)
    if laboratory.ulr_pattern and draft.is_accredited(laboratory):
        certificate.ulr = next_number("ulr", laboratory.ulr_pattern, laboratory)
    return certificate


def _sealed(certificate: Certificate, draft: Draft, laboratory: Laboratory, site: str) -> tuple[bytes, str]:
    """The PDF, and its attached JSON."""
    check_url = (laboratory.public_url or site).rstrip("/") + reverse("check", args=[certificate.check_key])
    pdf, snapshot = paper.print_certificate(certificate, draft, laboratory, check_url)
    return seal.seal(pdf, seal.current_key(laboratory), f"Issued as {certificate.number}"), snapshot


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


def _store(
    order: _Order, certificate: Certificate, draft: Draft, laboratory: Laboratory, pdf: bytes, snapshot: str
) -> Certificate:
    if order.old and not certificate.replaces:  # it went to another company
        withdraw(order.old, by=order.by, reason=order.reason)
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
    _tell_client(certificate, laboratory, f"has been issued{replaced}.", order.site)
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
