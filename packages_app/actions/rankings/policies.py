"""Choosing a package's policies, and applying them. They write ordinary rankings, a change for each."""

import logging
from collections.abc import Callable, Sequence

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.transactions import record, writing
from packages_app.actions.rankings.ranking_edit import rank
from packages_app.errors import CheckFailed, Invalid, Locked, Refusal
from packages_app.jobs import dispatch
from packages_app.jobs.kinds import JobKind, as_stored
from packages_app.jobs.queues import Queue
from packages_app.jobs.stored import package_of
from packages_app.models import PACKAGE_PAGE, Job, Package, PageVersion, Policies, Role, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.pages.axioms import Stated
from packages_app.reasoning.loading.loader import knowledge_of
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.reasoning.rankings import conflicts
from packages_app.reasoning.rankings.policies import POLICIES, Judge, policies_of
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner.limits import Limits
from reasoner.ranking import ends_of, is_ranking

log = logging.getLogger(__name__)

# Resolving some conflicts can bring others to light.
MOST_ROUNDS = 20


class Settled(msgspec.Struct, omit_defaults=True):
    """The changes that were written, and how many conflicts that the manager can see stay open."""

    changes: list[int]
    open: int
    # What the checks said of its rankings, also of those that they refused.
    warnings: list[str] = []


class Settle(msgspec.Struct):
    automatic: bool


_automatic = Prepared(lambda packages: Policies.objects.filter(package__among=packages, automatic_as__is_active=True))


def _settle_later(site: Gate, touched: set[int]) -> None:
    """Where a manager has chosen to settle each new conflict. One job that still waits is enough."""
    for policies in _automatic(touched):
        gate, package = Gate.of(policies.automatic_as), policies.package
        if not SETTLE.jobs(package=package, state=Job.State.QUEUED).exists():
            try:
                dispatch.start(gate, SETTLE, _managed(gate, package), Settle(automatic=True))
            except Refusal as refusal:
                log.warning("The policies of %s were not applied: %s", package.name, refusal)


SETTLE: JobKind[Settle, Settled] = JobKind(
    "policies",
    parameters=Settle,
    result=Settled,
    queue=Queue.LONG,
    run=lambda run, given: settle(run.gate(), package_of(run.job), run.limits, given.automatic),
    show=as_stored,
    template="actions/rankings/policies.html",
    reads_all=True,
    after_edit=_settle_later,
    # It may write rankings, which would outdate what the others find.
    place_after_edit=-1,
)


def set_policies(
    gate: Gate, package: Package, order: Sequence[str], trusted: Sequence[Package] = (), automatic: bool = False
) -> None:
    """With `automatic`, they are applied to each new conflict, in the name of the manager who chose that."""
    with writing():
        package = _managed(gate, package)
        if unknown := [name for name in order if name not in POLICIES]:
            raise Invalid(f"There is no policy called {unknown[0]!a}. There are: {', '.join(POLICIES)}.")
        if len(set(order)) < len(order) or len(set(trusted)) < len(trusted):
            raise Invalid("Name each policy, and each trusted package, only once.")
        if strangers := [each for each in trusted if gate.readable(each).pk not in gate.scope(package).shown]:
            raise Invalid(f"{package.name} doesn't import {strangers[0].name}, so it can't be trusted there.")
        if "trusted" in order and not trusted:
            raise Invalid(f"“{POLICIES['trusted']}” needs at least one trusted package.")
        if automatic and (not order or gate.user is None):
            raise Invalid("To settle each new conflict, a manager who is logged in must choose at least one policy.")
        ids, actor = [each.pk for each in trusted], gate.user if automatic else None
        Policies.objects.update_or_create(
            package=package, defaults={"order": list(order), "trusted": ids, "automatic_as": actor}
        )
        record(gate, "policies changed", package, detail=(", ".join(order) or "none") + "; automatic" * automatic)


def start_settling(gate: Gate, package: Package) -> Job:
    if not policies_of(gate, _managed(gate, package)).order:
        raise Invalid(f"{package.name} has no policies yet. Choose some first.")
    return dispatch.start(gate, SETTLE, package, Settle(automatic=False))


def settle(gate: Gate, package: Package, limits: Callable[[], Limits], automatic: bool = False) -> Settled:
    """Left to itself, it never writes again a ranking that somebody has taken away."""
    package = _managed(gate, package)
    judge = Judge(package, policies_of(gate, package))
    barred = _ever_ranked(package) if automatic else set()
    settled = Settled([], 0)
    written = settled.changes
    for round_ in range(MOST_ROUNDS + 1):
        found = conflicts.survey(knowledge_of(package, limits()), limits)
        result_filter, before = ResultFilter(gate, package), len(written)
        for conflict in found.conflicts if round_ < MOST_ROUNDS else ():
            if decision := judge.decide(conflict):
                remedy, policy = decision
                high, low = (result_filter.stated(conflict.axioms[at]) for at in (remedy.stronger, remedy.weaker))
                if isinstance(high, Stated) and isinstance(low, Stated) and (high.iri, low.iri) not in barred:
                    _write(gate, package, high, low, policy, settled)
        if len(written) == before:
            break
    return Settled(written, len(conflicts.shown_conflicts(gate, package, found)), list(dict.fromkeys(settled.warnings)))


def _write(gate: Gate, package: Package, stronger: Stated, weaker: Stated, policy: str, into: Settled) -> None:
    try:
        result = rank(gate, package, stronger.iri, weaker.iri, f"Policy: {POLICIES[policy].lower()}")
    except Invalid:
        # It would close a cycle with one just written, or an axiom has been edited meanwhile.
        return
    except (Locked, CheckFailed) as refusal:
        into.warnings.append(f"A ranking was not written. {refusal}")
        return
    into.changes += filter(None, [result.number])
    into.warnings += result.notices


def _ever_ranked(package: Package) -> set[tuple[str, str]]:
    versions = PageVersion.objects.published().filter(package=package, key=key_of(PACKAGE_PAGE))
    return {ends_of(line) for stored in UnfilteredPage.stream(versions) for line in stored.lines if is_ranking(line)}


def _managed(gate: Gate, package: Package) -> Package:
    return require_editable(gate, gate.require(package, Role.MANAGER))
