"""The classes around a class expression, and its instances, with no more in memory than one batch needs."""

from collections.abc import Iterable

import msgspec
from msgspec.structs import replace

from packages_app.content.triggers import PageFeature
from packages_app.models import Classification, Inference, Kind, key_of
from packages_app.reasoning.inferences.findings import TOP, Relation, distinct, part_of
from packages_app.reasoning.loading.loader import Knowledge, Loader, StoredGap
from packages_app.reasoning.loading.reach import Reach, reach_of_expression
from packages_app.reasoning.questions.questions import QueryResult, query
from reasoner import owl
from reasoner.owl.vocabulary import INTERNAL, OWL_TOP_OBJECT_PROPERTY, is_built_in

_ANYONE = owl.NamedIndividual(INTERNAL + "candidate")


def answer(loader: Loader, expression: owl.ClassExpression) -> QueryResult:
    """Raises `Stopped` if a limit is reached while pages are loaded."""
    found = _from_store(loader, expression) or _worked_out(loader, expression)
    return replace(found, pages_loaded=len(loader.pages.loaded), packages_loaded=loader.packages_loaded())


def _worked_out(loader: Loader, expression: owl.ClassExpression) -> QueryResult:
    terms = list(owl.signature(expression))
    if any(term.iri == OWL_TOP_OBJECT_PROPERTY for term in terms) or _has_unnamed(expression):
        return query(loader.everything(), expression, loader.limits())
    membership = [owl.ClassAssertion(expression, _ANYONE)]
    reach = reach_of_expression(loader, expression, membership)
    named: list[owl.Individual] = [term for term in terms if isinstance(term, owl.NamedIndividual)]
    if not loader.has_much_data or loader.data_check is None:
        knowledge = loader.everything() if reach is None else part_of(loader, [*terms, *reach.terms], None)
        return query(knowledge, expression, loader.limits())

    clash, gaps = loader.data_check
    either_way = [owl.SubClassOf(expression, owl.NOTHING), owl.SubClassOf(owl.THING, expression)]
    data = loader.islands(either_way).around([*named, *clash]).assertions
    found = query(_for_classes(loader, terms, reach, data, gaps), expression, loader.limits())
    found.instances, found.default_instances = [], []
    if not found.satisfiable:
        return found
    candidates = None if reach is None or named else reach.individuals
    for island in loader.batches(candidates, membership):
        data = island.assertions + (loader.islands(membership).around(named).assertions if named else [])
        part = query(part_of(loader, terms, data, gaps), expression, loader.limits())
        members = {who.iri for who in island.members if isinstance(who, owl.NamedIndividual)}
        found.instances += members.intersection(part.instances)
        found.default_instances += members.intersection(part.default_instances)
        found.unranked += [each for each in part.unranked if each not in found.unranked]
        found.gaps = distinct([*found.gaps, *part.gaps])
    defaults = [] if found.gaps else sorted(set(found.default_instances))
    return replace(found, instances=sorted(set(found.instances)), default_instances=defaults)


def _has_unnamed(expression: owl.ClassExpression) -> bool:
    return any(isinstance(part, owl.AnonymousIndividual) for part in owl.walk(expression))


def _for_classes(
    loader: Loader, terms: list[owl.Entity], reach: Reach | None, data: list[owl.Axiom], gaps: list[StoredGap]
) -> Knowledge:
    if reach is not None:
        return part_of(loader, [*terms, *reach.terms], data, gaps)
    knowledge = loader.everything(with_data=False)
    knowledge.axioms |= {axiom: loader.pages.places[axiom] for axiom in data}
    knowledge.lacking = list(dict.fromkeys([*knowledge.lacking, *gaps]))
    # A class may be named by assertions alone.
    knowledge.terms = [term for island in loader.batches(None) for term in _classes_in(island.assertions)]
    return knowledge


def _classes_in(axioms: Iterable[owl.Axiom]) -> set[owl.Class]:
    return {term for axiom in axioms for term in owl.signature(axiom) if isinstance(term, owl.Class)}


def _from_store(loader: Loader, expression: owl.ClassExpression) -> QueryResult | None:
    """A named class has its place in a current classification. Defaults don't chain, so they can't be read off it."""
    stored = loader.settled
    if not (stored and stored.consistent and isinstance(expression, owl.Class)) or loader.pages.has(
        PageFeature.RANKINGS
    ):
        return None
    links, term = StoredLinks(stored), {expression.iri}
    parents = links.step(term, Relation.PARENT, upward=True)
    same = links.step(term, Relation.EQUIVALENT, upward=True)
    if not parents or is_built_in(expression.iri) or owl.THING.iri in same:
        return None
    same |= term
    children = links.step(same, Relation.PARENT, upward=False)
    below = links.closure(children, upward=False)
    instances = links.step(below | same, Relation.TYPE, upward=False)
    above = links.closure(parents, upward=True)
    groups = [sorted(iris - {TOP}) for iris in (same, parents, above, children, below, instances)]
    # The rows are read without a transaction, so a worker may have moved them on meanwhile.
    if not Classification.objects.filter(pk=stored.pk, at=stored.at, ready=True).exists():
        return None
    equivalents, just_above, all_above, just_below, all_below, members = groups
    gaps = msgspec.convert(stored.gaps, list[StoredGap])
    return QueryResult(True, True, equivalents, just_above, all_above, just_below, all_below, members, gaps)


class StoredLinks:
    def __init__(self, stored: Classification) -> None:
        self._rows = Inference.objects.filter(classification=stored)

    def step(self, terms: set[str], relation: Relation, *, upward: bool) -> set[str]:
        rows = self._rows.filter(relation=relation, kind=Kind.INDIVIDUAL if relation == Relation.TYPE else Kind.CLASS)
        keys = set(map(key_of, terms - {TOP}))
        if upward:
            return set(rows.filter(key__among=keys).values_list("other", flat=True))
        return set(rows.filter(other_key__among=keys).values_list("term", flat=True))

    def closure(self, terms: set[str], *, upward: bool) -> set[str]:
        found, new = set(terms), terms
        while new := self.step(new, Relation.PARENT, upward=upward) - found:
            found |= new
        return found
