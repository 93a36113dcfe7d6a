"""The classes and types of one state of a package, taken from what is known where that spares the reasoner.

With nominals, even a question on one class takes a model of all the individuals, which is most of a check's time.
"""

import threading
import time
from collections import OrderedDict, defaultdict
from collections.abc import Collection, Hashable
from graphlib import TopologicalSorter
from typing import NamedTuple

from packages_app.content.triggers import PageFeature
from packages_app.models import Classification, Inference, Kind
from packages_app.reasoning.inferences.findings import TOP, Relation, part_of
from packages_app.reasoning.loading.loader import Knowledge, Loader
from reasoner import Reasoner, owl
from reasoner.modules.islands import individuals_of
from reasoner.owl.vocabulary import OWL_TOP_OBJECT_PROPERTY, is_built_in
from reasoner.services.results import Hierarchy, Realisation

# States are remembered if they have few axioms and yet were slow. A preview's state is then there for its save.
MOST_REMEMBERED = 4
MOST_AXIOMS = 10_000
SLOW_SECONDS = 0.2
MOST_PAGES_READ = 5000


class Reasoned(NamedTuple):
    classes: Hierarchy[owl.Class]
    types: Realisation


_remembered: OrderedDict[Hashable, Reasoned] = OrderedDict()
_lock = threading.Lock()


def reasoned(
    knowledge: Knowledge, classes: Collection[owl.Class] | None, loader: Loader, *, with_types: bool
) -> Reasoned:
    """For `classes`, or with None for all. What is remembered is found by its axioms, so it can't be stale."""
    key = None
    if knowledge.owners is None and len(knowledge.axioms) <= MOST_AXIOMS:
        asked = None if classes is None else frozenset(classes)
        key = frozenset(knowledge.axioms), frozenset(knowledge.terms), tuple(knowledge.lacking), asked, with_types
        with _lock:
            if key in _remembered:
                return _remembered[key]
    started, reasoner = time.thread_time(), knowledge.reasoner
    types = reasoner.realise(limits=loader.limits()) if with_types else Realisation(True, {})
    only = None if classes is None else frozenset().union(*types.types.values(), classes)
    found = Reasoned(reasoner.classify(only=only, limits=loader.limits()), types)
    if key and found.classes.complete and types.complete and time.thread_time() - started >= SLOW_SECONDS:
        with _lock:
            _remembered[key] = found
            if len(_remembered) > MOST_REMEMBERED:
                _remembered.popitem(last=False)
    return found


def _is_known(loader: Loader) -> bool:
    """Whether its stored classification is current and complete, and holds only what follows strictly."""
    settled = loader.settled
    return bool(settled and settled.consistent and not (settled.gaps or loader.in_one_piece or loader.ranked))


def as_stored(loader: Loader) -> Reasoned | None:
    """All classes and individuals, from the stored classification, where reading that is quicker than reasoning."""
    if loader.classes_are_apart or loader.size > MOST_PAGES_READ or not _is_known(loader):
        return None
    assert loader.settled
    found: dict[int, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    rows = Inference.objects.filter(classification=loader.settled, kind__in=(Kind.CLASS, Kind.INDIVIDUAL))
    for relation, term, other in rows.values_list("relation", "term", "other"):
        found[relation][term].update({other} - {TOP})
    # A worker may have moved it on to a later change, or removed it, while it was being read.
    if not Classification.objects.filter(pk=loader.settled.pk, at=loader.settled.at, ready=True).exists():
        return None
    parents, equals, nearest = (found[each] for each in (Relation.PARENT, Relation.EQUIVALENT, Relation.TYPE))
    # This fails if a class is equivalent to owl:Thing. The rows needn't tell all that is below such a class.
    if not all(iris <= parents.keys() for each in (parents, equals, nearest) for iris in each.values()):
        return None
    above: dict[str, frozenset[owl.Class]] = {}

    def with_all_above(iris: set[str]) -> frozenset[owl.Class]:
        return frozenset(map(owl.Class, iris)).union(*map(above.__getitem__, iris))

    for iri in TopologicalSorter(parents).static_order():
        above[iri] = with_all_above(parents[iri]).union(map(owl.Class, equals[iri]))
    ancestors = {owl.Class(iri): classes for iri, classes in above.items()}
    types = {owl.NamedIndividual(iri): with_all_above(iris) for iri, iris in nearest.items()}
    empty = frozenset(map(owl.Class, found[Relation.UNSATISFIABLE]))
    return Reasoned(Hierarchy(True, ancestors, empty), Realisation(True, types))


class NewLeaves(NamedTuple):
    classes: list[owl.Class]
    before: Knowledge
    after: Knowledge


def only_new_leaves(old: Loader, new: Loader) -> list[owl.Class]:
    """The new classes, if the edits do nothing but put those below others."""
    leaves: dict[owl.Class, None] = {}
    for axiom in new.pages.changed:
        match axiom:
            case owl.Declaration(owl.Class() as leaf) | owl.SubClassOf(owl.Class() as leaf):
                leaves[leaf] = None
            case _:
                return []
    # With no page that names them, the axioms can only have been added. A new individual would have types.
    if not leaves or old.pages.naming(leaf.iri for leaf in leaves) or any(is_built_in(leaf.iri) for leaf in leaves):
        return []
    if any(map(individuals_of, new.pages.changed)):
        return []
    return list(leaves)


def new_leaves(old: Loader, new: Loader) -> NewLeaves | None:
    """If the edits only put new classes below others: those, with axioms that place them without any assertion.

    Any model stays one if the new classes are left empty, so nothing else changes. What follows for them without the
    assertions holds. And a model of the other axioms in which all nominals are empty can be laid beside any model of
    the whole, so what fails to follow with empty nominals doesn't hold. Where the two agree, that is the answer.
    """
    if new.classes_are_apart or new.packages != old.packages or not _is_known(old):
        return None
    if new.ranked or any(map(new.pages.has, (PageFeature.KEYS_OR_RULES, PageFeature.CONSTRAINTS))):
        return None
    if not (classes := only_new_leaves(old, new)):
        return None
    # The top property would join the two models.
    nominal = [*new.pages.on(PageFeature.NOMINALS), *new.pages.changed]
    if any(OWL_TOP_OBJECT_PROPERTY in owl.mentioned_iris(axiom) for axiom in nominal):
        return None
    after = part_of(new, classes, [])
    least = after.reasoner.classify(only=classes, limits=new.limits())
    general = (axiom for axiom in after.axioms if not isinstance(axiom, owl.Assertion))
    emptied = [owl.rewrite(axiom, _without_nominal) if individuals_of(axiom) else axiom for axiom in general]
    most = Reasoner([*emptied, *map(owl.Declaration, classes)]).classify(only=classes, limits=new.limits())
    if not (least.complete and most.complete and most.consistent and _agree(least, most)):
        return None
    return NewLeaves(classes, part_of(old, classes, []), after)


def _without_nominal(value: owl.Value) -> owl.Value:
    return owl.NOTHING if isinstance(value, owl.ObjectOneOf | owl.ObjectHasValue) else value


def _agree(one: Hierarchy[owl.Class], other: Hierarchy[owl.Class]) -> bool:
    def places(each: Hierarchy[owl.Class]) -> object:
        return dict(each.ancestors), frozenset(each.unsatisfiable), frozenset(each.universal)

    return places(one) == places(other)
