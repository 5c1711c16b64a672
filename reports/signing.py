"""Signing a PDF, with pyHanko."""

import io
from functools import lru_cache

from asn1crypto import keys, pem, x509
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator.registry import SimpleCertificateStore

from reports import time_stamps


@lru_cache(maxsize=2)
def _signer(private_key: bytes, chain_pem: str) -> signers.SimpleSigner:
    chain = [x509.Certificate.load(der) for _, _, der in pem.unarmor(chain_pem.encode(), multiple=True)]
    return signers.SimpleSigner(
        chain[0], keys.PrivateKeyInfo.load(private_key), SimpleCertificateStore.from_certs(chain)
    )


def sign(pdf: bytes, private_key: bytes, chain_pem: str, reason: str, time_stamp_url: str = "") -> bytes:
    # PDF/A wants each object to start a line, and Typst ends its file with no line end.
    if not pdf.endswith((b"\n", b"\r")):
        pdf += b"\n"
    details = signers.PdfSignatureMetadata(
        field_name="Seal", reason=reason, md_algorithm="sha256", subfilter=fields.SigSeedSubFilter.PADES
    )
    authority = time_stamps.Authority(time_stamp_url) if time_stamp_url else None
    signer = signers.PdfSigner(details, _signer(private_key, chain_pem), timestamper=authority)
    # Saying how much room the signature needs saves a trial signing. It is written in hexadecimal.
    room = 2 * (len(chain_pem) + 2048 + (time_stamps.LARGEST_STAMP if authority else 0))
    sealed = signer.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), bytes_reserved=room, in_place=True)
    return bytes(sealed.getvalue())
