"""The shapes of a graph: which are well-formed, and what they target."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import TYPE_CHECKING

from reasoner.errors import InputError
from reasoner.owl.vocabulary import OWL, RDFS
from reasoner.shapes import vocabulary as sh
from reasoner.shapes.graphs import (
    RdfTerm,
    TripleIndex,
    TripleSource,
    above,
    instances,
    is_blank,
    is_named,
    members,
    reachable,
    subjects,
    values,
)
from reasoner.shapes.paths import PropertyPath, read_path
from reasoner.shapes.queries import (
    DeclaredComponent,
    QueryConstraint,
    ShapeQuery,
    constraints_of,
    declared_components,
    read_component,
)
from reasoner.shapes.results import ShapeProblem
from reasoner.shapes.syntax_rules import faults_of
from reasoner.syntax.rdf_terms import TRUE, TYPE

if TYPE_CHECKING:
    from reasoner.shapes.query_analysis import QueryReach

# To count a shape as met can make one of these fail.
_NEGATING = (*sh.named("not xone"), sh.QUALIFIED)


class Shapes:
    """`inactive` are those that everything counts as conforming to: the deactivated ones, and those left out."""

    def __init__(self, graph: TripleIndex) -> None:
        self.graph = graph
        self.problems: list[ShapeProblem] = []
        self.paths: dict[str, PropertyPath] = {}
        self.queries: dict[str, list[QueryConstraint]] = {}
        self.reaches: dict[ShapeQuery, QueryReach] = {}
        components = self._components()
        # For each shape, those that its constraints name, each with the parameter.
        self.uses = {shape: list(self._used_by(shape)) for shape in self._find(components)}
        self.inactive = set(subjects(graph, sh.DEACTIVATED, TRUE))
        for shape in self.uses:
            self._read(shape, components)
        self._read_queries()
        self._leave_out_dependents()
        self.problems += [
            ShapeProblem(node, "sh:entailment isn't supported. Validate with the reasoner's inferences instead")
            for node in subjects(graph, sh.SH + "entailment")
        ]
        classes = set(instances(graph, RDFS + "Class", OWL + "Class"))
        typed = set(instances(graph, sh.NODE_SHAPE, sh.PROPERTY_SHAPE))
        self.targets = {
            shape: [(kind, value) for kind in sh.TARGETS for value in values(graph, shape, kind)]
            + [(sh.TARGET_CLASS, shape)] * (shape in classes and shape in typed and is_named(shape))
            for shape in self.uses
        }
        parameters = {*sh.PARAMETERS, *(iri for each in components for iri, _, _ in each.parameters)}
        self._by_target: dict[str, dict[RdfTerm, list[str]]] = {kind: defaultdict(list) for kind in sh.TARGETS}
        for shape, targets in self.targets.items():
            if shape not in self.inactive and any(each[1] in parameters for each in graph.triples(shape, None, None)):
                for kind, value in targets:
                    self._by_target[kind][value].append(shape)
                if values(graph, shape, sh.SH + "target"):
                    cause = "its sh:target is no part of the SHACL Recommendation"
                    self.problems.append(ShapeProblem(shape, cause, ill_formed=False))
        # Those that have both a target and a constraint.
        self.active = {shape for by in self._by_target.values() for found in by.values() for shape in found}

    def targeting(self, data: TripleSource, node: RdfTerm) -> list[str]:
        """The shapes against which a node is validated."""
        by = self._by_target
        found = [*by[sh.TARGET_NODE].get(node, ())]
        if by[sh.TARGET_CLASS]:
            found += self.of_classes(above(data, values(data, node, TYPE)))
        for kind, subject, value in ((sh.TARGET_SUBJECTS, node, None), (sh.TARGET_OBJECTS, None, node)):
            found += [each for p, some in by[kind].items() if data.triples(subject, str(p), value) for each in some]
        return sorted(set(found))

    def of_classes(self, classes: Iterable[RdfTerm]) -> list[str]:
        return list(
            dict.fromkeys(shape for each in classes for shape in self._by_target[sh.TARGET_CLASS].get(each, ()))
        )

    def focus_nodes(self, data: TripleSource, shapes: Collection[str]) -> list[RdfTerm]:
        targets = [target for shape in sorted(shapes) if shape in self.active for target in self.targets[shape]]
        found: list[RdfTerm] = [*instances(data, *(value for kind, value in targets if kind == sh.TARGET_CLASS))]
        for kind, value in targets:
            if kind == sh.TARGET_NODE:
                found.append(value)
            elif kind != sh.TARGET_CLASS:
                found += [each[0 if kind == sh.TARGET_SUBJECTS else 2] for each in data.triples(None, str(value), None)]
        return list(dict.fromkeys(found))

    def owner(self, shape: RdfTerm) -> str:
        """The named shape that a blank one is part of, or "" if there is none."""
        outwards = reachable(
            [shape], lambda node: [each[0] for each in self.graph.triples(None, None, node)] if is_blank(node) else []
        )
        return next((str(node) for node in outwards if is_named(node)), "")

    def _components(self) -> list[DeclaredComponent]:
        found = []
        for iri in declared_components(self.graph):
            try:
                found.append(read_component(self.graph, iri))
            except InputError as error:
                self.problems.append(ShapeProblem(iri, error.cause))
        return found

    def _find(self, components: list[DeclaredComponent]) -> list[str]:
        """Section 2.1. A component's parameters are declared like property shapes, and validate nothing."""
        graph = self.graph
        own = [iri for each in components for iri, _, optional in each.parameters if not optional]
        found = [*instances(graph, sh.NODE_SHAPE, sh.PROPERTY_SHAPE)]
        found += [each for name in (*sh.TARGETS, *sh.PARAMETERS, *own) for each in subjects(graph, name)]
        return sorted(map(str, reachable(found, lambda shape: [other for _, other in self._used_by(shape)])))

    def _used_by(self, shape: RdfTerm) -> Iterator[tuple[str, str]]:
        for _, name, value in self.graph.triples(shape, None, None):
            used = [value] if name in sh.TO_A_SHAPE else members(self.graph, value) if name in sh.TO_SHAPES else None
            yield from ((name, each) for each in used or () if isinstance(each, str))

    def _read(self, shape: str, components: list[DeclaredComponent]) -> None:
        try:
            for node in values(self.graph, shape, sh.PATH)[:1]:
                self.paths[shape] = read_path(self.graph, node)
            if fault := next(faults_of(self.graph, shape), None):
                raise InputError(fault)
            if found := list(constraints_of(self.graph, shape, self.paths.get(shape), components)):
                self.queries[shape] = found
        except InputError as error:
            self._leave_out(ShapeProblem(shape, error.cause))

    def _read_queries(self) -> None:
        if self.queries:
            # Here, so that shapes without SPARQL don't pay for loading its parser.
            from reasoner.shapes.query_analysis import analysed

            self.reaches = analysed(each.query for found in self.queries.values() for each in found)
        for shape, found in self.queries.items():
            if fault := next(filter(None, (self.reaches[each.query].fault for each in found)), None):
                self._leave_out(ShapeProblem(shape, fault))

    def _leave_out(self, problem: ShapeProblem) -> None:
        self.problems.append(problem)
        self.inactive.add(problem.shape)

    def _leave_out_dependents(self) -> None:
        """So that whatever is reported would be reported with the shapes that were left out, too."""
        users = defaultdict(list)
        for shape, used in self.uses.items():
            for name, other in used:
                users[other].append((name, shape))
        weakened = reachable(
            [each.shape for each in self.problems],
            lambda shape: [user for _, user in users[str(shape)] if user not in self.inactive],
        )
        for each in weakened:
            for name, user in users[str(each)]:
                if name in _NEGATING and user not in self.inactive:
                    self._leave_out(ShapeProblem(user, "it depends on a shape that is ill-formed", ill_formed=False))
