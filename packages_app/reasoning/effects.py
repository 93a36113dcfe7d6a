"""What edits that haven't been saved would do to the inferences of a package or an ontology."""

from collections.abc import Iterable, Sequence

import msgspec

from packages_app.access.gate import Gate
from packages_app.models import Import, Kind, Origin
from packages_app.reasoning.loading import Edit, StoredGap, knowledge_for
from packages_app.reasoning.sight import Sight
from reasoner import owl
from reasoner.errors import OutOfMemory, OutOfTime
from reasoner.limits import Limits
from reasoner.services.results import GapKind


class Effects(msgspec.Struct):
    """Unfiltered, and fit for JSON; `visible_effects` is what a viewer may see.

    `gained` are the nearest parents, equivalents and types that didn't follow before, and `lost` those that no longer
    follow. `emptied` are the IRIs of the classes that could no longer have a member, and `mended` of those that could
    again. All four are empty if either state is inconsistent, or if a limit `stopped` the work.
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

    @property
    def new_conflict(self) -> bool:
        return bool(self.emptied) or (self.was_consistent and not self.consistent)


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


def effects_of(origin: Origin, edits: Sequence[Edit], limits: Limits, links: Iterable[Import] = ()) -> Effects:
    """`edits` may be to any packages. `links` are the imports that they add, from `actions.linking.new_links`."""
    try:
        states = [knowledge_for(origin, None, limits), knowledge_for(origin, None, limits, edits, links)]
    except (OutOfTime, OutOfMemory) as stop:
        return Effects(gaps=[StoredGap(GapKind.OUT_OF_TIME, str(stop))], stopped=True)
    old, new = (state.reasoner.classify(limits=limits) for state in states)
    types = [state.reasoner.realise(limits=limits) for state in states]
    effects = Effects(states[0].at, old.consistent, new.consistent, gaps=states[1].gaps(new.gaps))
    effects.stopped = any(result.stopped for result in (old, new, *types))
    if effects.stopped or not (old.consistent and new.consistent):
        return effects
    for one, other, mine, theirs, into in (
        (new, old, types[1], types[0], effects.gained),
        (old, new, types[0], types[1], effects.lost),
    ):
        for term in one.ancestors.keys() - other.unsatisfiable:
            news = (one.parents(term) | one.equivalents(term)) - other.ancestors.get(term, frozenset())
            into += [Consequence(term.iri, each.iri, Kind.CLASS.value) for each in news]
        for who, classes in mine.types.items():
            news = one.most_specific(classes) - theirs.types.get(who, frozenset())
            into += [Consequence(who.iri, each.iri, Kind.INDIVIDUAL.value) for each in news]
        into.sort()
    effects.emptied = sorted(term.iri for term in new.unsatisfiable - old.unsatisfiable)
    effects.mended = sorted(term.iri for term in old.unsatisfiable - new.unsatisfiable)
    return effects


def visible_effects(gate: Gate, origin: Origin, effects: Effects, new_terms: Iterable[str] = ()) -> Effects:
    """Without the terms that the viewer can't see. `new_terms` are those that the edits bring in.

    The gaps are left as they are: show them through `Sight.gaps`.
    """
    named = {iri for each in (*effects.gained, *effects.lost) for iri in (each.term, each.other)}
    seen = Sight(gate, origin).visible({*named, *effects.emptied, *effects.mended})
    hidden = gate.scope(origin).hidden
    seen.update(iri for iri in new_terms if iri not in hidden)
    return msgspec.structs.replace(
        effects,
        gained=[each for each in effects.gained if each.term in seen and each.other in seen],
        lost=[each for each in effects.lost if each.term in seen and each.other in seen],
        emptied=[iri for iri in effects.emptied if iri in seen],
        mended=[iri for iri in effects.mended if iri in seen],
    )
