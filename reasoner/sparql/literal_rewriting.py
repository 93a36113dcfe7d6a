"""A query for a store whose literals are marked, as `reasoner.sparql.literals` describes."""

from collections import Counter

from reasoner import owl
from reasoner.sparql.literals import AS_WRITTEN, EXTREMES, MARK, VALUE_KEY, Literals, from_owl
from reasoner.sparql.outline import (
    Expression,
    FunctionCall,
    GraphPattern,
    Operand,
    Outline,
    PropertyPath,
    Span,
    TriplePattern,
    is_blank,
    is_variable,
    projected,
    variables_in,
)

# Functions that look at a term, and not at its value.
_OF_TERMS = ("STR", "DATATYPE", "LANG", "BOUND", "SAMETERM", "COUNT", "ISIRI", "ISURI", "ISBLANK", "ISLITERAL")
# Functions that give back one of their arguments, from the one at this place on.
_PASSING = {"": 0, "COALESCE": 0, "SAMPLE": 0, "IF": 1}


def for_marked_literals(outline: Outline, literals: Literals, *, by_value: bool) -> str:
    """`by_value`: a pattern matches a literal in any spelling, as it does under entailment."""
    return _Rewriting(outline, literals, by_value).text()


class _Rewriting:
    def __init__(self, outline: Outline, literals: Literals, by_value: bool) -> None:
        self._outline, self._literals, self._by_value = outline, literals, by_value
        self._edits: dict[Span, str] = {}
        self._may_be_marked = set(outline.assigned)
        for pattern in (pattern for block in outline.blocks for pattern in block.patterns):
            if _may_follow(pattern, literals.marked_predicates):
                ends = (
                    [pattern.object, pattern.subject]
                    if isinstance(pattern.predicate, PropertyPath)
                    else [pattern.object]
                )
                self._may_be_marked.update(variables_in([ends]))

    def text(self) -> str:
        outline = self._outline
        for expressions, as_term in ((outline.results, True), (outline.tests, False)):
            for expression in expressions:
                self._expression(expression, as_term)
        groups = [(block, group) for block in outline.blocks if (group := self._group(block))]
        template = "".join(self._stored(pattern) for block, _ in groups for pattern in block.patterns)
        return outline.edited(groups, self._edits, template)

    def _expression(self, expression: Expression, as_term: bool) -> None:
        for operand in expression.operands:
            if isinstance(operand, FunctionCall):
                self._call(operand, as_term and expression.is_single)
            else:
                self._atom(operand, as_term and expression.is_single)

    def _atom(self, atom: Operand, as_term: bool) -> None:
        term = atom.term
        if isinstance(term, owl.Literal):
            if as_term and (stored := self._literals.stored(from_owl(term))) != from_owl(term):
                self._edits[atom.span] = f" {stored} "
        elif not as_term and term in self._may_be_marked:
            datatype = f"STR(DATATYPE({term}))"
            unmarked = f'STRDT(STR({term}), IRI(STRAFTER({datatype}, "{MARK}")))'
            self._edits[atom.span] = f'(IF(isLiteral({term}) && STRSTARTS({datatype}, "{MARK}"), {unmarked}, {term}))'

    def _call(self, call: FunctionCall, as_term: bool) -> None:
        (start, end), name = call.span, call.name
        if name == "DATATYPE":
            self._edits[start, start + len(name)] = " IRI(REPLACE(STR(DATATYPE"
            self._edits[end - 1, end] = f')), "^{MARK}", ""))'
        elif name == "STRDT" and as_term:
            self._edits[start, start + len(name)] = f"<{AS_WRITTEN}>"
        elif name in EXTREMES and as_term and self._is_just_marked_variable(call.arguments):
            self._edits[start, start + len(name)] = f"<{EXTREMES[name]}>"
            return
        for place, argument in enumerate(call.arguments):
            self._expression(argument, name in _OF_TERMS or (as_term and place >= _PASSING.get(name, place + 1)))

    def _is_just_marked_variable(self, arguments: list[Expression]) -> bool:
        match arguments:
            case [Expression([Operand(term, _)], True)]:
                return term in self._may_be_marked
        return False

    def _group(self, block: GraphPattern) -> str:
        """Empty if the block can stay as it is."""
        outline = self._outline
        if not self._joined_by_value(block.patterns) and not any(map(self._forms, block.patterns)):
            return ""
        patterns = outline.with_variables(block.patterns)
        keys = {variable: outline.fresh_variable() for variable in self._joined_by_value(patterns)}
        plain, groups, bound = [], [], set()
        for pattern in patterns:
            if forms := self._forms(pattern):
                matching = outline.patterns([pattern._replace(object=(value := outline.fresh_variable()))])
                group = f"VALUES {value} {{ {' '.join(forms)} }} {matching}"
                groups.append(projected(variables_in([pattern]), group, distinct=True))
            elif key := keys.get(str(pattern.object)):
                # The first pattern gives the variable its spelling.
                value = outline.fresh_variable() if pattern.object in bound else str(pattern.object)
                shown = variables_in([pattern[:2] if pattern.object in bound else pattern])
                bound.add(pattern.object)
                group = f"{outline.patterns([pattern._replace(object=value)])} BIND(<{VALUE_KEY}>({value}) AS {key})"
                groups.append(projected([*shown, key], group, distinct=True))
            else:
                plain.append(pattern)
        return projected(variables_in(block.patterns), "".join(groups) + outline.patterns(plain))

    def _forms(self, pattern: TriplePattern) -> list[str]:
        """What a literal in a pattern matches in the store, unless that is just itself."""
        if not isinstance(pattern.object, owl.Literal):
            return []
        literal = from_owl(pattern.object)
        forms = [self._literals.stored(literal)]
        if self._by_value or pattern.object in self._outline.bare_literals:
            forms = self._literals.equal_to(literal, in_owl=self._by_value)
        return [] if forms == [literal] else list(map(str, forms))

    def _joined_by_value(self, patterns: list[TriplePattern]) -> list[str]:
        if not (self._by_value and self._literals.has_equal_values):
            return []
        resources = {term for pattern in patterns for term in pattern[:2]}
        typed = (each.object for each in patterns if _may_follow(each, self._literals.typed_predicates))
        uses = Counter(term for term in typed if (is_variable(term) or is_blank(term)) and term not in resources)
        return [str(term) for term, times in uses.items() if times > 1]

    def _stored(self, pattern: TriplePattern) -> str:
        if not isinstance(pattern.object, owl.Literal):
            return self._outline.patterns([pattern])
        subject, predicate = map(self._outline.term, pattern[:2])
        return f"{subject} {predicate} {self._literals.stored(from_owl(pattern.object))} . "


def _may_follow(pattern: TriplePattern, predicates: set[str]) -> bool:
    if isinstance(path := pattern.predicate, PropertyPath):
        return bool(predicates) and (path.is_open or not predicates.isdisjoint(path.iris))
    return path in predicates or (is_variable(path) and bool(predicates))
