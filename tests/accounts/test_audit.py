import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import CommandError, call_command
from django.db import connection

from accounts import audit
from accounts.models import AuditEntry
from reports.integrity import verify
from tests.cast import at_once, signed_in, tin
from tests_app.models import TestRecord
from tests_app.services import review


def sql(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


def test_a_corrected_reading_keeps_its_old_and_new_value_who_and_why(lab):
    test = lab.submitted(readings={"tins": [tin(15)]})
    review.return_test(test, by=lab.engineer, seen_version=None, reason="Check it")
    lab.save(test, {"tins": [tin(16)]}, reason="Misread the balance")
    entry = AuditEntry.objects.latest("number")
    assert (entry.user_name, entry.reason) == ("Technician", "Misread the balance")
    assert entry.changes == [["Tin 1, tin + wet soil (g)", "135", "136"], ["Result: Water content", "15", "16"]]
    page = signed_in(lab.engineer).get(f"/samples/{test.sample_id}/history/").text
    assert "<del>135</del> → 136" in " ".join(page.split())
    assert "Why: Misread the balance" in page


def test_no_code_path_changes_an_audit_row(lab):
    entry = AuditEntry.objects.first()
    for act in (
        entry.save,
        entry.delete,
        AuditEntry.objects.all().delete,
        lambda: AuditEntry.objects.update(reason=""),
    ):
        with pytest.raises(PermissionDenied):
            act()


def test_a_change_that_fails_leaves_no_row(lab):
    count = AuditEntry.objects.count()
    with audit.audited(), pytest.raises(KeyError), audit.audited():
        lab.sample()
        raise KeyError
    assert AuditEntry.objects.count() == count


def test_a_secret_never_reaches_the_trail(lab):
    lab.settings(smtp_password="hush-hush")
    assert "hush-hush" not in str(list(AuditEntry.objects.values()))


@pytest.mark.parametrize(
    ("tampering", "named"),
    [
        ("UPDATE accounts_auditentry SET user_name = 'Nobody' WHERE number = 4", "Audit row 4"),
        ("UPDATE accounts_auditentry SET changes = '[]' WHERE number = 2", "Audit row 2"),
        ("DELETE FROM accounts_auditentry WHERE number = 3", "rows 3 to 3 have been removed"),
        ("DELETE FROM accounts_auditentry WHERE number > 14", "rows 15 to"),
        ("UPDATE reports_certificatefile SET snapshot = '{}'", "0001: its stored results"),
        ("UPDATE reports_certificate SET status = 'withdrawn'", "0001: its number or status"),
        ("DELETE FROM reports_certificatefile", "0001: its PDF has been removed"),
    ],
)
def test_verify_names_what_was_altered(lab, tampering, named):
    lab.issue()
    assert verify()[0] == []
    sql(tampering)
    assert named in " ".join(verify()[0])


def test_one_changed_byte_of_a_pdf_fails_the_verify_command(lab, capsys):
    file = lab.issue().file
    call_command("verify")
    pdf = bytearray(file.pdf)
    pdf[5000] ^= 1
    type(file).objects.update(pdf=bytes(pdf))
    with pytest.raises(CommandError):
        call_command("verify")
    assert "0001: its PDF has been altered" in capsys.readouterr().out


def test_an_approved_reading_edited_in_the_database_is_caught(lab):
    lab.approved()
    TestRecord.objects.update(readings={"tins": [tin(1)]})
    assert "not those that were approved" in verify()[0][0]


def test_the_chain_holds_under_concurrent_writers(committed_lab):
    lab = committed_lab
    tests = [lab.order() for _ in range(6)]
    before = AuditEntry.objects.count()
    outcomes = at_once(*(lambda test=test: [lab.save(test, {"tins": [tin(n)]}) for n in range(10)] for test in tests))
    assert not [outcome for outcome in outcomes if isinstance(outcome, Exception)]
    assert AuditEntry.objects.count() == before + 60
    assert verify()[0] == []
