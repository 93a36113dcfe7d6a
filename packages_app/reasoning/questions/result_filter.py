"""What a viewer may see of a reasoner's results."""

from collections.abc import Iterable
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.content.lines import read_line
from packages_app.models import Origin
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.terms.terms import Term, describe, in_order
from packages_app.reasoning.federation.outside_packages import with_names
from packages_app.reasoning.federation.sealed import ALIAS
from packages_app.reasoning.loading.loader import Source, StoredGap
from packages_app.storage.terms.mentions import known
from reasoner.owl.vocabulary import is_built_in

MAX_GAPS_SHOWN = 100


@dataclass(frozen=True)
class HiddenAxiom:
    """`package` is the name of the package that states it, or "" if the viewer may not read that package."""

    package: str


@dataclass(frozen=True)
class ShownGap:
    """Why a result may lack something. `axiom` is what was left out, if the viewer may see it."""

    kind: str
    reason: str
    axiom: Stated | None = None


class ResultFilter:
    def __init__(self, gate: Gate, origin: Origin) -> None:
        self._gate, self._origin = gate, origin
        self._scope = gate.scope(origin)
        self._sees_all_packages = len(self._scope.shown) == len(gate.graph.closure(self._scope.roots))
        self.sees_all = self._sees_all_packages and not self._scope.hidden

    def visible(self, iris: Iterable[str]) -> set[str]:
        """Leaves out hidden terms, and those that only unreadable packages or the sources of views have."""
        found = {iri for iri in self._scope.hidden.visible(iris) if not iri.startswith(ALIAS)}
        if self._sees_all_packages:
            return found
        return known(self._scope.shown, found) | set(filter(is_built_in, found))

    def terms(self, iris: Iterable[str]) -> list[Term]:
        return in_order(describe(self._gate, self._origin, self.visible(iris)).values())

    def stated(self, source: Source) -> Stated | HiddenAxiom:
        package = self._gate.graph.packages[source.package]
        if not self._gate.may_read(package):
            return HiddenAxiom("")
        if not source.line:
            return HiddenAxiom(package.name)
        line = read_line(source.line)
        hidden = self._scope.hidden | self._gate.hidden(package.pk)
        if hidden.hides((source.page, line)):
            return HiddenAxiom(package.name)
        return Stated(line, package, source.page)

    def gaps(self, gaps: Iterable[StoredGap]) -> list[ShownGap]:
        shown: dict[ShownGap, None] = {}
        for gap in sorted(gaps, key=lambda gap: gap.source is not None):
            stated = self.stated(gap.source) if gap.source else None
            if isinstance(stated, HiddenAxiom):
                shown[ShownGap(gap.kind, "an axiom that is hidden from you couldn't be used")] = None
            else:
                shown[ShownGap(gap.kind, with_names(gap.reason, self._gate), stated)] = None
            if len(shown) == MAX_GAPS_SHOWN:
                break
        return list(shown)
