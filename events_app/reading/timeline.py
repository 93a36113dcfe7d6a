"""Occurrences as a viewer may see them. They are for the members of their package."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import msgspec
from django.urls import reverse

from events_app.language.values import TYPES
from events_app.messages import Word
from events_app.models import Occurrence, OutgoingMessage, Subscription, TimelineEntry
from events_app.reading.catalogue import EventCatalogue
from events_app.reading.progress import Named, Parts, Setting, progress_of
from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import Package, Role
from packages_app.reading.pages.listing import Listing
from packages_app.reasoning.questions.result_filter import ResultFilter
from packages_app.storage.terms.mentions import known
from reasoner import owl


class RoleQuestion(msgspec.Struct):
    """The body of an outgoing message to a role."""

    message: str
    word: Word
    value_type: str | None


@dataclass(frozen=True)
class Line:
    time: datetime
    round: int
    kind: str
    parts: Parts

    @property
    def text(self) -> str:
        return in_words(self.parts)


@dataclass(frozen=True)
class Value:
    term: Named
    value: owl.Literal
    round: int
    source: Parts
    in_conflict: bool


@dataclass(frozen=True)
class Wait:
    """`question` is set for one that a person is to answer."""

    number: int
    what: Parts
    trouble: str
    question: RoleQuestion | None
    may_answer: bool

    @property
    def expects(self) -> str:
        return TYPES.get(self.question.value_type or "", "") if self.question else ""


def in_words(parts: Parts) -> str:
    return "".join(part if isinstance(part, str) else f"‘{part.label}’" for part in parts)


def source_of(setting: Setting) -> Parts:
    where = [f" at {setting.site}"] if setting.site else []
    return [setting.rule, *where] if setting.rule else [setting.person or setting.site]


class Seen:
    """One occurrence, without what names a term that the viewer may not see."""

    def __init__(self, gate: Gate, occurrence: Occurrence) -> None:
        self.gate, self.occurrence, self.progress = gate, occurrence, progress_of(occurrence)
        self.package = gate.graph.packages[occurrence.package_id]
        self._result_filter = ResultFilter(gate, self.package)
        self._may_see: dict[str, bool] = {}

    def sees(self, iris: Iterable[str]) -> bool:
        iris = set(iris)
        if self._result_filter.sees_all:
            return True
        if new := iris - self._may_see.keys():
            visible = self._result_filter.visible(new)
            # Another site's word is no term of this one, and so it isn't hidden here.
            here = known(self.gate.graph.closure([self.package.pk]), new - visible)
            self._may_see |= {iri: iri in visible or iri not in here for iri in new}
        return all(self._may_see[iri] for iri in iris)

    def _sees_parts(self, parts: Parts, terms: Iterable[str] = ()) -> bool:
        return self.sees([*terms, *(part.iri for part in parts if isinstance(part, Named))])

    @cached_property
    def _catalogue(self) -> EventCatalogue:
        return EventCatalogue(self.package)

    @cached_property
    def subject(self) -> Named:
        """The event type, or the rule that was called."""
        event_type, call = self.progress.event_type, self.progress.call
        found = Named(event_type.iri, event_type.label, not self._is_here(event_type.iri)) if event_type else call
        assert found
        return found

    def _is_here(self, iri: str) -> bool:
        return self._catalogue[iri].has_page

    @property
    def is_visible(self) -> bool:
        return self.sees([self.subject.iri])

    def line(self, entry: TimelineEntry) -> Line | None:
        parts = msgspec.convert(entry.parts, Parts)
        return Line(entry.time, entry.round, entry.kind, parts) if self._sees_parts(parts, entry.terms) else None

    @cached_property
    def lines(self) -> list[Line]:
        return list(filter(None, map(self.line, self.occurrence.entries.order_by("pk"))))

    @cached_property
    def values(self) -> list[Value]:
        data, found = self.progress.data, []
        self._catalogue.describe(each.datum.word.iri for each in data)
        for each in (each for each in data if self.sees([each.datum.word.iri])):
            word, source = each.datum.word, source_of(each)
            rivals = (other for other in data if not {word.iri, *word.same}.isdisjoint(other.datum.word.same))
            term, in_conflict = self._catalogue.named(word.iri, word.label), any(o.value != each.value for o in rivals)
            shown: Parts = source if self._sees_parts(source) else ["a hidden rule"]
            found.append(Value(term, each.value, each.round, shown, in_conflict))
        return found

    @cached_property
    def waits(self) -> list[Wait]:
        found = []
        for outgoing in self.occurrence.outgoing.filter(state__in=OutgoingMessage.UNFINISHED).order_by("pk"):
            question, may_answer = None, False
            what: Parts = [
                f"the webhook “{outgoing.target}”" if outgoing.kind == OutgoingMessage.Kind.WEBHOOK else outgoing.target
            ]
            if outgoing.kind == OutgoingMessage.Kind.QUESTION:
                question, what = msgspec.convert(outgoing.body, RoleQuestion), [self._catalogue.named(outgoing.target)]
                may_answer = self.gate.may_write and self.gate.user in self._catalogue.holders(outgoing.target)
            if self._sees_parts(what, outgoing.terms):
                found.append(Wait(outgoing.pk, what, outgoing.trouble, question, may_answer))
        return found

    @property
    def effects(self) -> list["Seen"]:
        """The events that its rules posted."""
        later = (Seen(self.gate, each) for each in Occurrence.objects.filter(cause=self.occurrence).order_by("created"))
        return [each for each in later if each.is_visible]


def find_occurrence(gate: Gate, id: uuid.UUID | str) -> Seen:
    try:
        found = Occurrence.objects.select_related("package", "sender").filter(pk=uuid.UUID(str(id))).first()
    except ValueError:
        found = None
    if found is None or not gate.role(found.package) or not (seen := Seen(gate, found)).is_visible:
        raise NotFound("There is no such event, or you may not see it.")
    return seen


def list_occurrences(gate: Gate, package: Package, offset: int, limit: int) -> Listing[Seen]:
    """The newest first."""
    rows = Occurrence.objects.filter(package=gate.require(package, Role.READER)).order_by("-created")
    found: list[Seen] = []
    if ResultFilter(gate, package).sees_all:
        rows, offset = rows[offset:], 0
    for each in rows.select_related("sender").iterator(limit + 1):
        found += [seen] if (seen := Seen(gate, each)).is_visible else []
        if len(found) > offset + limit:
            break
    return Listing(found[offset : offset + limit], len(found) > offset + limit)


def questions_for(gate: Gate, package: Package) -> list[tuple[Seen, Wait]]:
    asking = OutgoingMessage.objects.filter(
        kind=OutgoingMessage.Kind.QUESTION, state=OutgoingMessage.State.OPEN
    ).values("occurrence")
    rows = Occurrence.objects.filter(pk__in=asking, package=gate.require(package, Role.READER)).order_by("created")
    shown = [seen for seen in (Seen(gate, each) for each in rows) if seen.is_visible]
    return [(seen, wait) for seen in shown for wait in seen.waits if wait.may_answer]


def subscribed(gate: Gate, package: Package) -> set[str]:
    own = Subscription.objects.filter(user=gate.user.pk if gate.user else 0, package=package)
    return set(own.values_list("event_type", flat=True))


def notice_in_words(gate: Gate, entry: int) -> tuple[str, str] | None:
    found = TimelineEntry.objects.filter(pk=entry).first()
    try:
        seen = found and find_occurrence(gate, found.occurrence_id)
    except NotFound:
        return None
    if not (found and seen and (line := seen.line(found))):
        return None
    return f"{seen.subject.label}: {line.text}", reverse("event", args=[found.occurrence_id])
