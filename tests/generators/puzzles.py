"""Families of small ontologies that are hard for a tableau, each with a known answer."""

import random
from itertools import combinations

from reasoner.syntax import functional


def parse(text):
    return functional.read(f"Prefix(:=<urn:t:>) Ontology({text})", notes=[]).axioms


def of_one(*expressions):
    return parse(" ".join(f"ClassAssertion({expression} :a)" for expression in expressions))


def crowd(each, most, *, disjoint):
    """Three kinds of neighbour, `each` of every kind, and `most` in all."""
    wanted = [f"ObjectMinCardinality({each} :r :{kind})" for kind in "ABC"]
    return of_one(*wanted, f"ObjectMaxCardinality({most} :r)") + parse(f"DisjointClasses({disjoint})")


def shared_out(total, first, second):
    """`total` neighbours, of which at most `first` are A and at most `second` are not."""
    return of_one(
        f"ObjectMinCardinality({total} :r)",
        f"ObjectMaxCardinality({first} :r :A)",
        f"ObjectMaxCardinality({second} :r ObjectComplementOf(:A))",
    )


def product(n, m, k):
    """One thing has n parts of m pieces each, and k pieces in all: consistent when k is n times m."""
    return parse(f"""
        EquivalentClasses(:Whole ObjectOneOf(:w))
        SubClassOf(:Whole ObjectIntersectionOf(
            ObjectExactCardinality({n} ObjectInverseOf(:p)) ObjectExactCardinality({k} ObjectInverseOf(:r))))
        EquivalentClasses(:Part ObjectSomeValuesFrom(:p :Whole) ObjectExactCardinality({m} ObjectInverseOf(:q)))
        EquivalentClasses(:Piece ObjectSomeValuesFrom(:q :Part) ObjectSomeValuesFrom(:r :Whole))
        FunctionalObjectProperty(:p) ObjectPropertyDomain(:p :Part) ObjectPropertyRange(:p :Whole)
        FunctionalObjectProperty(:q) ObjectPropertyDomain(:q :Piece) ObjectPropertyRange(:q :Part)
        FunctionalObjectProperty(:r) ObjectPropertyDomain(:r :Piece) ObjectPropertyRange(:r :Whole)""")


def pigeons(count, holes):
    names = " ".join(f":hole{hole}" for hole in range(holes))
    return of_one(f"ObjectMinCardinality({count} :r ObjectOneOf({names}))")


def named_pigeons(count, holes):
    names = " ".join(f":pigeon{pigeon}" for pigeon in range(count))
    links = " ".join(f"ObjectPropertyAssertion(:r :a {name})" for name in names.split())
    places = " ".join(f":hole{hole}" for hole in range(holes))
    return parse(f"DifferentIndividuals({names}) {links} ObjectPropertyRange(:r ObjectOneOf({places}))")


def random_clauses(seed, variables, count):
    """Each has three pairs of a variable's number and the value that satisfies it."""
    rng = random.Random(seed)
    return [[(rng.randrange(variables), rng.random() < 0.5) for _ in range(3)] for _ in range(count)]


def formula(clauses):
    def literal(number, sign):
        return f":P{number}" if sign else f"ObjectComplementOf(:P{number})"

    return of_one(*(f"ObjectUnionOf({' '.join(literal(*pair) for pair in clause)})" for clause in clauses))


def ladder(height):
    """Every way down fails at the bottom, and there are 2 ** height ways."""
    steps = (
        f"SubClassOf(:L{n} ObjectUnionOf(ObjectSomeValuesFrom(:r :L{n + 1}) ObjectSomeValuesFrom(:s :L{n + 1})))"
        for n in range(height)
    )
    ends = (f"SubClassOf(:L{height} ObjectUnionOf(:X :Y)) DisjointClasses(:L{height} :{end})" for end in "XY")
    return of_one(":L0") + parse(" ".join([*steps, *ends]))


def colouring(vertices, colours):
    """A complete graph of individuals."""
    kinds = [f":C{colour}" for colour in range(colours)]
    rules = [f"SubClassOf({kind} ObjectAllValuesFrom(:r ObjectComplementOf({kind})))" for kind in kinds]
    links = [f"ObjectPropertyAssertion(:r :v{one} :v{other})" for one, other in combinations(range(vertices), 2)]
    return parse(" ".join([f"SubClassOf(owl:Thing ObjectUnionOf({' '.join(kinds)}))", *rules, *links]))
