"""What the reasoner says of a table: fillers out of range, rows that repeat a term, and terms that fit the pattern."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from reasoner import owl
from reasoner.front import Reasoner
from reasoner.limits import Limits
from reasoner.owl.vocabulary import RDFS_LABEL
from reasoner.patterns.matching import Fillers, ShapeMatcher
from reasoner.patterns.printf import Bindings
from reasoner.patterns.rows import FilledRow
from reasoner.patterns.schema import DesignPattern, PatternVariable, variables_of
from reasoner.places import excerpt
from reasoner.ranking.order import is_ranking
from reasoner.services.results import Gap

# For one row, by meaning and again by label.
MOST_DUPLICATES = 5


class RowFault(StrEnum):
    """Each value words the fault."""

    UNKNOWN_FILLER = "{other} in {variable} is no class of the ontology or the table"
    OUT_OF_RANGE = "{other} in {variable} isn't known to be a kind of {range}"
    EMPTY_FILLER = "{other} in {variable} can have no members"
    EMPTY_TERM = "{term} can have no members"
    SAME_MEANING = "{term} means the same as {other}"
    SAME_LABEL = "{term} has the same label as {other}"


class RowFinding(NamedTuple):
    """`other` is the filler, or the term that the row repeats. One that isn't `certain` may be owed to a gap."""

    row: FilledRow
    fault: RowFault
    other: owl.Class | None = None
    variable: PatternVariable | None = None
    certain: bool = True

    def text(self, name: Callable[[owl.Class], str]) -> str:
        return self.fault.format(
            term=name(self.row.term),
            other=self.other and name(self.other),
            variable=self.variable and excerpt(self.variable.name),
            range=self.variable and self.variable.range_text,
        )


class PatternMatch(NamedTuple):
    term: owl.Class
    fillers: Fillers


class PatternCheck:
    """Classifies the ontology together with the rows, once. With `gaps`, findings and matches may be lacking.

    If it isn't `consistent`, or was `stopped`, there are no matches, and only labels are compared.
    """

    def __init__(
        self,
        pattern: DesignPattern,
        rows: Sequence[FilledRow],
        axioms: Iterable[owl.Axiom],
        *,
        gaps: Iterable[Gap] = (),
        limits: Limits | None = None,
    ) -> None:
        self._pattern = pattern
        self._rows = rows
        self._axioms = list(axioms)
        self._in_logic = {name for template in pattern.logic for name in variables_of(template.wording)}
        self._probes: dict[owl.ClassExpression, owl.Class] = {}
        self._ranges = {
            name: self._probe(variable.range)
            for name, variable in pattern.variables.items()
            if variable.range is not None and not isinstance(variable.range, owl.Datatype)
        }
        self._defined_by: dict[owl.Class, list[owl.Class]] = {}
        for row in rows:
            for definition in row.definitions:
                self._defined_by.setdefault(self._probe(definition), []).append(row.term)
        logic = [axiom for axiom in self._axioms if isinstance(axiom, owl.LogicalAxiom | owl.Declaration)]
        self._known = {owl.THING, *(row.term for row in rows), *(t for axiom in logic for t in owl.signature(axiom))}
        probes = [owl.EquivalentClasses((probe, expression)) for expression, probe in self._probes.items()]
        self._limits = limits
        self._reasoner = Reasoner([*logic, *filter(is_ranking, self._axioms), *self._added(), *probes], gaps=gaps)
        self._hierarchy = self._reasoner.classify(limits=limits)
        self.gaps = self._hierarchy.gaps
        self.consistent = self._hierarchy.consistent
        self.stopped = self._hierarchy.stopped

    def _probe(self, expression: owl.ClassExpression) -> owl.Class:
        """A new class that stands for the expression, so that one classification answers every question."""
        return self._probes.setdefault(expression, owl.Class(f"urn:wikint:probe:{len(self._probes)}"))

    def _added(self) -> Iterator[owl.Axiom]:
        """The ontology may have a row's earlier definition. Beside it, the new one would equate the two."""
        equivalences = (axiom for axiom in self._axioms if isinstance(axiom, owl.EquivalentClasses))
        defined = {operand for axiom in equivalences for operand in axiom.operands}
        for row in self._rows:
            yield owl.Declaration(row.term)
            for axiom in row.axioms:
                is_definition = isinstance(axiom, owl.EquivalentClasses) and axiom.operands[0] == row.term
                if isinstance(axiom, owl.LogicalAxiom) and not (is_definition and row.term in defined):
                    yield axiom

    def unchecked(self) -> list[PatternVariable]:
        """The variables of the logic whose range is no class expression."""
        variables = self._pattern.variables.values()
        return [each for each in variables if each.name in self._in_logic and not each.is_data and each.range is None]

    def findings(self) -> list[RowFinding]:
        found = list(self._same_labels())
        if self.consistent and not self.stopped:
            for row in self._rows:
                found += islice(self._same_meanings(row), MOST_DUPLICATES)
                for fault, filler, variable in self._faulty_fillers(row.fillers):
                    certain = fault is RowFault.EMPTY_FILLER or not self.gaps
                    found.append(RowFinding(row, fault, filler, variable, certain))
        return sorted(found, key=lambda finding: finding.row.number)

    def matches(self) -> list[PatternMatch]:
        """The ontology's classes whose stated axioms have the pattern's shape, with fillers proved to be in range."""
        if self.stopped or not self.consistent:
            return []
        found = ShapeMatcher(self._pattern, self._axioms).matches()
        return [PatternMatch(term, fillers) for term, fillers in found if not any(self._faulty_fillers(fillers))]

    def _faulty_fillers(self, fillers: Bindings) -> Iterator[tuple[RowFault, owl.Class, PatternVariable]]:
        hierarchy = self._hierarchy
        for name, probe in self._ranges.items():
            variable = self._pattern.variables[name]
            for filler in (owl.Class(value) for value in fillers.get(name, ())):
                if filler not in self._known and (member := owl.NamedIndividual(filler.iri)) in self._known:
                    decision = self._reasoner.entails(owl.ClassAssertion(probe, member), limits=self._limits)
                    self.gaps = tuple(dict.fromkeys((*self.gaps, *decision.gaps)))
                    if not decision.holds:
                        yield RowFault.OUT_OF_RANGE, filler, variable
                elif filler not in self._known:
                    # Any ID or text is a kind of owl:Thing, which is how patterns declare links and remarks.
                    if variable.range != owl.THING or name in self._in_logic:
                        yield RowFault.UNKNOWN_FILLER, filler, variable
                elif filler in hierarchy.unsatisfiable or filler == owl.NOTHING:
                    yield RowFault.EMPTY_FILLER, filler, variable
                elif probe not in hierarchy.universal and probe not in hierarchy.ancestors.get(filler, ()):
                    yield RowFault.OUT_OF_RANGE, filler, variable

    def _same_meanings(self, row: FilledRow) -> Iterator[RowFinding]:
        hierarchy, probes = self._hierarchy, [self._probes[definition] for definition in row.definitions]
        if any(each in hierarchy.unsatisfiable for each in (row.term, *probes)):
            yield RowFinding(row, RowFault.EMPTY_TERM)
            return
        same = {each for probe in probes for each in (probe, *hierarchy.equivalents(probe))}
        same |= {term for probe in same for term in self._defined_by.get(probe, ())}
        for other in sorted(same, key=lambda term: term.iri):
            if other != row.term and other in self._known:
                yield RowFinding(row, RowFault.SAME_MEANING, other)

    def _same_labels(self) -> Iterator[RowFinding]:
        labelled = [(row, dict(_labels(row.axioms)).keys()) for row in self._rows]
        relabelled = {row.term for row, labels in labelled if labels}
        bearers: dict[str, dict[owl.Class, None]] = {}
        stated = [(label, term) for label, term in _labels(self._axioms) if term not in relabelled]
        for label, term in (*stated, *((label, row.term) for row, labels in labelled for label in labels)):
            bearers.setdefault(label, {})[term] = None
        for row, labels in labelled:
            others = (term for label in labels for term in bearers[label] if term != row.term and term in self._known)
            yield from (RowFinding(row, RowFault.SAME_LABEL, other) for other in islice(others, MOST_DUPLICATES))


def _labels(axioms: Iterable[owl.Axiom]) -> Iterator[tuple[str, owl.Class]]:
    for axiom in axioms:
        match axiom:
            case owl.AnnotationAssertion(subject=owl.IRI(iri), value=owl.Literal(text)):
                if axiom.property.iri == RDFS_LABEL:
                    yield text.casefold(), owl.Class(iri)
