"""The facts of a certificate issued in data format 1, which stored only its statements and results."""

from collections.abc import Mapping
from datetime import date

from accounts.models import AuditEntry, Laboratory
from reports import amendments
from reports.documents import facts, paper
from reports.documents.facts import Facts
from reports.documents.work import Kind, Work, gather
from reports.models import Certificate, CertificateFacts, Fact
from samples.models import Sample
from soilcalc.conformity import Verdict, overall
from soilcalc.errors import Json
from tests_app.models import Status, TestRecord

# By the end of a fact's key, the statement that printed it.
_PARTICULARS = {"client": "Client", "address": "Address", "project": "Project", "site": "Site", "sampled": "Sampled"}
_OF_ITS_SAMPLE = {"type": "Sample type", "description": "Description", "condition": "Condition"}


def take_over(certificate: Certificate, laboratory: Laboratory) -> CertificateFacts:
    """Store its facts and verdict. What differs only through this release, or through later tests, is let stand."""
    snapshot = paper.snapshot_of(certificate)
    work = _as_issued(certificate, snapshot, laboratory)
    for row in work.rows:
        stated = _of_number(snapshot, row.sample.number)
        row.data["reported"] = stated["reported"]
        row.data["classes"] = stated["classes"]
    issued = facts.facts_of(work)
    _put_particulars(issued, work, snapshot)
    _put_limits(issued, work, certificate, snapshot["statements"])
    certificate.verdict = _put_decisions(issued, work, snapshot)
    certificate.save(update_fields=["verdict"])
    stored = CertificateFacts.of(certificate, issued)
    if certificate.is_current:
        stored.accepted = _harmless(certificate, issued, laboratory)
    stored.save(force_insert=True)
    return stored


def _of_number(snapshot: Json, number: str) -> Json:
    stated: Json = next(sample for sample in snapshot["samples"] if sample["number"] == number)
    return stated


def _as_issued(certificate: Certificate, snapshot: Json, laboratory: Laboratory) -> Work:
    stated = {test["id"]: test for sample in snapshot["samples"] for test in sample["tests"]}
    tests = sorted(TestRecord.objects.filter(certificates=certificate), key=lambda test: test.place)
    for test in tests:
        was = stated[str(test.pk)]
        test.results = was["results"]
        test.reported = was["reported"]
        test.deviations = was["deviations"]
        test.tested_on = date.fromisoformat(was["tested_on"]) if was["tested_on"] else None
        test.status = Status.APPROVED
    samples = list(Sample.objects.filter(certificates=certificate))
    work = gather(certificate.kind, certificate.project, samples, laboratory, tests=tests)
    work.obstacles = {}  # or it could not have been issued
    return work


def _put(issued: Facts, key: str, label: str, text: str) -> None:
    """What was printed, where the records now say otherwise."""
    if text != (issued[key].text if key in issued else ""):
        issued.pop(key, None)
        if text:
            issued[key] = Fact(label, text, f"as printed: {text}")


def _put_particulars(issued: Facts, work: Work, snapshot: Json) -> None:
    statements = snapshot["statements"]
    for key, label in _PARTICULARS.items():
        _put(issued, key, label, statements.get(label, ""))
    if work.kind != Kind.FIELD_DENSITY:
        _put(issued, "received", "Received", statements["Received"].removesuffix("Not recorded"))
    for row in work.rows:
        stated, pk = _of_number(snapshot, row.sample.number), row.sample.pk
        name = "" if work.kind == Kind.SAMPLE else f"{row.sample.number}, "
        _put(issued, f"{pk}/borehole", f"{name}Borehole", stated["borehole"])
        _put(issued, f"{pk}/depth", f"{name}Depth", f"{stated['depth_m']} m" if stated["depth_m"] else "")
        _put(issued, f"{pk}/reference", f"{name}Client's reference", stated["client_reference"])
        for key, label in _OF_ITS_SAMPLE.items() if work.kind == Kind.SAMPLE else ():
            _put(issued, f"{pk}/{key}", label, statements.get(label, ""))


def _put_limits(issued: Facts, work: Work, certificate: Certificate, statements: Mapping[str, str]) -> None:
    """A limit that it does not print is one that it had no result for, unless that limit has been set since."""
    printed = "\n".join(statements.values())
    issue = AuditEntry.objects.filter(subject_id=str(certificate.pk)).order_by("number").first()
    since = AuditEntry.objects.filter(number__gt=issue.number if issue else 0)
    for limit in work.project.limits.all():
        is_changed = since.filter(subject_id=str(limit.pk)).exists()
        requirement = limit.requirement
        key, is_printed = facts.limit_key(requirement), requirement.wording in printed
        if is_changed and limit.is_active and not is_printed and key in issued:
            issued[key] = Fact(issued[key].label, "Another limit, or none", "as printed")
        elif is_changed and not limit.is_active and is_printed and key not in issued:
            issued[key] = facts.limit_fact(requirement)


def _put_decisions(issued: Facts, work: Work, snapshot: Json) -> Verdict | None:
    """Answers with the verdict that it printed. Where it printed none, none of its limits had a result."""
    verdicts = []
    for row in work.rows:
        number, key = row.sample.number, f"{row.sample.pk}/{facts.DECISION}"
        words = {
            Kind.SAMPLE: dict(snapshot["headline"]).get("Against the specification"),
            Kind.FIELD_DENSITY: snapshot["statements"].get(f"Results: {number}, Decision"),
            Kind.PROJECT: snapshot["statements"].get(f"Conformity: {number}, Decision"),
        }[work.kind]
        verdict = overall(Verdict(word.lower()) for word in words.split("; ")) if words else None
        if verdict is None and facts.value_of(issued, key) == Verdict.INCOMPLETE:
            verdict = Verdict.INCOMPLETE
        issued.pop(key, None)
        if verdict:
            label = "Decision" if work.kind == Kind.SAMPLE else f"{number}, Decision"
            issued[key] = Fact(label, verdict.label, verdict.value)
        verdicts.append(verdict)
    return overall(verdicts)


def _harmless(certificate: Certificate, issued: Facts, laboratory: Laboratory) -> dict[str, str]:
    """Its differences, if none of them makes it untrue."""
    samples = list(certificate.samples.all())
    own_tests = certificate.tests.filter(status=Status.APPROVED).current()
    own = facts.facts_of(gather(certificate.kind, certificate.project, samples, laboratory, tests=own_tests))
    now = amendments.facts_now(certificate, laboratory)
    for key in facts.differing(issued, own):
        is_derived = f"/{facts.DERIVED}/" in key
        is_new_class = "/class/" in key and key not in issued
        if not (is_derived or is_new_class or key.endswith(f"/{facts.DECISION}")):
            return {}
    keys = facts.differing(issued, now)
    if any(key.endswith(f"/{facts.DECISION}") and facts.value_of(issued, key) == Verdict.PASS for key in keys):
        return {}
    return {key: facts.value_of(now, key) for key in keys}
