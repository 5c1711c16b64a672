"""The laboratory's keys, with which certificates are sealed."""

from datetime import timedelta

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.exceptions import ValidationError
from django.utils import timezone

from accounts import audit, records, services
from accounts.audit import audited
from accounts.models import Laboratory, Role, User
from reports.models import SealKey

PrivateKey = ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey
NOTICE = timedelta(days=60)  # time enough to buy another key


def current_key(laboratory: Laboratory) -> SealKey:
    return SealKey.objects.order_by("-pk").first() or make_key(laboratory, by=None)


@audited()
def make_key(laboratory: Laboratory, *, by: User | None) -> SealKey:
    """A self-signed key: it shows any later change to a PDF, but no PDF reader trusts it by itself."""
    records.require_role(by, Role.MANAGER)
    key = ec.generate_private_key(ec.SECP256R1())
    common_name = laboratory.name.encode()[:64].decode(errors="ignore")
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, common_name)])
    signs_only = x509.KeyUsage(True, True, False, False, False, False, False, False, False)
    now = timezone.now()
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=365))
        .not_valid_after(now + timedelta(days=25 * 365))
        .add_extension(signs_only, critical=True)
        .sign(key, hashes.SHA256())
    )
    return _store(key, [certificate], by)


@audited()
def install_key(content: bytes, password: str, *, by: User) -> SealKey:
    """The laboratory's own key, from a PKCS#12 file. The file's password is not kept."""
    records.require_role(by, Role.MANAGER)
    try:
        key, certificate, others = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except (ValueError, UnsupportedAlgorithm):
        raise ValidationError("This is not a PKCS#12 file, or the password is wrong.") from None
    if certificate is None or not isinstance(key, PrivateKey):
        raise ValidationError("The file must hold an RSA or elliptic-curve key with its certificate.")
    if not certificate.not_valid_before_utc <= timezone.now() < certificate.not_valid_after_utc:
        raise ValidationError("The certificate in this file has expired, or is not yet valid.")
    if not _may_sign(certificate):
        raise ValidationError("The certificate in this file is not for signing. Ask its issuer for one that is.")
    return _store(key, [certificate, *others], by)


def _may_sign(certificate: x509.Certificate) -> bool:
    """Authorities often issue a pair, of which one is for encryption alone. PDF readers reject a seal by that one."""
    try:
        usage = certificate.extensions.get_extension_for_class(x509.KeyUsage).value
    except x509.ExtensionNotFound:
        return True
    return usage.digital_signature or usage.content_commitment


def warning() -> str:
    """What the manager must know of the key in use, if anything."""
    key = SealKey.objects.order_by("-pk").first()
    if key is None:
        return ""
    left = key.expires_at - timezone.now()
    day = f"{timezone.localdate(key.expires_at):%d %b %Y}".lstrip("0")
    if left <= timedelta(0):
        return f"The seal's key expired on {day}, so no certificate can be issued."
    if not _may_sign(x509.load_pem_x509_certificates(key.chain_pem.encode())[0]):
        return "The seal's key is not for signing, so PDF readers will reject its seals."
    return f"The seal's key expires on {day}. After that, no certificate can be issued." if left <= NOTICE else ""


def name_authority(url: str, *, by: User) -> None:
    """It is tried first, with no lock held. A blank ends time-stamping."""
    from reports import time_stamps

    records.require_role(by, Role.MANAGER)
    try:
        if url:
            time_stamps.try_out(url)
    except time_stamps.NoTimeStamp as failure:
        raise ValidationError({"time_stamp_url": f"Not saved, as this authority {failure}."}) from failure
    services.change_laboratory(by=by, time_stamp_url=url)


def _store(key: PrivateKey, chain: list[x509.Certificate], by: User | None) -> SealKey:
    names = chain[0].subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    stored = SealKey.objects.create(
        name=str(names[0].value if names else chain[0].subject.rfc4514_string())[:300],
        private_key=key.private_bytes(
            serialization.Encoding.DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        ),
        chain_pem="".join(certificate.public_bytes(serialization.Encoding.PEM).decode() for certificate in chain),
        is_self_signed=chain[0].issuer == chain[0].subject,
        expires_at=chain[0].not_valid_after_utc,
        fingerprint=chain[0].fingerprint(hashes.SHA256()).hex(),
    )
    audit.record("created", stored, by=by, changes=[("Fingerprint", None, stored.fingerprint)])
    return stored


def seal(pdf: bytes, key: SealKey, reason: str) -> bytes:
    from reports.signing import sign  # pyHanko is slow to load, and most commands never seal
    from reports.time_stamps import NoTimeStamp

    if key.expires_at <= timezone.now():
        raise ValidationError("The laboratory's seal has expired. The manager can renew it under Settings, Seal.")
    try:
        return sign(pdf, bytes(key.private_key), key.chain_pem, reason, Laboratory.current().time_stamp_url)
    except NoTimeStamp as failure:
        advice = "Try again in a minute. To issue without one, the manager can clear it under Settings, Seal."
        raise ValidationError(f"Nothing was issued, as the time-stamping authority {failure}. {advice}") from failure
