"""Random rules and facts over a few names, and what clingo derives from them."""

import random

import clingo

from reasoner import owl
from reasoner.owl.rules import is_off
from reasoner.rules.horn.patterns import PathAtom, QueryPattern
from reasoner.rules.sets import placed_in

CLASSES = [owl.Class(f"urn:c{n}") for n in range(4)]
LINKS = [owl.ObjectProperty(f"urn:p{n}") for n in range(3)]
THINGS = [owl.NamedIndividual(f"urn:i{n}") for n in range(5)]
X, Y, Z = VARIABLES = [owl.Variable(f"urn:{name}") for name in "XYZ"]
PATTERNS = {each.iri: QueryPattern.members_of(each) for each in CLASSES}
PATTERNS |= {each.iri: QueryPattern((X, Y), ((PathAtom(owl.IRI(each.iri), X, Y),),)) for each in LINKS}


class RandomRules(random.Random):
    def atom(self, terms):
        if self.random() < 0.45:
            return owl.ClassAtom(self.choice(CLASSES), self.choice(terms))
        return owl.ObjectPropertyAtom(self.choice(LINKS), self.choice(terms), self.choice(terms))

    def rule(self):
        body = tuple(self.atom([*VARIABLES * 3, self.choice(THINGS)]) for _ in range(self.randint(1, 3)))
        bound = [part for atom in body for part in owl.walk(atom) if part in (*VARIABLES, *THINGS)]
        head = tuple(self.atom(bound) for _ in range(self.randint(1, 2)))
        return placed_in(owl.DLSafeRule(body, head), self.choice("ab"))

    def general(self):
        (one, other), (first, second) = self.sample(CLASSES, 2), self.sample(LINKS, 2)
        return self.choice(
            [
                *(self.rule() for _ in range(5)),
                owl.SubClassOf(one, other),
                owl.EquivalentClasses((one, other)),
                owl.SubClassOf(owl.ObjectSomeValuesFrom(first, one), other),
                owl.SubObjectPropertyOf(first, second),
                owl.TransitiveObjectProperty(first),
                owl.SymmetricObjectProperty(first),
            ]
        )

    def fact(self):
        if self.random() < 0.35:
            return owl.ClassAssertion(self.choice(CLASSES), self.choice(THINGS))
        return owl.ObjectPropertyAssertion(self.choice(LINKS), self.choice(THINGS), self.choice(THINGS))


def _said(predicate, *terms):
    return f"{predicate.iri[4:]}({','.join(term.iri[4:] for term in terms)})"


def _atom(atom):
    if isinstance(atom, owl.ClassAtom):
        return _said(atom.class_expression, atom.argument)
    return _said(atom.property, atom.source, atom.target)


def _clauses(axiom):
    match axiom:
        case owl.DLSafeRule(body, head):
            return [] if is_off(axiom) else [f"{_atom(each)} :- {', '.join(map(_atom, body))}" for each in head]
        case owl.ClassAssertion(kind, who):
            return [_said(kind, who)]
        case owl.ObjectPropertyAssertion(link, who, other):
            return [_said(link, who, other)]
        case owl.SubClassOf(owl.ObjectSomeValuesFrom(link, filler), sup):
            return [f"{_said(sup, X)} :- {_said(link, X, Y)}, {_said(filler, Y)}"]
        case owl.SubClassOf(sub, sup):
            return [f"{_said(sup, X)} :- {_said(sub, X)}"]
        case owl.EquivalentClasses((one, other)):
            return _clauses(owl.SubClassOf(one, other)) + _clauses(owl.SubClassOf(other, one))
        case owl.SubObjectPropertyOf(sub, sup):
            return [f"{_said(sup, X, Y)} :- {_said(sub, X, Y)}"]
        case owl.TransitiveObjectProperty(link):
            return [f"{_said(link, X, Z)} :- {_said(link, X, Y)}, {_said(link, Y, Z)}"]
    return [f"{_said(axiom.property, Y, X)} :- {_said(axiom.property, X, Y)}"]


def by_clingo(axioms):
    """Each fact of the least model, as a tuple of IRIs with the predicate first."""
    control = clingo.Control(["--warn=none"])
    control.add("base", [], "".join(f"{clause}.\n" for axiom in axioms for clause in _clauses(axiom)))
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        symbols = next(iter(models)).symbols(atoms=True)
    return {tuple(f"urn:{part.name}" for part in (each, *each.arguments)) for each in symbols}
