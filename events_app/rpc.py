"""The RPC methods of events and shared rules."""

from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

import msgspec
from msgspec import Meta

from events_app import messages
from events_app.actions import discovery, occurrence_edit, query_feeds
from events_app.language import values
from events_app.language.values import Plain
from events_app.language.vocabulary import PageKind, RuleKind
from events_app.models import Occurrence
from events_app.reading import timeline
from events_app.reading.timeline import Seen, in_words
from packages_app.access.gate import Gate
from packages_app.api.paging import Cursor, Limit, Paged, by_offset
from packages_app.api.registry import method
from packages_app.api.schemas import Done, Gaps, PackageName, Version
from packages_app.jobs import waits

EventId = Annotated[str, Meta(description="The `id` of an event.")]
Data = Annotated[dict[str, Plain], Meta(description="A value for each class of data, named by IRI or label.")]
Paired = Annotated[bool, Meta(description="Also ask the sites that the package deals with. For its members.")]
Seconds = Annotated[float, Meta(ge=0, le=120, description="How many seconds to wait for it to end.")]


class DataClass(msgspec.Struct):
    iri: str
    label: str


class Described(msgspec.Struct):
    iri: str
    label: str
    kind: str
    definition: str
    site: Annotated[str | None, Meta(description="The paired site that offers it; null for this one.")]
    needs: list[DataClass]
    gives: list[DataClass]
    match: Literal["exact", "subsume"] | None


class Descriptions(msgspec.Struct):
    items: list[Described]
    complete: bool
    gaps: Gaps


class EventValue(msgspec.Struct):
    iri: str
    label: str
    value: Plain
    round: int
    source: str
    in_conflict: bool


class Awaited(msgspec.Struct):
    number: int
    what: str
    trouble: str
    question: str | None
    may_answer: bool


class Happening(msgspec.Struct):
    time: datetime
    round: int
    kind: str
    text: str


class EventFacts(msgspec.Struct):
    id: str
    iri: Annotated[str, Meta(description="The event type, or the rule that was called.")]
    label: str
    created: datetime
    sender: Annotated[str | None, Meta(description="The paired site that posted it.")]
    state: Annotated[str, Meta(description="running, waiting, done or stopped.")]
    round: int


class Event(EventFacts):
    data: list[EventValue]
    violations: list[str]
    waits: list[Awaited]
    timeline: list[Happening]
    posted: Annotated[list[str], Meta(description="The events that its rules posted.")]


class Posted(msgspec.Struct):
    id: str


class Questions(msgspec.Struct):
    items: list[Event]


def _descriptions(found: discovery.Found) -> Descriptions:
    items = []
    for each in found.items:
        needs, gives = ([DataClass(*pair) for pair in side] for side in (each.needs, each.gives))
        site, match = each.site or None, each.match or None
        items.append(Described(each.iri, each.label, each.kind, each.definition, site, needs, gives, match))
    return Descriptions(items, not found.gaps, found.gaps)


def _facts(seen: Seen) -> EventFacts:
    row, subject = seen.occurrence, seen.subject
    sender = row.sender.name if row.sender else None
    return EventFacts(str(row.pk), subject.iri, subject.label, row.created, sender, row.state, seen.progress.round)


def _event(seen: Seen) -> Event:
    return Event(
        **msgspec.structs.asdict(_facts(seen)),
        data=[
            EventValue(v.term.iri, v.term.label, values.plain(v.value), v.round, in_words(v.source), v.in_conflict)
            for v in seen.values
        ],
        violations=[line.text for line in seen.lines if line.kind == "violation"],
        waits=[
            Awaited(w.number, in_words(w.what), w.trouble, w.question.message if w.question else None, w.may_answer)
            for w in seen.waits
        ],
        timeline=[Happening(line.time, line.round, line.kind, line.text) for line in seen.lines],
        posted=[str(each.occurrence.pk) for each in seen.effects],
    )


def _ended(gate: Gate, id: UUID | str, seconds: float) -> Event:
    seen = timeline.find_occurrence(gate, id)
    going = Occurrence.objects.filter(
        pk=seen.occurrence.pk, state__in=(Occurrence.State.RUNNING, Occurrence.State.WAITING)
    )
    for _ in waits.polls(seconds):
        if not going.exists():
            break
    return _event(timeline.find_occurrence(gate, id))


@method("service.discover")
def discover(
    gate: Gate,
    package: PackageName,
    have: tuple[str, ...] = (),
    want: tuple[str, ...] = (),
    kind: RuleKind | None = None,
    paired: Paired = True,
) -> Descriptions:
    """The rules that give the classes wanted from those at hand, exact matches first."""
    return _descriptions(discovery.discover(gate, gate.package(package), have, want, kind, paired))


@method("service.search")
def search(
    gate: Gate,
    package: PackageName,
    kind: PageKind | Literal["rule"],
    text: Annotated[str, Meta(max_length=1000)] = "",
    paired: Paired = True,
) -> Descriptions:
    """Event types, roles, organisations or rules, by the words of their labels and definitions."""
    return _descriptions(discovery.search(gate, gate.package(package), messages.Search(kind, text), paired))


@method("service.call", writes=True)
def call(gate: Gate, package: PackageName, rule: str, data: Data, site: str | None = None) -> Posted:
    """Runs one shared rule or structure, here or at a paired site. `event.get` waits for its results."""
    return Posted(str(occurrence_edit.call_rule(gate, gate.package(package), rule, data, site or "")))


@method("event.post", writes=True)
def post(gate: Gate, package: PackageName, event_type: str, data: Data) -> Posted:
    """Posts an event. Data that doesn't fit its type is refused."""
    return Posted(str(occurrence_edit.post_event(gate, gate.package(package), event_type, data)))


@method("event.get")
def get(gate: Gate, event: EventId, wait: Seconds = 0) -> Event:
    """An event or a call: its data, what it waits for, and its timeline."""
    return _ended(gate, event, wait)


@method("event.list")
def list_events(gate: Gate, package: PackageName, cursor: Cursor = None, limit: Limit = 100) -> Paged[EventFacts]:
    """A package's events, the newest first. For its members."""
    within = gate.package(package)
    return by_offset(cursor, limit, lambda offset: timeline.list_occurrences(gate, within, offset, limit), _facts)


@method("event.questions")
def questions(gate: Gate, package: PackageName) -> Questions:
    """The events that wait for an answer from a role that the caller holds."""
    asked = {seen.occurrence.pk: seen for seen, _ in timeline.questions_for(gate, gate.package(package))}
    return Questions([*map(_event, asked.values())])


@method("event.answer", writes=True)
def answer(gate: Gate, event: EventId, number: Version, value: Plain) -> Done:
    """Answers the question with that number among the event's `waits`."""
    occurrence_edit.answer(gate, event, number, value)
    return Done()


@method("event.go_without", writes=True)
def go_without(gate: Gate, event: EventId, number: Version) -> Done:
    """Stops waiting for a site, a webhook or an answer. For managers."""
    occurrence_edit.go_without(gate, event, number)
    return Done()


@method("event.settle", writes=True)
def settle(gate: Gate, event: EventId, iri: str, value: Plain) -> Done:
    """Chooses one of the values that a class was given in one round. For editors."""
    occurrence_edit.settle(gate, event, iri, values.literal_of(value).lexical)
    return Done()


@method("event.subscribe", writes=True)
def subscribe(gate: Gate, package: PackageName, event_type: str, wanted: bool = True) -> Done:
    """Starts or ends notices of the events of a type."""
    occurrence_edit.subscribe(gate, gate.package(package), event_type, wanted)
    return Done()


@method("event.post_from_query", writes=True)
def post_from_query(gate: Gate, number: Version, event_type: str | None, classes: dict[str, str] | None = None) -> Done:
    """Has each new row of a standing query post an event; null ends that. `classes` names one for each column."""
    query_feeds.set_feed(gate, number, event_type, classes or {})
    return Done()
