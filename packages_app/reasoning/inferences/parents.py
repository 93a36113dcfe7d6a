"""The inferred parents that a full export adds and a release keeps. Nothing here has passed the gate."""

from collections import defaultdict

from django.conf import settings

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change
from packages_app.content.triggers import PageFeature
from packages_app.errors import CheckFailed
from packages_app.models import Classification, Inference, Kind, Origin
from packages_app.reading.files.downloads import UnfilteredInferences
from packages_app.reasoning.inferences.classification import TOP, classify
from packages_app.reasoning.inferences.refresh import refresh
from packages_app.reasoning.loading.loader import Loader, classifications_of, newest_classification, was_stopped
from reasoner import owl
from reasoner.errors import Stopped
from reasoner.limits import Budget, Limits
from reasoner.syntax.functional import write_axiom

__all__ = ["classification_now", "current_classification", "inferences_of", "was_stopped"]


def current_classification(gate: Gate, origin: Origin) -> Classification | None:
    gate.scope(origin)
    newest = newest_classification(origin)
    return newest if newest and newest.at >= last_logic_change(gate.graph, origin) else None


def classification_now(gate: Gate, origin: Origin, limits: Limits) -> Classification:
    """Classifies unless that has been done, to the end, since the last edit."""
    gate.scope(origin)
    if refresh(origin, limits) is None:
        classify(origin, limits)
    return classifications_of(origin).filter(ready=True).latest("at", "pk")


def inferences_of(classification: Classification) -> UnfilteredInferences:
    """If a worker moves the classification on meanwhile, so does this: read its `at` afterwards."""
    while True:
        at, found = classification.at, _read(classification)
        classification.refresh_from_db()
        if classification.at == at:
            return found


def _read(classification: Classification) -> UnfilteredInferences:
    if not classification.consistent:
        raise CheckFailed("The ontology is inconsistent, so everything follows from it. The Reasoner page says why.")
    rows = Inference.objects.filter(classification=classification, kind=Kind.CLASS)
    parents = defaultdict(list)
    for term, parent in sorted(rows.filter(relation=Inference.Relation.PARENT).values_list("term", "other")):
        if parent != TOP:
            parents[term].append(parent)
    empty = set(rows.filter(relation=Inference.Relation.UNSATISFIABLE).values_list("term", flat=True))
    following, is_whole = _from_constraints(classification)
    return UnfilteredInferences(dict(parents), sorted(empty), is_whole and not classification.gaps, following)


def _from_constraints(classification: Classification) -> tuple[list[str], bool]:
    """A classification stores no disjointness, so this is worked out now, in the time that a question has."""
    limits = Limits(settings.WIKINT_QUESTION_SECONDS, settings.WIKINT_JOB_MEGABYTES)
    loader = Loader.as_of(classification.at, classification.package_ids, Budget(limits))
    try:
        stated = (
            each for each in loader.pages.on(PageFeature.CONSTRAINTS) if isinstance(each, owl.Constraint | owl.Values)
        )
        if not (terms := [each.subject for each in stated]):
            return [], True
        knowledge = loader.module(terms, [] if loader.classes_are_apart else None)
    except Stopped:
        return [], False
    found = knowledge.reasoner.from_constraints(limits=loader.limits())
    return [write_axiom(each) for each in found.sets[0] if not isinstance(each, owl.SubClassOf)], found.complete
