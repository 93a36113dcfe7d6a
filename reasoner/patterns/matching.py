"""Finds the fillers with which a pattern makes the axioms that a class already has, in whatever order of operands."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from msgspec.structs import astuple

from reasoner import owl
from reasoner.errors import InputError
from reasoner.patterns.logic import JUNCTIONS, LogicFiller, stand_ins
from reasoner.patterns.schema import DEFINED_CLASS, AxiomTemplate, DesignPattern, MultiClause, Wording

Fillers = dict[str, tuple[str, ...]]

# For one term and one axiom of the pattern. Only clauses of the same shape over several lists come near it.
MAX_READINGS = 1_000

_DEFINED = "urn:wikint:variable:defined"


class _Choice(NamedTuple):
    """A junction each of whose operands has one of these shapes."""

    kind: type[owl.ObjectIntersectionOf | owl.ObjectUnionOf]
    shapes: list[Any]


class ShapeMatcher:
    """A class matches by the pattern's equivalences or, if it has none, by its other axioms on the class.

    With equivalences, the others only supply further fillers.
    """

    def __init__(self, pattern: DesignPattern, axioms: Iterable[owl.Axiom]) -> None:
        self._pattern = pattern
        self._filler = LogicFiller(pattern)
        self._values = stand_ins(pattern) | {DEFINED_CLASS: _DEFINED}
        self._names = {value: name for name, value in self._values.items()}
        templates = [template for template in pattern.logic if template.axiom_type != "GCI"]
        has_definition = any(template.axiom_type == "equivalentTo" for template in templates)
        steps = [(each, not has_definition or each.axiom_type == "equivalentTo") for each in templates]
        steps.sort(key=lambda step: not step[1])
        self._steps = [(each, self._shape(each.wording), needed) for each, needed in steps]
        self._stated: dict[str, dict[owl.Class, list[owl.ClassExpression]]] = {}
        for axiom in axioms:
            if isinstance(axiom, owl.SubClassOf):
                self._add("subClassOf", axiom.sub, [axiom.sup])
            elif isinstance(axiom, owl.EquivalentClasses | owl.DisjointClasses):
                kind = "equivalentTo" if isinstance(axiom, owl.EquivalentClasses) else "disjointWith"
                for operand in axiom.operands if any(each.axiom_type == kind for each in templates) else ():
                    self._add(kind, operand, [other for other in axiom.operands if other != operand])

    def _add(self, kind: str, term: owl.ClassExpression, others: list[owl.ClassExpression]) -> None:
        if isinstance(term, owl.Class):
            self._stated.setdefault(kind, {}).setdefault(term, []).extend(map(_flattened, others))

    def matches(self) -> Iterator[tuple[owl.Class, Fillers]]:
        terms = self._stated.get(self._steps[0][0].axiom_type, {}) if self._steps else {}
        for term in sorted(terms, key=lambda each: each.iri):
            found: list[Fillers] = [{DEFINED_CLASS: (term.iri,)}]
            for template, shape, needed in self._steps:
                extended = (
                    [*self._extended(term, template, shape, each)] or ([] if needed else [each]) for each in found
                )
                found = list(islice((fillers for some in extended for fillers in some), MAX_READINGS))
            for fillers in {tuple(sorted(each.items())): each for each in found}.values():
                yield term, fillers

    def _extended(self, term: owl.Class, template: AxiomTemplate, shape: Any, known: Fillers) -> Iterator[Fillers]:
        for stated in self._stated.get(template.axiom_type, {}).get(term, ()):
            for fillers in islice(self._unify(shape, stated, known), MAX_READINGS):
                # Filling it again settles what the shapes leave open, such as a sub-clause without its clause.
                try:
                    made = self._filler.expressions(template.wording, fillers)
                except InputError:
                    continue
                if made and owl.identity(_flattened(made[0])) == owl.identity(stated):
                    yield fillers

    def _shape(self, wording: Wording) -> Any:
        if not isinstance(wording, MultiClause):
            return _flattened(self._filler.expression(wording, self._values))
        choice = _Choice(JUNCTIONS[wording.separator.strip()], [])
        for clause in wording.clauses:
            for shape in (self._shape(clause), *map(self._shape, clause.sub_clauses)):
                if isinstance(shape, _Choice) and shape.kind is choice.kind:
                    choice.shapes.extend(shape.shapes)
                else:
                    choice.shapes.extend(shape.operands if isinstance(shape, choice.kind) else [shape])
        return choice

    def _unify(self, shape: Any, stated: Any, known: Fillers) -> Iterator[Fillers]:
        if isinstance(shape, _Choice):
            yield from self._each(shape.shapes, stated.operands if isinstance(stated, shape.kind) else [stated], known)
        elif type(shape) is not type(stated):
            return
        elif isinstance(shape, str | int) and str(shape) in self._names:
            yield from self._bound(self._names[str(shape)], str(stated), known)
        elif isinstance(shape, owl.Value):
            found = [known]
            for part, other in zip(astuple(shape), astuple(stated), strict=True):
                found = [fillers for each in found for fillers in islice(self._unify(part, other, each), MAX_READINGS)]
            yield from found
        elif isinstance(shape, tuple):
            if len(stated) <= len(shape):
                yield from self._each(shape, stated, known)
        elif shape == stated:
            yield known

    def _each(self, shapes: Sequence[Any], operands: Sequence[Any], known: Fillers) -> Iterator[Fillers]:
        found = [known]
        for operand in operands:
            readings = (fillers for each in found for shape in shapes for fillers in self._unify(shape, operand, each))
            found = list(islice(readings, MAX_READINGS))
        return iter(found)

    def _bound(self, name: str, value: str, known: Fillers) -> Iterator[Fillers]:
        values, variable = known.get(name, ()), self._pattern.variables.get(name)
        if value in values:
            yield known
        elif not values or (variable and variable.is_list):
            yield known | {name: tuple(sorted((*values, value)))}


def _flattened(expression: owl.ClassExpression) -> owl.ClassExpression:
    def flatten(value: owl.Value) -> owl.Value:
        if not isinstance(value, owl.ObjectIntersectionOf | owl.ObjectUnionOf):
            return value
        kind = type(value)
        return kind(
            tuple(each for part in value.operands for each in (part.operands if isinstance(part, kind) else [part]))
        )

    return expression if isinstance(expression, owl.Class) else owl.rewrite(expression, flatten)
