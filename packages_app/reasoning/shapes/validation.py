"""Validating all of a package, or only the nodes on which two states of it can differ."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import msgspec
from django.conf import settings

from packages_app.access.origins import last_logic_change
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.reading.shapes.page_triples import PageTriples, triples_of_page
from packages_app.reading.shapes.states import PackageState
from packages_app.reasoning.loading.loader import STOPS, knowledge_for
from packages_app.reasoning.loading.source import Edit
from packages_app.reasoning.questions.result_filter import ResultFilter
from reasoner import owl
from reasoner.errors import OutOfTime
from reasoner.limits import Budget
from reasoner.owl.vocabulary import WIKINT
from reasoner.shapes import ShapeProblem, Shapes, ShapeViolation, validate
from reasoner.shapes.graphs import RdfTerm, RdfTriple, is_blank, is_named
from reasoner.shapes.inferring import inferred_triples
from reasoner.shapes.reach import ShapeReach, changed_shapes
from reasoner.sparql import Bounds

MOST_INFERENCES_REMEMBERED = 8
_reach_of = lru_cache(maxsize=8)(ShapeReach)


class PlacedViolation(msgspec.Struct, frozen=True):
    """`page` is the term on whose page the focus node is seen, or "" if there is none."""

    page: str
    found: ShapeViolation


class ShapeFindings(msgspec.Struct, frozen=True):
    """`problems` arose in this run; those of ill-formed shapes are with the shapes. `stopped`: why it ended early."""

    violations: list[PlacedViolation] = []
    problems: list[ShapeProblem] = []
    gaps: list[str] = []
    stopped: str = ""


_inferred: dict[object, tuple[frozenset[RdfTriple], list[str]]] = {}


@dataclass(frozen=True)
class Validator:
    """`edits` lead from the saved pages to the state. Its methods raise `Stopped` when the budget is spent."""

    state: PackageState
    budget: Budget
    edits: Sequence[Edit] = ()

    @property
    def shapes(self) -> Shapes:
        return self.state.shapes

    @cached_property
    def data(self) -> PageTriples:
        data = self.state.data(self.budget)
        data.index.add(sorted(self.inferences[0], key=repr))
        return data

    def everything(self) -> ShapeFindings:
        if not self.shapes.active:
            return ShapeFindings()
        self.data.load_all()
        return self.of(self.shapes.focus_nodes(self.data.index, self.shapes.active), is_loaded=True)

    def of(self, nodes: Iterable[RdfTerm], *, is_loaded: bool = False) -> ShapeFindings:
        """Of those among them that are the package's own."""
        data, nodes = self.data, list(nodes)
        data.load_about(nodes)
        own = [node for node in nodes if self.shapes.targeting(data, node) and data.is_own(node)]
        bounds = Bounds(settings.WIKINT_SPARQL_SECONDS)
        found = validate(self.shapes, data.index if is_loaded else data, own, limits=self.budget.left(), bounds=bounds)
        placed = [PlacedViolation(data.page_of(each.focus), each) for each in found.violations]
        return ShapeFindings(placed, found.problems[len(self.shapes.problems) :], self.inferences[1], found.stopped)

    def affected_since(self, before: "Validator", pages: Sequence[tuple[int, str]]) -> list[RdfTerm]:
        """The nodes whose results may differ, where only these pages do. The pages' own terms come first."""
        changed = set(self.inferences[0] ^ before.inferences[0])
        old, new = before.state.pages(pages), self.state.pages(pages)
        for page in pages:
            self.budget.check()
            if page[0] in self.state.gate.scope(self.state.package).shown:
                changed |= {*triples_of_page(*page, old[page])} ^ {*triples_of_page(*page, new[page])}
        reach = _reach_of(self.shapes)
        found = reach.affected(self.data, changed, self.budget)
        reshaped = changed_shapes(before.shapes, self.shapes)
        found.update(reach.focus_nodes_using(self.data, reshaped))
        found.update(_reach_of(before.shapes).focus_nodes_using(self.data, reshaped))
        # Whether a node is the package's own goes by the pages that describe or name it.
        named = [value for _, _, value in changed if is_named(value)]
        self.data.load_about(named)
        found.update(subject for subject, _, _ in changed)
        found.update(value for value in named if not self.data.has_page(value))
        return list(dict.fromkeys([*(term for _, term in pages if term), *sorted(found, key=repr)]))

    @cached_property
    def inferences(self) -> tuple[frozenset[RdfTriple], list[str]]:
        """What follows and the viewer may see, if the package asks for that; and why some may be missing."""
        state = self.state
        if not conventions_of(state.package).shapes_inferred:
            return frozenset(), []
        scope, logical = state.shape_scope, last_logic_change(state.gate.graph, state.package)
        edits = [each for each in self.edits if any(map(_may_bear, (*each.add, *each.remove)))]
        # They are the same since the last change to the logic.
        moments = state, replace(state, at=min(logical, state.at))
        keys = [(each.at, each.stamp, *scope.shown, scope.hidden, identity_of(edits)) for each in moments]
        found = _inferred.get(keys[0]) or _inferred.get(keys[1]) or self._infer(edits)
        _inferred.update(dict.fromkeys(keys, found))
        for old in list(_inferred)[:-MOST_INFERENCES_REMEMBERED]:
            _inferred.pop(old, None)
        return found

    def _infer(self, edits: Sequence[Edit]) -> tuple[frozenset[RdfTriple], list[str]]:
        gate, package = self.state.gate, self.state.package
        knowledge = knowledge_for(package, None, self.budget.left(), edits)
        if last_logic_change(gate.graph, package) > self.state.at:
            raise OutOfTime("the pages were edited meanwhile")
        triples, gaps = inferred_triples(knowledge.reasoner, self.budget.left())
        for gap in gaps:
            if gap.kind in STOPS:
                raise STOPS[gap.kind](gap.reason)
        if triples is None:
            return frozenset(), [f"{package.name} contradicts itself, so only what it states was validated."]
        result_filter, hidden = ResultFilter(gate, package), self.state.shape_scope.hidden
        iris = {str(part) for triple in triples for part in triple if is_named(part)}
        seen = result_filter.visible(iris) | {edit.term for edit in self.edits}
        unseen = (iris - seen) | hidden.iris
        # A blank node may stand for something that only an unreadable package speaks of.
        kept = (t for t in triples if unseen.isdisjoint(t) and (result_filter.sees_all or not any(map(is_blank, t))))
        reasons = dict.fromkeys(gap.reason for gap in result_filter.gaps(knowledge.gaps(gaps)))
        return frozenset(kept), [f"Inferences may be missing, because {reason}." for reason in reasons]


def identity_of(edits: Iterable[Edit]) -> frozenset[object]:
    return frozenset((each.package.pk, each.term, frozenset(each.add), frozenset(each.remove)) for each in edits)


def _may_bear(line: Line) -> bool:
    return not isinstance(line, owl.AnnotationAssertion) or line.property.iri.startswith(WIKINT)
