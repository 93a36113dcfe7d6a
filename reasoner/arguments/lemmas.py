"""What a few axioms entail about their own terms and expressions: the statements that a step may rest on."""

from collections.abc import Sequence
from itertools import product

from reasoner import owl
from reasoner.front import Reasoner
from reasoner.limits import Budget
from reasoner.owl.vocabulary import INTERNAL
from reasoner.services.results import raise_if_stopped

_MOST_MADE_UP = 30
ABOUT_PROPERTIES = (
    owl.SubObjectPropertyOf,
    owl.EquivalentObjectProperties,
    owl.InverseObjectProperties,
    owl.ObjectPropertyCharacteristic,
    owl.SubDataPropertyOf,
    owl.EquivalentDataProperties,
    owl.FunctionalDataProperty,
)


def expressions_in(axioms: Sequence[owl.Axiom]) -> list[owl.ClassExpression]:
    """Those that the axioms have, and a few that their property axioms and disjointness lead to. Short ones first."""
    parts = dict.fromkeys(part for axiom in axioms for part in owl.walk(axiom))
    found = [part for part in parts if isinstance(part, owl.ClassExpression) and part not in (owl.THING, owl.NOTHING)]
    made_up: list[owl.ClassExpression] = [
        owl.ObjectComplementOf(operand)
        for axiom in axioms
        if isinstance(axiom, owl.DisjointClasses)
        for operand in axiom.operands
    ]
    roles = [
        term
        for axiom in axioms
        if isinstance(axiom, owl.SubObjectPropertyOf | owl.EquivalentObjectProperties | owl.InverseObjectProperties)
        for term in owl.signature(axiom)
        if isinstance(term, owl.ObjectProperty)
    ]
    fillers = [part.filler for part in found if isinstance(part, owl.ObjectSomeValuesFrom)]
    counted = [part.property for part in found if isinstance(part, owl.ObjectCardinality)]
    apart = [each.operand for each in made_up if isinstance(each, owl.ObjectComplementOf)]
    pairs = dict.fromkeys([*product(roles, fillers), *product(counted, apart)])
    made_up += [owl.ObjectSomeValuesFrom(*pair) for pair in pairs]
    return list(dict.fromkeys([*sorted(found, key=_length), *made_up[:_MOST_MADE_UP]]))


def _length(value: owl.Value) -> int:
    return sum(1 for _ in owl.walk(value))


def lemmas_of(
    axioms: Sequence[owl.Axiom], expressions: Sequence[owl.ClassExpression], budget: Budget
) -> list[owl.Axiom]:
    """From one classification, in which each expression has a name. The simplest come first."""
    named = {
        each if isinstance(each, owl.Class) else owl.Class(f"{INTERNAL}expression {at}".replace(" ", "-")): each
        for at, each in enumerate(expressions)
    }
    definitions = [owl.EquivalentClasses((name, each)) for name, each in named.items() if name != each]
    reasoner = Reasoner([*axioms, *definitions])
    hierarchy = reasoner.classify(limits=budget.left())
    raise_if_stopped(hierarchy)
    if not hierarchy.consistent:
        return []
    found: list[owl.Axiom] = []
    for name, sub in named.items():
        if name in hierarchy.unsatisfiable:
            found.append(owl.SubClassOf(sub, owl.NOTHING))
        elif name in hierarchy.universal:
            found.append(owl.SubClassOf(owl.THING, sub))
        elif name in hierarchy.ancestors:
            above = hierarchy.ancestors[name] - hierarchy.universal
            found += [owl.SubClassOf(sub, sup) for other, sup in named.items() if other in above]
    if any(isinstance(term, owl.NamedIndividual) for axiom in axioms for term in owl.signature(axiom)):
        found += _about_individuals(reasoner, named, axioms, budget)
    if sum(isinstance(axiom, ABOUT_PROPERTIES) for axiom in axioms) > 1:
        found += _about_properties(axioms, budget)
    return sorted(found, key=_length)


def _about_individuals(
    reasoner: Reasoner, named: dict[owl.Class, owl.ClassExpression], axioms: Sequence[owl.Axiom], budget: Budget
) -> list[owl.Axiom]:
    realisation = reasoner.realise(limits=budget.left())
    raise_if_stopped(realisation)
    facts = Reasoner(axioms).facts(limits=budget.left())
    raise_if_stopped(facts)
    types = [
        owl.ClassAssertion(each, who)
        for who, classes in sorted(realisation.types.items(), key=lambda entry: entry[0].iri)
        for name, each in named.items()
        if name in classes
    ]
    return [*sorted(facts.strict, key=owl.identity), *types]


def _about_properties(axioms: Sequence[owl.Axiom], budget: Budget) -> list[owl.Axiom]:
    among = [axiom for axiom in axioms if isinstance(axiom, ABOUT_PROPERTIES)]
    found = Reasoner(among).classify_properties(limits=budget.left())
    raise_if_stopped(found)
    objects, data = found.objects.ancestors, found.data.ancestors
    inclusions = [
        *(owl.SubObjectPropertyOf(sub, sup) for sub in objects for sup in objects[sub]),
        *(owl.SubDataPropertyOf(sub, sup) for sub in data for sup in data[sub]),
    ]
    return sorted(inclusions, key=owl.identity)
