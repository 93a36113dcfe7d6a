"""Thesauri in Turtle, in which `:` is the namespace of the package `t`."""

from reasoner.owl import skos

PREFIXES = {
    "": "https://example.org/t#",
    "skos": skos.SKOS,
    "xl": skos.XL,
    "owl": "http://www.w3.org/2002/07/owl#",
    "wikint": "urn:wikint:vocab#",
}
_LINKS = [*skos.INVERSE, skos.IN_SCHEME, skos.MEMBER, *skos.PLAIN_OF]
# As in a file that imports SKOS and SKOS-XL.
DECLARED = " ".join([*(f"<{iri}> a owl:ObjectProperty." for iri in _LINKS), "xl:literalForm a owl:DatatypeProperty."])


def turtle(body):
    return "\n".join([*(f"@prefix {name}: <{iri}> ." for name, iri in PREFIXES.items()), body]).encode()
