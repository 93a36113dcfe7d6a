"""Takes an occurrence through its rounds.

A round starts the rules that the data covers, here and at the sites that may receive the event, and ends when all have
answered. Only then are their results merged, so the order in which they come decides nothing.
"""

import logging
from functools import partial
from uuid import UUID

import msgspec
from django.db.models import F
from msgspec.structs import replace

from events_app.actions import occurrence_store, result_merge, runs
from events_app.actions.classification import with_meanings
from events_app.actions.effects import RuleEffects
from events_app.language.values import Unfit
from events_app.language.vocabulary import TRIGGERED_BY
from events_app.messages import Deliver
from events_app.models import Occurrence, OutgoingMessage, Subscription, TimelineEntry
from events_app.reading import rule_search
from events_app.reading.data_check import Carried, carried_by, checked_data
from events_app.reading.descriptions import Description
from events_app.reading.meanings import Meanings, Unclassified
from events_app.reading.partners import receivers_of
from events_app.reading.progress import Setting, progress_of
from packages_app.access.gate import Gate
from packages_app.errors import CheckFailed
from packages_app.jobs import leases
from packages_app.storage.write_lock import write_lock

log = logging.getLogger(__name__)

MOST_ROUNDS = 20
MOST_FAULTS = 3
_SECONDS_WHILE_INCONSISTENT = 10
State = Occurrence.State


def advance(id: UUID) -> None:
    """Any number of workers may do this at once, or die in it: only one writes, and writes everything."""
    while occurrence := Occurrence.objects.filter(pk=id, due__isnull=False).select_related("package", "sender").first():
        row = Occurrence.objects.filter(pk=id, revision=occurrence.revision)
        try:
            effects = with_meanings(occurrence.package, partial(_look, occurrence), 0)
        except Unclassified:
            row.update(due=leases.after(0))
            return
        except CheckFailed as cause:
            _hold(occurrence, str(cause))
            return
        except (ArithmeticError, LookupError, ValueError, TypeError, AssertionError, RecursionError):
            log.exception("Event %s failed", id)
            _count_fault(occurrence)
            return
        state = State.DONE if effects.progress.phase == "over" else State.WAITING
        fields = {
            "progress": msgspec.to_builtins(effects.progress),
            "state": State.STOPPED if effects.is_stopped else state,
        }
        with write_lock():
            if row.update(revision=F("revision") + 1, due=None, **fields):
                for write in effects.writes:
                    write()


def _hold(occurrence: Occurrence, why: str) -> None:
    parts = [f"The event waits. {why}"]
    with write_lock():
        Occurrence.objects.filter(pk=occurrence.pk).update(due=leases.after(_SECONDS_WHILE_INCONSISTENT))
        if occurrence.entries.order_by("-pk").values_list("parts", flat=True).first() != parts:
            occurrence_store.note(occurrence, progress_of(occurrence).round, TimelineEntry.Kind.TROUBLE, [*parts])


def _count_fault(occurrence: Occurrence) -> None:
    progress = progress_of(occurrence)
    progress.faults += 1
    with write_lock():
        row = Occurrence.objects.filter(pk=occurrence.pk, revision=occurrence.revision)
        if row.update(progress=msgspec.to_builtins(progress)) and progress.faults >= MOST_FAULTS:
            row.update(state=State.STOPPED, due=None)
            why = "The event was stopped by a fault in Wikint. The site's log has the details."
            occurrence_store.note(occurrence, progress.round, TimelineEntry.Kind.TROUBLE, [why])


def _look(occurrence: Occurrence, meanings: Meanings) -> RuleEffects:
    effects = RuleEffects(occurrence, meanings)
    progress = effects.progress
    while progress.phase != "over":
        if progress.phase == "due" and (refusal := _open(effects)):
            result_merge.refuse(effects, refusal)
            break
        for run in (run for run in progress.runs if not run.is_over):
            runs.advance(effects, run)
        if not result_merge.take_reports(effects) or not all(run.is_over for run in progress.runs):
            break
        progress.phase = "over"
        if occurrence.sender:
            result_merge.report(effects)
        elif not result_merge.merge(effects) or progress.call:
            effects.note(
                TimelineEntry.Kind.ENDED, ["The call has ended." if progress.call else "Nothing more has changed."]
            )
        elif progress.round >= MOST_ROUNDS:
            effects.stop(f"The data was still changing after the limit of {MOST_ROUNDS} rounds.")
        else:
            progress.round, progress.phase = progress.round + 1, "due"
    return effects


def _open(effects: RuleEffects) -> str:
    """Gives the reason if an event from another site is refused."""
    progress, meanings, sender = effects.progress, effects.meanings, effects.occurrence.sender
    progress.phase, progress.runs, progress.done, progress.reported = "open", [], set(), []
    if sender:
        try:
            _take_in(effects)
        except Unfit as cause:
            return str(cause)
    types = meanings.cover(progress.event_type).fit if progress.event_type else frozenset()
    if progress.round == 1:
        _announce(effects, types)
    groups = meanings.grouped(progress.data)
    for rule in _subscribed_rules(effects, types):
        if not runs.start(effects, rule, groups) and progress.round == 1:
            effects.note(
                TimelineEntry.Kind.RAN, [effects.catalogue.named(rule.iri), " lacks data that it needs."], rule.face
            )
    if not sender:
        _deliver(effects, types)
    return ""


def _take_in(effects: RuleEffects) -> None:
    """In this site's words. Only the data that an event is posted with has to fit its type."""
    progress, meanings, catalogue = effects.progress, effects.meanings, effects.catalogue
    if progress.event_type and progress.round == 1:
        progress.event_type = meanings.understood(progress.event_type)
    given = [(meanings.understood(each.datum.word), each.value) for each in progress.data]
    if progress.round > 1:
        data = [result_merge.fitted(effects, word, value) for word, value in given]
    elif progress.call:
        rule = catalogue[progress.call.iri]
        if not (rule.is_rule and rule.is_shared) or catalogue.restricted.hides(rule.face):
            raise Unfit("no such rule is shared")
        progress.call = catalogue.named(rule.iri)
        data = [*checked_data(meanings, progress.call.label, Carried(rule.needs, []), given)]
    else:
        assert progress.event_type
        carried = carried_by(meanings, progress.event_type, catalogue.restricted)
        # The sender's own kind of event may carry more than is known here.
        known = carried and Carried(carried.required, [word.iri for word, _ in given])
        data = [*checked_data(meanings, progress.event_type.label, known, given)]
    assert effects.occurrence.sender
    progress.data = [Setting(datum, progress.round - 1, site=effects.occurrence.sender.name) for datum in data if datum]


def _announce(effects: RuleEffects, types: frozenset[str]) -> None:
    if effects.meanings.classification.gaps:
        why = "The reasoner's result for this package is incomplete, so a rule that fits may be missed."
        effects.note(TimelineEntry.Kind.TROUBLE, [why])
    for each in effects.progress.data:
        result_merge.note_value(effects, each)
    subscriptions = Subscription.objects.filter(package=effects.catalogue.package).select_related("user")
    users = {each.user for each in subscriptions if each.event_type in types and each.user.is_active}
    if members := sorted((user for user in users if Gate.of(user).role(effects.catalogue.package)), key=str):
        effects.note(
            TimelineEntry.Kind.TOLD, [f"It went to its subscribers: {', '.join(map(str, members))}."], to=members
        )


def _subscribed_rules(effects: RuleEffects, types: frozenset[str]) -> list[Description]:
    """Those that a trigger ties to the event, and the shared ones whose needs its data may cover."""
    progress, catalogue = effects.progress, effects.catalogue
    if progress.call:
        return [] if progress.call_site else [catalogue[progress.call.iri]]
    had = {iri for each in progress.data for iri in effects.meanings.cover(each.datum.word).fit}
    found = [rule for rule in rule_search.needing_only(catalogue, had) if rule.is_shared]
    if effects.occurrence.sender:
        found = catalogue.restricted.visible_by(lambda rule: rule.face, found)
    triggered = catalogue.subjects(catalogue.links(TRIGGERED_BY, types))
    found += [rule for rule in triggered if not rule.said[TRIGGERED_BY].isdisjoint(types)]
    return [rule for _, rule in sorted({rule.iri: rule for rule in found if rule.is_rule}.items())]


def _deliver(effects: RuleEffects, types: frozenset[str]) -> None:
    progress, meanings, occurrence = effects.progress, effects.meanings, effects.occurrence
    event_type = progress.event_type and meanings.for_others(progress.event_type)
    sites = receivers_of(effects.catalogue, types) if event_type else list(filter(None, [progress.call_site]))
    if sites := [site for site in sites if site not in progress.dropped]:
        data = [replace(each.datum, word=w) for each in progress.data if (w := meanings.for_others(each.datum.word))]
        call = progress.call.iri if progress.call else ""
        message = Deliver(occurrence.pk, occurrence.chain, occurrence.depth, progress.round, event_type, data, call)
        for site in sites:
            effects.start(result_merge.delivery_key(progress.round, site), OutgoingMessage.Kind.DELIVERY, site, message)
