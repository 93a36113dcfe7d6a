"""Changes to a Turtle file's tree. Comments inside a statement stay beside what they were beside."""

import re
from functools import cached_property
from itertools import pairwise

from reasoner.layout.rdf.editor import Editor, commonest
from reasoner.layout.rdf.tree import Arc, Block, Role, SubjectNode, indent_of, is_blank
from reasoner.layout.turtle.document import TurtleDocument
from reasoner.layout.turtle.spacing import COMMENT, Spacing, SpacingPlace
from reasoner.layout.turtle.terms import TurtleTerms
from reasoner.owl import Literal
from reasoner.syntax.rdf.write_expressions import Item

_FIRST_LINE = re.compile(r"([^\n#]*?)([ \t]*#[^\n]*)?(\n[\s\S]*)?\Z")
_PREFIX = re.compile(r"(?:[A-Za-z](?:[\w.-]*[\w-])?)?")


class TurtleEditor(Editor):
    document: TurtleDocument

    def __init__(self, document: TurtleDocument) -> None:
        super().__init__(document)
        self.terms = TurtleTerms(document)

    @cached_property
    def _spacing(self) -> Spacing:
        return Spacing(self.document)

    def _open(self, node: SubjectNode, is_beside: bool) -> None:
        is_nameless = is_blank(node.name) and not self.label_of(node.name)
        node.head = self._nameless_head if is_nameless else self._name(node.name, node)
        node.tail = self._spacing.text(node, SpacingPlace.END)
        if is_nameless and is_beside and self.document.owl_api_version >= 4:
            node.tail = "\n ] ."

    @cached_property
    def _nameless_head(self) -> str:
        heads = (node.head for node in self.document.sample if node.head.startswith("[") and node.tail.endswith("."))
        return commonest(heads, "[" if self.document.owl_api_version else "[]")

    def _name(self, name: str, node: SubjectNode) -> str:
        return f"_:{self.label_of(name)}" if is_blank(name) else self.terms.iri(name, node.scope)

    def _insert(self, arc: Arc, place: int, value: Item) -> None:
        node, spacing = arc.owner, self._spacing
        arcs = node.arcs
        before, after = arcs[place - 1] if place else None, arcs[place] if place < len(arcs) else None
        is_inside_group = after is not None and not after.opening and not node.is_list
        follows_alike = before is not None and before.predicate == arc.predicate and not node.is_list
        is_comma = follows_alike and (is_inside_group or self._uses_commas(arc))
        heads_group = not is_comma and after and after.predicate == arc.predicate and self._uses_commas(arc)
        if after and (heads_group or not before):
            following = spacing.text(node, SpacingPlace.NEXT)
            arc.lead, arc.opening = after.lead, after.opening if heads_group else self._opening(arc)
            arcs.insert(place, arc)
            if heads_group:
                later = arcs[place + 2 : place + 3]
                has_comma = later and not later[0].opening and "#" not in later[0].lead
                after.lead = later[0].lead if has_comma else spacing.text(node, SpacingPlace.COMMA, place + 1)
                after.opening = ""
            else:
                after.lead = following
        else:
            slot = SpacingPlace.COMMA if is_comma else SpacingPlace.NEXT if before else SpacingPlace.FIRST
            has_model = is_comma and after and is_inside_group and "#" not in after.lead
            arc.lead = after.lead if after and has_model else spacing.text(node, slot, place)
            if before:
                self._take_comment(arc, after)
            arc.opening = "" if is_comma else self._opening(arc)
            arcs.insert(place, arc)
            if after and is_inside_group and not is_comma:
                after.lead, after.opening = after.lead.replace(",", ";", 1), self._opening(after)
        self._fill(arc, value)

    def _take_comment(self, arc: Arc, after: Arc | None) -> None:
        """A comment at the end of the line before stays on that line."""
        node = arc.owner
        start, comment, rest = _split(after.lead if after else node.tail)
        if not comment:
            return
        own_start, _, own_rest = _split(arc.lead)
        arc.lead = own_start.rstrip() + comment + (own_rest or f"\n{indent_of(node.line_before())}    ")
        if after:
            after.lead = start + rest
        else:
            node.tail = start + rest

    def _uses_commas(self, arc: Arc) -> bool:
        if arc.owner.is_list:
            return False
        own = [not b.opening for a, b in pairwise(arc.owner.arcs) if a.predicate == b.predicate == arc.predicate]
        return commonest(own, self._has_commas)

    @cached_property
    def _has_commas(self) -> bool:
        pairs = (pair for node in self.document.sample if not node.is_list for pair in pairwise(node.arcs))
        habits = (not later.opening for earlier, later in pairs if earlier.predicate == later.predicate)
        return commonest(habits, bool(self.document.owl_api_version))

    def _opening(self, arc: Arc) -> str:
        """The predicate, padded if the node has its values in one column."""
        if arc.owner.is_list:
            return ""
        name = self.terms.predicate(arc.predicate, arc.owner.scope)
        others = [each.opening for each in arc.owner.arcs[:20] if each.opening and "\n" not in each.opening]
        widths = [len(opening) for opening in others if opening.endswith("  ")]
        width = commonest(widths, 0)
        is_padded = len({len(opening.rstrip()) for opening in others if len(opening) == width}) > 1
        return (name + " ").ljust(width) if is_padded else name + self._gap

    @cached_property
    def _gap(self) -> str:
        openings = (arc.opening for node in self.document.sample for arc in node.arcs if "\n" not in arc.opening)
        return commonest((opening[len(opening.rstrip()) :] for opening in openings if opening), " ") or " "

    def _remove(self, arc: Arc) -> None:
        node = arc.owner
        place = node.arcs.index(arc)
        del node.arcs[place]
        after = node.arcs[place] if place < len(node.arcs) else None
        if after and (place == 0 or (arc.opening and not after.opening)):
            after.lead, after.opening = _with_comments(arc.lead, after.lead), after.opening or arc.opening
        elif after:
            after.lead = _with_comments(after.lead, arc.lead, first=True)
        elif node.arcs:
            node.tail = _with_comments(node.tail, arc.lead, first=True)
        else:
            node.tail = re.sub(r"\A\s*;", "", node.tail)

    def _fill(self, arc: Arc, value: Item) -> None:
        node = arc.owner
        if isinstance(value, str):
            arc.value, arc.spelling = value, self._name(value, node)
        elif isinstance(value, Literal):
            arc.spelling = self.terms.literal(value, node.scope, self._types_strings(arc))
            arc.value = value
        else:
            inner = self._nest(arc, "[" if isinstance(value, list) else "(", isinstance(value, tuple))
            inner.tail = self._spacing.text(inner, SpacingPlace.END) if value else "]"
            self._describe(inner, value)
        if not arc.opening[-1:].isspace() and (arc.opening or not arc.lead):
            arc.opening += " " * bool(arc.opening)
            arc.lead += " " * (not arc.opening)

    def _respell(self, node: SubjectNode) -> None:
        old, node.head = node.head, self._name(node.name, node)
        if node.inner:
            self._merge_inner(node)
        elif old == "[":
            node.tail = re.sub(r"\s*\](\s*\.[^\]]*)\Z", r"\1", node.tail)
        elif len(node.arcs) > 1 and "\n" not in node.arcs[0].lead:
            column = node.block.indent + " " * len(old + node.arcs[0].lead)
            if all(indent_of(arc.lead).startswith(column) for arc in node.arcs[1:]) and len(column) > 8:
                self.reindent(node, column, node.block.indent + " " * len(node.head + node.arcs[0].lead))

    def _merge_inner(self, node: SubjectNode) -> None:
        assert node.inner
        inner, node.inner = node.inner, None
        if node.arcs:
            node.arcs[0].lead = " ;" + node.arcs[0].lead
        for arc in inner.arcs:
            arc.owner = node
        node.arcs[:0], inner.arcs = inner.arcs, []

    def _unnest(self, node: SubjectNode) -> None:
        node.tail += " ."

    def _has_datatype(self, arc: Arc) -> bool:
        return arc.spelling[-1:] not in "\"'"

    def declare(self, prefix: str, namespace: str) -> None:
        document = self.document
        if prefix in document.prefix_of.values() or not _PREFIX.fullmatch(prefix):
            return
        models = [block for block in self._preamble() if block in document.prefix_of]
        is_sparql = bool(models) and not document.text_of(models[0]).startswith("@")
        line = f"PREFIX {prefix}: <{namespace}>" if is_sparql else f"@prefix {prefix}: <{namespace}> ."
        key = self.prefix_key
        names = [key(document.prefix_of[block]) for block in models]
        earlier = models if names != sorted(names) else models[: sum(name < key(prefix) for name in names)]
        block = Block(Role.DIRECTIVE, document.scope, text=line, lead="\n")
        after = earlier[-1] if earlier else (models[0].previous if models else None) or document.blocks[0]
        assert after.next
        if not earlier:
            block.lead = document.lead_of(after.next) if after.next.role is Role.DIRECTIVE else ""
            is_directive = after.next.role is Role.DIRECTIVE
            after.next.lead = "\n" if is_directive else "\n\n" + document.lead_of(after.next)
            document.touched[after.next] = None
        block.previous, block.next = after, after.next
        after.next.previous = after.next = block
        document.touched[block] = None
        document.prefix_of[block] = prefix
        for scope in (document.scope, *document.scopes):
            scope.prefixes[prefix] = namespace

    def _preamble(self) -> list[Block]:
        found, block = [], self.document.blocks[0].next
        while block and block.role is Role.DIRECTIVE:
            found.append(block)
            block = block.next
        return [block for block in found if not block.is_dropped]

    def undeclare(self, prefix: str) -> None:
        document = self.document
        use = re.compile(rf"(?<![\w.:/#-]){re.escape(prefix)}:")
        blocks = [*document.blocks_with(use), *(block for block in document.touched if block.role is Role.TRIPLES)]
        if any(not block.is_dropped and use.search(document.text_of(block)) for block in blocks):
            return
        for block, name in list(document.prefix_of.items()):
            if name == prefix and block.next:
                lead = document.lead_of(block)
                if not lead.isspace():
                    block.next.lead = lead + document.lead_of(block.next).removeprefix("\n")
                block.is_dropped = True
                document.touched |= {block: None, block.next: None}
                del document.prefix_of[block]

    def short_name(self, iri: str) -> str:
        return self.terms.iri(iri, self.document.scope)

    def caption(self, iri: str) -> str:
        return f"###  {iri}\n" + "\n" * (self.document.owl_api_version < 4)

    def banner(self, title: str) -> str:
        return f"{'#' * 65}\n#    {title}\n{'#' * 65}"

    def space_after_banner(self) -> str:
        return "\n\n"

    def default_space(self, is_term: bool) -> str:
        return "\n\n\n" if is_term and self.document.owl_api_version else "\n\n"


def _split(text: str) -> tuple[str, str, str]:
    """The first line up to any comment, that comment, and the later lines."""
    start, comment, rest = _FIRST_LINE.match(text).groups("")  # type: ignore[union-attr]
    return start, comment, rest


def _with_comments(kept: str, dropped: str, first: bool = False) -> str:
    """One separator, with the comments of another that goes. `first` puts those before its own."""
    if "#" not in dropped:
        return kept
    _, trailing, rest = _split(dropped)
    comments = trailing + "".join(f"\n{comment}" for comment in COMMENT.findall(rest))
    start, own, own_rest = _split(kept)
    if not own_rest and not start.rstrip().endswith("."):
        closer = start.lstrip() if start.rstrip().endswith(("]", ")")) else ""
        return f"{'' if closer else start.rstrip()}{comments}\n{indent_of(dropped)}{closer}"
    if first:
        return start + comments + (f"\n{indent_of(dropped)}{own.lstrip()}" if own else "") + own_rest
    head, _, line = kept.rpartition("\n")
    return head + (f"\n{line}{comments.lstrip()}" if trailing else comments) + "\n" + line
