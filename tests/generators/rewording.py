"""Other ways to say the same axioms. Each choice depends on a seed and the axiom alone, so that cases can be shrunk."""

import random
from itertools import count, pairwise, permutations

from msgspec.structs import replace

from reasoner import owl
from reasoner.constraints import parser
from reasoner.ranking import can_be_ranked, ranking
from reasoner.syntax.functional import write_axiom
from tests.generators.data_values import datatype
from tests.generators.random_dl import NAMESPACE, name_of

AT_LEAST = ["{c} >= {n}", "{c} + 1 > {n}", "not {c} < {n}", "2 * {c} >= 2 * {n} - 1"]
AT_MOST = ["{c} <= {n}", "{c} - 1 < {n}", "not {c} > {n}", "{c} in (0..{n})"]
EXACTLY = ["{c} = {n}", "{n} <= {c} <= {n}", "not {c} != {n}"]
FACETS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}


def chance_for(axiom, seed):
    return random.Random(f"{seed} {write_axiom(axiom)}")


def at_most_together(number, one, other):
    """A bound on the sum of two counts, spelt out in cardinalities."""

    def at_most(share, prop):
        return (owl.DataMaxCardinality if isinstance(prop, owl.DataProperty) else owl.ObjectMaxCardinality)(share, prop)

    shares = [(at_most(share, one), at_most(number - share, other)) for share in range(number + 1)]
    return owl.ObjectUnionOf(tuple(map(owl.ObjectIntersectionOf, shares)))


class Constraints:
    """Puts classes with constraints in the place of cardinalities, and of tests on functional integer properties."""

    def __init__(self, axioms, seed):
        # A cardinality that is left can hide what is overlooked of the constraints, so often only "at least" is left.
        self._takes_all_limits = random.Random(seed).random() < 0.5
        self.seed, self.definitions, self._terms = seed, {}, {}
        integers = {a.property for a in axioms if type(a) is owl.DataPropertyRange and a.range == datatype("integer")}
        self._measured = integers & {a.property for a in axioms if type(a) is owl.FunctionalDataProperty}

    def reworded(self, axiom):
        chance = chance_for(axiom, self.seed)

        def is_taken(value):
            if self._takes_all_limits:
                return not isinstance(value, owl.ObjectMinCardinality) or chance.random() < 0.3
            return chance.random() < 0.7

        def named(value):
            text = self._formula(value, chance) if is_taken(value) else None
            return self._class_for(text) if text else value

        match axiom:
            case owl.EquivalentClasses((name, owl.ObjectUnionOf((owl.ObjectIntersectionOf(first), *rest)) as union)):
                counted = [getattr(each, "property", None) for each in first]
                if len(counted) == 2 and union == at_most_together(len(rest), *counted):
                    total = " + ".join(f"count({self._name(prop)})" for prop in counted)
                    return owl.EquivalentClasses((name, self._class_for(f"{total} <= {len(rest)}")))
        if isinstance(axiom, owl.FunctionalObjectProperty) and is_taken(axiom):
            axiom = owl.SubClassOf(owl.THING, owl.ObjectMaxCardinality(1, axiom.property))
        if isinstance(axiom, owl.InverseFunctionalObjectProperty) and is_taken(axiom):
            axiom = owl.SubClassOf(owl.THING, owl.ObjectMaxCardinality(1, owl.inverse_of(axiom.property)))
        return owl.rewrite(axiom, named)

    def _class_for(self, text):
        if text not in self.definitions:
            unbound = owl.Constraint(owl.Class(f"{NAMESPACE}K{random.Random(text).randrange(10**9)}"), parts=(text,))
            self.definitions[text] = parser.bound(unbound, lambda token, _: self._terms[token])
        return self.definitions[text].subject

    def _name(self, prop):
        self._terms[token := f"<{name_of(prop).iri}>"] = name_of(prop)
        return token if name_of(prop) == prop else f"inverse {token}"

    def _formula(self, value, chance):
        match value:
            case owl.ObjectCardinality() | owl.DataCardinality() if value.filler is None:
                kind = type(value).__name__
                forms = AT_LEAST if "Min" in kind else AT_MOST if "Max" in kind else EXACTLY
                return chance.choice(forms).format(c=f"count({self._name(value.property)})", n=value.cardinality)
            case owl.DataSomeValuesFrom(prop, owl.DatatypeRestriction(kind, facets)) if prop in self._measured:
                if kind in (datatype("integer"), datatype("decimal")):
                    tests = [(FACETS[each.facet.partition("#")[2]], each.value.lexical) for each in facets]
                    return " and ".join(f"{self._name(prop)} {sign} {bound}" for sign, bound in tests)
            case owl.ObjectIntersectionOf(operands) | owl.ObjectUnionOf(operands):
                parts = [self._about_counts(operand, chance) for operand in operands]
                word = " or " if isinstance(value, owl.ObjectUnionOf) else " and "
                return word.join(f"({part})" for part in parts) if all(parts) else None
            case owl.ObjectComplementOf(operand):
                return (part := self._about_counts(operand, chance)) and f"not ({part})"
        return None

    def _about_counts(self, value, chance):
        """A formula with a data value is false for want of one, even under `not` or `or`."""
        texts = (text for text, axiom in self.definitions.items() if axiom.subject == value)
        text = next(texts, None) or self._formula(value, chance)
        return text if text and "count(" in text else None


def with_constraints(axioms, seed):
    constraints = Constraints(axioms, seed)
    reworded = [constraints.reworded(axiom) for axiom in axioms]
    return [*constraints.definitions.values(), *reworded]


def as_rules(axiom, chance):
    """Rules that say of named individuals what the axiom says of everything; the axiom itself if there are none."""
    fresh = (owl.Variable(f"{NAMESPACE}v{number}") for number in count())
    x, y = next(fresh), next(fresh)

    def edge(prop, source, target):
        if isinstance(prop, owl.DataProperty):
            return owl.DataPropertyAtom(prop, source, target)
        if isinstance(prop, owl.ObjectInverseOf) and chance.random() < 0.7:
            return owl.ObjectPropertyAtom(prop.property, target, source)
        return owl.ObjectPropertyAtom(prop, source, target)

    def atoms(expression, who, in_body):
        match expression if chance.random() < 0.8 else None:
            case owl.ObjectIntersectionOf(operands):
                return [atom for operand in operands for atom in atoms(operand, who, in_body)]
            case owl.ObjectSomeValuesFrom(prop, filler) if in_body:
                return [edge(prop, who, other := next(fresh)), *atoms(filler, other, in_body)]
            case owl.ObjectHasValue(prop, value) | owl.DataHasValue(prop, value):
                return [edge(prop, who, value)]
            case owl.ObjectHasSelf(prop):
                return [edge(prop, who, who)]
        return [owl.ClassAtom(expression, who)]

    def rule(body, head):
        return [owl.DLSafeRule(tuple(body), tuple(head))]

    def path(links, sup):
        stops = [x, *(next(fresh) for _ in links[1:]), y]
        return rule([edge(link, *ends) for link, ends in zip(links, pairwise(stops), strict=True)], [edge(sup, x, y)])

    match axiom:
        case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(links), sup):
            return path(links, sup)
        case owl.SubObjectPropertyOf(sub, sup) | owl.SubDataPropertyOf(sub, sup):
            return path([sub], sup)
        case owl.TransitiveObjectProperty(prop):
            return path([prop, prop], prop)
        case owl.SymmetricObjectProperty(prop):
            return path([owl.inverse_of(prop)], prop)
        case owl.InverseObjectProperties(one, other):
            return path([owl.inverse_of(one)], other) + path([other], owl.inverse_of(one))
        case owl.SubClassOf(sub, owl.ObjectAllValuesFrom(prop, filler)):
            return rule([*atoms(sub, x, True), edge(prop, x, y)], atoms(filler, y, False))
        case owl.SubClassOf(sub, sup):
            return rule(atoms(sub, x, True), atoms(sup, x, False))
        case owl.EquivalentClasses(operands):
            return [each for ends in permutations(operands, 2) for each in as_rules(owl.SubClassOf(*ends), chance)]
        case owl.DisjointClasses((one, other)):
            return rule([*atoms(one, x, True), *atoms(other, x, True)], [])
        case owl.ObjectPropertyDomain(prop, domain):
            return rule([edge(prop, x, y)], atoms(domain, x, False))
        case owl.ObjectPropertyRange(prop, filler):
            return rule([edge(prop, x, y)], atoms(filler, y, False))
        case owl.FunctionalObjectProperty(prop):
            return rule([edge(prop, x, y), edge(prop, x, z := next(fresh))], [owl.SameIndividualAtom(y, z)])
    return [axiom]


def idly_ranked(axiom, chance):
    """The axiom with a ranking that changes none of the models."""
    if not can_be_ranked(axiom) or axiom.annotations:
        return [axiom]
    tag = f"{NAMESPACE}R{chance.randrange(10**9)}"
    new, other = owl.Class(tag), owl.Class(tag + "x")

    def ranked(stronger, weaker):
        note = owl.AnnotationProperty(owl.vocabulary.WIKINT_ID)
        ends = {tag + "high": stronger, tag + "low": weaker}
        named = [replace(each, annotations=(owl.Annotation(note, owl.IRI(iri)),)) for iri, each in ends.items()]
        return [*named, ranking(*ends)]

    match axiom, chance.randrange(3):
        case (owl.SubClassOf(_, sup) | owl.ClassAssertion(sup), 0):
            # Wherever the stronger axiom is applied, the weaker one holds.
            return ranked(owl.SubClassOf(new, sup), axiom)
        case (owl.SubClassOf(sub, sup), 1):
            # The weaker axiom follows from a strict one.
            return [axiom, *ranked(owl.SubClassOf(new, other), owl.SubClassOf(sub, owl.ObjectUnionOf((sup, other))))]
    # The stronger axiom is applied nowhere.
    return [*ranked(owl.SubClassOf(new, other), axiom), owl.DisjointClasses((new, other))]
