"""The triples that a query "with inferences" sees beside the stated ones."""

import time
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from msgspec.structs import replace

from reasoner import Reasoner, owl
from reasoner.limits import Limits
from reasoner.owl.vocabulary import OWL, RDF_TYPE, is_built_in
from reasoner.ranking.order import is_ranking
from reasoner.rules.materialisation import materialise
from reasoner.services.results import Gap, Hierarchy, Result
from reasoner.sparql.triples import n_triple
from reasoner.syntax.rdf import terms as t
from reasoner.syntax.rdf.write_expressions import item

_OF_CLASSES = {t.SUB_CLASS_OF, t.EQUIVALENT_CLASS}
_OF_PROPERTIES = {t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY}
_FACTS = (owl.ClassAssertion, owl.ObjectPropertyAssertion, owl.DataPropertyAssertion)


class Entailed(Result, frozen=True):
    """Lines of N-Triples. An inconsistent ontology entails everything, so none is given."""

    consistent: bool
    lines: list[str]


def entail(
    reasoner: Reasoner,
    axioms: Collection[owl.Axiom],
    predicates: Collection[str] | None = None,
    *,
    limits: Limits | None = None,
) -> Entailed:
    """The hierarchies of named classes and properties, and the types and property values of individuals.

    `reasoner` holds the same axioms. With `predicates`, only the triples that have one of them are sure to be there.
    """
    work = _Work(reasoner, axioms, limits or Limits())
    consistent = work.individuals(predicates)
    if consistent and (predicates is None or not _OF_CLASSES.isdisjoint(predicates)):
        classes = work.noted(reasoner.classify(limits=work.left()))
        consistent = work.hierarchy(classes, t.SUB_CLASS_OF, t.EQUIVALENT_CLASS, owl.NOTHING.iri)
    if consistent and (predicates is None or not _OF_PROPERTIES.isdisjoint(predicates)):
        properties = work.noted(reasoner.classify_properties(limits=work.left()))
        for part, bottom in ((properties.objects, "bottomObjectProperty"), (properties.data, "bottomDataProperty")):
            consistent &= work.hierarchy(part, t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY, OWL + bottom)
    if consistent and not work.knows_consistency:
        consistent = work.noted(reasoner.consistent(limits=work.left())).holds is not False
    return Entailed(consistent, list(work.lines) if consistent else [], gaps=tuple(dict.fromkeys(work.gaps)))


class _Work:
    def __init__(self, reasoner: Reasoner, axioms: Collection[owl.Axiom], limits: Limits) -> None:
        self._reasoner, self._axioms, self._limits = reasoner, axioms, limits
        self._started = time.monotonic()
        self.lines: dict[str, None] = {}
        self.gaps: list[Gap] = list(reasoner.given_gaps)
        self.knows_consistency = False

    def left(self) -> Limits:
        seconds = self._limits.seconds
        return replace(self._limits, seconds=seconds and max(0.0, round(seconds - time.monotonic() + self._started, 1)))

    def noted(self, result: Any) -> Any:
        self.gaps += result.gaps
        return result

    def hierarchy(self, hierarchy: Hierarchy[Any], below: str, equivalent: str, bottom: str) -> bool:
        self.knows_consistency = True
        for term, ancestors in hierarchy.ancestors.items():
            if not is_built_in(term.iri):
                self._add((term.iri, below, other.iri) for other in ancestors)
                self._add((term.iri, equivalent, other.iri) for other in hierarchy.equivalents(term))
        self._add((term.iri, link, bottom) for term in hierarchy.unsatisfiable for link in (below, equivalent))
        return hierarchy.consistent

    def individuals(self, predicates: Collection[str] | None) -> bool:
        """Rules settle the Horn part quickly. Where they can't be sure, the complete reasoner gives the types."""
        axioms = self._axioms
        terms = {term for axiom in axioms if not isinstance(axiom, _FACTS) for term in owl.signature(axiom)}
        if not any(isinstance(axiom, _FACTS) for axiom in axioms) and owl.NamedIndividual not in map(type, terms):
            return True
        is_ranked = any(map(is_ranking, axioms))
        facts = materialise(axioms, limits=self.left())
        if not facts.consistent:
            return False
        self._add((item(triple.subject), triple.predicate.iri, item(triple.object)) for triple in facts.triples())
        if not is_ranked:
            self._add(_plain_facts(axioms))
        if not (facts.gaps or is_ranked):
            self.knows_consistency = facts.settles_consistency
            return True
        if predicates is None:
            self.gaps += facts.gaps
        elif links := set(predicates) - {RDF_TYPE} - _OF_CLASSES - _OF_PROPERTIES:
            self.gaps += materialise(axioms, wanted=links, limits=self.left()).gaps
        if predicates is not None and RDF_TYPE not in predicates:
            return True
        found = self.noted(self._reasoner.realise(limits=self.left()))
        self.knows_consistency = True
        for types in (found.types, found.defaults):
            self._add((who.iri, RDF_TYPE, kind.iri) for who, kinds in types.items() for kind in kinds)
        return bool(found.consistent)

    def _add(self, triples: Iterable[tuple[Any, str, Any]]) -> None:
        self.lines.update(dict.fromkeys(n_triple(*triple) for triple in triples))


def _plain_facts(axioms: Iterable[owl.Axiom]) -> Iterator[tuple[Any, str, Any]]:
    """What is stated follows too, and a viewer may see it even where they can't read the package that states it."""
    for axiom in axioms:
        if isinstance(axiom, owl.ClassAssertion) and isinstance(axiom.class_expression, owl.Class):
            yield item(axiom.individual), RDF_TYPE, axiom.class_expression.iri
        elif isinstance(axiom, _FACTS[1:]) and isinstance(axiom.property, owl.Entity):
            yield item(axiom.source), axiom.property.iri, item(axiom.target)
