"""The survey of an origin: its conflicts, and for whom its ranked axioms give way.

A worker makes it and stores it unfiltered with its job. `shown_conflicts` and `exceptions` pass it through the gate.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

import msgspec
from django.db.models import QuerySet

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner
from packages_app.jobs.kinds import Audience, JobKind, NoParameters
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.stored import origin_of
from packages_app.models import Job, Origin, Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.terms import Term
from packages_app.reasoning.loading.loader import Knowledge, Source, StoredGap, knowledge_of
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter
from packages_app.storage.history.authors import FROM_GIT, author_name
from packages_app.storage.history.authorship import adding_change
from reasoner import owl
from reasoner.limits import Limits
from reasoner.ranking.conflicts import Conflict

MOST_DERIVED_SHOWN = 30


class StoredRemedy(msgspec.Struct, frozen=True):
    """As `reasoner.ranking.conflicts.Remedy`, with positions among the conflict's axioms."""

    stronger: int
    weaker: int
    head_on: bool
    specific: bool
    settles_all: bool
    doubt: int = 0


class StoredConflict(msgspec.Struct):
    """`empty` is the IRI of the class that can have no member, or "" for an inconsistency.

    With `unranked`, it is that of the class or individual that is an unranked exception.
    """

    empty: str
    axioms: list[Source]
    derived: list[str]
    remedies: list[StoredRemedy]
    unranked: bool = False


class Overridden(msgspec.Struct):
    """A weaker axiom, and the classes and individuals for which it fails."""

    axiom: Source
    terms: list[str]


class Survey(msgspec.Struct):
    consistent: bool
    conflicts: list[StoredConflict]
    more: bool
    overridden: list[Overridden]
    gaps: list[StoredGap]


def survey(knowledge: Knowledge, limits: Callable[[], Limits]) -> Survey:
    reasoner = knowledge.reasoner
    classes = reasoner.classify(limits=limits())
    unranked = [each.subject for each in classes.unranked if isinstance(each.subject, owl.Class)]
    among = classes.unsatisfiable.union(unranked) if classes.consistent and not classes.stopped else None
    overridden, gaps = overridden_in(knowledge, limits) if classes.consistent else ([], [])
    found = reasoner.conflicts(among=among, limits=limits())
    conflicts = [_stored(knowledge, conflict) for conflict in found.conflicts]
    gaps = list(dict.fromkeys([*knowledge.gaps(found.gaps), *gaps]))
    return Survey(classes.consistent, conflicts, found.more, overridden, gaps)


def overridden_in(knowledge: Knowledge, limits: Callable[[], Limits]) -> tuple[list[Overridden], list[StoredGap]]:
    reasoner = knowledge.reasoner
    if not reasoner.order.above:
        return [], []
    classes, individuals = reasoner.classify(limits=limits()), reasoner.realise(limits=limits())
    terms: dict[owl.Axiom, list[str]] = defaultdict(list)
    for term, axioms in (*classes.overridden.items(), *individuals.overridden.items()):
        for axiom in axioms:
            terms[axiom].append(term.iri)
    found = [Overridden(knowledge.source(axiom), sorted(terms[axiom])) for axiom in sorted(terms, key=owl.identity)]
    return found, knowledge.gaps([*classes.gaps, *individuals.gaps])


def _stored(knowledge: Knowledge, conflict: Conflict) -> StoredConflict:
    position = conflict.axioms.index
    remedies = [
        StoredRemedy(position(each.stronger), position(each.weaker), *msgspec.structs.astuple(each)[2:])
        for each in conflict.remedies
    ]
    sources = [knowledge.source(axiom) for axiom in conflict.axioms]
    subject = getattr(conflict.unranked.subject if conflict.unranked else conflict.empty, "iri", "")
    derived = [term.iri for term in conflict.derived]
    return StoredConflict(subject, sources, derived, remedies, conflict.unranked is not None)


def _survey(run: Run, given: NoParameters) -> Survey:
    knowledge = knowledge_of(origin_of(run.job), run.limits())
    run.read_at(knowledge.at)
    return survey(knowledge, run.limits)


SURVEY = JobKind(
    "conflicts",
    parameters=NoParameters,
    result=Survey,
    queue=Queue.PINNED,
    run=_survey,
    audience=Audience.READERS,
    template="reasoning/rankings/conflicts.html",
    reads_all=True,
)


def surveys_of(origin: Origin) -> QuerySet[Job]:
    return SURVEY.jobs(**owner(origin)).order_by("-created")


def current_survey(gate: Gate, origin: Origin) -> Survey | None:
    """Unfiltered. None if there has been none since the last edit."""
    gate.scope(origin)
    done = surveys_of(origin).filter(state=Job.State.DONE, at__gte=last_logic_change(gate.graph, origin))
    stored = done.values_list("result", flat=True).first()
    return None if stored is None else msgspec.convert(stored, Survey)


@dataclass(frozen=True)
class ClashingAxiom:
    """One of the clashing axioms. `author` is "" for the command line, and for a hidden axiom, which has no `time`."""

    stated: Stated | HiddenAxiom
    author: str = ""
    time: datetime | None = None
    change: int | None = None
    may_edit: bool = False


@dataclass(frozen=True)
class OfferedRanking:
    """A ranking that was checked to resolve a conflict. `within` is the package to state it, if the viewer has one."""

    stronger: Stated
    weaker: Stated
    within: Package | None
    specific: bool
    settles_all: bool


@dataclass(frozen=True)
class ShownConflict:
    """`empty` is None for an inconsistency, and with `is_hidden` for a term that the viewer can't see.

    With `unranked`, it is an unranked exception, and may have members.
    """

    empty: Term | None
    is_hidden: bool
    sides: list[ClashingAxiom]
    derived: list[Term]
    more_derived: bool
    offers: list[OfferedRanking]
    unranked: bool = False

    @property
    def lines(self) -> list[owl.Value]:
        return [side.stated.line for side in self.sides if isinstance(side.stated, Stated)]


def shown_conflicts(gate: Gate, origin: Origin, found: Survey) -> list[ShownConflict]:
    """One that touches nothing that the viewer can see is left out."""
    result_filter = ResultFilter(gate, origin)
    shown = []
    for conflict in found.conflicts:
        empty = next(iter(result_filter.terms([conflict.empty])), None) if conflict.empty else None
        is_hidden = bool(conflict.empty) and empty is None
        derived = sorted(result_filter.visible(conflict.derived))
        if is_hidden and not derived:
            continue
        sides = [_side(gate, result_filter.stated(source), source) for source in conflict.axioms]
        offers = [
            OfferedRanking(high, low, _ranking_package(gate, origin, (high, low)), each.specific, each.settles_all)
            for each in conflict.remedies
            if isinstance(high := sides[each.stronger].stated, Stated)
            and isinstance(low := sides[each.weaker].stated, Stated)
        ]
        first, more = result_filter.terms(derived[:MOST_DERIVED_SHOWN]), len(derived) > MOST_DERIVED_SHOWN
        shown.append(ShownConflict(empty, is_hidden, sides, first, more, offers, conflict.unranked))
    return shown


def unranked_in(found: Survey) -> set[str]:
    return {iri for each in found.conflicts if each.unranked for iri in (each.empty, *each.derived)}


def exceptions(result_filter: ResultFilter, overridden: Iterable[Overridden]) -> list[tuple[Stated, list[str]]]:
    """The visible axioms that give way, each with the IRIs of the visible terms for which it does."""
    found = ((result_filter.stated(each.axiom), sorted(result_filter.visible(each.terms))) for each in overridden)
    return [(stated, iris) for stated, iris in found if isinstance(stated, Stated) and iris]


def _side(gate: Gate, stated: Stated | HiddenAxiom, source: Source) -> ClashingAxiom:
    if isinstance(stated, HiddenAxiom):
        return ClashingAxiom(stated)
    change, may_edit = adding_change(source.package, source.page, source.line), gate.may_edit(stated.package)
    if change is None:
        return ClashingAxiom(stated, may_edit=may_edit)
    return ClashingAxiom(stated, author_name(change, FROM_GIT), change.revision.date_created, change.number, may_edit)


def _ranking_package(gate: Gate, origin: Origin, pair: Iterable[Stated]) -> Package | None:
    """An ontology states nothing itself, so one of its packages has to, which must have both axioms in reach."""
    needed = {stated.package.pk for stated in pair}
    candidates = (gate.graph.packages[pk] for pk in gate.scope(origin).roots)
    return next((each for each in candidates if gate.may_edit(each) and needed <= set(gate.scope(each).shown)), None)
