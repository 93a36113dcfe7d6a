"""How far an occurrence has come. It is stored as JSON, hidden terms and all."""

from typing import Literal

import msgspec

from events_app.messages import Datum, Word
from events_app.models import Occurrence
from reasoner import owl


class Named(msgspec.Struct, frozen=True):
    """A term in a timeline. One that is `foreign` has no page here, and is shown by its label."""

    iri: str
    label: str
    foreign: bool = False


Parts = list[str | Named]


class Setting(msgspec.Struct, frozen=True):
    """A value and where it came from: a rule, here or at a site, or else `person`."""

    datum: Datum
    round: int = 0
    rule: Named | None = None
    site: str = ""
    person: str = ""

    @property
    def value(self) -> owl.Literal:
        return owl.Literal(self.datum.lexical, self.datum.datatype)


class RunPart(msgspec.Struct):
    """One rule within a run, as its page was when the run began. `saw` are the parts whose results it was given."""

    rule: Named
    text: str
    needs: list[str]
    terms: list[str]
    state: Literal["unbegun", "waiting", "ran", "not applicable", "violated", "failed", "skipped"] = "unbegun"
    saw: list[str] = []
    inputs: dict[str, Setting] = {}
    settings: list[Setting] = []
    violations: list[str] = []


class RuleRun(msgspec.Struct):
    """A rule or a structure on one choice of data. `key` is a hash of both."""

    key: str
    rule: Named
    structure: str
    inputs: list[Setting]
    parts: dict[str, RunPart]
    may_leave: bool
    is_over: bool = False


class Progress(msgspec.Struct):
    """In `data`, settings of one class with different values are in conflict."""

    event_type: Word | None
    data: list[Setting]
    # In place of an event: the one rule to run, and its site if that is another.
    call: Named | None = None
    call_site: str = ""
    round: int = 1
    phase: Literal["due", "open", "over"] = "due"
    runs: list[RuleRun] = []
    # The keys of the runs of all rounds, and of the steps and replies that have had their effect in this one.
    ran: set[str] = set()
    done: set[str] = set()
    # What paired sites have reported in this round, and those that take no further part.
    reported: list[Setting] = []
    dropped: set[str] = set()
    faults: int = 0


def progress_of(occurrence: Occurrence) -> Progress:
    return msgspec.convert(occurrence.progress, Progress)
