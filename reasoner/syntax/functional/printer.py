"""Text from values."""

from typing import Any

from msgspec.structs import astuple

from reasoner.owl import (
    IRI,
    Annotation,
    AnonymousIndividual,
    Axiom,
    Declaration,
    Entity,
    FacetRestriction,
    Literal,
)
from reasoner.owl.vocabulary import XSD_STRING
from reasoner.syntax.functional.grammar import SLOTS, Arity


class FunctionalPrinter:
    """Subclasses say how names and text are spelled."""

    pads_short_lists = False

    def iri(self, iri: str) -> str:
        raise NotImplementedError

    def escape(self, lexical: str) -> str:
        raise NotImplementedError

    def node_id(self, node_id: str) -> str:
        raise NotImplementedError

    def language(self, language: str) -> str:
        raise NotImplementedError

    def value(self, value: Any) -> str:
        if isinstance(value, _NAMED):
            return self.iri(value.iri)
        kind = type(value)
        if kind is Literal:
            return self._literal(value)
        if kind in SLOTS:
            return self._constructor(value)
        if kind is Annotation:
            nested = self._annotations(value.annotations)
            return f"Annotation({nested}{self.iri(value.property.iri)} {self.value(value.value)})"
        if kind is AnonymousIndividual:
            return "_:" + self.node_id(value.node_id)
        if kind is FacetRestriction:
            return f"{self.iri(value.facet)} {self._literal(value.value)}"
        if kind is str:
            return self.iri(value)
        if kind is int:
            return str(value)
        raise TypeError(f"{kind.__name__} has no functional syntax")

    def _literal(self, literal: Literal) -> str:
        quoted = f'"{self.escape(literal.lexical)}"'
        if literal.language:
            return f"{quoted}@{self.language(literal.language)}"
        return quoted if literal.datatype == XSD_STRING else f"{quoted}^^{self.iri(literal.datatype)}"

    def _annotations(self, annotations: tuple[Annotation, ...]) -> str:
        return "".join([self.value(annotation) + " " for annotation in annotations])

    def _constructor(self, value: Any) -> str:
        kind = type(value)
        opening = self._annotations(value.annotations) if isinstance(value, Axiom) and value.annotations else ""
        if kind is Declaration:
            return f"Declaration({opening}{type(value.entity).__name__}({self.iri(value.entity.iri)}))"
        parts = []
        for (_, arity, least, keyword), content in zip(SLOTS[kind], astuple(value), strict=False):
            if type(content) is not tuple:
                if content is not None:
                    parts.append(self.value(content))
            elif arity is Arity.GROUP:
                parts.append(f"{keyword}({' '.join(map(self.value, content))})")
            else:
                parts += map(self.value, content * 2 if self.pads_short_lists and len(content) < least else content)
        return f"{kind.__name__}({opening}{' '.join(parts)})"


_NAMED = (Entity, IRI)
