"""Noting what came and went between two states of a package's classification. Hidden terms are noted too.

The stored rows hold only nearest parents, so comparing them would take a class that was put between two others for a
loss. What is compared is what follows: a parent has gone only if it is no ancestor any more.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from packages_app.access.gate import Gate
from packages_app.models import (
    ChangedPackage,
    Classification,
    Inference,
    InferenceChange,
    InferenceStep,
    Kind,
    Mention,
    PageVersion,
    Redirect,
    Use,
    key_of,
)
from packages_app.reasoning.inferences.findings import TOP, InferenceRow, Relation
from packages_app.reasoning.loading.loader import was_stopped
from packages_app.storage.terms.mentions import uses_with

MOST_KEPT = 5000
_COMPARED = (Relation.PARENT, Relation.EQUIVALENT, Relation.TYPE, Relation.UNSATISFIABLE, Relation.BY_DEFAULT)
_COLUMNS = ("relation", "kind", "term", "other")
_STATED_BY: Mapping[int, list[int]] = {
    Relation.PARENT: uses_with(Use.PARENT),
    Relation.TYPE: uses_with(Use.TYPE),
    Relation.EQUIVALENT: uses_with(Use.SHARED),
    Relation.BY_DEFAULT: [*uses_with(Use.PARENT), *uses_with(Use.TYPE)],
}
Outcome = InferenceStep.Outcome
# A term's kind and IRI.
_Subject = tuple[int, str]
_Rows = dict[_Subject, set[tuple[int, str]]]


class PendingStep(NamedTuple):
    step: InferenceStep
    changes: Sequence[InferenceChange] = ()

    def save(self) -> None:
        """In the transaction that makes the new state count. Another worker may have noted the same changes."""
        if not InferenceStep.objects.filter(package=self.step.package_id, at__gt=self.step.after).exists():
            self.step.save()
            InferenceChange.objects.bulk_create(self.changes, batch_size=500)


def step_in_place(
    stored: Classification, at: int, keys: Mapping[Kind, set[int]], rows: Iterable[InferenceRow], *, all_types: bool
) -> PendingStep | None:
    """For `rows` that are about to replace those of the terms with these keys."""
    if (step := _step(stored, stored, at)) is None:
        return None
    own = Inference.objects.filter(classification=stored, relation__in=_COMPARED)
    replaced = [own.filter(kind=kind, key__among=some) for kind, some in keys.items() if some]
    replaced += [own.filter(kind=Kind.INDIVIDUAL)] * all_types
    before = _grouped(row for found in replaced for row in found.values_list(*_COLUMNS))
    after = {subject: set[tuple[int, str]]() for subject in before} | _grouped(rows)
    before = {subject: set[tuple[int, str]]() for subject in after} | before
    return _compared(step, stored, _State(stored, before), _State(stored, after))


def step_between(old: Classification | None, new: Classification) -> PendingStep | None:
    if old is None:
        first = InferenceStep(package_id=new.package_id, after=new.at, at=new.at, outcome=Outcome.FIRST)
        return PendingStep(first) if new.package_id else None
    if (step := _step(old, new, new.at)) is None or step.outcome != Outcome.COMPARED:
        return PendingStep(step) if step else None
    rows = Inference.objects.filter(relation__in=_COMPARED).values_list(*_COLUMNS)
    before, after = (_grouped(rows.filter(classification=each)) for each in (old, new))
    return _compared(step, new, _State(None, before), _State(None, after), old.package_ids)


def _step(old: Classification, new: Classification, at: int) -> InferenceStep | None:
    """None for an ontology, whose pages are read in its packages, and where no axiom has changed."""
    if new.package_id is None:
        return None
    touched = ChangedPackage.objects.filter(change__number__gt=old.at, change__number__lte=at, alters_logic=True)
    touched = touched.filter(package__among={*old.package_ids, *new.package_ids})
    if not (numbers := sorted({number or 0 for number in touched.values_list("change__number", flat=True)})):
        return None
    if not new.consistent:
        outcome = Outcome.BROKEN if old.consistent else Outcome.STILL_BROKEN
    elif was_stopped(old) or was_stopped(new):
        outcome = Outcome.STOPPED
    else:
        outcome = Outcome.COMPARED if old.consistent else Outcome.MENDED
    fields = {"changes": numbers, "outcome": outcome, "complete": not (old.gaps or new.gaps)}
    return InferenceStep(package_id=new.package_id, after=old.at, at=at, **fields)


def _grouped(rows: Iterable[tuple[int, int, str, str]]) -> _Rows:
    found: _Rows = defaultdict(set)
    for relation, kind, term, other in rows:
        if relation in _COMPARED:
            found[kind, term].add((relation, TOP if relation == Relation.UNSATISFIABLE else other))
    return dict(found)


class _State:
    """The given rows, and for other terms those of `rest`, which are read when they are needed."""

    def __init__(self, rest: Classification | None, rows: _Rows) -> None:
        self._rest, self.rows = rest, rows
        self._above: dict[_Subject, set[str]] = {}

    def rename(self, names: Mapping[str, str]) -> None:
        """A term with a new IRI has gained nothing by it."""
        renamed: _Rows = {subject: set() for subject in self.rows}
        for (kind, term), rows in self.rows.items():
            its_rows = renamed.setdefault((kind, names.get(term, term)), set())
            its_rows.update((relation, names.get(iri, iri)) for relation, iri in rows)
        self.rows = renamed

    def load_upwards(self, subjects: Iterable[_Subject]) -> None:
        waiting, passed = set(subjects), set[_Subject]()
        while waiting:
            if self._rest and (missing := waiting - self.rows.keys()):
                rows = Inference.objects.filter(classification=self._rest, relation__in=_COMPARED)
                found = _grouped(rows.filter(key__among={key_of(iri) for _, iri in missing}).values_list(*_COLUMNS))
                self.rows |= {subject: found.get(subject, set()) for subject in missing}
            passed |= waiting
            waiting = {(_above(each[0]), iri) for each in waiting for iri in self.others(each, *_COMPARED)} - passed

    def just_below(self, subjects: Collection[_Subject]) -> set[_Subject]:
        iris = {iri for _, iri in subjects}
        found = {each for each in self.rows if not iris.isdisjoint(self.others(each, Relation.PARENT, Relation.TYPE))}
        if self._rest:
            rows = Inference.objects.filter(classification=self._rest, relation__in=(Relation.PARENT, Relation.TYPE))
            found.update(rows.filter(other_key__among=map(key_of, iris)).values_list("kind", "term"))
        return found

    def others(self, subject: _Subject, *relations: int) -> set[str]:
        return {iri for relation, iri in self.rows.get(subject, ()) if relation in relations and iri != TOP}

    def is_empty(self, subject: _Subject) -> bool:
        return (Relation.UNSATISFIABLE, TOP) in self.rows.get(subject, ())

    def ancestors(self, subject: _Subject) -> set[str]:
        """Without those that are equivalent to it."""
        if subject not in self._above:
            self._above[subject] = self._reached(subject[0], self.others(subject, Relation.PARENT, Relation.TYPE))
        return self._above[subject]

    def nearest(self, subject: _Subject, passed: set[str]) -> set[str]:
        """Its parents or classes, and those further up that can be reached through `passed` alone."""
        found = self.others(subject, Relation.PARENT, Relation.TYPE)
        waiting = list(found & passed)
        while waiting:
            fresh = self.others((_above(subject[0]), waiting.pop()), Relation.PARENT) - found
            found |= fresh
            waiting += fresh & passed
        return found

    def strict(self, subject: _Subject) -> set[str]:
        return self.ancestors(subject) | self.others(subject, Relation.EQUIVALENT)

    def usual(self, subject: _Subject) -> set[str]:
        return self._reached(subject[0], self.others(subject, Relation.BY_DEFAULT))

    def _reached(self, kind: int, start: set[str]) -> set[str]:
        found, waiting = set(start), list(start)
        while waiting:
            fresh = self.others((_above(kind), waiting.pop()), Relation.PARENT, Relation.EQUIVALENT) - found
            found |= fresh
            waiting += fresh
        return found


def _above(kind: int) -> int:
    return Kind.CLASS.value if kind == Kind.INDIVIDUAL.value else kind


def _compared(
    step: InferenceStep, stored: Classification, before: _State, after: _State, former: Iterable[int] = ()
) -> PendingStep:
    packages = {*stored.package_ids, *former}
    differing = {each for each in {*before.rows, *after.rows} if before.rows.get(each) != after.rows.get(each)}
    if not differing:
        return PendingStep(step)
    if names := _new_names(step, packages):
        before.rename(names)
    # Those who can't see a class learn from its members and subclasses what it gained.
    restricted = {each.iri for each in Gate.system().restrictions.within(stored.package_ids)}
    fresh = differing
    while hidden := [each for each in fresh if each[1] in restricted]:
        fresh = after.just_below(hidden) - differing
        differing = differing | fresh
    for state in (before, after):
        state.load_upwards(differing)
    found = [change for each in sorted(differing) for change in _changes_of(each, before, after, restricted)]
    stated_before, stated_after = (_stated(found, packages, at) for at in (step.after, step.at))
    # An axiom that is written or struck out is in the change's own difference.
    told = {True: stated_after - stated_before, False: stated_before - stated_after}
    found = [each for each in found if (each.relation, each.key, key_of(each.other)) not in told[each.came]]
    found.sort(key=lambda each: each.relation != Relation.UNSATISFIABLE)
    step.cut = len(found) > MOST_KEPT
    for each in found:
        each.step = step
    return PendingStep(step, found[:MOST_KEPT])


def _new_names(step: InferenceStep, packages: Collection[int]) -> dict[str, str]:
    """What the IRIs have become that were changed during the step, or changed back."""
    renames = Redirect.objects.filter(package__among=packages, kind=Redirect.Kind.RENAME)
    made = renames.filter(since__range=(step.after + 1, step.at)).values_list("since", "old", "new")
    undone = renames.filter(until__range=(step.after + 1, step.at)).values_list("until", "new", "old")
    names: dict[str, str] = {}
    for _, old, new in sorted([*made, *undone], reverse=True):
        names[old] = names.get(new, new)
    return names


def _changes_of(subject: _Subject, before: _State, after: _State, restricted: set[str]) -> Iterator[InferenceChange]:
    kind, term = subject

    def change(relation: int, other: str, came: bool, between: Iterable[str] = ()) -> InferenceChange:
        fields = {"relation": relation, "other": other, "came": came, "between": sorted(between)}
        return InferenceChange(kind=kind, key=key_of(term), term=term, **fields)

    if kind != Kind.INDIVIDUAL.value and not after.rows.get(subject):
        return
    if before.is_empty(subject) or after.is_empty(subject):
        if before.is_empty(subject) != after.is_empty(subject):
            yield change(Relation.UNSATISFIABLE, TOP, after.is_empty(subject))
        return
    below = Relation.TYPE if kind == Kind.INDIVIDUAL.value else Relation.PARENT
    for came, has, lacks in ((True, after, before), (False, before, after)):
        for other in sorted(has.others(subject, Relation.EQUIVALENT) - lacks.others(subject, Relation.EQUIVALENT)):
            yield change(Relation.EQUIVALENT, other, came)
        for other in sorted(has.nearest(subject, restricted) - lacks.strict(subject)):
            between = {each for each in has.ancestors(subject) if other in has.ancestors((_above(kind), each))}
            if between <= restricted:
                yield change(below, other, came, between)
        for other in sorted(has.others(subject, Relation.BY_DEFAULT) - lacks.usual(subject) - after.strict(subject)):
            yield change(Relation.BY_DEFAULT, other, came)


def _stated(changes: Sequence[InferenceChange], packages: Collection[int], at: int) -> set[tuple[int, int, int]]:
    """The relations that the pages of these terms state as of a change, each with the keys of its two terms."""
    if not changes:
        return set()
    keys = {key for each in changes for key in (each.key, key_of(each.other))}
    versions = PageVersion.objects.live(at).filter(package__within=packages, key__among=keys)
    mentions = Mention.objects.filter(version__in=versions, uses__gt=0).values_list("version__key", "key", "uses")
    found = {(by, key, other) for key, other, uses in mentions for by, some in _STATED_BY.items() if uses in some}
    return found | {(relation, other, key) for relation, key, other in found if relation == Relation.EQUIVALENT}
