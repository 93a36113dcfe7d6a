"""Saved queries, and those that are house rules: a row, or a yes, is a breach."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from packages_app.access.gate import Gate
from packages_app.errors import EditConflict, NotFound, Refusal
from packages_app.models import HouseRule, Package, QueryVersion, SavedQuery
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.checks.house_rules import HIDDEN, MOST_NAMED, RuleBreach, listed, pages_after
from packages_app.reasoning.loading.source import Edit
from packages_app.sparql import asking, entailments, plans
from packages_app.sparql.datasets import prefixes_in
from packages_app.sparql.mirrors import Pending
from reasoner.errors import InputError, Stopped
from reasoner.limits import Limits
from reasoner.sparql import Row
from reasoner.sparql.goals import Regime
from reasoner.sparql.queries import named_in


def saved_in(gate: Gate, package: Package) -> list[SavedQuery]:
    """A query is hidden if it names a hidden term, by its IRI or with a prefix."""
    hidden, prefixes = gate.hidden(gate.readable(package).pk), prefixes_in(gate, package)
    found = SavedQuery.objects.filter(package=package).select_related("author").order_by("name")
    return hidden.visible_by(lambda each: tuple(named_in(each.text, prefixes)), found) if hidden else list(found)


def saved_as(gate: Gate, package: Package, name: str) -> SavedQuery:
    for each in saved_in(gate, package):
        if each.name == name:
            return each
    raise NotFound(f"{package.name} has no saved query of that name.")


def regime_of(saved: QueryVersion) -> Regime | None:
    return Regime.DIRECT if saved.is_direct else Regime.PLAIN if saved.inferences else None


def query_of(gate: Gate, rule: HouseRule) -> SavedQuery | None:
    """None if it is hidden from the viewer."""
    return next((each for each in saved_in(gate, rule.package) if str(each.pk) == rule.subject), None)


def breaches_by(
    gate: Gate,
    rule: HouseRule,
    edits: Sequence[Edit],
    later: Callable[[SavedQuery], SavedQuery],
    names: Mapping[str, str],
) -> Iterator[RuleBreach]:
    """The rows that the edits would bring. A query with inferences is run only on what has been saved."""
    saved = SavedQuery.objects.get(pk=rule.subject)
    if not saved.inferences:
        edited = dict.fromkeys(edit.package for edit in edits)
        pending = {(each.pk, term): lines for each in edited for term, lines in pages_after(each, edits)[1].items()}
        yield from _breaches(
            gate, rule, saved, lambda asked: _new_rows(asked, later(saved).text, pending, names), doubt_counts=False
        )


def standing_breaches(gate: Gate, rule: HouseRule, limits: Limits) -> Iterator[RuleBreach]:
    saved = SavedQuery.objects.get(pk=rule.subject)
    warnings: list[str] = []

    def rows(asked: asking.Asking) -> list[Row]:
        if regime := regime_of(saved):
            plan = plans.plan_in(asked.gate, rule.package, asked.query, regime)
            if needs := entailments.current(gate, rule.package, plan).missing():
                entailments.work_out(rule.package, needs, limits)
            if (inferred := entailments.current(gate, rule.package, plan)).missing():
                raise EditConflict("the package was edited meanwhile")
            asked = asking.Asking(asked.gate, rule.package, asked.query, inferred)
        found = asked.table().rows
        warnings.extend(asked.warnings)
        return found

    yield from _breaches(gate, rule, saved, rows, doubt_counts=True)
    if warnings and query_of(gate, rule):
        yield RuleBreach(rule.package, False, f"The query “{saved.name}” may miss rows: {warnings[0]}.")


def _new_rows(asked: asking.Asking, text: str, pending: Pending, names: Mapping[str, str]) -> list[Row]:
    """`text` is that of the query afterwards. A row isn't new just because a term in it has another IRI."""

    def key(row: Row) -> tuple[object, ...]:
        return tuple(names.get(node.value, node.value) if node and node.kind == "iri" else node for node in row)

    later = asking.Asking(asked.gate, asked.origin, asking.read(asked.gate, asked.origin, text))
    after = later.table(pending=pending).rows
    before = set(map(key, asked.table().rows)) if after else set()
    return [row for row in after if key(row) not in before]


def _breaches(
    gate: Gate, rule: HouseRule, saved: SavedQuery, rows_of: Callable[[asking.Asking], list[Row]], *, doubt_counts: bool
) -> Iterator[RuleBreach]:
    """The query sees what the viewer does, so its rows tell them nothing new."""
    is_seen = query_of(gate, rule) is not None
    name = f"the query “{saved.name}”" if is_seen else "a query that is hidden from you"
    try:
        rows = rows_of(asking.Asking(Gate(gate.viewer), rule.package, asking.read(gate, rule.package, saved.text)))
    except (Refusal, InputError, Stopped) as error:
        cause = f": {error}" if is_seen else "."
        yield RuleBreach(rule.package, rule.is_error and doubt_counts, f"It wasn't possible to run {name}{cause}")
        return
    if rows:
        names = WikiNames(gate, rule.package)
        cells = (
            [names.term(n.value).label if n.kind == "iri" else n.value for n in row if n] for row in rows[:MOST_NAMED]
        )
        found = listed([", ".join(row)[:200] or "yes" for row in cells], len(rows))
        yield RuleBreach(
            rule.package, rule.is_error, f"The query “{saved.name}” finds: {found}." if is_seen else HIDDEN
        )
