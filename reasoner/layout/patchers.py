"""What the patcher of one format does. It is the class `Patcher` in the package `reasoner.layout.VALUE`."""

from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec

from reasoner.layout.differences import Difference, Statement
from reasoner.layout.splices import Span, Splice
from reasoner.layout.targets import Target
from reasoner.syntax.formats import Format


class CannotPatch(Exception):
    """This step can't make the change, so the next is tried."""


@dataclass(frozen=True)
class Source:
    """A file's text as its reader sees it. `base` completes its relative IRIs."""

    text: str
    format: Format
    name: str
    base: str


@dataclass
class Patch:
    """`splices` don't overlap, and may come in any order.

    The spans of `excerpt`, put together, are a file of their own, which is read before and after the splices in place
    of the whole. They are whole statements or blocks: the header and the closing, each that a splice lies in, and each
    that could state something that is removed. None has the whole file read.
    """

    splices: list[Splice]
    excerpt: list[Span] | None = None
    notes: list[str] = field(default_factory=list)


class Patcher:
    """Made for one change to one file. The difference has no constraints, but the annotations that stand for them."""

    def __init__(self, source: Source, difference: Difference, target: Target) -> None:
        self.source, self.difference, self.target = source, difference, target

    def statements(self) -> Patch:
        """Touches only the statements that change."""
        raise CannotPatch

    def blocks(self) -> Patch:
        """Writes anew each block, such as a stanza or a frame, in which a statement changes."""
        raise CannotPatch

    def is_implied(self, statement: Statement) -> bool:
        """Whether the file may state this though the target doesn't, as reading OBO gives each term its ID."""
        return False

    def cannot_hold(self, statement: Statement) -> bool:
        """Whether the format has no way to say this. The patch leaves it out, and the result gets a note."""
        return False

    def as_read(self, statement: Statement) -> list[Statement]:
        """What reading gives for it, where the format has one spelling for it and for other statements."""
        return [statement]

    def count_left_out(self) -> int:
        return sum(map(self.cannot_hold, self.difference.added))


def has_patcher(format: Format) -> bool:
    return find_spec(f"reasoner.layout.{format.value}") is not None


def patcher_of(format: Format) -> type[Patcher]:
    found: type[Patcher] = import_module(f"reasoner.layout.{format.value}").Patcher if has_patcher(format) else Patcher
    return found
