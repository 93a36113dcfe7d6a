"""All that follows about individuals from the Horn part of an ontology and its rules, kept current as axioms change."""

from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.errors import Cancelled, OutOfMemory, OutOfTime
from reasoner.limits import Budget, Limits
from reasoner.owl import vocabulary
from reasoner.rules.datalog.engine import DatalogEngine
from reasoner.rules.datalog.program import DatalogRule, Predicate, Row
from reasoner.rules.horn.knowledge import Changed, HornKnowledge
from reasoner.rules.horn.parking import Parking
from reasoner.rules.horn.patterns import QueryPattern
from reasoner.rules.horn.relevance import Selection
from reasoner.rules.horn.terms import DEEPEST_STAND_IN, StandIn, TooManyStandIns
from reasoner.rules.horn.vocabulary import CONFLICT, DIFFERENT, SAME, Demand, Open, TooDeep, fillers_of
from reasoner.services.results import Gap, GapKind, gap_for_stop
from reasoner.swrl.errors import Runaway
from reasoner.syntax.documents import without_collection

Cell = owl.Individual | owl.Literal | StandIn
Answer = tuple[Cell, ...]

_IRIS: dict[Predicate, str] = {SAME: vocabulary.OWL + "sameAs", DIFFERENT: vocabulary.OWL + "differentFrom"}
_TOO_GENERAL = (owl.THING, vocabulary.OWL_TOP_OBJECT_PROPERTY, vocabulary.OWL_TOP_DATA_PROPERTY)
_MANY_AXIOMS = 500
_COUNTS = (owl.ObjectCardinality, owl.DataCardinality)


class FactChanges(NamedTuple):
    added: set[Answer]
    removed: set[Answer]


class BrokenAxiom(NamedTuple):
    """An axiom that the facts break, and the thing at which they do. Either may be unknown."""

    axiom: owl.Axiom | None
    place: Cell | None


def materialise(
    axioms: Iterable[owl.Axiom], *, wanted: Iterable[str] | None = None, limits: Limits | None = None
) -> "Materialisation":
    materialisation = Materialisation(wanted=wanted)
    materialisation.change(axioms, limits=limits)
    return materialisation


class Materialisation:
    """Starts empty. Only the rules that can affect its patterns, and the classes and properties in `wanted`, are kept.

    `wanted=None` asks for everything. With `as_written`, "must have" and "at most" restrictions make no stand-ins
    and merge nothing; `reasoner.rules.demands` reports on them instead. No method raises at a limit: what is held
    is always entailed, and `gaps` tell why more might be. One thread may use it at a time.
    """

    def __init__(self, *, wanted: Iterable[str] | None = (), as_written: bool = False) -> None:
        self.knowledge = HornKnowledge(as_written)
        self.engine = DatalogEngine(self.knowledge.terms, Budget())
        self.runaways: dict[owl.Axiom, Gap] = {}
        self.stop: Gap | None = None
        self._wanted = None if wanted is None else [goal for iri in wanted for goal in _predicates_called(iri)]
        self._parking = Parking(wanted is not None)
        self._rules: list[DatalogRule] = []
        self._selection = Selection((), (), False)
        self._loaded: set[Predicate] = set()
        self._doubts: dict[QueryPattern | None, list[tuple[Predicate | None, Gap]]] = {}
        self._rows: dict[QueryPattern, set[Row]] = {}
        self._is_fresh = True

    def change(
        self, add: Iterable[owl.Axiom] = (), remove: Iterable[owl.Axiom] = (), *, limits: Limits | None = None
    ) -> dict[QueryPattern, FactChanges]:
        """Takes facts, other axioms and patterns alike. Gives the rows of each pattern that came or went."""
        add, remove = list(add), list(remove)
        self.engine.budget.start(limits)
        with without_collection() if len(add) + len(remove) > _MANY_AXIOMS else nullcontext():
            changed = self.knowledge.change(self._parking.sift(add, remove, self._loaded), remove)
            for axiom in changed.axioms:
                if isinstance(axiom, QueryPattern) and self._rows.pop(axiom, None) is None:
                    self._rows[axiom] = set()
            differences = self._update(changed)
        for pattern, (added, removed) in differences.items():
            self._rows[pattern] |= added
            self._rows[pattern] -= removed
        return {
            pattern: FactChanges(self._answers(pattern, added), self._answers(pattern, removed))
            for pattern, (added, removed) in differences.items()
            if added or removed
        }

    def prepare(self) -> None:
        """Builds the indexes for changes now, so that the first one is as quick as the rest."""
        with without_collection():
            self.engine.prepare()

    def rows(self, pattern: QueryPattern) -> set[Answer]:
        return self._answers(pattern, self._rows[pattern])

    @property
    def gaps(self) -> list[Gap]:
        return self.gaps_for(None)

    def gaps_for(self, pattern: QueryPattern | None) -> list[Gap]:
        """Why the pattern might have more rows than these."""
        if pattern not in self._doubts:
            self._doubts[pattern] = list(self._doubts_about(pattern))
        gaps = [gap for predicate, gap in self._doubts[pattern] if predicate is None or self.engine.rows(predicate)]
        return list(dict.fromkeys([self.stop, *gaps] if self.stop else gaps))

    @property
    def consistent(self) -> bool:
        """False proves an inconsistency. True says only that the rules that were kept found none."""
        return not self.engine.rows(CONFLICT)

    @property
    def settles_consistency(self) -> bool:
        """Whether `consistent` is the last word. Rules count no stand-ins, and need an individual to start from."""
        parts = (part for axiom in self.knowledge.translations for part in owl.walk(axiom))
        counts = any(isinstance(part, _COUNTS) and part.cardinality > 1 for part in parts)
        stopped_short = any(isinstance(each, TooDeep) and self.engine.rows(each) for each in [*self.engine.relations])
        has_anybody = bool(self.knowledge.stated.get(owl.THING))
        return self._wanted is None and has_anybody and not (counts or stopped_short or self.gaps)

    def conflicts(self) -> list[BrokenAxiom]:
        terms = self.knowledge.terms.terms
        return [BrokenAxiom(terms[axiom], terms[place]) for axiom, place in self.engine.rows(CONFLICT)]

    def triples(self) -> Iterator[owl.Triple]:
        """What is inferred and not stated, about everything but stand-ins."""
        nodes: dict[int, Any] = {
            number: owl.IRI(term.iri) if type(term) is owl.NamedIndividual else term
            for number, term in self.knowledge.terms.terms.items()
            if type(term) is not StandIn
        }
        is_a = owl.IRI(vocabulary.RDF_TYPE)
        for predicate in self._goals():
            rows = self.engine.rows(predicate)
            inferred = [row for row, age in rows.items() if age or predicate == owl.THING]
            if isinstance(predicate, owl.Class):
                kind = owl.IRI(predicate.iri)
                yield from (owl.Triple(nodes[member], is_a, kind) for member in inferred if member in nodes)
            elif isinstance(iri := _IRIS.get(predicate, predicate), str):
                link = owl.IRI(iri)
                pairs = [pair for pair in inferred if pair[0] in nodes and pair[1] in nodes]
                yield from (owl.Triple(nodes[source], link, nodes[target]) for source, target in pairs)

    def _update(self, changed: Changed) -> dict[Any, Any]:
        retry = any(not isinstance(axiom, QueryPattern) for axiom in changed.axioms) and self.runaways
        self.runaways = {axiom: gap for axiom, gap in self.runaways.items() if axiom in self.knowledge.translations}
        if retry or self.stop or any(isinstance(axiom, owl.DatatypeDefinition) for axiom in changed.axioms):
            self.runaways.clear()
            self._reset()
        while True:
            was_fresh = self._is_fresh
            try:
                differences = self._run(changed)
            except TooManyStandIns:
                self.knowledge.terms.deepest -= 1
            except Runaway as runaway:
                gap = Gap(GapKind.RUNAWAY, str(runaway), runaway.rule)
                if runaway.rule is not None:
                    self.runaways[runaway.rule] = gap
                elif was_fresh:
                    return self._halt(gap)
            except (OutOfTime, OutOfMemory, Cancelled) as stop:
                if not was_fresh:
                    self._reset()  # some facts may have been about to go
                return self._halt(gap_for_stop(stop))
            else:
                return self._compare() if was_fresh else differences
            self._reset()

    def _run(self, changed: Changed) -> dict[Any, Any]:
        stated, loaded, engine = self.knowledge.stated, self._loaded, self.engine
        add: dict[Predicate, Any] = {each: rows for each, rows in changed.added.items() if each in loaded}
        retract: dict[Predicate, Any] = {each: rows for each, rows in changed.removed.items() if each in loaded}
        unloaded = (each for each in changed.added if each not in loaded and each not in _TOO_GENERAL)
        first_same = SAME in changed.added and len(stated[SAME]) <= len(changed.added[SAME])
        if not (self._is_fresh or changed.axioms or first_same or (self._wanted is None and any(unloaded))):
            return engine.change(add, retract, watch=self._rows)
        self._is_fresh = False
        self._doubts.clear()
        translations = self.knowledge.translations
        self._rules = [rule for axiom in translations if axiom not in self.runaways for rule in translations[axiom]]
        self._selection = Selection(self._rules, [*self._goals(), *self._rows], bool(stated.get(SAME)))
        self._loaded, rules = self._selection.needed, self._selection.rules
        self.knowledge.change(self._parking.release(self._loaded), ())
        for predicate in self._loaded - loaded:
            add[predicate] = stated.get(predicate, ())
        for predicate in loaded - self._loaded:
            add.pop(predicate, None)
            retract[predicate] = list(engine.rows(predicate))
        new, old = [rule for rule in rules if rule not in engine.rules], [r for r in engine.rules if r not in rules]
        return engine.change(add, retract, new, old, watch=self._rows)

    def _reset(self) -> None:
        self.knowledge.terms.forget_derived()
        self.engine = DatalogEngine(self.knowledge.terms, self.engine.budget)
        self._loaded, self._is_fresh, self.stop = set(), True, None

    def _halt(self, gap: Gap) -> dict[Any, Any]:
        self.stop = gap
        return self._compare()

    def _compare(self) -> dict[Any, Any]:
        now = {pattern: set(self.engine.rows(pattern)) for pattern in self._rows}
        return {pattern: (now[pattern] - rows, rows - now[pattern]) for pattern, rows in self._rows.items()}

    def _goals(self) -> list[Predicate]:
        heads = [rule.head.predicate for rule in self._rules]
        if self._wanted is not None:
            return list(dict.fromkeys(self._wanted))
        demands = [fillers_of(head) for head in heads if isinstance(head, Demand)]
        affected = [predicate for head in heads if isinstance(head, Open) for predicate in head.affects]
        named = [each for each in (*self.knowledge.stated, *heads, *affected) if isinstance(each, owl.Class | str)]
        return [*(each for each in dict.fromkeys(named) if each not in _TOO_GENERAL), SAME, CONFLICT, *demands]

    def _doubts_about(self, pattern: QueryPattern | None) -> Iterator[tuple[Predicate | None, Gap]]:
        """Each gap, with the predicate whose facts make it real."""
        selection = self._selection
        if pattern is not None:
            selection = Selection(self._rules, [pattern], bool(self.knowledge.stated.get(SAME)))
        heads = dict.fromkeys(rule.head.predicate for rule in selection.rules)
        depth_matters = any(isinstance(head, TooDeep) for head in heads) and selection.depth_matters()
        for head in heads:
            if isinstance(head, Open):
                yield head, Gap(GapKind.LEFT_OUT, head.reason, head.axiom)
            elif isinstance(head, TooDeep) and depth_matters:
                reason = f"unnamed things are followed at most {DEEPEST_STAND_IN} deep, and it leads further"
                yield head, Gap(GapKind.LEFT_OUT, reason, head.axiom)
        for axiom, gap in self.runaways.items():
            written = {rule.head.predicate for rule in self.knowledge.translations[axiom]}
            if axiom == pattern or not selection.needed.isdisjoint(written):
                yield None, gap

    def _answers(self, pattern: QueryPattern, rows: Iterable[Row]) -> set[Answer]:
        terms = self.knowledge.terms.terms
        if len(pattern.columns) == 1:
            return {(terms[row],) for row in rows}
        return {tuple(map(terms.__getitem__, row)) for row in rows}


def _predicates_called(iri: str) -> list[Predicate]:
    return [predicate for predicate, name in _IRIS.items() if name == iri] or [owl.Class(iri), iri]
