"""From OBO's IDs to IRIs (OBO 1.4, section 5.9), and the terms that a file has used so far."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar
from urllib.parse import quote

from reasoner import owl
from reasoner.owl.vocabulary import OBO, STANDARD_PREFIXES, is_built_in
from reasoner.regex import regex
from reasoner.syntax.obo.vocabulary import TAG_PROPERTIES, property_of

T = TypeVar("T")

_IRI = regex(r"(?:https?|ftp|urn):|[A-Za-z][A-Za-z0-9+.-]*://")
_SAFE = regex(r"[A-Za-z0-9_.*-]*")
NO_ID_SPACE = "TEMP"


def is_iri(name: str) -> bool:
    return _IRI.match(name) is not None


def _encode(local: str) -> str:
    return local if _SAFE.fullmatch(local) else quote(local, "*", errors="replace").replace("~", "%7E")


class _Table(dict[str, T]):
    """Makes each value once. Its keys are what has been asked for."""

    def __init__(self, make: Callable[[str], T]) -> None:
        self._make = make

    def __missing__(self, key: str) -> T:
        value = self[key] = self._make(key)
        return value


class OboNames:
    """`classes["GO:1"]` is the class of that ID, and so on. What is looked up there gets declared."""

    def __init__(self, ontology_id: str | None, idspaces: dict[str, str]) -> None:
        self.own_namespace = f"{OBO}{ontology_id or NO_ID_SPACE}#"
        self.idspaces = {**STANDARD_PREFIXES, **idspaces}
        self.relation_xrefs: dict[str, Sequence[str]] = {}
        # The IRIs of the object properties that have a stanza.
        self.typedefs: set[str] = set()
        self.classes = _Table(lambda name: owl.Class(self.iri(name)))
        self.individuals = _Table(lambda name: owl.NamedIndividual(self.iri(name)))
        self.relations = _Table(lambda name: owl.ObjectProperty(self.property_iri(name)))
        self.annotation_properties = _Table(lambda name: owl.AnnotationProperty(self.property_iri(name)))
        self.tags = _Table(self._tag_property)
        self.tables: list[dict[str, Any]] = [
            self.classes,
            self.individuals,
            self.relations,
            self.annotation_properties,
            self.tags,
        ]

    def iri(self, name: str) -> str:
        prefix, colon, local = name.partition(":")
        if not colon:
            return self._spelled_out(self.expand_shorthand(name))
        if local.isdigit() and local.isascii() and prefix.isupper() and prefix not in self.idspaces:
            return f"{OBO}{prefix}_{local}"
        return self._spelled_out(name)

    def _spelled_out(self, name: str) -> str:
        prefix, colon, local = name.partition(":")
        if not colon:
            return self.own_namespace + _encode(name)
        if is_iri(name):
            return name
        if prefix in self.idspaces:
            return self.idspaces[prefix] + local
        return f"{OBO}{prefix}{'#_' if '_' in local else '_'}{_encode(local)}"

    def expand_shorthand(self, name: str) -> str:
        """A relation with no prefix goes by its first cross-reference, unless another is to RO or BFO."""
        xrefs = [] if ":" in name else [xref for xref in self.relation_xrefs.get(name, ()) if xref != name]
        return next((xref for xref in reversed(xrefs) if xref.startswith(("RO", "BFO"))), xrefs[0]) if xrefs else name

    def property_iri(self, name: str) -> str:
        """Any relation with a cross-reference to RO or BFO is that relation."""
        xrefs = self.relation_xrefs.get(name, ())
        return self.iri(next((xref for xref in xrefs if xref.partition(":")[0] in ("RO", "BFO")), name))

    def _tag_property(self, tag: str) -> owl.AnnotationProperty:
        return owl.AnnotationProperty(self.iri(tag) if ":" in tag else property_of(tag.replace(" ", "%20")))

    def implied_axioms(self) -> list[owl.Axiom]:
        """A declaration of each term used, and the usual labels of OBO's own properties."""
        labelled = [(self.tags[tag], label) for tag, (_, label) in TAG_PROPERTIES.items() if label and tag in self.tags]
        axioms: list[owl.Axiom] = [
            owl.AnnotationAssertion(self.tags["name"], owl.IRI(property.iri), owl.Literal(label))
            for property, label in labelled
        ]
        entities = dict.fromkeys(entity for table in self.tables for entity in table.values())
        for iri in self.typedefs:
            entities.pop(owl.AnnotationProperty(iri), None)
        return [*(owl.Declaration(entity) for entity in entities if not is_built_in(entity.iri)), *axioms]
