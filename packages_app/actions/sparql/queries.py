"""SPARQL: getting the inferences that a query needs, and saving queries."""

from django.conf import settings

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.content.summary import storable
from packages_app.errors import Busy, CheckFailed, Invalid
from packages_app.jobs import dispatch, waits
from packages_app.models import HouseRule, Job, Origin, Package, Role, SavedQuery
from packages_app.sparql import asking, entailments, plans
from packages_app.sparql.saved import saved_as
from reasoner.sparql import Query
from reasoner.sparql.goals import Regime

MOST_SAVED = 500
MAX_NAME = 100


def prepare(gate: Gate, origin: Origin | None, query: Query, regime: Regime | None) -> asking.Asking:
    """Waits for a worker, if what the query needs hasn't been worked out since the last edit."""
    if regime is None:
        return asking.Asking(gate, origin, query)
    origin = asking.check_inferable(origin, query)
    plan = plans.plan_in(gate, origin, query, regime)
    inferred = entailments.current(gate, origin, plan)
    if needs := inferred.missing():
        job = dispatch.share(gate, entailments.ENTAIL, origin, needs)
        waits.wait_for(job, settings.WIKINT_QUESTION_SECONDS)
        job.refresh_from_db()
        if job.state == Job.State.FAILED:
            raise CheckFailed(job.error)
        if (inferred := entailments.current(gate, origin, plan)).missing():
            raise Busy("The reasoner is still working out what follows. Ask again in a while.", 10)
    return asking.Asking(gate, origin, query, inferred)


def save_query(
    gate: Gate, package: Package, name: str, text: str, regime: Regime | None, description: str = ""
) -> None:
    """A query of the same name is replaced."""
    name, text = " ".join(storable(name).split()), storable(text)
    if not 0 < len(name) <= MAX_NAME or len(description) > 10 * MAX_NAME:
        raise Invalid(f"A query's name has from 1 to {MAX_NAME} characters, and its description up to {10 * MAX_NAME}.")
    gate.require(package, Role.CONTRIBUTOR)
    asking.Asking(gate, package, asking.read(gate, package, text)).table(rows=1)
    with writing():
        gate.require(package, Role.CONTRIBUTOR)
        own = SavedQuery.objects.filter(package=package)
        old = own.filter(name=name).first()
        if old:
            _require_own(gate, package, saved_as(gate, package, name))
        elif own.count() >= MOST_SAVED:
            raise Invalid(f"A package keeps up to {MOST_SAVED} queries.")
        fields = {"text": text, "description": storable(description), "author": gate.user}
        choice = {"inferences": regime is not None, "is_direct": regime is Regime.DIRECT}
        SavedQuery.objects.update_or_create(package=package, name=name, defaults=fields | choice)


def delete_query(gate: Gate, package: Package, name: str) -> None:
    with writing():
        gate.require(package, Role.CONTRIBUTOR)
        saved = saved_as(gate, package, name)
        _require_own(gate, package, saved)
        HouseRule.objects.filter(kind=HouseRule.Kind.QUERY, subject=str(saved.pk)).delete()
        saved.delete()


def _require_own(gate: Gate, package: Package, saved: SavedQuery) -> None:
    is_a_rule = HouseRule.objects.filter(kind=HouseRule.Kind.QUERY, subject=str(saved.pk)).exists()
    if is_a_rule or saved.author != gate.user:
        gate.require(package, Role.MANAGER if is_a_rule else Role.EDITOR)
