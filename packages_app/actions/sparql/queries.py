"""SPARQL: getting the inferences that a query needs, and saving queries."""

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Max
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import writing
from packages_app.content.summary import storable
from packages_app.errors import Busy, CheckFailed, EditConflict, Invalid
from packages_app.jobs import dispatch, waits
from packages_app.models import EarlierQuery, HouseRule, Job, Origin, Package, Role, SavedQuery
from packages_app.sparql import asking, entailments, plans
from packages_app.sparql.saved import saved_as
from reasoner.sparql import Query
from reasoner.sparql.goals import Regime

MOST_SAVED = 500
MAX_NAME = 100
# The base version of a query that must not replace any.
NEW = 0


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
    gate: Gate,
    package: Package,
    name: str,
    text: str,
    regime: Regime | None,
    description: str = "",
    *,
    base_version: int | None = None,
) -> None:
    """A query of the same name is replaced if it is at `base_version`, or without one in any case. Its text is kept."""
    name, text = " ".join(storable(name).split()), storable(text)
    if not 0 < len(name) <= MAX_NAME or len(description) > 10 * MAX_NAME:
        raise Invalid(f"A query's name has from 1 to {MAX_NAME} characters, and its description up to {10 * MAX_NAME}.")
    gate.require(package, Role.CONTRIBUTOR)
    asking.Asking(gate, package, asking.read(gate, package, text)).table(rows=1)
    with writing():
        gate.require(package, Role.CONTRIBUTOR)
        own = SavedQuery.objects.filter(package=package)
        old = own.filter(name=name).first()
        fields = {"text": text, "description": storable(description)}
        choice = {"inferences": regime is not None, "is_direct": regime is Regime.DIRECT}
        if old:
            old = saved_as(gate, package, name)
            if all(getattr(old, field) == value for field, value in (fields | choice).items()):
                return
            _require_version(old, base_version)
            _require_own(gate, package, old)
        elif own.count() >= MOST_SAVED:
            raise Invalid(f"A package keeps up to {MOST_SAVED} queries.")
        write_version(old or SavedQuery(package=package, name=name), gate.user, **fields, **choice)


def write_version(saved: SavedQuery, author: User | None, **fields: object) -> None:
    """Gives a query new fields, and keeps what it said before. Call it under the write lock."""
    if saved.pk:
        _keep(saved)
    earlier = EarlierQuery.objects.filter(package=saved.package_id, name=saved.name)
    saved.version = earlier.aggregate(last=Max("version", default=0))["last"] + 1
    saved.author, saved.time, saved.follows = author, timezone.now(), None
    for field, value in fields.items():
        setattr(saved, field, value)
    saved.save()


def delete_query(gate: Gate, package: Package, name: str, *, base_version: int | None = None) -> None:
    with writing():
        gate.require(package, Role.CONTRIBUTOR)
        saved = saved_as(gate, package, name)
        _require_own(gate, package, saved)
        _require_version(saved, base_version)
        HouseRule.objects.filter(kind=HouseRule.Kind.QUERY, subject=str(saved.pk)).delete()
        _keep(saved, deleted=timezone.now(), deleted_by=gate.user)
        saved.delete()


def _keep(saved: SavedQuery, **more: object) -> None:
    fields = {field.attname: getattr(saved, field.attname) for field in saved._meta.fields if not field.primary_key}
    EarlierQuery.objects.create(**fields, **more)


def _require_version(saved: SavedQuery, base_version: int | None) -> None:
    who = saved.author.username if saved.author else "Somebody"
    if base_version == NEW:
        raise EditConflict(f"{who} has saved a query called “{saved.name}”. Choose another name, or open that one.")
    if base_version not in (None, saved.version):
        if saved.follows:
            raise EditConflict(
                f"“{saved.name}” was brought into line with change {saved.follows} meanwhile. See its history."
            )
        raise EditConflict(f"{who} has changed “{saved.name}” since you opened it. See its history.")


def _require_own(gate: Gate, package: Package, saved: SavedQuery) -> None:
    is_a_rule = HouseRule.objects.filter(kind=HouseRule.Kind.QUERY, subject=str(saved.pk)).exists()
    if is_a_rule or saved.author != gate.user:
        gate.require(package, Role.MANAGER if is_a_rule else Role.EDITOR)
