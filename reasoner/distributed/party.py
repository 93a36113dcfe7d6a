"""An owner as the asker sees it: what may be said to it, what it has replied, and how many messages that took."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple, TypeVar, cast

from reasoner import owl
from reasoner.distributed import messages
from reasoner.distributed.combinations import Classes, Exclusion
from reasoner.distributed.messages import KINDS, Obstacle, RuledOut, Term
from reasoner.owl.vocabulary import INTERNAL

R = TypeVar("R", bound=messages.Message)


class NoReply(Exception):
    """The owner gave no usable reply. The message completes "the sealed package P …"."""


class Involvement(NamedTuple):
    takes_part: bool
    terms: frozenset[owl.Entity]
    obstacles: frozenset[Obstacle]


NO_REACH = Involvement(False, frozenset(), frozenset())


class Party:
    """`send` carries a request to the owner, or raises `NoReply`; after that, nothing more is sent.

    Only terms that the owner has listed are ever named to it, and the IRIs in `aliases`, by their aliases.
    `title` is how gaps name it.
    """

    def __init__(
        self, title: str, send: Callable[[messages.Request], messages.Reply], aliases: Mapping[str, str] | None = None
    ) -> None:
        self.title = title
        # What stands for all of the owner's axioms in an explanation.
        self.marker: owl.Axiom = owl.SubClassOf(owl.Class(f"{INTERNAL}sealed {id(self)}"), owl.THING)
        self.silence = ""
        self.requests = 0
        self._send = send
        self._aliases = aliases or {}
        self._originals = {alias: iri for iri, alias in self._aliases.items()}
        self._replies: dict[messages.Request, messages.Reply] = {}
        self._listed: frozenset[Term] | None = None
        self._last_reach: tuple[set[Term], set[Term], tuple[str, ...], Involvement] | None = None

    def outranked(self) -> frozenset[str]:
        return frozenset(self._description().outranked)

    def terms(self) -> set[owl.Entity]:
        return set(map(self._term, self._description().terms))

    def reach(self, terms: Iterable[owl.Entity], outranked: Collection[str] = ()) -> Involvement:
        if self._listed is None:
            self._listed = frozenset(self._description().terms)
        names = {name for name in map(self._name, terms) if name in self._listed or name[1] in self._originals}
        marks = tuple(sorted(outranked))
        if self._last_reach:
            # A module stays the same when its own terms are added to those that it was made for.
            asked, covered, same_marks, reach = self._last_reach
            if marks == same_marks and asked <= names <= covered:
                return reach
        reply = self._ask(messages.Reach(tuple(sorted(names)), marks), messages.Reached)
        if reply is None:
            return NO_REACH
        reach = Involvement(reply.takes_part, frozenset(map(self._term, reply.terms)), frozenset(reply.obstacles))
        self._last_reach = names, names.union(reply.terms), marks, reach
        return reach

    def check(
        self, among: Classes, wanted: Iterable[Classes], ruled_out: Iterable[Exclusion], outranked: Collection[str]
    ) -> tuple[list[Exclusion], list[Classes]]:
        """What the owner refuses, and the further combinations that its model uses."""
        request = messages.Check(
            self._iris(among),
            tuple(sorted(map(self._iris, wanted))),
            tuple(sorted(RuledOut(self._iris(each.inside), self._iris(each.outside)) for each in ruled_out)),
            tuple(sorted(outranked)),
        )
        reply = self._ask(request, messages.Checked) or messages.Checked()
        refused = [Exclusion(self._classes(each.inside), self._classes(each.outside)) for each in reply.refused]
        uses = list(map(self._classes, reply.uses))
        if not all(each.is_about(among) for each in refused) or not all(each <= among for each in uses):
            self.silence = "replied about classes that it wasn't asked about"
            return [], []
        return refused, uses

    def _description(self) -> messages.Description:
        return self._ask(messages.Describe(), messages.Description) or messages.Description(())

    def _ask(self, request: messages.Request, kind: type[R]) -> R | None:
        if request not in self._replies and not self.silence:
            self.requests += 1
            try:
                self._replies[request] = self._send(request)
            except NoReply as cause:
                self.silence = str(cause)
        reply = self._replies.get(request)
        if reply is None or isinstance(reply, kind):
            return reply
        self.silence = "replied with a message of the wrong kind"
        return None

    def _name(self, term: owl.Entity) -> Term:
        return cast(Term, (type(term).__name__, self._aliases.get(term.iri, term.iri)))

    def _term(self, name: Term) -> owl.Entity:
        return KINDS[name[0]](self._originals.get(name[1], name[1]))

    def _iris(self, classes: Classes) -> tuple[str, ...]:
        return tuple(sorted(self._aliases.get(term.iri, term.iri) for term in classes))

    def _classes(self, iris: Iterable[str]) -> Classes:
        return frozenset(owl.Class(self._originals.get(iri, iri)) for iri in iris)
