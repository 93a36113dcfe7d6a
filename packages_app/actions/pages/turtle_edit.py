"""Editing a page as triples."""

from collections.abc import Iterable

from packages_app.actions.pages.page_edit import Revision, revised
from packages_app.content.blank_nodes import named_as_in
from packages_app.content.lines import Line, Prefix, by_identity, difference, is_said, lines_of
from packages_app.content.mentions import terms_in
from packages_app.errors import Invalid
from packages_app.reading.pages.turtle import write_turtle
from packages_app.reading.terms.names import WikiNames
from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax.rdf import unread_logic
from reasoner.syntax.rdf.blanks import blank_ids
from reasoner.syntax.rdf.read_expressions import OUTSIDE_DL

_BASE = "relative:///"


def with_turtle(opened: Revision, text: str, names: WikiNames) -> Revision:
    """Applies what differs from the page's own Turtle, since triples can't tell every two axioms apart."""
    shown = by_identity(filter(is_said, opened.shown))
    declared = {entity for line in shown.values() for entity in owl.signature(line)}
    named = names.describe(terms_in(*_read(text, declared)).keys() - {entity.iri for entity in declared})
    declared.update(kind(iri) for iri, term in named.items() for kind in term.kinds)
    before = _read(write_turtle(opened.shown, names), declared)
    after = _read(text, declared)
    added, removed = difference(before, after)
    _require_sense(added, declared)
    _require_owl_2_dl(write_turtle(added, names), declared)
    stored, read, wanted = (list(filter(blank_ids, lines)) for lines in (shown.values(), before, after))
    # Turtle doesn't keep the ids of blank nodes, so the lines that have one are compared as a whole.
    if len(stored) == len(read) and any(map(blank_ids, (*added, *removed))):
        coming, leaving = difference(stored, named_as_in(stored, wanted, opened.term))
        added = [*(line for line in added if not blank_ids(line)), *coming]
        removed = [*(line for line in removed if not blank_ids(line)), *leaving]
    going = set(map(owl.identity, removed))
    unmatched = going - shown.keys()
    for identity in shown.keys() - by_identity(before).keys() if unmatched else ():
        images = by_identity(_read(write_turtle([shown[identity]], names), declared))
        if not going.isdisjoint(images):
            going.add(identity)
            unmatched -= images.keys()
            added += [line for key, line in images.items() if key not in going]
    if unmatched:
        raise Invalid("A statement that you changed has a blank node that Turtle can't identify. Use the script.")
    return revised(opened, [*(line for identity, line in shown.items() if identity not in going), *added], names)


def _read(text: str, declared: Iterable[owl.Entity]) -> list[Line]:
    data = text.encode("utf-8", "replace")
    try:
        document = syntax.read_bytes(data, "page.ttl", declared=declared, base=_BASE, format=syntax.Format.TURTLE)
    except InputError as error:
        raise InputError(error.cause, line=error.line, column=error.column) from None
    return [line for line in lines_of(document.ontology) if is_said(line) and not isinstance(line, Prefix)]


def _require_sense(added: list[Line], declared: Iterable[owl.Entity]) -> None:
    for iri in terms_in(*added):
        if iri.startswith(_BASE):
            raise Invalid(f"<{iri.removeprefix(_BASE)}> is not a full IRI. Write it out, or use a prefix.")
    notes = {entity.iri for entity in declared if isinstance(entity, owl.AnnotationProperty)}
    for triple in unread_logic([line for line in added if isinstance(line, owl.Triple)], notes):
        raise Invalid(f"The triples with <{triple.predicate.iri}> spell no axiom. Is a part of it missing or misspelt?")


def _require_owl_2_dl(text: str, declared: Iterable[owl.Entity]) -> None:
    """What is borne with in an uploaded file is a slip when it has just been typed."""
    document = syntax.read_bytes(text.encode("utf-8", "replace"), "page.ttl", declared=declared, base=_BASE)
    for note in document.notes:
        if note.startswith(OUTSIDE_DL):
            cause, case = note.removeprefix(OUTSIDE_DL).partition(", and ")[0], note.partition(": ")[2]
            raise Invalid(f"OWL 2 DL doesn't allow this, since {cause}: {case}")
