"""What every question about files shares: reading them, the limits, the engine, and notes on what was left out."""

import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from reasoner import Limits, Reasoner, owl, syntax
from reasoner.errors import InputError, OutOfTime
from reasoner.services.results import Gap, GapKind, Result, UnrankedException, gaps_for_triples
from reasoner.services.terms import Terms, terms_of
from wikint.cli.options import seconds, whole_number

if TYPE_CHECKING:
    from reasoner.services.second_opinion import SecondOpinion
    from reasoner.syntax.names import Names

R = TypeVar("R", bound=Result)


def add_inquiry_arguments(parser: ArgumentParser, *, engines: bool) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="the ontology, and any files that it imports")
    parser.add_argument("--time-limit", type=seconds, metavar="SECONDS", help="for the whole command")
    parser.add_argument("--memory-limit", type=whole_number(1, 10**7), metavar="MB", help="beyond the files' content")
    parser.set_defaults(engine="wikint", logical_only=True)
    if engines:
        parser.add_argument(
            "--engine", choices=["wikint", "hermit", "pellet"], help="hermit and pellet need owlready2 and Java"
        )


class Inquiry:
    """`stopped` tells whether a limit has ended any call so far."""

    def __init__(self, arguments: Namespace) -> None:
        self.stopped = False
        self._arguments = arguments
        self._started = time.monotonic()
        self._noted: set[Gap | UnrankedException] = set()
        self._terms: Terms | None = None
        with self._alarm():
            self.closure = syntax.load(arguments.files, logical_only=arguments.logical_only)
        for text in self.closure.notes():
            note(text)

    @cached_property
    def reasoner(self) -> Reasoner:
        return Reasoner.from_closure(self.closure)

    @cached_property
    def engine(self) -> "Reasoner | SecondOpinion":
        if self._arguments.engine == "wikint":
            return self.reasoner
        from reasoner.services.second_opinion import SecondOpinion

        closure, engine = self.closure, self._arguments.engine
        gaps = gaps_for_triples(closure.unread_logic())
        return SecondOpinion(engine, closure.axioms(), missing_imports=closure.missing, gaps=gaps)

    def call(self, service: Callable[..., R], *arguments: object) -> R:
        """Runs a service in the time that is left, and notes each gap once."""
        result = service(*arguments, limits=Limits(self.seconds_left(), self._arguments.memory_limit))
        self.stopped |= result.stopped
        for gap in result.gaps:
            if gap.kind is GapKind.OUT_OF_TIME:
                gap = Gap(gap.kind, self._time_is_up())
            if gap not in self._noted:
                self._noted.add(gap)
                self._note_gap(gap)
        for each in getattr(result, "unranked", ()):
            if not each.inherited_from and each not in self._noted:
                self._noted.add(each)
                self._note_unranked(each)
        return result

    def read_statement(self, text: str) -> owl.Axiom:
        from reasoner.syntax.manchester import read_statement

        try:
            statement = read_statement(text, self._names)
        except InputError:
            # Synonyms, and the labels of an OBO file, take a second reading.
            with self._alarm():
                self._terms = self._terms or terms_of(self.closure, self._arguments.files)
                statement = self._terms.axiom(text)
        if not isinstance(statement, owl.LogicalAxiom):
            raise InputError("a declaration or an annotation is neither true nor false", source=f'"{text}"')
        return statement

    def read_conclusion(self, path: str) -> list[owl.Axiom]:
        declared = self.closure.declared()
        with self._alarm():
            document = syntax.read(path, declared=declared, logical_only=True, as_conclusion=True)
        conclusion = syntax.Closure([document], {}, [])
        for text in conclusion.notes():
            note(text)
        if unread := conclusion.unread_logic():
            raise InputError(f"this is not part of a well-formed OWL axiom: {self.show(unread[0])}", source=path)
        return document.ontology.axioms

    def show(self, value: owl.Value) -> str:
        """An axiom, a term or a triple on one line, with labels as names."""
        from reasoner.syntax.manchester import render_text

        return self._terms.show(value) if self._terms else render_text(value, self._names)

    def show_all(self, values: Sequence[owl.Value]) -> list[str]:
        return [self.show(value) for value in values]

    @cached_property
    def _names(self) -> "Names":
        from reasoner.syntax.names import OntologyNames

        return OntologyNames(*(document.ontology for document in self.closure.documents))

    def _note_gap(self, gap: Gap) -> None:
        if left_out := gap.axiom or gap.triple:
            note(f"Left out, because {gap.reason}: {self.show(left_out)}")
        elif gap.kind is GapKind.MISSING_IMPORT:
            note(f"The result is incomplete: {gap.reason}.")
        else:
            note(f"{gap.reason[0].upper()}{gap.reason[1:]}.")

    def _note_unranked(self, found: UnrankedException) -> None:
        stronger = " or ".join(f"“{line}”" for line in self.show_all(found.stronger))
        note(
            f"{self.show(found.subject)} is an unranked exception: it contradicts “{self.show(found.weaker)}”, "
            f"and so is taken to fall under {stronger}."
        )

    def _time_is_up(self) -> str:
        return f"the time limit of {self._arguments.time_limit:g} s was reached"

    def seconds_left(self) -> float | None:
        limit: float | None = self._arguments.time_limit
        return limit and max(0.0, limit - (time.monotonic() - self._started))

    @contextmanager
    def _alarm(self) -> Iterator[None]:
        """Readers take no limits, so a signal ends them."""
        if (left := self.seconds_left()) is None:
            yield
            return
        import signal
        import threading

        if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
            yield
            return

        def ring(*_: object) -> None:
            raise OutOfTime(f"The files were still being read when {self._time_is_up()}.")

        before = signal.signal(signal.SIGALRM, ring)
        try:
            signal.setitimer(signal.ITIMER_REAL, max(left, 0.001))
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, before)


def note(text: str) -> None:
    print(text, file=sys.stderr)
