"""The check before saving: what edits would do in their packages and in all that import them, as a viewer sees it."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from django.conf import settings
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.access.graph import PackageGraph
from packages_app.content.lines import Imports, Line
from packages_app.content.mentions import terms_in
from packages_app.models import Import, Package
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.checks.bystanders import bystanders
from packages_app.reasoning.checks.effects import Effects, effects_of, first_emptied, net_of_renames, visible_effects
from packages_app.reasoning.loading.loader import Knowledge, knowledge_for
from packages_app.reasoning.loading.source import Edit, Reads
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter, ShownGap
from packages_app.reasoning.questions.steps import ShownInference, shown_steps, stored_steps
from packages_app.reasoning.rankings.overrides import named, unranked_conflict
from reasoner import arguments, owl
from reasoner.errors import Stopped
from reasoner.limits import Limits
from reasoner.syntax.functional import read_axiom
from reasoner.syntax.manchester import render_text

MOST_REDUNDANT = 20
# The subject of a conflict that is no one class's: the package as a whole is inconsistent.
EVERYTHING = ""

Reason = list[Stated | HiddenAxiom]


class Deadline:
    """Several pieces of reasoning share the check's few seconds."""

    def __init__(self, seconds: float | None = None) -> None:
        self._end = time.monotonic() + (settings.WIKINT_CHECK_SECONDS if seconds is None else seconds)
        # A check runs in the web process. What it has no room for is left to a worker.
        self._megabytes = settings.WIKINT_CHECK_MEGABYTES if seconds is None else settings.WIKINT_JOB_MEGABYTES

    @property
    def passed(self) -> bool:
        return time.monotonic() >= self._end

    def limits(self) -> Limits:
        return Limits(round(max(0.0, self._end - time.monotonic()), 2), self._megabytes)


@dataclass(frozen=True)
class WhatIf:
    """Edits that would each change something, and the imports that they add."""

    edits: Sequence[Edit]
    links: Sequence[Import] = ()
    # Links that bring no axioms, to the packages from which the edits copy some.
    sources: Sequence[Import] = ()
    # The two IRIs of each term that the edits rename, or rename back.
    renames: Sequence[tuple[str, str]] = ()

    def foreseen_by(self, gate: Gate) -> Gate:
        """A gate that names and hides the terms that the edits bring into reach."""
        links = [link for link in (*self.links, *self.sources) if link.target_id]
        return gate.foreseeing((), links) if links else gate

    def knowledge(self, package: Package, about: Iterable[owl.Value], deadline: Deadline) -> Knowledge:
        return knowledge_for(package, about, deadline.limits(), self.edits, self.links)

    @property
    def moves_axioms(self) -> bool:
        """From one package to another. No axiom is then gone, and yet a package may lose what followed from it."""
        left: dict[Line, Package] = {
            line: edit.package for edit in self.edits for line in edit.remove if isinstance(line, owl.LogicalAxiom)
        }
        return any(left.get(line, edit.package) != edit.package for edit in self.edits if left for line in edit.add)

    def lines(self, *, added: bool) -> list[Line]:
        return [line for edit in self.edits for line in (edit.add if added else edit.remove)]


@dataclass
class PackageEffects:
    """What would change in one package that the viewer may read, less what an earlier outcome has told."""

    package: Package
    names: WikiNames
    gained: list[owl.Axiom]
    lost: list[owl.Axiom]
    emptied: list[str]
    mended: list[str]
    was_consistent: bool
    consistent: bool
    # A class that the viewer can't see would be left without members.
    hidden_conflict: bool
    gaps: list[ShownGap]
    # The work was stopped, so there may be more than is listed.
    partial: bool = False
    # The terms that would be unranked exceptions, and whether one that the viewer can't see would be.
    unranked: list[str] = field(default_factory=list)
    hidden_unranked: bool = False

    @property
    def contradicts(self) -> bool:
        return self.was_consistent and not self.consistent

    @property
    def new_conflict(self) -> bool:
        return self.clashes or bool(self.unranked) or self.hidden_unranked

    @property
    def clashes(self) -> bool:
        """Whether there is a conflict that is worse than an unranked exception."""
        return self.contradicts or bool(self.emptied) or self.hidden_conflict

    @property
    def has_news(self) -> bool:
        return self.new_conflict or bool(self.gained or self.lost or self.mended) or not self.was_consistent


@dataclass
class Check:
    """What was found stands even if the check hasn't `finished`. `raw` has not passed the gate."""

    what_if: WhatIf
    outcomes: list[PackageEffects] = field(default_factory=list)
    # Added axioms that follow already, each with the package that would state it.
    redundant: list[tuple[Package, owl.Axiom]] = field(default_factory=list)
    # A conflict would arise in a package that the viewer may not read.
    unreadable_conflict: bool = False
    # Why it ended early, as in "it ran out of time".
    why_unfinished: str = ""
    raw: dict[int, Effects] = field(default_factory=dict, repr=False)

    @property
    def finished(self) -> bool:
        return not self.why_unfinished

    @property
    def new_conflict(self) -> bool:
        return self.unreadable_conflict or any(outcome.new_conflict for outcome in self.outcomes)

    @property
    def conflicting(self) -> PackageEffects | None:
        return next((outcome for outcome in self.outcomes if outcome.new_conflict), None)


def affected(graph: PackageGraph, edited: Iterable[int]) -> list[Package]:
    """The edited packages, and then those that import them."""
    edited = list(dict.fromkeys(edited))
    importers = [pk for pk in graph.importers(*edited) if not graph.packages[pk].archived]
    return [graph.packages[pk] for pk in dict.fromkeys([*edited, *importers])]


def run_check(gate: Gate, what_if: WhatIf, deadline: Deadline) -> Check:
    return check_from(gate, what_if, all_effects(gate.graph, what_if, deadline.limits))


def all_effects(graph: PackageGraph, what_if: WhatIf, limits: Callable[[], Limits]) -> Iterator[tuple[int, Effects]]:
    """In each affected package that is no bystander, until one would be inconsistent.

    Each is first searched for an empty class. From where a limit ends the rest of the work, only those are told.
    """
    edits, links, inherited = what_if.edits, what_if.links, what_if.moves_axioms
    packages, first = affected(graph, (edit.package.pk for edit in edits)), dict[int, list[str]]()
    if not (links or inherited or any(isinstance(line, Imports) for line in what_if.lines(added=False))):
        spared = bystanders(graph, packages, edits, limits())
        packages = [package for package in packages if package.pk not in spared]
    # Most checks are of one package. To keep what was read for each of many would take too much room.
    reads = {package.pk: Reads() for package in packages[:1]}
    for package in packages:
        if (left := limits()).seconds != 0 and (
            emptied := first_emptied(package, edits, left, links, reads=reads.get(package.pk))
        ):
            first[package.pk] = emptied
            break
    for package in packages:
        effects = Effects(stopped=True)
        if (left := limits()).seconds != 0:
            effects = effects_of(package, edits, left, links, inherited=inherited, reads=reads.pop(package.pk, None))
        emptied = first.pop(package.pk, [])
        yield package.pk, replace(effects, emptied=emptied) if effects.stopped and effects.was_consistent else effects
        if effects.was_consistent and not effects.consistent:
            return
        if effects.stopped:
            yield from ((pk, Effects(emptied=iris, gaps=effects.gaps, stopped=True)) for pk, iris in first.items())
            return


def check_from(gate: Gate, what_if: WhatIf, found: Iterable[tuple[int, Effects | None]]) -> Check:
    """In a stored review, None stands for effects that ran out of time."""
    check, gate = Check(what_if), what_if.foreseen_by(gate)
    told: set[object] = {
        owl.without_annotations(line)
        for added in (True, False)
        for line in what_if.lines(added=added)
        if isinstance(line, owl.Axiom)
    }
    for pk, effects in found:
        package = gate.graph.packages[pk]
        effects = effects or Effects(stopped=True)
        if effects.stopped:
            check.why_unfinished = effects.why_stopped
            if not effects.new_conflict:
                continue
        check.raw[package.pk] = effects
        effects = net_of_renames(effects, what_if.renames)
        if gate.may_read(package):
            check.outcomes.append(_outcome(gate, package, what_if, effects, told))
        elif effects.new_conflict and not check.new_conflict:
            check.unreadable_conflict = True
    return check


def _outcome(gate: Gate, package: Package, what_if: WhatIf, effects: Effects, told: set[object]) -> PackageEffects:
    shown = gate.scope(package).shown
    edits = [edit for edit in what_if.edits if edit.package.pk in shown]
    seen = visible_effects(gate, package, effects, [edit.term for edit in edits])
    gained = [each.axiom for each in seen.gained if each.axiom not in told]
    # An axiom that is moved away isn't meant to be lost, so that is news.
    moved = what_if.lines(added=True) if what_if.moves_axioms else []
    kept = {owl.without_annotations(line) for line in moved if isinstance(line, owl.Axiom)}
    lost = [each.axiom for each in seen.lost if each.axiom not in told or each.axiom in kept]
    lost += [fact for fact in map(read_axiom, seen.lost_facts) if fact not in told]
    emptied, mended = ([iri for iri in iris if iri not in told] for iris in (seen.emptied, seen.mended))
    hidden_conflict = not told.union(seen.emptied).issuperset(effects.emptied)
    unranked = [iri for iri in seen.unranked if iri not in told]
    hidden_unranked = not told.union(seen.unranked).issuperset(effects.unranked)
    told.update(gained, lost, effects.emptied, mended, effects.unranked)
    names = WikiNames(gate, package)
    names.foresee((edit.package, edit.term, edit.add) for edit in edits)
    gaps = [] if effects.stopped else ResultFilter(gate, package).gaps(effects.gaps)
    consistency = effects.was_consistent, effects.consistent
    found = gained, lost, emptied, mended
    return PackageEffects(
        package, names, *found, *consistency, hidden_conflict, gaps, effects.stopped, unranked, hidden_unranked
    )


@dataclass(frozen=True)
class _Removal:
    package: Package
    term: str
    remove: Sequence[Line]
    add: Sequence[Line] = ()


def without_additions(what_if: WhatIf) -> WhatIf:
    return WhatIf([_Removal(edit.package, edit.term, edit.remove) for edit in what_if.edits if edit.remove])


def find_redundant(check: Check, deadline: Deadline) -> None:
    """An axiom that only gains or loses a source is no news, and in an inconsistent package everything follows."""
    what_if = check.what_if
    old = {owl.without_annotations(line) for line in what_if.lines(added=False) if isinstance(line, owl.Axiom)}
    for outcome in check.outcomes:
        lines = (line for edit in what_if.edits if edit.package == outcome.package for line in edit.add)
        bare = (owl.without_annotations(line) for line in lines if isinstance(line, owl.LogicalAxiom))
        # What is gained didn't follow before. Taking a ranked axiom away could change that.
        gained = () if old else {each.axiom for each in check.raw[outcome.package.pk].gained}
        added = [axiom for axiom in bare if axiom not in old and axiom not in gained][:MOST_REDUNDANT]
        # Nor did the only axiom from which anything is gained.
        is_alone = sum(isinstance(line, owl.LogicalAxiom) for line in what_if.lines(added=True)) == 1
        if added and outcome.was_consistent and not (gained and is_alone and not what_if.links):
            try:
                reasoner = without_additions(what_if).knowledge(outcome.package, added, deadline).reasoner
            except Stopped:
                return
            for axiom in added:
                decision = reasoner.entails(axiom, limits=deadline.limits())
                if decision.holds and not decision.by_default:
                    check.redundant.append((outcome.package, axiom))


@dataclass(frozen=True)
class Argument:
    """A minimal set of axioms from which a statement follows. `axioms` and `knowledge` have not passed the gate."""

    steps: Reason
    axioms: tuple[owl.Axiom, ...]
    knowledge: Knowledge
    # For an unranked exception, the pairs (stronger, weaker) whose ranking mends it.
    rankings: Sequence[tuple[owl.Axiom, owl.Axiom]] | None = None
    tree: ShownInference | None = None


def emptiness(term: str) -> owl.Axiom | None:
    """The statement that a conflict amounts to; None for an inconsistency."""
    return None if term == EVERYTHING else owl.SubClassOf(owl.Class(term), owl.NOTHING)


def argue(
    gate: Gate,
    package: Package,
    what_if: WhatIf,
    statement: owl.Axiom | None,
    deadline: Deadline,
    *,
    as_tree: bool = False,
) -> Argument | None:
    """Why the statement would follow, or without one, why the package would be inconsistent. None: none was found."""
    try:
        knowledge = what_if.knowledge(package, [statement] if statement else [], deadline)
    except Stopped:
        return None
    root = None
    if as_tree:
        found, root = arguments.argue(knowledge.reasoner, statement, limits=deadline.limits())
    elif statement is None:
        found = knowledge.reasoner.explain_inconsistency(limits=deadline.limits())
    else:
        found = knowledge.reasoner.explain(statement, limits=deadline.limits())
    if not found.sets:
        return None
    result_filter = ResultFilter(what_if.foreseen_by(gate), package)
    steps = [result_filter.stated(knowledge.source(axiom)) for axiom in found.sets[0]]
    tree = shown_steps(result_filter, stored_steps(knowledge, root), statement) if root else None
    return Argument(steps, found.sets[0], knowledge, tree=tree)


def argue_conflict(gate: Gate, outcome: PackageEffects, what_if: WhatIf, deadline: Deadline) -> Argument | None:
    """For the first of the new conflicts, unless it is hidden."""
    if (term := first_conflict(outcome, what_if)) is None:
        return None
    if outcome.clashes:
        return argue(gate, outcome.package, what_if, emptiness(term), deadline)
    try:
        knowledge = what_if.knowledge(outcome.package, named(term), deadline)
    except Stopped:
        return None
    result_filter = ResultFilter(what_if.foreseen_by(gate), outcome.package)
    for conflict in unranked_conflict(knowledge, term, deadline.limits).conflicts:
        steps = [result_filter.stated(knowledge.source(axiom)) for axiom in conflict.axioms]
        return Argument(steps, conflict.axioms, knowledge, [(each.stronger, each.weaker) for each in conflict.remedies])
    return None


def first_conflict(outcome: PackageEffects, what_if: WhatIf) -> str | None:
    """The conflict to explain: one of an edited class that isn't built on another of them. None if all are hidden."""
    if outcome.contradicts:
        return EVERYTHING
    edited = {edit.term for edit in what_if.edits}
    terms = outcome.emptied if outcome.clashes else outcome.unranked
    in_conflict = set(terms)
    derived = {
        edit.term
        for edit in what_if.edits
        for line in edit.add
        if isinstance(line, owl.SubClassOf | owl.EquivalentClasses)
        and in_conflict.intersection(terms_in(line)) - {edit.term}
    }
    return min(terms, key=lambda iri: (iri not in edited, iri in derived), default=None)


def in_words(check: Check, argument: Argument | None) -> str:
    """A new conflict as text, for programs."""
    outcome = check.conflicting
    if outcome is None:
        return "This would bring a conflict into a package that imports this one, and that you may not read."
    names, name = outcome.names, outcome.package.name
    if outcome.contradicts:
        text = f"This would make {name} inconsistent."
    elif outcome.emptied:
        first = first_conflict(outcome, check.what_if) or ""
        more = len(outcome.emptied) - 1
        others = f", nor could {more} other class{'es' * (more > 1)}" if more else ""
        others += ", and there may be more" * outcome.partial
        text = f"In {name}, '{names.term(first).label}' could no longer have a member{others}."
    elif outcome.hidden_conflict:
        text = f"In {name}, a class that is hidden from you could no longer have a member."
    else:
        exception = first_conflict(outcome, check.what_if)
        who = f"'{names.term(exception).label}'" if exception else "a term that is hidden from you"
        text = (
            f"In {name}, {who} would be an unranked exception: it contradicts an axiom that so far gives way only "
            "for others, and would be taken for one of them."
        )
    if argument is None:
        return text
    steps = [
        render_text(step.line, names)
        if isinstance(step, Stated)
        else f"a hidden axiom of {f'package {step.package}' if step.package else 'another package'}"
        for step in argument.steps
    ]
    return f"{text} Because: {'; '.join(steps)}."
