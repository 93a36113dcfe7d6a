"""Spells names, literals and items as the rest of a Manchester file does."""

import re
from collections.abc import Container
from functools import cached_property
from typing import Any

from reasoner import owl
from reasoner.layout import owlapi_order
from reasoner.layout.manchester.outline import ManchesterOutline
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax import spelling
from reasoner.syntax.manchester.keywords import HEADINGS
from reasoner.syntax.manchester.placement import FACTS, Placement
from reasoner.syntax.manchester.printer import Piece, Pieces, text_of
from reasoner.syntax.manchester.tokens import needs_quotes
from reasoner.syntax.manchester.writer import NOT_IN_IRI, FilePrinter

_STEP = "    "
_JUNCTIONS = (owl.ObjectIntersectionOf, owl.ObjectUnionOf)


class ItemPrinter(FilePrinter):
    def __init__(self, outline: ManchesterOutline, removed_prefixes: Container[str]) -> None:
        self._outline = outline
        self._prefixes = {
            prefix: namespace
            for prefix, namespace in outline.ontology.prefixes.items()
            if prefix not in removed_prefixes and prefix + ":" not in HEADINGS
        }
        super().__init__(spelling.Speller(self._prefixes, NOT_IN_IRI))

    @cached_property
    def _tokens(self) -> set[str]:
        return set(self._outline.tokens.all)

    @cached_property
    def _spelled(self) -> dict[str, str]:
        """How the file's frames spell their terms."""
        text, frames = self._outline.text, self._outline.frames
        heads = ((frame.subject, text[frame.head.heading_end : frame.head.span.end].split()) for frame in frames)
        return {
            subject.iri: words[0] for subject, words in heads if isinstance(subject, owl.Entity) and len(words) == 1
        }

    def uses(self, prefix: str) -> bool:
        return not prefix or any(token.startswith(prefix + ":") and token != prefix + ":" for token in self._tokens)

    def full(self, iri: str) -> str:
        return self._speller.full(iri)

    def name(self, iri: str) -> str:
        if iri in self._spelled:
            return self._spelled[iri]
        namespace, local = owlapi_order.split_iri(iri)
        short = self._speller.short(iri)
        opening = self._openings.get(namespace)
        if short[0] == "<" or opening == "<" or short.partition(":")[0] not in self._prefixes:
            return self.full(iri)
        return short if opening is None or needs_quotes(local) else opening + local

    @cached_property
    def _openings(self) -> dict[str, str]:
        """What stands before the names of each namespace: a prefix, nothing, or the bracket of a full IRI."""
        found = {}
        for iri, spelled in self._spelled.items():
            namespace, local = owlapi_order.split_iri(iri)
            if spelled[0] == "<" or spelled.endswith(local):
                found[namespace] = "<" if spelled[0] == "<" else spelled.removesuffix(local)
        return found

    @cached_property
    def _types_strings(self) -> bool:
        return '"^^xsd:string' in self._outline.text

    def _literal(self, literal: owl.Literal, in_facet_of: str = "") -> Pieces:
        pieces = super()._literal(literal, in_facet_of)
        is_typed = literal.datatype == XSD_STRING and not literal.language and self._types_strings
        return [*pieces, Piece("^^xsd:string")] if is_typed else pieces

    def bare_item(self, place: Placement, indent: str) -> str:
        return text_of(self.item(place))

    def annotated(self, text: str, annotations: tuple[owl.Annotation, ...], indent: str | None) -> str:
        """`indent` is that of the item, or None if it shares its line."""
        if not annotations:
            return text
        items = (self.annotated(text_of(self.value(each)), each.annotations, None) for each in annotations)
        return f"Annotations: {', '.join(items)}{' ' if indent is None else chr(10) + indent}{text}"


class OwlApiPrinter(ItemPrinter):
    """Breaks lines where the OWL API does."""

    def bare_item(self, place: Placement, indent: str) -> str:
        if isinstance(place.item, FACTS):
            return "  ".join(super().bare_item(place, indent).split(" ", 1))
        return (
            self._wrapped(place.item, indent)
            if isinstance(place.item, owl.ClassExpression)
            else text_of(self.item(place))
        )

    def _wrapped(self, value: Any, indent: str) -> str:
        match value:
            case owl.ObjectIntersectionOf(operands):
                return f"\n{indent} and ".join(self._bracketed(each, indent) for each in operands)
            case owl.ObjectUnionOf(operands):
                return " or ".join(self._bracketed(each, indent) for each in operands)
            case owl.ObjectComplementOf(operand):
                return f"not ({self._wrapped(operand, indent)})"
            case owl.ObjectSomeValuesFrom(role, filler) | owl.ObjectAllValuesFrom(role, filler):
                start = (
                    f"{text_of(self.value(role))} {'some' if isinstance(value, owl.ObjectSomeValuesFrom) else 'only'} "
                )
                if isinstance(filler, _JUNCTIONS):
                    return f"{start}\n{indent}{_STEP}{self._bracketed(filler, indent + _STEP)}"
                return start + self._bracketed(filler, indent)
        return text_of(self.value(value))

    def _bracketed(self, value: Any, indent: str) -> str:
        text = self._wrapped(value, indent)
        return text if isinstance(value, owl.Class) else f"({text})"

    def annotated(self, text: str, annotations: tuple[owl.Annotation, ...], indent: str | None) -> str:
        if not annotations or indent is None:
            return super().annotated(text, annotations, indent)
        heading = f"{indent}{_STEP}Annotations: "
        items = (ItemPrinter.annotated(self, text_of(self.value(each)), each.annotations, None) for each in annotations)
        between = ", \n" + re.sub(r"\S", " ", heading)
        return f"\n{heading}{between.join(items)}\n{indent}{text}"
