"""Messages to the owner of a sealed package, on this site or on a paired one, and that owner's replies."""

import logging
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from hashlib import sha256

import msgspec
from django.conf import settings
from django.db import IntegrityError, transaction
from django.utils import timezone

from packages_app.access.graph import PackageGraph
from packages_app.access.restrictions import Restrictions
from packages_app.access.sites import SiteGate, disguised
from packages_app.access.snapshot import current_graph
from packages_app.content.blank_nodes import apart
from packages_app.errors import Refusal
from packages_app.federation import client
from packages_app.federation import messages as paired
from packages_app.jobs import waits
from packages_app.jobs.leases import Outbox, new_lease
from packages_app.jobs.periodic import Periodic
from packages_app.jobs.queues import StandbyQueue
from packages_app.models import Change, Exchange, Mention, Package, PageVersion, StandIn
from packages_app.storage.pages.unfiltered import UnfilteredPage
from reasoner import owl
from reasoner.distributed import NoReply, Owner, messages
from reasoner.errors import Stopped
from reasoner.limits import Budget, Limits
from reasoner.syntax.rdf.unread import only_annotating, unread_logic

log = logging.getLogger(__name__)

TASK = "packages_app.answer_as_owner"
QUEUE = "sealed"
ALIAS = "urn:wikint:hidden:"
KEPT_FOR = timedelta(days=30)

OUTBOX = Outbox(
    TASK,
    unfinished=lambda: Exchange.objects.filter(reply="", error=""),
    queue=lambda exchange: exchange.package.queue or QUEUE,
    arguments=lambda exchange: [exchange.pk],
)
STANDBY = StandbyQueue(
    QUEUE, lambda: Package.objects.filter(sealed=True, site=None).exists() or OUTBOX.unfinished().exists()
)
RESEND_OVERDUE = Periodic(5, OUTBOX.resend_overdue)


class Seal(msgspec.Struct, frozen=True):
    """All that an owner's replies depend on. `lent` are those of the hidden IRIs that other packages use too."""

    package: int
    changed: int
    # Tells this state from one with the same number in a database that was restored or replaced.
    when: datetime | None
    hidden: tuple[str, ...]
    lent: tuple[str, ...]

    @property
    def aliases(self) -> dict[str, str]:
        return {iri: ALIAS + disguised(iri) for iri in self.hidden}


def seal_of(graph: PackageGraph, package: int) -> Seal:
    restricted = {each.key: each.iri for each in Restrictions(graph).within([package])}
    elsewhere = PageVersion.objects.live().filter(package__within=set(graph.family([package])) - {package})
    lent = {
        *elsewhere.filter(key__among=restricted).values_list("key", flat=True),
        *Mention.objects.filter(key__among=restricted, version__in=elsewhere).values_list("key", flat=True),
    }
    changed = graph.packages[package].logic_changed
    when = (
        Change.objects.filter(number__lte=changed).order_by("-number").values_list("revision__date_created", flat=True)
    )
    hidden, lent_iris = sorted(restricted.values()), sorted(restricted[key] for key in lent)
    return Seal(package, changed, when.first(), tuple(hidden), tuple(lent_iris))


def _key(state: object, request: str) -> str:
    return sha256(msgspec.json.encode([state, request])).hexdigest()


class OwnerChannel:
    """The way to one owner. `sent` counts the messages that weren't answered from the cache."""

    def __init__(self, graph: PackageGraph, package: Package, budget: Budget) -> None:
        self.package, self.sent, self._budget = package, 0, budget
        self._stand_in = StandIn.objects.get(pk=package.pk) if package.site_id else None
        self.seal = None if self._stand_in else seal_of(graph, package.pk)
        self._state = (self._stand_in.at, self._stand_in.hiding_digest) if self._stand_in else self.seal

    def __call__(self, request: messages.Request) -> messages.Reply:
        text = msgspec.json.encode(request).decode()
        key = _key(self._state, text)
        reply = Exchange.objects.filter(package=self.package, key=key).values_list("reply", flat=True).first()
        if not reply:
            self.sent += 1
            reply = self._ask_site(request, text, key) if self._stand_in else self._ask_worker(text, key)
        decoded: messages.Reply = msgspec.json.decode(reply, type=messages.Reply)
        return decoded

    def _seconds(self) -> float:
        left: float = settings.WIKINT_OWNER_SECONDS
        return left if (limit := self._budget.left().seconds) is None else min(left, limit)

    def _ask_site(self, request: messages.Request, text: str, key: str) -> str:
        site, seconds = self.package.site, self._seconds()
        assert site and self._stand_in
        consult = paired.Consult(self._stand_in.number, self._stand_in.at, request, seconds)
        try:
            reply = msgspec.json.encode(client.call(site, consult, paired.Consulted, seconds + 1).message).decode()
        except client.Declined as declined:
            silent = declined.refused.reason == Silent.reason
            raise NoReply("gave no reply" if silent else f"can't be asked, since its site {declined}") from None
        except client.Unanswered as cause:
            raise NoReply(f"gave no reply, since its site {cause}") from None
        with suppress(IntegrityError), transaction.atomic():
            Exchange.objects.create(package=self.package, key=key, request=text, reply=reply)
        return reply

    def _ask_worker(self, text: str, key: str) -> str:
        exchange, _ = Exchange.objects.update_or_create(
            package=self.package, key=key, defaults={"request": text, "error": "", "due": new_lease()}
        )
        try:
            if not OUTBOX.send(exchange):
                raise NoReply("gave no reply, since the job queue can't be reached")
            return self._reply_to(exchange)
        except (NoReply, Stopped):
            # Nobody waits for it any more, so it isn't sent again.
            Exchange.objects.filter(pk=exchange.pk).update(due=None)
            raise

    def _reply_to(self, exchange: Exchange) -> str:
        for _ in waits.polls(self._seconds(), 0.1):
            reply, error = Exchange.objects.filter(pk=exchange.pk).values_list("reply", "error").get()
            if reply:
                return reply
            if error:
                raise NoReply(error)
            self._budget.check()
        raise NoReply("didn't reply in time")


class Silent(Refusal):
    """The owner gave no reply."""

    reason = "silent"


def consult(gate: SiteGate, request: paired.Consult) -> paired.Consulted:
    """For a paired site."""
    package = gate.package(request.number)
    if package.changed != request.at:
        raise Silent("The package has changed.")
    channel = OwnerChannel(gate.graph, package, Budget(Limits(request.seconds)))
    try:
        return paired.Consulted(channel(request.message))
    except (NoReply, Stopped):
        raise Silent("The package's owner gave no reply.") from None


def answer(exchange_id: int) -> None:
    """What the worker of a sealed package's queue does. Only it loads that package's axioms for an importer."""
    waiting = Exchange.objects.filter(pk=exchange_id, reply="")
    exchange = waiting.first()
    if exchange is None:
        return
    seal = seal_of(current_graph(), exchange.package_id)
    if _key(seal, exchange.request) != exchange.key:
        waiting.update(error="was edited while it was being consulted")
        return
    try:
        limits = Limits(settings.WIKINT_QUESTION_SECONDS, settings.WIKINT_JOB_MEGABYTES)
        reply = _owner(seal).answer(msgspec.json.decode(exchange.request, type=messages.Request), limits)
        waiting.update(reply=msgspec.json.encode(reply).decode(), due=None)
    except Stopped as stop:
        waiting.update(error=f"gave up, since {stop}")
    except Exception:
        log.exception("The owner of package %s failed", exchange.package_id)
        waiting.update(error="failed to work out a reply")


@lru_cache(maxsize=4)
def _owner(seal: Seal) -> Owner:
    pages = UnfilteredPage.stream(PageVersion.objects.live(seal.changed).filter(package=seal.package))
    lines = [line for stored in pages for line in stored.lines]
    axioms = [apart(line, seal.package) for line in lines if isinstance(line, owl.Axiom)]
    annotating = only_annotating(axiom.entity for axiom in axioms if isinstance(axiom, owl.Declaration))
    flawed = any(unread_logic([line for line in lines if isinstance(line, owl.Triple)], annotating))
    return Owner(axioms, seal.aliases, seal.lent, flawed=flawed)


def clear_old_exchanges() -> None:
    Exchange.objects.filter(created__lt=timezone.now() - KEPT_FOR).delete()


CLEAR_OLD_EXCHANGES = Periodic(3600, clear_old_exchanges)
