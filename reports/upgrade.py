"""Bringing a laboratory's records up to this release's data format, once its tables have been migrated.

This needs today's calculations and documents, which a migration cannot use. It alters no approved result and no PDF.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Count, Q
from django.utils import timezone

from accounts import audit, records
from accounts.audit import audited
from accounts.models import AuditEntry, Laboratory
from accounts.models.laboratory import DATA_FORMAT
from reports import amendments, first_format, integrity, services
from reports.models import Certificate
from samples.models import Project, Sample
from soilcalc.registry import all_methods
from tests_app.models import ClassOverride, SampleSummary, Stage, Status, TestRecord
from tests_app.services import derive, failures, summaries

_FINGERPRINTS_IN_A_ROW = 500
_CLASSIFYING = ("Result: Gravel", "Result: Sand", "Result: Fines", "Result: Liquid limit", "Result: Plastic limit")


def after_migrating(**signal: object) -> None:
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        run()


def run() -> None:
    """All or nothing, and nothing the second time."""
    behind = Laboratory.objects.filter(data_format__lt=DATA_FORMAT)
    if behind.exists():  # looking first spares SQLite its write lock
        with audited():
            for laboratory in behind.select_for_update():
                _to_second_format(laboratory)


def _to_second_format(laboratory: Laboratory) -> None:
    with timezone.override(laboratory.zone):
        _place_retests()
        _record_what_overrules_rest_on(laboratory)
        _record_fingerprints(laboratory)
        _recalculate_open_work(laboratory)
        for project in Project.objects.filter(limits__is_active=True).distinct():
            failures.judge_again(project)
        _compare_certificates(laboratory)
    Laboratory.objects.update(data_format=DATA_FORMAT)


def _place_retests() -> None:
    places: dict[object, dict[str, Any]] = {}
    for test in TestRecord.objects.exclude(replaces=None).select_related("replaces").order_by("created_at"):
        assert test.replaces
        places[test.pk] = places.get(test.replaces_id) or test.replaces.place_for_successor()
        TestRecord.objects.filter(pk=test.pk).update(**places[test.pk])


def _record_what_overrules_rest_on(laboratory: Laboratory) -> None:
    """The results as they are; unless they were corrected after it, and no engineer has certified it since."""
    for override in ClassOverride.objects.select_related("sample__project"):
        tests = list(override.sample.tests.current())
        history = AuditEntry.objects.filter(sample_id=override.sample_id).order_by("number")
        seen = history.filter(Q(subject_id=str(override.pk)) | Q(action="issued")).last()
        since = list(history.filter(number__gt=seen.number if seen else 0))
        was_corrected = any(entry.action in ("reopened", "replaced by a retest") for entry in since)
        has_new_results = any(name in _CLASSIFYING for entry in since for name in entry.new_values)
        if was_corrected and has_new_results:
            continue
        if override.sample.current_certificates().exists():
            tests = [test for test in tests if test.status == Status.APPROVED]
        summary = summaries.summary_of(override.sample, tests, laboratory, ())
        override.basis = summaries.basis_of(summary, override.system)
        override.save(update_fields=["basis"])


def _record_fingerprints(laboratory: Laboratory) -> None:
    """The first format's cover only readings and reported results, and go on being checked."""
    fingerprints: Iterator[audit.Change] = (
        (str(test.pk), None, test.full_fingerprint())
        for test in TestRecord.objects.filter(status=Status.APPROVED).order_by("pk").iterator(chunk_size=500)
    )
    while some := list(islice(fingerprints, _FINGERPRINTS_IN_A_ROW)):
        audit.record(integrity.FINGERPRINTS_RECORDED, laboratory, by=None, changes=some)


def _recalculate_open_work(laboratory: Laboratory) -> None:
    """And the summaries that a correction of this release bears on."""
    outdated = Q()
    for key, method in all_methods().items():
        outdated |= Q(method=key, calculation_version__lt=method.version, calculation_version__gt=0)
    open_tests = TestRecord.objects.filter(outdated, stage__in=[Stage.BENCH, Stage.REVIEW])
    runs = TestRecord.objects.exclude(stage=Stage.GONE).values("sample", "method").annotate(count=Count("pk"))
    ids = {
        *open_tests.values_list("sample", flat=True),
        *runs.filter(count__gt=1).values_list("sample", flat=True),
        *ClassOverride.objects.values_list("sample", flat=True),
        *SampleSummary.objects.filter(has_imported=True).values_list("sample", flat=True),
    }
    for pk in sorted(ids):
        derive.refresh_sample(records.lock(Sample(pk=pk)), by=None, laboratory=laboratory, everything=True)


def _compare_certificates(laboratory: Laboratory) -> None:
    for pk in Certificate.objects.order_by("issued_at").values_list("pk", flat=True):
        certificate = Certificate.objects.select_related("project__client", "file").get(pk=pk)
        was_marked = certificate.needs_amendment
        stored = first_format.take_over(certificate, laboratory)
        changes = [
            (integrity.RECORD_HASH, None, certificate.fingerprint()),
            (integrity.FACTS_HASH, None, stored.digest()),
        ]
        if was_marked:
            changes.append((integrity.WAS_MARKED, None, "yes"))
        audit.record(integrity.FINGERPRINTS_RECORDED, certificate, by=None, changes=changes)
        if certificate.is_current:
            amendments.check(certificate, laboratory, by=None, reason="Found on upgrading SoilBench.")
    for certificate in Certificate.objects.filter(status=Certificate.State.CURRENT).exclude(
        kind=Certificate.Kind.PROJECT
    ):
        services.mark_certified(list(certificate.tests.all()))
