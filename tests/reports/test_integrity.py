"""An edit of the database is named, and never sealed."""

from datetime import date, timedelta

import pytest
from django.core.exceptions import ValidationError
from django.db.models import F

from reports.integrity import verify
from reports.models import Certificate, CertificateFacts
from samples.models import Limit, Sample
from tests_app.models import TestRecord


def test_each_edit_of_an_approved_test_is_named_and_stops_its_issue(lab):
    lab.settings(allow_self_approval=True)
    edits = [
        {"results": {"water_content_pct": 99}},
        {"sample": lab.sample()},
        {"tested_on": date(2020, 1, 1)},
        {"approved_by": lab.manager},
        {"approved_at": F("approved_at") - timedelta(days=1)},
        {"deviations": "None"},
        {"entered_by": []},
        {"standard": "ASTM"},
    ]
    tests = [lab.approved() for _ in edits]
    assert verify()[0] == []
    for test, edit in zip(tests, edits, strict=True):
        TestRecord.objects.filter(pk=test.pk).update(**edit)
        test.refresh_from_db()
        assert f"Test {test}:" in " ".join(verify()[0])
        with pytest.raises(ValidationError, match="restore a backup"):
            lab.issue(test.sample)


def test_each_edit_of_a_certificate_or_its_records_is_named(lab):
    limit = lab.limit("water_content_pct", most=50)
    edits = [{"client": lab.other_company}, {"ulr": "X1"}, {"verdict": "fail"}, {"needs_amendment": True}]
    *certificates, other = [lab.issue() for _ in range(len(edits) + 1)]
    for certificate, edit in zip(certificates, edits, strict=True):
        Certificate.objects.filter(pk=certificate.pk).update(**edit)
    CertificateFacts.objects.filter(certificate=other).update(stated=[])
    Sample.objects.filter(pk=other.sample_id).update(depth_top_m=9)
    Limit.objects.filter(pk=limit.pk).update(most=60)
    faults = " ".join(verify()[0])
    assert [f"Certificate {one.number}:" in faults for one in (*certificates, other)] == [True] * 5
    assert f"Sample {other.sample}: its top depth (m) has been altered" in faults
    assert "at most 60 %: its at most has been altered" in faults
