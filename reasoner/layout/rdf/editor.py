"""Changes to a file's tree. A subclass spells them in one syntax, in the style of the file."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import count
from typing import TypeVar

from reasoner.layout.rdf.document import RdfDocument
from reasoner.layout.rdf.tree import (
    UNLABELLED,
    Arc,
    Block,
    Role,
    SubjectNode,
    ends_with_return,
    indent_of,
    is_blank,
    with_returns,
)
from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_expressions import Item, Property

H = TypeVar("H", bound=Hashable)


def commonest(values: Iterable[H], default: H) -> H:
    counts = Counter(values)
    return max(counts, key=counts.__getitem__, default=default)


class Editor(ABC):
    """`unplaced` are the new blocks, which are given their places once they are complete."""

    def __init__(self, document: RdfDocument) -> None:
        self.document = document
        self.unplaced: list[Block] = []
        self._labels: dict[str, str] = {}

    @abstractmethod
    def _open(self, node: SubjectNode, is_beside: bool) -> None:
        """Gives a new block's node its head and its tail."""

    @abstractmethod
    def _insert(self, arc: Arc, place: int, value: Item) -> None: ...

    @abstractmethod
    def _remove(self, arc: Arc) -> None: ...

    @abstractmethod
    def _fill(self, arc: Arc, value: Item) -> None:
        """Gives the arc its value, in place of any that it has."""

    @abstractmethod
    def _respell(self, node: SubjectNode) -> None:
        """Puts the node's name into its head."""

    @abstractmethod
    def _unnest(self, node: SubjectNode) -> None:
        """Makes a nested node's text fit to be a block."""

    @abstractmethod
    def _has_datatype(self, arc: Arc) -> bool: ...

    @abstractmethod
    def declare(self, prefix: str, namespace: str) -> None:
        """Does nothing if the file has that prefix."""

    @abstractmethod
    def undeclare(self, prefix: str) -> None:
        """Does nothing if the file uses it."""

    @abstractmethod
    def short_name(self, iri: str) -> str:
        """With a prefix that the file has, to tell whether its writer sorts by that."""

    @abstractmethod
    def caption(self, iri: str) -> str:
        """The comment that the OWL API writes before a term, with the blanks after it."""

    @abstractmethod
    def banner(self, title: str) -> str: ...

    @abstractmethod
    def space_after_banner(self) -> str: ...

    @abstractmethod
    def default_space(self, is_term: bool) -> str:
        """What stands between two blocks if the file doesn't show it."""

    @cached_property
    def is_flat(self) -> bool:
        """Whether the file labels its expressions where it could nest them."""
        sample = self.document.sample
        has_parts = any(is_blank(node.name) and arc.predicate in t.PARTS for node in sample for arc in node.arcs)
        return has_parts and not self.document.owl_api_version and not any(node.parent for node in sample)

    @cached_property
    def is_line_based(self) -> bool:
        """Whether each triple has a block of its own."""
        sample = self.document.sample
        is_single = all(len(node.arcs) == 1 and not node.parent for node in sample)
        return is_single and any(node.arcs[0].predicate != t.TYPE for node in sample) and len(sample) > 3

    def prefix_key(self, prefix: str) -> tuple[int, str]:
        """The OWL API puts shorter prefixes first."""
        return len(prefix) * (self.document.owl_api_version >= 4), prefix

    def new_node(self, name: str, is_beside: bool = False) -> SubjectNode:
        """In a block of its own. `is_beside` is for one that follows its term, as an `owl:Axiom` does."""
        node = SubjectNode(name, self._new_block(), self.document.scope)
        node.block.node = node
        self._open(node, is_beside)
        self.document.register(node)
        return node

    def _new_block(self) -> Block:
        block = Block(Role.TRIPLES, self.document.scope, indent=self.indent)
        self.unplaced.append(block)
        self.document.touched[block] = None
        return block

    @cached_property
    def indent(self) -> str:
        tops = (node.block.indent for node in self.document.sample if not node.parent)
        return commonest(tops, indent_of(self.default_space(False)))

    def insert(self, node: SubjectNode, place: int, predicate: str, value: Item) -> None:
        self.document.touched[node.block] = None
        arc = Arc(node, predicate, "")
        following = node.arcs[place].lead if place < len(node.arcs) else node.tail
        if "\n" not in following and not node.block.is_new:
            following = self.document.text[node.block.end : node.block.end + 200]
        has_returns, tail = ends_with_return(following), node.tail
        self._insert(arc, place, value)
        if has_returns:
            arc.respace(with_returns)
            node.tail = node.tail if tail else with_returns(node.tail)
            for inner in arc.value.nodes() if isinstance(arc.value, SubjectNode) else ():
                inner.respace(with_returns)
        self._index(arc)

    def remove(self, arc: Arc) -> None:
        self._unindex(arc)
        self._remove(arc)

    def replace(self, arc: Arc, value: Item) -> None:
        self._unindex(arc)
        self._fill(arc, value)
        self._index(arc)

    def rename(self, node: SubjectNode, name: str) -> None:
        self.document.touched[node.block] = None
        nodes, referrers = self.document.nodes, self.document.referrers
        nodes[name][node] = nodes[node.name].pop(node)
        if node.parent:
            referrers[name][node.parent] = referrers[node.name].pop(node.parent)
        node.name = name
        self._respell(node)

    def lift(self, node: SubjectNode) -> None:
        """Moves a nested node to a block of its own. The arc that had it must be replaced or removed next."""
        assert node.parent
        self.document.touched[node.block] = None
        old_indent = indent_of(node.line_before())
        node.parent.value, node.parent = node.name, None
        block = self.move(node)
        self._unnest(node)
        self.reindent(node, old_indent, block.indent)

    def move(self, node: SubjectNode) -> Block:
        block = self._new_block()
        block.node = node
        for each in node.nodes():
            each.block = block
        return block

    def reindent(self, root: SubjectNode, old: str, new: str) -> None:
        for node in root.nodes():
            node.respace(lambda text: text.replace("\n" + old, "\n" + new))

    def label_of(self, name: str) -> str | None:
        return self._labels.get(name) if name.startswith(UNLABELLED) else name[2:]

    def give_label(self, name: str) -> None:
        """So that a blank node can be referred to from anywhere."""
        if self.label_of(name):
            return
        self._labels[name] = next(self._free_labels)
        for node in self.document.nodes_of(name):
            if arc := node.parent:
                self.lift(node)
                self.replace(arc, name)
            self.document.touched[node.block] = None
            self._respell(node)

    @cached_property
    def _free_labels(self) -> Iterator[str]:
        return (f"genid{number}" for number in count(1) if f"_:genid{number}" not in self.document.labels)

    def _nest(self, arc: Arc, head: str, is_list: bool = False) -> SubjectNode:
        owner = arc.owner
        arc.value = SubjectNode(self.document.unlabelled(), owner.block, owner.scope, head, parent=arc, is_list=is_list)
        return arc.value

    def _describe(self, node: SubjectNode, content: list[Property] | tuple[Item, ...]) -> None:
        for predicate, value in content if isinstance(content, list) else [(t.FIRST, member) for member in content]:
            self._insert(Arc(node, predicate, ""), len(node.arcs), value)

    def _types_strings(self, arc: Arc) -> bool:
        """Whether the file spells out `xsd:string` for such a value."""
        own = [each for each in arc.owner.arcs if each.predicate == arc.predicate and _is_string(each)]
        habits = self.string_habits
        return commonest(map(self._has_datatype, own), habits.get(arc.predicate, habits[""]))

    @cached_property
    def string_habits(self) -> dict[str, bool]:
        """Whether the file mostly spells out `xsd:string`, for each predicate and, under "", for all."""
        found: dict[str, list[bool]] = {"": []}
        for arc in (arc for node in self.document.sample for arc in node.arcs if _is_string(arc)):
            for predicate in ("", arc.predicate):
                found.setdefault(predicate, []).append(self._has_datatype(arc))
        return {predicate: commonest(habits, False) for predicate, habits in found.items()}

    def _index(self, arc: Arc) -> None:
        if isinstance(term := arc.term, str):
            self.document.referrers[term][arc] = None
        if isinstance(arc.value, SubjectNode):
            self.document.register(arc.value)

    def _unindex(self, arc: Arc) -> None:
        self.document.touched[arc.owner.block] = None
        if isinstance(term := arc.term, str):
            self.document.referrers[term].pop(arc, None)
        if isinstance(arc.value, SubjectNode):
            self.document.unregister(arc.value)


def _is_string(arc: Arc) -> bool:
    return isinstance(arc.value, Literal) and arc.value.datatype == XSD_STRING
