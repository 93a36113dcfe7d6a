"""Reads a file in functional syntax."""

from collections.abc import Iterable

from reasoner.owl import Entity, Literal, Ontology
from reasoner.owl.vocabulary import STANDARD_PREFIXES
from reasoner.places import excerpt
from reasoner.regex import regex
from reasoner.syntax.functional.grammar import Sort
from reasoner.syntax.functional.parser import END, Next, Parser, Unexpected, expected, parse, require

BUILT_IN_PREFIXES = {**STANDARD_PREFIXES, "xml": "http://www.w3.org/XML/1998/namespace"}

_TEXT_ESCAPE = regex(r'\\(["\\])')
_NAME_ESCAPE = regex(r"\\(.)")


def read(
    text: str,
    *,
    source: str = "",
    base: str = "",
    notes: list[str],
    declared: Iterable[Entity] = (),
    logical_only: bool = False,
) -> Ontology:
    """Every name's kind shows in this syntax and its IRIs are absolute, so only `text` and `source` matter."""
    return parse(text.removeprefix("\ufeff"), FunctionalFileParser().document, source)


def unescape(text: str) -> str:
    return _TEXT_ESCAPE.sub(r"\1", text)


class FunctionalFileParser(Parser):
    def __init__(self) -> None:
        super().__init__()
        self.prefixes: dict[str, str] = {}

    def iri(self, token: str) -> str | None:
        if token[:1] in ("<", '"'):
            return token[1:-1] if token[0] == "<" and token[-1] == ">" and "\n" not in token else None
        prefix, colon, local = token.partition(":")
        if not colon:
            return None
        namespace = self.prefixes.get(prefix, BUILT_IN_PREFIXES.get(prefix))
        if namespace is None:
            raise Unexpected(
                f"the prefix {excerpt(prefix + ':')} isn't declared. "
                "Declare it with Prefix(…) at the top, or write the full IRI in angle brackets"
            )
        return namespace + (_NAME_ESCAPE.sub(r"\1", local) if "\\" in local else local)

    def unescape(self, text: str) -> str:
        return unescape(text)

    def tagged(self, lexical: str, language: str) -> Literal:
        return Literal.tagged(lexical, language)

    def document(self, take: Next) -> Ontology:
        while (token := take()) == "Prefix":
            self._prefix(take)
        require("Ontology", token)
        require("(", take())
        ontology = Ontology(prefixes=self.prefixes)
        token = take()
        if (iri := self.iri(token)) is not None:
            ontology.iri, token = iri, take()
            if (iri := self.iri(token)) is not None:
                ontology.version_iri, token = iri, take()
        while token != ")":
            if token == "Import":
                require("(", take())
                ontology.imports.append(self.value(Sort.NAME, take(), take))
                require(")", take())
            elif token == "Annotation":
                ontology.annotations.append(self.annotation(take))
            elif token == END:
                raise expected("')' to close Ontology", token)
            else:
                ontology.axioms.append(self.value(Sort.AXIOM, token, take))
            token = take()
        return ontology

    def _prefix(self, take: Next) -> None:
        require("(", take())
        name = take()
        if not name.endswith(":"):
            raise expected("a prefix that ends in a colon", name)
        require("=", take())
        token = take()
        if token[:1] != "<":
            raise expected("an IRI in angle brackets", token)
        self.prefixes[name[:-1]] = self.value(Sort.NAME, token, take)
        require(")", take())
