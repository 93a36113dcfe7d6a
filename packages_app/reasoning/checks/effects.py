"""What edits that haven't been saved would do to the inferences of a package or an ontology."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.content.lines import read_line, write_line
from packages_app.content.mentions import terms_in
from packages_app.content.triggers import PageFeature
from packages_app.models import Import, Kind, Origin, PageVersion, key_of
from packages_app.reasoning.checks import known_states
from packages_app.reasoning.checks.empty_classes import newly_empty
from packages_app.reasoning.checks.known_states import Reasoned
from packages_app.reasoning.inferences.findings import KINDS, distinct, part_of
from packages_app.reasoning.loading.loader import Knowledge, Loader, StoredGap, gap_of
from packages_app.reasoning.loading.reach import few, reach_of_changes
from packages_app.reasoning.loading.source import Edit, Reads
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner import owl
from reasoner.errors import OutOfMemory, OutOfTime
from reasoner.limits import Limits
from reasoner.services.results import GapKind

WHY_STOPPED: dict[str, str] = {
    GapKind.OUT_OF_TIME: "it ran out of time",
    GapKind.OUT_OF_MEMORY: "it reached its memory limit",
    GapKind.CANCELLED: "it was cancelled",
    GapKind.RUNAWAY: "a rule kept making new values",
}
_CLASS_AXIOMS = (owl.SubClassOf, owl.EquivalentClasses, owl.DisjointClasses, owl.DisjointUnion)


class Effects(msgspec.Struct):
    """Unfiltered, and fit for JSON; `visible_effects` is what a viewer may see.

    `gained` are the nearest parents, equivalents and types that didn't follow before, and `lost` those that no longer
    follow. `emptied` are the IRIs of the classes that could no longer have a member, and `mended` of those that could
    again. All four are empty if either state is inconsistent. If a limit `stopped` the work, at most some of `emptied`
    are known.
    """

    at: int = 0
    was_consistent: bool = True
    consistent: bool = True
    gained: list["Consequence"] = []
    lost: list["Consequence"] = []
    emptied: list[str] = []
    mended: list[str] = []
    gaps: list[StoredGap] = []
    stopped: bool = False
    # Pairs of classes that would become equivalent.
    equated: list[tuple[str, str]] = []
    # The classes and individuals that would become unranked exceptions, and those that would cease to be.
    unranked: list[str] = []
    no_longer_unranked: list[str] = []
    # Only for a move or a refresh: the links, values and sameness that no longer follow, in their stored form.
    lost_facts: list[str] = []

    @property
    def new_conflict(self) -> bool:
        return bool(self.emptied or self.unranked) or (self.was_consistent and not self.consistent)

    @property
    def why_stopped(self) -> str:
        """In words that name no term and no package."""
        kind = next((gap.kind for gap in self.gaps if gap.kind in WHY_STOPPED), GapKind.OUT_OF_TIME)
        return WHY_STOPPED[kind]


class Consequence(msgspec.Struct, frozen=True, order=True):
    """`term` is below `other`, or a member of it. `kind` is that of `term`, as a `models.Kind`."""

    term: str
    other: str
    kind: int
    by_default: bool = False

    @property
    def axiom(self) -> owl.Axiom:
        if self.kind == Kind.INDIVIDUAL:
            return owl.ClassAssertion(owl.Class(self.other), owl.NamedIndividual(self.term))
        return owl.SubClassOf(owl.Class(self.term), owl.Class(self.other))


def effects_of(
    origin: Origin,
    edits: Sequence[Edit],
    limits: Limits,
    links: Iterable[Import] = (),
    *,
    inherited: bool = False,
    reads: Reads | None = None,
) -> Effects:
    """`edits` may be to any packages. `links` are the imports that they add, from `import_links.new_links`.

    With `inherited`, the terms of the origin's own pages are told every class that they gain or lose, however far up,
    and the facts that it loses are told too.
    """
    effects = Effects()
    try:
        old = _loader(origin, limits, reads)
        own = set(
            PageVersion.objects.live().filter(package=origin.pk).values_list("key", flat=True) if inherited else ()
        )
        effects.at = old.at
        for part in _parts(old, old.edited(origin, edits, links)):
            _compare(part, effects, old, own)
            if effects.stopped:
                # An inconsistency that was proved stands.
                return Effects(effects.at, effects.was_consistent, effects.consistent, gaps=effects.gaps, stopped=True)
            if not (effects.was_consistent and effects.consistent):
                return Effects(effects.at, effects.was_consistent, effects.consistent, gaps=effects.gaps)
    except (OutOfTime, OutOfMemory) as stop:
        return Effects(gaps=[gap_of(stop)], stopped=True)
    if inherited:
        _compare_facts(old, old.edited(origin, edits, links), edits, effects)
    effects.equated = sorted(set(effects.equated))
    return replace(effects, gained=sorted(set(effects.gained)), lost=sorted(set(effects.lost)))


def net_of_renames(effects: Effects, renames: Iterable[tuple[str, str]]) -> Effects:
    """A conflict that only goes along with a term to its other IRI, either way, is neither new nor mended."""
    groups: dict[str, set[str]] = {}
    for pair in renames:
        group = {iri for each in pair for iri in groups.get(each, [each])}
        groups |= dict.fromkeys(group, group)

    def without(iris: list[str], opposite: list[str]) -> list[str]:
        return [iri for iri in iris if iri not in groups or groups[iri].isdisjoint(opposite)]

    return replace(
        effects,
        emptied=without(effects.emptied, effects.mended),
        mended=without(effects.mended, effects.emptied),
        unranked=without(effects.unranked, effects.no_longer_unranked),
        no_longer_unranked=without(effects.no_longer_unranked, effects.unranked),
    )


def first_emptied(
    origin: Origin,
    edits: Sequence[Edit],
    limits: Limits,
    links: Iterable[Import] = (),
    *,
    undoing: bool = False,
    reads: Reads | None = None,
) -> list[str]:
    """Some of `Effects.emptied`, found quickly; or none. For edits that are `undoing` a change, some of `mended`."""
    if not any(edit.remove if undoing else edit.add for edit in edits):
        return []
    try:
        now = _loader(origin, limits, reads)
        edited = now.edited(origin, edits, links)
        if not (undoing or links) and _is_whole_check_as_quick(now, edited):
            return []
        old, new = (edited, now) if undoing else (now, edited)
        return newly_empty(old, new, edited.pages.changed)
    except (OutOfTime, OutOfMemory):
        return []


def _is_whole_check_as_quick(old: Loader, new: Loader) -> bool:
    """For new leaves, and no assertions to try, it reasons on the very module that `newly_empty` would."""
    if not old.classes_are_apart or old.ranked:
        return False
    if old.pages.has(PageFeature.INDIVIDUALS) and not (old.settled and old.settled.consistent):
        return False
    return bool(known_states.only_new_leaves(old, new))


def _loader(origin: Origin, limits: Limits, reads: Reads | None) -> Loader:
    loader = Loader.of(origin, limits)
    loader.pages.reads = reads or loader.pages.reads
    return loader


class _Part(NamedTuple):
    """What is known before and after, and the classes and individuals to compare; None for all."""

    old: Knowledge
    new: Knowledge
    classes: Collection[owl.Class] | None
    individuals: Collection[owl.Individual] | None


def _parts(old: Loader, new: Loader) -> Iterator[_Part]:
    if leaves := known_states.new_leaves(old, new):
        yield _Part(leaves.before, leaves.after, leaves.classes, ())
        return
    reach = reach_of_changes(old, new, new.pages.changed, few(old))
    if reach is None:
        yield _Part(old.everything(), new.everything(), None, None)
        return
    classes = [term for term in reach.terms if isinstance(term, owl.Class)]
    has_data = old.pages.has(PageFeature.INDIVIDUALS)
    is_sound = old.classes_are_apart and (not has_data or (old.data_check is not None and not old.data_check[0]))
    if reach.individuals is None or not is_sound:
        yield _Part(part_of(old, classes, None), part_of(new, classes, None), classes, reach.individuals)
        return
    yield _Part(part_of(old, classes, []), part_of(new, classes, []), classes, ())
    for island in new.batches(reach.individuals):
        before = part_of(old, [], old.islands().around(island.members).assertions)
        yield _Part(before, part_of(new, [], island.assertions), (), island.members)


class _Placed(NamedTuple):
    """The classes of a class or of an individual: all that hold strictly, the nearest of those, and the defaults."""

    strict: frozenset[owl.Class] = frozenset()
    nearest: frozenset[owl.Class] = frozenset()
    defaults: frozenset[owl.Class] = frozenset()


class _State:
    def __init__(self, knowledge: Knowledge, part: _Part, loader: Loader, known: Reasoned | None = None) -> None:
        with_types = part.individuals is None or bool(part.individuals)
        self.classes, self.types = known or known_states.reasoned(
            knowledge, part.classes, loader, with_types=with_types
        )
        gaps = (*self.classes.gaps, *self.types.gaps)
        self.stops = [StoredGap(gap.kind, gap.reason) for gap in gaps if gap.kind in WHY_STOPPED]

    def unranked(self, part: _Part) -> dict[owl.Value, bool]:
        """The unranked exceptions among the terms that are compared, each with whether it only inherits that."""
        found = [each for each in self.classes.unranked if part.classes is None or each.subject in part.classes]
        found += [each for each in self.types.unranked if part.individuals is None or each.subject in part.individuals]
        return {each.subject: bool(each.inherited_from) for each in found}

    def holding(self, term: Any) -> tuple[object, object]:
        """Strictly, and by default. Where these stay the same, nothing is gained or lost."""
        if isinstance(term, owl.Class):
            return self.classes.ancestors.get(term), self.classes.defaults.get(term)
        return self.types.types.get(term), self.types.defaults.get(term)

    def of(self, term: owl.Value) -> _Placed:
        classes = self.classes
        if isinstance(term, owl.Class) and term in classes.ancestors:
            nearest = classes.parents(term) | classes.equivalents(term)
            return _Placed(classes.ancestors[term], nearest, classes.defaults.get(term, frozenset()))
        if isinstance(term, owl.NamedIndividual) and (types := self.types.types.get(term)) is not None:
            return _Placed(types, classes.most_specific(types), self.types.defaults.get(term, frozenset()))
        return _Placed()


def _compare(part: _Part, effects: Effects, loader: Loader, in_full: Collection[int]) -> None:
    old, new = _State(part.old, part, loader, known_states.as_stored(loader)), _State(part.new, part, loader)
    effects.was_consistent, effects.consistent = old.classes.consistent, new.classes.consistent
    effects.gaps = distinct([*effects.gaps, *part.new.gaps(new.classes.gaps), *old.stops, *new.stops])
    effects.stopped = bool(old.stops or new.stops)
    empty = [state.classes.unsatisfiable for state in (old, new)]
    if part.classes is not None:
        empty = [classes.intersection(part.classes) for classes in empty]
    effects.emptied += sorted(term.iri for term in empty[1] - empty[0])
    effects.mended += sorted(term.iri for term in empty[0] - empty[1])
    was, now = old.unranked(part), new.unranked(part)
    # A class that could have no member was in conflict already.
    fresh = sorted((term for term in now if term not in was and term not in empty[0]), key=now.__getitem__)
    effects.unranked += [term.iri for term in fresh if isinstance(term, owl.Entity)]
    gone = (term for term in was if term not in now and term not in empty[1])
    effects.no_longer_unranked += [term.iri for term in gone if isinstance(term, owl.Entity)]
    classes = {*old.classes.ancestors, *new.classes.ancestors} if part.classes is None else set(part.classes)
    for named in classes.intersection(new.classes.ancestors):
        before_now = old.classes.equivalents(named) if named in old.classes.ancestors else ()
        others = new.classes.equivalents(named).difference(before_now, [named])
        effects.equated += [(min(named.iri, each.iri), max(named.iri, each.iri)) for each in others]
    individuals = {*old.types.types, *new.types.types} if part.individuals is None else part.individuals
    for term in [*(classes - empty[0] - empty[1]), *individuals]:
        if isinstance(term, owl.Entity) and old.holding(term) != new.holding(term):
            before, after, kind = old.of(term), new.of(term), KINDS[type(term)].value
            for one, other, into in ((after, before, effects.gained), (before, after, effects.lost)):
                is_full = in_full and other.strict and key_of(term.iri) in in_full
                listed = one.strict if is_full else one.nearest
                into += [Consequence(term.iri, each.iri, kind) for each in listed - other.strict]
                by_default = one.defaults - other.strict - other.defaults
                into += [Consequence(term.iri, each.iri, kind, by_default=True) for each in by_default]


def _compare_facts(old: Loader, new: Loader, edits: Sequence[Edit], effects: Effects) -> None:
    """This takes the whole package, so it is spared where only classes move. A limit leaves the other effects whole."""
    removed = {
        owl.without_annotations(line) for edit in edits for line in edit.remove if isinstance(line, owl.LogicalAxiom)
    }
    if not old.pages.has(PageFeature.INDIVIDUALS) or all(isinstance(axiom, _CLASS_AXIOMS) for axiom in removed):
        return
    try:
        before, after = (each.everything().reasoner.facts(limits=old.limits()) for each in (old, new))
    except (OutOfTime, OutOfMemory) as stop:
        effects.gaps.append(gap_of(stop))
        return
    if stops := [StoredGap(gap.kind, gap.reason) for gap in (*before.gaps, *after.gaps) if gap.kind in WHY_STOPPED]:
        effects.gaps = distinct([*effects.gaps, *stops])
    else:
        lost = (before.strict | before.defaults) - after.strict - after.defaults - removed
        effects.lost_facts = sorted(map(write_line, lost))


def visible_effects(gate: Gate, origin: Origin, effects: Effects, new_terms: Iterable[str] = ()) -> Effects:
    """Without the terms that the viewer can't see. `new_terms` are those that the edits bring in.

    The gaps are left as they are: show them through `ResultFilter.gaps`.
    """
    named = {iri for each in (*effects.gained, *effects.lost) for iri in (each.term, each.other)}
    in_facts = {line: terms_in(read_line(line)).keys() for line in effects.lost_facts}
    named.update(*in_facts.values())
    seen = ResultFilter(gate, origin).visible({*named, *effects.emptied, *effects.mended, *effects.unranked})
    seen.update(gate.scope(origin).hidden.visible(new_terms))
    return replace(
        effects,
        gained=[each for each in effects.gained if each.term in seen and each.other in seen],
        lost=[each for each in effects.lost if each.term in seen and each.other in seen],
        emptied=[iri for iri in effects.emptied if iri in seen],
        mended=[iri for iri in effects.mended if iri in seen],
        lost_facts=[line for line, terms in in_facts.items() if terms <= seen],
        equated=[],
        unranked=[iri for iri in effects.unranked if iri in seen],
        no_longer_unranked=[],
    )
