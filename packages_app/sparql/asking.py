"""Putting a query to the pages, for one viewer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.conf import settings
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.errors import CheckFailed, Invalid
from packages_app.models import Origin
from packages_app.reasoning.questions.result_filter import ShownGap
from packages_app.sparql import datasets, entailments, mirrors
from packages_app.storage.pages import store
from reasoner.errors import OutOfTime
from reasoner.sparql import Bounds, Query, ResultFormat, Table, evaluation, read_query
from reasoner.sparql.goals import Regime
from reasoner.sparql.output import with_warnings

MOST_ROWS = 10_000


@dataclass(frozen=True)
class Asking:
    """Without an origin, the query is over all that the viewer may read."""

    gate: Gate
    origin: Origin | None
    query: Query
    inferences: entailments.QueryInferences | None = None

    def table(self, rows: int = MOST_ROWS, pending: mirrors.Pending | None = None) -> Table:
        """`pending` are pages as a change would leave them."""
        return evaluation.read_table(self._evaluate(None, rows, pending or {}))

    def serialised(self, format: ResultFormat) -> bytes:
        return with_warnings(self._evaluate(format, None, {}), format, self.warnings)

    @cached_property
    def gaps(self) -> list[ShownGap]:
        """Why rows may be missing."""
        return entailments.gaps_of(self.gate, self.inferences) if self.inferences else []

    @cached_property
    def warnings(self) -> list[str]:
        return entailments.in_words(self.gate, self.origin, self.gaps) if self.origin and self.gaps else []

    def _evaluate(self, format: ResultFormat | None, rows: int | None, pending: mirrors.Pending) -> bytes:
        gate, origin, at = self.gate, self.origin, store.newest_change()
        parts, asker = datasets.parts_for(gate, origin, self.query), (gate.user and gate.user.pk, origin)
        wanted, query, answers = mirrors.Wanted(parts, at, asker), self.query, []
        if inferred := self.inferences:
            if not inferred.consistent:
                name = inferred.origin.name
                raise CheckFailed(f"{name} contradicts itself, so anything follows. Query it without inferences.")
            closures = entailments.closures_for(gate, inferred)
            wanted = mirrors.Wanted(parts, at, asker, (origin, inferred.plan.regime), closures)
            query, answers = inferred.plan.query, entailments.answers_for(gate, inferred)
        is_visitor = gate.user is None and not gate.viewer.system
        bounds = Bounds(settings.WIKINT_SPARQL_SECONDS)
        if is_visitor:
            bounds = Bounds(min(settings.WIKINT_SPARQL_SECONDS, settings.WIKINT_VISITOR_SECONDS))
        try:
            request = evaluation.Request(query, bounds, format, rows)
            return mirrors.evaluate(wanted, request, pending, answers, is_visitor=is_visitor)
        except OutOfTime as stop:
            if bounds.seconds == settings.WIKINT_SPARQL_SECONDS:
                raise
            raise OutOfTime(
                f"{stop} With a login or a token, it may take {settings.WIKINT_SPARQL_SECONDS} s."
            ) from None


def regime_of(inferences: bool | str) -> Regime | None:
    """For `inferences` as a form, an address or a program gives it."""
    choice = str(inferences).lower()
    return Regime.DIRECT if choice == Regime.DIRECT else Regime.PLAIN if choice in ("1", "true", "yes", "on") else None


def read(gate: Gate, origin: Origin | None, text: str, default: Sequence[str] = (), named: Sequence[str] = ()) -> Query:
    """Graphs that are given here take the place of those that the query names."""
    query = read_query(text, datasets.prefixes_in(gate, origin))
    return replace(query, default_graphs=tuple(default), named_graphs=tuple(named)) if default or named else query


def check_inferable(origin: Origin | None, query: Query) -> Origin:
    if origin is None:
        raise Invalid("What follows depends on where one asks from, so inferences need a package or an ontology.")
    if query.default_graphs or query.named_graphs:
        raise Invalid("Inferences come from a package with all its imports. Leave FROM out, or do without them.")
    return origin
