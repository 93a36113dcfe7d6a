"""Where the statements of a file are. One is parsed only when it is asked for."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.layout.patchers import CannotPatch
from reasoner.layout.splices import Span
from reasoner.syntax.formats import Format
from reasoner.syntax.functional.grammar import Sort
from reasoner.syntax.functional.parser import Next, parse
from reasoner.syntax.functional.reader import BUILT_IN_PREFIXES, FunctionalFileParser
from reasoner.syntax.mending import mended
from reasoner.syntax.notes import Notes

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_IRI = r"<[^>\r\n]*>"
_GAP = r"\s*(?:#[^\r\n]*(?![^\r\n])\s*)*"
_TOKEN = re.compile(rf'{_GAP}({_STRING}|{_IRI}|(?:[^ \t\r\n()<>"=@^\\]|\\.)+|.|\Z)', re.DOTALL)
# Most statements have no comment inside and few levels of brackets, and one match passes over such a one.
_PLAIN = r'[^()"<#\\]*'
_BRACKETS = "(?!)"
for _ in range(6):
    _BRACKETS = rf"\({_PLAIN}(?:(?:{_STRING}|{_IRI}|{_BRACKETS}){_PLAIN})*\)"
_STATEMENT = re.compile(rf"{_GAP}(([A-Za-z]+){_BRACKETS})", re.DOTALL)
_NAME_END = re.compile(r"(?:%..)?([A-Za-z0-9_]*)\Z")
# With more terms than this, parsing every statement is quicker than searching for each.
_MOST_SEARCHES = 300


class FunctionalItem(NamedTuple):
    """A prefix, an import, an annotation of the ontology or an axiom."""

    start: int
    end: int
    keyword: str


def tokens(text: str, start: int = 0, end: int | None = None) -> Iterator[re.Match[str]]:
    """Each is the first group of its match. A literal is a token, and so is each part of what follows it."""
    return (match for match in _TOKEN.finditer(text, start, len(text) if end is None else end) if match[1])


class FunctionalOutline:
    """`names` is the place of the ontology's IRIs, `closing` that of its last bracket, and `items` lie between them."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._parser = FunctionalFileParser()
        self._values: dict[FunctionalItem, Any] = {}
        self.prefix_items: list[FunctionalItem] = []
        self.items: list[FunctionalItem] = []
        place = 0
        while (token := self._token(place))[1] == "Prefix":
            self.prefix_items.append(self._item(place))
            place = self.prefix_items[-1].end
        self.opening = token.start(1)
        place = self._token(token.end()).end()
        names = []
        while ":" in (token := self._token(place))[1] or token[1].startswith("<"):
            names.append(token.span(1))
            place = token.end()
        self.names = Span(names[0][0] if names else place, place)
        self.name_places = [Span(*each) for each in names]
        self._parser.prefixes = parse(text[:place] + ")", FunctionalFileParser().document).prefixes
        self.closing = self._scan(place)
        self._starts = [item.start for item in self.items]
        self.axioms = [item for item in self.items if item.keyword not in ("Import", "Annotation")]
        self._by_term: dict[str, list[FunctionalItem]] | None = None

    @property
    def prefixes(self) -> dict[str, str]:
        return self._parser.prefixes

    def _token(self, place: int) -> re.Match[str]:
        token = _TOKEN.match(self.text, place)
        if token is None or not token[1]:
            raise CannotPatch
        return token

    def _scan(self, place: int) -> int:
        text, items = self.text, self.items
        while True:
            if match := _STATEMENT.match(text, place):
                items.append(FunctionalItem(match.start(1), place := match.end(), match[2]))
            elif (token := self._token(place))[1] == ")":
                return token.start(1)
            else:
                items.append(self._item(place))
                place = items[-1].end

    def _item(self, place: int) -> FunctionalItem:
        first, depth = self._token(place), 0
        for token in tokens(self.text, first.end()):
            depth += (token[1] == "(") - (token[1] == ")")
            if depth <= 0:
                return FunctionalItem(first.start(1), token.end(), first[1])
        raise CannotPatch

    def source(self, item: FunctionalItem) -> str:
        return self.text[item.start : item.end]

    def iri(self, name: str) -> str | None:
        prefix = name.partition(":")[0]
        is_known = name.startswith("<") or prefix in self.prefixes or prefix in BUILT_IN_PREFIXES
        return self._parser.iri(name) if is_known else None

    def value(self, item: FunctionalItem) -> Any:
        """An axiom or an annotation; for an import its IRI, and for a prefix its name."""
        if item not in self._values:
            self._values[item] = self._read(item)
        return self._values[item]

    def _read(self, item: FunctionalItem) -> Any:
        source = self.source(item)
        if item.keyword == "Prefix":
            return [token[1] for token in tokens(source)][2].removesuffix(":")
        held = owl.Ontology()
        if item.keyword == "Import":
            held.imports.append(self.iri([token[1] for token in tokens(source)][2]) or "")
        else:
            (held.annotations if item.keyword == "Annotation" else held.axioms).append(parse(source, self._statement))
        held = mended(held, source, Format.FUNCTIONAL, Notes())
        return [*held.imports, *held.annotations, *held.axioms][0]

    def _statement(self, take: Next) -> Any:
        token = take()
        return self._parser.annotation(take) if token == "Annotation" else self._parser.value(Sort.AXIOM, token, take)

    def of_kind(self, keyword: str) -> list[FunctionalItem]:
        return [item for item in self.items if item.keyword == keyword]

    def within(self, start: int, end: int) -> list[FunctionalItem]:
        return self.items[bisect_left(self._starts, start) : bisect_left(self._starts, end)]

    def gap_at(self, place: int) -> Span:
        """From the end of the item before a place to the start of the next. Inside an item, it is that item."""
        index = bisect_left(self._starts, place)
        if index and place < self.items[index - 1].end:
            return Span(*self.items[index - 1][:2])
        start = self.items[index - 1].end if index else self.names.end
        return Span(start, self._starts[index] if index < len(self.items) else self.closing)

    def expect(self, iris: Collection[str]) -> None:
        """`mentioning` is going to be asked for these."""
        if len(iris) > _MOST_SEARCHES and self._by_term is None:
            self._by_term = defaultdict(list)
            for item in self.axioms:
                for iri in owl.mentioned_iris(self.value(item)):
                    self._by_term[iri].append(item)

    def mentioning(self, iri: str) -> Iterator[FunctionalItem]:
        """The axioms that name a term, in order."""
        if self._by_term is not None:
            yield from self._by_term.get(iri, ())
            return
        # However it is spelled, it ends in these letters.
        cut = max((len(each) for each in self.prefixes.values() if iri.startswith(each)), default=0)
        end = _NAME_END.search(iri[cut:])
        sought = re.compile(rf"{end[1]}(?![A-Za-z0-9_])" if end and end[1] else r"\(")
        place = self.names.end
        while found := sought.search(self.text, place):
            place = found.end()
            index = bisect_right(self._starts, found.start()) - 1
            if index >= 0 and (item := self.items[index]).end > found.start():
                place = item.end
                if item.keyword not in ("Import", "Annotation") and iri in owl.mentioned_iris(self.value(item)):
                    yield item

    def line_start(self, place: int) -> int | None:
        """Of the line that a place is on, if only blanks stand before it."""
        start = place
        while start and self.text[start - 1] in " \t":
            start -= 1
        return start if not start or self.text[start - 1] in "\r\n" else None

    def next_line(self, place: int) -> int | None:
        """Its start, if only blanks and a comment follow the place on its own line."""
        rest = _REST_OF_LINE.match(self.text, place)
        return rest.end() if rest else None


_REST_OF_LINE = re.compile(r"[ \t]*(?:#[^\r\n]*)?(?:\r\n?|\n)")
