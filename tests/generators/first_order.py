"""The direct semantics in first-order logic, for z3 to referee with: it finds a model or a refutation, or gives up."""

from functools import partial
from itertools import combinations, count, pairwise, product, starmap

import z3

from reasoner import owl
from reasoner.datatypes import EVERYTHING, ValueSet, value_of, value_set
from tests.generators.random_dl import BOTTOM, BOTTOM_DATA, TOP, TOP_DATA

CONSTANTS = {owl.THING: "true", TOP: "true", TOP_DATA: "true"} | dict.fromkeys(
    [owl.NOTHING, BOTTOM, BOTTOM_DATA], "false"
)
SIGNATURES = {
    owl.Class: "(Thing) Bool",
    owl.ObjectProperty: "(Thing Thing) Bool",
    owl.DataProperty: "(Thing Data) Bool",
}
MANY = 50
SIZES = [1, 2, 3, 4, 5, 6, 8, 10, 13]


def proves_entailed(axioms, statement=None):
    """With no statement, whether z3 can show that the axioms are inconsistent."""
    text = Translation(axioms, statement).text()
    attempts = product([1_000_000, 20_000_000], [False, True])
    return any(outcome(text, effort, ematching=matching) == z3.unsat for effort, matching in attempts)


def finds_countermodel(axioms, statement=None):
    return any(outcome(Finite(axioms, statement, size).text(), 10_000_000) == z3.sat for size in SIZES)


def outcome(text, effort, **options):
    """`effort` is in z3's own unit of work, so that the outcome doesn't depend on the machine's load."""
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set(rlimit=effort, timeout=20_000, **options)
    solver.from_string(text)
    return solver.check()


def every(formulas):
    return f"(and true {' '.join(formulas)})"


def some(formulas):
    return f"(or false {' '.join(formulas)})"


class Translation:
    """Data values are known only by their cell: a set within which no range or literal of the case draws a line."""

    def __init__(self, axioms, statement):
        self.axioms, self.statement = axioms, statement
        self.symbols, self.numbers = {}, count()
        self.definitions = {a.datatype: a.range for a in axioms if isinstance(a, owl.DatatypeDefinition)}
        parts = dict.fromkeys(part for axiom in filter(None, [*axioms, statement]) for part in owl.walk(axiom))
        self.named = [part for part in parts if isinstance(part, owl.NamedIndividual)]
        if isinstance(statement, owl.HasKey):
            self.named += [owl.NamedIndividual(f"urn:new:{n}") for n in range(2 + len(statement.object_properties))]
        cells = [EVERYTHING]
        for values in (self.values(part) for part in parts if isinstance(part, owl.DataRange | owl.Literal)):
            cells = [half for cell in cells for half in (cell & values, cell & ~values) if not half.is_empty()]
        self.singles = [ValueSet.of(value) for cell in cells if cell.count(MANY) < MANY for value in cell.values()]
        self.cells = self.singles + [cell for cell in cells if cell.count(MANY) == MANY]

    def text(self):
        formulas = [self.axiom(axiom) for axiom in self.axioms]
        if self.statement:
            formulas.append(f"(not {self.axiom(self.statement)})")
        terms = [
            f"(declare-fun {name} {SIGNATURES.get(type(term), '() Thing')})" for term, name in self.symbols.items()
        ]
        return "\n".join([*self.sorts(), *terms, *(f"(assert {formula})" for formula in formulas)])

    def sorts(self):
        yield "(declare-sort Thing) (declare-sort Data)"
        yield enumeration("Cell", [f"cell{number}" for number in range(len(self.cells))])
        yield "(declare-fun cell (Data) Cell)"
        for number in range(len(self.singles)):
            yield f"(declare-const value{number} Data)"
            yield f"(assert (forall ((v Data)) (= (= (cell v) cell{number}) (= v value{number}))))"

    def in_cell(self, value, number):
        return f"(= (cell {value}) cell{number})"

    def values(self, part):
        return ValueSet.of(value_of(part)) if isinstance(part, owl.Literal) else value_set(part, self.definitions)

    def term(self, term):
        if isinstance(term, owl.Literal):
            return f"value{self.singles.index(self.values(term))}"
        return self.symbols.setdefault(term, f"term{len(self.symbols)}")

    def bind(self, quantifier, sorts, body):
        names = [f"x{next(self.numbers)}" for _ in sorts]
        variables = " ".join(f"({name} {sort})" for name, sort in zip(names, sorts, strict=True))
        return f"({quantifier} ({variables}) {body(*names)})" if names else body()

    def at_least(self, number, role, x, filler):
        def body(*ys):
            different = [f"(distinct {' '.join(ys)})"] if number > 1 else []
            return every([*different, *(self.holds(role, x, y) for y in ys), *map(filler, ys)])

        return self.bind("exists", [sorts_of(role)[1]] * number, body)

    def holds(self, part, x, y=None):
        """The formula for x being in a class or a data range, or for a property joining x to y."""
        match part:
            case None:
                return "true"
            case _ if isinstance(part, owl.DataRange):
                inside = self.values(part)
                return some(self.in_cell(x, n) for n, c in enumerate(self.cells) if not (c & inside).is_empty())
            case owl.Entity():
                return CONSTANTS.get(part) or f"({self.term(part)} {x} {y or ''})"
            case owl.ObjectInverseOf(role):
                return self.holds(role, y, x)
            case owl.ObjectPropertyChain(links):
                return self.bind(
                    "exists",
                    ["Thing"] * (len(links) - 1),
                    lambda *stops: every(map(self.holds, links, [x, *stops], [*stops, y])),
                )
            case owl.ObjectIntersectionOf(operands):
                return every(self.holds(operand, x) for operand in operands)
            case owl.ObjectUnionOf(operands):
                return some(self.holds(operand, x) for operand in operands)
            case owl.ObjectComplementOf(operand):
                return f"(not {self.holds(operand, x)})"
            case owl.ObjectOneOf(individuals):
                return some(f"(= {x} {self.term(individual)})" for individual in individuals)
            case owl.ObjectHasSelf(role):
                return self.holds(role, x, x)
            case owl.ObjectHasValue(role, value) | owl.DataHasValue(role, value):
                return self.holds(role, x, self.term(value))
            case owl.ObjectAllValuesFrom(role, filler) | owl.DataAllValuesFrom(role, filler):
                return f"(not {self.at_least(1, role, x, lambda y: f'(not {self.holds(filler, y)})')})"
        number, kind = getattr(part, "cardinality", 1), type(part).__name__
        at_least = partial(self.at_least, role=part.property, x=x, filler=partial(self.holds, part.filler))
        enough = "true" if "Max" in kind else at_least(number)
        return every([enough, f"(not {at_least(number + 1)})"]) if "Max" in kind or "Exact" in kind else enough

    def included(self, sub, sup):
        return self.bind("forall", sorts_of(sub), lambda *xs: f"(=> {self.holds(sub, *xs)} {self.holds(sup, *xs)})")

    def disjoint(self, one, other):
        return self.bind(
            "forall", sorts_of(one), lambda *xs: f"(not (and {self.holds(one, *xs)} {self.holds(other, *xs)}))"
        )

    def equivalent(self, *operands):
        return every(self.included(*pair) for pair in pairwise(operands + operands[:1]))

    def key(self, expression, roles, attributes):
        named = list(map(self.term, self.named))

        def agree(x, y):
            shared = [some(every([self.holds(role, x, z), self.holds(role, y, z)]) for z in named) for role in roles]
            shared += [self.at_least(1, key, x, lambda v, key=key: self.holds(key, y, v)) for key in attributes]
            return every([self.holds(expression, x), self.holds(expression, y), *shared])

        return every(f"(=> {agree(x, y)} (= {x} {y}))" for x, y in combinations(named, 2))

    def axiom(self, axiom):
        match axiom:
            case owl.SubClassOf() | owl.SubObjectPropertyOf() | owl.SubDataPropertyOf():
                return self.included(axiom.sub, axiom.sup)
            case owl.EquivalentClasses() | owl.EquivalentObjectProperties() | owl.EquivalentDataProperties():
                return self.equivalent(*axiom.operands)
            case owl.DisjointClasses() | owl.DisjointObjectProperties() | owl.DisjointDataProperties():
                return every(self.disjoint(*pair) for pair in combinations(axiom.operands, 2))
            case owl.DisjointUnion(union, parts):
                return every([self.equivalent(union, owl.ObjectUnionOf(parts)), self.axiom(owl.DisjointClasses(parts))])
            case owl.InverseObjectProperties(first, second):
                return self.equivalent(first, owl.inverse_of(second))
            case owl.ObjectPropertyDomain(role, domain) | owl.DataPropertyDomain(role, domain):
                return self.included(owl.ObjectMinCardinality(1, role), domain)
            case owl.ObjectPropertyRange(role, filler) | owl.DataPropertyRange(role, filler):
                return self.included(owl.THING, owl.ObjectAllValuesFrom(role, filler))
            case owl.FunctionalObjectProperty(role) | owl.FunctionalDataProperty(role):
                return self.included(owl.THING, owl.ObjectMaxCardinality(1, role))
            case owl.InverseFunctionalObjectProperty(role):
                return self.included(owl.THING, owl.ObjectMaxCardinality(1, owl.inverse_of(role)))
            case owl.ReflexiveObjectProperty(role):
                return self.included(owl.THING, owl.ObjectHasSelf(role))
            case owl.IrreflexiveObjectProperty(role):
                return self.included(owl.ObjectHasSelf(role), owl.NOTHING)
            case owl.SymmetricObjectProperty(role):
                return self.included(role, owl.inverse_of(role))
            case owl.AsymmetricObjectProperty(role):
                return self.disjoint(role, owl.inverse_of(role))
            case owl.TransitiveObjectProperty(role):
                return self.included(owl.ObjectPropertyChain((role, role)), role)
            case owl.ClassAssertion(expression, individual):
                return self.holds(expression, self.term(individual))
            case owl.ObjectPropertyAssertion() | owl.DataPropertyAssertion():
                return self.holds(axiom.property, self.term(axiom.source), self.term(axiom.target))
            case owl.NegativeObjectPropertyAssertion() | owl.NegativeDataPropertyAssertion():
                return f"(not {self.holds(axiom.property, self.term(axiom.source), self.term(axiom.target))})"
            case owl.SameIndividual(operands):
                return f"(= {' '.join(map(self.term, operands))})"
            case owl.DifferentIndividuals(operands):
                return f"(distinct {' '.join(map(self.term, operands))})"
            case owl.HasKey(expression, roles, attributes):
                return self.key(expression, roles, attributes)
            case owl.DatatypeDefinition():
                return "true"
        raise ValueError(axiom)


class Finite(Translation):
    """Over a domain of a given size, with quantifiers written out. It has a model only if the case has one."""

    def __init__(self, axioms, statement, size):
        super().__init__(axioms, statement)
        cells = [*range(len(self.singles)), *list(range(len(self.singles), len(self.cells))) * size]
        self.cell_of = {f"value{number}": cell for number, cell in enumerate(cells)}
        self.domains = {"Thing": [f"element{number}" for number in range(size)], "Data": list(self.cell_of)}

    def sorts(self):
        return [enumeration(*sort) for sort in self.domains.items()]

    def in_cell(self, value, number):
        return "true" if self.cell_of[value] == number else "false"

    def bind(self, quantifier, sorts, body):
        return (every if quantifier == "forall" else some)(starmap(body, product(*map(self.domains.get, sorts))))

    def at_least(self, number, role, x, filler):
        counted = [every([self.holds(role, x, y), filler(y)]) for y in self.domains[sorts_of(role)[1]]]
        return some(counted) if number == 1 else f"((_ at-least {number}) {' '.join(counted)})"


def enumeration(sort, members):
    return f"(declare-datatypes () (({sort} {' '.join(members)})))"


def sorts_of(part):
    if isinstance(part, owl.ClassExpression):
        return ["Thing"]
    return ["Thing", "Data" if isinstance(part, owl.DataProperty) else "Thing"]
