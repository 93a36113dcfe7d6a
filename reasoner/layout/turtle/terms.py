"""IRIs and literals, spelled as a Turtle file spells its own."""

import re
from functools import cached_property

from reasoner.layout.rdf.editor import commonest
from reasoner.layout.turtle.document import TurtleDocument, TurtleScope
from reasoner.owl import Literal
from reasoner.owl.vocabulary import XSD, XSD_BOOLEAN, XSD_INTEGER, XSD_STRING
from reasoner.syntax import rdf_terms as t
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.rdf.lines import quoted

_LETTER = "A-Za-z0-9_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff"
_LOCAL = re.compile(f"(?:[{_LETTER}](?:[{_LETTER}.-]*[{_LETTER}-])?)?")
_BARE = {
    XSD_BOOLEAN: re.compile("true|false"),
    XSD_INTEGER: re.compile("[+-]?[0-9]+"),
    XSD + "decimal": re.compile(r"[+-]?[0-9]*\.[0-9]+"),
}
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


class TurtleTerms:
    def __init__(self, document: TurtleDocument, abbreviates: bool = True) -> None:
        self._document, self._abbreviates = document, abbreviates
        self._is_used: dict[tuple[str, str], bool] = {}

    def iri(self, iri: str, scope: TurtleScope) -> str:
        if self._abbreviates:
            fitting = [pair for pair in scope.prefixes.items() if iri.startswith(pair[1])]
            for prefix, stem in sorted(fitting, key=lambda pair: (-len(pair[1]), -self._uses(*pair), pair[0])):
                if _LOCAL.fullmatch(iri, len(stem)) and self._prefers(prefix, stem):
                    return f"{prefix}:{iri[len(stem) :]}"
            stem = scope.base.partition("#")[0]
            if stem and iri.startswith(stem + "#") and self._is_relative:
                iri = iri[len(stem) :]
        return f"<{self._escaped(escaped_iri(iri))}>"

    def _uses(self, prefix: str, stem: str) -> bool:
        if (prefix, stem) not in self._is_used:
            self._is_used[prefix, stem] = any(self._document.count(f"{space}{prefix}:") > 1 for space in " \n")
        return self._is_used[prefix, stem]

    def _prefers(self, prefix: str, stem: str) -> bool:
        """A file may declare a prefix and yet write such IRIs in full."""
        key = ("<" + prefix, stem)
        if key not in self._is_used:
            self._is_used[key] = self._uses(prefix, stem) or self._document.count("<" + stem) < 3
        return self._is_used[key] or bool(self._document.owl_api_version)

    @cached_property
    def _is_relative(self) -> bool:
        return self._document.count("<#") > 1

    def predicate(self, iri: str, scope: TurtleScope) -> str:
        return "a" if iri == t.TYPE and self._says_a else self.iri(iri, scope)

    @cached_property
    def _says_a(self) -> bool:
        arcs = (arc for node in self._document.sample for arc in node.arcs if arc.predicate == t.TYPE and arc.opening)
        return self._abbreviates and commonest((arc.opening.strip() == "a" for arc in arcs), True)

    def literal(self, value: Literal, scope: TurtleScope, types_strings: bool) -> str:
        if value.datatype in self._bare and _BARE[value.datatype].fullmatch(value.lexical):
            return value.lexical
        if "\n" in value.lexical and self._has_long_strings:
            text = '"""' + "\n".join(quoted(line)[1:-1] for line in value.lexical.split("\n")) + '"""'
        else:
            text = quoted(value.lexical)
        text = self._escaped(text)
        if value.language:
            return f"{text}@{self._languages.get(value.language, value.language)}"
        is_plain = value.datatype == XSD_STRING and not types_strings
        return text if is_plain else f"{text}^^{self.iri(value.datatype, scope)}"

    @cached_property
    def _literals(self) -> list[tuple[Literal, str]]:
        arcs = (arc for node in self._document.sample for arc in node.arcs)
        return [(arc.value, arc.spelling) for arc in arcs if isinstance(arc.value, Literal)]

    @cached_property
    def _bare(self) -> set[str]:
        """The datatypes whose values have no quotes."""
        bare = set()
        for datatype in _BARE if self._abbreviates else ():
            habits = ("^^" not in spelling for value, spelling in self._literals if value.datatype == datatype)
            if commonest(habits, datatype != XSD_BOOLEAN or not self._document.owl_api_version):
                bare.add(datatype)
        return bare

    @cached_property
    def _languages(self) -> dict[str, str]:
        tags = [spelling.rpartition("@")[2] for value, spelling in self._literals if value.language]
        return {tag.lower(): tag for tag in tags}

    @cached_property
    def _has_long_strings(self) -> bool:
        return self._abbreviates and (self._document.count('"""') > 0 or self._document.count("\\n") == 0)

    def _escaped(self, text: str) -> str:
        if text.isascii() or not self._is_ascii:
            return text
        return _NOT_ASCII.sub(lambda m: f"\\u{ord(m[0]):04X}" if m[0] <= "\uffff" else f"\\U{ord(m[0]):08X}", text)

    @cached_property
    def _is_ascii(self) -> bool:
        return self._document.text.isascii() and "\\u" in self._document.text
