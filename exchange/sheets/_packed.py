"""A quick look through a workbook's XML, so that one past the limits is refused before it is parsed."""

import zipfile
from collections.abc import Iterator

_CHUNK_BYTES = 2**20


def pieces(archive: zipfile.ZipFile, name: str, end: bytes) -> Iterator[bytes]:
    """The file in stretches that each stop at an `end`, so that no row is cut in two."""
    waiting: list[bytes] = []
    with archive.open(name) as xml:
        while chunk := xml.read(_CHUNK_BYTES):
            whole, found, rest = chunk.rpartition(end)
            if found:
                yield b"".join([*waiting, whole, found])
                waiting = []
            waiting.append(rest)
    yield b"".join(waiting)
