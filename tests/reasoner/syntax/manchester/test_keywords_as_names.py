"""The OWL API writes a name bare even if it is a keyword, so a file must read as it does with a prefix on that name."""

import pytest

from reasoner.errors import InputError
from reasoner.syntax import manchester
from reasoner.syntax.manchester.keywords import RESERVED
from reasoner.syntax.names import OntologyNames

HEAD = """Prefix: : <urn:x#> Ontology: <urn:x> Class: A Class: B ObjectProperty: p DataProperty: d
    AnnotationProperty: note Individual: i """
WORDS = [word for word in sorted(RESERVED) if word.isalpha()]
WORDS += [*map(str.capitalize, WORDS), "SubClassOf", "SameAs", "DifferentFrom", "Class"]
IN_A_CLASS = "Class: A SubClassOf: {0} EquivalentTo: {0}, B and {0}, {0} or B, ({0}), not {0}"


def in_a_class(*expressions):
    return [IN_A_CLASS.format(expression) for expression in expressions]


USES = {
    "Class": [
        *in_a_class("@", "@ and B", "p some @", "p only (@ or B)", "p min 1 @", "p max 1 (not @)", "p min 1 and @"),
        *("Class: @ SubClassOf: A", "DisjointClasses: @, A, B", "Class: A DisjointUnionOf: B, @"),
        *("Individual: i Types: @", "ObjectProperty: p Domain: @ Range: @", "Rule: @(?x) -> A(?x), @(?x)"),
        *("Class: A Annotations: note @", "Class: A SubClassOf: p min 1, p min 2 or B, p Self"),
    ],
    "ObjectProperty": [
        *in_a_class(
            "@ some B", "@ value i", "@ min 1", "@ max 1 B", "@ Self", "inverse (@) only B", "inverse @ some B"
        ),
        *in_a_class("p some (@ some B)", "p min 1 (@ some B)"),
        *("ObjectProperty: @ Characteristics: Functional SubPropertyOf: p", "DisjointProperties: @, p"),
        *("ObjectProperty: p InverseOf: @ SubPropertyOf: @, @ SubPropertyChain: @ o p o @", "Class: A HasKey: p, @"),
        *("Individual: i Facts: @ i, not @ i, @ _:b", "Rule: @(?x, ?y) -> @(?y, ?x)", "Class: A HasKey: @ d"),
    ],
    "DataProperty": [
        *in_a_class("@ some xsd:int[>= 1]", "@ value 4", '@ value "a"', "@ exactly 1", "@ max 1 xsd:int"),
        *("DataProperty: @ Characteristics: Functional Range: xsd:int", "DataProperty: d SubPropertyOf: @"),
        *('Individual: i Facts: @ 40, not @ 4, @ "a", @ true', "Class: A HasKey: d @", "EquivalentProperties: @, d"),
        "Rule: @(?x, ?y) -> @(?x, 4)",
    ],
    "Individual": [
        *in_a_class("p value @", "{@}", "{i, @, i}"),
        *("Individual: i Facts: p @, not p @ SameAs: @", "Individual: @ Types: A", "DifferentIndividuals: @, i, @"),
        "Rule: p(?x, @) -> A(@)",
    ],
    "AnnotationProperty": [
        'Class: A Annotations: @ "a", @ B, @ 4 SubClassOf: Annotations: @ "b" B',
        "AnnotationProperty: note SubPropertyOf: @",
    ],
    "Datatype": [
        *in_a_class("d some @", "d min 1 @", "d only (not @ or xsd:int)", 'd value "a"^^@'),
        *("DataProperty: d Range: @", "Datatype: @ EquivalentTo: xsd:int"),
    ],
}


def reading(text):
    try:
        return manchester.read(text, notes=[]).axioms
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("frame", USES)
def test_a_keyword_is_a_name_wherever_it_is_declared_as_one(frame):
    misread = {}
    for word in WORDS:
        # As an annotation's value, `true` is the truth value.
        uses = [use for use in USES[frame] if not (word in ("true", "false") and "note @" in use)]
        text = f"{HEAD} {frame}: @ {' '.join(uses)}"
        expected = manchester.read(text.replace("@", f":{word}"), notes=[]).axioms
        if (found := reading(text.replace("@", word))) != expected:
            misread[word] = found if isinstance(found, str) else set(found) ^ set(expected)
    assert misread == {}


def test_a_typed_fact_may_have_a_keyword_as_its_property():
    ontology = manchester.read(f"{HEAD} DataProperty: max Individual: i Facts: max 40", notes=[])
    assert manchester.read_statement("i max 40", OntologyNames(ontology)) == ontology.axioms[-1]
