"""The parts of a query that are rewritten before it is evaluated, each with its place in the text."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from reasoner import owl
from reasoner.sparql.triples import n_term

# An IRI, `?` and a variable's name, `_:` and a blank node's label, or a literal.
Term = str | owl.Literal
Span = tuple[int, int]


class PropertyPath(NamedTuple):
    """A property path. `shape` is its text with `_` for each of the `iris`."""

    text: str
    iris: tuple[str, ...]
    shape: str

    @property
    def is_open(self) -> bool:
        """Whether it has a negation, and so may follow properties that it doesn't name."""
        return "!" in self.shape


class TriplePattern(NamedTuple):
    subject: Term
    predicate: str | PropertyPath
    object: Term


@dataclass
class GraphPattern:
    """A basic graph pattern. Filters may stand between its `spans`. `values`: what its group's VALUES allow."""

    in_named_graph: bool
    values: dict[str, set[str]]
    patterns: list[TriplePattern] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    uses: Counter[str] = field(default_factory=Counter)


class Operand(NamedTuple):
    """A variable or a literal in an expression, or a literal in VALUES or a template."""

    term: Term
    span: Span


class FunctionCall(NamedTuple):
    """A function with its name in capitals, or without a name, brackets."""

    name: str
    arguments: list["Expression"]
    span: Span


class Expression(NamedTuple):
    """`is_single`: it is its one operand, with no operator."""

    operands: list[Operand | FunctionCall]
    is_single: bool


@dataclass
class Outline:
    text: str
    blocks: list[GraphPattern] = field(default_factory=list)
    # Expressions whose results become bindings or output, and those that are only compared or tested.
    results: list[Expression] = field(default_factory=list)
    tests: list[Expression] = field(default_factory=list)
    # The variables that get values from anything but a pattern.
    assigned: set[str] = field(default_factory=set)
    uses: Counter[str] = field(default_factory=Counter)
    selects_all: bool = False
    # Whether a missing match can bring a row or alter one, as with NOT EXISTS, OPTIONAL or a count.
    depends_on_absence: bool = False
    # The end of each `GRAPH ?variable { }`.
    graph_variables: list[tuple[str, int]] = field(default_factory=list)
    # In `CONSTRUCT WHERE`, where a template would stand.
    missing_template: int | None = None
    bare_literals: set[owl.Literal] = field(default_factory=set)
    written: dict[str, str] = field(default_factory=dict)
    iris: set[str] = field(default_factory=set)

    def term(self, term: Term | PropertyPath) -> str:
        if isinstance(term, PropertyPath):
            return term.text
        if isinstance(term, owl.Literal):
            return term.lexical if term in self.bare_literals else n_term(term)
        return term if is_variable(term) or is_blank(term) else self.written.get(term) or f"<{term}>"

    def patterns(self, patterns: Iterable[TriplePattern]) -> str:
        return "".join(" ".join(map(self.term, pattern)) + " . " for pattern in patterns)

    def fresh_variable(self) -> str:
        name = next(name for number in range(len(self.uses) + 1) if (name := f"?_{number}") not in self.uses)
        self.uses[name] += 1
        return name

    def with_variables(self, patterns: Iterable[TriplePattern]) -> list[TriplePattern]:
        """Each blank node as a new variable, since a blank node can't be shared between groups."""
        names: dict[object, str] = {}

        def named(term: Term) -> Term:
            if is_blank(term) and term not in names:
                names[term] = self.fresh_variable()
            return names.get(term, term)

        return [TriplePattern(named(subject), predicate, named(value)) for subject, predicate, value in patterns]

    def edited(self, blocks: Iterable[tuple[GraphPattern, str]], edits: Mapping[Span, str], template: str = "") -> str:
        """The text with new groups for some blocks. `template` is for a `CONSTRUCT WHERE`, if not as it is."""
        changes = dict(edits)
        for block, group in blocks:
            changes |= dict.fromkeys(block.spans, " ") | {block.spans[0]: group}
            if self.missing_template is not None:
                changes[self.missing_template, self.missing_template] = (
                    f" {{ {template or self.patterns(block.patterns)} }} "
                )
        pieces, done = [], 0
        for (start, end), new in sorted(changes.items()):
            pieces += [self.text[done:start], new]
            done = end
        return "".join([*pieces, self.text[done:]])


def is_variable(term: object) -> bool:
    return isinstance(term, str) and term.startswith("?")


def is_blank(term: object) -> bool:
    return isinstance(term, str) and term.startswith("_:")


def is_iri_term(term: object) -> bool:
    return isinstance(term, str) and not term.startswith(("?", "_:"))


def variables_in(patterns: Iterable[Iterable[object]]) -> list[str]:
    return list(dict.fromkeys(str(term) for pattern in patterns for term in pattern if is_variable(term)))


def projected(variables: list[str], group: str, *, distinct: bool = False) -> str:
    """A group that shows only these of its variables."""
    if not variables:
        return f"{{ FILTER EXISTS {{ {group} }} }} "
    return f"{{ SELECT {'DISTINCT ' * distinct}{' '.join(variables)} {{ {group} }} }} "
