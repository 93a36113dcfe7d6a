"""From a query to what the reasoner must work out for it, and to the query that reads those answers."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Protocol

from msgspec.structs import replace

from reasoner import owl
from reasoner.errors import InputError
from reasoner.owl.vocabulary import (
    BUILT_IN_ANNOTATION_PROPERTIES,
    OWL,
    OWL_TOP_OBJECT_PROPERTY,
    is_built_in,
)
from reasoner.sparql.axiom_patterns import SYNTAX, axioms_with, expressions_in, goal_for, guards
from reasoner.sparql.goals import ANSWERS, Goal, InferenceKind, Regime
from reasoner.sparql.outline import (
    GraphPattern,
    Outline,
    PropertyPath,
    Term,
    TriplePattern,
    is_blank,
    is_iri_term,
    is_variable,
    projected,
    variables_in,
)
from reasoner.sparql.parser import outline_of
from reasoner.sparql.queries import PREFIXES, Query
from reasoner.sparql.triples import n_term
from reasoner.syntax import rdf_terms as t

_CLOSURES = {
    **dict.fromkeys((t.SUB_CLASS_OF, t.EQUIVALENT_CLASS), InferenceKind.CLASSES),
    **dict.fromkeys((t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY), InferenceKind.PROPERTIES),
    t.TYPE: InferenceKind.TYPES,
    t.SAME_AS: InferenceKind.FACTS,
}
# There can be an answer for each pair of terms, so these are worked out only as far as a query asks.
_ON_REQUEST = frozenset(
    {t.DISJOINT_WITH, t.PROPERTY_DISJOINT_WITH, t.DIFFERENT_FROM, t.INVERSE_OF, t.DOMAIN, t.RANGE}
    | {OWL_TOP_OBJECT_PROPERTY}
)
_WITH_LISTS = (t.DISJOINT_UNION_OF, t.HAS_KEY, t.PROPERTY_CHAIN)
_TYPES_OF_PROPERTIES = [OWL + kind for kind in ("ObjectProperty", "DatatypeProperty", "AnnotationProperty")]
_ONE_AFTER_ANOTHER = re.compile(r"_[*+?]?(/_[*+?]?)*")

ANY_PROPERTY = (
    "a pattern that leaves the property open finds inferred parents, types and facts, but not inferred "
    "disjointness, difference, inverses, domains or ranges; name those properties to get them"
)
MAY_BE_WRONG = "with this query, that can also make some of the rows wrong"
MOST_CHOICES = 1000


class PlanSource(Protocol):
    """What planning needs to know of the ontology."""

    def has_rankings(self) -> bool: ...

    def visible(self, iris: set[str]) -> set[str]: ...

    def iris(self, query: Query) -> list[str]:
        """The first column of the result without inferences, as far as it has IRIs; no more than MOST_CHOICES + 1."""


@dataclass
class Plan:
    """`query` is for a store that holds the answers. `properties`: whose facts are needed; None for all.

    `warnings` say why rows may be missing whatever the reasoner finds.
    """

    query: Query
    regime: Regime
    closures: set[InferenceKind] = field(default_factory=set)
    properties: set[str] | None = field(default_factory=set)
    goals: list[Goal] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # If so, an incomplete result may have wrong rows, and not just too few.
    depends_on_absence: bool = False

    @property
    def needs(self) -> list[InferenceKind | Goal]:
        return [*sorted(self.closures), *self.goals]

    @property
    def terms(self) -> set[str]:
        return {iri for goal in self.goals for iri in goal.terms}

    def without(self, unknown: Collection[str]) -> None:
        """Drops the goals that name terms which don't exist, or which the asker may not know of."""
        self.warnings += [f"no term has the IRI <{iri}>" for iri in sorted(unknown)]
        self.goals = [goal for goal in self.goals if goal.terms.isdisjoint(unknown)]


def plan_for(query: Query, regime: Regime, source: PlanSource) -> Plan:
    plan = Plan(replace(query, by_value=True), regime)
    try:
        outline = outline_of(query.text, query.prefixes)
    except InputError:
        # If it is no SPARQL at all, the evaluator says better what is wrong.
        warning = "the query goes beyond SPARQL 1.1, so it gets only inferred parents, types and facts"
        return Plan(plan.query, regime, set(InferenceKind), None, warnings=[warning], depends_on_absence=True)
    _Planner(outline, plan, source).run()
    return plan


class _Planner:
    def __init__(self, outline: Outline, plan: Plan, source: PlanSource) -> None:
        self._outline, self._plan, self._source = outline, plan, source
        plan.depends_on_absence = outline.depends_on_absence

    def run(self) -> None:
        outline, plan = self._outline, self._plan
        if plan.query.form == "DESCRIBE":
            self._need_all()
        if any(block.in_named_graph for block in outline.blocks):
            plan.warnings.append("a pattern inside GRAPH matches only what is stated")
        blocks = [block for block in outline.blocks if not block.in_named_graph]
        groups = [(block, group) for block in blocks if (group := self._group(block))]
        if groups:
            apart = {(end, end): f" FILTER({name} != <{ANSWERS}>) " for name, end in outline.graph_variables}
            plan.query = replace(plan.query, rewritten=outline.edited(groups, apart))
        if not plan.closures:
            # Whatever the query, it must be known whether the ontology is consistent.
            plan.closures.add(InferenceKind.DECLARATIONS)
        plan.goals, plan.warnings = list(dict.fromkeys(plan.goals)), list(dict.fromkeys(plan.warnings))

    def _group(self, block: GraphPattern) -> str:
        """Notes what the block needs. Empty if it can stay as it is."""
        outline = self._outline
        expressions = expressions_in(outline, block)
        as_written, block.patterns = block.patterns, [self._shortened(each, expressions) for each in block.patterns]
        axioms = list(axioms_with(expressions, block.patterns))
        taken = {pattern for axiom in axioms for pattern in axiom}
        rest = [pattern for pattern in block.patterns if pattern not in taken]
        for pattern in rest:
            self._need(pattern, block)
        is_direct = self._plan.regime is Regime.DIRECT
        if not axioms and block.patterns == as_written and not (is_direct and guards(block.patterns, expressions)):
            return ""
        named = dict(zip(block.patterns, outline.with_variables(block.patterns), strict=True))
        inner = {named[each].subject for each in taken if each.subject in expressions}
        group = "".join(
            self._answers(list(map(named.__getitem__, axiom)), inner, block.values, list(named.values()))
            for axiom in axioms
        )
        group += outline.patterns(map(named.__getitem__, rest))
        group += "".join(guards(list(named.values()), inner)) if is_direct else ""
        return projected([each for each in variables_in(block.patterns) if each not in inner], group)

    def _shortened(self, pattern: TriplePattern, expressions: Collection[Term]) -> TriplePattern:
        """Inferred parents are transitive already. A path would miss inferred expressions, and chain defaults."""
        path = pattern.predicate
        if not isinstance(path, PropertyPath) or t.SUB_CLASS_OF not in path.iris:
            return pattern
        to_expression = pattern.object in expressions
        if not to_expression and not self._source.has_rankings():
            return pattern
        first, *others = path.iris
        if set(others) <= {t.SUB_CLASS_OF} and _ONE_AFTER_ANOTHER.fullmatch(path.shape):
            if (
                first == t.TYPE
                and all(step in ("_*", "_?") for step in path.shape.split("/")[1:])
                and path.shape[1] == "/"
            ):
                return pattern._replace(predicate=first)
            if first == t.SUB_CLASS_OF:
                may_stay = all(step in ("_*", "_?") for step in path.shape.split("/")) and not to_expression
                return pattern._replace(predicate=PropertyPath(f"<{first}>?", (first,), "_?") if may_stay else first)
        if not to_expression:
            self._plan.depends_on_absence = True
            self._plan.warnings.append(f"the path {path.text} may lead past an exception to what holds only by default")
        return pattern

    def _choices(self, variable: str, values: Mapping[str, set[str]], beside: list[TriplePattern]) -> set[str] | None:
        """The IRIs to which VALUES or a label narrows a variable, since all else would be worked out in vain."""
        found = self._source.visible(values[variable]) if variable in values else None
        about = (each for each in beside if each.subject == variable and isinstance(each.object, owl.Literal))
        if naming := [each for each in about if _is_an_annotation(each.predicate)]:
            full = " ".join(f"?term <{each.predicate}> {n_term(each.object)} ." for each in naming)
            query = replace(self._plan.query, text=f"SELECT DISTINCT ?term {{ {full} }}", form="SELECT")
            if len(iris := self._source.iris(replace(query, uses_graphs=False))) <= MOST_CHOICES:
                found = set(iris) if found is None else found.intersection(iris)
        return found

    def _goal(
        self,
        patterns: list[TriplePattern],
        inner: Collection[Term],
        values: Mapping[str, set[str]],
        beside: list[TriplePattern],
    ) -> Goal:
        goal = goal_for(patterns, inner)
        terms = dict.fromkeys(term for subject, _, value in patterns for term in (subject, value))
        variables = [str(term) for term in terms if (is_variable(term) or is_blank(term)) and term not in inner]
        narrowed = ((f"?{number}", self._choices(each, values, beside)) for number, each in enumerate(variables))
        goal = replace(goal, choices=tuple((name, tuple(sorted(iris))) for name, iris in narrowed if iris is not None))
        self._plan.goals.append(goal)
        return goal

    def _answers(
        self,
        axiom: list[TriplePattern],
        inner: Collection[Term],
        values: Mapping[str, set[str]],
        beside: list[TriplePattern],
    ) -> str:
        """The rows of the goal, and those that match as written."""
        shown = [each for each in variables_in(axiom) if each not in inner]
        goal = self._goal(axiom, inner, values, beside)
        cells = "; ".join(f"<{goal.column(number)}> {name}" for number, name in enumerate(shown or ["[]"]))
        group = f"{{ GRAPH <{ANSWERS}> {{ [] {cells} }} }} UNION {{ {self._outline.patterns(axiom)} }}"
        return projected(shown, group, distinct=True)

    def _need(self, pattern: TriplePattern, block: GraphPattern) -> None:
        predicate = pattern.predicate
        if isinstance(predicate, PropertyPath):
            for iri in predicate.iris:
                self._need(TriplePattern("?s", iri, "?o"), GraphPattern(False, {}))
            if predicate.is_open:
                self._need_all()
        elif is_variable(predicate):
            if any(TriplePattern(predicate, t.TYPE, kind) in block.patterns for kind in _TYPES_OF_PROPERTIES):
                self._plan.closures.add(InferenceKind.FACTS)
                self._plan.properties = None
            else:
                self._need_all()
        elif predicate in _ON_REQUEST or (predicate == t.TYPE and pattern.object in t.CHARACTERISTICS):
            self._goal([pattern], (), block.values, block.patterns)
        elif predicate in SYNTAX or predicate in _WITH_LISTS:
            self._plan.warnings.append(
                f"the pattern with {_short(predicate)} matches only what is stated; to ask the reasoner, "
                "write a whole axiom, with its expressions in [ ] and no path to them or through them"
            )
        elif predicate in _CLOSURES or not is_built_in(predicate):
            self._need_closure(predicate, pattern.object)

    def _need_closure(self, predicate: str, value: Term) -> None:
        plan = self._plan
        is_declaration = predicate == t.TYPE and is_iri_term(value) and is_built_in(str(value))
        if is_declaration and plan.regime is Regime.DIRECT:
            plan.closures.add(InferenceKind.DECLARATIONS)
        elif not is_declaration:
            plan.closures.add(closure := _CLOSURES.get(predicate, InferenceKind.FACTS))
            if closure is InferenceKind.FACTS and plan.properties is not None:
                plan.properties.add(predicate)
            if closure is InferenceKind.TYPES and plan.regime is Regime.DIRECT:
                plan.closures.add(InferenceKind.DECLARATIONS)

    def _need_all(self) -> None:
        plan = self._plan
        plan.closures.update(InferenceKind)
        plan.properties = None
        plan.goals += [
            goal_for([TriplePattern("?s", iri, "?o")], ()) for iri in sorted(_ON_REQUEST & self._outline.iris)
        ]
        plan.warnings.append(ANY_PROPERTY)


def _is_an_annotation(predicate: object) -> bool:
    """As far as a query alone can tell. The reasoner adds nothing to those."""
    return predicate in BUILT_IN_ANNOTATION_PROPERTIES or str(predicate).startswith(PREFIXES["oboInOwl"])


def _short(iri: str) -> str:
    return next((f"{prefix}:{iri[len(start) :]}" for prefix, start in PREFIXES.items() if iri.startswith(start)), iri)
