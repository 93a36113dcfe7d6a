"""Whether a request wrote anything, seen from its SQL, so that no view has to say so."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib.sessions.models import Session
from django.db import connection, transaction

from packages_app.models import Clock, FormReceipt, Job, Lock, Minted

_WRITE = re.compile(r'\s*(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "?(\w+)')
# Even a preview writes to these.
_IGNORED = {model._meta.db_table for model in (Clock, FormReceipt, Lock, Minted, Session)}
# These hold what may well be asked for again, such as the job for a question.
_PASSING = {model._meta.db_table for model in (Job,)}


class WriteWatch:
    """A write counts once it is committed."""

    def __init__(self) -> None:
        self._tables: set[str] = set()

    def __call__(self, execute: Callable[..., Any], sql: str, *more: Any) -> Any:
        result = execute(sql, *more)
        if (match := _WRITE.match(sql)) and match[1] not in self._tables:
            transaction.on_commit(lambda: self._tables.add(match[1]))
        return result

    @property
    def wrote(self) -> bool:
        return bool(self._tables - _IGNORED)

    @property
    def wrote_for_good(self) -> bool:
        return bool(self._tables - _IGNORED - _PASSING)


@contextmanager
def watching_writes() -> Iterator[WriteWatch]:
    with connection.execute_wrapper(watch := WriteWatch()):
        yield watch
