import io
import shutil
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.exceptions import ValidationError

from accounts.models import Laboratory
from labsite.demo import story
from reports import seal, services
from reports.models import Certificate, SealKey
from soilcalc.registry import orderable_methods
from tests.cast import require, signed_in, words_on
from tests_app.models import TestRecord


def tool(*command):
    require(shutil.which(command[0]), command[0])
    return subprocess.run(command, capture_output=True, text=True).stdout


def signature_report(content, tmp_path):
    (tmp_path / "one.pdf").write_bytes(content)
    return tool("pdfsig", "-nocert", tmp_path / "one.pdf")


@pytest.mark.slow
def test_every_demonstration_certificate_is_validly_signed_and_its_qr_code_reads(db, tmp_path):
    story.tell("a-long-password-1", "http://lab.test")
    assert set(TestRecord.objects.values_list("method", flat=True)) == {method.key for method in orderable_methods()}
    assert len(set(Certificate.objects.values_list("client"))) == 2
    for certificate in Certificate.objects.all():
        report = signature_report(certificate.file.pdf, tmp_path)
        assert "Signature is Valid" in report
        assert "Total document signed" in report
        pages = tool("pdftotext", tmp_path / "one.pdf", "-").split("\f")
        signed = max(number for number, words in enumerate(pages, start=1) if "Authorised by" in words)
        tool(
            "pdftoppm", "-r", "150", "-f", str(signed), "-gray", "-singlefile", tmp_path / "one.pdf", tmp_path / "page"
        )
        assert (
            f"http://lab.test/c/{certificate.check_key}"
            in tool("zbarimg", "-q", "--raw", tmp_path / "page.pgm").split()
        )


def test_a_changed_byte_breaks_the_seal(lab, tmp_path):
    pdf = bytes(lab.issue().file.pdf).replace(b"Test Laboratory", b"Best Laboratory", 1)
    assert "Digest Mismatch" in signature_report(pdf, tmp_path)


def key_file(days, usage=None):
    key, name = rsa.generate_private_key(65537, 2048), x509.Name.from_rfc4514_string("CN=Own Key")
    now = datetime.now(UTC)
    certificate = x509.CertificateBuilder(
        name, name, key.public_key(), 1, now - timedelta(days=9), now + timedelta(days=days)
    )
    if usage:
        certificate = certificate.add_extension(usage, critical=True)
    return pkcs12.serialize_key_and_certificates(
        b"own", key, certificate.sign(key, hashes.SHA256()), None, serialization.BestAvailableEncryption(b"word")
    )


def test_the_laboratorys_own_key_seals_once_it_is_installed(lab, tmp_path):
    assert "do not trust the signer" in words_on(signed_in(lab.manager).get("/settings/seal/"))
    signed_in(lab.manager).post("/settings/seal/", {"file": io.BytesIO(key_file(30)), "password": "word"})
    report = signature_report(lab.issue().file.pdf, tmp_path)
    assert "Own Key" in report
    assert "Signature is Valid" in report


@pytest.mark.parametrize(("days", "password", "message"), [(30, "wrong", "password is wrong"), (-1, "word", "expired")])
def test_a_key_that_cannot_seal_is_refused(lab, days, password, message):
    with pytest.raises(ValidationError, match=message):
        seal.install_key(key_file(days), password, by=lab.manager)


def test_a_certificate_for_encryption_alone_is_refused(lab):
    encrypts = x509.KeyUsage(False, False, True, True, False, False, False, False, False)
    with pytest.raises(ValidationError, match="not for signing"):
        seal.install_key(key_file(400, encrypts), "word", by=lab.manager)
    commits = x509.KeyUsage(False, True, False, False, False, False, False, False, False)
    assert seal.install_key(key_file(400, commits), "word", by=lab.manager).name == "Own Key"


@pytest.mark.parametrize("page", ["/settings/seal/", "/dashboard/"])
def test_the_manager_is_warned_before_the_key_expires(lab, page):
    seal.current_key(Laboratory.current())

    def words(days_left):
        SealKey.objects.update(expires_at=datetime.now(UTC) + timedelta(days=days_left))
        return words_on(signed_in(lab.manager).get(page))

    assert "The seal's key" not in words(61)
    assert "The seal's key expires on" in words(59)
    assert "The seal's key expired on" in words(-1)


def check(certificate, content=None):
    visit = signed_in(None).post if content else signed_in(None).get
    return visit(f"/c/{certificate.check_key}", {"pdf": io.BytesIO(content)} if content else {}).text


def test_the_public_page_tells_current_superseded_and_withdrawn(lab):
    first = lab.issue(lab.clay())
    assert '"verdict">Current' in check(first)
    assert "Clay of intermediate compressibility" in check(first)
    second = lab.amend(first)
    assert f"The latest revision is {second.number}" in check(first)
    services.withdraw(second, by=lab.engineer, reason="Wrong site")
    assert '"verdict">Withdrawn' in check(second)
    assert signed_in(None).get(f"/c/{first.pk}").status_code == 404


def test_the_public_page_knows_the_very_file(lab):
    first = lab.issue()
    pdf = bytes(first.file.pdf)
    assert "is the very file that was issued</b>" in check(first, pdf)
    assert "is not the file that was issued" in check(first, pdf + b" ")
    assert "another revision" in check(lab.amend(first), pdf)
