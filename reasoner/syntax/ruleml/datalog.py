"""Datalog clauses as facts and SWRL rules. A relation of one argument is a class, and one of two a property.

OWL has no other relation, and a rule can't make an individual to stand for a row. So the arguments after the first
are packed into one string, made of the IRIs that each individual has as its `argumentName`. Values would lose their
type there, so a relation with values gets an individual for each row, and no rule may conclude rows of it.
"""

from hashlib import sha256
from typing import Any

from reasoner import owl
from reasoner.owl.vocabulary import RDFS_LABEL, SWRLB, WIKINT, XSD
from reasoner.syntax.ruleml.clauses import EQUAL, ClauseReader, HornClause, Said
from reasoner.syntax.ruleml.tree import VARIABLES, Element

ARGUMENT_NAME = owl.DataProperty(WIKINT + "argumentName")
WORLD = owl.NamedIndividual(WIKINT + "world")
_PACKED = (
    "A relation of three or more arguments became a data property whose value lists the later ones. "
    "An individual takes part in it only if it has a wikint:argumentName."
)
_ROWS = "A relation with values, other than as the second of two arguments, became an individual for each row."
_PROPOSITIONS = "A relation without arguments became a class, which holds of wikint:world."


def _is_datatype(sort: str) -> bool:
    return sort == owl.ANY_LITERAL.iri or sort.startswith(XSD)


def _places(said: Said) -> list[tuple[str, int, int]]:
    return [(said.relation, len(said.arguments), place) for place in range(len(said.arguments))]


def _fact(atom: owl.Atom) -> owl.Axiom:
    match atom:
        case owl.ClassAtom(kind, owl.NamedIndividual() as who):
            return owl.ClassAssertion(kind, who)
        case owl.ObjectPropertyAtom(link, owl.NamedIndividual() as who, owl.NamedIndividual() as other):
            return owl.ObjectPropertyAssertion(link, who, other)
        case owl.DataPropertyAtom(attribute, owl.NamedIndividual() as who, owl.Literal() as value):
            return owl.DataPropertyAssertion(attribute, who, value)
        case owl.SameIndividualAtom(owl.NamedIndividual() as who, owl.NamedIndividual() as other) if who != other:
            return owl.SameIndividual((who, other))
    return owl.DLSafeRule((), (atom,))


class DatalogReader:
    def __init__(self, root: Element, notes: list[str]) -> None:
        self._root, self._notes = root, notes
        self._value_places: set[tuple[str, int, int]] = set()
        self._devices: dict[str, None] = {}

    def read(self) -> owl.Ontology:
        reader = ClauseReader(self._notes)
        clauses = reader.read(self._root)
        self._find_value_places(clauses)
        axioms = [axiom for clause in clauses for axiom in self._axioms(clause)]
        if _PACKED in self._devices:
            said = (each for clause in clauses for each in (*clause.body, clause.head))
            named = dict.fromkeys(who for each in said for who in each.arguments if type(who) is owl.NamedIndividual)
            axioms += [owl.DataPropertyAssertion(ARGUMENT_NAME, who, owl.Literal(who.iri)) for who in named]
        self._notes += self._devices
        used, label = {term.iri for each in axioms for term in owl.signature(each)}, owl.AnnotationProperty(RDFS_LABEL)
        labelled = [(iri, text) for iri, text in reader.labels.items() if iri in used]
        axioms += [owl.AnnotationAssertion(label, owl.IRI(iri), owl.Literal(text)) for iri, text in labelled]
        base = self._root.file.base
        return owl.Ontology(iri=base, axioms=axioms, prefixes={"": base + "#", "swrlb": SWRLB})

    def _values_in(self, clause: HornClause) -> set[Any]:
        values: set[Any] = set()
        for said in (*clause.body, clause.head):
            values |= {term for term, sort in said.sorts if _is_datatype(sort)}
            for term, place in zip(said.arguments, _places(said), strict=True):
                if type(term) is owl.Literal or said.relation.startswith(SWRLB) or place in self._value_places:
                    values.add(term)
        return values

    def _find_value_places(self, clauses: list[HornClause]) -> None:
        known = -1
        while known < (known := len(self._value_places)):
            for clause in clauses:
                values = self._values_in(clause)
                for said in (each for each in (*clause.body, clause.head) if each.relation != EQUAL):
                    places = zip(said.arguments, _places(said), strict=True)
                    self._value_places |= {place for term, place in places if term in values}

    def _axioms(self, clause: HornClause) -> list[owl.Axiom]:
        values, body, axioms = self._values_in(clause), list[owl.Atom](), list[owl.Axiom]()
        for said in (*clause.body, clause.head):
            if any(type(each) is owl.NamedIndividual and each in values for each in said.arguments):
                raise said.element.error("has an <Ind> where a data value belongs")
        for said in clause.body:
            body += self._atoms(said, values, body, is_head=False)
        head = self._atoms(clause.head, values, body, is_head=True)
        used = {term for said in (*clause.body, clause.head) for term in said.arguments}
        for term, sort in dict.fromkeys(each for said in (*clause.body, clause.head) for each in said.sorts):
            if type(term) is owl.NamedIndividual:
                axioms.append(owl.ClassAssertion(owl.Class(sort), term))
            elif term in values and not _is_datatype(sort):
                raise clause.head.element.error(f"gives a data value the type <{sort}>, which is no datatype")
            elif term in used and sort != owl.ANY_LITERAL.iri:
                is_value = term in values
                body.append(
                    owl.DataRangeAtom(owl.Datatype(sort), term) if is_value else owl.ClassAtom(owl.Class(sort), term)
                )
        # A variable of the conclusion alone stands for everything.
        bound = {part for atom in body for part in owl.walk(atom)}
        free = (each for each in clause.head.arguments if type(each) is owl.Variable and each not in bound | values)
        body += [owl.ClassAtom(owl.THING, each) for each in dict.fromkeys(free)]
        return [*axioms, owl.DLSafeRule(tuple(body), tuple(head))] if body else [*axioms, *map(_fact, head)]

    def _atoms(self, said: Said, values: set[Any], body: list[owl.Atom], *, is_head: bool) -> list[owl.Atom]:
        """What a long relation needs besides is added to `body`."""
        if not said.arguments:
            self._devices[_PROPOSITIONS] = None
        relation, (first, *rest) = said.relation, said.arguments or (WORLD,)
        is_value = [each in values for each in (first, *rest)]
        if relation.startswith(SWRLB) or (relation == EQUAL and any(is_value)):
            if any(type(each) is owl.NamedIndividual for each in said.arguments):
                raise said.element.error("has an <Ind> where a data value belongs")
            return [owl.BuiltInAtom(SWRLB + "equal" if relation == EQUAL else relation, said.arguments)]
        if relation == EQUAL:
            return [owl.SameIndividualAtom(first, rest[0])]
        if is_value[0] or (len(rest) > 1 and any(is_value)):
            return self._row(said, is_value, None if is_head else owl.Variable(f"{VARIABLES}row_{len(body)}"))
        if not rest:
            return [owl.ClassAtom(owl.Class(relation), first)]
        if len(rest) > 1:
            return [owl.DataPropertyAtom(owl.DataProperty(relation), first, self._packed(rest, body))]
        if relation == owl.vocabulary.OWL + "differentFrom":
            return [owl.DifferentIndividualsAtom(first, rest[0])]
        if is_value[1]:
            return [owl.DataPropertyAtom(owl.DataProperty(relation), first, rest[0])]
        return [owl.ObjectPropertyAtom(owl.ObjectProperty(relation), first, rest[0])]

    def _row(self, said: Said, is_value: list[bool], row: Any) -> list[owl.Atom]:
        self._devices[_ROWS] = None
        if row is None:
            if any(type(each) is owl.Variable for each in said.arguments):
                raise said.element.error("concludes a relation with <Data> elsewhere than as the second of two terms")
            row = owl.NamedIndividual(f"{said.relation}~{sha256(ascii(said.arguments).encode()).hexdigest()[:16]}")
        atoms: list[owl.Atom] = []
        for place, term in enumerate(said.arguments):
            iri = f"{said.relation}~{place + 1}of{len(said.arguments)}"
            if is_value[place]:
                atoms.append(owl.DataPropertyAtom(owl.DataProperty(iri), row, term))
            else:
                atoms.append(owl.ObjectPropertyAtom(owl.ObjectProperty(iri), row, term))
        return atoms

    def _packed(self, arguments: list[Any], body: list[owl.Atom]) -> owl.Variable | owl.Literal:
        self._devices[_PACKED] = None
        if all(type(each) is owl.NamedIndividual for each in arguments):
            return owl.Literal(" ".join(each.iri for each in arguments))
        pieces: list[owl.Variable | owl.Literal] = []
        for each in arguments:
            name = owl.Variable(f"{each.iri}_name") if type(each) is owl.Variable else owl.Literal(each.iri)
            if type(each) is owl.Variable and (naming := owl.DataPropertyAtom(ARGUMENT_NAME, each, name)) not in body:
                body.append(naming)
            pieces += [owl.Literal(" "), name]
        packed = owl.Variable(f"{VARIABLES}arguments_{len(body)}")
        body.append(owl.BuiltInAtom(SWRLB + "stringConcat", (packed, *pieces[1:])))
        return packed
