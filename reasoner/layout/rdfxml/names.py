"""Tags, IRIs and texts, spelled as an RDF/XML file spells its own, and the namespaces that its root declares."""

import re
from collections.abc import Callable
from functools import cached_property

from reasoner.layout.owlapi_order import split_iri
from reasoner.layout.patchers import CannotPatch
from reasoner.layout.rdf.editor import commonest
from reasoner.layout.rdfxml.document import ATTRIBUTE, XmlDocument, XmlScope
from reasoner.owl.vocabulary import SWRL
from reasoner.syntax.rdf.graph import escaped_iri
from reasoner.syntax.rdf.prefixes import made_up_prefix

_NAME = re.compile(r"[^\W\d][\w.-]*")
_REFERENCES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&apos;"}


class XmlNames:
    def __init__(self, document: XmlDocument, prefix_key: Callable[[str], tuple[int, str]]) -> None:
        self._document, self._prefix_key = document, prefix_key
        self._counts: dict[str, int] = {}

    def _count(self, text: str) -> int:
        if text not in self._counts:
            self._counts[text] = self._document.count(text)
        return self._counts[text]

    def known_tag(self, iri: str, scope: XmlScope, is_attribute: bool = False) -> str | None:
        namespaces = self._document.scope.namespaces | scope.namespaces
        fitting = [
            f"{prefix}:{iri[len(stem) :]}".removeprefix(":")
            for prefix, stem in namespaces.items()
            if stem and iri.startswith(stem) and _NAME.fullmatch(iri, len(stem)) and (prefix or not is_attribute)
        ]
        if len(fitting) < 2:
            return next(iter(fitting), None)
        return max(fitting, key=lambda tag: (self._count("<" + tag), self._count("<" + tag.partition(":")[0] + ":")))

    def tag(self, iri: str, scope: XmlScope, is_attribute: bool = False) -> str:
        """Declares a namespace if the file has none for it."""
        if known := self.known_tag(iri, scope, is_attribute):
            return known
        namespace, local = split_iri(iri)
        if not local:
            raise CannotPatch
        words = _NAME.findall(namespace)
        wanted = made_up_prefix(namespace)
        wanted = words[-1] if wanted.startswith("ns") and words else wanted
        wanted = "ns" if wanted.lower().startswith("xml") else wanted
        taken = self._document.scope.namespaces.keys() | scope.namespaces.keys()
        prefix = next(name for number in range(len(taken) + 1) if (name := f"{wanted}{number or ''}") not in taken)
        self.declare(prefix, namespace)
        if namespace == SWRL and self._document.owl_api_version:
            self.declare("swrlb", SWRL.replace("#", "b#"))
        return f"{prefix}:{local}"

    def attribute(self, iri: str, scope: XmlScope, value: str) -> str:
        """With its value, which is escaped already."""
        return f"{self.tag(iri, scope, True)}={self.quote}{value}{self.quote}"

    @cached_property
    def quote(self) -> str:
        return "'" if self._count("='") > self._count('="') else '"'

    def reference(self, iri: str, scope: XmlScope) -> str:
        """With an entity, or relative to the base, if the file mostly has such IRIs so."""
        iri, opening = escaped_iri(iri), "=" + self.quote
        forms = [(stem, f"&{name};") for name, stem in self._entities if iri.startswith(stem)]
        if iri.startswith(base := scope.base.partition("#")[0] + "#"):
            forms.append((base, "#"))
        forms.sort(key=lambda form: (-len(form[0]), -self._count(opening + form[1])))
        for stem, short in forms:
            # The root's own attributes have a namespace in full.
            if self._count(opening + short) > self._count(opening + stem) - (short != "#") * 3:
                return short + self.escaped(iri[len(stem) :], True)
        return self.escaped(iri, True)

    @cached_property
    def _entities(self) -> list[tuple[str, str]]:
        stems = ((name, self._document.unescaped(value)) for name, value in self._document.entities.items())
        return sorted((name, stem) for name, stem in stems if ":" in stem)

    def escaped(self, text: str, is_attribute: bool = False) -> str:
        special = f"[{self._special}{self.quote}\t\n\r]" if is_attribute else f"[{self._special}\r]"
        return re.sub(special, lambda match: _REFERENCES.get(match[0]) or f"&#{ord(match[0])};", text)

    @cached_property
    def _special(self) -> str:
        is_owl_api = self._document.owl_api_version
        return "&<>" + "".join(each for each in "\"'" if is_owl_api or self._count(_REFERENCES[each]) > 1)

    def declare(self, prefix: str, namespace: str) -> None:
        document = self._document
        is_name = not prefix or (_NAME.fullmatch(prefix) and not prefix.lower().startswith("xml"))
        if prefix in document.scope.namespaces or not is_name:
            return
        document.scope.namespaces[prefix] = namespace
        text, declarations = self._root()
        key = self._prefix_key
        named = [match for match in declarations if match[2] != "xmlns"]
        is_sorted = [key(match[2]) for match in named] == sorted(key(match[2]) for match in named)
        name = f"xmlns:{prefix}".removesuffix(":")
        later = [match for match in named if key(match[2]) > key(name)] if is_sorted else named[1:][-1:]
        place = later[0].start() if later else declarations[-1].end()
        if later and later[0] is declarations[0] and "\n" not in later[0][1]:
            place = later[0].end()
        space = commonest((match[1] for match in declarations[1:]), declarations[0][1])
        self._set_root(
            f"{text[:place]}{space}{name}={self.quote}{self.escaped(namespace, True)}{self.quote}{text[place:]}"
        )

    def undeclare(self, prefix: str) -> None:
        text, declarations = self._root()
        for match in declarations:
            if match[2] == f"xmlns:{prefix}":
                self._set_root(text[: match.start()] + text[match.end() :])
                self._document.scope.namespaces.pop(prefix, None)

    def _root(self) -> tuple[str, list[re.Match[str]]]:
        text = self._document.text_of(self._document.blocks[0])
        attributes = ATTRIBUTE.finditer(text, self._document.root_start)
        return text, [match for match in attributes if match[2].partition(":")[0] == "xmlns"]

    def _set_root(self, text: str) -> None:
        opening = self._document.blocks[0]
        opening.text = text
        self._document.touched[opening] = None
