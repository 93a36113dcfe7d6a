"""What a patched file is to hold. It is asked for piece by piece, since the whole may be large and far away."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Protocol

from reasoner import owl
from reasoner.layout.differences import Statement, statements_of
from reasoner.owl.vocabulary import RDFS_LABEL


class Target(Protocol):
    """The ontology after the change."""

    def labels(self, iris: Collection[str]) -> dict[str, list[owl.Literal]]:
        """The values of `rdfs:label` for those that have any: the ontology's own, or else those of an import."""

    def declared(self, iris: Collection[str]) -> list[owl.Entity]:
        """What these are, here or in an import: by declaration, or for a property by its axioms."""

    def holds(self, statement: Statement) -> bool:
        """Whether the ontology itself has it."""

    def imported(self) -> list[owl.Entity]:
        """All that its imports declare. It is slow, and serves only to read a whole file."""

    def whole(self) -> owl.Ontology:
        """It is slow, and is asked for only when no excerpt of the file can show that a patch is right."""


class OntologyTarget:
    """An ontology that is at hand. `declared` are the terms of its imports."""

    def __init__(self, ontology: owl.Ontology, declared: Iterable[owl.Entity] = ()) -> None:
        self._ontology, self._imported = ontology, list(declared)

    def labels(self, iris: Collection[str]) -> dict[str, list[owl.Literal]]:
        return {iri: self._labels[iri] for iri in iris if iri in self._labels}

    def declared(self, iris: Collection[str]) -> list[owl.Entity]:
        return [entity for iri in iris for entity in self._entities.get(iri, ())]

    def holds(self, statement: Statement) -> bool:
        return statement in self._statements or owl.identity(statement) in self._identities

    def imported(self) -> list[owl.Entity]:
        return self._imported

    def whole(self) -> owl.Ontology:
        return self._ontology

    @cached_property
    def _statements(self) -> set[Statement]:
        return set(statements_of(self._ontology))

    @cached_property
    def _identities(self) -> set[str]:
        return set(map(owl.identity, self._statements))

    @cached_property
    def _labels(self) -> dict[str, list[owl.Literal]]:
        return labels_in(self._ontology.axioms)

    @cached_property
    def _entities(self) -> dict[str, dict[owl.Entity, None]]:
        entities = list(self._imported)
        for axiom in self._ontology.axioms:
            if isinstance(axiom, owl.Declaration):
                entities.append(axiom.entity)
            elif isinstance(axiom, owl.LogicalAxiom):
                entities += [e for e in owl.signature(axiom) if isinstance(e, owl.ObjectProperty | owl.DataProperty)]
        found: dict[str, dict[owl.Entity, None]] = defaultdict(dict)
        for entity in entities:
            found[entity.iri][entity] = None
        return found


def labels_in(statements: Iterable[owl.Value]) -> dict[str, list[owl.Literal]]:
    found: dict[str, list[owl.Literal]] = {}
    for statement in statements:
        match statement:
            case owl.AnnotationAssertion(prop, owl.IRI(iri), owl.Literal() as label) if prop.iri == RDFS_LABEL:
                found.setdefault(iri, []).append(label)
    return found
