"""One node against one shape: pySHACL evaluates the Core constraints, and rdflib the queries.

It runs only in a confined process, where it may alter those libraries for good.
"""

import re
from collections.abc import Iterator
from typing import Any

import rdflib
from msgspec.structs import replace
from pyshacl import Shape, ShapesGraph
from pyshacl.constraints.constraint_component import ConstraintComponent
from pyshacl.constraints.core.other_constraints import HasValueConstraintComponent
from pyshacl.constraints.core.string_based_constraints import PatternConstraintComponent
from pyshacl.pytypes import SHACLExecutor
from rdflib.plugins.sparql import CUSTOM_EVALS
from rdflib.plugins.sparql.evaluate import evalPart, evalQuery
from rdflib.store import Store

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, RdfTriple, TripleSource, is_blank, values
from reasoner.shapes.paths import PropertyPath, follow, path_text
from reasoner.shapes.queries import QueryConstraint
from reasoner.shapes.query_analysis import prepared
from reasoner.shapes.results import ShapeViolation
from reasoner.shapes.shape_set import Shapes
from reasoner.shapes.syntax_rules import text_of
from reasoner.swrl.builtins.patterns import matches
from reasoner.syntax.rdf_terms import TRUE

_SHAPES_GRAPH = "urn:wikint:shapes"
_PLACEHOLDER = re.compile(r"\{[?$](\w+)\}")
_QUALIFIED_COUNTS = sh.named("qualifiedMinCount qualifiedMaxCount")
_OF_QUALIFIED = (sh.QUALIFIED, sh.SH + "qualifiedValueShapesDisjoint", *_QUALIFIED_COUNTS)
_to_rdflib: dict[RdfTerm, Any] = {}
_from_rdflib: dict[Any, RdfTerm] = {}
# rdflib imports its parsers for these when it first meets one, which a confined process can't.
for _markup in (rdflib.RDF.HTML, rdflib.RDF.XMLLiteral):
    rdflib.Literal("<b>&amp;</b>", datatype=_markup, normalize=False)


def _node(term: RdfTerm) -> Any:
    if (node := _to_rdflib.get(term)) is None:
        if isinstance(term, owl.Literal):
            datatype = None if term.language or term.datatype == XSD_STRING else term.datatype
            node = rdflib.Literal(term.lexical, term.language or None, datatype, normalize=False)
        else:
            node = rdflib.BNode(term[2:]) if is_blank(term) else rdflib.URIRef(term)
        _to_rdflib[term], _from_rdflib[node] = node, term
    return node


def _term(node: Any) -> Any:
    if node is None or node in _from_rdflib:
        return _from_rdflib.get(node)
    if not isinstance(node, rdflib.Literal):
        return f"_:{node}" if isinstance(node, rdflib.BNode) else str(node)
    plain = owl.Literal(str(node), str(node.datatype or XSD_STRING))
    return owl.Literal.tagged(str(node), node.language) if node.language else plain


class _Store(Store):
    def __init__(self, source: TripleSource) -> None:
        super().__init__()
        self._source = source
        # Shapes are asked about again for each node.
        self._found: dict[Any, list[Any]] = {}

    def triples(self, pattern: Any, context: Any = None) -> Iterator[Any]:
        if (found := self._found.get(pattern)) is None:
            matching = self._source.triples(*map(_term, pattern))
            found = self._found[pattern] = [(tuple(map(_node, triple)), ()) for triple in matching]
        return iter(found)


class _CoreOnly:
    """The shapes graph without the parameters that have no effect, at which pySHACL would stop."""

    def __init__(self, shapes: Shapes) -> None:
        self._shapes = shapes

    def triples(self, subject: RdfTerm | None, predicate: str | None, value: RdfTerm | None) -> list[RdfTriple]:
        return [each for each in self._shapes.graph.triples(subject, predicate, value) if self._counts(*each)]

    def _counts(self, shape: str, name: str, value: RdfTerm) -> bool:
        graph = self._shapes.graph
        if name in sh.SWITCHES and value != TRUE:
            return False
        if name == sh.SH + "ignoredProperties":
            return TRUE in values(graph, shape, sh.SH + "closed")
        if name in _OF_QUALIFIED:
            return bool(values(graph, shape, sh.QUALIFIED)) and any(values(graph, shape, n) for n in _QUALIFIED_COUNTS)
        return name not in (sh.SPARQL, sh.DEACTIVATED, sh.SEVERITY)


class Evaluator(ShapesGraph):
    """Makes pySHACL's shapes as they are needed."""

    system_triples = []

    def __init__(self, shapes: Shapes, data: TripleSource) -> None:
        super().__init__(rdflib.Graph(_Store(_CoreOnly(shapes)), bind_namespaces="none"))
        self.ours, self.source = shapes, data
        self.data = rdflib.Graph(_Store(data), bind_namespaces="none")
        self.target: RdfTerm = ""
        # For the present target: what was found of a shape and a node, or is assumed while it is being found.
        self.known: dict[tuple[str, Any], list[ShapeViolation]] = {}
        whole = rdflib.Graph(_Store(shapes.graph), bind_namespaces="none")

        def in_shapes_graph(context: Any, part: Any) -> Any:
            if part.name != "Graph":
                raise NotImplementedError
            found = list(evalPart(context.pushGraph(whole), part.p))
            for solution in found:
                solution.ctx.graph = context.graph
            return iter(found)

        CUSTOM_EVALS[_SHAPES_GRAPH] = in_shapes_graph
        rdflib.NORMALIZE_LITERALS = False
        for kind, name, method in (
            (ConstraintComponent, "make_v_result", _make_result),
            (PatternConstraintComponent, "__init__", ConstraintComponent.__init__),
            (PatternConstraintComponent, "evaluate", _match_pattern),
            (HasValueConstraintComponent, "evaluate", _find_values),
        ):
            setattr(kind, name, method)

    def _find_custom_constraints(self) -> set[Any]:
        return set()

    def lookup_shape_from_node(self, node: Any) -> "_Shape":
        if node not in self._node_shape_cache:
            self._node_shape_cache[node] = _Shape(self, node)
        return self._node_shape_cache[node]  # type: ignore[return-value]

    def violations(self, shape: str, target: RdfTerm) -> list[ShapeViolation]:
        self.target, self.known = target, {}
        return self.lookup_shape_from_node(_node(shape)).violations(_node(target))


class _Shape(Shape):
    sg: Evaluator

    def __init__(self, evaluator: Evaluator, node: Any) -> None:
        self.name_in_graph = name = _term(node)
        paths = values(evaluator.ours.graph, name, sh.PATH)
        is_property = bool(paths or evaluator.ours.graph.triples(None, sh.PROPERTY, name))
        super().__init__(evaluator, node, is_property, _node(paths[0]) if paths else node)
        self.our_path = evaluator.ours.paths.get(name)

    def value_nodes(self, target_graph: Any, focus: Any, sparql_mode: bool = False, debug: bool = False) -> Any:
        # pySHACL walks the inverse of a sequence in the wrong order, and no path of over ten steps.
        path, source = self.our_path, self.sg.source
        return {each: set(map(_node, follow(source, path, [_term(each)]))) if path else {each} for each in focus}

    def validate(self, executor: Any, target_graph: Any, focus: Any = None, _evaluation_path: Any = None) -> Any:
        found = self.violations(focus)
        return not found, [("", None, [each]) for each in found]

    def violations(self, focus: Any) -> list[ShapeViolation]:
        """A node that a shape meets again, while it is validating it, counts as conforming there."""
        evaluator, key = self.sg, (self.name_in_graph, focus)
        if self.name_in_graph in evaluator.ours.inactive:
            return []
        if key not in evaluator.known:
            known, before = evaluator.known, len(evaluator.known)
            known[key] = []
            found = [report[2][0] for report in super().validate(SHACLExecutor(), evaluator.data, [focus])[1]]
            for constraint in evaluator.ours.queries.get(self.name_in_graph, ()):
                found += self._by_query(constraint, focus)
            if found:
                # What passed meanwhile may have relied on that assumption.
                later = [known.popitem() for _ in range(len(known) - before)]
                known.update([*(item for item in later if item[1]), (key, found)])
        return evaluator.known[key]

    def result(
        self, focus: Any, value: Any, path: Any, component: str, messages: Any = (), node: str = ""
    ) -> ShapeViolation:
        graph, name = self.sg.ours.graph, self.name_in_graph
        severity = str([*values(graph, name, sh.SEVERITY), sh.VIOLATION][0])
        shown: PropertyPath | None = str(path) if isinstance(path, rdflib.URIRef) else self.our_path
        said = tuple(sorted(messages or values(graph, name, sh.MESSAGE), key=repr))
        return ShapeViolation(self.sg.target, _term(focus), shown, _term(value), component, name, severity, said, node)

    def _by_query(self, constraint: QueryConstraint, focus: Any) -> Iterator[ShapeViolation]:
        given = {"this": focus, "currentShape": self.node, "shapesGraph": _node(_SHAPES_GRAPH)}
        given |= {name: _node(value) for name, value in constraint.parameters}
        query, data = prepared(constraint.query), self.sg.data
        if constraint.query.is_ask:
            each_value = ({"value": value} for value in self.value_nodes(data, [focus])[focus])
            rows = [row for row in each_value if not evalQuery(data, query, given | row)["askAnswer"]]
        else:
            rows = [{str(name): row[name] for name in row} for row in evalQuery(data, query, given)["bindings"]]
        for row in rows:
            if _term(row.get("failure")) == TRUE:
                raise InputError("its query reports a failure")
            said = [row["message"]] if isinstance(row.get("message"), rdflib.Literal) else []
            templates = constraint.messages or values(self.sg.ours.graph, self.name_in_graph, sh.MESSAGE)
            messages = list(map(_term, said)) or [self._filled(each, given | row) for each in templates]
            value = row.get("value", None if self.our_path else focus)
            yield self.result(focus, value, row.get("path"), constraint.component, messages, constraint.node)

    def _filled(self, template: RdfTerm, row: dict[str, Any]) -> owl.Literal:
        def fill(found: re.Match[str]) -> str:
            if found[1] in ("path", "PATH") and self.our_path and found[1] not in row:
                return path_text(self.our_path)
            node = row.get(found[1])
            return found[0] if node is None else f"<{node}>" if isinstance(node, rdflib.URIRef) else str(node)

        return owl.Literal.tagged(_PLACEHOLDER.sub(fill, text_of(template)), getattr(template, "language", ""))


def _make_result(
    self: Any,
    datagraph: Any,
    focus_node: Any,
    value_node: Any = None,
    result_path: Any = None,
    constraint_component: Any = None,
    **_: Any,
) -> Any:
    """In place of pySHACL's, which spends most of a validation on a text that describes the shape."""
    component = str(constraint_component or self.shacl_constraint_component)
    return "", None, [self.shape.result(focus_node, value_node, result_path, component)]


def _match_pattern(self: Any, executor: Any, data: Any, value_nodes: Any, path: Any) -> Any:
    """SHACL's regular expressions are XPath's, and pySHACL takes them for Python's."""
    pattern, flags = ("".join(self.shape.objects(_node(name))) for name in sh.named("pattern flags"))
    reports = [
        self.make_v_result(data, focus, value)
        for focus, found in value_nodes.items()
        for value in found
        if isinstance(value, rdflib.BNode) or not matches(str(value), pattern, flags)
    ]
    return not reports, reports


def _find_values(self: Any, executor: Any, data: Any, value_nodes: Any, path: Any) -> Any:
    """pySHACL's results don't say which of several values is missing."""
    reports = [
        ("", None, [replace(self.make_v_result(data, focus)[2][0], lacking=_term(wanted))])
        for focus, found in value_nodes.items()
        for wanted in self.has_value_set
        if wanted not in found
    ]
    return not reports, reports
