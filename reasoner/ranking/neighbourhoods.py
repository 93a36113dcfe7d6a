"""Groups of individuals that can't affect each other, so that their ties don't multiply."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from reasoner import owl
from reasoner.clauses.graphs import reachable


class Neighbourhoods:
    """`joined`: a nominal, key or rule may connect any two individuals, so that there is one group."""

    def __init__(self, axioms: Sequence[owl.Axiom], *, joined: bool) -> None:
        self.general = [axiom for axiom in axioms if joined or not isinstance(axiom, owl.Assertion)]
        self.joined = joined
        self._assertions = [] if joined else [axiom for axiom in axioms if isinstance(axiom, owl.Assertion)]
        self._numbers: dict[owl.Individual, int] = {}
        # Assertions are numbered from 0 and individuals after them, in one graph.
        self._links: dict[int, list[int]] = defaultdict(list)
        for number, assertion in enumerate(self._assertions):
            for individual in individuals_in(assertion):
                other = self._numbers.setdefault(individual, len(self._assertions) + len(self._numbers))
                self._links[number].append(other)
                self._links[other].append(number)

    def around(self, individuals: Iterable[owl.Individual]) -> list[owl.Assertion]:
        """The assertions that are connected with any of the individuals."""
        near = reachable([self._numbers[each] for each in individuals if each in self._numbers], self._links)
        return [self._assertions[number] for number in sorted(near) if number < len(self._assertions)]

    def batches(
        self, named: Sequence[owl.NamedIndividual], size: int
    ) -> list[tuple[list[owl.NamedIndividual], list[owl.Assertion]]]:
        """The individuals and their assertions, in whole groups, with about `size` assertions in a batch."""
        batches: list[tuple[list[owl.NamedIndividual], list[owl.Assertion]]] = [([], [])]
        batch_of: dict[owl.Individual, int] = {}
        for individual in named:
            if individual not in batch_of:
                if len(batches[-1][1]) >= size:
                    batches.append(([], []))
                group = self.around([individual])
                batches[-1][1].extend(group)
                members = [individual, *(each for assertion in group for each in individuals_in(assertion))]
                batch_of.update(dict.fromkeys(members, len(batches) - 1))
            batches[batch_of[individual]][0].append(individual)
        return batches

    def split(self, individuals: Iterable[owl.Individual]) -> list[list[owl.Assertion]]:
        """The group of each of the individuals, and last all the other assertions as one."""
        groups: list[list[owl.Assertion]] = []
        taken: set[owl.Assertion] = set()
        placed: set[owl.Individual] = set()
        for individual in individuals:
            if individual not in placed and (group := self.around([individual])):
                groups.append(group)
                taken.update(group)
                placed.update(each for assertion in group for each in individuals_in(assertion))
        return [*groups, [assertion for assertion in self._assertions if assertion not in taken]]


def individuals_in(value: owl.Value) -> list[owl.Individual]:
    return [part for part in owl.walk(value) if isinstance(part, owl.Individual)]
