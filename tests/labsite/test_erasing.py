"""Nothing erases a laboratory, and a restored one does not give its numbers out twice."""

import pytest
from django.core.management import CommandError, call_command

from accounts.models import AuditEntry
from labsite import serials
from reports.integrity import verify
from tests.cast import fresh, signed_in


@pytest.mark.parametrize(
    "words",
    [
        "flush --no-input",
        "loaddata anything.json",
        "migrate reports zero",
        "migrate reports 0001",
        "migrate auth zero",
        "migrate reports --fake",
    ],
)
def test_a_command_that_would_erase_or_overwrite_records_is_refused(lab, words):
    with pytest.raises(CommandError, match="holds a laboratory"):
        call_command(*words.split(), skip_checks=True)


def test_they_still_work_where_there_is_no_laboratory(db):
    with pytest.raises(CommandError, match="No fixture named"):
        call_command("loaddata", "anything.json")


def test_after_a_restore_the_manager_is_reminded_and_moves_the_serials_on(lab):
    certificate, browser = lab.issue(), signed_in(lab.manager)
    serials.note_restore("2026-01-31T18:30:00+00:00")
    assert "2026-01-31 18:30 UTC, whose last serials are: Samples 1, Certificates 1" in browser.get("/dashboard/").text
    values = {"sample": 40, "certificate": 0, "reason": "Restored"}
    assert "never goes back" in browser.post("/settings/serials/", values).text
    browser.post("/settings/serials/", values | {"certificate": 7})
    assert "restored from a backup" not in browser.get("/dashboard/").text
    following = lab.issue()
    assert (following.sample.number[-5:], following.number[-4:]) == ("00041", "0008")
    assert AuditEntry.objects.filter(action="serial moved on", reason="Restored").count() == 2
    assert (fresh(certificate).needs_amendment, verify()[0]) == (False, [])
