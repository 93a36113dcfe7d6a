"""What a pattern takes from the ontology around it: the meaning of IDs, and the labels of fillers."""

import re
from collections.abc import Iterable, Mapping

from reasoner import owl
from reasoner.owl.vocabulary import OBO, OBO_IN_OWL, SKOS, STANDARD_PREFIXES
from reasoner.syntax.names import compact

# Those of dosdp-tools' --obo-prefixes, which the ODK always sets.
_PREFIXES = {
    **STANDARD_PREFIXES,
    "dc": "http://purl.org/dc/elements/1.1/",
    "dct": "http://purl.org/dc/terms/",
    "skos": SKOS,
    "obo": OBO,
    "oio": OBO_IN_OWL,
    "oboInOwl": OBO_IN_OWL,
}
_IN_IRI = r'[^\s<>"{}|\\^`\x00-\x1f]'
_IRI = re.compile(rf"(?:[A-Za-z][A-Za-z0-9+.-]*://|urn:|mailto:){_IN_IRI}+")
_ID = re.compile(rf"([^\W\d][\w.-]*|):({_IN_IRI}+)")


class Background:
    """`prefixes` are those that the ontology declares, and `given_prefixes` overrule all others.

    Only annotations and declarations are read, so it is enough to pass those of the pattern's terms and the fillers.
    """

    def __init__(
        self,
        axioms: Iterable[owl.Axiom] = (),
        prefixes: Mapping[str, str] | None = None,
        given_prefixes: Mapping[str, str] | None = None,
    ) -> None:
        self._declared_prefixes = prefixes or {}
        self._fixed_prefixes = {**_PREFIXES, **(given_prefixes or {})}
        self._texts: dict[tuple[str, str], set[str]] = {}
        self._known: set[str] = set()
        for axiom in axioms:
            if isinstance(axiom, owl.Declaration):
                self._known.add(axiom.entity.iri)
            elif isinstance(axiom, owl.AnnotationAssertion) and isinstance(axiom.subject, owl.IRI):
                self._known.update((axiom.subject.iri, axiom.property.iri))
                if isinstance(axiom.value, owl.Literal):
                    self._texts.setdefault((axiom.subject.iri, axiom.property.iri), set()).add(axiom.value.lexical)

    def id_of(self, iri: str) -> str:
        """What to write in a cell."""
        short = compact(iri, {**self._declared_prefixes, **self._fixed_prefixes})
        return short if short and self.iri(short) == iri else iri

    def knows(self, iri: str) -> bool:
        return iri in self._known

    def texts(self, iri: str, annotation_property: str) -> list[str]:
        return sorted(self._texts.get((iri, annotation_property), ()))

    def iri(self, text: str) -> str | None:
        """The IRI that an ID such as `CL:0000540` or an IRI stands for; None for any other text."""
        if _IRI.fullmatch(bare := text[1:-1] if text[:1] + text[-1:] == "<>" else text):
            return bare
        if not (match := _ID.fullmatch(text)):
            return None
        prefix, local = match.groups()
        if prefix in self._fixed_prefixes:
            return self._fixed_prefixes[prefix] + local
        # dosdp-tools never sees the ontology's prefixes, and a term that it once made must keep its IRI.
        as_obo = f"{OBO}{prefix}_{local}"
        if prefix in self._declared_prefixes and not self.knows(as_obo):
            return self._declared_prefixes[prefix] + local
        return as_obo if prefix else None
