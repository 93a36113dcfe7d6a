"""From IRIs back to IDs. An ID is used only if it leads to its IRI again."""

from collections.abc import Iterator, Mapping, Sequence
from urllib.parse import unquote

from reasoner.owl.vocabulary import OBO, STANDARD_PREFIXES
from reasoner.syntax.obo.names import OboNames, is_iri


class Ids:
    """`stated` has the IDs that the ontology's own annotations give to IRIs."""

    def __init__(
        self,
        name: str | None,
        prefixes: Mapping[str, str],
        stated: Mapping[str, list[str]],
        idspaces: Mapping[str, str] | None = None,
    ) -> None:
        self.stated = stated
        self.idspaces = dict(idspaces or {})
        usual = OboNames(name, {})
        for iri, ids in stated.items():
            prefix, _, local = ids[0].partition(":")
            if prefix in prefixes and prefixes[prefix] + local == iri != usual.iri(ids[0]) and _is_word(iri + prefix):
                self.idspaces[prefix] = prefixes[prefix]
        self.names = OboNames(name, self.idspaces)
        self._known: dict[str, str] = {}

    def of(self, iri: str) -> str:
        """The IRI itself when there is no ID for it; that may or may not read back."""
        if iri not in self._known:
            fitting = (n for n in self._candidates(iri) if self.names.iri(n) == iri == self.names.property_iri(n))
            self._known[iri] = next(fitting, iri)
        return self._known[iri]

    def name_relation(self, iri: str, xrefs: Sequence[str]) -> list[str]:
        """Settles the ID of a relation, whose cross-references can change its IRI. Gives those to write, in order."""
        names = self.names
        ordered = sorted(xrefs, key=lambda xref: (names.iri(xref) != iri, xref))
        for written in (ordered, []):
            for name in self._candidates(iri):
                if name not in names.relation_xrefs:
                    names.relation_xrefs[name] = written
                    if names.property_iri(name) == iri:
                        self._known[iri] = name
                        return written
                    del names.relation_xrefs[name]
        return []

    def _candidates(self, iri: str) -> Iterator[str]:
        return filter(_is_word, self._spellings(iri))

    def _spellings(self, iri: str) -> Iterator[str]:
        yield from self.stated.get(iri, ())
        for prefix, namespace in sorted(self.idspaces.items()):
            if iri.startswith(namespace) and prefix not in STANDARD_PREFIXES:
                yield f"{prefix}:{iri.removeprefix(namespace)}"
        if iri.startswith(self.names.own_namespace):
            yield unquote(iri.removeprefix(self.names.own_namespace))
        if iri.startswith(OBO):
            rest = iri.removeprefix(OBO)
            prefix, _, local = rest.partition("#_") if "#_" in rest else rest.rpartition("_")
            if prefix and local and not {"#", "/"} & set(prefix):
                yield f"{prefix}:{unquote(local)}"
        if is_iri(iri):
            yield iri


def _is_word(text: str) -> bool:
    return text.split() == [text]
