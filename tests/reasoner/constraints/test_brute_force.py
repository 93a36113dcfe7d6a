"""The reasoner against trying all small numbers."""

import itertools
import operator
import random
from fractions import Fraction

import pytest

from reasoner import Reasoner, owl, syntax
from tests.support.wiki import document, iri

SIGNS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne, ">": operator.gt, ">=": operator.ge}
COUNTED = {"a": ":a", "b": ":b", "inverse c": "ObjectInverseOf(:c)"}
HALVES = [Fraction(n, 2) for n in range(-1, 3)]
BACKGROUND = """
    Declaration(ObjectProperty(:link)) SubObjectPropertyOf(:a :b)
    SubClassOf(owl:Thing ObjectMaxCardinality(3 :b)) SubClassOf(owl:Thing ObjectMaxCardinality(2 ObjectInverseOf(:c)))
    FunctionalDataProperty(:x) FunctionalDataProperty(:y)
    DataPropertyRange(:x DatatypeRestriction(xsd:integer xsd:minInclusive "0"^^xsd:integer xsd:maxInclusive "3"^^xsd:integer))
    DataPropertyRange(:y DataOneOf("-0.5"^^xsd:decimal "0"^^xsd:integer "0.5"^^xsd:decimal "1.0"^^xsd:decimal))
"""  # noqa: E501
THINGS = [
    {"count(a)": a, "count(b)": b, "count(inverse c)": c, "x": x, "y": y}
    for a, b, c, x, y in itertools.product(range(4), range(4), range(3), [None, *range(4)], [None, *HALVES])
    if a <= b
]
EVERY = frozenset(range(len(THINGS)))


def where(test):
    return frozenset(number for number, thing in enumerate(THINGS) if test(thing))


def formula(chance, names, depth=2):
    """Its text, its names, and what decides it."""
    if depth and chance.random() < 0.4:
        (one, used, first), (two, more, second) = (formula(chance, names, depth - 1) for _ in range(2))
        return chance.choice(
            [
                (f"({one}) and ({two})", used | more, lambda at: first(at) and second(at)),
                (f"({one}) or ({two})", used | more, lambda at: first(at) or second(at)),
                (f"not ({one})", used, lambda at: not first(at)),
            ]
        )
    terms = {name: chance.choice([-2, -1, 1, 1, 2, 3]) for name in chance.sample(names, chance.randint(1, 2))}
    sign, bound = chance.choice(sorted(SIGNS)), chance.randint(-1, 4)
    text = " + ".join(f"{factor} * {name}" for name, factor in terms.items()) + f" {sign} {bound}"
    return text, set(terms), lambda at: SIGNS[sign](sum(factor * at[name] for name, factor in terms.items()), bound)


def expression(chance, members, depth=2):
    """Its text, and the things in it."""
    kind, number = chance.randrange(8 if depth else 5), chance.randint(0, 3)
    if kind < 3:
        name = chance.choice(sorted(members))
        return f":{name}", members[name]
    if kind == 3:
        name, (word, sign) = (
            chance.choice(sorted(COUNTED)),
            chance.choice([("Min", ">="), ("Max", "<="), ("Exact", "=")]),
        )
        text = f"Object{word}Cardinality({number} {COUNTED[name]})"
        return text, where(lambda thing: SIGNS[sign](thing[f"count({name})"], number))
    if kind == 4:
        name, (facet, sign) = chance.choice("xy"), chance.choice([("minInclusive", ">="), ("maxExclusive", "<")])
        text = f'DataSomeValuesFrom(:{name} DatatypeRestriction(xsd:decimal xsd:{facet} "{number}"^^xsd:integer))'
        return text, where(lambda thing: thing[name] is not None and SIGNS[sign](thing[name], number))
    (one, first), (two, second) = (expression(chance, members, depth - 1) for _ in range(2))
    return [
        (f"ObjectComplementOf({one})", EVERY - first),
        (f"ObjectIntersectionOf({one} {two})", first & second),
        (f"ObjectUnionOf({one} {two})", first | second),
    ][kind - 5]


def constrained(chance):
    lines, members = [BACKGROUND], {}
    for name in ("C0", "C1", "C2", "C3"):
        text, used, holds = formula(chance, list(THINGS[0]))
        lines.append(f'AnnotationAssertion(wikint:constraint :{name} "{text}")')
        members[name] = where(lambda at, u=used, h=holds: all(at[each] is not None for each in u) and h(at))
    for name in ("D0", "D1", "D2", "D3"):
        text, members[name] = expression(chance, dict(members))
        lines.append(f"EquivalentClasses(:{name} {text})")
    return lines, members


def reasoner_of(lines):
    return Reasoner.from_closure(syntax.load_bytes({"t.ofn": document("t", "\n".join(lines))}))


def term(name):
    return owl.Class(iri(f"t:{name}"))


def assert_hierarchy(found, members):
    assert found.complete and found.consistent
    for name, inside in members.items():
        assert (term(name) in found.unsatisfiable) == (not inside), name
        if inside:
            above = {other for other in members if term(other) in found.ancestors[term(name)]} | {name}
            assert above == {other for other in members if inside <= members[other]}, name


@pytest.mark.parametrize("seed", range(40))
def test_classes_and_unnamed_individuals(seed):
    lines, members = constrained(chance := random.Random(seed))
    (one, first), (two, second) = (expression(chance, members) for _ in range(2))
    deep = f"ObjectIntersectionOf(ObjectSomeValuesFrom(:link {one}) ObjectAllValuesFrom(:link {two}))"
    reasoner = reasoner_of([*lines, f"SubClassOf(:Deep ObjectSomeValuesFrom(:link {deep}))"])
    assert_hierarchy(found := reasoner.classify(), members)
    # A single question is answered from its module alone.
    for sub, sup in (chance.sample(sorted(members), 2) for _ in range(4)):
        assert reasoner.entails(owl.SubClassOf(term(sub), term(sup))).holds == (members[sub] <= members[sup])
    assert (term("Deep") in found.unsatisfiable) == (not first & second)


@pytest.mark.parametrize("seed", range(100, 130))
def test_named_individuals(seed):
    lines, members = constrained(chance := random.Random(seed))
    (text, possible), x, links = expression(chance, members), chance.randrange(4), chance.randrange(4)
    lines += [f"ClassAssertion({text} :it)", f'DataPropertyAssertion(:x :it "{x}"^^xsd:integer)']
    lines += [f"ObjectPropertyAssertion(:a :it :o{number})" for number in range(links)]
    lines += ["DifferentIndividuals(:o0 :o1)"]
    possible &= where(lambda thing: thing["x"] == x and thing["count(a)"] >= min(links, 2))
    found = reasoner_of(lines).realise()
    assert found.complete and found.consistent == bool(possible)
    if possible:
        types = found.types[owl.NamedIndividual(iri("t:it"))]
        assert {name for name in members if term(name) in types} == {n for n in members if possible <= members[n]}


@pytest.mark.parametrize("seed", range(200, 230))
def test_finite_sets(seed):
    chance = random.Random(seed)
    stated = {name: sorted(chance.sample(range(-2, 6), chance.randint(1, 6))) for name in "ABCD"}
    formulas = [formula(chance, list("ABC")) for _ in range(2)]
    used = sorted(set().union(*(names for _, names, _ in formulas)))
    points = (dict(zip(used, values, strict=True)) for values in itertools.product(*(stated[name] for name in used)))
    solutions = [point for point in points if all(holds(point) for _, _, holds in formulas)]
    left = {name: {point[name] for point in solutions} if name in used else set(stated[name]) for name in stated}
    left["D"] -= left["A"]
    lines = [f'Annotation(wikint:globalConstraint "{text}")' for text in [*(f[0] for f in formulas), "disjoint(D, A)"]]
    lines += [f'AnnotationAssertion(wikint:values :{name} "{str(stated[name])[1:-1]}")' for name in stated]
    reasoner = reasoner_of(lines)
    assert_hierarchy(reasoner.classify(), left)
    for one, other in itertools.combinations(stated, 2):
        apart = owl.DisjointClasses((term(one), term(other)))
        assert reasoner.entails(apart).holds == left[one].isdisjoint(left[other])
