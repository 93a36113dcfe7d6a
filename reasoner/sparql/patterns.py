"""The SELECT queries whose answers rules can keep current, as patterns."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import rdflib
from rdflib.paths import AlternativePath, InvPath, MulPath, SequencePath
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.parser import parseQuery

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import OWL, RDF_TYPE, XSD_STRING, is_built_in
from reasoner.rules.filters import Condition, Operation
from reasoner.rules.horn.patterns import Filter, Path, PathAtom, QueryPattern
from reasoner.sparql.queries import Query, with_full_iris

MOST_ATOMS = 200
_KEYWORDS = {
    "LeftJoin": "OPTIONAL",
    "Minus": "MINUS",
    "Slice": "LIMIT or OFFSET",
    "OrderBy": "ORDER BY",
    "Extend": "BIND, AS or an aggregate",
    "ToMultiSet": "VALUES or a subquery",
    "Graph": "GRAPH",
}
_FUNCTIONS = ("CONTAINS", "STRSTARTS", "STRENDS", "STR", "LCASE", "UCASE", "STRLEN", "ABS")
_Atoms = tuple[Any, ...]


def pattern_of(query: Query) -> QueryPattern:
    """Raises `InputError`, which names what a standing query can't have."""
    if query.form != "SELECT" or query.default_graphs or query.named_graphs:
        raise InputError("A standing query is a SELECT, without FROM.")
    try:
        # The library keeps one prefix for each namespace, and forgets the others.
        node = translateQuery(parseQuery(with_full_iris(query))).algebra.p
    except Exception as error:  # The library raises plain exceptions.
        raise InputError(f"This is not a SPARQL query: {str(error).partition('(at char')[0].strip()[:200]}") from None
    node = node.p if node.name in ("Distinct", "Reduced") else node
    if node.name != "Project":
        raise _refused(node.name)
    columns = [owl.Variable(str(each)) for each in node.PV]
    columns.sort(key=lambda each: (query.text.replace("$", "?").find(f"?{each.iri}"), each.iri))
    alternatives = _alternatives(node.p)
    for column in columns:
        if not all(column in _bound(atoms) for atoms in alternatives):
            raise InputError(f"?{column.iri} must have a value in every row.")
    if not columns:
        raise InputError("A standing query selects at least one variable.")
    return QueryPattern(tuple(columns), tuple(alternatives))


def _refused(name: str) -> InputError:
    return InputError(f"A standing query can't have {_KEYWORDS.get(name, name.removeprefix('Builtin_'))}.")


def _bound(atoms: _Atoms) -> set[owl.Value]:
    return {part for atom in atoms if not isinstance(atom, Filter) for part in owl.walk(atom)}


def _alternatives(node: Any) -> list[_Atoms]:
    found: list[_Atoms]
    if node.name == "BGP":
        found = [tuple(_atom(*triple) for triple in node.triples)]
    elif node.name == "Union":
        found = _alternatives(node.p1) + _alternatives(node.p2)
    elif node.name == "Join":
        found = [one + other for one, other in product(_alternatives(node.p1), _alternatives(node.p2))]
    elif node.name == "Filter":
        found, test = _alternatives(node.p), _expression(node.expr)
        variables = tuple(dict.fromkeys(_variables(test)))
        if loose := [each for each in variables for atoms in found if each not in _bound(atoms)]:
            raise InputError(f"The FILTER's ?{loose[0].iri} must have a value in every row of its group.")
        found = [(*atoms, Filter(Condition(test, variables), variables)) for atoms in found]
    else:
        raise _refused(node.name)
    if sum(map(len, found)) > MOST_ATOMS:
        raise InputError(f"A standing query may have {MOST_ATOMS} triples, with its unions multiplied out.")
    return found


def _variables(expression: Any) -> Iterator[owl.Variable]:
    return (part for part in owl.walk(Operation("", (expression,))) if isinstance(part, owl.Variable))


def _atom(subject: Any, path: Any, target: Any) -> owl.ClassAtom | PathAtom:
    if path != rdflib.URIRef(RDF_TYPE):
        return PathAtom(_path(path), _term(subject), _term(target))
    is_schema = is_built_in(str(target)) and str(target) != owl.THING.iri
    if not isinstance(target, rdflib.URIRef) or is_schema:
        raise InputError("A standing query is about individuals, so `a` is followed by the name of a class.")
    return owl.ClassAtom(owl.Class(str(target)), _term(subject))


def _path(path: Any) -> Path | owl.IRI:
    if isinstance(path, rdflib.URIRef):
        if is_built_in(str(path)) and str(path) not in (OWL + "sameAs", OWL + "differentFrom"):
            raise InputError(f"A standing query follows object and data properties, and <{path}> is neither.")
        return owl.IRI(str(path))
    if isinstance(path, InvPath):
        return Path("inverse", (_path(path.arg),))
    if isinstance(path, SequencePath | AlternativePath):
        return Path("sequence" if isinstance(path, SequencePath) else "either", tuple(map(_path, path.args)))
    if isinstance(path, MulPath) and path.mod == "+":
        return Path("repeated", (_path(path.path),))
    raise _refused("a variable for a property" if isinstance(path, rdflib.Variable) else "a path with *, ? or !")


def _term(node: Any) -> Any:
    if isinstance(node, rdflib.Literal):
        plain = owl.Literal(str(node), str(node.datatype or XSD_STRING))
        return owl.Literal.tagged(str(node), node.language) if node.language else plain
    return owl.NamedIndividual(str(node)) if isinstance(node, rdflib.URIRef) else owl.Variable(str(node))


def _expression(node: Any) -> Any:
    if isinstance(node, rdflib.term.Identifier):
        return _term(node)
    if node.name in ("ConditionalAndExpression", "ConditionalOrExpression"):
        return Operation("&&" if "And" in node.name else "||", tuple(map(_expression, [node.expr, *node.other])))
    if node.name == "RelationalExpression":
        if "IN" in node.op:
            raise _refused(node.op)
        return Operation(node.op, (_expression(node.expr), _expression(node.other)))
    if node.name in ("AdditiveExpression", "MultiplicativeExpression"):
        result = _expression(node.expr)
        for sign, other in zip(node.op, node.other, strict=True):
            result = Operation(sign, (result, _expression(other)))
        return result
    if node.name in ("UnaryNot", "UnaryMinus"):
        return Operation("!" if node.name == "UnaryNot" else "negated", (_expression(node.expr),))
    if (name := node.name.removeprefix("Builtin_")) not in _FUNCTIONS:
        raise _refused(node.name)
    return Operation(name, tuple(_expression(node[key]) for key in ("arg", "arg1", "arg2") if key in node))
