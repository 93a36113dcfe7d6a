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


# Concepts by the one above them, and the ways in which a file may write that.
TREE = {"food": None, "tool": None, "fruit": "food", "apple": "fruit", "pear": "fruit", "knife": "tool"}
HABITS = {
    "broader": ("up", "plain", ""),
    "narrower": ("down", "plain", ""),
    "both": ("up down", "plain", ""),
    "xl": ("up", "named", ""),
    "blank xl": ("down", "blank", ""),
    "declared": ("up down", "plain named", DECLARED),
}


def kitchen(habit):
    ways, labels, declared = HABITS[habit]
    said = [declared, ":kitchen a skos:ConceptScheme; <http://purl.org/dc/terms/title> 'Kitchen'@en."]
    for name, parent in TREE.items():
        up, down = ("broader", "narrower") if parent else ("topConceptOf", "hasTopConcept")
        said += [f":{name} a skos:Concept; skos:inScheme :kitchen."]
        said += [f":{name} skos:{up} :{parent or 'kitchen'}."] * ("up" in ways)
        said += [f":{parent or 'kitchen'} skos:{down} :{name}."] * ("down" in ways)
        said += [f":{name} skos:prefLabel '{name} c'@en."] * ("plain" in labels)
        said += [f":{name} xl:prefLabel [a xl:Label; xl:literalForm '{name} c'@en]."] * ("blank" in labels)
        said += [f":{name} xl:prefLabel :L{name}. :L{name} a xl:Label; xl:literalForm '{name} c'@en."] * (
            "named" in labels
        )
    return " ".join([*said, ""])


def t(name):
    return PREFIXES[""] + name
