"""Before a question is answered, the stand-ins in its reach are given what it needs from their sites."""

import logging
from collections.abc import Iterable
from datetime import timedelta
from types import NoneType

import msgspec
from django.db.models import F
from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.access.origins import roots_of
from packages_app.access.snapshot import current_graph
from packages_app.actions.commit.precheck import BeforeCheck
from packages_app.actions.federation.remote_packages import StandInUpdate
from packages_app.content.mentions import terms_in
from packages_app.errors import EditConflict, Invalid, Refusal
from packages_app.federation import client, messages
from packages_app.jobs.dispatch import start
from packages_app.jobs.kinds import JobKind, kind_of
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import Queue, send_task
from packages_app.jobs.stored import statement_of
from packages_app.jobs.worker import WorkerHook
from packages_app.models import Job, Mention, Package, PageVersion, PairedSite, StandIn, key_of
from packages_app.models.prepared import Prepared
from packages_app.reasoning.federation.outside_packages import known_to
from packages_app.storage.rankings.rankings import Rankings
from packages_app.storage.write_lock import tick, write_lock
from reasoner import owl

log = logging.getLogger(__name__)

FOLLOW_TASK = "packages_app.follow_sites"
# A site that is down isn't tried for every keystroke of an editor.
QUIET_FOR = timedelta(seconds=3)
SECONDS_FOR_STATES = 5.0
_MOST_RACES = 20


_any_stand_in = Prepared(lambda: StandIn.objects.values_list("pk")[:1])


def bring_up_to_date(roots: Iterable[int], about: Iterable[owl.Value] | None = ()) -> None:
    """For questions on the terms in `about`, or with None on all terms. What fails is noted, and becomes a gap."""
    if _any_stand_in():
        _Follower(list(roots), None if about is None else set(map(key_of, terms_in(*about)))).run()


FETCH_FOR_CHECK = BeforeCheck(bring_up_to_date)


def before_job(job: Job) -> None:
    origin, statement = job.package or job.ontology, statement_of(job)
    if origin is not None:
        whole = kind_of(job).needs_all_terms(job)
        bring_up_to_date(roots_of(origin), None if whole else [statement] if statement else [])


FETCH_BEFORE_JOBS = WorkerHook(before_job=before_job)


class Fetch(msgspec.Struct):
    whole: bool


# All its work is what comes before every job.
FETCH = JobKind(
    "fetch",
    parameters=Fetch,
    result=NoneType,
    queue=Queue.LONG,
    run=lambda run, given: None,
    reads_all=lambda given: given.whole,
)


def start_fetch(gate: Gate, package: Package, whole: bool) -> Job:
    """Whoever may read a stand-in may do this, as a question of theirs would."""
    if not gate.readable(package).site_id:
        raise Invalid(f"{package.name} is this site's own package, so there is nothing to fetch.")
    return start(gate, FETCH, package, Fetch(whole))


def follow_all() -> None:
    """So that what was stored about a package doesn't stay current long after the package has changed."""
    for pk in StandIn.objects.filter(package__archived=False).values_list("pk", flat=True):
        bring_up_to_date([pk])


def follow_later() -> None:
    if StandIn.objects.exists():
        send_task(FOLLOW_TASK, Queue.LONG, expires=60)


FOLLOW_SITES = Periodic(60, follow_later)


class _Follower:
    def __init__(self, roots: list[int], asked: set[int] | None) -> None:
        self.roots, self.asked = roots, asked
        self.states: dict[int, messages.State | None] = {}
        self.troubles: dict[int, str] = {}
        self.races = 0

    def run(self) -> None:
        """Each step may bring new imports or terms, so all is looked at again until none is needed."""
        while True:
            self.graph = current_graph()
            self.packages = self.graph.closure(self.roots)
            found = StandIn.objects.filter(pk__in=self.packages).select_related("package__site").order_by("pk")
            self.stand_ins = {each.pk: each for each in found}
            self._ask_for_states()
            if not any(self._step(each) for each in self.stand_ins.values() if each.pk not in self.troubles):
                break
        for each in self.stand_ins.values():
            if (trouble := self.troubles.get(each.pk, "")) != each.trouble:
                with write_lock():
                    StandIn.objects.filter(pk=each.pk).update(trouble=trouble)
                    # Stored results carry the trouble as a gap.
                    Package.objects.filter(pk=each.pk).update(logic_changed=tick())

    def _ask_for_states(self) -> None:
        new = [each for each in self.stand_ins.values() if each.pk not in self.states]
        for site in {each.package.site for each in new if each.package.site}:
            its = {each.number: each.pk for each in new if each.package.site == site}
            states, silence = _states(site, list(its))
            for number, pk in its.items():
                self.states[pk] = states.get(number)
                if number not in states:
                    self.troubles[pk] = f"may have changed, since the site {silence or 'no longer shares it'}"

    def _step(self, stand_in: StandIn) -> bool:
        """Whether anything was fetched."""
        state, site = self.states[stand_in.pk], stand_in.package.site
        assert state and site
        try:
            return self._fetch(StandInUpdate(stand_in, site), state)
        except EditConflict:
            self.races += 1
            # The other process may have seen a later state.
            del self.states[stand_in.pk]
            if self.races > _MOST_RACES:
                self.troubles[stand_in.pk] = "keeps changing while it is fetched"
        except client.Unanswered as cause:
            self.troubles[stand_in.pk] = f"couldn't be fetched, since the site {cause}"
        except Refusal:
            log.warning("What was fetched for %s can't be stored", stand_in.package.name, exc_info=True)
            self.troubles[stand_in.pk] = "couldn't be stored here; the site's log says why"
        return True

    def _fetch(self, update: StandInUpdate, state: messages.State) -> bool:
        stand_in = update.stand_in
        # The owner of a sealed package may turn out to need any term.
        whole = self.asked is None or any(self.graph.packages[pk].sealed for pk in self.packages)
        lacks_axioms = whole and not stand_in.whole and not state.offer.sealed
        if lacks_axioms or (state.at, state.hiding_digest) != (stand_in.at, stand_in.hiding_digest):
            if stand_in.at > state.at and self.races < _MOST_RACES and self._is_behind(stand_in, state):
                raise EditConflict("Another process has seen a later state.")
            update.follow(state, whole=whole)
            return True
        if stand_in.whole or state.offer.sealed:
            return False
        keys, scanned = self._needed_of(stand_in)
        ranked = {*stand_in.ranked, *self._ranked_in(stand_in)}
        if stand_in.covered is None or not keys.issubset(stand_in.covered) or len(ranked) > len(stand_in.ranked):
            update.fetch_module(keys.union(stand_in.covered or ()), ranked, scanned)
            return True
        if scanned != stand_in.scanned:
            StandIn.objects.filter(pk=stand_in.pk, updates=stand_in.updates).update(
                scanned=scanned, updates=F("updates") + 1
            )
        return False

    def _is_behind(self, stand_in: StandIn, state: messages.State) -> bool:
        assert stand_in.package.site
        return _states(stand_in.package.site, [stand_in.number])[0].get(stand_in.number) != state

    def _needed_of(self, stand_in: StandIn) -> tuple[set[int], dict[str, int]]:
        """The keys of its terms that the question or another package in reach uses. No other key is ever sent."""
        used, scanned = set(self.asked or ()), dict(stand_in.scanned)
        for pk in set(self.packages) - {stand_in.pk}:
            other, changed = self.stand_ins.get(pk), self.graph.packages[pk].changed
            if other and not other.whole:
                used.update(other.covered or ())
            elif changed > (since := scanned.get(str(pk), 0)):
                new = PageVersion.objects.live().filter(package=pk, since__gt=since)
                used.update(new.values_list("key", flat=True))
                used.update(Mention.objects.filter(version__in=new).values_list("key", flat=True).distinct())
                scanned[str(pk)] = changed
        return known_to(stand_in, used), scanned

    def _ranked_in(self, stand_in: StandIn) -> list[str]:
        """A weaker axiom is weakened by those above it, so ranked axioms are fetched whether a module has them or not.

        Rankings made here name only axioms that were fetched before.
        """
        rankings = Rankings(self.packages)
        from_afar = Rankings(self.stand_ins).iris
        here = [iri for iri, found in rankings.look_up(rankings.iris).items() if stand_in.pk in {x[0] for x in found}]
        return [*from_afar, *here]


def _states(site: PairedSite, numbers: list[int]) -> tuple[dict[int, messages.State], str]:
    """The states of the packages, or why the site gave none."""
    if site.silent_at and timezone.now() - site.silent_at < QUIET_FOR:
        return {}, site.silence
    row = PairedSite.objects.filter(pk=site.pk)
    try:
        states = client.call(site, messages.States(numbers), list[messages.State], SECONDS_FOR_STATES)
    except client.Unanswered as cause:
        row.update(silence=str(cause), silent_at=timezone.now())
        return {}, str(cause)
    if site.silence:
        row.update(silence="", silent_at=None)
    return {state.offer.number: state for state in states}, ""
