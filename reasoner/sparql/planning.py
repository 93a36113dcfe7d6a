"""From a query to what the reasoner must work out for it, and to the query that reads those answers."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from msgspec.structs import replace

from reasoner.errors import InputError
from reasoner.owl.vocabulary import (
    OWL,
    OWL_TOP_OBJECT_PROPERTY,
    RDF,
    RDFS,
    is_built_in,
)
from reasoner.sparql.goals import ANSWERS, Closure, Goal, Regime
from reasoner.sparql.outline import (
    Block,
    Outline,
    Path,
    Pattern,
    Term,
    is_blank,
    is_iri_term,
    is_variable,
    projected,
    variables_in,
)
from reasoner.sparql.parser import outline_of
from reasoner.sparql.queries import PREFIXES, Query
from reasoner.syntax import rdf_terms as t

_CLOSURES = {
    **dict.fromkeys((t.SUB_CLASS_OF, t.EQUIVALENT_CLASS), Closure.CLASSES),
    **dict.fromkeys((t.SUB_PROPERTY_OF, t.EQUIVALENT_PROPERTY), Closure.PROPERTIES),
    t.TYPE: Closure.TYPES,
    t.SAME_AS: Closure.FACTS,
}
# There can be an answer for each pair of terms, so these are worked out only as far as a query asks.
_ON_REQUEST = frozenset(
    {t.DISJOINT_WITH, t.PROPERTY_DISJOINT_WITH, t.DIFFERENT_FROM, t.INVERSE_OF, t.DOMAIN, t.RANGE}
    | {OWL_TOP_OBJECT_PROPERTY}
)
_AXIOM_NODES = {kind: t.AXIOM_NODES[kind] for kind in (*t.GROUPS, t.NEGATIVE_ASSERTION)}
_SYNTAX = t.PARTS.union(*_AXIOM_NODES.values())
_WITH_LISTS = (t.DISJOINT_UNION_OF, t.HAS_KEY, t.PROPERTY_CHAIN)
_TYPES_OF_PROPERTIES = [OWL + kind for kind in ("ObjectProperty", "DatatypeProperty", "AnnotationProperty")]
_BETWEEN_TERMS = t.AXIOM_PREDICATES - {t.SAME_AS, t.DIFFERENT_FROM}
_TO_TERMS = (t.ON_PROPERTY, t.ON_CLASS, t.ON_DATA_RANGE, t.SOME, t.ALL, t.COMPLEMENT_OF, t.FIRST)

ANY_PROPERTY = (
    "a pattern that leaves the property open finds inferred parents, types and facts, but not inferred "
    "disjointness, difference, inverses, domains or ranges; name those properties to get them"
)


@dataclass
class Plan:
    """`query` is for a store that holds the answers. `properties`: whose facts are needed; None for all.

    `warnings` say why rows may be missing whatever the reasoner finds.
    """

    query: Query
    regime: Regime
    closures: set[Closure] = field(default_factory=set)
    properties: set[str] | None = field(default_factory=set)
    goals: list[Goal] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def needs(self) -> list[Closure | Goal]:
        return [*sorted(self.closures), *self.goals]

    @property
    def terms(self) -> set[str]:
        return {iri for goal in self.goals for iri in goal.terms}

    def without(self, unknown: Collection[str]) -> None:
        """Drops the goals that name terms which don't exist, or which the asker may not know of."""
        self.warnings += [f"no term has the IRI <{iri}>" for iri in sorted(unknown)]
        self.goals = [goal for goal in self.goals if goal.terms.isdisjoint(unknown)]


def plan_for(query: Query, regime: Regime) -> Plan:
    plan = Plan(replace(query, by_value=True), regime)
    # The evaluator says better what is wrong with a query.
    with suppress(InputError):
        _Planner(outline_of(query.text, query.prefixes), plan).run()
        return plan
    warning = "the query goes beyond SPARQL 1.1, so it gets only inferred parents, types and facts"
    return Plan(plan.query, regime, set(Closure), None, warnings=[warning])


class _Planner:
    def __init__(self, outline: Outline, plan: Plan) -> None:
        self._outline, self._plan = outline, plan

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
            plan.closures.add(Closure.DECLARATIONS)
        plan.goals, plan.warnings = list(dict.fromkeys(plan.goals)), list(dict.fromkeys(plan.warnings))

    def _group(self, block: Block) -> str:
        """Notes what the block needs. Empty if it can stay as it is."""
        outline = self._outline
        expressions = self._expressions(block)
        axioms = list(_axioms_with(expressions, block.patterns))
        taken = {pattern for axiom in axioms for pattern in axiom}
        rest = [pattern for pattern in block.patterns if pattern not in taken]
        for pattern in rest:
            self._need(pattern, rest)
        is_direct = self._plan.regime is Regime.DIRECT
        if not axioms and not (is_direct and _guards(block.patterns, expressions)):
            return ""
        named = dict(zip(block.patterns, outline.with_variables(block.patterns), strict=True))
        inner = {named[each].subject for each in taken if each.subject in expressions}
        group = "".join(self._answers(list(map(named.__getitem__, axiom)), inner) for axiom in axioms)
        group += outline.patterns(map(named.__getitem__, rest))
        group += "".join(_guards(list(named.values()), inner)) if is_direct else ""
        return projected([each for each in variables_in(block.patterns) if each not in inner], group)

    def _expressions(self, block: Block) -> dict[Term, list[Pattern]]:
        """The nodes that only spell a part of an axiom, each with the patterns that describe it."""
        outline, patterns = self._outline, block.patterns
        uses = Counter(term for pattern in patterns for term in pattern)
        described: dict[Term, list[Pattern]] = {}
        for pattern in patterns:
            described.setdefault(pattern.subject, []).append(pattern)
        found: dict[Term, list[Pattern]] = {}
        for node in described:
            is_private = (
                is_variable(node) and not outline.selects_all and block.uses[str(node)] == outline.uses[str(node)]
            )
            may_invert = is_blank(node) and uses[node] > 1
            parts = [each for each in described[node] if _is_syntax(each, may_invert)]
            if (is_blank(node) or is_private) and any(each.predicate != t.TYPE for each in parts):
                found[node] = parts
        return found

    def _answers(self, axiom: list[Pattern], inner: Collection[Term]) -> str:
        """The rows of the goal, and those that match as written."""
        shown = [each for each in variables_in(axiom) if each not in inner]
        goal = _goal(axiom, inner)
        self._plan.goals.append(goal)
        cells = "; ".join(f"<{goal.column(number)}> {name}" for number, name in enumerate(shown or ["[]"]))
        group = f"{{ GRAPH <{ANSWERS}> {{ [] {cells} }} }} UNION {{ {self._outline.patterns(axiom)} }}"
        return projected(shown, group, distinct=True)

    def _need(self, pattern: Pattern, beside: list[Pattern]) -> None:
        predicate = pattern.predicate
        if isinstance(predicate, Path):
            for iri in predicate.iris:
                self._need(Pattern("?s", iri, "?o"), beside)
            if predicate.is_open:
                self._need_all()
        elif is_variable(predicate):
            if any(Pattern(predicate, t.TYPE, kind) in beside for kind in _TYPES_OF_PROPERTIES):
                self._plan.closures.add(Closure.FACTS)
                self._plan.properties = None
            else:
                self._need_all()
        elif predicate in _ON_REQUEST or (predicate == t.TYPE and pattern.object in t.CHARACTERISTICS):
            self._plan.goals.append(_goal([pattern], ()))
        elif predicate in _SYNTAX or predicate in _WITH_LISTS:
            self._plan.warnings.append(
                f"the pattern with {_short(predicate)} matches only what is stated; to ask the reasoner, "
                "write a whole axiom, with its expressions in [ ]"
            )
        elif predicate in _CLOSURES or not is_built_in(predicate):
            self._need_closure(predicate, pattern.object)

    def _need_closure(self, predicate: str, value: Term) -> None:
        plan = self._plan
        is_declaration = predicate == t.TYPE and is_iri_term(value) and is_built_in(str(value))
        if is_declaration and plan.regime is Regime.DIRECT:
            plan.closures.add(Closure.DECLARATIONS)
        elif not is_declaration:
            plan.closures.add(closure := _CLOSURES.get(predicate, Closure.FACTS))
            if closure is Closure.FACTS and plan.properties is not None:
                plan.properties.add(predicate)
            if closure is Closure.TYPES and plan.regime is Regime.DIRECT:
                plan.closures.add(Closure.DECLARATIONS)

    def _need_all(self) -> None:
        plan = self._plan
        plan.closures.update(Closure)
        plan.properties = None
        plan.goals += [_goal([Pattern("?s", iri, "?o")], ()) for iri in sorted(_ON_REQUEST & self._outline.iris)]
        plan.warnings.append(ANY_PROPERTY)


def _is_syntax(pattern: Pattern, may_invert: bool) -> bool:
    if pattern.predicate == t.TYPE:
        return pattern.object in t.PART_TYPES or pattern.object in _AXIOM_NODES
    return pattern.predicate in _SYNTAX or (pattern.predicate == t.INVERSE_OF and may_invert)


def _axioms_with(expressions: dict[Term, list[Pattern]], patterns: list[Pattern]) -> Iterator[list[Pattern]]:
    """Each main pattern, followed by those of its expressions. None if an expression is used in any other way."""
    parts = {pattern for each in expressions.values() for pattern in each}
    mains = [
        each for each in patterns if each not in parts and (each.subject in expressions or each.object in expressions)
    ]
    if not all(main.predicate == t.TYPE or main.predicate in t.AXIOM_PREDICATES for main in mains):
        return
    mains += [each for each in patterns if each in parts and each.object in _AXIOM_NODES]
    for main in mains:
        axiom = {main: None}
        nodes = [main.subject, main.object]
        for node in nodes:
            for part in expressions.get(node, ()):
                if part not in axiom:
                    axiom[part] = None
                    nodes.append(part.object)
        yield list(axiom)


def _goal(patterns: list[Pattern], inner: Collection[Term]) -> Goal:
    variables: dict[Term, str] = {}
    blanks: dict[Term, str] = {}

    def numbered(term: Term) -> Term:
        if term in inner:
            return blanks.setdefault(term, f"_:{len(blanks)}")
        return variables.setdefault(term, f"?{len(variables)}") if is_variable(term) or is_blank(term) else term

    return Goal(tuple((numbered(subject), str(link), numbered(value)) for subject, link, value in patterns))


def _guards(patterns: list[Pattern], expressions: Collection[Term]) -> list[str]:
    """Under the W3C's regime a variable stands for a name, and never for an expression or a piece of syntax."""
    names: list[Term] = []
    classes: list[Term] = []
    for subject, predicate, value in patterns:
        if predicate in _BETWEEN_TERMS:
            names += [subject, value]
        elif predicate in _TO_TERMS and subject in expressions:
            names.append(value)
        elif predicate == t.TYPE:
            names += [subject, value] if value in t.DECLARATIONS or value in t.CHARACTERISTICS else [value]
            classes.append(value)
    open_names, open_classes = (
        [term for term in dict.fromkeys(terms) if not is_iri_term(term) and term not in expressions]
        for terms in (names, classes)
    )
    reserved = "|".join(namespace.replace(".", "[.]") for namespace in (OWL, RDF, RDFS))
    return [f"FILTER isIRI({term}) " for term in open_names if isinstance(term, str)] + [
        f'FILTER({term} = <{OWL}Thing> || !REGEX(STR({term}), "^({reserved})")) '
        for term in open_classes
        if isinstance(term, str)
    ]


def _short(iri: str) -> str:
    return next((f"{prefix}:{iri[len(start) :]}" for prefix, start in PREFIXES.items() if iri.startswith(start)), iri)
