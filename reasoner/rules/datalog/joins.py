"""A rule's body as Python code, which runs several times faster than interpreting its atoms.

The generated text holds only names made here. Relations, constants and functions reach it as arguments, so
nothing that a user wrote is ever compiled, and rules of one shape share their code.
"""

from collections.abc import Callable, Collection, Iterable
from functools import lru_cache
from itertools import takewhile
from typing import Any

from reasoner.owl import Variable
from reasoner.rules.datalog.program import Call, DatalogAtom, DatalogRule, Domain, Predicate, Row, Term, variables_in
from reasoner.rules.datalog.relations import Relation

Join = Callable[[Any], Iterable[Row]]
Meter = Callable[[Collection[Row]], Collection[Row]]


class JoinWriter:
    """Writes one join. Each loop's rows pass through `meter`, which can stop a join that runs away."""

    def __init__(
        self, rule: DatalogRule, relation: Callable[[Predicate], Relation], domain: Domain, meter: Meter
    ) -> None:
        self.rule = rule
        self.relation = relation
        self.domain = domain
        self.arguments: list[object] = [meter]
        self.names: dict[Term, str] = {}
        self.clauses: list[str] = []
        self.looked_up: dict[str, str] = {}
        self.count = 0

    def consequences(self, start: int | None) -> Join:
        """From rows for the body's atom at `start`, the heads that follow. A body without atoms takes `[()]`."""
        rest = list(self.rule.body)
        first = DatalogAtom(None, ()) if start is None else rest.pop(start)
        assert isinstance(first, DatalogAtom)
        self._loop(first.terms, "rows")
        self._join(rest, older=False)
        return self._compiled([f"return ({self._row(self.rule.head.terms)} {' '.join(self.clauses)})"])

    def supported(self) -> Join:
        """From heads, each with an age, those that follow from facts that are all older."""
        head = self._loop(self.rule.head.terms, "")
        self._join(list(self.rule.body), older=True)
        _, *clauses = self.clauses
        first = next((place for place, clause in enumerate(clauses) if clause.startswith("for")), len(clauses))
        # An intersection of keys sifts the heads without a step in Python for each.
        heads = f"rows.keys() & {self.looked_up[head]}.keys()" if head in self.looked_up else "rows"
        lines = ["found = []", f"for row in {heads}:", f" {head} = row; age = rows[row]"]
        if first == len(clauses):
            lines += [f" if {_holds(clauses)}: found.append(row)"]
        else:
            # A loop, since most heads need one look, for which a generator would cost more than the look.
            lines += [f" if {_holds(clauses[:first])}:", f"  {clauses[first]}:"]
            lines += [f"   if {_holds(clauses[first + 1 :])}: found.append(row); break"]
        return self._compiled([*lines, "return found"])

    def _join(self, parts: list[DatalogAtom | Call], *, older: bool) -> None:
        while parts:
            part = min(parts, key=self._cost)
            parts.remove(part)
            if isinstance(part, Call):
                self._call(part)
            else:
                self._match(part, older)

    def _cost(self, part: DatalogAtom | Call) -> tuple[int, int, int]:
        if isinstance(part, Call):
            return (1 if all(map(self._is_known, part.inputs)) else 4), len(part.outputs), 0
        free = len({term for term in part.terms if not self._is_known(term)})
        joined = any(variable in self.names for variable in variables_in(part.terms))
        size = len(self.relation(part.predicate).rows)
        return (0 if not free else 2 if joined else 3), free, size

    def _match(self, atom: DatalogAtom, older: bool) -> None:
        relation = self.relation(atom.predicate)
        rows = self._argument(relation.rows)
        known = tuple(place for place, term in enumerate(atom.terms) if self._is_known(term))
        if len(known) == len(atom.terms):
            row = self._row(atom.terms)
            self.looked_up.setdefault(row, rows)
            self.clauses.append(f"if {rows}.get({row}, age) < age" if older else f"if {row} in {rows}")
            return
        source, key = rows, ""
        if known:
            index, key = self._argument(relation.index(known)), self._row(atom.terms[place] for place in known)
            self.looked_up.setdefault(key, index)
            self.clauses.append(f"if {key} in {index}")
            source = f"{index}[{key}]"
        # Each head has a group of its own, so all of them together are no longer than the relation.
        is_bounded = older and len(self.clauses) == 2 and self.clauses[0].startswith(f"for {key} in")
        row = self._loop(atom.terms, source if is_bounded else f"a0({source})", matched=known)
        if older:
            self.clauses.append(f"if {rows}[{row}] < age")

    def _call(self, call: Call) -> None:
        function = self._argument(self.domain.function(call.operation))
        result = f"{function}({', '.join(map(self._name, call.inputs))})"
        if call.outputs:
            self._loop(call.outputs, result)
        else:
            self.clauses.append(f"if {result}")

    def _loop(self, terms: tuple[Term, ...], source: str, matched: tuple[int, ...] = ()) -> str:
        targets, tests = [], []
        for place, term in enumerate(terms):
            self.count += 1
            targets.append(name := f"v{self.count}")
            if not self._is_known(term):
                self.names[term] = name
            elif place not in matched:
                tests.append(f"if {name} == {self._name(term)}")
        row = f"({', '.join(targets)})"
        self.clauses += [f"for {row} in {source}", *tests]
        return row

    def _is_known(self, term: Term) -> bool:
        return term in self.names or not isinstance(term, Variable)

    def _name(self, term: Term) -> str:
        return self.names[term] if isinstance(term, Variable) else self._argument(self.domain.number(term))

    def _row(self, terms: Iterable[Term]) -> str:
        return f"({', '.join(map(self._name, terms))})"

    def _argument(self, value: object) -> str:
        self.arguments.append(value)
        return f"a{len(self.arguments) - 1}"

    def _compiled(self, lines: list[str]) -> Join:
        return _maker(len(self.arguments), tuple(lines))(*self.arguments)


def _holds(clauses: list[str]) -> str:
    """A test of whether a comprehension with these clauses would give anything."""
    tests = [clause.removeprefix("if ") for clause in takewhile(lambda each: each.startswith("if"), clauses)]
    loops = clauses[len(tests) :]
    return " and ".join([*tests, f"any(True {' '.join(loops)})"] if loops else tests) or "True"


@lru_cache(maxsize=4096)
def _maker(count: int, lines: tuple[str, ...]) -> Callable[..., Join]:
    parameters, body = ", ".join(f"a{number}" for number in range(count)), "\n  ".join(lines)
    made: dict[str, Any] = {"__builtins__": {"any": any}}
    exec(f"def make({parameters}):\n def join(rows):\n  {body}\n return join", made)
    maker: Callable[..., Join] = made["make"]
    return maker
