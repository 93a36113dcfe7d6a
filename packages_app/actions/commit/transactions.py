"""What every write starts with."""

import re
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

from django.db import connection, transaction
from django.db.models import F

from packages_app.access.gate import Gate
from packages_app.activity import happened
from packages_app.errors import Invalid
from packages_app.models import Clock, Package, Record
from packages_app.reading.pages.summary import storable

_NAME = re.compile(r"[^\W_][\w.-]{0,99}")
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\s<>\"]{1,2000}")


# SQLite makes writers poll for its lock, so some would starve; the threads of one process queue here instead.
_queue = threading.Lock()
_has_turn: ContextVar[bool] = ContextVar("has_turn", default=False)


@contextmanager
def turn() -> Iterator[None]:
    """A transaction during which nobody else writes. Keep it short. Within a turn, it does nothing."""
    if _has_turn.get():
        yield
        return
    with ExitStack() as place:
        # Within a transaction this thread may already hold what the head of the queue is waiting for.
        if not connection.in_atomic_block:
            place.enter_context(_queue)
        with transaction.atomic():
            # First of all that runs on commit, since the rest may be slow or take a turn of its own.
            transaction.on_commit(place.close)
            while not Clock.objects.select_for_update().filter(pk=1).values_list("pk"):
                Clock.objects.get_or_create(pk=1)
            token = _has_turn.set(True)
            try:
                yield
            finally:
                _has_turn.reset(token)


@contextmanager
def writing(gate: Gate) -> Iterator[None]:
    """A turn in which the gate judges by the present state, so that nothing changes between a check and the write.

    If it raises, what was written within it is taken back, also inside another turn.
    """
    try:
        with transaction.atomic() if _has_turn.get() else turn():
            gate.refresh()
            yield
    finally:
        gate.refresh()


def tick() -> int:
    """The next change number. Call it within a turn."""
    Clock.objects.filter(pk=1).update(number=F("number") + 1)
    return Clock.objects.get(pk=1).number


def record(gate: Gate, action: str, package: Package | None = None, term: str = "", detail: str = "") -> None:
    Record.objects.create(actor=gate.user, action=action, package=package, term=term, detail=storable(detail))
    happened(f"{action.capitalize()} in {package.name}" if package else action.capitalize(), gate.user)


def check_name(name: str) -> str:
    """For packages and ontologies, whose names stand in addresses and file names."""
    if not _NAME.fullmatch(name):
        raise Invalid(
            "A name has up to 100 letters, digits, dots, hyphens and underscores, and starts with a letter or a digit."
        )
    return name


def check_absolute(iri: str) -> str:
    """For IRIs that people make up. Those from files are taken as they are."""
    if not _ABSOLUTE.fullmatch(check_iri(iri)):
        raise Invalid("Give a full IRI without spaces, such as https://example.org/zoo#Dog.")
    return iri


def check_iri(iri: str) -> str:
    if storable(iri) != iri:
        raise Invalid(f"The IRI {iri!a} has a character that can't be stored.")
    return iri
