"""What every write starts with."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from packages_app.access.gate import Gate
from packages_app.activity import happened
from packages_app.content.summary import storable
from packages_app.errors import Invalid
from packages_app.models import Package, Record
from packages_app.storage.write_lock import holds_write_lock, write_lock

_NAME = re.compile(r"[^\W_][\w.-]{0,99}")
_ABSOLUTE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\s<>\"]{1,2000}")


@contextmanager
def writing() -> Iterator[None]:
    """The write lock. Ask the gate within it, so that what was checked is what is written.

    If it raises, what was written within it is taken back, also if the lock was held already.
    """
    with transaction.atomic() if holds_write_lock() else write_lock():
        yield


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
