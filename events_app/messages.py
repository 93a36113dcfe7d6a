"""What paired sites say to each other about events and rules, at `/paired`."""

from typing import Annotated, Literal
from uuid import UUID

import msgspec
from msgspec import Meta

from events_app.language.values import MAX_LENGTH
from events_app.language.vocabulary import PageKind, RuleKind
from packages_app.federation.messages import Request

MOST_VALUES = 1000
MOST_OFFERS = 1000
Text = Annotated[str, Meta(max_length=2 * MAX_LENGTH, pattern=r"\A[^\x00]*\Z")]
Count = Annotated[int, Meta(ge=0, le=10_000)]
Datatype = Annotated[
    str,
    Meta(pattern=r"\Ahttp://www\.w3\.org/2001/XMLSchema#(string|integer|decimal|boolean|date|dateTime)\Z"),
]


class Word(msgspec.Struct, frozen=True):
    """A class, with what its site knows to mean the `same`, and to `fit` it, so that others can understand it.

    The classes above it fit something that is had; those below it, something that is wanted.
    """

    iri: Text
    label: Text
    same: tuple[Text, ...] = ()
    fit: tuple[Text, ...] = ()


class Datum(msgspec.Struct, frozen=True):
    word: Word
    lexical: Text
    datatype: Datatype


Data = Annotated[list[Datum], Meta(max_length=MOST_VALUES)]


class RunReport(msgspec.Struct):
    """Of one run of a rule or a structure."""

    rule: Text
    label: Text
    state: Literal["ran", "not applicable", "violated", "failed"]
    data: Data = []
    violations: list[Text] = []


class Deliver(Request):
    """One round of an occurrence. `depth` counts the events since the one that began the `chain`."""

    occurrence: UUID
    chain: UUID
    depth: Count
    round: Annotated[int, Meta(ge=1, le=10_000)]
    event_type: Word | None
    data: Data
    # The one rule to run, where there is no event type.
    call: Text = ""


class Report(Request):
    """What came of a `Deliver`, once every rule has ended."""

    occurrence: UUID
    round: Count
    outcomes: Annotated[list[RunReport], Meta(max_length=MOST_VALUES)] = []
    refusal: Text = ""


class Taken(msgspec.Struct):
    pass


class Discover(Request):
    have: Annotated[list[Word], Meta(max_length=100)]
    want: Annotated[list[Word], Meta(max_length=100)]
    kind: RuleKind | None = None


class Search(Request):
    kind: PageKind | Literal["rule"]
    text: Text = ""


class Listed(msgspec.Struct, frozen=True):
    """A page that describes something. `site` is set by whoever asked, and is empty for their own."""

    iri: Text
    label: Text
    kind: Text
    definition: Text = ""
    needs: tuple[tuple[Text, Text], ...] = ()
    gives: tuple[tuple[Text, Text], ...] = ()
    match: Literal["exact", "subsume", ""] = ""
    site: Text = ""


class FoundWords(msgspec.Struct):
    found: Annotated[list[Listed], Meta(max_length=MOST_OFFERS)]
    complete: bool = True
