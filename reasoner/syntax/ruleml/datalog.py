"""Datalog RuleML as facts and SWRL rules. A relation of one argument is a class, and one of two a property.

OWL has no longer relation, and a rule can't make an individual to stand for a row. So the arguments after the first
are packed into one string, made of the IRIs that each individual has as its `argumentName`.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import RDFS_LABEL, SWRLB, WIKINT, XSD, XSD_STRING
from reasoner.syntax.ruleml.tree import VARIABLES, Element

MOST_ALTERNATIVES = 1000
ARGUMENT_NAME = owl.DataProperty(WIKINT + "argumentName")
_EQUAL = "="
_STRIPES = ("act", "formula", "declare", "op", "arg", "torso", "left", "right")
_SIDES = {"if": 0, "body": 0, "then": 1, "head": 1}


class Said(NamedTuple):
    relation: str
    arguments: tuple[Any, ...]
    element: Element


class Clause(NamedTuple):
    body: tuple[Said, ...]
    head: Said


def _inside(element: Element) -> list[Element]:
    """Its parts in order, without the optional wrappers that name their roles, and without what is said about it."""
    found = []
    for child in sorted(element.children, key=lambda each: each.attributes.get("index", "").zfill(9)):
        if child.name not in ("meta", "oid") or (child.name == "oid" and element.name == "Atom"):
            found += _inside(child) if child.name in _STRIPES else [child]
    return found


def _as_key(said: Said) -> tuple[str, tuple[Any, ...]]:
    return said.relation, said.arguments


class DatalogReader:
    def __init__(self, root: Element, notes: list[str]) -> None:
        self._root, self._notes = root, notes
        self._labels: dict[str, str] = {}
        self._to_values: set[str] = set()
        self._packs = False

    def read(self) -> owl.Ontology:
        clauses: dict[object, Clause] = {}
        for act in _inside(self._root):
            if act.name == "Query":
                self._notes.append(f"Line {act.line}: a <Query> states nothing, and was skipped.")
                continue
            if act.name not in ("Assert", "Retract"):
                raise act.refused()
            for clause in (each for formula in _inside(act) for each in self._clauses(formula)):
                key = (*map(_as_key, clause.body), _as_key(clause.head))
                clauses.pop(key, None)
                clauses.update({key: clause} if act.name == "Assert" else {})
        self._find_data_properties(list(clauses.values()))
        axioms = [self._axiom(clause) for clause in clauses.values()]
        if self._packs:
            said = (each for clause in clauses.values() for each in (*clause.body, clause.head))
            named = dict.fromkeys(who for each in said for who in each.arguments if type(who) is owl.NamedIndividual)
            axioms += [owl.DataPropertyAssertion(ARGUMENT_NAME, who, owl.Literal(who.iri)) for who in named]
            self._notes.append(
                "A relation of three or more arguments became a data property whose value lists the later ones. "
                "An individual takes part in it only if it has a wikint:argumentName."
            )
        used, label = {term.iri for each in axioms for term in owl.signature(each)}, owl.AnnotationProperty(RDFS_LABEL)
        labelled = [(iri, text) for iri, text in self._labels.items() if iri in used]
        axioms += [owl.AnnotationAssertion(label, owl.IRI(iri), owl.Literal(text)) for iri, text in labelled]
        base = self._root.file.base
        return owl.Ontology(iri=base, axioms=axioms, prefixes={"": base + "#", "swrlb": SWRLB})

    def _clauses(self, element: Element) -> Iterator[Clause]:
        parts = _inside(element)
        if element.name in ("Rulebase", "Forall"):
            yield from (each for part in parts if part.name != "Var" for each in self._clauses(part))
        elif element.name in ("Implies", "Equivalent"):
            if len(parts) != 2:
                raise element.error(f"has {len(parts)} parts, and needs a condition and a conclusion")
            if _SIDES.get(parts[0].name) == 1 or _SIDES.get(parts[1].name) == 0:
                parts.reverse()
            for condition, conclusion in [parts, parts[::-1]] if element.name == "Equivalent" else [parts]:
                if len(heads := self._alternatives(conclusion)) != 1:
                    raise element.error("has <Or> in its conclusion, which Datalog hasn't")
                yield from (Clause(body, head) for body in self._alternatives(condition) for head in heads[0])
        else:
            yield Clause((), self._said(element))

    def _alternatives(self, element: Element) -> list[tuple[Said, ...]]:
        if element.name not in ("And", "Or", *_SIDES):
            return [(self._said(element),)]
        found: list[tuple[Said, ...]] = [] if element.name == "Or" else [()]
        for more in map(self._alternatives, _inside(element)):
            if len(found) * len(more) > MOST_ALTERNATIVES:
                raise element.error(f"has more than the limit of {MOST_ALTERNATIVES:,} alternatives")
            found = found + more if element.name == "Or" else [one + other for one, other in product(found, more)]
        return found

    def _said(self, element: Element) -> Said:
        parts = _inside(element)
        relations = [part for part in parts if part.name == "Rel"]
        if element.name not in ("Atom", "Equal"):
            raise element.refused()
        arguments = tuple(self._term(part) for part in parts if part.name != "Rel")
        if element.name == "Equal" and len(arguments) == 2:
            return Said(_EQUAL, arguments, element)
        if len(relations) != 1 or not arguments:
            raise element.error("needs one <Rel> and at least one argument")
        return Said(self._name(relations[0]), arguments, element)

    def _term(self, element: Element) -> Any:
        kind = element.iri("type") if "type" in element.attributes else ""
        if element.name == "Data" and not element.children:
            datatype = XSD + kind.rpartition("#")[2] if kind.startswith(element.file.base + "#") else kind
            language = element.attributes.get("lang", "")
            plain = owl.Literal(element.text, datatype or XSD_STRING)
            return owl.Literal.tagged(element.text, language) if language else plain
        if element.name not in ("Var", "Ind"):
            raise element.refused()
        if kind and (element.name == "Ind" or kind != owl.ANY_LITERAL.iri):
            raise element.error("has the attribute type, which Wikint doesn't read. State the type as an <Atom>")
        if element.name == "Ind":
            return owl.NamedIndividual(self._name(element))
        return owl.Variable(VARIABLES + element.word())

    def _name(self, element: Element) -> str:
        given = next((name for name in ("iri", "uri") if name in element.attributes), None)
        iri = element.iri(given) if given else f"{element.file.base}#{element.word()}"
        if text := " ".join(element.text.split()):
            self._labels.setdefault(iri, text)
        return iri

    def _values_in(self, clause: Clause) -> set[Any]:
        values: set[Any] = set()
        for said in (*clause.body, clause.head):
            values |= {each for each in said.arguments if type(each) is owl.Literal}
            values |= {
                self._term(each) for each in _inside(said.element) if each.name == "Var" and "type" in each.attributes
            }
            if said.relation.startswith(SWRLB):
                values.update(said.arguments)
            elif said.relation in self._to_values and len(said.arguments) == 2:
                values.add(said.arguments[1])
        return values

    def _find_data_properties(self, clauses: list[Clause]) -> None:
        known = -1
        while known < (known := len(self._to_values)):
            for clause in clauses:
                values, pairs = self._values_in(clause), (s for s in (*clause.body, clause.head) if s.arguments[1:2])
                self._to_values |= {said.relation for said in pairs if said.arguments[1] in values}

    def _axiom(self, clause: Clause) -> owl.Axiom:
        values, body = self._values_in(clause), list[owl.Atom]()
        for said in clause.body:
            body.append(self._atom(said, values, body))
        head = self._atom(clause.head, values, body)
        if body or any(isinstance(each, owl.Variable) for each in clause.head.arguments):
            free = [] if body else [each for each in clause.head.arguments if type(each) is owl.Variable]
            everything = [owl.ClassAtom(owl.THING, each) for each in dict.fromkeys(free) if each not in values]
            return owl.DLSafeRule((*body, *everything), (head,))
        match head:
            case owl.ClassAtom(kind, owl.NamedIndividual() as who):
                return owl.ClassAssertion(kind, who)
            case owl.ObjectPropertyAtom(link, owl.NamedIndividual() as who, owl.NamedIndividual() as other):
                return owl.ObjectPropertyAssertion(link, who, other)
            case owl.DataPropertyAtom(attribute, owl.NamedIndividual() as who, owl.Literal() as value):
                return owl.DataPropertyAssertion(attribute, who, value)
            case owl.SameIndividualAtom(owl.NamedIndividual() as who, owl.NamedIndividual() as other) if who != other:
                return owl.SameIndividual((who, other))
        return owl.DLSafeRule((), (head,))

    def _atom(self, said: Said, values: set[Any], body: list[owl.Atom]) -> owl.Atom:
        """What a long relation needs besides is added to `body`."""
        relation, (first, *rest) = said.relation, said.arguments
        is_value = [each in values for each in said.arguments]
        if relation.startswith(SWRLB) or (relation == _EQUAL and any(is_value)):
            if any(type(each) is owl.NamedIndividual for each in said.arguments):
                raise said.element.error("has an <Ind> where a data value belongs")
            return owl.BuiltInAtom(SWRLB + "equal" if relation == _EQUAL else relation, said.arguments)
        if relation == _EQUAL:
            return owl.SameIndividualAtom(first, rest[0])
        if is_value[0] or (len(rest) > 1 and any(is_value)):
            raise said.element.error("has <Data> elsewhere than as the second of two arguments")
        if not rest:
            return owl.ClassAtom(owl.Class(relation), first)
        if len(rest) > 1:
            return owl.DataPropertyAtom(owl.DataProperty(relation), first, self._packed(rest, body))
        if relation == owl.vocabulary.OWL + "differentFrom":
            return owl.DifferentIndividualsAtom(first, rest[0])
        if not is_value[1]:
            return owl.ObjectPropertyAtom(owl.ObjectProperty(relation), first, rest[0])
        if type(rest[0]) is owl.NamedIndividual:
            raise said.element.error("has an <Ind> where the relation otherwise has <Data>")
        return owl.DataPropertyAtom(owl.DataProperty(relation), first, rest[0])

    def _packed(self, arguments: list[Any], body: list[owl.Atom]) -> owl.Variable | owl.Literal:
        self._packs = True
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
