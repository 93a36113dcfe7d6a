"""What if a set's exact matches were equivalences? The ontologies of its terms are classified without and with them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import msgspec

from packages_app.access.gate import Gate
from packages_app.content.lines import read_line, write_line
from packages_app.content.summary import namespace_of
from packages_app.models import Kind, Package
from packages_app.reading.mappings.rows import ShownMapping, shown
from packages_app.reading.mappings.sets import MappingSet, Row, term_homes
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term, describe_in
from packages_app.reasoning.loading.loader import Knowledge, Loader, Source, StoredGap, gap_of
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter, ShownGap
from packages_app.storage.pages import store
from packages_app.storage.terms.mentions import known
from reasoner import Reasoner, owl
from reasoner.errors import Stopped
from reasoner.limits import Budget, Limits
from reasoner.services.results import GapKind, Hierarchy
from reasoner.syntax.sssom.matches import EXACT, match_in

# docs/mappings.md states these.
MOST_CONFLICTS = 1000
MOST_EXPLAINED = 50
MOST_REASONS = 3

ConflictKind = Literal["inconsistent", "empty", "collapse", "unranked"]
# Before the IRI of a term that the ontologies don't show to the asker, so that it meets nothing hidden there.
_APART = "urn:wikint:apart:"


class StoredCause(msgspec.Struct):
    """Mappings in their stored form, and the axioms that they clash with."""

    mappings: list[str]
    axioms: list[Source]


class StoredMappingConflict(msgspec.Struct):
    kind: ConflictKind
    terms: list[str]
    causes: list[StoredCause] = []


class StoredTrial(msgspec.Struct):
    """`homes` are the packages of the set's terms. It is as of change `at`."""

    at: int
    tried: int
    homes: list[int]
    conflicts: list[StoredMappingConflict] = []
    gaps: list[StoredGap] = []


def try_equivalences(gate: Gate, package: Package, limits: Limits) -> StoredTrial:
    """With the mappings and the ontologies that the gate shows. Hidden axioms of those take part."""
    at, within, graph = store.newest_change(), MappingSet.of(gate, package), gate.graph
    matches = [(row, match) for rows in within.rows() for row in rows if (match := match_in(row))]
    exact = {row: match.terms for row, match in matches if match.holds and match.predicate in EXACT}
    terms = term_homes(gate, package, {iri for ends in exact.values() for iri in ends})
    not_classes = {iri for iri, term in terms.items() if term.kinds and Kind.CLASS not in term.kinds}
    pairs = {row: ends for row, ends in exact.items() if not_classes.isdisjoint(ends)}
    mapped = {iri for ends in pairs.values() for iri in ends}
    homes = sorted({term.package.pk for iri, term in terms.items() if term.package and iri in mapped})
    reach = [graph.packages[pk] for pk in graph.closure(homes)]
    lacking = {
        "matches of properties or individuals were not tried": len(exact) - len(pairs),
        "mapped terms are in no ontology on this site, so what is said of them is unknown": len(mapped - terms.keys()),
        "sealed packages and those of other sites were not read": sum(map(_is_out_of_reach, reach)),
    }
    gaps = [StoredGap(GapKind.LEFT_OUT, f"{words} ({count:,})") for words, count in lacking.items() if count]
    trial = StoredTrial(at, len(pairs), homes, gaps=gaps)
    seen = _seen_in(gate, homes, mapped)
    equivalences: dict[owl.Axiom, list[Row]] = defaultdict(list)
    for row, ends in pairs.items():
        classes = sorted(iri if iri in seen else _APART + iri for iri in ends)
        equivalences[owl.EquivalentClasses(tuple(map(owl.Class, classes)))].append(row)
    spaces = sorted(within.schema.curie_map.values(), key=len, reverse=True)

    def ontology_of(term: owl.Class) -> str:
        iri = term.iri.removeprefix(_APART)
        return max(namespace_of(iri), next(filter(iri.startswith, spaces), ""), key=len)

    budget = Budget(limits)
    try:
        loader = Loader.as_of(at, [each.pk for each in reach if not _is_out_of_reach(each)], budget, graph)
        _Trial(trial, loader.everything(), equivalences, budget).run(ontology_of)
    except Stopped as stop:
        trial.gaps.append(gap_of(stop))
    trial.gaps = list(dict.fromkeys(trial.gaps))
    return trial


def _is_out_of_reach(package: Package) -> bool:
    return package.sealed or package.site_id is not None


def _seen_in(gate: Gate, homes: Sequence[int], iris: Iterable[str]) -> set[str]:
    """Those of the terms that the packages or their imports show to the viewer."""
    return known(_shown_packages(gate, homes), gate.hidden(*homes).visible(iris)) if homes else set()


def _shown_packages(gate: Gate, homes: Sequence[int]) -> list[int]:
    packages = gate.graph.packages
    readable = (packages[pk] for pk in homes if pk in packages and gate.may_read(packages[pk]))
    return sorted({pk for home in readable for pk in gate.scope(home).shown})


class _Trial:
    def __init__(
        self, result: StoredTrial, knowledge: Knowledge, equivalences: dict[owl.Axiom, list[Row]], budget: Budget
    ) -> None:
        self._result, self._knowledge, self._budget = result, knowledge, budget
        self._added = {axiom: rows for axiom, rows in equivalences.items() if axiom not in knowledge.axioms}
        self._reasoner = Reasoner([*knowledge.axioms, *self._added])

    def run(self, ontology_of: Callable[[owl.Class], str]) -> None:
        before = self._classified(self._knowledge.reasoner)
        if not before.consistent:
            reason = "the ontologies contradict themselves or each other without any mapping, so none could be tried"
            self._result.gaps.append(StoredGap(GapKind.LEFT_OUT, reason))
        # Without the whole of it, an old conflict could be laid on the mappings.
        if before.stopped or not before.consistent:
            return
        after = self._classified(self._reasoner)
        if not after.consistent:
            self._add([("inconsistent", [])])
            return
        empty = sorted(after.unsatisfiable - before.unsatisfiable - {owl.NOTHING}, key=lambda term: term.iri)
        roots = set(self._reasoner.causes(limits=self._budget.left()).roots) if empty else set()
        excepted = {each.subject for each in after.unranked} - {each.subject for each in before.unranked}
        found: list[tuple[ConflictKind, list[owl.Class]]] = [("empty", [term]) for term in empty if term in roots]
        found += [("collapse", terms) for terms in _collapses(before, after, ontology_of)]
        found += [("empty", [term]) for term in empty if term not in roots]
        found += [("unranked", [owl.Class(iri)]) for iri in sorted(t.iri for t in excepted if isinstance(t, owl.Class))]
        self._add(found)

    def _classified(self, reasoner: Reasoner) -> Hierarchy[owl.Class]:
        hierarchy = reasoner.classify(limits=self._budget.left())
        self._result.gaps += self._knowledge.gaps(hierarchy.gaps)
        return hierarchy

    def _add(self, found: Sequence[tuple[ConflictKind, list[owl.Class]]]) -> None:
        conflicts = self._result.conflicts
        conflicts += [StoredMappingConflict(kind, [t.iri for t in terms]) for kind, terms in found[:MOST_CONFLICTS]]
        for most, done in ((MOST_EXPLAINED, "were traced to their mappings"), (MOST_CONFLICTS, "are listed")):
            if len(found) > most:
                self._result.gaps.append(StoredGap(GapKind.LEFT_OUT, f"only the first {most:,} conflicts {done}"))
        for conflict, (kind, terms) in zip(conflicts[:MOST_EXPLAINED], found, strict=False):
            if kind == "unranked":
                continue
            statement: owl.Axiom = owl.SubClassOf([*terms, owl.THING][0], owl.NOTHING)
            statement = owl.EquivalentClasses(tuple(terms)) if kind == "collapse" else statement
            reasons = self._reasoner.explain(statement, MOST_REASONS, limits=self._budget.left())
            # Reasons with the same mappings ask for the same remedy.
            causes = {frozenset(cause.mappings): cause for cause in map(self._cause, reasons.sets[::-1])}
            conflict.causes = list(causes.values())[::-1]
            if reasons.stopped:
                self._result.gaps += self._knowledge.gaps(reasons.gaps)
                break

    def _cause(self, axioms: Sequence[owl.Axiom]) -> StoredCause:
        return StoredCause(
            [write_line(row) for axiom in axioms for row in self._added.get(axiom, ())],
            [self._knowledge.source(axiom) for axiom in axioms if axiom in self._knowledge.axioms],
        )


def _collapses(
    before: Hierarchy[owl.Class], after: Hierarchy[owl.Class], ontology_of: Callable[[owl.Class], str]
) -> list[list[owl.Class]]:
    """Terms of one ontology that become equivalent. Of those that were so already, one stands for all."""
    found, placed = [], set[owl.Class]()
    for term in sorted(after.ancestors, key=lambda term: term.iri):
        if term in placed or not (others := after.equivalents(term)):
            continue
        placed.update(others)
        groups: dict[str, list[owl.Class]] = defaultdict(list)
        for each in sorted({term, *others}, key=lambda term: term.iri):
            group = groups[ontology_of(each)]
            if each not in before.ancestors or before.equivalents(each).isdisjoint(group):
                group.append(each)
        found += [group for group in groups.values() if group[1:]]
    return found


@dataclass(frozen=True)
class MappingCause:
    """Together they are enough for the conflict. Each axiom comes with the names that it is written with."""

    mappings: list[ShownMapping]
    axioms: list[tuple[Stated | HiddenAxiom, WikiNames]]


@dataclass(frozen=True)
class MappingConflict:
    kind: ConflictKind
    terms: list[Term]
    causes: list[MappingCause]


@dataclass(frozen=True)
class EquivalenceTrial:
    """`is_outdated`: the set or one of the ontologies has been edited since."""

    tried: int
    homes: list[Package]
    conflicts: list[MappingConflict]
    gaps: list[ShownGap]
    is_outdated: bool


def show_trial(gate: Gate, package: Package, trial: StoredTrial) -> EquivalenceTrial:
    graph, within, results = gate.graph, MappingSet(gate, package), ResultFilter(gate, package)
    homes = [pk for pk in trial.homes if pk in graph.packages]
    hidden, packages = gate.hidden(package.pk), _shown_packages(gate, homes)
    causes = [cause for conflict in trial.conflicts for cause in conflict.causes]
    lines = {text: read_line(text) for cause in causes for text in cause.mappings}
    rows = {text: row for text, row in lines.items() if isinstance(row, Row) and not hidden.hides(row)}
    mappings = dict(zip(rows, shown(within, list(rows.values())), strict=True))
    terms = _terms(within, homes, {iri for conflict in trial.conflicts for iri in conflict.terms}, mappings.values())
    names = {pk: WikiNames(gate, graph.packages[pk]) for pk in [package.pk, *packages]}

    def stated(source: Source) -> tuple[Stated | HiddenAxiom, WikiNames]:
        found = results.stated(source) if source.package in graph.packages else HiddenAxiom("")
        return found, names.get(source.package, names[package.pk])

    def cause(stored: StoredCause) -> MappingCause:
        unseen = [(HiddenAxiom(package.name), names[package.pk]) for text in stored.mappings if text not in mappings]
        seen = [mappings[text] for text in stored.mappings if text in mappings]
        return MappingCause(seen, [*map(stated, stored.axioms), *unseen])

    conflicts = []
    for each in trial.conflicts:
        seen = [terms[iri] for iri in each.terms if iri in terms]
        if len(seen) >= min(2, len(each.terms)):
            conflicts.append(MappingConflict(each.kind, seen, list(map(cause, each.causes))))
    changed = [graph.packages[package.pk].changed, *(graph.packages[pk].logic_changed for pk in graph.closure(homes))]
    gaps = results.gaps(gap for gap in trial.gaps if gap.source is None or gap.source.package in graph.packages)
    read = [graph.packages[pk] for pk in homes if pk in packages]
    return EquivalenceTrial(trial.tried, read, conflicts, gaps, max(changed) > trial.at)


def _terms(
    within: MappingSet, homes: Sequence[int], iris: Collection[str], mappings: Iterable[ShownMapping]
) -> dict[str, Term]:
    """The visible ones. One that no ontology shows has the label that its mapping gives it."""
    gate = within.gate
    labels = {end.iri: end.label for each in mappings for end in (each.subject, each.object)}
    found = describe_in(gate, _shown_packages(gate, homes), _seen_in(gate, homes, iris), within.package)
    apart = (iri.removeprefix(_APART) for iri in iris if iri.startswith(_APART))
    for iri in gate.hidden(within.package.pk).visible(apart):
        short = within.schema.contract(iri) or ""
        found[_APART + iri] = Term(iri, labels.get(iri) or short or iri, short, labelled=True)
    return found
