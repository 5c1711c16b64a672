import asyncio
import io
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from asn1crypto import keys, pem, tsp
from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.core.exceptions import ValidationError
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.timestamps import DummyTimeStamper
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from accounts.models import Laboratory
from reports import seal, time_stamps
from reports.models import Certificate
from tests.cast import signed_in, words_on


@pytest.fixture(scope="module")
def stamper():
    key, name = rsa.generate_private_key(65537, 2048), x509.Name.from_rfc4514_string("CN=Local Authority")
    now, day = datetime.now(UTC), timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING]), critical=True)
        .sign(key, hashes.SHA256())
    )
    return DummyTimeStamper(
        asn1.Certificate.load(certificate.public_bytes(Encoding.DER)),
        keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())),
    )


class Answering(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.asked += 1
        question = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
        if server.mood == "silent":
            server.is_over.wait(20)
            return
        if server.mood == "muddled":
            question["message_imprint"]["hashed_message"] = bytes(32)
        answer = asyncio.run(server.stamper.async_request_tsa_response(question)).dump()
        self.send_response(503 if server.mood == "down" else 200)
        self.send_header("Content-Type", "application/timestamp-reply")
        self.end_headers()
        self.wfile.write(b"<html>" if server.mood == "garbled" else answer)


@pytest.fixture
def authority(stamper, monkeypatch):
    monkeypatch.setattr(time_stamps, "_failed_at", {})
    with ThreadingHTTPServer(("127.0.0.1", 0), Answering) as server:
        server.stamper, server.mood, server.asked, server.is_over = stamper, "well", 0, threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/tsa"
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield server
        server.is_over.set()
        server.shutdown()


def name_it(lab, url):
    return words_on(signed_in(lab.manager).post("/settings/seal/", {"time_stamp_url": url}, follow=True))


def validated(certificate, stamper):
    (signature,) = PdfFileReader(io.BytesIO(certificate.file.pdf)).embedded_signatures
    ours = asn1.Certificate.load(pem.unarmor(seal.current_key(Laboratory.current()).chain_pem.encode())[2])
    return validate_pdf_signature(signature, ValidationContext(trust_roots=[ours, stamper.tsa_cert]))


def test_a_seal_carries_a_time_stamp_only_while_an_authority_is_named(lab, authority, stamper, tmp_path):
    assert "The authority answered" in name_it(lab, authority.url)
    stamped = lab.issue()
    (tmp_path / "stamped.pdf").write_bytes(stamped.file.pdf)
    status = validated(stamped, stamper)
    stamp = status.timestamp_validity
    assert (status.bottom_line, stamp.intact, stamp.valid, stamp.trusted) == (True, True, True, True)
    assert abs(stamp.timestamp - stamped.issued_at) < timedelta(minutes=1)
    assert "carry no time-stamp" in name_it(lab, "")
    assert validated(lab.issue(), stamper).timestamp_validity is None
    assert authority.asked == 2


def test_a_silent_authority_is_waited_for_once_and_no_number_is_used(lab, authority, monkeypatch):
    name_it(lab, authority.url)
    sample, authority.mood = lab.approved().sample, "silent"
    with monkeypatch.context() as hurried:
        hurried.setattr(time_stamps, "PATIENCE_S", 0.3)
        for words in ("did not answer within", "failed a moment ago"):
            with pytest.raises(ValidationError, match=f"Nothing was issued, as the time-stamping authority {words}"):
                lab.issue(sample)
    assert not Certificate.objects.exists()
    authority.mood = "well"
    monkeypatch.setattr(time_stamps, "REST_S", 0)
    assert lab.issue(sample).number.endswith("0001")


def test_an_address_that_gives_no_true_time_stamp_is_not_saved(lab, authority):
    for authority.mood, words in {"down": "not with a", "garbled": "not with a", "muddled": "does not fit"}.items():
        assert words in name_it(lab, authority.url)
    assert "starts with http://" in name_it(lab, authority.url.replace("http", "ftp"))
    authority.shutdown()
    authority.server_close()
    assert "cannot be reached" in name_it(lab, authority.url)
    assert Laboratory.current().time_stamp_url == ""
