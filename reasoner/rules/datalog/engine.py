"""Keeps the least model of a program while facts and rules come and go.

Additions are semi-naive. Removals delete and rederive (Gupta, Mumick, Subrahmanian 1993), with one refinement: every
derived fact follows from facts older than itself, so one that still does is left alone, and the deletion stops
there. Facts that only support each other can't all be older than one another, so they go.

A retracted fact may still follow from stated ones. It gets an age between theirs and that of every derived fact, so
if it stays, what rests on it is left alone too.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import filterfalse, islice
from typing import NamedTuple

from reasoner.limits import Budget
from reasoner.rules.datalog.joins import Join, JoinWriter
from reasoner.rules.datalog.program import DatalogAtom, DatalogRule, Domain, Predicate, Row
from reasoner.rules.datalog.relations import STATED, Relation
from reasoner.swrl.errors import Runaway

MOST_FACTS_OF_A_PREDICATE = 2_000_000
MOST_STEPS_OF_A_JOIN = 50_000_000
_STEPS_BETWEEN_LOOKS = 50_000
_SMALL = 200

Facts = Mapping[Predicate, Collection[Row]]
_Rows = dict[Relation, set[Row]]


class RowDifference(NamedTuple):
    added: set[Row]
    removed: set[Row]


class _Compiled:
    """A rule and its joins, which are written when first needed."""

    __slots__ = ("body", "head", "joins", "rule", "support")

    def __init__(self, rule: DatalogRule, head: Relation, body: dict[int, Relation]) -> None:
        self.rule = rule
        self.head = head
        self.body = body
        self.joins: dict[int | None, Join] = {}
        self.support: Join | None = None

    def can_match(self) -> bool:
        for relation in self.body.values():  # noqa: SIM110 (a generator here doubles the time of a small change)
            if not relation.rows:
                return False
        return True


class DatalogEngine:
    """After `change` has raised `Stopped`, the facts are still true, but the engine can't be changed again."""

    def __init__(self, domain: Domain, budget: Budget) -> None:
        self.domain = domain
        self.budget = budget
        self.relations: dict[Predicate, Relation] = defaultdict(Relation)
        self.rules: dict[DatalogRule, _Compiled] = {}
        self._readers: dict[Relation, dict[tuple[_Compiled, int], None]] = defaultdict(dict)
        self._writers: dict[Relation, dict[_Compiled, None]] = defaultdict(dict)
        self._round = STATED
        self._retractions = self._steps = self._next_look = 0

    def rows(self, predicate: Predicate) -> Mapping[Row, float]:
        return self.relations[predicate].rows if predicate in self.relations else {}

    def change(
        self,
        add: Facts,
        retract: Facts,
        add_rules: Iterable[DatalogRule] = (),
        drop_rules: Iterable[DatalogRule] = (),
        watch: Collection[Predicate] = (),
    ) -> dict[Predicate, RowDifference]:
        """Retracts, then adds. Gives what changed for the predicates in `watch`."""
        doomed: _Rows = defaultdict(set)
        suspects: _Rows = defaultdict(set)
        self._retractions += 1
        for predicate, rows in retract.items():
            relation = self.relations[predicate]
            ages = relation.rows
            going = {row for row in rows if ages.get(row) == STATED}
            if self._writers[relation]:
                ages.update(dict.fromkeys(going, 1 / (1 + self._retractions)))
                suspects[relation] = going
            else:
                doomed[relation] = going
        for rule in drop_rules:
            compiled = self._unlink(rule)
            suspects[compiled.head].update(self._all_consequences(compiled))
        deleted = self._delete(doomed, suspects)

        watched: _Rows = {self.relations[predicate]: set() for predicate in watch}
        stated: _Rows = {}
        for predicate, rows in add.items():
            relation = self.relations[predicate]
            stated[relation] = set(filterfalse(relation.rows.__contains__, rows))
            relation.insert(rows, STATED)
        found: _Rows = defaultdict(set)
        for relation, rows in deleted.items():
            if self._writers[relation]:
                gone = rows.difference(relation.rows)
                found[relation] = gone.difference(self._unsupported(relation, dict.fromkeys(gone, self._round + 1)))
        self._derive(stated, found, watched)
        for rule in add_rules:
            compiled = self._link(rule)
            self._collect(compiled, self._all_consequences(compiled), found)
        while found := {relation: rows for relation, rows in found.items() if rows}:
            self._round += 1
            for relation, rows in found.items():
                relation.insert(rows, self._round)
            fresh, found = found, defaultdict(set)
            self._derive(fresh, found, watched)

        differences = {}
        for predicate in watch:
            relation = self.relations[predicate]
            came, went = watched[relation], deleted.get(relation, set())
            if came != went:
                differences[predicate] = RowDifference(came - went, went - came)
        return differences

    def prepare(self) -> None:
        """Builds now the large indexes that a later change would otherwise have to wait for."""
        for compiled in self.rules.values():
            if any(len(relation.rows) > _SMALL for relation in compiled.body.values()):
                self._support(compiled)
                for place in compiled.body:
                    self._join(compiled, place)

    def _derive(self, fresh: _Rows, found: _Rows, watched: _Rows) -> None:
        self.budget.check()
        for relation, rows in fresh.items():
            if relation in watched:
                watched[relation] |= rows
            for compiled, place in self._readers[relation] if rows else ():
                if compiled.can_match():
                    self._collect(compiled, self._join(compiled, place)(rows), found)

    def _collect(self, compiled: _Compiled, heads: Iterable[Row], found: _Rows) -> None:
        known, new = compiled.head.rows, found[compiled.head]
        unknown = filterfalse(known.__contains__, heads)
        self._steps = self._next_look = 0
        try:
            while batch := list(islice(unknown, _STEPS_BETWEEN_LOOKS)):
                new.update(batch)
                if len(known) + len(new) > MOST_FACTS_OF_A_PREDICATE:
                    raise Runaway(f"it gives more than {MOST_FACTS_OF_A_PREDICATE:,} results")
        except Runaway as runaway:
            runaway.rule = compiled.rule.origin
            raise

    def _delete(self, doomed: _Rows, suspects: _Rows) -> _Rows:
        deleted: _Rows = defaultdict(set)
        while doomed or suspects:
            self.budget.check()
            # A derivation from several doomed facts is met at the first of them, so each relation goes at once,
            # while its rows are still in the processor's cache.
            for relation, rows in doomed.items():
                for compiled, place in self._readers[relation]:
                    if compiled.can_match():
                        self._steps = self._next_look = 0
                        suspects[compiled.head].update(self._join(compiled, place)(rows))
                relation.delete(rows)
                deleted[relation] |= rows
            doomed = {}
            for relation, rows in suspects.items():
                ages = relation.rows
                derived = {row: age for row in rows if (age := ages.get(row))}
                if lost := self._unsupported(relation, derived):
                    doomed[relation] = set(lost)
            suspects = defaultdict(set)
        return deleted

    def _unsupported(self, relation: Relation, ages: dict[Row, float]) -> dict[Row, float]:
        """Takes out of `ages` the rows that follow from older facts."""
        for compiled in self._writers[relation]:
            if not ages:
                break
            if compiled.can_match():
                self._steps = self._next_look = 0
                for row in (compiled.support or self._support(compiled))(ages):
                    del ages[row]
        return ages

    def _all_consequences(self, compiled: _Compiled) -> Iterable[Row]:
        if not compiled.body:
            return self._join(compiled, None)([()])
        place = min(compiled.body, key=lambda place: len(compiled.body[place].rows))
        return self._join(compiled, place)(compiled.body[place].rows) if compiled.can_match() else ()

    def _link(self, rule: DatalogRule) -> _Compiled:
        body = {
            place: self.relations[part.predicate]
            for place, part in enumerate(rule.body)
            if isinstance(part, DatalogAtom)
        }
        compiled = self.rules[rule] = _Compiled(rule, self.relations[rule.head.predicate], body)
        self._writers[compiled.head][compiled] = None
        for place, relation in body.items():
            self._readers[relation][compiled, place] = None
        return compiled

    def _unlink(self, rule: DatalogRule) -> _Compiled:
        compiled = self.rules.pop(rule)
        del self._writers[compiled.head][compiled]
        for place, relation in compiled.body.items():
            del self._readers[relation][compiled, place]
        return compiled

    def _join(self, compiled: _Compiled, place: int | None) -> Join:
        if place not in compiled.joins:
            compiled.joins[place] = self._writer(compiled).consequences(place)
        return compiled.joins[place]

    def _support(self, compiled: _Compiled) -> Join:
        compiled.support = compiled.support or self._writer(compiled).supported()
        return compiled.support

    def _writer(self, compiled: _Compiled) -> JoinWriter:
        return JoinWriter(compiled.rule, self.relations.__getitem__, self.domain, self._meter)

    def _meter(self, rows: Collection[Row]) -> Collection[Row]:
        self._steps += len(rows)
        if self._steps > self._next_look + _STEPS_BETWEEN_LOOKS:
            self._next_look = self._steps
            self.budget.check()
            if self._steps > MOST_STEPS_OF_A_JOIN:
                raise Runaway(f"it tries more than {MOST_STEPS_OF_A_JOIN:,} combinations at once")
        return rows
