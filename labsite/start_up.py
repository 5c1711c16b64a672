"""Loading the program, with its use of memory tuned for a server."""

import ctypes
import gc
import platform
from collections.abc import Iterator
from contextlib import contextmanager

_M_ARENA_MAX = -8  # see mallopt(3)


def _share_heaps() -> None:
    """glibc would give each thread a heap of its own, and each keeps the most that it ever held."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


@contextmanager
def loading() -> Iterator[None]:
    """What is loaded here lasts as long as the process, so no later collection need stall requests to search it."""
    _share_heaps()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(10_000)  # above what a usual request makes, nearly all of which it frees by itself
        gc.enable()
