"""DL-safe rules (Motik, Sattler, Studer 2005), applied to an otherwise finished model until it satisfies them.

A variable stands for a named individual, or for a value that some literal spells or a rule has worked out.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from reasoner import owl
from reasoner.clauses.concepts import TOP
from reasoner.clauses.program import ClauseRule
from reasoner.datatypes import Unsupported, value_of
from reasoner.swrl.builtins import solve
from reasoner.swrl.errors import Runaway
from reasoner.swrl.safety import individual_arguments
from reasoner.tableau.graph import CompletionGraph
from reasoner.tableau.named import has_value, named_nodes, possible_values
from reasoner.tableau.nodes import Clash, Node, Reasons

MOST_GENERATIONS_OF_VALUES = 200
MOST_NEW_VALUES = 100_000

Binding = dict[owl.Value, Any]  # a variable's node or literal
Match = tuple[Binding, Reasons, tuple[Node, Node] | None]  # the pair isn't known to differ, and would have to


class RuleRound:
    """One pass over all rules. Afterwards `changed` or `undecided` tells whether the model needs more work."""

    def __init__(self, graph: CompletionGraph) -> None:
        self.graph = graph
        self.terms = graph.program.rules[0].terms
        self.named = named_nodes(graph)
        self.changed = False
        self.undecided: tuple[Node, Node] | None = None
        self._values: dict[Node, dict[str, list[tuple[owl.Literal, Reasons]]]] = defaultdict(lambda: defaultdict(list))

    def run(self) -> None:
        graph = self.graph
        bodies = [atom for rule in graph.program.rules for atom in rule.body]
        read = dict.fromkeys(atom.property.iri for atom in bodies if isinstance(atom, owl.DataPropertyAtom))
        literals = self.terms.literals
        roots = [node for node in graph.nodes if node.is_root and node.alive] if read else []
        for node, property_iri, value in dict.fromkeys(possible_values(graph, roots, read, literals, len(literals))):
            reasons = has_value(graph, node, property_iri, value)
            if reasons is None:
                self.changed = True
            else:
                self._values[node][property_iri].append((literals[value], reasons))
        if self.changed:
            return
        # Concluding can merge nodes, so all is matched first.
        for rule, matches in [(rule, self._unmet(rule)) for rule in graph.program.rules]:
            for binding, reasons, undecided in matches:
                if undecided:
                    self.undecided = undecided
                else:
                    self.changed = True
                    self._conclude(rule, binding, reasons)

    def _unmet(self, rule: ClauseRule) -> list[Match]:
        matches: list[Match] = [({}, 0, None)]
        try:
            for atom in rule.body:
                matches = [
                    ({**binding, **more}, reasons | why, undecided or pair)
                    for binding, reasons, undecided in matches
                    for more, why, pair in self._match(atom, binding)
                ]
            head = rule.axiom.head
            return [match for match in matches if not head or not all(self._holds(atom, match[0]) for atom in head)]
        except Runaway as runaway:
            runaway.rule = rule.axiom
            raise

    def _match(self, atom: owl.Atom, binding: Binding) -> Iterator[Match]:
        self.graph.knowledge.budget.check()
        match atom:
            case owl.ClassAtom(expression, argument):
                guard = self.terms.recognised[expression]
                for node, reasons in self._candidates(argument, binding):
                    if guard in node.label:
                        yield {argument: node}, reasons | node.label[guard], None
            case owl.ObjectPropertyAtom():
                yield from self._match_edges(atom, binding)
            case owl.DataPropertyAtom(data_property, source, target):
                wanted = _literal(target, binding)
                for node, reasons in self._candidates(source, binding):
                    for literal, why in self._values[node][data_property.iri]:
                        if wanted is None or _value(wanted) == _value(literal):
                            yield {source: node, target: wanted or literal}, reasons | why, None
            case owl.BuiltInAtom(built_in, arguments):
                for solution in solve(built_in, [_literal(argument, binding) for argument in arguments]):
                    found: Binding = dict(zip(arguments, solution, strict=True))
                    if all(_value(found[name]) == _value(one) for name, one in zip(arguments, solution, strict=True)):
                        yield found, 0, None
            case owl.DataRangeAtom():
                if self._holds(atom, binding):
                    yield {}, 0, None
            case owl.SameIndividualAtom(first, second) | owl.DifferentIndividualsAtom(first, second):
                (one, why), (other, more) = self._node(first, binding), self._node(second, binding)
                if (one is other) == isinstance(atom, owl.SameIndividualAtom):
                    apart = 0 if one is other else one.why_apart(other)
                    yield {}, why | more | (apart or 0), (one, other) if apart is None else None

    def _match_edges(self, atom: owl.ObjectPropertyAtom, binding: Binding) -> Iterator[Match]:
        source, target, role = atom.source, atom.target, self.terms.roles[atom.property]
        if role not in self.terms.leads_to and _is_free(source, binding) and not _is_free(target, binding):
            source, target, role = target, source, role ^ 1
        for node, reasons in self._candidates(source, binding):
            onward = self._reached(node, role)
            if _is_free(target, binding) and target != source:
                ends = [(end, self.named[end]) for end in onward if end in self.named]
            else:
                ends = [(node, 0) if target == source else self._node(target, binding)]
            for end, why in ends:
                if end in onward:
                    yield {source: node, target: end}, reasons | why | onward[end], None

    def _reached(self, node: Node, role: int) -> dict[Node, Reasons]:
        markers = self.terms.leads_to.get(role)
        if markers is None:
            return node.neighbours(self.graph.program.letters.get(role, 0), TOP)
        reached: dict[Node, Reasons] = {}
        for marker in markers.keys() & node.label.keys():
            end, reasons = self.graph.individuals[markers[marker]].current()
            reached.setdefault(end, reasons | node.label[marker])
        return reached

    def _holds(self, atom: owl.Atom, binding: Binding) -> bool:
        match atom:
            case owl.ClassAtom(expression, argument):
                return self.terms.concluded[expression] in self._node(argument, binding)[0].label
            case owl.ObjectPropertyAtom(prop, source, target):
                ends = self._node(source, binding)[0].edges.get(self.terms.roles[prop], ())
                return self._node(target, binding)[0] in ends
            case owl.DataPropertyAtom(data_property, source, target):
                has = self.graph.program.data.value_atoms(data_property.iri, _value(binding.get(target, target)))[1]
                return has in self._node(source, binding)[0].label
            case owl.DataRangeAtom(data_range, argument):
                with suppress(Unsupported):
                    return self.terms.value_sets[data_range].contains(value_of(binding.get(argument, argument)))
            case owl.BuiltInAtom(built_in, arguments):
                return bool(solve(built_in, [_literal(argument, binding) for argument in arguments]))
            case owl.SameIndividualAtom(first, second):
                return self._node(first, binding)[0] is self._node(second, binding)[0]
            case owl.DifferentIndividualsAtom(first, second):
                one, other = self._node(first, binding)[0], self._node(second, binding)[0]
                return one is not other and one.why_apart(other) is not None
        return False

    def _conclude(self, rule: ClauseRule, binding: Binding, reasons: Reasons) -> None:
        graph = self.graph
        if not rule.axiom.head:
            raise Clash(reasons)
        for atom in rule.axiom.head:
            if self._holds(atom, binding):
                continue
            nodes, why = self._nodes(atom, binding)
            why |= reasons
            match atom:
                case owl.ClassAtom(expression, _):
                    graph.add(nodes[0], self.terms.concluded[expression], why)
                case owl.ObjectPropertyAtom(prop, _, _):
                    graph.link(nodes[0], self.terms.roles[prop], nodes[1], why)
                case owl.DataPropertyAtom(data_property, _, target):
                    value = self._register(binding.get(target, target), rule, binding)
                    graph.add(nodes[0], graph.program.data.value_atoms(data_property.iri, value)[1], why)
                    graph.add(nodes[0], self.terms.has_any_value[data_property], why)
                case owl.SameIndividualAtom():
                    graph.merge(nodes[0], nodes[1], why)
                case owl.DifferentIndividualsAtom():
                    graph.set_apart(nodes[0], nodes[1], why)
                case _:
                    raise Clash(why)

    def _register(self, literal: owl.Literal, rule: ClauseRule, binding: Binding) -> Hashable:
        """Lets variables stand for a value that a rule has worked out, unless the rule seems never to end."""
        value, generations = _value(literal), self.graph.knowledge.generations
        if value not in self.terms.literals:
            inputs = [_value(each) for each in binding.values() if isinstance(each, owl.Literal)]
            generations[value] = 1 + max(generations.get(each, 0) for each in inputs)
            if generations[value] > MOST_GENERATIONS_OF_VALUES or len(generations) > MOST_NEW_VALUES:
                runaway = Runaway(
                    f"it goes on making new values: the limit is {MOST_NEW_VALUES:,} in all, "
                    f"and {MOST_GENERATIONS_OF_VALUES} each made from the one before"
                )
                runaway.rule = rule.axiom
                raise runaway
            self.terms.literals[value] = literal
        return value

    def _nodes(self, atom: owl.Atom, binding: Binding) -> tuple[list[Node], Reasons]:
        found = [self._node(argument, binding) for argument in individual_arguments(atom)]
        return [node for node, _ in found], found[0][1] | found[-1][1] if found else 0

    def _node(self, argument: owl.IndividualArgument, binding: Binding) -> tuple[Node, Reasons]:
        if isinstance(argument, owl.Variable):
            bound: Node = binding[argument]
            return bound.current()
        return self.graph.individuals[self.terms.individuals[argument]].current()

    def _candidates(self, argument: owl.IndividualArgument, binding: Binding) -> Sequence[tuple[Node, Reasons]]:
        return list(self.named.items()) if _is_free(argument, binding) else [self._node(argument, binding)]


def _is_free(argument: owl.Value, binding: Binding) -> bool:
    return isinstance(argument, owl.Variable) and argument not in binding


def _literal(argument: owl.DataArgument, binding: Binding) -> owl.Literal | None:
    return argument if isinstance(argument, owl.Literal) else binding.get(argument)


def _value(literal: owl.Literal) -> Hashable:
    try:
        return value_of(literal)
    except Unsupported as reason:
        raise Runaway(f"it works out a value that can't be reasoned with: {reason}") from None
