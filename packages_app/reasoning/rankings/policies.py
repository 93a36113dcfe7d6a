"""Policies: rules of thumb for which of two clashing axioms is the stronger."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from packages_app.access.gate import Gate
from packages_app.models import Change, Package, Policies
from packages_app.reasoning.loading.loader import Source
from packages_app.reasoning.rankings.conflicts import StoredConflict, StoredRemedy
from packages_app.storage.history.authorship import adding_change
from reasoner.ranking.plausibility import Doubt

# The names are stored.
POLICIES = {
    "local": "Local over imported",
    "specific": "More specific over more general",
    "newer": "Newer over older",
    "role": "Higher role over lower",
    "trusted": "Trusted package over less trusted",
}
# Only doubt in its source is a reason to overrule a definition or a filing. Its age is none: penguins stay birds.
_OF_SOURCES = ("local", "role", "trusted")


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

        Every ranking that resolves the conflict is weighed, but all policies are asked about the plausible ones
        before any is asked about the rest.
        """
        order, general = list(self._order), {each.weaker for each in conflict.remedies if each.specific}
        for doubt in Doubt:
            remedies = [each for each in conflict.remedies if each.doubt == doubt]
            for policy in [each for each in order if doubt <= Doubt.INDIRECT or each in _OF_SOURCES]:
                favoured = [each for each in remedies if self._favours(policy, conflict.axioms, each)]
                favoured = [each for each in favoured if each.weaker in general] or favoured
                if len({each.weaker for each in favoured}) == 1:
                    return favoured[0], policy
                if favoured:
                    # It would have either of two axioms give way, so it can't tell.
                    order.remove(policy)
        return None

    def _favours(self, policy: str, axioms: Sequence[Source], remedy: StoredRemedy) -> bool:
        if policy == "specific":
            return remedy.specific
        high, low = (self._weight(policy, axioms[at]) for at in (remedy.stronger, remedy.weaker))
        return high is not None and low is not None and high > low

    def _weight(self, policy: str, source: Source) -> int | None:
        """The heavier axiom wins. None: the policy can't tell."""
        if policy == "local":
            return source.package == self._package.pk
        if policy == "trusted":
            return self._trust.get(source.package, 0)
        change = self._change(source)
        if policy == "newer":
            return change.number if change else None
        author = change.revision.user if change else None
        return None if author is None else Gate.of(author).role(self._package) or 0
