"""Putting blocks into a file and taking them out, with the blanks and comments between them."""

from functools import cached_property

from reasoner.layout.rdf.editor import Editor, commonest
from reasoner.layout.rdf.tree import Block, Role, ends_with_return, is_blank, last_line, with_returns


class Chain:
    def __init__(self, editor: Editor) -> None:
        self._editor, self._document = editor, editor.document

    def before(self, block: Block) -> Block:
        near = block.previous
        while near and near.is_dropped:
            near = near.previous
        return near or block

    def after(self, block: Block) -> Block:
        near = block.next
        while near and near.is_dropped:
            near = near.next
        return near or block

    def subject(self, block: Block) -> str | None:
        """The IRI that a block of triples is about now."""
        if block.node:
            return None if is_blank(block.node.name) else block.node.name
        return self._document.head_of(block)[0] if block.role is Role.TRIPLES else None

    def link(self, block: Block, after: Block, has_caption: bool = False) -> None:
        assert after.next
        block.previous, block.next = after, after.next
        after.next.previous = after.next = block
        self._document.touched[block] = None
        before, following = self.before(block), self.after(block)
        lead = self._document.lead_of(following)
        own = self._editor.caption(self.subject(block) or "") if has_caption else ""
        block.lead = self._space(block, before, has_caption) + own
        if comment := self._document.trailing_pattern.match(lead) if before.role is not Role.OPENING else None:
            block.lead = comment[0] + block.lead
            self._set_lead(following, lead[comment.end() :])
        elif before.end == 0 and before.role is Role.OPENING:
            # A comment at the top of a file stays there.
            block.lead = lead + "\n" * (bool(lead) and not lead.endswith("\n")) + own
            self._set_lead(following, "\n" if following.role is Role.CLOSING else self._space(following, block, False))
        elif before.role is not Role.TRIPLES and following.role is block.role is Role.TRIPLES:
            block.lead = _space_in(lead) + own
            self._document.parsed(following)
            self._set_lead(following, self._space(following, block, self._has_caption(lead)) + lead.lstrip())
        if ends_with_return(lead):
            block.lead = with_returns(block.lead)
            for part in block.node.nodes() if block.node else ():
                part.respace(with_returns)

    def drop(self, block: Block) -> None:
        """The comments before it stay, but for the OWL API's own."""
        block.is_dropped = True
        self._document.touched[block] = None
        if block.previous is None:
            return
        following = self.after(block)
        lead, next_lead = self._document.lead_of(block), self._document.lead_of(following)
        caption = self._document.caption_pattern.search(lead)
        if caption and (self._document.owl_api_version or caption[1] == self._document.head_of(block)[0]):
            lead = lead[: caption.start()]
        if lead.strip():
            self._set_lead(following, lead.rstrip() + "\n" * ("\n" not in _space_in(next_lead)) + next_lead)
        elif (self.before(block).role is not Role.TRIPLES and following.role is block.role is Role.TRIPLES) or (
            "\n" in lead and "\n" not in next_lead and following.role is Role.TRIPLES
        ):
            self._set_lead(following, lead + next_lead.lstrip())

    def has_comments(self, block: Block) -> bool:
        return bool(self._document.caption_pattern.sub("", self._document.lead_of(block)).strip())

    def recaption(self, block: Block, old: str, new: str) -> None:
        lead = self._document.lead_of(block)
        if (caption := self._document.caption_pattern.search(lead)) and caption[1] == old:
            self._set_lead(block, lead[: caption.start()] + self._editor.caption(new))

    def _has_caption(self, lead: str) -> bool:
        return self._document.caption_pattern.search(lead) is not None

    def _set_lead(self, block: Block, lead: str) -> None:
        block.lead = lead
        self._document.touched[block] = None

    def _space(self, block: Block, before: Block, has_caption: bool) -> str:
        spaces, editor = self._spaces, self._editor
        if before.role is Role.BANNER and (space := spaces.get("first" if has_caption else "first plain")):
            return space
        if before.role is Role.BANNER and block.role is Role.TRIPLES and not has_caption:
            return editor.space_after_banner()
        if block.role is Role.BANNER or has_caption:
            return spaces.get("banner" if block.role is Role.BANNER else "caption") or editor.default_space(True)
        if editor.is_line_based:
            return spaces.get("line", editor.default_space(False))
        if self._document.owl_api_version:
            return editor.default_space(block.node is not None and block.node.tail.endswith("\n] ."))
        space = spaces.get("term" if self.subject(block) else "blank") or spaces.get(
            "term", editor.default_space(False)
        )
        return space.removesuffix(last_line(space)) + block.indent if "\n" in space else space

    @cached_property
    def _spaces(self) -> dict[str, str]:
        """The usual blanks before each sort of block."""
        document = self._document
        found: dict[str, list[str]] = {}
        firsts = [banner.next for banner in document.banners.values() if banner.next]
        sampled = [node.block for node in document.sample if not node.parent]
        for block in (*sampled, *document.banners.values(), *firsts):
            lead = document.text[block.gap : block.start]
            if block.is_new or block.role is Role.CLOSING:
                continue
            before = document.blocks[document.index_of(block) - 1]
            if before.role is Role.BANNER:
                sorts = ["first" if self._has_caption(lead) else "first plain"]
            elif before.role is not Role.TRIPLES:
                continue
            elif block.role is Role.BANNER or self._has_caption(lead):
                sorts = ["banner" if block.role is Role.BANNER else "caption"]
            elif lead.strip():
                continue
            else:
                # Statements of one line are often stacked, where longer ones stand apart.
                weight = 4 if "\n" in document.text[block.start : block.end] else 1
                sorts = ["line", *["term" if document.head_of(block)[0] else "blank"] * weight]
            for sort in sorts:
                found.setdefault(sort, []).append(_space_in(lead).replace("\r", ""))
        return {sort: commonest(spaces, "") for sort, spaces in found.items()}


def _space_in(lead: str) -> str:
    return lead[: len(lead) - len(lead.lstrip())]
