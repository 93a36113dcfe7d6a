"""Inferred facts."""

from typing import Annotated

import msgspec
from msgspec import Meta

from packages_app.access.gate import Gate
from packages_app.actions.questions import fact_jobs
from packages_app.api import schemas
from packages_app.api.methods.reasoning import Wait
from packages_app.api.paging import Cursor, Limit, Position, cursor_for, place_in
from packages_app.api.registry import method
from packages_app.api.schemas import Axiom, FromOntology, FromPackage, Term
from packages_app.errors import Busy, CheckFailed
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.inferences.shown_facts import ShownFact, kinds_with_facts, shown
from reasoner import owl
from reasoner.syntax.manchester import read_name


class Value(msgspec.Struct):
    text: str
    datatype: str
    language: str


class Fact(msgspec.Struct):
    subject: Term
    property: Annotated[Term | None, Meta(description="Null if the subject is the same as the object.")]
    object: Term | None
    value: Annotated[Value | None, Meta(description="In place of an object, for a data property.")]
    by_default: bool
    axiom: Annotated[Axiom, Meta(description="Give its `exact` to `reason.explain`.")]


@method("reason.facts")
def inferred_facts(
    gate: Gate,
    term: str,
    package: FromPackage = None,
    ontology: FromOntology = None,
    cursor: Cursor = None,
    limit: Limit = 100,
    wait: Wait = 90,
) -> schemas.Inferred[Fact]:
    """The links, values and sameness that follow but aren't stated: those that name an individual, or a property's."""
    origin, offset = schemas.origin_named(gate, package, ontology), place_in(cursor, Position) if cursor else 0
    names = WikiNames(gate, origin, editing=True)
    iri = read_name(term, names)
    if not (kinds := kinds_with_facts(gate, origin, names.term(iri))):
        return schemas.Inferred([], None, [])
    found = shown(gate, origin, fact_jobs.obtain(gate, origin, iri, kinds, wait), offset, limit)
    if found.pending:
        raise Busy("The inferred facts are being worked out. Ask again in a while.", 5)
    if found.error:
        raise CheckFailed(found.error)
    if not found.consistent:
        raise CheckFailed(f"{origin.name} contradicts itself, so anything follows. reason.explain tells why.")
    items, gaps = [_fact(each, found.names) for each in found.facts], schemas.gaps_of(found.gaps, found.names)
    return schemas.Inferred(items, cursor_for(offset + limit) if found.facts.more else None, gaps)


def _fact(fact: ShownFact, names: WikiNames) -> Fact:
    target, end, value = fact.target, None, None
    if isinstance(target, owl.Literal):
        value = Value(target.lexical, target.datatype, target.language)
    else:
        end = schemas.term_of(target)
    prop, text = schemas.term_of(fact.property) if fact.property else None, schemas.axiom_of(fact.axiom, names)
    return Fact(schemas.term_of(fact.subject), prop, end, value, fact.by_default, Axiom(text.text, text.exact))
