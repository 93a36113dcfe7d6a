"""Where in a file its writer would put a new block."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

from reasoner import owl
from reasoner.layout.owlapi_order import described, iri_key, split_iri
from reasoner.layout.rdf.arc_order import fitting_key, owl_api_key
from reasoner.layout.rdf.chain import Chain
from reasoner.layout.rdf.editor import Editor
from reasoner.layout.rdf.facts import StatedTriple
from reasoner.layout.rdf.meanings import Meanings
from reasoner.layout.rdf.tree import Block, Role, SubjectNode, is_blank
from reasoner.owl.vocabulary import BUILT_IN_ANNOTATION_PROPERTIES, RDFS
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.write_expressions import Item

_TERM_SECTIONS: dict[type, str] = {
    owl.AnnotationProperty: "Annotation properties",
    owl.Datatype: "Datatypes",
    owl.ObjectProperty: "Object Properties",
    owl.DataProperty: "Data properties",
    owl.Class: "Classes",
    owl.NamedIndividual: "Individuals",
}
_ANNOTATIONS, _GENERAL, _RULES = "Annotations", "General axioms", "Rules"
_SECTIONS = [*_TERM_SECTIONS.values(), _ANNOTATIONS, _GENERAL, _RULES]
_SAME_KIND: dict[str | None, str] = {RDFS + "Class": t.CLASS}
_LOGICAL = {t.TYPE, *t.AXIOM_PREDICATES, *t.PARTS}
# Of more blocks than this, only those are parsed that a binary search needs.
_MAX_PARSED = 100
_SOURCES = (t.SOURCE, t.SOURCE_INDIVIDUAL)
Key = Callable[[str], Any]


def block_order(editor: Editor, meanings: Meanings) -> "BlockOrder":
    return (SectionOrder if editor.document.owl_api_version else BlockOrder)(editor, meanings)


class BlockOrder:
    """A term goes among those of its type: in order if they are sorted, and else last."""

    def __init__(self, editor: Editor, meanings: Meanings) -> None:
        self._editor, self._meanings, self._document = editor, meanings, editor.document
        self.chain = Chain(editor)
        # The last new term after each of the file's blocks.
        self._latest: dict[Block, Block] = {}
        self._runs: dict[str | None, tuple[list[Block], Key | None]] = {}

    def place_all(self) -> None:
        nodes = [block.node for block in self._editor.unplaced if block.node and not block.is_dropped]
        self._editor.unplaced.clear()
        if self._line_key:
            self._place_lines(nodes)
            return
        for node in sorted((node for node in nodes if not is_blank(node.name)), key=self._batch_key):
            if t.ONTOLOGY in node.values(t.TYPE):
                self.chain.link(node.block, self._preamble_end())
            else:
                self._place_term(node)
        for node in sorted((node for node in nodes if is_blank(node.name)), key=self._is_part):
            self.chain.link(node.block, self._blank_anchor(node))
        self._tidy()

    def _batch_key(self, node: SubjectNode) -> Any:
        key = self._run_for(node)[1]
        return self._document.nodes_of(node.name)[0].block.is_new, str(key(node.name)) if key else ""

    def _tidy(self) -> None:
        pass

    def is_sorted_by_name(self, node: SubjectNode) -> bool:
        return bool(self._line_key or self._run_for(node)[1])

    def is_in_order(self, node: SubjectNode) -> bool:
        """Whether a block with a blank subject stands where it would be put."""
        return not self._line_key

    def section_for(self, node: SubjectNode) -> str | None:
        return None

    def fits(self, node: SubjectNode, predicate: str, value: Item) -> bool:
        """Whether a triple belongs into this one of a term's blocks."""
        return True

    def source_of(self, node: SubjectNode) -> str | None:
        """The term that an `owl:Axiom` or a negative assertion is about."""
        sources = (arc.term for arc in self._document.arcs_of(node.name) if arc.predicate in _SOURCES)
        return next((each for each in sources if isinstance(each, str) and not is_blank(each)), None)

    def _is_part(self, node: SubjectNode) -> bool:
        return is_blank(node.name) and bool(self._document.arcs_to(node.name))

    def _preamble_end(self) -> Block:
        block = self._document.blocks[0]
        while block.next and block.next.role is Role.DIRECTIVE:
            block = block.next
        return block

    def _end(self) -> Block:
        return self._document.blocks[-1].previous or self._document.blocks[0]

    def _placed(self, name: str) -> list[Block]:
        return [node.block for node in self._document.nodes_of(name) if node.block.previous and node.arcs]

    def _place_term(self, node: SubjectNode) -> None:
        if own := self._placed(node.name):
            predicates = {arc.predicate for arc in node.arcs}
            alike = [block for block in own if block.node and predicates & {arc.predicate for arc in block.node.arcs}]
            self.chain.link(node.block, self._last_follower(max(alike or own, key=_position)))
            return
        run, key = self._run_for(node)
        place = bisect_right(run, key(node.name), key=lambda block: key(self._heads[block][0])) if key else len(run)
        if not run:
            anchor = self._last_follower(next(reversed(self._heads))) if self._heads else self._end()
        elif place:
            anchor = self._last_follower(run[place - 1])
        else:
            anchor = self._document.blocks[self._document.index_of(run[0]) - 1]
        self._link_term(node, run[place - 1] if place else anchor, anchor, False)

    def _link_term(self, node: SubjectNode, key: Block, anchor: Block, has_caption: bool) -> None:
        """New terms come in order, so each follows the last that went to the same place."""
        self.chain.link(
            node.block, self._last_follower(self._latest[key]) if key in self._latest else anchor, has_caption
        )
        self._latest[key] = node.block

    def followers(self, block: Block) -> Iterator[Block]:
        """The blocks after a term's own that belong to it."""
        subject = self.chain.subject(block)
        while (near := block.next) and near.role is Role.TRIPLES:
            if not near.is_dropped:
                name = self.chain.subject(near)
                if name != subject if name else not self._belongs(self._document.parsed(near), subject):
                    return
                yield near
            block = near

    def _belongs(self, node: SubjectNode, subject: str | None) -> bool:
        return self._is_part(node) or (self._has_beside and self.source_of(node) == subject)

    def _last_follower(self, block: Block) -> Block:
        return [block, *self.followers(block)][-1]

    @cached_property
    def _heads(self) -> dict[Block, tuple[str, str | None]]:
        heads = ((block, self._document.head_of(block)) for block in self._document.original)
        return {
            block: (name, _SAME_KIND.get(kind, kind)) for block, (name, kind) in heads if name and kind != t.ONTOLOGY
        }

    def _run_for(self, node: SubjectNode) -> tuple[list[Block], Key | None]:
        """The terms among which it goes, and what they are sorted by."""
        kind = next(map(str, node.values(t.TYPE)), None)
        if not self._runs:
            self._runs[None] = self._sorted_run(list(self._heads))
        if kind not in self._runs:
            peers = [block for block, head in self._heads.items() if head[1] == kind]
            whole = self._runs[None]
            is_mixed = whole[1] and (not peers or len(whole[0]) > 0.9 * len(self._heads) or self._is_mixed(whole[0]))
            self._runs[kind] = whole if is_mixed or not peers or self._editor.is_line_based else self._sorted_run(peers)
        return self._runs[kind]

    def _is_mixed(self, run: list[Block]) -> bool:
        kinds = [self._heads[block][1] for block in run]
        return sum(first != second for first, second in pairwise(kinds)) > len(set(kinds))

    def _sorted_run(self, blocks: list[Block]) -> tuple[list[Block], Key | None]:
        """Some writers have several sorted runs, of which the longest serves."""
        names = [self._heads[block][0] for block in blocks]
        pairs = [pair for pair in pairwise(names) if pair[0] != pair[1]]
        keys: list[Key] = [str, self._editor.short_name, str.lower, lambda iri: split_iri(iri)[1].lower()]
        key = fitting_key(keys, pairs[:: max(1, len(pairs) // 300)])
        if key is None:
            return blocks, None
        breaks = [place for place, (a, b) in enumerate(pairwise(map(key, names)), 1) if a > b]
        start, end = max(pairwise([0, *breaks, len(blocks)]), key=lambda span: span[1] - span[0])
        return blocks[start:end], key

    def _blank_anchor(self, node: SubjectNode) -> Block:
        if t.ONTOLOGY in node.values(t.TYPE):
            return self._preamble_end()
        referrers = [arc.owner.block for arc in self._document.arcs_to(node.name) if arc.owner.block.previous]
        source = self.source_of(node) if self._has_beside else None
        if own := self._placed(node.name):
            return max(own, key=_position)
        if near := referrers or (self._placed(source) if source else []):
            return self._last_follower(max(near, key=_position))
        return self._end()

    @cached_property
    def _has_beside(self) -> bool:
        """Whether the file has an `owl:Axiom` after its term, and not at the end."""
        document = self._document
        found = document.blocks_with(re.compile("annotatedSource"), 1)
        return not found or any(
            document.head_of(block)[0] for block in document.original if block.start > found[0].start
        )

    @cached_property
    def _line_key(self) -> Callable[[str], Any] | None:
        """What the lines are sorted by, in a file of one triple a line."""
        document, blocks = self._document, self._document.original
        if not self._editor.is_line_based:
            return None
        places = range(1, len(blocks), max(1, len(blocks) // 300))
        lines = [[document.text[block.start : block.end] for block in blocks[at - 1 : at + 1]] for at in places]
        return fitting_key([str, str.lower], [(first, second) for first, second in lines])

    def _place_lines(self, nodes: list[SubjectNode]) -> None:
        document, key = self._document, self._line_key or str
        for node in sorted(nodes, key=lambda node: key(node.text())):
            place = bisect_right(document.original, key(node.text()), key=lambda b: key(document.text[b.start : b.end]))
            anchor = document.original[place - 1] if place else self._preamble_end()
            self.chain.link(node.block, self._latest.get(anchor, anchor))
            self._latest[anchor] = node.block


class SectionOrder(BlockOrder):
    """The OWL API's: a section for each kind of term, sorted by IRI, and in each term its annotated axioms."""

    _has_beside = True

    def __init__(self, editor: Editor, meanings: Meanings) -> None:
        super().__init__(editor, meanings)
        self._keys: dict[Block, Any] = {}

    def _batch_key(self, node: SubjectNode) -> Any:
        return iri_key(node.name)

    def is_sorted_by_name(self, node: SubjectNode) -> bool:
        return t.ONTOLOGY not in node.values(t.TYPE)

    def section_for(self, node: SubjectNode) -> str:
        types = [value for value in node.values(t.TYPE) if isinstance(value, str)]
        if t.VARIABLE in types or t.RULE in types:
            return _RULES
        if declared := [t.DECLARATIONS[kind] for kind in types if kind in t.DECLARATIONS]:
            return _TERM_SECTIONS[declared[0]]
        axioms = (self._meanings.axiom(self._meanings.fact(arc)) for arc in node.arcs)
        entities = [e for axiom in axioms if axiom for e in described(axiom) if e.iri == node.name]
        if node.name in BUILT_IN_ANNOTATION_PROPERTIES:
            entities.append(owl.AnnotationProperty(node.name))
        if any(arc.predicate in _LOGICAL for arc in self._document.arcs_to(node.name)):
            entities += self._meanings.declared([node.name])
        return _TERM_SECTIONS[type(entities[0])] if entities else _ANNOTATIONS

    def fits(self, node: SubjectNode, predicate: str, value: Item) -> bool:
        declared = [kind for kind in node.values(t.TYPE) if kind in t.DECLARATIONS]
        if not declared:
            return True
        if predicate == t.TYPE and isinstance(value, str) and value in t.DECLARATIONS:
            return False
        if len(self._placed(node.name)) < 2:
            return True
        axiom = self._meanings.axiom(StatedTriple(node.name, predicate, value))
        kinds = {type(entity) for entity in described(axiom) if entity.iri == node.name} if axiom else set()
        return not kinds or t.DECLARATIONS[str(declared[0])] in kinds

    def _members(self, title: str) -> list[Block]:
        """The file's own blocks in a section."""
        document, banner = self._document, self._banner(title)
        if banner.is_new:
            return []
        later = [each for each in document.banners.values() if each.start > banner.start]
        end = min(later, key=_position, default=document.blocks[-1])
        return document.blocks[document.index_of(banner) + 1 : document.index_of(end)]

    def _banner(self, title: str) -> Block:
        banners = self._document.banners
        if title.lower() not in banners:
            later = [banners[each.lower()] for each in _SECTIONS[_SECTIONS.index(title) :] if each.lower() in banners]
            block = Block(Role.BANNER, self._document.scope, text=self._editor.banner(title))
            self.chain.link(block, (later[0].previous if later else None) or self._end())
            banners[title.lower()] = block
        return banners[title.lower()]

    def _place_term(self, node: SubjectNode) -> None:
        title = self.section_for(node)
        members = self._members(title)

        def term_at(place: int) -> tuple[int, str]:
            while place >= 0 and (
                members[place].role is not Role.TRIPLES or not self._document.head_of(members[place])[0]
            ):
                place -= 1
            return place, (self._document.head_of(members[place])[0] or "") if place >= 0 else ""

        place = bisect_right(range(len(members)), iri_key(node.name), key=lambda at: iri_key(term_at(at)[1]))
        place = term_at(len(members) - 1)[0] + 1 if title == _RULES else place
        anchor = members[place - 1] if place else self._banner(title)
        self._link_term(node, anchor, anchor, title in _TERM_SECTIONS.values())

    def _belongs(self, node: SubjectNode, subject: str | None) -> bool:
        return self._meanings.kind_of(node.name) != t.RULE

    def _axiom_key(self, node: SubjectNode) -> Any:
        axiom = None if self._is_part(node) or not is_blank(node.name) else self._meanings.root_axiom(node)
        return axiom and owl_api_key(axiom, self._editor)

    def _blank_anchor(self, node: SubjectNode) -> Block:
        if t.ONTOLOGY in node.values(t.TYPE):
            return self._preamble_end()
        referrers = [arc for arc in self._document.arcs_to(node.name) if arc.owner.block.previous]
        if annotators := [arc.owner.block for arc in referrers if arc.predicate in (t.SOURCE, t.TARGET)]:
            return self.chain.before(annotators[0])
        if referrers:
            return referrers[0].owner.block
        start, others = self._peers(node)
        key = self._axiom_key(node)
        if key is None:
            return others[-1] if others else start
        keyed = [block for block in others if not self._is_labelled_part(block)]
        is_plain = len(keyed) == len(others)

        def key_of(block: Block) -> Any:
            if block not in self._keys:
                self._keys[block] = self._axiom_key(self._document.parsed(block)) or ()
            return self._keys[block]

        # The OWL API compares the numbers of blank nodes as texts, so where they gain a digit the order begins again.
        keyed = sorted(keyed, key=key_of) if len(keyed) <= _MAX_PARSED else keyed
        place = bisect_right(keyed, key, key=key_of)
        if is_plain and place < len(keyed) and not (place and key_of(keyed[place - 1])):
            return self.chain.before(keyed[place])
        return keyed[place - 1] if place else start

    def _is_labelled_part(self, block: Block) -> bool:
        return bool(self._document.labels or block.is_new) and self._is_part(self._document.parsed(block))

    def _peers(self, node: SubjectNode) -> tuple[Block, list[Block]]:
        """The block after which such nodes begin, and those that are there."""
        source = self.source_of(node)
        if own := self._placed(source) if source else []:
            start = own[0] if len(own) == 1 else self._home(node, own)
            return start, [block for block in self.followers(start) if block is not node.block]
        is_individual = self._meanings.kind_of(node.name) is None and isinstance(self._meanings.item(node.name), str)
        is_rule = self._meanings.kind_of(node.name) == t.RULE
        start = block = self._banner(_RULES if is_rule else "Individuals" if is_individual else _GENERAL)
        others = []
        while (block := self.chain.after(block)).role is Role.TRIPLES:
            if block is not node.block:
                others.append(block)
        return start, others

    def _home(self, node: SubjectNode, blocks: list[Block]) -> Block:
        predicates = node.values(t.PROPERTY)
        fitting = (
            block for block in blocks if block.node and any(arc.predicate in predicates for arc in block.node.arcs)
        )
        return next(fitting, blocks[0])

    def is_in_order(self, node: SubjectNode) -> bool:
        if node.block.is_new or self._document.owl_api_version < 4 or not (key := self._axiom_key(node)):
            return True
        near = self.chain.before(node.block), self.chain.after(node.block)
        before, after = (
            self._axiom_key(self._document.parsed(block)) if block.role is Role.TRIPLES else None for block in near
        )
        return bool((before or key) <= key <= (after or key))

    def _tidy(self) -> None:
        """A section that has lost its last block goes."""
        for banner in self._document.banners.values():
            if banner.next and banner.next.is_dropped and self.chain.after(banner).role is not Role.TRIPLES:
                self.chain.drop(banner)


def _position(block: Block) -> tuple[int, int]:
    steps = 0
    while block.is_new and block.previous:
        block, steps = block.previous, steps + 1
    return block.start, steps
