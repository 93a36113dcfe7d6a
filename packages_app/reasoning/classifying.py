"""Working out all hierarchies and types, and storing them."""

import time
from collections.abc import Iterator
from typing import Any

import msgspec
from django.db import transaction

from packages_app.models import Classification, Inference, Kind, Origin, key_of
from packages_app.models.bulk import insert
from packages_app.reasoning.loading import Knowledge, classifications_of, owner
from reasoner import owl
from reasoner.errors import Cancelled
from reasoner.limits import Limits
from reasoner.owl.vocabulary import is_built_in
from reasoner.services.results import Gap, GapKind, Hierarchy

# The `other` of a term that has nothing above it.
TOP = ""
_BATCH = 5000

Relation = Inference.Relation
Row = tuple[Relation, Kind, str, str]


def classify(origin: Origin, knowledge: Knowledge, limits: Limits) -> None:
    """Stores what was proved, also if a limit ended the work; then the classification says that it is incomplete."""
    started = time.monotonic()

    def left() -> Limits:
        seconds = limits.seconds and max(0.0, limits.seconds - (time.monotonic() - started))
        return msgspec.structs.replace(limits, seconds=seconds)

    reasoner = knowledge.reasoner
    classes = reasoner.classify(limits=limits)
    gaps: list[Gap] = list(classes.gaps)
    rows = list(_hierarchy_rows(classes, Kind.CLASS))
    causes: dict[owl.Class, tuple[owl.Class, ...]] = {}
    if classes.consistent and not classes.stopped:
        properties = reasoner.classify_properties(limits=left())
        rows += _hierarchy_rows(properties.objects, Kind.OBJECT_PROPERTY)
        rows += _hierarchy_rows(properties.data, Kind.DATA_PROPERTY)
        for hierarchy, kind in ((properties.objects, Kind.OBJECT_PROPERTY), (properties.data, Kind.DATA_PROPERTY)):
            rows += [(Relation.UNSATISFIABLE, kind, term.iri, TOP) for term in hierarchy.unsatisfiable]
        realisation = reasoner.realise(limits=left())
        for individual, types in realisation.types.items():
            rows += [
                (Relation.TYPE, Kind.INDIVIDUAL, individual.iri, each.iri) for each in classes.most_specific(types)
            ]
        gaps += [*properties.gaps, *realisation.gaps]
        if classes.unsatisfiable:
            found = reasoner.causes(limits=left())
            causes = {root: (root,) for root in found.roots} | found.derived
            gaps += found.gaps
    if any(gap.kind is GapKind.CANCELLED for gap in gaps):
        raise Cancelled("the work was cancelled")
    for term in classes.unsatisfiable:
        roots = [root.iri for root in causes.get(term, ())] or [TOP]
        rows += [(Relation.UNSATISFIABLE, Kind.CLASS, term.iri, root) for root in roots]
    # Each step reports the same limit in its own words.
    gaps = list(
        {(gap.kind, gap.axiom, gap.reason * (gap.kind is not GapKind.OUT_OF_TIME)): gap for gap in gaps[::-1]}.values()
    )
    stored = Classification.objects.create(
        at=knowledge.at,
        consistent=classes.consistent,
        gaps=msgspec.to_builtins(knowledge.gaps(gaps[::-1])),
        **owner(origin),
    )
    _store(origin, stored, sorted(row for row in rows if not is_built_in(row[2])))


def _hierarchy_rows(hierarchy: Hierarchy[Any], kind: Kind) -> Iterator[Row]:
    for term in hierarchy.ancestors:
        parents = [parent.iri for parent in hierarchy.parents(term) if not is_built_in(parent.iri)]
        for parent in parents or [TOP]:
            yield Relation.PARENT, kind, term.iri, parent
        for other in hierarchy.equivalents(term) - {term}:
            yield Relation.EQUIVALENT, kind, term.iri, other.iri
    if kind is Kind.CLASS:
        for term in hierarchy.universal:
            yield Relation.EQUIVALENT, kind, term.iri, owl.THING.iri


def _store(origin: Origin, classification: Classification, rows: list[Row]) -> None:
    """In short transactions, with one flip at the end."""
    for start in range(0, len(rows), _BATCH):
        values = [
            (classification.pk, relation.value, kind.value, key_of(term), term, key_of(other), other)
            for relation, kind, term, other in rows[start : start + _BATCH]
        ]
        with transaction.atomic():
            insert(Inference, "classification_id relation kind key term other_key other", values)
    Classification.objects.filter(pk=classification.pk).update(ready=True)
    ready = list(classifications_of(origin).filter(ready=True).order_by("-at", "-pk"))
    # The one before the newest stays, for requests that are reading it.
    for old in classifications_of(origin).filter(at__lte=ready[0].at, pk__lt=min(each.pk for each in ready[:2])):
        _remove(old)


def _remove(classification: Classification) -> None:
    Classification.objects.filter(pk=classification.pk).update(ready=False)
    rows = Inference.objects.filter(classification=classification.pk)
    while Inference.objects.filter(pk__in=rows.values("pk")[:_BATCH]).delete()[0]:
        pass
    classification.delete()
