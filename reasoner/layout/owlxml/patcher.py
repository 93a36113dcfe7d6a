"""Each statement is one child of `<Ontology>`, so there is no block to fall back on."""

import re
from collections.abc import Iterator

from reasoner import owl
from reasoner.layout import owlapi_order
from reasoner.layout.differences import Difference, Statement
from reasoner.layout.owlxml.outline import ElementSpan, OwlXmlOutline
from reasoner.layout.owlxml.places import Places, subject_of
from reasoner.layout.owlxml.style import FileStyle
from reasoner.layout.patchers import Patch, Patcher, Source
from reasoner.layout.splices import Span, Splice
from reasoner.layout.targets import Target
from reasoner.syntax.owlxml.writer import NOT_IN_XML, attribute

_REST_OF_LINE = re.compile(r"[ \t]*(?:<!--[^\n]*?-->[ \t]*)?\r?(?=\n)")


class OwlXmlPatcher(Patcher):
    def __init__(self, source: Source, difference: Difference, target: Target) -> None:
        super().__init__(source, difference, target)
        self._outline = OwlXmlOutline(source)
        self._places, self._style = Places(self._outline), FileStyle(self._outline, difference.removed_prefixes)

    def cannot_hold(self, statement: Statement) -> bool:
        if isinstance(statement, owl.Triple):
            return True
        return any(isinstance(part, owl.Literal) and NOT_IN_XML.search(part.lexical) for part in owl.walk(statement))

    def statements(self) -> Patch:
        outline, difference = self._outline, self.difference
        gone = {*self._places.stating(difference.removed), *self._gone_from_header()}
        splices = [*map(self._removal, gone), *self._new_in_header(), *self._names()]
        added = [each for each in difference.added if not self.cannot_hold(each)]
        for statement in sorted(added, key=self._order):
            value = owlapi_order.with_sorted_operands(statement) if self._style.is_from_owl_api else statement
            splices.append(self._after(self._places.before(statement), value))
        # Relative IRIs may rest on the ontology's name.
        imports = [Span(each.start, each.end) for each in outline.by_name["Import"]]
        return Patch(splices, None if difference.names else [*outline.context, *imports])

    def _order(self, statement: Statement) -> tuple[object, ...]:
        """Of those that go to one place. A new term's statements stay together in a file that isn't by type."""
        subject = "" if self._places.is_by_type else subject_of(statement)
        return not isinstance(statement, owl.Annotation), subject, owlapi_order.sort_key(statement)

    def _removal(self, element: ElementSpan) -> Splice:
        """With its line, if it has that to itself."""
        text = self.source.text
        start = element.start - len(self._style.indent_at(element.start))
        rest = _REST_OF_LINE.match(text, element.end)
        if text.endswith("\n", 0, start) and rest and not rest[0].strip():
            return Splice(start - 1, rest.end())
        return Splice(element.start, element.end)

    def _after(self, element: ElementSpan | None, new: owl.Value | str) -> Splice:
        outline, text = self._outline, self.source.text
        end = element.end if element else outline.root.end
        model = element or next(iter(outline.elements), None)
        indent = self._style.indent_at(model.start) if model else self._style.step
        spelled = new if isinstance(new, str) else self._style.statement(new, indent)
        if rest := _REST_OF_LINE.match(text, end):
            return Splice(rest.end(), rest.end(), f"\n{indent}{spelled}")
        return Splice(end, end, spelled)

    def _gone_from_header(self) -> Iterator[ElementSpan]:
        outline, difference = self._outline, self.difference
        for element in outline.by_name["Import"]:
            if outline.read(element).imports[0] in difference.removed_imports:
                yield element
        # A prefix that is in use stays, since the lines that use it must.
        for prefix in difference.removed_prefixes:
            if not self._style.uses(prefix):
                name = re.compile(rf"""\sname=["']{re.escape(prefix)}:?["']""")
                yield from (each for each in outline.by_name["Prefix"] if name.search(outline.text_of(each)))

    def _new_in_header(self) -> Iterator[Splice]:
        difference, leaf = self.difference, self._style.leaf
        for prefix, iri in difference.added_prefixes.items():
            if prefix not in self._outline.header.prefixes or not self._style.uses(prefix):
                text = leaf("Prefix", attribute("name", prefix) + attribute("IRI", iri))
                yield self._after(self._places.last_of(["Prefix"]), text)
        for iri in difference.added_imports:
            text = leaf("Import", "", iri)
            yield self._after(self._places.last_of(["Prefix", "Import"]), text)

    def _names(self) -> Iterator[Splice]:
        if self.difference.names is None:
            return
        text, root = self.source.text, self._outline.root
        end = len(text[: root.end - 1].rstrip())
        gap = next(reversed(re.findall(r"""\s+(?=[\w:]+\s*=\s*["'])""", text[root.start : end])), " ")
        for name, iri in zip(("ontologyIRI", "versionIRI"), self.difference.names, strict=True):
            found = re.compile(rf"""(\s+){name}\s*=\s*(?:"[^"]*"|'[^']*')""").search(text, root.start, end)
            spelled = (found[1] if found else gap) + attribute(name, iri).lstrip() if iri else ""
            yield Splice(*(found.span() if found else (end, end)), spelled)
