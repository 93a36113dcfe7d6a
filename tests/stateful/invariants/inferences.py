"""Whatever the site gives out as current is what a new reasoner finds, and is current once the worker is done."""

from packages_app.models import Classification, Inference, Package, StandingQuery, StandingRow
from packages_app.models.prepared import Prepared
from tests.stateful.fresh import comparable, fresh

_changed = Prepared(lambda: Package.objects.values_list("pk", "logic_changed"))
_classifications = Prepared(
    lambda: (
        Classification.objects.filter(ready=True, package__isnull=False)
        .order_by("at", "pk")
        .values_list("package", "pk", "at", "consistent", "gaps")
    )
)
_inferences = Prepared(
    lambda ids: Inference.objects.filter(classification__among=ids).values_list("relation", "kind", "term", "other")
)
_queries = Prepared(lambda: StandingQuery.objects.values_list("pk", "package", "text", "is_sparql", "at", "consistent"))
_rows = Prepared(lambda ids: StandingRow.objects.filter(query__among=ids, until=None).values_list("cells"))


def stored_results_equal_a_fresh_run(run, outcome):
    state, changed = outcome.after, dict(_changed())

    def is_to_compare(what, pk, at):
        if at is None or at < max(changed[each] for each in state.closure(pk)):
            # Nothing is classified again in an archived package.
            assert not outcome.worked or pk in run.was_archived, f"{what} is out of date, and no job is coming"
            return False
        earlier, run.verified[what] = run.verified.get(what), (at, state.logic(pk))
        return earlier != run.verified[what]

    run.was_archived |= {pk for pk, each in state.packages.items() if each.archived}
    for pk, (number, at, consistent, gaps) in {row[0]: row[1:] for row in _classifications()}.items():
        if is_to_compare(what := f"the classification of {state.packages[pk].name}", pk, at):
            stored, new = comparable(_inferences([number])), fresh(state.logic(pk))
            assert bool(consistent) == new.hierarchy.consistent, f"{what} says consistent={consistent}"
            # With a missing import, nothing is said to hold by default.
            found = {row for row in new.inferences if not gaps or row[0] != "BY_DEFAULT"}
            assert stored == found, f"{what} lacks {found - stored}, and has {stored - found}"
    for number, pk, text, is_sparql, at, consistent in _queries():
        if is_to_compare(what := f"the standing query {number}, {text},", pk, at):
            new = fresh(state.logic(pk))
            if consistent:
                stored, found = set(_rows.flat([number])), new.rows(text, is_sparql)
                assert stored == found, f"{what} has {stored} and not {found}"
            else:
                # The rules may have met the contradiction on the way to another query's rows.
                assert not new.hierarchy.consistent, f"{what} says that its package is inconsistent"
