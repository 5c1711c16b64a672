"""A file encrypted with a passphrase, written and read a block at a time so that no plain copy reaches the disk.

The file is MAGIC, a salt and a check value, and then blocks under AES-256-GCM. A block's nonce is its number and
whether it is the last, so a file whose blocks are altered, moved or cut off cannot be read.
"""

import io
import os
import unicodedata
from typing import Any, BinaryIO

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

MAGIC = b"SoilBench encrypted backup 1\n"
BLOCK = 2**16
_SALT = _CHECK = _TAG = 16  # bytes
_HEAD = len(MAGIC) + _SALT + _CHECK


class WrongPassphrase(Exception):
    pass


def is_encrypted(file: BinaryIO) -> bool:
    file.seek(0)
    return file.read(len(MAGIC)) == MAGIC


def _cipher_and_check(passphrase: str, salt: bytes) -> tuple[AESGCM, bytes]:
    """In 32 MB, as the web server does this too. Keyboards differ in how they send an accent."""
    typed = unicodedata.normalize("NFC", passphrase).encode(errors="surrogateescape")
    derived = Scrypt(salt, length=32 + _CHECK, n=2**15, r=8, p=3).derive(typed)
    return AESGCM(derived[:32]), derived[32:]


def _nonce(number: int, is_last: bool) -> bytes:
    return number.to_bytes(11) + bytes([is_last])


class Encrypting(io.RawIOBase):
    """What is written goes to `file`, which is whole once this is closed."""

    def __init__(self, file: BinaryIO, passphrase: str) -> None:
        self.file, self.waiting, self.number = file, bytearray(), 0
        salt = os.urandom(_SALT)
        self.cipher, check = _cipher_and_check(passphrase, salt)
        file.write(MAGIC + salt + check)

    def writable(self) -> bool:
        return True

    def write(self, content: Any) -> int:
        self.waiting += content
        while len(self.waiting) > BLOCK:
            self._write_block(is_last=False)
        return len(content)

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._write_block(is_last=True)

    def _write_block(self, *, is_last: bool) -> None:
        self.file.write(self.cipher.encrypt(_nonce(self.number, is_last), bytes(self.waiting[:BLOCK]), MAGIC))
        del self.waiting[:BLOCK]
        self.number += 1


class Decrypting(io.RawIOBase):
    """Reads from any place, as a ZIP needs. Raises ValueError on meeting damage."""

    def __init__(self, file: BinaryIO, passphrase: str) -> None:
        self.file, self.place = file, 0
        stored = file.seek(0, os.SEEK_END) - _HEAD
        if stored < _TAG:
            raise ValueError("The file is cut off.")
        file.seek(len(MAGIC))
        self.cipher, check = _cipher_and_check(passphrase, file.read(_SALT))
        if file.read(_CHECK) != check:
            raise WrongPassphrase
        self.last = (stored - 1) // (BLOCK + _TAG)
        self.size = stored - _TAG * (self.last + 1)
        self._read_block(self.last)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self.place = max(offset + {os.SEEK_SET: 0, os.SEEK_CUR: self.place, os.SEEK_END: self.size}[whence], 0)
        return self.place

    def readinto(self, room: Any) -> int:
        if self.place >= self.size:
            return 0
        number, start = divmod(self.place, BLOCK)
        if number != self.number:
            self._read_block(number)
        part = self.block[start : start + len(room)]
        room[: len(part)] = part
        self.place += len(part)
        return len(part)

    def _read_block(self, number: int) -> None:
        self.file.seek(_HEAD + number * (BLOCK + _TAG))
        try:
            self.block = self.cipher.decrypt(_nonce(number, number == self.last), self.file.read(BLOCK + _TAG), MAGIC)
        except InvalidTag:
            raise ValueError(f"Block {number} is not as it was written.") from None
        self.number = number
