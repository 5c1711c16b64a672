"""The one rule: a certificate needs amending when what it states differs from what it would state now.

Every change is audited, so the rule is applied as each audited transaction ends. No service has to remember it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Count, Q, QuerySet
from django_tasks import task

from accounts import audit, certified, records
from accounts.audit import audited
from accounts.certified import Affected, Difference
from accounts.models import AuditEntry, Client, Laboratory, Role, User
from reports.documents import facts
from reports.documents.facts import Facts
from reports.documents.work import gather
from reports.models import Certificate, CertificateFacts
from samples.models import Borehole, Limit, Material, Project, Sample
from soilcalc.conformity import Verdict
from tests_app.models import Lot, Status, TestRecord
from tests_app.services import lots

Kind, State = Certificate.Kind, Certificate.State
MARKED, CLEARED, STANDS = "needs amendment", "agrees with the records again", "stands as issued"
SAMPLES_CHECKED_AT_ONCE = 100  # beyond these, in the background; or sooner, when someone looks at the certificate
MOST_RECORDED = 40
# No document states anything of these. A change to any other record is taken to concern every certificate.
NEVER_STATED = {"apitoken", "counter", "equipment", "photograph", "reference", "sealkey", "sieveset", "suite", "user"}


def facts_now(certificate: Certificate, laboratory: Laboratory) -> Facts:
    project = Project.objects.select_related("client").get(pk=certificate.project_id)
    samples = project.samples if certificate.kind == Kind.PROJECT else certificate.samples
    return facts.facts_of(
        gather(certificate.kind, project, list(samples.only("pk", "project")), laboratory, contents=certificate.chosen)
    )


def differences(certificate: Certificate) -> list[Difference]:
    """All of them, also those that an engineer has let stand."""
    issued, now = certificate.facts.issued, facts_now(certificate, Laboratory.current())
    return facts.describe(facts.differing(issued, now), issued, now)


def _unaccepted(certificate: Certificate, laboratory: Laboratory) -> list[Difference]:
    stored = certificate.facts
    issued, now = stored.issued, facts_now(certificate, laboratory)
    keys = [key for key in facts.differing(issued, now) if stored.accepted.get(key) != facts.value_of(now, key)]
    return facts.describe(keys, issued, now)


def check(certificate: Certificate, laboratory: Laboratory, *, by: User | None, reason: str = "") -> list[Difference]:
    """Mark it or clear its mark, under the chain's lock. Answers with what newly differs."""
    found = _unaccepted(certificate, laboratory)
    stored = certificate.facts
    known = {tuple(difference) for difference in stored.differences}
    new = [difference for difference in found if difference not in known]
    if new or (found and not certificate.needs_amendment):
        audit.record(MARKED, certificate, by=by, changes=(new or found)[:MOST_RECORDED], reason=reason)
    elif certificate.needs_amendment and not found:
        audit.record(CLEARED, certificate, by=by)
    if set(found) != known:
        stored.differences = found
        stored.save(update_fields=["differences"])
    if (certificate.needs_amendment, certificate.is_unchecked) != (bool(found), False):
        certificate.needs_amendment = bool(found)
        certificate.is_unchecked = False
        certificate.save(update_fields=["needs_amendment", "is_unchecked"])
    return new


def on_finishing(*, rows: Sequence[AuditEntry], last_number: int, **signal: object) -> None:
    concerned = _concerned(rows, last_number)
    if concerned is None:
        return
    at_once, later = _by_cost(concerned)
    if not at_once and not later:
        return
    laboratory, reason = Laboratory.current(), certified.reason_given()
    why = reason or next((row.reason for row in rows if row.reason), "")
    affected = []
    for certificate in _locked(at_once):
        if new := check(certificate, laboratory, by=rows[0].by, reason=why):
            affected.append(Affected(certificate.number, certificate.get_absolute_url(), new))
    unknown_count = sum(not is_marked for _, is_marked in later)
    if reason == "" and (affected or unknown_count):
        raise certified.ReasonNeeded(affected, unknown_count)
    if affected or unknown_count:
        for row in rows:
            row.reason = row.reason or reason or ""
    if later:
        _check_later([pk for pk, _ in later])


def affected_so_far() -> list[str]:
    """The numbers of the certificates that this transaction's changes would mark, for a preview that is undone."""
    concerned = _concerned(audit.rows_pending(), None)
    if concerned is None:
        return []
    laboratory = Laboratory.current()
    unmarked = Certificate.objects.filter(pk__in=_by_cost(concerned)[0], needs_amendment=False).order_by("issued_at")
    return [certificate.number for certificate in unmarked if _unaccepted(certificate, laboratory)]


def _concerned(rows: Sequence[AuditEntry], last_number: int | None) -> Q | None:
    """The certificates whose facts these changes could have altered; None for none."""
    samples: set[UUID] = set()
    tested: set[UUID] = set()
    others: dict[str, set[object]] = defaultdict(set)
    reports: set[UUID] = set()
    for row in rows:
        subject = row.subject
        if isinstance(subject, Certificate):
            if row.action == "issued" and subject.composed_after != last_number:  # others have written meanwhile
                others["pk"].add(subject.pk)
        elif isinstance(subject, TestRecord):
            was_approved = ["Status", Status.APPROVED] in [change[:2] for change in row.changes]
            if row.sample_id and (was_approved or subject.status == Status.APPROVED):
                tested |= {row.sample_id, subject.sample_id}  # they differ for one that has been moved
                reports.add(subject.sample.project_id)
        elif row.subject_type in NEVER_STATED or row.action.startswith(("certificate ", "fingerprints ")):
            continue
        elif row.sample_id:
            if not (isinstance(subject, Sample) and row.action == "created"):
                samples.add(row.sample_id)
        elif isinstance(subject, Borehole):
            if row.action != "created":
                others["samples__borehole"].add(subject.pk)
            if subject.easting_m is not None or row.action != "created":
                reports.add(subject.project_id)
        elif isinstance(subject, Project | Limit):
            others["project"].add(subject.project_id if isinstance(subject, Limit) else subject.pk)
        elif isinstance(subject, Material | Lot):
            material = subject.material if isinstance(subject, Lot) else subject
            others["samples__material"].add(material.pk)
        elif isinstance(subject, Client):
            others["client"].add(subject.pk)
        elif not isinstance(subject, Laboratory) or "calculation" in row.new_values:  # a letterhead is of its day
            return Q()
    ways = [Q(**{f"{name}__in": ids}) for name, ids in others.items() if ids]
    moved = Sample.objects.filter(borehole__in=others["samples__borehole"]).exclude(material=None)
    samples |= lots.companions([*samples, *tested, *moved.values_list("pk", flat=True)])
    if samples | tested:
        comparing = TestRecord.objects.filter(compaction_test__sample__in=tested).values("sample")
        links = Certificate.samples.through.objects.filter(Q(sample__in=samples | tested) | Q(sample__in=comparing))
        ways.append(Q(pk__in=links.values("certificate")))
    if reports:
        ways.append(Q(pk__in=Certificate.objects.filter(project__in=reports, kind=Kind.PROJECT).values("pk")))
    return reduce(or_, ways) if ways else None


def _by_cost(concerned: Q) -> tuple[list[UUID], list[tuple[UUID, bool]]]:
    """Those to check now, the smallest first; and those to check later, each with whether it is marked already."""
    current = Certificate.objects.filter(status=State.CURRENT, facts__isnull=False)
    found = current.filter(pk__in=Certificate.objects.filter(concerned).values("pk")).annotate(size=Count("samples"))
    at_once, later = [], []
    sample_count = 0
    for pk, size, is_marked in found.order_by("size", "-issued_at").values_list("pk", "size", "needs_amendment"):
        sample_count += size
        if sample_count <= SAMPLES_CHECKED_AT_ONCE:
            at_once.append(pk)
        else:
            later.append((pk, is_marked))
    return at_once, later


def _locked(ids: Iterable[UUID]) -> QuerySet[Certificate]:
    """One that another writer holds is being amended or withdrawn, and waiting for it would deadlock."""
    current = Certificate.objects.filter(pk__in=ids, status=State.CURRENT).order_by("issued_at")
    return current.select_for_update(no_key=True, skip_locked=True)


def _check_later(ids: Sequence[UUID]) -> None:
    for start in range(0, len(ids), 500):
        free = list(_locked(ids[start : start + 500]).values_list("pk", flat=True))
        Certificate.objects.filter(pk__in=free).update(is_unchecked=True)
    check_waiting.enqueue()


@task
def check_waiting() -> None:
    bring_up_to_date(Certificate.objects.filter(is_unchecked=True).only("is_unchecked", "status"))


def bring_up_to_date(certificates: Iterable[Certificate]) -> None:
    """Before anyone is told that one is valid."""
    for certificate in certificates:
        if not (certificate.is_unchecked and certificate.is_current):
            continue
        with audited():
            audit.lock_chain()
            for locked in _locked([certificate.pk]):
                check(locked, Laboratory.current(), by=None)
                certificate.needs_amendment = locked.needs_amendment
                certificate.is_unchecked = False
                certificate.facts = locked.facts


def require_as_seen(certificate: Certificate, seen: str) -> None:
    """`seen` is the digest of the differences that the engineer had before them."""
    if not certificate.is_current:
        raise ValidationError(f"It is already {certificate.status}.")
    if seen != facts.digest(_unaccepted(certificate, Laboratory.current())):
        raise ValidationError("What differs has changed since you opened the page. Look at it again.")


@audited()
def let_stand(certificate: Certificate, *, by: User, reason: str, seen: str = "") -> Certificate:
    """Record why it need not be amended. Any further difference marks it again."""
    records.require_role(by, Role.ENGINEER)
    reason = records.require_reason(reason)
    audit.lock_chain()
    if not _locked([certificate.pk]).exists():
        raise ValidationError(f"{certificate.number} is no longer current.")
    certificate.refresh_from_db()
    if seen:
        require_as_seen(certificate, seen)
    stored = CertificateFacts.objects.get(certificate=certificate)
    issued, now = stored.issued, facts_now(certificate, Laboratory.current())
    keys = facts.differing(issued, now)
    found = facts.describe(keys, issued, now)
    if not (keys and (certificate.needs_amendment or certificate.is_unchecked)):
        raise ValidationError(f"{certificate.number} does not need amending.")
    _require_tenable(certificate, keys, issued, now)
    stored.accepted = {key: facts.value_of(now, key) for key in keys}
    stored.differences = []
    stored.stands_because = f"{by.name}: {reason}"
    stored.save()
    certificate.needs_amendment = False
    certificate.is_unchecked = False
    certificate.save(update_fields=["needs_amendment", "is_unchecked"])
    audit.record(STANDS, certificate, by=by, changes=found[:MOST_RECORDED], reason=reason)
    return certificate


def _require_tenable(certificate: Certificate, keys: Sequence[str], issued: Facts, now: Facts) -> None:
    """No reason makes these true. A Pass against the limits of its day may stand."""
    if certificate.is_misaddressed:
        raise ValidationError(f"{certificate.number} was issued to another company. Amend or withdraw it.")
    lost = [key for key in keys if key.endswith(f"/{facts.DATA}") and key not in now]
    if lost or any(key.endswith(f"/{facts.STATE}") for key in now):
        message = f"{certificate.number} reports a test that is not now approved as it stands. Settle that first."
        raise ValidationError(message)
    passes = [key for key in keys if key.endswith(f"/{facts.DECISION}") and facts.value_of(issued, key) == Verdict.PASS]
    if passes and not _passes_by_its_own_limits(certificate, issued, passes):
        raise ValidationError(f"{certificate.number} says Pass, and by its own limits would not now. Amend it.")


def _passes_by_its_own_limits(certificate: Certificate, issued: Facts, keys: Sequence[str]) -> bool:
    samples = [Sample(pk=UUID(key.partition("/")[0])) for key in keys]
    work = gather(
        certificate.kind,
        certificate.project,
        samples,
        Laboratory.current(),
        requirements=facts.requirements(issued),
        contents=certificate.chosen,
    )
    return work.verdict is Verdict.PASS
