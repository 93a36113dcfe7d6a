"""The Horn part of an ontology and its rules as a program for SWI-Prolog. Tabling makes it end on cycles."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from reasoner import owl
from reasoner.owl.vocabulary import OWL, SWRLB
from reasoner.ranking import is_ranking
from reasoner.rules.datalog.program import Call, DatalogAtom, DatalogRule, Predicate, Term, variables_in
from reasoner.rules.horn import vocabulary as v
from reasoner.rules.horn.knowledge import HornKnowledge
from reasoner.rules.horn.relevance import Selection
from reasoner.rules.horn.terms import DEEPEST_STAND_IN
from reasoner.swrl.builtins.values import WrongType, read
from reasoner.syntax.functional import write_axiom

_COMPARISONS = {
    "equal": "=:=",
    "notEqual": "=\\=",
    "lessThan": "<",
    "lessThanOrEqual": "=<",
    "greaterThan": ">",
    "greaterThanOrEqual": ">=",
}
_ARITHMETIC = {"add": "+", "subtract": "-", "multiply": "*"}
_PRELUDE = f"""\
% Made by Wikint, for SWI-Prolog. Ask instance_of(Individual, Class) and related(Individual, Property, Other).
% Terms are their IRIs. unnamed(Kind, Owner) stands in for what an owner must have, up to {DEEPEST_STAND_IN} deep.
% It doesn't look for contradictions, and failure means "not proved", never "no".
:- encoding(utf8).
:- style_check(-singleton).
:- dynamic instance_of/2, related/3.
is_named(X) :- X \\= unnamed(_, _), X \\= blank(_).
depth(X, N) :- ( X = unnamed(_, Owner) -> depth(Owner, M), N is M + 1 ; N = 0 ).
"""


class _NotCarried(Exception):
    pass


def program(axioms: Iterable[owl.Axiom], queries: Iterable[str] | None = None) -> tuple[str, list[str]]:
    """The text, and what it couldn't carry. With `queries`, the IRIs of terms, it has only what they can need."""
    axioms, knowledge = list(axioms), HornKnowledge(as_written=False)
    knowledge.change(axioms, ())
    rules = [rule for translation in knowledge.translations.values() for rule in translation]
    terms = {term for axiom in axioms if isinstance(axiom, owl.LogicalAxiom) for term in owl.signature(axiom)}
    wanted = None if queries is None else set(queries)
    asked = sorted((term for term in terms if wanted is None or term.iri in wanted), key=lambda term: term.iri)
    classes = [term for term in asked if isinstance(term, owl.Class)]
    links = [term.iri for term in asked if isinstance(term, owl.ObjectProperty | owl.DataProperty)]
    writer = _Writer(knowledge)
    selection = Selection(rules, [*classes, *links], bool(knowledge.stated.get(v.SAME)))
    for rule in selection.rules:
        writer.add_rule(rule)
    writer.add_facts(selection.needed)
    entries = [f"instance_of(X, {_quoted(each.iri)}) :- {writer.name(each, 1)}(X)." for each in classes]
    entries += [f"related(X, {_quoted(iri)}, Y) :- {writer.name(iri, 2)}(X, Y)." for iri in links]
    lost = sorted(writer.lost) + ["What holds only by default."] * any(map(is_ranking, axioms))
    comments = ["% Not carried, wholly or in part:"] * bool(lost) + [f"% {' '.join(line.split())}" for line in lost]
    return "\n".join([_PRELUDE, *comments, *writer.lines(), *entries, ""]), lost


def _quoted(text: str, mark: str = "'") -> str:
    letters = (each if each.isprintable() and each not in "\\'\"" else f"\\x{ord(each):x}\\" for each in text)
    return mark + "".join(letters).replace("\\x0\\", "\\0\\") + mark


class _Writer:
    def __init__(self, knowledge: HornKnowledge) -> None:
        self._knowledge, self._terms = knowledge, knowledge.terms
        self._names: dict[Predicate, tuple[str, int]] = {}
        self._clauses: dict[Predicate, list[str]] = defaultdict(list)
        self._others: dict[Any, int] = {}
        self._tabled: set[Predicate] = set()
        self._ranges: dict[v.InRange, owl.Axiom | None] = {}
        self._comparing: set[owl.Axiom | None] = set()
        self._computes = False
        self.lost: set[str] = set()

    def name(self, predicate: Any, arity: int) -> str:
        if predicate not in self._names:
            iri = predicate.iri if isinstance(predicate, owl.Class) else predicate
            iri = OWL + "sameAs" if predicate == v.SAME else iri
            self._names[predicate] = _quoted(iri) if isinstance(iri, str) else f"helper{len(self._names)}", arity
        return self._names[predicate][0]

    def add_rule(self, rule: DatalogRule) -> None:
        head = rule.head.predicate
        if isinstance(head, v.Open):
            return self._lose(head.axiom, head.reason)
        if head == v.CONFLICT or isinstance(head, v.TooDeep):
            return None
        variables: dict[Term, str] = {}
        try:
            goals = [self._goal(part, variables, rule.origin) for part in _in_order(rule.body)]
        except _NotCarried as reason:
            return self._lose(rule.origin, str(reason))
        self._tabled.add(head)
        self._clauses[head].append(f"{self._goal(rule.head, variables, None)} :- {', '.join(goals) or 'true'}.")
        return None

    def add_facts(self, needed: Iterable[Predicate]) -> None:
        terms, values = self._terms.terms, set[int]()
        for predicate in [each for each in self._knowledge.stated if each in needed]:
            for row in self._knowledge.stated[predicate]:
                numbers = row if isinstance(row, tuple) else (row,)
                values.update(number for number in numbers if isinstance(terms[number], owl.Literal))
                self._clauses[predicate].append(
                    self._goal(DatalogAtom(predicate, tuple(terms[n] for n in numbers)), {}) + "."
                )
        literals = [number for number, term in terms.items() if isinstance(term, owl.Literal)]
        for test, origin in self._ranges.items():
            inside = filter(self._terms.function(test), literals)
            self._clauses[test] += [f"{self.name(test, 1)}({self._constant(terms[each])})." for each in inside]
            if self._computes:
                self._lose(origin, "a data range is tested on stated values, and not on computed ones")
        if any(self._constant(terms[each]).startswith(('"', "literal(")) for each in values):
            for origin in self._comparing:
                self._lose(origin, "values are compared only if they are numbers")

    def lines(self) -> Iterator[str]:
        for predicate, (name, arity) in self._names.items():
            yield f"\n:- {'table' if predicate in self._tabled else 'dynamic'} {name}/{arity}."
            yield from sorted(set(self._clauses[predicate]))
        yield ""

    def _lose(self, axiom: owl.Axiom | None, reason: str) -> None:
        self.lost.add(f"{write_axiom(owl.without_annotations(axiom))}: {reason}." if axiom else f"{reason}.")

    def _goal(self, part: DatalogAtom | Call, variables: dict[Term, str], origin: owl.Axiom | None = None) -> str:
        def show(terms: tuple[Term, ...]) -> list[str]:
            return [
                variables.setdefault(t, f"V{len(variables)}") if isinstance(t, owl.Variable) else self._constant(t)
                for t in terms
            ]

        if isinstance(part, DatalogAtom):
            return f"{self.name(part.predicate, len(part.terms))}({', '.join(show(part.terms))})"
        operation, given, made = part.operation, show(part.inputs), show(part.outputs)
        if isinstance(operation, v.StandIns):
            kind = self._constant(operation)
            return f"\\+ depth({given[0]}, {DEEPEST_STAND_IN}), {made[0]} = unnamed({kind}, {given[0]})"
        if isinstance(operation, v.InRange):
            self._ranges[operation] = origin
            return f"{self.name(operation, 1)}({given[0]})"
        if isinstance(operation, v.BuiltInOperation):
            return self._built_in(operation, given, made, origin)
        return f"is_named({given[0]})" if operation == v.IS_NAMED else f"{given[0]} \\== {given[1]}"

    def _built_in(
        self, built_in: v.BuiltInOperation, given: list[str], made: list[str], origin: owl.Axiom | None
    ) -> str:
        name, numbers = built_in.iri.removeprefix(SWRLB), "".join(f"number({each}), " for each in given)
        if any(each.startswith(('"', "literal(")) for each in given) or not all(built_in.given[1:]):
            raise _NotCarried("only comparing, adding, subtracting and multiplying numbers is carried")
        self._comparing.add(origin)
        if name in _COMPARISONS and not made:
            return f"{numbers}({given[0]}) {_COMPARISONS[name]} ({given[1]})"
        if name not in _ARITHMETIC or len(built_in.given) < 3:
            raise _NotCarried(f"the built-in {name} isn't carried")
        self._computes = True
        result, *operands = made + given
        value = f" {_ARITHMETIC[name]} ".join(f"({each})" for each in operands)
        return f"{numbers}{result} {'is' if made else '=:='} {value}"

    def _constant(self, term: Any) -> str:
        if isinstance(term, owl.NamedIndividual):
            return _quoted(term.iri)
        if isinstance(term, owl.AnonymousIndividual):
            return f"blank({_quoted(term.node_id)})"
        if not isinstance(term, owl.Literal):
            return f"kind{self._others.setdefault(term, len(self._others))}"
        term = self._terms.terms[self._terms.number(term)]
        try:
            value = read(term)
        except WrongType:
            value = term
        if type(value) in (int, Fraction):
            return f"{value.numerator}r{value.denominator}" if value.denominator > 1 else str(value.numerator)
        if type(value) is float and math.isfinite(value):
            return f"{value:.17e}"
        if type(value) is str:
            return _quoted(value, '"')
        return f"literal({_quoted(term.lexical, chr(34))}, {_quoted(term.language or term.datatype)})"


def _in_order(body: tuple[DatalogAtom | Call, ...]) -> Iterator[DatalogAtom | Call]:
    """Each call as soon as its inputs are bound."""
    waiting, bound = list(body), set[owl.Variable]()
    while waiting:
        ready = [each for each in waiting if isinstance(each, Call) and bound.issuperset(variables_in(each.inputs))]
        atoms = [each for each in waiting if isinstance(each, DatalogAtom)]
        joined = [each for each in atoms if not bound.isdisjoint(variables_in(each.terms))]
        waiting.remove(part := (ready or joined or atoms)[0])
        bound.update(variables_in(part.terms if isinstance(part, DatalogAtom) else part.outputs))
        yield part
