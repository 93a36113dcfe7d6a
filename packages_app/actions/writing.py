"""What every write starts with."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import F

from packages_app.access.gate import Gate
from packages_app.errors import Invalid
from packages_app.models import Clock, Package, Record
from packages_app.reading.summary import storable

_NAME = re.compile(r"[^\W_][\w.-]{0,99}")
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\s<>\"]{1,2000}")


@contextmanager
def turn() -> Iterator[None]:
    """A transaction during which nobody else writes. Keep it short. Turns may be nested."""
    with transaction.atomic():
        while not Clock.objects.select_for_update().filter(pk=1).values_list("pk"):
            Clock.objects.get_or_create(pk=1)
        yield


@contextmanager
def writing(gate: Gate) -> Iterator[None]:
    """A turn in which the gate judges by the present state, so that nothing changes between a check and the write."""
    try:
        with turn():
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
