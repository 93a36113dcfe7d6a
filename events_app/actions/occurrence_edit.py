"""What people and programs do with events: post them, call rules, reply, and settle what is stuck."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple
from uuid import UUID

import msgspec
from msgspec.structs import replace

from events_app.actions import occurrence_store, outboxes
from events_app.actions.classification import with_meanings
from events_app.language import values
from events_app.language.values import Plain, Unfit
from events_app.models import Occurrence, OutgoingMessage, Subscription, TimelineEntry
from events_app.reading.data_check import Carried, carried_by, checked_data
from events_app.reading.meanings import Meanings
from events_app.reading.partners import partners_of, receivers_of
from events_app.reading.progress import Named, Parts, Progress, Setting
from events_app.reading.timeline import Seen, Wait, find_occurrence
from packages_app.access.gate import Gate
from packages_app.access.hiding import Hidden
from packages_app.actions.commit.transactions import check_absolute, writing
from packages_app.errors import Forbidden, Invalid, NotFound
from packages_app.models import Package, Role
from packages_app.reading.terms.names import WikiNames
from reasoner import owl
from reasoner.errors import InputError
from reasoner.syntax.manchester import read_name

MOST_SUBSCRIPTIONS = 1000


def term_called(gate: Gate, package: Package, name: str, kind: type[owl.Entity] = owl.Class) -> str:
    """Unlike a script, it refuses an IRI that no term has."""
    names = WikiNames(gate, package, editing=True)
    try:
        iri = read_name(name, names, kind)
    except InputError as error:
        raise Invalid(
            f"{error.cause[:1].upper()}{error.cause[1:].rstrip('.')}{'.' * (error.cause[-1] != '?')}"
        ) from None
    if not (names.describe([iri]) or iri == owl.THING.iri):
        raise Invalid(f"No term that {package.name} may use has the IRI <{iri}>.")
    return iri


def checked_event(
    meanings: Meanings, event_type: str, data: Mapping[str, owl.Literal], hidden: Hidden, person: str
) -> Progress:
    """Raises `Unfit`."""
    word = meanings.word(event_type)
    if (carried := carried_by(meanings, word, hidden)) is None:
        raise Unfit(f"'{word.label}' is no event type")
    given = checked_data(meanings, word.label, carried, ((meanings.word(iri), value) for iri, value in data.items()))
    return Progress(word, [Setting(datum, person=person) for datum in given])


class Blank(NamedTuple):
    """A class of data that an event type carries."""

    iri: str
    label: str
    definition: str
    datatype: str | None
    required: bool


class EventForm(NamedTuple):
    iri: str
    label: str
    definition: str
    blanks: list[Blank]
    receivers: list[str]


def event_form(gate: Gate, package: Package, name: str) -> EventForm:
    """What to ask of somebody who would post an event of this type, and where it would go."""
    event_type = term_called(gate, package, name)

    def fill(meanings: Meanings) -> EventForm:
        catalogue = meanings.catalogue
        if (carried := carried_by(meanings, meanings.word(event_type), gate.hidden(package.pk))) is None:
            raise NotFound("This is no event type.")
        blanks = [
            Blank(
                iri,
                catalogue.label(iri),
                catalogue[iri].definition,
                meanings.value_type(meanings.word(iri)),
                iri in carried.required,
            )
            for iris in carried
            for iri in sorted(iris, key=catalogue.label)
        ]
        is_sent = event_type not in catalogue.restricted
        receivers = receivers_of(catalogue, meanings.above(event_type).fit) if is_sent else []
        return EventForm(event_type, catalogue.label(event_type), catalogue[event_type].definition, blanks, receivers)

    return with_meanings(package, fill, within=gate.scope(package).shown)


def post_event(gate: Gate, package: Package, event_type: str, data: Mapping[str, Plain]) -> UUID:
    """The event type and the classes of the data are given by any of their names."""
    package = _open_to(gate, package)
    iri, given, hidden = term_called(gate, package, event_type), _read(gate, package, data), gate.hidden(package.pk)
    return _begin(gate, package, "Posted", lambda meanings: checked_event(meanings, iri, given, hidden, _name(gate)))


def call_rule(gate: Gate, package: Package, rule: str, data: Mapping[str, Plain], site: str = "") -> UUID:
    """Runs one shared rule or structure, once. One of another site is given by its IRI, and checked there."""
    package = _open_to(gate, package)
    if site and site not in partners_of(gate, package):
        raise NotFound(f"{package.name} deals with no site of that name.")
    iri = check_absolute(rule.strip("<>")) if site else term_called(gate, package, rule, owl.NamedIndividual)
    given = _read(gate, package, data)

    def checked(meanings: Meanings) -> Progress:
        page, needs, named = meanings.catalogue[iri], None, Named(iri, iri, foreign=True)
        if not site:
            named = meanings.catalogue.named(iri)
            if not (page.is_rule and page.is_shared) or gate.hidden(package.pk).hides(page.face):
                raise Unfit(f"'{named.label}' is no shared rule")
            needs = Carried(page.needs, [])
        words = ((meanings.word(term), value) for term, value in given.items())
        settings = [Setting(each, person=_name(gate)) for each in checked_data(meanings, named.label, needs, words)]
        return Progress(None, settings, named, site)

    return _begin(gate, package, "Called", checked)


def _open_to(gate: Gate, package: Package) -> Package:
    package = gate.require(package, Role.CONTRIBUTOR)
    if package.archived or package.site_id:
        raise Forbidden(f"{package.name} is {'archived' if package.archived else 'edited on its own site'}.")
    return package


def _read(gate: Gate, package: Package, data: Mapping[str, Plain]) -> dict[str, owl.Literal]:
    given = {term_called(gate, package, name): values.literal_of(value) for name, value in data.items()}
    if len(given) < len(data):
        raise Invalid("Two of the names in the data are those of one class.")
    return given


def _begin(gate: Gate, package: Package, deed: str, checked: Callable[[Meanings], Progress]) -> UUID:
    try:
        progress = with_meanings(package, checked, within=gate.scope(package).shown)
    except Unfit as cause:
        raise Invalid(f"{str(cause)[:1].upper()}{str(cause)[1:]}.") from None
    with writing():
        return occurrence_store.begin(_open_to(gate, package), progress, [f"{deed} by {_name(gate)}."]).pk


def _name(gate: Gate) -> str:
    return gate.user.username if gate.user else "the command line"


def subscribe(gate: Gate, package: Package, event_type: str, wanted: bool = True) -> None:
    """To the events of that type, and of those below it, that are posted or received in the package."""
    gate.require_writer()
    with writing():
        package = gate.require(package, Role.READER)
        own: dict[str, Any] = {
            "user": gate.user,
            "package": package,
            "event_type": term_called(gate, package, event_type),
        }
        if not wanted:
            Subscription.objects.filter(**own).delete()
        elif Subscription.objects.filter(user=gate.user).count() >= MOST_SUBSCRIPTIONS:
            raise Invalid(f"An account may subscribe to {MOST_SUBSCRIPTIONS:,} event types.")
        else:
            Subscription.objects.get_or_create(**own)


def _wait(seen: Seen, number: int) -> tuple[Wait, OutgoingMessage]:
    for wait in seen.waits:
        if wait.number == number:
            return wait, OutgoingMessage.objects.get(pk=number)
    raise NotFound("The event doesn't wait for that, or no longer does.")


def answer(gate: Gate, id: UUID | str, number: int, value: Plain) -> None:
    """The first answer from anybody who holds the role counts."""
    gate.require_writer()
    with writing():
        wait, outgoing = _wait(seen := find_occurrence(gate, id), number)
        if not (wait.question and wait.may_answer):
            raise Forbidden("Only somebody who holds the role that was asked may answer.")
        if isinstance(value, str) and not value.strip():
            raise Invalid("The answer is empty, so the question stays open. Write an answer.")
        try:
            given = values.fitted(values.literal_of(value), wait.question.value_type)
        except Unfit as cause:
            raise Invalid(f"The answer doesn't fit: {cause}.") from None
        occurrence_store.end_outgoing(outgoing, OutgoingMessage.State.DONE, [given.lexical, given.datatype])
        parts = [f"{_name(gate)} answered for ", *wait.what, f": {given.lexical[:1000]}"]
        occurrence_store.note(seen.occurrence, outgoing.round, TimelineEntry.Kind.TOLD, parts, outgoing.terms)


def go_without(gate: Gate, id: UUID | str, number: int) -> None:
    """Stops waiting for a site, a webhook or an answer. The site takes no part in later rounds; the rule fails."""
    with writing():
        wait, outgoing = _wait(seen := find_occurrence(gate, id), number)
        gate.require(seen.package, Role.MANAGER)
        occurrence_store.end_outgoing(outgoing, OutgoingMessage.State.DROPPED)
        parts = [f"{_name(gate)} chose to go on without ", *wait.what, "."]
        occurrence_store.note(seen.occurrence, outgoing.round, TimelineEntry.Kind.TROUBLE, parts, outgoing.terms)


def settle(gate: Gate, id: UUID | str, term: str, lexical: str) -> None:
    """Chooses one of the values that are in conflict, which starts another round."""
    with writing():
        seen = find_occurrence(gate, id)
        gate.require(seen.package, Role.EDITOR)
        occurrence, progress = seen.occurrence, seen.progress
        chosen = next(
            (v for v in seen.values if v.in_conflict and (v.term.iri, v.value.lexical) == (term, lexical)), None
        )
        if chosen is None:
            raise NotFound("The event has no such value in conflict.")
        if occurrence.sender or occurrence.state != Occurrence.State.DONE:
            raise Invalid("A conflict is settled at the site that posted the event, once its rounds have ended.")
        kept = next(each for each in progress.data if (each.datum.word.iri, each.value) == (term, chosen.value))
        others = [each for each in progress.data if each.datum.word.iri != term]
        progress.data = [*others, replace(kept, person=_name(gate))]
        parts: Parts = [f"{_name(gate)} chose {lexical[:1000]} for ", chosen.term, "."]
        occurrence_store.note(occurrence, progress.round, TimelineEntry.Kind.VALUE, parts)
        progress.round, progress.phase = progress.round + 1, "over" if progress.call else "due"
        outboxes.wake(occurrence.pk, progress=msgspec.to_builtins(progress))
