"""A quick look for classes that an edit leaves without members, from the edited terms outwards.

It loads only modules, which lie above their terms, so it ends in time even where much of an ontology is affected.
"""

from collections.abc import Collection, Sequence

from packages_app.reasoning.inferences.findings import part_of
from packages_app.reasoning.loading.loader import Loader, raise_if_stopped
from packages_app.reasoning.loading.reach import nearest_reached
from reasoner import owl
from reasoner.modules import logical_terms
from reasoner.owl.vocabulary import is_built_in

MOST_CLASSES = 200
FEW_PAGES = 1000


def newly_empty(old: Loader, new: Loader, changed: Sequence[owl.Axiom]) -> list[str]:
    """Some of the classes that can have a member in `old` and none in `new`. Raises `Stopped` at a limit."""
    if new.in_one_piece or old.in_one_piece or (old.settled and not old.settled.consistent):
        return []
    # With nominals each look takes a model of all individuals, which in a small package is most of the whole check.
    if not new.classes_are_apart and new.size <= FEW_PAGES:
        return []
    general = [axiom for axiom in changed if not isinstance(axiom, owl.Assertion | owl.Declaration)]
    named = _classes([term for axiom in general for term in logical_terms(axiom)])
    return _among(old, new, named) or _among(old, new, _classes(nearest_reached(new, general, MOST_CLASSES)))


def _classes(terms: Sequence[object]) -> list[owl.Class]:
    classes = (term for term in dict.fromkeys(terms) if isinstance(term, owl.Class) and not is_built_in(term.iri))
    return list(classes)[:MOST_CLASSES]


def _among(old: Loader, new: Loader, classes: Collection[owl.Class]) -> list[str]:
    empty = _empty(new, classes) or frozenset()
    before = _empty(old, empty)
    return [] if before is None else sorted(term.iri for term in empty - before)


def _empty(loader: Loader, classes: Collection[owl.Class]) -> frozenset[owl.Class] | None:
    """None for an inconsistency, which is left to the whole check."""
    if not classes:
        return frozenset()
    knowledge = part_of(loader, classes, [] if loader.classes_are_apart else None)
    found = knowledge.reasoner.classify(only=classes, limits=loader.limits())
    raise_if_stopped(found)
    return found.unsatisfiable.intersection(classes) if found.consistent and not found.stopped else None
