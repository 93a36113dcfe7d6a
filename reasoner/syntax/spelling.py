"""How functional and Manchester files spell names, text and blank nodes, and what they can't spell."""

import re
from collections.abc import Iterator, Mapping

from reasoner import owl
from reasoner.owl.vocabulary import STANDARD_PREFIXES
from reasoner.regex import regex

_PREFIX = regex(r"(?:[A-Za-z](?:[A-Za-z0-9_.-]*[A-Za-z0-9_-])?)?")
_LOCAL_NAME = regex(r"[A-Za-z0-9_](?:[A-Za-z0-9_.-]*[A-Za-z0-9_-])?")
_NOT_IN_IRI = regex(r"[<>\r\n]")


class Speller:
    """Shortens IRIs by the prefixes that a file can declare."""

    def __init__(self, prefixes: Mapping[str, str], not_in_iri: re.Pattern[str] = _NOT_IN_IRI) -> None:
        self._not_in_iri = not_in_iri
        self.prefixes = {
            prefix: namespace
            for prefix, namespace in sorted({**prefixes, **STANDARD_PREFIXES}.items())
            if _PREFIX.fullmatch(prefix) and namespace and not not_in_iri.search(namespace)
        }
        self._longest_first = sorted(self.prefixes.items(), key=lambda item: -len(item[1]))
        self._spelled: dict[str, str] = {}

    def full(self, iri: str) -> str:
        return f"<{self._not_in_iri.sub(_percent_encoded, iri)}>"

    def short(self, iri: str) -> str:
        spelled = self._spelled.get(iri)
        if spelled is None:
            spelled = self._spelled[iri] = next(self._prefixed(iri), None) or self.full(iri)
        return spelled

    def _prefixed(self, iri: str) -> Iterator[str]:
        for prefix, namespace in self._longest_first:
            if iri.startswith(namespace) and _LOCAL_NAME.fullmatch(iri, len(namespace)):
                yield f"{prefix}:{iri[len(namespace) :]}"


def _percent_encoded(match: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in match[0].encode())


def escape(lexical: str) -> str:
    return lexical.replace("\\", "\\\\").replace('"', '\\"')


def node_id(given: str) -> str:
    if _LOCAL_NAME.fullmatch(given):
        return given
    from hashlib import blake2b  # It loads OpenSSL, which few files need.

    return "b" + blake2b(given.encode("utf-8", "surrogatepass"), digest_size=12).hexdigest()


def without_empty_lists(axiom: owl.Axiom) -> owl.Axiom | None:
    """The axiom with each empty list of operands put in other words, or None if there are none for it."""
    if not any(map(_has_empty_list, owl.walk(axiom))):
        return axiom
    reworded = owl.rewrite(axiom, lambda part: _reword(part) if _has_empty_list(part) else part)
    return None if any(map(_has_empty_list, owl.walk(reworded))) else reworded


_LISTS = ("operands", "individuals", "literals", "restrictions", "properties", "arguments")


def _has_empty_list(value: owl.Value) -> bool:
    fields = value.__struct_fields__
    return any(name in fields and not getattr(value, name) for name in _LISTS)


def _reword(value: owl.Value) -> owl.Value:
    match value:
        case owl.ObjectIntersectionOf():
            return owl.THING
        case owl.ObjectUnionOf() | owl.ObjectOneOf():
            return owl.NOTHING
        case owl.DataIntersectionOf():
            return owl.ANY_LITERAL
        case owl.DataUnionOf() | owl.DataOneOf():
            return owl.DataComplementOf(owl.ANY_LITERAL)
        case owl.DatatypeRestriction():
            return value.datatype
        case owl.DisjointUnion():
            return owl.EquivalentClasses((value.union, owl.NOTHING), annotations=value.annotations)
    return value


def shared_losses(ontology: owl.Ontology, not_in_iri: re.Pattern[str] = _NOT_IN_IRI) -> list[str]:
    """What neither syntax can hold."""
    iris = {ontology.iri or "", ontology.version_iri or "", *ontology.imports}
    empty = 0
    for value in (*ontology.annotations, *ontology.axioms):
        for part in owl.walk(value):
            if isinstance(part, owl.Entity | owl.IRI | owl.Variable):
                iris.add(part.iri)
            elif isinstance(part, owl.Literal):
                iris.add(part.datatype)
            elif not isinstance(part, owl.AnnotationAssertion | owl.Annotation):
                empty += _has_empty_list(part)
    found = {
        "Triples that aren't OWL are left out": len(ontology.triples),
        "IRIs with characters that can't stand in angle brackets are percent-encoded": sum(
            1 for iri in iris if not_in_iri.search(iri)
        ),
        "Empty lists of operands are put in other words or left out": empty,
        "A version IRI without an ontology IRI is left out": int(bool(ontology.version_iri and not ontology.iri)),
    }
    return [f"{loss} ({count:,})." for loss, count in found.items() if count]
