"""Expressions, lists and rule atoms from the blank nodes that spell them (OWL 2 mapping to RDF, section 3.2.4)."""

from collections.abc import Mapping

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl import Literal
from reasoner.owl.vocabulary import RDF, XSD
from reasoner.regex import regex
from reasoner.syntax import bounds
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.notes import Notes
from reasoner.syntax.rdf.graph import Edge, Node, Term
from reasoner.syntax.rdf.kinds import DATA, OBJECT, Kinds

_COUNT = regex(r"\s*\+?([0-9]{1,100})(?:\.0*)?\s*")
# How the OWL API, and so Protégé, reads what is slightly outside OWL 2 DL.
OUTSIDE_DL = "Outside OWL 2 DL, "
WRONG_KIND = OUTSIDE_DL + "a property's use is at odds with its declaration, and was read as in Protégé"
_DATATYPE_AS_CLASS = OUTSIDE_DL + "a datatype stands where a class should, and was read as a class"
_SEVERAL = OUTSIDE_DL + "one node has several restrictions, and was read as all of them together"
_STRAY_QUALIFIER = OUTSIDE_DL + "a restriction without a number has owl:onClass or owl:onDataRange, which was ignored"


class Unreadable(Exception):
    """These triples spell nothing in OWL 2, so they stay triples."""


class ExpressionReader:
    """Each blank node that a method reads is added to `visited`. A node may be read any number of times."""

    def __init__(self, edges: Mapping[Node, list[Edge]], kinds: Kinds, source: str, notes: Notes) -> None:
        self.edges = edges
        self.kinds = kinds
        self.source = source
        self.notes = notes
        self.blank_prefix = "c" if kinds.as_conclusion else "b"
        self.visited: list[Node] = []
        # Of the statement being read: its notes, its nodes of several restrictions, and the nodes that say more.
        self.remarks: list[tuple[str, str]] = []
        self.merged: list[owl.ClassExpression] = []
        self.surplus: list[Node] = []
        self.made_anonymous = False
        self._classes: dict[Term, owl.Class] = {}
        self._individuals: dict[Term, owl.NamedIndividual] = {}
        self._structural: dict[int, bool] = {}
        self._open: list[Node] = []
        self._visits_left = bounds.MAX_SHARED_EXPANSION + 4 * len(edges)

    def is_structural(self, node: int) -> bool:
        """Whether a blank node is part of OWL's or RDF's own syntax, and so no individual."""
        known = self._structural.get(node)
        if known is None:
            known = self._structural[node] = any(
                predicate in t.PARTS
                or predicate in (t.INVERSE_OF, t.SOURCE)
                or (predicate == t.TYPE and (value in t.PART_TYPES or value in t.AXIOM_NODES or value == t.ONTOLOGY))
                for predicate, value in self.edges.get(node, ())
            )
        return known

    def parts(self, node: Term, predicates: frozenset[str] = t.PARTS) -> dict[str, Term]:
        if isinstance(node, Literal):
            raise Unreadable
        self.visit(node)
        parts: dict[str, Term] = {}
        for predicate, value in self.edges.get(node, ()):
            if predicate in predicates and parts.setdefault(predicate, value) != value:
                raise Unreadable
        return parts

    def visit(self, node: Node) -> None:
        self._visits_left -= 1
        if self._visits_left < 0:
            cause = f"shared blank nodes expand to more than the limit of {bounds.MAX_SHARED_EXPANSION:,} parts"
            raise InputError(cause, source=self.source)
        self.visited.append(node)

    def members(self, cell: Term) -> list[Term]:
        members = []
        seen = set()
        while cell != t.NIL:
            parts = self.parts(cell)
            if cell in seen or t.FIRST not in parts or not parts.keys() <= {t.FIRST, t.REST}:
                raise Unreadable
            seen.add(cell)
            members.append(parts[t.FIRST])
            if t.REST not in parts:
                if isinstance(cell, str):
                    raise Unreadable
                self.remarks.append((OUTSIDE_DL + "a list has no end, and was read as far as it goes", "no rdf:rest"))
                break
            cell = parts[t.REST]
            if isinstance(cell, str) and cell != t.NIL and cell.startswith(RDF):
                self.notes.add("A list's misspelled end was read as rdf:nil", f"<{cell}>")
                break
        return members

    def enter(self, node: Node) -> None:
        if node in self._open:
            raise Unreadable
        if len(self._open) >= owl.MAX_NESTING:
            raise InputError(f"an expression nests deeper than the limit of {owl.MAX_NESTING}", source=self.source)
        self._open.append(node)

    def leave(self) -> None:
        self._open.pop()

    def abandon(self) -> None:
        self._open.clear()
        for pending in (self.visited, self.remarks, self.merged, self.surplus):
            pending.clear()

    def class_expression(self, node: Term) -> owl.ClassExpression:
        if type(node) is not int:
            return self._classes.get(node) or self.named_class(node)
        self.enter(node)
        self.visit(node)
        edges = list(dict.fromkeys(edge for edge in self.edges.get(node, ()) if edge[0] in t.PARTS))
        expression = self.boolean(*edges[0]) if len(edges) == 1 else self._restrictions(node, edges)
        self._open.pop()
        return expression

    def _restrictions(self, node: Node, edges: list[Edge]) -> owl.ClassExpression:
        """A node that is several restrictions at once is also their intersection."""
        properties = [value for predicate, value in edges if predicate == t.ON_PROPERTY]
        qualifiers = [edge for edge in edges if edge[0] in t.QUALIFIERS]
        demands = [edge for edge in edges if edge[0] != t.ON_PROPERTY and edge[0] not in t.QUALIFIERS]
        if not properties or not demands or len(qualifiers) > 1 or min(len(properties), len(demands)) > 1:
            raise Unreadable
        qualifier = qualifiers[0] if qualifiers else None
        found = [self._restriction(on, *demand, qualifier) for on in properties for demand in demands]
        if qualifier and not any(predicate in t.CARDINALITIES for predicate, _ in demands):
            self.remarks.append((_STRAY_QUALIFIER, _shown(properties[0])))
            self.surplus.append(node)
        if len(found) == 1:
            return found[0]
        self.remarks.append((_SEVERAL, _shown(properties[0])))
        self.merged.append(owl.ObjectIntersectionOf(tuple(sorted(found, key=owl.identity))))
        return self.merged[-1]

    def named_class(self, node: Term) -> owl.Class:
        if not isinstance(node, str) or _is_built_in_datatype(node):
            raise Unreadable
        named = self._classes[node] = owl.Class(node)
        return named

    def filler(self, node: Term) -> owl.ClassExpression:
        if isinstance(node, str) and _is_built_in_datatype(node):
            self.remarks.append((_DATATYPE_AS_CLASS, f"<{node}>"))
            return owl.Class(node)
        return self.class_expression(node)

    def class_expressions(self, cell: Term) -> tuple[owl.ClassExpression, ...]:
        return tuple(map(self.class_expression, self.members(cell)))

    def boolean(self, predicate: str, value: Term) -> owl.ClassExpression:
        if predicate not in t.BOOLEANS:
            raise Unreadable
        if predicate == t.COMPLEMENT_OF:
            return owl.ObjectComplementOf(self.class_expression(value))
        if value == t.NIL:
            return t.OF_NO_OPERANDS[predicate]
        if predicate == t.ONE_OF:
            return owl.ObjectOneOf(tuple(map(self.individual, self.members(value))))
        operands = self.class_expressions(value)
        return owl.ObjectIntersectionOf(operands) if predicate == t.INTERSECTION_OF else owl.ObjectUnionOf(operands)

    def _restriction(self, on: Term, predicate: str, value: Term, qualifier: Edge | None) -> owl.ClassExpression:
        if predicate in t.CARDINALITIES:
            return self._cardinality(on, predicate, value, qualifier)
        if predicate == t.SOME or predicate == t.ALL:
            if self.takes_data(on, value):
                data = owl.DataSomeValuesFrom if predicate == t.SOME else owl.DataAllValuesFrom
                return data(self.as_data_property(on), self.data_range(value))
            kind = owl.ObjectSomeValuesFrom if predicate == t.SOME else owl.ObjectAllValuesFrom
            return kind(self.as_object_property(on), self.filler(value))
        if predicate == t.HAS_VALUE:
            if isinstance(value, Literal):
                return owl.DataHasValue(self.as_data_property(on), value)
            return owl.ObjectHasValue(self.as_object_property(on), self.individual(value))
        if predicate == t.HAS_SELF and isinstance(value, Literal) and value.lexical.strip() in ("true", "1"):
            return owl.ObjectHasSelf(self.as_object_property(on))
        raise Unreadable

    def _cardinality(self, on: Term, predicate: str, value: Term, qualifier: Edge | None) -> owl.ClassExpression:
        _, _, on_object, on_data = t.CARDINALITIES[predicate]
        count = _COUNT.fullmatch(value.lexical) if isinstance(value, Literal) else None
        if count is None:
            raise Unreadable
        if qualifier is None:
            if self.is_data(on):
                return on_data(int(count[1]), self.data_property(on), None)
            return on_object(int(count[1]), self.object_property(on), None)
        way, filler = qualifier
        if self.takes_data(on, filler) or (way == t.ON_DATA_RANGE and self.kinds.is_data_range(filler)):
            return on_data(int(count[1]), self.as_data_property(on), self.data_range(filler))
        return on_object(int(count[1]), self.as_object_property(on), self.filler(filler))

    def takes_data(self, on: Term, filler: Term) -> bool:
        """As `is_data`, but a class, or a data range without a name, prevails over the property's declaration."""
        if isinstance(filler, str):
            return self.is_data(on, filler) and not self.kinds.is_only_class(filler)
        return self.kinds.is_data_range(filler) or (self.is_data(on, filler) and not self._is_about_classes(filler))

    def _is_about_classes(self, node: Term) -> bool:
        """Whether an expression names a class or a property, as no data range does."""
        pending, seen = [node], set()
        for part in pending:
            if isinstance(part, str) and self.kinds.is_only_class(part):
                return True
            if isinstance(part, int) and part not in seen:
                seen.add(part)
                edges = [edge for edge in self.edges.get(part, ()) if edge[0] in t.PARTS]
                if any(predicate == t.ON_PROPERTY for predicate, _ in edges):
                    return True
                pending += [value for _, value in edges]
        return False

    def as_object_property(self, node: Term) -> owl.ObjectPropertyExpression:
        """Whatever it is declared as."""
        if isinstance(node, str) and self.kinds.of_property(node) & (OBJECT | DATA) == DATA:
            self.remarks.append((WRONG_KIND, f"<{node}>"))
            return owl.ObjectProperty(node)
        return self.object_property(node)

    def as_data_property(self, node: Term) -> owl.DataProperty:
        """Whatever it is declared as."""
        if isinstance(node, str) and self.kinds.of_property(node) & (OBJECT | DATA) == OBJECT:
            self.remarks.append((WRONG_KIND, f"<{node}>"))
            return owl.DataProperty(node)
        return self.data_property(node)

    def property_kind(self, node: Term) -> int:
        return self.kinds.of_property(node) if isinstance(node, str) else OBJECT

    def is_data(self, on: Term, filler: Term | None = None) -> bool:
        """Whether `on` is used as a data property. The filler decides when the property's kind doesn't."""
        kind = self.property_kind(on) & (OBJECT | DATA)
        return kind == DATA or (kind != OBJECT and filler is not None and self.kinds.is_data_range(filler))

    def object_property(self, node: Term) -> owl.ObjectPropertyExpression:
        if isinstance(node, str):
            if self.kinds.of_property(node) & (OBJECT | DATA) == DATA:
                raise Unreadable
            return owl.ObjectProperty(node)
        if isinstance(node, Literal) or (inverted := self.inverted(node)) is None or self.parts(node):
            raise Unreadable
        return owl.inverse_of(self.object_property(inverted))

    def inverted(self, node: Node) -> str | None:
        """The property of which a blank node is the inverse. Any further `owl:inverseOf` on it is an axiom."""
        named = (value for predicate, value in self.edges.get(node, ()) if predicate == t.INVERSE_OF)
        return min((value for value in named if isinstance(value, str)), default=None)

    def data_property(self, node: Term) -> owl.DataProperty:
        if not isinstance(node, str) or self.kinds.of_property(node) & (OBJECT | DATA) == OBJECT:
            raise Unreadable
        return owl.DataProperty(node)

    def individual(self, node: Term) -> owl.Individual:
        if isinstance(node, str):
            return self._individuals.get(node) or self._individuals.setdefault(node, owl.NamedIndividual(node))
        if isinstance(node, Literal) or self.is_structural(node):
            raise Unreadable
        return self.anonymous(node)

    def anonymous(self, node: int) -> owl.AnonymousIndividual:
        self.made_anonymous = True
        return owl.AnonymousIndividual(f"{self.blank_prefix}{node}")

    def literal(self, node: Term) -> Literal:
        if not isinstance(node, Literal):
            raise Unreadable
        return node

    def data_range(self, node: Term) -> owl.DataRange:
        if isinstance(node, Literal):
            raise Unreadable
        if isinstance(node, str):
            if self.kinds.is_only_class(node):
                raise Unreadable
            return owl.Datatype(node)
        self.enter(node)
        data_range = self.data_range_from(self.parts(node))
        self._open.pop()
        return data_range

    def data_range_from(self, parts: dict[str, Term]) -> owl.DataRange:
        if parts.keys() == {t.ON_DATATYPE, t.WITH_RESTRICTIONS}:
            datatype, facets = parts[t.ON_DATATYPE], self.members(parts[t.WITH_RESTRICTIONS])
            restrictions = [restriction for facet in facets for restriction in self._facets(facet)]
            if isinstance(datatype, str) and restrictions:
                return owl.DatatypeRestriction(owl.Datatype(datatype), tuple(restrictions))
        if len(parts) != 1:
            raise Unreadable
        predicate, value = parts.popitem()
        if predicate in (t.DATATYPE_COMPLEMENT_OF, t.COMPLEMENT_OF):
            return owl.DataComplementOf(self.data_range(value))
        if predicate not in t.BOOLEANS:
            raise Unreadable
        members = self.members(value)
        if not members:
            everything = owl.DataIntersectionOf((owl.ANY_LITERAL,))
            return everything if predicate == t.INTERSECTION_OF else owl.DataComplementOf(owl.ANY_LITERAL)
        if predicate == t.ONE_OF:
            return owl.DataOneOf(tuple(map(self.literal, members)))
        operands = tuple(map(self.data_range, members))
        return owl.DataIntersectionOf(operands) if predicate == t.INTERSECTION_OF else owl.DataUnionOf(operands)

    def _facets(self, node: Term) -> list[owl.FacetRestriction]:
        parts = self.parts(node)
        if not parts or not parts.keys() <= t.FACETS:
            raise Unreadable
        return [owl.FacetRestriction(facet, self.literal(parts[facet])) for facet in sorted(parts)]

    def atom(self, node: Term) -> owl.Atom:
        parts = self.parts(node)
        assert not isinstance(node, Literal)
        types = [value for predicate, value in self.edges.get(node, ()) if predicate == t.TYPE]
        kind = next((t.ATOMS[name] for name in types if isinstance(name, str) and name in t.ATOMS), None)
        try:
            if kind is owl.BuiltInAtom and isinstance(built_in := parts[t.BUILT_IN], str):
                return owl.BuiltInAtom(built_in, tuple(map(self._data_argument, self.members(parts[t.ARGUMENTS]))))
            if kind is owl.DataRangeAtom:
                data_range = self.data_range(parts[t.RANGE_PREDICATE])
                return owl.DataRangeAtom(data_range, self._data_argument(parts[t.ARGUMENT_1]))
            first = self._argument(parts[t.ARGUMENT_1])
            if kind is owl.ClassAtom:
                return owl.ClassAtom(self.class_expression(parts[t.CLASS_PREDICATE]), first)
            if kind is owl.DataPropertyAtom:
                value = self._data_argument(parts[t.ARGUMENT_2])
                return owl.DataPropertyAtom(self.data_property(parts[t.PROPERTY_PREDICATE]), first, value)
            second = self._argument(parts[t.ARGUMENT_2])
            if kind is owl.ObjectPropertyAtom:
                return owl.ObjectPropertyAtom(self.object_property(parts[t.PROPERTY_PREDICATE]), first, second)
        except KeyError:
            raise Unreadable from None
        if kind is owl.SameIndividualAtom:
            return owl.SameIndividualAtom(first, second)
        if kind is owl.DifferentIndividualsAtom:
            return owl.DifferentIndividualsAtom(first, second)
        raise Unreadable

    def _argument(self, node: Term) -> owl.IndividualArgument:
        if isinstance(node, Literal) or (t.TYPE, t.VARIABLE) not in self.edges.get(node, ()):
            return self.individual(node)
        return self._variable(node)

    def _data_argument(self, node: Term) -> owl.DataArgument:
        if isinstance(node, Literal):
            return node
        if (t.TYPE, t.VARIABLE) not in self.edges.get(node, ()):
            raise Unreadable
        return self._variable(node)

    def _variable(self, node: Node) -> owl.Variable:
        if not isinstance(node, str):
            raise Unreadable
        return owl.Variable(node)


def _is_built_in_datatype(iri: str) -> bool:
    return iri.startswith(XSD) or iri in t.OTHER_DATATYPES


def _shown(on: Term) -> str:
    return f"on <{on}>" if isinstance(on, str) else "on an inverse"
