"""Adding, changing and removing one triple, wherever the file has its subject and whatever is nested in it."""

from collections.abc import Container
from difflib import SequenceMatcher

from reasoner.layout.patchers import CannotPatch
from reasoner.layout.rdf.arc_order import arc_order
from reasoner.layout.rdf.block_order import block_order
from reasoner.layout.rdf.editor import Editor
from reasoner.layout.rdf.facts import is_part, leaves, structure
from reasoner.layout.rdf.meanings import Meanings, kind_in
from reasoner.layout.rdf.pairing import paired
from reasoner.layout.rdf.tree import UNLABELLED, Arc, Form, SubjectNode, is_blank
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_expressions import Item, Property


class GraphEditor:
    """`kept` are the blank nodes that statements name, which stay though nothing refers to them."""

    def __init__(self, editor: Editor, meanings: Meanings, kept: Container[str]) -> None:
        self.editor, self._meanings, self._document, self._kept = editor, meanings, editor.document, kept
        self.order, self.blocks = arc_order(editor, meanings), block_order(editor, meanings)
        self._loosened: list[str] = []

    def add(self, subject: str, properties: list[Property]) -> None:
        if not self._document.arcs_of(subject):
            self.create(subject, properties)
            return
        for pair in properties:
            if node := None if self.editor.is_line_based else self._home(subject, pair):
                self._insert(node, self.order.place(node, pair), pair[0], self.order.styled(*pair))
            else:
                self.create(subject, [pair])

    def _home(self, subject: str, pair: Property) -> SubjectNode | None:
        def is_description(node: SubjectNode) -> bool:
            is_mention = node.parent and not is_blank(subject) and all(arc.form is not Form.PLAIN for arc in node.arcs)
            return not (is_mention or node.is_closed) and self.blocks.fits(node, *pair)

        nodes = self._document.nodes_of(subject)
        if any(node.is_list for node in nodes):
            raise CannotPatch
        fitting = filter(is_description, nodes)
        return max(fitting, key=lambda node: (bool(node.values(pair[0])), len(node.arcs)), default=None)

    def create(self, subject: str | None, properties: list[Property]) -> None:
        """In a new block, or one for each triple."""
        editor, name = self.editor, subject or self._document.unlabelled()
        if is_blank(name) and (editor.is_flat or editor.is_line_based or self._document.nodes_of(name)):
            editor.give_label(name)
        parts = dict(properties)
        is_beside = kind_in(properties) == t.RULE or isinstance(
            parts.get(t.SOURCE, parts.get(t.SOURCE_INDIVIDUAL)), str
        )
        node = None
        for predicate, value in self.order.arranged(properties, name):
            if node is None or editor.is_line_based or not self.blocks.fits(node, predicate, value):
                node = editor.new_node(name, is_beside)
            self._insert(node, len(node.arcs), predicate, value)

    def _insert(self, node: SubjectNode, place: int, predicate: str, value: Item) -> None:
        self.editor.insert(node, place, predicate, self._spellable(value))

    def _spellable(self, value: Item) -> Item:
        """With a label for each blank node that it refers to or, in a flat file, has."""
        for leaf in leaves(value):
            if isinstance(leaf, str) and leaf.startswith(UNLABELLED):
                self.editor.give_label(leaf)
        if not self.editor.is_flat or not isinstance(value, list | tuple):
            return value
        names = [self._document.unlabelled() for _ in (value if isinstance(value, tuple) else "1")]
        for name in names:
            self.editor.give_label(name)
        if isinstance(value, list):
            self.create(names[0], value)
        else:
            for name, member, rest in zip(names, value, [*names[1:], t.NIL], strict=True):
                self.create(name, [(t.FIRST, member), (t.REST, rest)])
        return names[0]

    def remove(self, arc: Arc) -> None:
        if arc in arc.owner.arcs:
            self._detach(arc)
            self.editor.remove(arc)
            self._loosened.append(arc.subject)

    def _detach(self, arc: Arc) -> None:
        """Saves what is said of other things inside the arc's value."""
        if not isinstance(node := arc.value, SubjectNode):
            if isinstance(node, str) and is_blank(node):
                self._loosened.append(node)
            return
        says_more = any(not is_blank(node.name) or not is_part(each.predicate, each.term) for each in node.arcs)
        is_shared = bool(is_blank(node.name) and self.editor.label_of(node.name))
        if node.arcs and not node.is_list and (says_more or is_shared or node.name in self._kept):
            self.editor.lift(node)
            self._loosened.append(node.name)
        else:
            self._loosened.append(node.name)
            for inner in node.arcs:
                self._detach(inner)

    def change(self, arc: Arc, value: Item) -> None:
        """Gives a triple another value, and moves it if the file is sorted by that."""
        node, old = arc.owner, self._meanings.item(arc.term)
        if structure(old, arc.predicate) == structure(value, arc.predicate):
            return
        if arc.form is Form.PLAIN and not node.is_list and not self.editor.is_line_based:
            place, was = (self.order.place(node, (arc.predicate, each), arc) for each in (value, old))
            if was == node.arcs.index(arc) != place:
                self._insert(node, place + (place > was), arc.predicate, self.order.styled(arc.predicate, value))
                self.remove(arc)
                return
        self._update(arc, value, old)

    def _update(self, arc: Arc, value: Item, old: Item) -> None:
        name = str(arc.term)
        is_own = isinstance(old, list | tuple) and len(self._document.arcs_to(name)) == 1 and name not in self._kept
        if is_own and isinstance(old, list) and isinstance(value, list) and _form(old) == _form(value):
            self.update_node(name, value)
        elif is_own and isinstance(old, tuple) and isinstance(value, tuple) and self._update_list(arc, old, value):
            return
        else:
            styled = self._spellable(self.order.styled(arc.predicate, value))
            self._detach(arc)
            self.editor.replace(arc, styled)

    def _update_list(self, arc: Arc, old: tuple[Item, ...], new: tuple[Item, ...]) -> bool:
        members = self._meanings.members(arc.term)
        node = members[0].owner
        if len(old) != len(new) and len(node.arcs) * node.is_list != len(old):
            return False
        steps = SequenceMatcher(None, list(map(structure, old)), list(map(structure, new)), False).get_opcodes()
        for _, start, end, new_start, new_end in reversed(steps) if node.is_list else [("", 0, len(old), 0, len(new))]:
            going, coming = members[start:end], new[new_start:new_end]
            for place, member in enumerate(coming):
                if place >= len(going):
                    self._insert(node, start + place, t.FIRST, self.order.styled("", member))
                elif structure(old[start + place]) != structure(member):
                    self._update(going[place], member, old[start + place])
            for each in going[len(coming) :]:
                self.remove(each)
        return True

    def update_node(self, name: str, properties: list[Property]) -> None:
        """Makes a blank node say just this, but leaves its types as the file has them."""
        arcs = [arc for arc in self._document.arcs_of(name) if arc.predicate != t.TYPE or not _is_typing(arc.term)]
        self.exchange(name, arcs, [pair for pair in properties if pair[0] != t.TYPE or not _is_typing(pair[1])])

    def exchange(self, subject: str, arcs: list[Arc], properties: list[Property]) -> None:
        """Puts those in the place of these, and leaves all that can stay."""
        old: list[Property] = [(arc.predicate, self._meanings.item(arc.term)) for arc in arcs]
        pairs = paired(old, properties)
        for at, new in pairs.items():
            self.change(arcs[at], properties[new][1])
        taken = set(pairs.values())
        if not (self.order.sorts_predicates or self.editor.is_line_based):
            taken |= self._insert_beside([arc for at, arc in enumerate(arcs) if at not in pairs], properties, taken)
        if coming := [pair for at, pair in enumerate(properties) if at not in taken]:
            self.add(subject, coming)
        for at, arc in enumerate(arcs):
            if at not in pairs:
                self.remove(arc)

    def _insert_beside(self, going: list[Arc], properties: list[Property], taken: set[int]) -> set[int]:
        """A value that only gets another predicate keeps its place."""
        by_value = {arc.term: arc for arc in going if arc.form is Form.PLAIN and not arc.owner.is_list}
        placed = set()
        for at, (predicate, value) in enumerate(properties):
            if at not in taken and not isinstance(value, list | tuple) and (arc := by_value.pop(value, None)):
                self._insert(arc.owner, arc.owner.arcs.index(arc) + 1, predicate, value)
                placed.add(at)
        return placed

    def move(self, node: SubjectNode) -> None:
        """Has a block placed anew."""
        block = node.block
        if not block.is_new and not node.parent and not self.blocks.chain.has_comments(block):
            self.blocks.chain.drop(block)
            self.editor.move(block.node or node)

    def move_term(self, node: SubjectNode) -> None:
        followers = () if node.block.is_new else self.blocks.followers(node.block)
        for block in [node.block, *followers]:
            self.move(self._document.parsed(block))

    def rename(self, old: str, new: str, nodes: list[SubjectNode]) -> None:
        for node in nodes:
            if not node.parent and self.blocks.is_sorted_by_name(node):
                self.move_term(node)
        for node in nodes:
            self.editor.rename(node, new)
            if not node.parent and not node.block.is_new:
                self.blocks.chain.recaption(node.block, old, new)

    def _collect(self) -> None:
        """Removes the expressions that nothing refers to any more."""
        document = self._document
        for name in self._loosened:
            if is_blank(name) and name not in self._kept:
                document.need(document.labels.get(name, ()) if self.editor.label_of(name) else ())
                arcs = document.arcs_of(name)
                if not document.arcs_to(name) and all(is_part(arc.predicate, arc.term) for arc in arcs):
                    for arc in arcs:
                        self.remove(arc)
        self._loosened.clear()

    def finish(self, variables: list[str]) -> None:
        """Drops what is left over, such as those of the `variables` that no rule has now, and places new blocks."""
        self._collect()
        for variable in variables:
            for arc in () if self._document.arcs_to(variable) else self._document.arcs_of(variable):
                if (arc.predicate, arc.term) == (t.TYPE, t.VARIABLE):
                    self.remove(arc)
        for block in list(self._document.touched):
            if block.node and not block.is_dropped and not any(node.arcs for node in block.node.nodes()):
                self.blocks.chain.drop(block)
        self.blocks.place_all()


def _is_typing(value: object) -> bool:
    return isinstance(value, str) and (value in t.PART_TYPES or value in t.AXIOM_NODES)


def _form(properties: list[Property]) -> set[str]:
    """What sort of expression a node is."""
    return {str(value) if value in tuple(t.ATOMS) else p for p, value in properties if is_part(p, value)} - {t.TYPE}
