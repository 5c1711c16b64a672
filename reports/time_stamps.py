"""Asking the laboratory's time-stamping authority (RFC 3161), and never waiting long for it."""

import asyncio
import hashlib
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from asn1crypto import cms
from pyhanko.sign.timestamps import HTTPTimeStamper, TimeStamper

# A certificate is sealed under the database's write lock, so this is how long other people's saves may wait.
PATIENCE_S = 3
REST_S = 30  # after a failure, so that a batch waits once and not for each certificate
LARGEST_STAMP = 12_000  # bytes, with the authority's certificates
_failed_at: dict[str, float] = {}


class NoTimeStamp(Exception):
    """Its text completes "The time-stamping authority …"."""


class Authority(TimeStamper):
    def __init__(self, url: str) -> None:
        super().__init__()
        self.url = url

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> Any:
        if self.url in _failed_at and time.monotonic() - _failed_at[self.url] < REST_S:
            raise NoTimeStamp("failed a moment ago")
        try:
            return _stamp(self.url, message_digest, md_algorithm)
        except NoTimeStamp:
            _failed_at[self.url] = time.monotonic()
            raise


def try_out(url: str) -> None:
    _stamp(url, hashlib.sha256(b"SoilBench").digest(), "sha256")
    _failed_at.pop(url, None)


def _stamp(url: str, digest: bytes, algorithm: str) -> cms.ContentInfo:
    # In a thread that can be left behind, since nothing cuts short the look-up of a name.
    asker = ThreadPoolExecutor(1, "time-stamp")
    question = HTTPTimeStamper(url, timeout=PATIENCE_S + 1).async_timestamp(digest, algorithm)
    try:
        stamp = asker.submit(asyncio.run, question).result(PATIENCE_S)
        stamped = stamp["content"]["encap_content_info"]["content"].parsed["message_imprint"]["hashed_message"].native
    except TimeoutError:
        raise NoTimeStamp(f"did not answer within {PATIENCE_S} seconds") from None
    except (OSError, ValueError, TypeError, KeyError) as error:
        is_unreachable = isinstance(error.__cause__, OSError)
        raise NoTimeStamp("cannot be reached" if is_unreachable else "answered, but not with a time-stamp") from error
    finally:
        asker.shutdown(wait=False)
    if stamped != digest or len(stamp.dump()) > LARGEST_STAMP:
        raise NoTimeStamp("sent a time-stamp that does not fit this seal")
    return stamp
