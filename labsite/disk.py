"""Writing that outlasts a power cut."""

import os
import sys
from contextlib import suppress
from typing import IO, Any


def flush_to_disk(file: IO[Any]) -> None:
    file.flush()
    os.fsync(file.fileno())
    if sys.platform == "darwin":  # whose fsync leaves the data in the drive's own cache
        import fcntl

        with suppress(OSError):  # a network drive cannot
            fcntl.fcntl(file.fileno(), fcntl.F_FULLFSYNC)
