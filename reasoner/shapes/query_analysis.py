"""Whether a shape's query may run with pre-bound variables (SHACL, appendix A), and which triples it can read."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from rdflib import BNode, URIRef, Variable, paths
from rdflib.plugins.sparql.algebra import translateQuery
from rdflib.plugins.sparql.operators import not_
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue

from reasoner.errors import InputError, Stopped
from reasoner.shapes.confinement import confined
from reasoner.shapes.paths import ComplexPath, PropertyPath
from reasoner.shapes.queries import ShapeQuery
from reasoner.sparql.evaluation import Bounds
from reasoner.sparql.queries import NO_SERVICE

# In the place of a property: any. In the place of a variable: any node, or one that leads no further.
ANY = ""
_MOST_REMEMBERED = 1000
_REFUSED = {
    "MinusGraphPattern": "SHACL allows no MINUS",
    "InlineData": "SHACL allows no VALUES",
    "ValuesClause": "SHACL allows no VALUES",
    "ServiceGraphPattern": NO_SERVICE,
    "DatasetClause": "FROM is refused, since graphs are never fetched",
}


class QueryReach(NamedTuple):
    """Each step leads from one variable along a path to another. With a `fault`, the query can't be run."""

    steps: tuple[tuple[str, PropertyPath, str], ...] = ()
    reads_shapes: bool = False
    fault: str = ""


_remembered: dict[ShapeQuery, QueryReach] = {}
# The parser is not made for several threads.
_parsing = threading.Lock()


def analysed(queries: Iterable[ShapeQuery]) -> dict[ShapeQuery, QueryReach]:
    """The parser can take very long over a short text, so it too runs in a process of its own."""
    found = {query: _remembered.get(query) for query in queries}
    while new := [query for query, reach in found.items() if reach is None]:
        try:
            for reach in confined(lambda _: map(_analyse, new), Bounds(seconds=5)):
                found[new[0]] = _remembered[new[0]] = reach
                query = new.pop(0)
                # So that no later process has to parse it again.
                with _parsing, suppress(RecursionError):
                    if not reach.fault:
                        prepared(query)
        except (InputError, Stopped):
            found[new[0]] = QueryReach(fault="its query is too hard to read")
    if len(_remembered) > _MOST_REMEMBERED:
        _remembered.clear()
    return {query: reach for query, reach in found.items() if reach}


@lru_cache(maxsize=_MOST_REMEMBERED)
def prepared(query: ShapeQuery) -> Any:
    """Outside a confined process, only for a query that one has read without a fault."""
    tree = parseQuery(query.text)
    _refuse(tree[1], set(query.bound))
    # rdflib keeps only one prefix for each namespace that it is given.
    declared = {part.prefix or "": str(part.iri) for part in tree[0] if part.name == "PrefixDecl"}
    namespaces = dict(query.prefixes) | declared
    for part in _parts(tree[1]):
        if part.name == "Filter":
            # rdflib would take `FILTER (false)` for no filter at all.
            part["expr"] = not_(not_(part.expr))
        if part.name == "pname" and (prefix := part.prefix or "") not in namespaces:
            raise InputError(f"the prefix '{prefix}' is not declared")
        if part.name == "pname" and ":" in namespaces[prefix]:
            part["prefix"], part["localname"] = "_", namespaces[prefix] + (part.localname or "").replace("\\", "")
    return translateQuery(tree, initNs={"_": ""})


def _analyse(query: ShapeQuery) -> QueryReach:
    try:
        algebra = prepared(query).algebra
    except InputError as error:
        return QueryReach(fault=f"its query is refused: {error.cause}")
    except Exception as error:
        line = f", at or before line {error.lineno}" if hasattr(error, "lineno") else ""
        return QueryReach(fault=f"its query is not SPARQL{line}")
    walk = _Walk({Variable(name) for name in query.bound if name in ("this", "value")})
    walk.pattern(algebra.p, walk.given)
    return QueryReach(tuple(walk.steps), any(part.name == "Graph" for part in _parts(algebra)) or walk.reads_shapes)


def _parts(tree: Any) -> Iterator[Any]:
    if isinstance(tree, CompValue):
        yield tree
        tree = list(tree.values())
    if isinstance(tree, Iterable) and not isinstance(tree, str):
        for part in tree:
            yield from _parts(part)


def _refuse(tree: Any, bound: set[str]) -> None:
    for part in _parts(tree):
        if part.name in _REFUSED:
            raise InputError(_REFUSED[part.name])
        assigned = part.var if part.name in ("Bind", "GroupAs") else part.evar
        if assigned is not None and str(assigned) in (*bound, "shapesGraph", "currentShape"):
            raise InputError(f"${assigned} is pre-bound, so AS can't give it a value")
        if part.name == "SubSelect" and (left := bound - {str(each.var) for each in part.projection or ()}):
            raise InputError(f"a SELECT inside another query must name ${min(left)}")
        if part.name == "GraphGraphPattern" and part.term != Variable("shapesGraph"):
            raise InputError("the only graph that it can name is $shapesGraph")


class _Walk:
    """A variable is anchored where every solution ties it to the focus node. A pattern with none can read anything."""

    def __init__(self, given: set[Variable]) -> None:
        self.given = given
        self.steps: list[tuple[str, PropertyPath, str]] = []
        self.reads_shapes = False

    def pattern(self, node: Any, anchored: set[Any]) -> set[Any]:
        """Gives the variables that are anchored in its solutions."""
        if node.name == "BGP":
            return self._triples(list(node.triples), set(anchored))
        if node.name in ("Join", "LeftJoin", "Union"):
            left = self.pattern(node.p1, anchored)
            # Any other pattern is evaluated by itself before it is joined.
            right = self.pattern(node.p2, left if node.p2.name == "BGP" and node.name != "Union" else anchored)
            self._expression(node.expr, left | right)
            return left | right if node.name == "Join" else left & right if node.name == "Union" else left
        if node.name == "Graph":
            self.reads_shapes = True
            return anchored
        if not isinstance(node.p, CompValue):
            self.steps.append((ANY, ANY, ANY))
            return anchored
        keeps_variables = node.name in ("Filter", "Extend")
        inner = self.pattern(node.p, anchored if keeps_variables else self.given)
        self._expression([value for name, value in node.items() if name != "p"], inner)
        return inner if keeps_variables else anchored

    def _expression(self, tree: Any, anchored: set[Any]) -> None:
        if isinstance(tree, CompValue) and tree.name in ("Builtin_EXISTS", "Builtin_NOTEXISTS"):
            self.pattern(tree.graph, anchored)
        elif isinstance(tree, CompValue | list):
            for part in tree.values() if isinstance(tree, CompValue) else tree:
                self._expression(part, anchored)

    def _triples(self, triples: list[Any], anchored: set[Any]) -> set[Any]:
        while triple := next((each for each in triples if each[0] in anchored or each[2] in anchored), None):
            triples.remove(triple)
            start, path, end = triple[0], _path(triple[1]), triple[2]
            if start not in anchored:
                start, path, end = end, ComplexPath("^", (path,)), start
            is_new = isinstance(end, Variable | BNode) and end not in anchored
            self.steps.append((str(start), path, str(end) if is_new else ANY))
            anchored |= {end} if is_new else set()
        self.steps += [(ANY, _path(triple[1]), ANY) for triple in triples]
        return anchored


def _path(path: Any) -> PropertyPath:
    if isinstance(path, URIRef):
        return str(path)
    if isinstance(path, paths.InvPath):
        return ComplexPath("^", (_path(path.arg),))
    if isinstance(path, paths.MulPath):
        return ComplexPath(path.mod, (_path(path.path),))
    if isinstance(path, paths.SequencePath | paths.AlternativePath):
        return ComplexPath("/" if isinstance(path, paths.SequencePath) else "|", tuple(map(_path, path.args)))
    return ANY if isinstance(path, Variable) else ComplexPath("|", (ANY, ComplexPath("^", (ANY,))))


# A confined process can import nothing, and would have to ready the grammar each time.
translateQuery(parseQuery("SELECT ?x { ?x a ?y FILTER (?y) }"))
