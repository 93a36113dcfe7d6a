"""A random statement, asked as it is and as a pattern with variables for some of its terms."""

from itertools import product

from reasoner import Reasoner, owl
from reasoner.sparql import n_triples, solving
from tests.generators.pairs import ANY, NEARLY_HORN, generator_of
from tests.generators.random_cases import Case, Question
from tests.generators.two_ways import STOPPED, Said, can_fail, check, declared, limits, pair
from tests.support.sparql import prepared

KINDS = ("Class", "ObjectProperty", "DatatypeProperty", "NamedIndividual")
DECLARATIONS = tuple(f"#type> <http://www.w3.org/2002/07/owl#{kind}> ." for kind in KINDS)


def statements(made):
    """Several that differ in their terms alone, so that some follow and some don't."""
    rng, classes, roles, people = made.rng, made.classes, made.roles, made.individuals
    expression = made.expression(1)
    ways = [
        (owl.SubClassOf, classes, [expression]),
        (owl.SubClassOf, [expression], classes),
        (owl.SubClassOf, classes, classes),
        (owl.ClassAssertion, [expression, *classes], people),
        (lambda *both: owl.EquivalentClasses(both), classes, [expression, *classes]),
        (lambda *both: owl.DisjointClasses(both), classes, [expression, *classes]),
        (lambda *both: owl.DifferentIndividuals(both), people, people),
        (lambda *both: owl.SameIndividual(both), people, people),
        (owl.ObjectPropertyAssertion, roles, people, people),
        (owl.ObjectPropertyDomain, roles, [expression, *classes]),
        (owl.ObjectPropertyRange, roles, [expression, *classes]),
        (owl.InverseObjectProperties, roles, roles),
        (owl.SubObjectPropertyOf, roles, roles),
        (rng.choice([owl.SymmetricObjectProperty, owl.TransitiveObjectProperty]), roles),
        (
            owl.DataPropertyAssertion,
            made.attributes,
            people,
            [made.literal() for _ in range(3 * bool(made.attributes))],
        ),
    ]
    for make, *choices in rng.sample(ways, 3):
        found = [make(*terms) for terms in product(*choices)]
        # An axiom that lists one thing twice has no triples of its own.
        found = [each for each in found if len(set(getattr(each, "operands", "ab"))) == 2]
        yield from rng.sample(found, min(3, len(found)))


def cases(seed):
    made = generator_of(seed, ANY if seed % 3 else NEARLY_HORN)
    axioms = [
        *made.preamble,
        *(made.axiom(kind) for kind in ("type", "fact")),
        *made.axioms()[: made.rng.randint(2, 8)],
    ]
    while not Reasoner(axioms).consistent(limits=limits()).holds:
        axioms.pop()
    return Case(seed, axioms, [Question("entails", each) for each in statements(made)])


def by_pattern(axioms, statement, regime, chance):
    terms = [
        term for term in owl.signature(statement) if term.iri.startswith("urn:t:") and type(term) is not owl.Datatype
    ]
    opened = chance.sample(terms, min(len(terms), chance.choice([0, 1, 1, 2])))
    lines = n_triples(owl.Ontology(axioms=[statement])).splitlines()
    pattern = "\n".join(line for line in lines if not (line.startswith("<") and line.endswith(DECLARATIONS)))
    for number, term in enumerate(opened):
        pattern = pattern.replace(f"<{term.iri}>", f"?v{number}")
        if f"\n?v{number} " not in f"\n{pattern}" and isinstance(term, owl.ObjectProperty | owl.DataProperty):
            kind = "Object" if isinstance(term, owl.ObjectProperty) else "Datatype"
            pattern += f" ?v{number} a owl:{kind}Property ."
    wanted = "".join(f" FILTER(?v{number} = <{term.iri}>)" for number, term in enumerate(opened))
    index, query, warnings = prepared(owl.Ontology(axioms=axioms), f"ASK {{ {pattern} {wanted} }}", regime, limits())
    if any("cancelled" in warning for warning in warnings):
        return STOPPED
    return Said(bool(index.table(query).rows), not warnings)


def is_trivial(reasoner, statement):
    """Whether plain inferences may leave it out: it holds in any ontology, or names something empty."""
    some = {
        owl.Class: lambda term: term,
        owl.ObjectProperty: lambda term: owl.ObjectSomeValuesFrom(term, owl.THING),
        owl.DataProperty: lambda term: owl.DataSomeValuesFrom(term, owl.ANY_LITERAL),
    }
    sides = [getattr(statement, "sub", None), *getattr(statement, "operands", ())]
    parts = [some[type(term)](term) for term in owl.signature(statement) if type(term) in some]
    parts += [side for side in sides if isinstance(side, owl.ClassExpression)]
    is_empty = any(not reasoner.satisfiable(part, limits=limits()).holds for part in parts)
    return (
        is_empty or Reasoner(declared([], [(None, statement)])).entails(statement, limits=limits()).holds is not False
    )


@pair(cases)
def by_sparql(axioms, questions, chance):
    axioms = declared(axioms, questions)
    values = [part for _, statement in questions for part in owl.walk(statement) if isinstance(part, owl.Literal)]
    # The W3C's regime gives only values that the ontology spells.
    axioms += [
        owl.DataPropertyAssertion(owl.DataProperty("urn:u:p"), owl.NamedIndividual("urn:u:a"), v) for v in values
    ]
    reasoner = Reasoner(axioms)
    regimes = ["direct" if chance.random() < 0.4 or is_trivial(reasoner, each) else "plain" for _, each in questions]
    return [by_pattern(axioms, each, regime, chance) for (_, each), regime in zip(questions, regimes, strict=True)]


def test_by_ask_and_by_sparql():
    check(by_sparql, 30)


def test_a_fault_is_noticed(monkeypatch):
    monkeypatch.setattr(solving.TemplateSolver, "solutions", lambda solver: [])
    assert can_fail(by_sparql, 30)
