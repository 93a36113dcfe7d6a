"""How a program names a page."""

from typing import Annotated

from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Package
from packages_app.reading.history.history import PageHistory
from packages_app.reading.terms.names import WikiNames
from reasoner.errors import InputError
from reasoner.syntax.manchester import read_name

PageName = Annotated[
    str, Meta(description="A term's IRI, its ID or its label; or the empty string for the package's own page.")
]


def page_named(gate: Gate, package: str, name: str) -> tuple[Package, str]:
    """The package and the IRI. An IRI needn't be a term's yet, and an ID may be that of a deleted page."""
    within = gate.package(package)

    def is_or_was_a_page(iri: str) -> bool:
        return bool(PageHistory(gate, within, iri).numbers())

    if not name or (not name.startswith("<") and "://" in name) or is_or_was_a_page(name):
        return within, name
    names = WikiNames(gate, within, editing=True)
    try:
        return within, read_name(name, names)
    except InputError as error:
        prefix, colon, rest = name.partition(":")
        if not colon:
            raise NotFound(f"{error.cause[:1].upper()}{error.cause[1:]}") from None
        return within, names.prefixes[prefix] + rest if prefix in names.prefixes else name
