"""Which of the conditions that define a class are known to be met by a class or an individual."""

from collections.abc import Callable
from typing import NamedTuple

from reasoner import owl
from reasoner.arguments.weaker import conjuncts
from reasoner.front import Reasoner
from reasoner.limits import Budget, Limits
from reasoner.services.results import Verdict

_MOST_DEFINITIONS = 5


class Requirement(NamedTuple):
    """`statement` says that the subject meets the condition."""

    condition: owl.ClassExpression
    statement: owl.Axiom
    verdict: Verdict


class Definition(NamedTuple):
    """Whatever meets all requirements is in `defined`. Without `axiom`, the question itself lists them."""

    defined: owl.ClassExpression
    axiom: owl.Axiom | None
    requirements: list[Requirement]


def definitions(
    reasoner: Reasoner,
    statement: owl.Axiom | str,
    *,
    may_use: Callable[[owl.Axiom], bool] = lambda axiom: True,
    limits: Limits | None = None,
) -> list[Definition]:
    """Those of the class on the right of an inclusion or a type, and for an equivalence those of either side."""
    budget, found = Budget(limits), []
    for subject, target in _claims(reasoner.terms.axiom(statement)):
        ways: list[tuple[owl.Axiom | None, owl.ClassExpression]] = [(None, target)] * (len(conjuncts(target)) > 1)
        ways += [
            (axiom, operand)
            for axiom in reasoner.axioms
            if isinstance(axiom, owl.EquivalentClasses) and isinstance(target, owl.Class) and target in axiom.operands
            for operand in axiom.operands
            if operand != target and may_use(axiom)
        ]
        for axiom, expression in ways[:_MOST_DEFINITIONS]:
            requirements = []
            for part in conjuncts(expression):
                claim = (
                    owl.ClassAssertion(part, subject)
                    if isinstance(subject, owl.Individual)
                    else owl.SubClassOf(subject, part)
                )
                requirements.append(Requirement(part, claim, reasoner.ask(claim, limits=budget.left())))
            found.append(Definition(target, axiom, requirements))
    return found


def _claims(statement: owl.Axiom) -> list[tuple[owl.ClassExpression | owl.Individual, owl.ClassExpression]]:
    match statement:
        case owl.SubClassOf(sub, sup):
            return [(sub, sup)]
        case owl.ClassAssertion(expression, individual):
            return [(individual, expression)]
        case owl.EquivalentClasses((one, other)):
            return [(one, other), (other, one)]
    return []
