"""The names of the OBO Relation Ontology's commonest relations, for files that use them without their imports."""

from reasoner.owl.vocabulary import OBO

RELATION_NAMES = {
    OBO + id: name
    for id, name in {
        "BFO_0000050": "part of",
        "BFO_0000051": "has part",
        "BFO_0000063": "precedes",
        "BFO_0000066": "occurs in",
        "RO_0000052": "characteristic of",
        "RO_0000053": "has characteristic",
        "RO_0000056": "participates in",
        "RO_0000057": "has participant",
        "RO_0000086": "has quality",
        "RO_0000087": "has role",
        "RO_0001000": "derives from",
        "RO_0001025": "located in",
        "RO_0002131": "overlaps",
        "RO_0002162": "in taxon",
        "RO_0002202": "develops from",
        "RO_0002203": "develops into",
        "RO_0002211": "regulates",
        "RO_0002212": "negatively regulates",
        "RO_0002213": "positively regulates",
        "RO_0002215": "capable of",
        "RO_0002216": "capable of part of",
        "RO_0002220": "adjacent to",
        "RO_0002233": "has input",
        "RO_0002234": "has output",
        "RO_0002292": "expresses",
        "RO_0002350": "member of",
        "RO_0002351": "has member",
        "RO_0002353": "output of",
        "RO_0003000": "produces",
    }.items()
}
