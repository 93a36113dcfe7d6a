"""Moving, annotating or setting apart several terms, as one change."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.pages.project_edit import open_term, revising_term, version_of_term
from packages_app.actions.terms.cell_edit import require_few
from packages_app.actions.terms.refactoring import moving
from packages_app.content.thesauri import skos_kind
from packages_app.errors import Invalid, NotFound
from packages_app.models import Package
from packages_app.reading.pages.scripts import entity_of
from packages_app.reading.terms.terms import Term, describe
from reasoner import owl
from reasoner.owl.vocabulary import OWL_DEPRECATED, WIKINT

_APART: dict[type, Callable[[Any], owl.Axiom]] = {
    owl.Class: owl.DisjointClasses,
    owl.ObjectProperty: owl.DisjointObjectProperties,
    owl.DataProperty: owl.DisjointDataProperties,
    owl.NamedIndividual: owl.DifferentIndividuals,
}


def moving_all(
    gate: Gate, package: Package, terms: Sequence[str], parent: str, instead_of: str = "", summary: str = ""
) -> Plan:
    """Puts each under `parent`, in place of one named parent or of all."""
    package = gate.lead(require_editable(gate, package))

    def edits() -> list[PageEdit]:
        plans = (moving(gate, package, term.iri, parent, instead_of) for term in _present(gate, package, terms))
        return [edit for plan in plans for edit in plan.edits()]

    return Plan(edits, summary or f"Move {_counted(terms)}")


def annotating_all(
    gate: Gate, package: Package, terms: Sequence[str], property: str, value: owl.Literal | owl.IRI, summary: str = ""
) -> Plan:
    package = gate.lead(require_editable(gate, package))
    if not is_for_notes(property):
        raise Invalid("That property has a screen of its own, under More on each term's page.")

    def edits() -> list[PageEdit]:
        name = owl.AnnotationProperty(property)
        notes = (
            (term, owl.AnnotationAssertion(name, owl.IRI(term.iri), value)) for term in _present(gate, package, terms)
        )
        return [edit for term, note in notes for edit in _saying(gate, package, term, note)]

    # A deprecated term that was chosen as such gets the note itself, and doesn't pass it on to its replacement.
    stubs = {term.iri for term in _present(gate, package, terms) if term.deprecated}
    return Plan(edits, summary or f"Annotate {_counted(terms)}", options=Options(stubs=stubs))


def is_for_notes(property: str) -> bool:
    return not property.startswith(WIKINT) and property != OWL_DEPRECATED


def making_disjoint(gate: Gate, package: Package, terms: Sequence[str], summary: str = "") -> Plan:
    """One axiom for them all. Individuals are said to be different."""
    package = gate.lead(require_editable(gate, package))

    def edits() -> list[PageEdit]:
        found = _present(gate, package, terms)
        entities = tuple(entity_of(term.kinds, term.iri) for term in found)
        kinds = set(map(type, entities))
        if len(found) < 2:
            raise Invalid("Choose at least two terms.")
        if len(kinds) > 1:
            raise Invalid("These terms are of different kinds. Choose only classes, or only properties of one kind.")
        if type(entities[0]) not in _APART or any(skos_kind(term.kinds) for term in found):
            raise Invalid("Only classes, object properties, data properties and individuals can be disjoint.")
        return _saying(gate, package, found[0], _APART[kinds.pop()](entities))

    return Plan(edits, summary or f"Make {_counted(terms)} disjoint")


def _present(gate: Gate, package: Package, iris: Sequence[str]) -> list[Term]:
    require_few(iris)
    if not (terms := list(describe(gate, package, iris).values())):
        raise Invalid("Choose some terms first.")
    for term in terms:
        if term.package is None:
            raise NotFound(f"{package.name} has no page for <{term.iri}>. It may have been deleted or renamed.")
    return terms


def _saying(gate: Gate, package: Package, term: Term, axiom: owl.Axiom) -> list[PageEdit]:
    """Nothing if the term's page says so already, with whatever sources."""
    opened = open_term(gate, package, term.iri, version_of_term(gate, package, term.iri))
    said = {owl.identity(owl.without_annotations(line)) for line in opened.shown if isinstance(line, owl.Axiom)}
    if owl.identity(axiom) in said:
        return []
    return list(revising_term(gate, replace(opened, wanted=[*opened.shown, axiom]), "").edits())


def _counted(terms: Sequence[str]) -> str:
    return f"{len(set(terms))} term{'s' * (len(set(terms)) != 1)}"
