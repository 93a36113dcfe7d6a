"""What a reasoner that has seen nothing else makes of some stored lines."""

from functools import cached_property, lru_cache

from msgspec.structs import replace

from packages_app.content.axiom_ids import axiom_iri
from packages_app.content.lines import write_line
from packages_app.models import Inference, Kind
from packages_app.reasoning.inferences.findings import Findings
from packages_app.reasoning.loading.loader import Knowledge
from packages_app.reasoning.loading.logic import Place
from packages_app.reasoning.rules import standing
from reasoner import owl
from reasoner.limits import Limits
from reasoner.owl.vocabulary import WIKINT_ID
from tests.stateful.state import fact, parsed

Relation = Inference.Relation


def comparable(rows):
    """Without the causes of conflicts, of which there may be several right ones."""
    return {
        (Relation(relation).name, term, "" if relation == Relation.UNSATISFIABLE else other)
        for relation, kind, term, other in rows
        if kind in (Kind.CLASS, Kind.INDIVIDUAL) and relation != Relation.OVERRIDDEN
    }


class Fresh:
    def __init__(self, lines):
        self._stated = [parsed(text) for text in sorted(lines)]
        ranked = {iri for each in map(fact, lines) if each.is_ranking for iri in each.words[1:]}
        axioms = [_with_id(each) if ranked and axiom_iri(each) in ranked else each for each in self._stated]
        self._knowledge = Knowledge(0, axioms={each: Place(0, "", each) for each in axioms})

    @cached_property
    def hierarchy(self):
        return self._knowledge.reasoner.classify()

    @cached_property
    def empty(self):
        return {each.iri for each in self.hierarchy.unsatisfiable}

    @cached_property
    def below(self):
        """Each class with each that is strictly proved to be above it."""
        return {(term.iri, each.iri) for term, above in self.hierarchy.ancestors.items() for each in above}

    @cached_property
    def inferences(self):
        findings = Findings()
        findings.add_hierarchy(self._knowledge, self.hierarchy, None, Limits())
        findings.add_individuals(self._knowledge, None, Limits())
        return comparable(findings.rows) if findings.consistent else set()

    def answer(self, statement):
        return self._knowledge.reasoner.ask(parsed(statement)).answer

    def rows(self, text, is_sparql):
        """None if the facts are inconsistent."""
        live, pattern = standing.LiveQuery(as_written=False), standing.pattern_for(text, is_sparql)
        live.facts.change([*self._knowledge.axioms, pattern], [], limits=Limits())
        return live.rows(pattern) if live.facts.consistent else None


def _with_id(axiom):
    if WIKINT_ID in write_line(axiom):
        return axiom
    name = owl.Annotation(owl.AnnotationProperty(WIKINT_ID), owl.IRI(axiom_iri(axiom)))
    return replace(axiom, annotations=(*axiom.annotations, name))


fresh = lru_cache(200)(Fresh)
