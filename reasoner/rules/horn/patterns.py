"""What a standing query asks for: the rows of individuals and values that fit a pattern."""

from collections.abc import Mapping
from typing import Any

from reasoner import owl
from reasoner.rules.datalog.program import Call, DatalogAtom, DatalogRule, Term
from reasoner.rules.horn.expressions import Body, RuleWriter, X, Y, Z, named
from reasoner.rules.horn.terms import Test
from reasoner.rules.horn.vocabulary import DIFFERENT, SAME_OR_IDENTICAL, Helper

_OWN_PREDICATES = {owl.vocabulary.OWL + "sameAs": SAME_OR_IDENTICAL, owl.vocabulary.OWL + "differentFrom": DIFFERENT}


class Path(owl.Value):
    """`kind` is "inverse", "sequence", "either" or "repeated" (once or more)."""

    kind: str
    parts: tuple["Path | owl.IRI", ...]


class PathAtom(owl.Atom):
    """A property of either kind, or a path of them."""

    path: Path | owl.IRI
    source: Term
    target: Term


class Filter(owl.Atom):
    test: Test
    arguments: tuple[owl.Variable, ...]


class QueryPattern(owl.LogicalAxiom):
    """A row fits if it fits one of the alternatives. It is an axiom so that it can be added, removed and blamed.

    A variable that some property leads to may stand for a stand-in. Any other stands for named individuals only.
    """

    columns: tuple[owl.Variable, ...]
    alternatives: tuple[tuple[owl.ClassAtom | PathAtom | Filter, ...], ...]

    @classmethod
    def members_of(cls, expression: owl.ClassExpression) -> "QueryPattern":
        member = owl.Variable("member")
        return cls((member,), ((owl.ClassAtom(expression, member),),))


def translate_pattern(pattern: QueryPattern, definitions: Mapping[owl.Datatype, owl.DataRange]) -> list[DatalogRule]:
    writer = _PatternWriter(pattern, definitions, as_written=False)
    for alternative in pattern.alternatives:
        body = tuple(part for atom in alternative for part in writer.matched(atom))
        targets = {atom.target for atom in alternative if isinstance(atom, PathAtom)}
        variables = dict.fromkeys(part for atom in alternative for part in owl.walk(atom))
        roots = [part for part in variables if isinstance(part, owl.Variable) and part not in targets]
        shown = [root for root in roots if root in pattern.columns]
        writer.add(DatalogAtom(pattern, pattern.columns), body + named(*shown))
    return writer.rules


class _PatternWriter(RuleWriter):
    def matched(self, atom: Any) -> Body:
        match atom:
            case owl.ClassAtom(expression, argument):
                return self.condition(expression, argument)
            case PathAtom(path, source, target):
                return self._along(path, source, target)
        return (Call(atom.test, atom.arguments),)

    def _along(self, path: Path | owl.IRI, source: Term, target: Term) -> Body:
        if isinstance(path, owl.IRI):
            return (DatalogAtom(_OWN_PREDICATES.get(path.iri, path.iri), (source, target)),)
        if path.kind == "inverse":
            return self._along(path.parts[0], target, source)
        if path.kind == "sequence":
            stops = [source, *(self.fresh() for _ in path.parts[1:]), target]
            return tuple(atom for step in map(self._along, path.parts, stops, stops[1:]) for atom in step)
        whole = Helper("path", path)
        for part in path.parts:
            self.add(DatalogAtom(whole, (X, Y)), self._along(part, X, Y))
        if path.kind == "repeated":
            self.add(DatalogAtom(whole, (X, Z)), (DatalogAtom(whole, (X, Y)), *self._along(path.parts[0], Y, Z)))
        return (DatalogAtom(whole, (source, target)),)
