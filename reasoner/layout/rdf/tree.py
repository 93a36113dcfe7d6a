"""A file's triples as it nests them, with all their text, so that writing a tree gives back what was read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from reasoner.owl import Literal

# Begins the name of a blank node that has no label. No syntax allows it in a label.
UNLABELLED = "_:#"


class Form(Enum):
    """How an arc is spelled. In RDF/XML, two kinds are part of their subject's opening tag."""

    PLAIN = auto()
    ELEMENT_NAME = auto()
    ATTRIBUTE = auto()


class Role(Enum):
    """What a block is. A directive gives a prefix or a base; a banner begins one of the OWL API's sections."""

    OPENING = auto()
    DIRECTIVE = auto()
    BANNER = auto()
    TRIPLES = auto()
    CLOSING = auto()


@dataclass(eq=False, slots=True)
class Block:
    """A piece of a file's top level, from `start` to `end`. From `gap` to `start` lie blanks and comments.

    A new block has no place. `lead` is set once it isn't the file's gap; `node` once the triples are parsed.
    """

    role: Role
    scope: Any
    gap: int = -1
    start: int = -1
    end: int = -1
    previous: Block | None = field(default=None, repr=False)
    next: Block | None = field(default=None, repr=False)
    node: SubjectNode | None = field(default=None, repr=False)
    lead: str | None = None
    # Takes the place of the file's text in a block that has no triples.
    text: str | None = None
    indent: str = ""
    is_dropped: bool = False

    @property
    def is_new(self) -> bool:
        return self.start < 0


@dataclass(eq=False, slots=True)
class SubjectNode:
    """What one place says of a subject, or the members of a list. `name` is an IRI, or begins with `_:`.

    `inner` is the `[ ... ]` that is the subject in `[ ... ] p o`.
    """

    name: str
    block: Block
    scope: Any
    head: str = ""
    arcs: list[Arc] = field(default_factory=list)
    tail: str = ""
    parent: Arc | None = field(default=None, repr=False)
    inner: SubjectNode | None = None
    is_list: bool = False
    # An RDF/XML property element that has properties as attributes can't take any more.
    is_closed: bool = False

    def text(self) -> str:
        head = self.inner.text() if self.inner else self.head
        return head + "".join([arc.lead + arc.text() for arc in self.arcs]) + self.tail

    def nodes(self) -> Iterator[SubjectNode]:
        """This and all that are nested in it."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += [arc.value for arc in reversed(node.arcs) if isinstance(arc.value, SubjectNode)]
            if node.inner:
                pending.append(node.inner)

    def line_before(self) -> str:
        """The text from the beginning of its first line up to it."""
        return last_line(self.parent.line_before() + self.parent.opening) if self.parent else self.block.indent

    def respace(self, change: Callable[[str], str]) -> None:
        """Changes the text between its values."""
        self.tail = change(self.tail)
        for arc in self.arcs:
            arc.respace(change)

    def values(self, predicate: str) -> list[str | Literal]:
        return [arc.term for arc in self.arcs if arc.predicate == predicate]


@dataclass(eq=False, slots=True)
class Arc:
    """One triple of a node, or one member of a list. `lead` has the blanks, comments and separators before it.

    `spelling` is the text of a value that is no nested node.
    """

    owner: SubjectNode = field(repr=False)
    predicate: str
    value: str | Literal | SubjectNode
    lead: str = ""
    opening: str = ""
    spelling: str = ""
    closing: str = ""
    form: Form = Form.PLAIN

    @property
    def subject(self) -> str:
        return self.owner.name

    @property
    def term(self) -> str | Literal:
        return self.value.name if isinstance(self.value, SubjectNode) else self.value

    def text(self) -> str:
        return (
            self.opening + (self.value.text() if isinstance(self.value, SubjectNode) else self.spelling) + self.closing
        )

    def respace(self, change: Callable[[str], str]) -> None:
        self.lead, self.opening, self.closing = map(change, (self.lead, self.opening, self.closing))

    def line_before(self) -> str:
        arcs, before = self.owner.arcs, self.lead
        place = -1 if "\n" in before else arcs.index(self)
        while place > 0 and "\n" not in before:
            place -= 1
            before = arcs[place].lead + arcs[place].text() + before
        if "\n" not in before:
            owner = self.owner
            before = owner.line_before() + (owner.inner.text() if owner.inner else owner.head) + before
        return last_line(before)


def is_blank(term: object) -> bool:
    return isinstance(term, str) and term.startswith("_:")


def ends_with_return(text: str) -> bool:
    """Whether its first line does. Only a file that mixes its line ends has any."""
    return text.partition("\n")[0].endswith("\r")


def with_returns(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\n", "\r\n")


def last_line(text: str) -> str:
    return text[text.rfind("\n") + 1 :]


def indent_of(line: str) -> str:
    line = last_line(line)
    return line[: len(line) - len(line.lstrip(" \t"))]
