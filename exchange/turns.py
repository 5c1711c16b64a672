"""Storing an import in short transactions, so that others can write between them."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.db import connection
from django.utils import timezone

from accounts.audit import audited
from exchange.models import UnfinishedImport
from exchange.report import Pace

TURN_S = 0.1
REST_S = 0.05  # SQLite has no queue: a waiting writer looks again this often


class TakenOver(Exception):
    """Another process is going on with this import, or has finished it."""


class Turns(Pace):
    is_undone_by_a_problem = False

    def __init__(self, runner: str) -> None:
        self._own = UnfinishedImport.objects.filter(runner=runner)
        self._turn = ExitStack()
        self._began = 0.0

    @contextmanager
    def writing(self) -> Iterator[None]:
        with self._turn:
            self._begin()
            yield

    @contextmanager
    def reading(self) -> Iterator[None]:
        self._end()
        yield
        self._begin()

    def rest(self) -> None:
        if time.monotonic() - self._began > TURN_S:
            self._end()
            time.sleep(REST_S)
            self._begin()

    def finish(self) -> None:
        self._own.delete()

    def _begin(self) -> None:
        self._turn.enter_context(audited())
        if not self._own.update(heard_at=timezone.now()):
            raise TakenOver
        self._began = time.monotonic()

    def _end(self) -> None:
        self._turn.close()
        assert not connection.in_atomic_block, "An import rests only between services."
