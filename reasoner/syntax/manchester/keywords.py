"""The words of Manchester syntax and what they stand for, shared by reading and writing."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.owl.vocabulary import RDF, XSD
from reasoner.syntax.functional.grammar import Sort

Kind = type[owl.Entity]

VARIABLE_NAMESPACE = "urn:swrl:var#"

FRAMES: dict[str, Kind] = {
    "Class": owl.Class,
    "ObjectProperty": owl.ObjectProperty,
    "DataProperty": owl.DataProperty,
    "AnnotationProperty": owl.AnnotationProperty,
    "Datatype": owl.Datatype,
    "Individual": owl.NamedIndividual,
}
FRAME_OF = {kind: word for word, kind in FRAMES.items()}
KIND_IN_WORDS: dict[Kind, str] = {
    owl.Class: "a class",
    owl.ObjectProperty: "an object property",
    owl.DataProperty: "a data property",
    owl.AnnotationProperty: "an annotation property",
    owl.Datatype: "a datatype",
    owl.NamedIndividual: "an individual",
}


class Shape(Enum):
    """How a frame's subject and an item of one of its sections make an axiom."""

    SUBJECT_FIRST = 1
    SUBJECT_LAST = 2
    PAIR = 3


class Section(NamedTuple):
    axiom: Callable[..., Any]
    item: Sort
    shape: Shape = Shape.SUBJECT_FIRST


# The sections whose items are single values. The others have their own code.
SIMPLE_SECTIONS: dict[Kind, dict[str, Section]] = {
    owl.Class: {
        "EquivalentTo": Section(owl.EquivalentClasses, Sort.CLASS_EXPRESSION, Shape.PAIR),
        "SubClassOf": Section(owl.SubClassOf, Sort.CLASS_EXPRESSION),
        "SuperClassOf": Section(owl.SubClassOf, Sort.CLASS_EXPRESSION, Shape.SUBJECT_LAST),
        "DisjointWith": Section(owl.DisjointClasses, Sort.CLASS_EXPRESSION, Shape.PAIR),
        "Individuals": Section(owl.ClassAssertion, Sort.INDIVIDUAL),
    },
    owl.ObjectProperty: {
        "EquivalentTo": Section(owl.EquivalentObjectProperties, Sort.ROLE, Shape.PAIR),
        "SubPropertyOf": Section(owl.SubObjectPropertyOf, Sort.ROLE),
        "SuperPropertyOf": Section(owl.SubObjectPropertyOf, Sort.ROLE, Shape.SUBJECT_LAST),
        "InverseOf": Section(owl.InverseObjectProperties, Sort.ROLE),
        "DisjointWith": Section(owl.DisjointObjectProperties, Sort.ROLE, Shape.PAIR),
        "Domain": Section(owl.ObjectPropertyDomain, Sort.CLASS_EXPRESSION),
        "Range": Section(owl.ObjectPropertyRange, Sort.CLASS_EXPRESSION),
    },
    owl.DataProperty: {
        "EquivalentTo": Section(owl.EquivalentDataProperties, Sort.DATA_PROPERTY, Shape.PAIR),
        "SubPropertyOf": Section(owl.SubDataPropertyOf, Sort.DATA_PROPERTY),
        "SuperPropertyOf": Section(owl.SubDataPropertyOf, Sort.DATA_PROPERTY, Shape.SUBJECT_LAST),
        "DisjointWith": Section(owl.DisjointDataProperties, Sort.DATA_PROPERTY, Shape.PAIR),
        "Domain": Section(owl.DataPropertyDomain, Sort.CLASS_EXPRESSION),
        "Range": Section(owl.DataPropertyRange, Sort.DATA_RANGE),
    },
    owl.AnnotationProperty: {
        "SubPropertyOf": Section(owl.SubAnnotationPropertyOf, Sort.ANNOTATION_PROPERTY),
        "SuperPropertyOf": Section(owl.SubAnnotationPropertyOf, Sort.ANNOTATION_PROPERTY, Shape.SUBJECT_LAST),
        "Domain": Section(owl.AnnotationPropertyDomain, Sort.IRI),
        "Range": Section(owl.AnnotationPropertyRange, Sort.IRI),
    },
    owl.Datatype: {"EquivalentTo": Section(owl.DatatypeDefinition, Sort.DATA_RANGE)},
    owl.NamedIndividual: {
        "Types": Section(owl.ClassAssertion, Sort.CLASS_EXPRESSION, Shape.SUBJECT_LAST),
        "SameAs": Section(owl.SameIndividual, Sort.INDIVIDUAL, Shape.PAIR),
        "DifferentFrom": Section(owl.DifferentIndividuals, Sort.INDIVIDUAL, Shape.PAIR),
    },
}
_OTHER_SECTIONS: dict[Kind, tuple[str, ...]] = {
    owl.Class: ("DisjointUnionOf", "HasKey", "Constraint", "Values"),
    owl.ObjectProperty: ("Characteristics", "SubPropertyChain"),
    owl.DataProperty: ("Characteristics",),
    owl.NamedIndividual: ("Facts",),
}
SECTIONS_OF: dict[Kind | None, tuple[str, ...]] = {
    None: ("Annotations",),
    **{kind: ("Annotations", *table, *_OTHER_SECTIONS.get(kind, ())) for kind, table in SIMPLE_SECTIONS.items()},
}
SECTION_ORDER = (
    "Declared",
    "Annotations",
    "EquivalentTo",
    "SubClassOf",
    "SuperClassOf",
    "SubPropertyOf",
    "SuperPropertyOf",
    "SubPropertyChain",
    "InverseOf",
    "Characteristics",
    "Domain",
    "Range",
    "DisjointWith",
    "DisjointUnionOf",
    "HasKey",
    "Constraint",
    "Values",
    "Individuals",
    "Types",
    "Facts",
    "SameAs",
    "DifferentFrom",
)
# All the items of one of these make a single axiom.
WHOLE_SECTIONS = frozenset({"DisjointUnionOf", "HasKey"})

CHARACTERISTICS: dict[str, type[owl.ObjectPropertyCharacteristic]] = {
    "Functional": owl.FunctionalObjectProperty,
    "InverseFunctional": owl.InverseFunctionalObjectProperty,
    "Transitive": owl.TransitiveObjectProperty,
    "Symmetric": owl.SymmetricObjectProperty,
    "Asymmetric": owl.AsymmetricObjectProperty,
    "Reflexive": owl.ReflexiveObjectProperty,
    "Irreflexive": owl.IrreflexiveObjectProperty,
}

# The frames that are one axiom over a list. Those for properties have a second form, for data properties.
LISTS: dict[str, tuple[Section, ...]] = {
    "EquivalentClasses": (Section(owl.EquivalentClasses, Sort.CLASS_EXPRESSION),),
    "DisjointClasses": (Section(owl.DisjointClasses, Sort.CLASS_EXPRESSION),),
    "EquivalentProperties": (
        Section(owl.EquivalentObjectProperties, Sort.ROLE),
        Section(owl.EquivalentDataProperties, Sort.DATA_PROPERTY),
    ),
    "DisjointProperties": (
        Section(owl.DisjointObjectProperties, Sort.ROLE),
        Section(owl.DisjointDataProperties, Sort.DATA_PROPERTY),
    ),
    "SameIndividual": (Section(owl.SameIndividual, Sort.INDIVIDUAL),),
    "DifferentIndividuals": (Section(owl.DifferentIndividuals, Sort.INDIVIDUAL),),
}

FACETS = {
    ">=": XSD + "minInclusive",
    ">": XSD + "minExclusive",
    "<=": XSD + "maxInclusive",
    "<": XSD + "maxExclusive",
    "langRange": RDF + "langRange",
    **{name: XSD + name for name in ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")},
}

# For an object property, then for a data property.
RESTRICTIONS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "some": (owl.ObjectSomeValuesFrom, owl.DataSomeValuesFrom),
    "only": (owl.ObjectAllValuesFrom, owl.DataAllValuesFrom),
    "value": (owl.ObjectHasValue, owl.DataHasValue),
    "min": (owl.ObjectMinCardinality, owl.DataMinCardinality),
    "max": (owl.ObjectMaxCardinality, owl.DataMaxCardinality),
    "exactly": (owl.ObjectExactCardinality, owl.DataExactCardinality),
}
CARDINALITIES = frozenset({"min", "max", "exactly"})

# The word between the two sides of a statement, in lower case, and the section that it stands for.
STATEMENT_WORDS = {
    **{section.lower(): section for section in SECTION_ORDER if section != "Declared"},
    "type": "Types",
    "instanceof": "Types",
}
WITHOUT_SUBJECT = frozenset([*LISTS, "Rule", "GlobalConstraint"])
HEADINGS = frozenset(
    f"{word}:"
    for word in (*FRAMES, *SECTION_ORDER, *WITHOUT_SUBJECT, "Prefix", "Ontology", "Import", "Term", "Axiom", "Triples")
)
OPERATORS = frozenset({"and", "or", "not", "that", "inverse", "self", "o", "with", *RESTRICTIONS})
RESERVED = frozenset(
    {*OPERATORS, *STATEMENT_WORDS, "true", "false", "inv", "sameas", "differentfrom"}
    | {word.lower() for word in (*CHARACTERISTICS, *FACETS)}
)
