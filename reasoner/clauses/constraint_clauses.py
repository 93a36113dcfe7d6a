"""The clauses that tie constraints to the rest of a program."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from reasoner import owl
from reasoner.clauses.arithmetic import Arithmetic, ArithmeticTest, Counted, Measured
from reasoner.clauses.clausify import Clausifier
from reasoner.clauses.concepts import TOP, Concept, Concepts
from reasoner.clauses.roles import Unusable
from reasoner.constraints import formulas
from reasoner.constraints.formulas import AllOf, Comparison, Count, Formula, Not, Whole
from reasoner.constraints.parser import formula_of
from reasoner.datatypes import EVERYTHING, Unsupported, value_set
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OWL

REAL = value_set(owl.Datatype(OWL + "real"), {})


class ConstraintWriter:
    def __init__(self, concepts: Concepts, clauses: Clausifier, axioms: Iterable[owl.Axiom]) -> None:
        self.concepts, self.clauses = concepts, clauses
        self.arithmetic = clauses.program.arithmetic = Arithmetic(concepts.made_up())
        self._atoms: dict[Formula, Concept] = {}
        self._ranges: dict[owl.DataProperty, list[owl.DataRange]] = defaultdict(list)
        for axiom in axioms:
            if isinstance(axiom, owl.DataPropertyRange):
                self._ranges[axiom.property].append(axiom.range)

    def read(self, axiom: owl.Constraint) -> None:
        try:
            formula = formula_of(axiom)
        except InputError:
            raise Unusable("its formula can't be read, isn't linear, or has a name that no term has") from None
        variables = formulas.variables_of(formula)
        for variable in variables:
            self._require_usable(variable)
        if formula not in self._atoms:
            self._atoms[formula] = self._new_test(axiom, formula, variables)
        subject, atom = self.concepts.of(axiom.subject), self._atoms[formula]
        self.clauses.include(subject, atom)
        self.clauses.include(atom, subject)

    def _require_usable(self, variable: Any) -> None:
        prop = variable.property if isinstance(variable, Count) else variable
        if not isinstance(prop, owl.DataProperty):
            self.concepts.roles.require_simple(self.concepts.roles.of(prop))
            return
        self.concepts.data_at_least(0, prop.iri, EVERYTHING)
        for stated in self._ranges[prop] if prop is variable else ():
            try:
                is_numeric = not (self.concepts.values(stated) & REAL).is_empty()
            except Unsupported:
                continue
            if not is_numeric:
                raise Unusable("it calculates with a property whose values are neither integers nor decimals")

    def _new_test(self, axiom: owl.Constraint, formula: Formula, variables: list[Any]) -> Concept:
        arithmetic, concepts, include = self.arithmetic, self.concepts, self.clauses.include
        indexes = {variable: self._index(variable) for variable in variables}
        needs = frozenset(arithmetic.measured[index].has for index in indexes.values() if index in arithmetic.measured)
        atom = self.clauses.conclusion(concepts.made_up())
        arithmetic.tests[atom] = ArithmeticTest(axiom, _indexed(formula, indexes), tuple(indexes.values()), needs)
        include(atom, concepts.all_of([arithmetic.marker, *needs]))
        if needs:
            include(concepts.all_of(needs), arithmetic.marker)
        elif formulas.holds(formula, dict.fromkeys(variables, 0)):
            include(TOP, arithmetic.marker)
        else:
            for index in indexes.values():
                include(arithmetic.counted[index].some, arithmetic.marker)
        return atom

    def _index(self, variable: Any) -> int:
        arithmetic, concepts, conclusion = self.arithmetic, self.concepts, self.clauses.conclusion
        if variable in arithmetic.variables:
            return arithmetic.variables[variable]
        index = arithmetic.variables[variable] = len(arithmetic.variables)
        if isinstance(variable, owl.DataProperty):
            iri, has = variable.iri, concepts.made_up()
            one_number = concepts.all_of(
                [concepts.data_at_least(1, iri, REAL), concepts.data_at_least(2, iri, EVERYTHING) ^ 1]
            )
            self.clauses.include(has, one_number)
            self.clauses.include(one_number, has)
            arithmetic.measured[index] = Measured(iri, has)
        elif isinstance(variable.property, owl.DataProperty):
            some = concepts.data_at_least(1, variable.property.iri, EVERYTHING)
            arithmetic.counted[index] = Counted(None, variable.property.iri, conclusion(some), conclusion(some ^ 1))
        else:
            some = concepts.at_least(1, role := concepts.roles.of(variable.property), TOP)
            arithmetic.counted[index] = Counted(role, "", conclusion(some), conclusion(some ^ 1))
        return index


def _indexed(formula: Any, indexes: dict[Any, int]) -> Formula:
    if isinstance(formula, Comparison):
        return Comparison(tuple((indexes[each], factor) for each, factor in formula.terms), formula.sign, formula.bound)
    if isinstance(formula, Whole):
        return Whole(indexes[formula.variable])
    if isinstance(formula, Not):
        return Not(_indexed(formula.operand, indexes))
    kind: type[AllOf] = type(formula)
    return kind(tuple(_indexed(operand, indexes) for operand in formula.operands))
