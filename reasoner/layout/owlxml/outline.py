"""Where the children of `<Ontology>` lie, and what each says. One is read only when it is asked for."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from reasoner import owl
from reasoner.layout.differences import Statement, statements_of
from reasoner.layout.patchers import CannotPatch, Source
from reasoner.layout.splices import Span
from reasoner.syntax import owlxml
from reasoner.syntax.owlxml.elements import OLDER_NAMES

_QUOTED = r"""(?:"[^"]*"|'[^']*')"""
_SKIPPED = r"<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>"
_DOCTYPE = rf"""<!DOCTYPE(?:[^\[>"']|{_QUOTED})*(?:\[(?:<!--.*?-->|{_QUOTED}|[^\]"'])*\]\s*)?>"""
_TAG = re.compile(rf"""{_SKIPPED}|{_DOCTYPE}|<(/?)([^\s/>]+)(?:[^>"'/]|{_QUOTED})*(/?)>""", re.DOTALL)


class ElementSpan(NamedTuple):
    """`name` is without its prefix, and as OWL 2 spells it."""

    start: int
    end: int
    name: str


class OwlXmlOutline:
    def __init__(self, source: Source) -> None:
        self._source, self.text = source, source.text
        root = self._next_tag(0)
        self.root, self.root_name = Span(*root.span()), root[2]
        self.elements: list[ElementSpan] = []
        self._read: dict[ElementSpan, owl.Ontology] = {}
        if root[3]:
            raise CannotPatch
        tag = self._next_tag(root.end())
        while not tag[1]:
            name = tag[2].rpartition(":")[2]
            self.elements.append(ElementSpan(tag.start(), self._end_of(tag), OLDER_NAMES.get(name, name)))
            tag = self._next_tag(self.elements[-1].end)
        self.closing = Span(tag.start(), len(self.text))

    def _next_tag(self, place: int) -> re.Match[str]:
        while (found := _TAG.search(self.text, place)) and not found[2]:
            place = found.end()
        if found is None:
            raise CannotPatch
        return found

    def _end_of(self, opening: re.Match[str]) -> int:
        if opening[3]:
            return opening.end()
        text, closing = self.text, f"</{opening[2]}>"
        end = text.find(closing, opening.end())
        inside = text[opening.end() : end]
        if end > 0 and "<!" not in inside and f"<{opening[2]}" not in inside:
            return end + len(closing)
        depth, tag = 1, opening
        while depth:
            tag = self._next_tag(tag.end())
            depth += -1 if tag[1] else not tag[3]
        return tag.end()

    @cached_property
    def by_name(self) -> dict[str, list[ElementSpan]]:
        found = defaultdict(list)
        for element in self.elements:
            found[element.name].append(element)
        return found

    def text_of(self, element: ElementSpan) -> str:
        return self.text[element.start : element.end]

    @cached_property
    def context(self) -> list[Span]:
        """What any element needs around it to be read."""
        prefixes = (Span(each.start, each.end) for each in self.by_name["Prefix"])
        return [Span(0, self.root.end), *prefixes, self.closing]

    @cached_property
    def _opening(self) -> str:
        return "".join(self.text[start:end] for start, end in self.context[:-1])

    def _parsed(self, inside: str) -> owl.Ontology:
        return owlxml.read(f"{self._opening}{inside}</{self.root_name}>", base=self._source.base, notes=[])

    @cached_property
    def header(self) -> owl.Ontology:
        """The names and prefixes."""
        return self._parsed("")

    def read(self, element: ElementSpan) -> owl.Ontology:
        if element not in self._read:
            self._read[element] = self._parsed(self.text_of(element))
        return self._read[element]

    def statements(self, element: ElementSpan) -> list[Statement]:
        return statements_of(self.read(element))
