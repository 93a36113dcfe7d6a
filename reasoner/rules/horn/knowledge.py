"""The facts and Datalog rules of a changing set of axioms."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from reasoner import owl
from reasoner.datatypes import Unsupported
from reasoner.rules.datalog.program import DatalogAtom, DatalogRule, Predicate, Row
from reasoner.rules.horn.axioms import translate
from reasoner.rules.horn.facts import split_facts
from reasoner.rules.horn.patterns import QueryPattern, translate_pattern
from reasoner.rules.horn.strictness import StrictAxioms
from reasoner.rules.horn.terms import TermNumbers
from reasoner.rules.horn.vocabulary import Open


class Changed(NamedTuple):
    """`axioms` are those that came or went and are not plain facts."""

    added: dict[Predicate, list[Row]]
    removed: dict[Predicate, list[Row]]
    axioms: list[owl.Axiom]


def _count_down(counts: Counter[Row], rows: list[Row]) -> list[Row]:
    """Gives the rows that no axiom states any more."""
    going = Counter(rows)
    before = list(map(counts.pop, going))
    if sum(before) == len(rows):
        return list(going)
    left = {row: count - times for (row, times), count in zip(going.items(), before, strict=True) if count > times}
    dict.update(counts, left)
    return [row for row in going if row not in left]


class HornKnowledge:
    """`stated` counts the axioms that state each fact."""

    def __init__(self, as_written: bool) -> None:
        self.as_written = as_written
        self.terms = TermNumbers()
        self.stated: dict[Predicate, Counter[Row]] = defaultdict(Counter)
        self.translations: dict[owl.Axiom, list[DatalogRule]] = {}
        self._axioms = StrictAxioms()
        self._pairs: dict[owl.Axiom, Row] = {}

    def change(self, add: Iterable[owl.Axiom], remove: Iterable[owl.Axiom]) -> Changed:
        add, remove = self._axioms.change(add, remove)
        new_rows, new_axioms = split_facts(add, self.terms, self._pairs, going=False)
        old_rows, old_axioms = split_facts(remove, self.terms, self._pairs, going=True)
        for predicate, rows in new_rows.items():
            self.stated[predicate].update(rows)
        gone = {predicate: _count_down(self.stated[predicate], rows) for predicate, rows in old_rows.items()}
        changed = new_axioms + old_axioms
        for axiom in old_axioms:
            del self.translations[axiom]
        if any(isinstance(axiom, owl.DatatypeDefinition) for axiom in changed):
            new_axioms = [*self.translations, *new_axioms]
            definitions = [axiom for axiom in new_axioms if isinstance(axiom, owl.DatatypeDefinition)]
            self.terms.definitions = {axiom.datatype: axiom.range for axiom in definitions}
        for axiom in new_axioms:
            self.translations[axiom] = self._translate(axiom)
        return Changed(new_rows, gone, changed)

    def _translate(self, axiom: owl.Axiom) -> list[DatalogRule]:
        if not isinstance(axiom, QueryPattern):
            return translate(axiom, self.terms.definitions, self.as_written)
        try:
            return translate_pattern(axiom, self.terms.definitions)
        except Unsupported as reason:
            return [DatalogRule(DatalogAtom(Open(axiom, str(reason), frozenset([axiom])), ()), (), axiom)]
