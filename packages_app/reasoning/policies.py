"""Policies: rules of thumb for which of two clashing axioms is the stronger."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from packages_app.access.gate import Gate
from packages_app.models import Change, Package, Policies
from packages_app.reading.authorship import adding_change
from packages_app.reasoning.conflicts import StoredConflict, StoredRemedy
from packages_app.reasoning.loading import Source

# The names are stored.
POLICIES = {
    "local": "Local over imported",
    "specific": "More specific over more general",
    "newer": "Newer over older",
    "role": "Higher role over lower",
    "trusted": "Trusted package over less trusted",
}


@dataclass(frozen=True)
class Chosen:
    """A package's policies in the order tried, and the readable packages that it trusts, the most trusted first."""

    order: list[str] = field(default_factory=list)
    trusted: list[Package] = field(default_factory=list)
    automatic: bool = False


def policies_of(gate: Gate, package: Package) -> Chosen:
    shown = gate.scope(package).shown
    stored = Policies.objects.filter(package=package).first()
    if stored is None:
        return Chosen()
    trusted = [gate.graph.packages[pk] for pk in stored.trusted if pk in shown]
    return Chosen(stored.order, trusted, stored.automatic_as_id is not None)


class Judge:
    """Applies one package's policies to conflicts."""

    def __init__(self, package: Package, chosen: Chosen) -> None:
        self._package, self._order = package, chosen.order
        self._trust = {each.pk: len(chosen.trusted) - place for place, each in enumerate(chosen.trusted)}
        self._change: Callable[[Source], Change | None] = cache(lambda s: adding_change(s.package, s.page, s.line))

    def decide(self, conflict: StoredConflict) -> tuple[StoredRemedy, str] | None:
        """A checked ranking, and the policy that chose it.

        Only the most plausible pair of axioms is judged. By the others, "newer over older" would as soon conclude
        that penguins aren't birds.
        """
        if not conflict.remedies:
            return None
        first = conflict.remedies[0]
        pair = first.stronger, first.weaker
        ways = {each.stronger: each for each in conflict.remedies if {each.stronger, each.weaker} == set(pair)}
        for policy in self._order:
            one, other = (self._weight(policy, conflict.axioms, at, ways.get(at)) for at in pair)
            if one is None or other is None or one == other:
                continue
            if remedy := ways.get(pair[one < other]):
                return remedy, policy
        return None

    def _weight(self, policy: str, axioms: Sequence[Source], at: int, as_stronger: StoredRemedy | None) -> int | None:
        """The heavier axiom wins. None: the policy can't tell."""
        source = axioms[at]
        if policy == "local":
            return source.package == self._package.pk
        if policy == "specific":
            return as_stronger is not None and as_stronger.specific
        if policy == "trusted":
            return self._trust.get(source.package, 0)
        change = self._change(source)
        if policy == "newer":
            return change.number if change else None
        author = change.revision.user if change else None
        return None if author is None else Gate.of(author).role(self._package) or 0
