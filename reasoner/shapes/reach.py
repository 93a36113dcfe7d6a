"""The nodes whose validation an edit can affect.

Shapes are read as one automaton, whose steps are the triples that validating a node may look at. A node's results can
change only if a walk from it meets a changed triple. So the walk is made backwards, from the changed triples.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import count

from reasoner.limits import Budget
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import RdfTerm, RdfTriple, TripleSource, is_named, reachable, subjects, values
from reasoner.shapes.paths import ComplexPath, PropertyPath, properties_in
from reasoner.shapes.shape_set import Shapes
from reasoner.syntax.rdf_terms import REST, SUB_CLASS_OF, TRUE, TYPE

# A shape's name is the state in which a node is validated against it.
_State = Hashable
_ANY = ""
_IS_A = ComplexPath("/", (TYPE, ComplexPath("*", (SUB_CLASS_OF,))))
# The state of a node of which it is asked whether it is a member of some class.
_CLASSIFIED = ("classified",)
_TARGETED = ("targeted",)


class ShapeReach:
    def __init__(self, shapes: Shapes) -> None:
        self._shapes, self._numbers = shapes, count()
        # For each state, those before it: with a property and whether it is followed backwards, or with no step.
        self._steps_into: dict[_State, list[tuple[_State, str, bool]]] = defaultdict(list)
        self._same_node: dict[_State, list[_State]] = defaultdict(list)
        self._steps_by: dict[str, list[tuple[_State, bool]]] = defaultdict(list)
        # By property: the shapes with a query that reads its triples wherever they are.
        self._anywhere: dict[str, list[str]] = defaultdict(list)
        self._add(_CLASSIFIED, _IS_A, next(self._numbers))
        used = reachable(shapes.active, lambda shape: [other for _, other in self._uses(str(shape))])
        for shape in map(str, used):
            if shape not in shapes.inactive:
                self._add_shape(shape)
        for kind, value in {target for shape in shapes.active for target in shapes.targets[shape]}:
            if kind == sh.TARGET_CLASS:
                self._same_node[_CLASSIFIED].append(_TARGETED)
            elif kind != sh.TARGET_NODE:
                self._add(_TARGETED, str(value), next(self._numbers), back=kind == sh.TARGET_OBJECTS)
        self._same_node[_CLASSIFIED] = list(dict.fromkeys(self._same_node[_CLASSIFIED]))

    def affected(self, data: TripleSource, changed: Iterable[RdfTriple], budget: Budget) -> set[RdfTerm]:
        """`changed` are the triples added or removed. `data` is the graph before or after: either will do."""
        todo: list[tuple[_State, RdfTerm]] = []
        everywhere: set[str] = set()
        for subject, predicate, value in changed:
            for name in (predicate, _ANY):
                todo += [(state, value if back else subject) for state, back in self._steps_by.get(name, ())]
                everywhere.update(self._anywhere.get(name, ()))
        seen, found = set(todo), set[RdfTerm]()
        while todo:
            budget.check()
            state, node = todo.pop()
            if state == _TARGETED or state in self._shapes.active:
                found.add(node)
            before = [(other, node) for other in self._same_node.get(state, ())]
            for other, name, back in self._steps_into.get(state, ()):
                triples = data.triples(node, name or None, None) if back else data.triples(None, name or None, node)
                before += [(other, triple[2 if back else 0]) for triple in triples]
            todo += [pair for pair in before if pair not in seen]
            seen.update(before)
        return found.union(self.focus_nodes_using(data, everywhere))

    def focus_nodes_using(self, data: TripleSource, used: Iterable[str]) -> list[RdfTerm]:
        """Of the shapes that are among these, or that rely on one."""
        if not (used := list(used)):
            return []
        users = defaultdict(list)
        for shape in self._shapes.uses:
            for _, other in self._uses(shape):
                users[other].append(shape)
        return self._shapes.focus_nodes(data, list(map(str, reachable(used, lambda shape: users[str(shape)]))))

    def _uses(self, shape: str) -> list[tuple[str, str]]:
        """With the qualified shapes of its siblings, if it must be disjoint from those."""
        graph, found = self._shapes.graph, list(self._shapes.uses.get(shape, ()))
        if TRUE in values(graph, shape, sh.SH + "qualifiedValueShapesDisjoint"):
            for parent in subjects(graph, sh.PROPERTY, shape):
                siblings = values(graph, parent, sh.PROPERTY)
                found += [
                    (sh.QUALIFIED, str(each)) for other in siblings for each in values(graph, other, sh.QUALIFIED)
                ]
        return found

    def _add_shape(self, shape: str) -> None:
        shapes, at_value = self._shapes, next(self._numbers)
        if path := shapes.paths.get(shape):
            self._add(shape, path, at_value)
        else:
            self._same_node[at_value].append(shape)
        for _, other in self._uses(shape):
            self._same_node[other].append(at_value)
        for _, name, value in shapes.graph.triples(shape, None, None):
            if name == sh.CLASS:
                self._same_node[_CLASSIFIED].append(at_value)
            elif name in sh.COMPARISONS:
                self._add(shape, str(value), next(self._numbers))
            elif name == sh.SH + "closed" and value == TRUE:
                self._add(at_value, _ANY, next(self._numbers))
        for constraint in shapes.queries.get(shape, ()):
            states: dict[str, _State] = defaultdict(self._numbers.__next__, this=shape)
            if constraint.query.is_ask:
                states["value"] = at_value
            for start, path, end in shapes.reaches[constraint.query].steps:
                if start:
                    self._add(states[start], path, states[end])
                for name in () if start else properties_in(path):
                    self._anywhere[name].append(shape)

    def _add(self, start: _State, path: PropertyPath, end: _State, *, back: bool = False) -> None:
        if isinstance(path, str):
            self._steps_into[end].append((start, path, back))
            self._steps_by[path].append((start, back))
        elif path.operator == "/":
            for part in reversed(path.parts) if back else path.parts:
                self._add(start, part, start := next(self._numbers), back=back)
            self._same_node[end].append(start)
        elif path.operator in "|^":
            for part in path.parts:
                self._add(start, part, end, back=back != (path.operator == "^"))
        else:
            first, last = next(self._numbers), next(self._numbers)
            self._add(first, path.parts[0], last, back=back)
            self._same_node[first] += [start] if path.operator == "?" else [start, last]
            self._same_node[end] += [last] if path.operator == "+" else [last, start]


def changed_shapes(old: Shapes, new: Shapes) -> set[str]:
    """Those of which the two say anything different."""
    if old is new:
        return set()
    return {shape for shape in {*old.uses, *new.uses} if _definition(old, shape) != _definition(new, shape)}


def _definition(shapes: Shapes, shape: str) -> object:
    if shape not in shapes.uses:
        return None
    graph, queries = shapes.graph, shapes.queries.get(shape, [])
    if any(shapes.reaches[each.query].reads_shapes for each in queries):
        return object()
    own = [each for each in graph.triples(shape, None, None) if each[1].startswith(sh.SH)]
    lists = reachable((value for _, _, value in own), lambda cell: values(graph, cell, REST))
    cells = {
        each
        for cell in lists
        if not is_named(cell) or values(graph, cell, REST)
        for each in graph.triples(cell, None, None)
    }
    return {*own, *cells}, shapes.paths.get(shape), set(queries), set(shapes.targets[shape]), shape in shapes.inactive
