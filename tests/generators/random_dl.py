"""Seeded random OWL 2 DL ontologies. They have few terms, so that their axioms can't help meeting."""

import random
from dataclasses import dataclass, field

from reasoner import owl
from reasoner.owl import vocabulary
from tests.generators.data_values import datatype, literal

NAMESPACE = "urn:t:"
TOP = owl.ObjectProperty(vocabulary.OWL_TOP_OBJECT_PROPERTY)
BOTTOM = owl.ObjectProperty(vocabulary.OWL_BOTTOM_OBJECT_PROPERTY)
TOP_DATA = owl.DataProperty(vocabulary.OWL_TOP_DATA_PROPERTY)
BOTTOM_DATA = owl.DataProperty(vocabulary.OWL_BOTTOM_DATA_PROPERTY)


def weights(text):
    return {name: float(weight or 1) for name, _, weight in (item.partition("=") for item in text.split())}


@dataclass(frozen=True)
class Style:
    """How often each kind of axiom and expression is chosen. With `left`, subclasses get expressions of their own."""

    axioms: str
    expressions: str
    hierarchy: str = "sub=4 inverse symmetric=.5 equivalent=.3"
    left: str = ""
    classes: tuple[int, int] = (2, 5)
    roles: tuple[int, int] = (1, 3)
    individuals: tuple[int, int] = (1, 3)
    hierarchy_size: tuple[int, int] = (0, 2)
    length: int = 16
    inverses: float = 0.35
    built_ins: float = 0
    unqualified: float = 0.4


CHAINS = "sub=3 chain=5 transitive=2 inverse symmetric equivalent=.5"
BOOLEAN = "and=2 or=2 not=2"
HORN = "told=6 definition=3 inclusion=4 disjoint=.6 domain range"
DATA_AXIOMS = (
    "data_fact=3 data_denial data_range data_domain data_functional data_sub=2 data_disjoint data_equivalent=.3"
)
STYLES = {
    "nominals": Style(
        "told=7 global=2 inclusion=2 definition type=4 fact functional inverse_functional "
        "different=.5 same=.2 denial=.5",
        f"{BOOLEAN} some=5 all=3 one_of=3 value=3 min=3 max=4 exact",
        inverses=0.45,
    ),
    "spy": Style(
        "spy=3 told=8 successor=4 type=2 disjoint=2 functional=.5 inverse_functional inclusion",
        "and or=2 not=2 some=5 all=2 one_of value min=4 max=2",
        classes=(3, 5),
        individuals=(1, 2),
        inverses=0.4,
    ),
    "counting": Style(
        "told=8 successor=3 global inclusion=2 definition type disjoint functional inverse_functional",
        f"{BOOLEAN} some=5 all=4 min=3 max=4 exact",
        hierarchy="sub=5 inverse transitive=2 symmetric=.5",
        classes=(3, 6),
        individuals=(1, 1),
        inverses=0.45,
    ),
    "roles": Style(
        "told=6 inclusion=2 definition=2 type=3 fact=4 denial=2 domain range characteristic=3 role_disjoint=2 same=.3",
        f"{BOOLEAN} some=6 all=6 self=3 value=2 one_of=.5 max",
        hierarchy=CHAINS,
        roles=(3, 5),
        individuals=(2, 4),
        hierarchy_size=(2, 6),
        built_ins=0.03,
    ),
    "data": Style(
        f"told=4 inclusion definition=2 type=4 fact key=2 different same=.3 {DATA_AXIOMS}",
        f"{BOOLEAN} some one_of data_some=4 data_all=4 data_value=2 data_min=3 data_max=3 data_exact",
        individuals=(2, 4),
        built_ins=0.02,
    ),
    "everything": Style(
        "told=8 global inclusion=3 definition=3 disjoint union type=5 fact=4 denial same different domain range "
        "characteristic=3 role_disjoint key=2 anonymous data_fact data_sub=.5 data_functional=.5",
        f"{BOOLEAN} some=4 all=4 one_of=2 value=2 self min=2 max=2 exact data_some data_all data_max=.5",
        hierarchy=CHAINS,
        roles=(2, 4),
        individuals=(2, 4),
        hierarchy_size=(0, 4),
        length=24,
        built_ins=0.05,
    ),
    "horn": Style(
        f"{HORN} successor=4 functional inverse_functional=.6 type=.5 fact=.5",
        "and=3 some=6 all=2 not=.3 at_most_one=.6",
        left="and=3 some=5 or=.5",
        hierarchy="sub=6 inverse=2 transitive chain symmetric=.3",
        classes=(5, 9),
        roles=(2, 4),
        hierarchy_size=(0, 4),
        length=22,
        inverses=0.3,
    ),
    "horn with values": Style(
        f"{HORN} successor=2 functional=.5 inverse_functional=.3 type=3 fact=2 role_disjoint=.3 key=.3",
        "and=3 some=5 all=3 value=5 one_of=.3 or=.5 not=.3 at_most_one=.3",
        left="and=3 some=5 value=2",
        hierarchy="sub=5 inverse=2 transitive chain",
        classes=(4, 7),
        roles=(2, 3),
        hierarchy_size=(0, 3),
        length=18,
        inverses=0.3,
    ),
    "nearly horn": Style(
        f"{HORN} successor=3 functional=.6 characteristic=.5 type fact union=.3 data_sub=.2",
        "and=3 some=7 all not=.4 or=.5 min=.4 max=.4 value=.5 one_of=.2 self=.4 data_some=.2",
        hierarchy=CHAINS,
        classes=(5, 9),
        roles=(2, 4),
        hierarchy_size=(0, 4),
        length=22,
        inverses=0.15,
        built_ins=0.01,
    ),
}
QUESTIONS = weights(
    "told inclusion definition disjoint union type fact denial same different domain range characteristic=3 "
    "role_disjoint role_axiom=3"
)
DATA_QUESTIONS = weights(f"{DATA_AXIOMS} key")

NUMBERS = [*map(literal, range(4)), literal("1.0", "decimal"), literal("1.5", "decimal"), literal("02", "byte")]
OTHER_LITERALS = [
    *(literal(text) for text in ("a", "b", "")),
    *(literal(text, "boolean") for text in ("true", "false")),
    literal("1.0", "double"),
    literal("1.0", "float"),
    owl.Literal.tagged("a", "en"),
]
DATATYPES = ["integer", "integer", "decimal", "nonNegativeInteger", "boolean", "boolean", "string", "double", "Literal"]
CHARACTERISTICS = [
    owl.FunctionalObjectProperty,
    owl.InverseFunctionalObjectProperty,
    owl.IrreflexiveObjectProperty,
    owl.AsymmetricObjectProperty,
]


def name_of(role):
    return role.property if isinstance(role, owl.ObjectInverseOf) else role


def simple_roles(roles, hierarchy):
    """The roles that may be counted, or None if the hierarchy isn't regular (structural specification, section 11)."""
    below, strictly, composite = set(), set(), {TOP, BOTTOM}
    for axiom in hierarchy:
        match axiom:
            case owl.TransitiveObjectProperty(role):
                composite.add(name_of(role))
            case owl.SubObjectPropertyOf(owl.ObjectPropertyChain(links), sup):
                composite.add(name_of(sup))
                if links != (sup, sup):
                    others = links[1:] if links[0] == sup else links[:-1] if links[-1] == sup else links
                    strictly |= {(name_of(link), name_of(sup)) for link in others}
            case owl.SubObjectPropertyOf(sub, sup):
                below.add((name_of(sub), name_of(sup)))
            case owl.InverseObjectProperties(one, other) | owl.EquivalentObjectProperties((one, other)):
                below |= {(name_of(one), name_of(other)), (name_of(other), name_of(one))}
    order = below | strictly | {(role, TOP) for role in roles}
    for _ in range(len(roles) + 2):
        order |= {(low, high) for low, middle in order for other, high in order if middle == other}
        composite |= {high for low, high in below if low in composite}
    if any((high, low) in order for low, high in strictly):
        return None
    return [role for role in roles if role not in composite]


@dataclass
class Generator:
    """`preamble` has the property hierarchy and datatype definitions; any part of it and of `axioms` is OWL 2 DL."""

    rng: random.Random
    style: Style
    preamble: list = field(default_factory=list)

    def __post_init__(self):
        def terms(kind, names, bounds):
            return [kind(NAMESPACE + name) for name in names[: self.rng.randint(*bounds)]]

        self.classes = terms(owl.Class, "ABCDEFGHIJKLMN", self.style.classes)
        self.roles = self.simple = terms(owl.ObjectProperty, "rstuv", self.style.roles)
        self.individuals = terms(owl.NamedIndividual, "abcd", self.style.individuals)
        self.attributes = terms(owl.DataProperty, "pqo", (1, 3)) if "data" in self.style.expressions else []
        self.datatypes = []
        for _ in range(self.rng.randint(*self.style.hierarchy_size)):
            axiom = self.role_axiom(self.style.hierarchy)
            if simple := simple_roles(self.roles, [*self.preamble, axiom]):
                self.preamble.append(axiom)
                self.simple = simple
        if self.attributes and self.rng.random() < 0.2:
            self.preamble.append(owl.DatatypeDefinition(owl.Datatype(NAMESPACE + "dt"), self.data_range(1)))
            self.datatypes.append(self.preamble[-1].datatype)
        self.has_anonymous_edge = False

    def axioms(self):
        return [self.axiom(self.pick(weights(self.style.axioms))) for _ in range(self.style.length)]

    def question(self):
        return self.axiom(self.pick(DATA_QUESTIONS if self.attributes and self.rng.random() < 0.4 else QUESTIONS))

    def pick(self, options):
        return self.rng.choices(list(options), list(options.values()))[0]

    def rarely(self):
        return self.rng.random() < self.style.built_ins

    def several(self, make):
        """Two or three different things, if there are that many."""
        wanted = self.rng.choice([2, 2, 2, 3])
        return tuple(dict.fromkeys(make() for _ in range(12)))[:wanted]

    def name(self):
        return self.rng.choice([owl.THING, owl.NOTHING] if self.rarely() else self.classes)

    def individual(self):
        return self.rng.choice(self.individuals)

    def role(self, simple=False):
        if not simple and self.rarely():
            return self.rng.choice([TOP, TOP, BOTTOM])
        role = self.rng.choice(self.simple if simple else self.roles)
        return owl.ObjectInverseOf(role) if self.rng.random() < self.style.inverses else role

    def attribute(self):
        return BOTTOM_DATA if self.rarely() else self.rng.choice(self.attributes)

    def literal(self):
        return self.rng.choice(NUMBERS if self.rng.random() < 0.7 else OTHER_LITERALS)

    def data_range(self, depth=2):
        match self.pick(weights("name=3 one_of=3 interval=4 text=.5" + " not=2 and or" * (depth > 0))):
            case "name":
                return self.rng.choice([*map(datatype, DATATYPES), *self.datatypes * 5])
            case "one_of":
                return owl.DataOneOf(self.several(self.literal)[: self.rng.randint(1, 3)])
            case "interval":
                facets = {
                    self.rng.choice(["minInclusive", "minExclusive"]): self.rng.randint(-1, 1),
                    self.rng.choice(["maxInclusive", "maxExclusive"]): self.rng.randint(1, 4),
                }
                chosen = self.rng.sample(list(facets.items()), self.rng.choice([1, 2, 2]))
                return datatype(self.rng.choice(["integer", "integer", "integer", "decimal"]), **dict(chosen))
            case "text":
                return datatype("string", **self.rng.choice([{"maxLength": 0}, {"minLength": 1}, {"pattern": "a|b"}]))
            case "not":
                return owl.DataComplementOf(self.data_range(depth - 1))
            case kind:
                operands = self.several(lambda: self.data_range(depth - 1))
                return (owl.DataIntersectionOf if kind == "and" else owl.DataUnionOf)(operands)

    def expression(self, depth=2, left=False):
        if depth == 0 or self.rng.random() < 0.15:
            negated = not self.style.left and self.rng.random() < 0.2
            return owl.ObjectComplementOf(self.name()) if negated else self.name()

        def part():
            return self.expression(self.rng.randrange(depth), left)

        def filler():
            return part() if self.rng.random() < 1 - self.style.unqualified else None

        number = self.rng.choice([1, 1, 1, 2, 2, 3])
        match self.pick(weights((left and self.style.left) or self.style.expressions)):
            case "and" | "or" as kind:
                operands = self.several(part)
                join = owl.ObjectIntersectionOf if kind == "and" else owl.ObjectUnionOf
                return join(operands) if len(operands) > 1 else operands[0]
            case "not":
                return owl.ObjectComplementOf(self.name() if self.style.left else part())
            case "some":
                return owl.ObjectSomeValuesFrom(self.role(), part() if self.rng.random() < 0.9 else owl.THING)
            case "all":
                return owl.ObjectAllValuesFrom(self.role(), part())
            case "one_of":
                return owl.ObjectOneOf(self.several(self.individual)[: self.rng.choice([1, 1, 2, 3])])
            case "value":
                return owl.ObjectHasValue(self.role(), self.individual())
            case "self":
                return owl.ObjectHasSelf(self.role(simple=True))
            case "min":
                return owl.ObjectMinCardinality(self.rng.choice([1, 2, 2, 2, 3]), self.role(simple=True), filler())
            case "max":
                return owl.ObjectMaxCardinality(number - (self.rng.random() < 0.1), self.role(simple=True), filler())
            case "at_most_one":
                return owl.ObjectMaxCardinality(1, self.role(simple=True), self.rng.choice([None, self.name()]))
            case "exact":
                return owl.ObjectExactCardinality(number, self.role(simple=True), filler())
            case "data_some":
                return owl.DataSomeValuesFrom(self.attribute(), self.data_range())
            case "data_all":
                return owl.DataAllValuesFrom(self.attribute(), self.data_range())
            case "data_value":
                return owl.DataHasValue(self.attribute(), self.literal())
            case kind:
                make = {"data_min": owl.DataMinCardinality, "data_max": owl.DataMaxCardinality}
                data_range = self.data_range() if self.rng.random() < 1 - self.style.unqualified else None
                return make.get(kind, owl.DataExactCardinality)(number, self.attribute(), data_range)

    def role_axiom(self, kinds):
        first, second = self.role(), self.role()
        match self.pick(weights(kinds)):
            case "chain":
                links = [self.role() for _ in range(self.rng.choice([2, 2, 2, 3]))]
                if self.rng.random() < 0.5:
                    links[self.rng.choice([0, -1])] = second
                return owl.SubObjectPropertyOf(owl.ObjectPropertyChain(tuple(links)), second)
            case "transitive":
                return owl.TransitiveObjectProperty(first)
            case "symmetric":
                return owl.SymmetricObjectProperty(first)
            case "inverse":
                return owl.InverseObjectProperties(first, second)
            case "equivalent" if first != second:
                return owl.EquivalentObjectProperties((first, second))
        return owl.SubObjectPropertyOf(first, second)

    def axiom(self, kind):
        axiom = self.data_axiom(kind) if kind.startswith("data") else self.object_axiom(kind)
        too_few = len(set(getattr(axiom, "operands", "ab"))) < 2
        return self.axiom("told") if too_few else axiom

    def object_axiom(self, kind):
        match kind:
            case "told":
                return owl.SubClassOf(self.name(), self.expression())
            case "successor":
                return owl.SubClassOf(self.name(), owl.ObjectSomeValuesFrom(self.role(), self.name()))
            case "global":
                return owl.SubClassOf(owl.THING, self.expression())
            case "inclusion":
                return owl.SubClassOf(self.expression(left=True), self.expression(1))
            case "definition":
                return owl.EquivalentClasses((self.name(), self.expression(left=True)))
            case "disjoint":
                return owl.DisjointClasses(self.several(lambda: self.expression(self.rng.choice([0, 0, 1]), left=True)))
            case "union":
                return owl.DisjointUnion(self.rng.choice(self.classes), self.several(lambda: self.expression(1)))
            case "spy":
                # Everything in a class points at one individual, which bounds their number: the case for new nominals.
                role, spy = self.role(simple=True), self.individual()
                bound = owl.ObjectMaxCardinality(
                    self.rng.randint(1, 3), owl.inverse_of(role), self.rng.choice([None, self.name()])
                )
                watched = owl.ObjectIntersectionOf((owl.ObjectOneOf((spy,)), bound))
                return owl.SubClassOf(
                    self.rng.choice([owl.THING, *self.classes]), owl.ObjectSomeValuesFrom(role, watched)
                )
            case "type":
                return owl.ClassAssertion(self.expression(self.rng.randrange(3)), self.individual())
            case "fact":
                return owl.ObjectPropertyAssertion(self.role(), self.individual(), self.individual())
            case "denial":
                return owl.NegativeObjectPropertyAssertion(self.role(), self.individual(), self.individual())
            case "same":
                return owl.SameIndividual(self.several(self.individual))
            case "different":
                return owl.DifferentIndividuals(self.several(self.individual))
            case "anonymous" if self.has_anonymous_edge:
                return owl.ClassAssertion(self.expression(1), owl.AnonymousIndividual("x"))
            case "anonymous":
                self.has_anonymous_edge = True
                return owl.ObjectPropertyAssertion(self.role(), self.individual(), owl.AnonymousIndividual("x"))
            case "domain":
                return owl.ObjectPropertyDomain(self.role(), self.expression(self.rng.randrange(2)))
            case "range":
                return owl.ObjectPropertyRange(self.role(), self.expression(self.rng.randrange(2)))
            case "functional":
                return owl.FunctionalObjectProperty(self.role(simple=True))
            case "inverse_functional":
                return owl.InverseFunctionalObjectProperty(self.role(simple=True))
            case "characteristic" if self.rng.random() < 0.2:
                return owl.ReflexiveObjectProperty(self.role())
            case "characteristic":
                return self.rng.choice(CHARACTERISTICS)(self.role(simple=True))
            case "role_disjoint":
                return owl.DisjointObjectProperties(self.several(lambda: self.role(simple=True)))
            case "role_axiom":
                return self.role_axiom(CHAINS)
            case "key":
                roles, attributes = self.rng.choice([(1, 0), (0, 1), (0, 1), (1, 1), (2, 0), (0, 2)])
                return owl.HasKey(
                    self.rng.choice([owl.THING, self.name(), self.expression(1)]),
                    self.several(self.role)[: roles if self.attributes else 1],
                    self.several(self.attribute)[:attributes] if self.attributes else (),
                )
        raise ValueError(kind)

    def data_axiom(self, kind):
        match kind:
            case "data_fact":
                return owl.DataPropertyAssertion(self.attribute(), self.individual(), self.literal())
            case "data_denial":
                return owl.NegativeDataPropertyAssertion(self.attribute(), self.individual(), self.literal())
            case "data_range":
                return owl.DataPropertyRange(self.attribute(), self.data_range())
            case "data_domain":
                return owl.DataPropertyDomain(self.attribute(), self.expression(1))
            case "data_functional":
                return owl.FunctionalDataProperty(self.attribute())
            case "data_sub":
                return owl.SubDataPropertyOf(self.attribute(), TOP_DATA if self.rarely() else self.attribute())
            case "data_disjoint":
                return owl.DisjointDataProperties(self.several(self.attribute))
            case "data_equivalent":
                return owl.EquivalentDataProperties(self.several(self.attribute))
        raise ValueError(kind)


def generator(seed, styles=("nominals", "spy", *STYLES)):
    return Generator(random.Random(seed), STYLES[styles[seed % len(styles)]])
