"""A rule as it is after reading. A class of data stands in an expression as an `owl.Variable`."""

from dataclasses import dataclass, field
from typing import Literal

from events_app.language.vocabulary import RuleKind
from reasoner import owl
from reasoner.rules.filters import Operation

Expression = Operation | owl.Variable | owl.Literal


@dataclass(frozen=True)
class ProgramStep:
    line: int


@dataclass(frozen=True)
class Set(ProgramStep):
    target: str
    value: Expression


@dataclass(frozen=True)
class Require(ProgramStep):
    condition: Expression
    message: Expression


@dataclass(frozen=True)
class Notify(ProgramStep):
    role: str
    message: Expression


@dataclass(frozen=True)
class Ask(ProgramStep):
    role: str
    target: str
    message: Expression


@dataclass(frozen=True)
class Post(ProgramStep):
    event_type: str
    data: tuple[tuple[str, Expression], ...]


@dataclass(frozen=True)
class Call(ProgramStep):
    webhook: str


@dataclass(frozen=True)
class Group(ProgramStep):
    steps: tuple[ProgramStep, ...]
    together: bool = False


@dataclass(frozen=True)
class Connector:
    """The targets start when `count` of the sources have finished."""

    line: int
    kind: Literal["link", "split", "and-join", "or-join"]
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    count: int


@dataclass(frozen=True)
class Program:
    """`names` has the start, the end and the IRI of each name in `text`."""

    kind: RuleKind
    text: str
    condition: Expression | None = None
    body: Group = field(default_factory=lambda: Group(1, ()))
    connectors: tuple[Connector, ...] = ()
    names: tuple[tuple[int, int, str], ...] = ()

    @property
    def terms(self) -> set[str]:
        return {iri for _, _, iri in self.names}

    def pieces(self) -> list[tuple[str, str | None]]:
        """The text in stretches, each with its IRI if it is a name."""
        found, done = list[tuple[str, str | None]](), 0
        for start, end, iri in self.names:
            found += [(self.text[done:start], None), (self.text[start:end], iri)]
            done = end
        return [*found, (self.text[done:], None)]

    def with_full_iris(self) -> str:
        return "".join(f"<{iri}>" if iri else text for text, iri in self.pieces())


def classes_in(expression: Expression | None) -> list[str]:
    return [part.iri for part in (owl.walk(expression) if expression else ()) if isinstance(part, owl.Variable)]


def steps_in(step: ProgramStep) -> list[ProgramStep]:
    return [each for inner in step.steps for each in steps_in(inner)] if isinstance(step, Group) else [step]
