"""Spelling new statements as the file spells its own."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cached_property

from reasoner import owl
from reasoner.layout.owlapi_order import split_iri
from reasoner.owl.vocabulary import STANDARD_PREFIXES, XSD_STRING
from reasoner.syntax import spelling
from reasoner.syntax.functional.printer import FunctionalPrinter

_LOCAL_NAME = re.compile(r"\w(?:[\w.-]*[\w-])?")
_WORD = re.compile(r'[^\s()<>"=@^\\]+')


class StylePrinter(FunctionalPrinter):
    """`prefixes` are those of the patched file."""

    pads_short_lists = True

    def __init__(self, text: str, prefixes: Mapping[str, str]) -> None:
        self._text, self._prefixes = text, prefixes
        known = STANDARD_PREFIXES | dict(prefixes)
        names = Counter(known.values())

        def rank(prefix: str) -> tuple[int, int]:
            """Of two prefixes for one namespace, the one that is used more."""
            return -len(known[prefix]), -text.count(f"({prefix}:") if names[known[prefix]] > 1 else 0

        self._longest_first = [(prefix, known[prefix]) for prefix in sorted(known, key=rank)]
        self._habits: dict[tuple[str, bool], bool] = {}
        self.full = spelling.Speller({}).full

    def iri(self, iri: str) -> str:
        for prefix, namespace in self._longest_first:
            if namespace and iri.startswith(namespace) and _LOCAL_NAME.fullmatch(local := iri[len(namespace) :]):
                habit = prefix, not split_iri(local)[0]
                if habit not in self._habits:
                    self._habits[habit] = self._is_used(namespace, *habit)
                if self._habits[habit]:
                    return f"{prefix}:{local}"
        return self.full(iri)

    def _is_used(self, namespace: str, prefix: str, is_xml_name: bool) -> bool:
        """Many writers shorten only to a name in XML, and some declare a prefix and then write IRIs in full."""
        start = r"[^\W\d]" if is_xml_name else r"\d"
        if re.search(rf"{re.escape(prefix)}:(?<=[\s(^]{re.escape(prefix)}:){start}", self._text):
            return True
        return prefix in self._prefixes and not re.search(rf"<{re.escape(namespace)}{start}[\w-]*>", self._text)

    def escape(self, lexical: str) -> str:
        return spelling.escape(lexical)

    def node_id(self, node_id: str) -> str:
        return node_id if _WORD.fullmatch(node_id) else spelling.node_id(node_id)

    def language(self, language: str) -> str:
        return language

    def _literal(self, literal: owl.Literal) -> str:
        is_typed = literal.datatype == XSD_STRING and self._types_strings
        return super()._literal(literal) + (f"^^{self.iri(XSD_STRING)}" if is_typed else "")

    @cached_property
    def _types_strings(self) -> bool:
        return self._text.count('"^^xsd:string') + self._text.count(f'"^^<{XSD_STRING}>') > self._text.count('")')
