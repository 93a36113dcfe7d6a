"""Writing inferences: all of a new classification, or those of some terms in place."""

from collections.abc import Collection, Iterable, Sequence

import msgspec
from django.db import transaction
from django.utils import timezone

from packages_app.access.origins import owner
from packages_app.models import Classification, Inference, Kind, Origin, key_of
from packages_app.models.bulk import insert
from packages_app.reasoning.inferences import history_write
from packages_app.reasoning.inferences.findings import KINDS, TOP, Findings, InferenceRow, Relation, distinct, part_of
from packages_app.reasoning.loading.loader import (
    STOPS,
    Loader,
    Source,
    StoredGap,
    classifications_of,
    gap_of,
    newest_classification,
)
from packages_app.storage.sqlite_writer import let_others_write
from reasoner import owl
from reasoner.errors import Cancelled, OutOfMemory, OutOfTime
from reasoner.services.results import GapKind

_BATCH = 5000
_OF_RANKINGS = (Relation.BY_DEFAULT, Relation.OVERRIDDEN)


def store(origin: Origin, loader: Loader, parts: Iterable[Findings]) -> None:
    """A part at a time, in short transactions, with one flip at the end. Parts may overlap."""
    stored = Classification.objects.create(at=loader.at, consistent=True, package_ids=loader.packages, **owner(origin))
    gaps: list[StoredGap] = []
    empty: list[InferenceRow] = []
    done: set[tuple[int, int]] = set()
    try:
        for part in parts:
            gaps = distinct([*gaps, *part.gaps])
            if not part.consistent:
                stored.consistent, empty = False, []
                _remove_rows(stored)
                break
            rows = {row for row in part.rows if (row.kind, key_of(row.term)) not in done}
            done.update((row.kind, key_of(row.term)) for row in rows)
            empty += filter(_is_empty_class, rows)
            _insert(stored, sorted(row for row in rows if not _is_empty_class(row)))
        _insert(stored, empty if any(gap.kind in STOPS for gap in gaps) else with_causes(loader, empty, gaps))
    except Exception:
        _remove(stored)
        raise
    if gaps:
        # What one part lacks could undo a default of another.
        Inference.objects.filter(classification=stored, relation__in=_OF_RANKINGS).delete()
    fields = {"consistent": stored.consistent, "gaps": msgspec.to_builtins(gaps), "time": timezone.now()}
    stored.gaps = fields["gaps"]
    step = history_write.step_between(newest_classification(origin), stored)
    with transaction.atomic():
        Classification.objects.filter(pk=stored.pk).update(ready=True, **fields)
        if step:
            step.save()
    ready = list(classifications_of(origin).filter(ready=True).order_by("-at", "-pk"))
    # The one before the newest stays, for requests that are reading it.
    for old in classifications_of(origin).filter(at__lte=ready[0].at, pk__lt=min(each.pk for each in ready[:2])):
        _remove(old)


def replace(
    stored: Classification, at: int, terms: Iterable[owl.Value], rows: Sequence[InferenceRow], *, all_types: bool
) -> bool:
    """Moves a classification on to change `at`, unless another worker has moved it first."""
    keys: dict[Kind, set[int]] = {kind: set() for kind in KINDS.values()}
    for term in terms:
        if isinstance(term, owl.Entity):
            keys[KINDS[type(term)]].add(key_of(term.iri))
    own = Inference.objects.filter(classification=stored, relation__in=Relation.values)
    step = history_write.step_in_place(stored, at, keys, rows, all_types=all_types)
    with transaction.atomic():
        if not Classification.objects.filter(pk=stored.pk, at=stored.at, ready=True).update(at=at, time=timezone.now()):
            return False
        if all_types:
            own.filter(kind=Kind.INDIVIDUAL).delete()
        for kind, some in keys.items():
            if some:
                own.filter(kind=kind, key__among=some).delete()
        _insert(stored, rows)
        if step:
            step.save()
    return True


def with_causes(loader: Loader, rows: Collection[InferenceRow], gaps: list[StoredGap]) -> list[InferenceRow]:
    """The rows, with the root causes of the classes that can have no member. Adds to `gaps` if a limit is reached."""
    empty = [owl.Class(row.term) for row in sorted(rows) if _is_empty_class(row)]
    if not empty:
        return list(rows)
    try:
        knowledge = part_of(loader, empty, [] if loader.classes_are_apart else None)
    except (OutOfTime, OutOfMemory) as stop:
        gaps.append(gap_of(stop))
        return list(rows)
    found = knowledge.reasoner.causes(limits=loader.limits())
    if any(gap.kind is GapKind.CANCELLED for gap in found.gaps):
        raise Cancelled("the work was cancelled")
    gaps += [gap for gap in knowledge.gaps(found.gaps) if gap.kind in STOPS]
    causes = {root: (root,) for root in found.roots} | found.derived
    return [row for row in rows if not _is_empty_class(row)] + [
        InferenceRow(Relation.UNSATISFIABLE.value, Kind.CLASS.value, term.iri, root)
        for term in empty
        for root in [each.iri for each in causes.get(term, ())] or [TOP]
    ]


def _is_empty_class(row: InferenceRow) -> bool:
    return row.relation == Relation.UNSATISFIABLE and row.kind == Kind.CLASS


def _other_key(row: InferenceRow) -> int:
    return key_of(
        msgspec.json.decode(row.other, type=Source).line if row.relation == Relation.OVERRIDDEN else row.other
    )


def _insert(stored: Classification, rows: Sequence[InferenceRow]) -> None:
    for start in range(0, len(rows), _BATCH):
        values = [
            (stored.pk, row.relation, row.kind, key_of(row.term), row.term, _other_key(row), row.other)
            for row in rows[start : start + _BATCH]
        ]
        let_others_write()
        with transaction.atomic():
            insert(Inference, "classification_id relation kind key term other_key other", values)


def _remove_rows(stored: Classification) -> None:
    rows = Inference.objects.filter(classification=stored.pk)
    while Inference.objects.filter(pk__in=rows.values("pk")[:_BATCH]).delete()[0]:
        let_others_write()


def _remove(stored: Classification) -> None:
    Classification.objects.filter(pk=stored.pk).update(ready=False)
    _remove_rows(stored)
    stored.delete()
