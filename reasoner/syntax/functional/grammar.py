"""What each constructor of the functional syntax takes. Its keyword is the name of its class."""

from enum import Enum, StrEnum
from typing import NamedTuple

from reasoner import owl


class Sort(StrEnum):
    """What may stand in a place, in the words of an error message."""

    AXIOM = "an axiom"
    ENTITY = "a kind of term, such as Class(…)"
    CLASS = "the name of a class"
    CLASS_EXPRESSION = "a class expression"
    OBJECT_PROPERTY = "the name of an object property"
    ROLE = "an object property"
    ROLE_OR_CHAIN = "an object property or a chain"
    DATA_PROPERTY = "a data property"
    ANNOTATION_PROPERTY = "an annotation property"
    DATATYPE = "the name of a datatype"
    DATA_RANGE = "a data range"
    INDIVIDUAL = "an individual"
    LITERAL = "a literal in double quotes"
    FACET = "a facet"
    NUMBER = "a whole number"
    IRI = "an IRI"
    NAME = "a name"
    SUBJECT = "an IRI or an anonymous individual"
    VALUE = "an IRI, an anonymous individual or a literal"
    ATOM = "an atom of a rule"
    INDIVIDUAL_ARGUMENT = "a variable or an individual"
    DATA_ARGUMENT = "a variable or a literal"


class Arity(Enum):
    ONE = 1
    OPTIONAL = 2
    MANY = 3
    GROUP = 4


class Slot(NamedTuple):
    """`least` is what the standard asks of MANY. A GROUP has brackets of its own, after `keyword` if it has one."""

    sort: Sort
    arity: Arity = Arity.ONE
    least: int = 0
    keyword: str = ""


Constructors = dict[type[owl.Value], tuple[Slot, ...]]


def _many(sort: Sort, least: int = 2) -> Slot:
    return Slot(sort, Arity.MANY, least)


_class = Slot(Sort.CLASS_EXPRESSION)
_role = Slot(Sort.ROLE)
_data = Slot(Sort.DATA_PROPERTY)
_note = Slot(Sort.ANNOTATION_PROPERTY)
_range = Slot(Sort.DATA_RANGE)
_individual = Slot(Sort.INDIVIDUAL)
_literal = Slot(Sort.LITERAL)
_thing_argument = Slot(Sort.INDIVIDUAL_ARGUMENT)
_data_argument = Slot(Sort.DATA_ARGUMENT)
_object_cardinality = (Slot(Sort.NUMBER), _role, Slot(Sort.CLASS_EXPRESSION, Arity.OPTIONAL))
_data_cardinality = (Slot(Sort.NUMBER), _data, Slot(Sort.DATA_RANGE, Arity.OPTIONAL))
_inverse: Constructors = {owl.ObjectInverseOf: (Slot(Sort.OBJECT_PROPERTY),)}
_variable: Constructors = {owl.Variable: (Slot(Sort.NAME),)}

CONSTRUCTORS: dict[Sort, Constructors] = {
    Sort.ENTITY: dict.fromkeys(
        (owl.Class, owl.Datatype, owl.ObjectProperty, owl.DataProperty, owl.AnnotationProperty, owl.NamedIndividual),
        (Slot(Sort.NAME),),
    ),
    Sort.ROLE: _inverse,
    Sort.ROLE_OR_CHAIN: {**_inverse, owl.ObjectPropertyChain: (_many(Sort.ROLE, 1),)},
    Sort.INDIVIDUAL_ARGUMENT: _variable,
    Sort.DATA_ARGUMENT: _variable,
    Sort.DATA_RANGE: {
        owl.DataIntersectionOf: (_many(Sort.DATA_RANGE),),
        owl.DataUnionOf: (_many(Sort.DATA_RANGE),),
        owl.DataComplementOf: (_range,),
        owl.DataOneOf: (_many(Sort.LITERAL, 1),),
        owl.DatatypeRestriction: (Slot(Sort.DATATYPE), _many(Sort.FACET, 1)),
    },
    Sort.CLASS_EXPRESSION: {
        owl.ObjectIntersectionOf: (_many(Sort.CLASS_EXPRESSION),),
        owl.ObjectUnionOf: (_many(Sort.CLASS_EXPRESSION),),
        owl.ObjectComplementOf: (_class,),
        owl.ObjectOneOf: (_many(Sort.INDIVIDUAL, 1),),
        owl.ObjectSomeValuesFrom: (_role, _class),
        owl.ObjectAllValuesFrom: (_role, _class),
        owl.ObjectHasValue: (_role, _individual),
        owl.ObjectHasSelf: (_role,),
        owl.ObjectMinCardinality: _object_cardinality,
        owl.ObjectMaxCardinality: _object_cardinality,
        owl.ObjectExactCardinality: _object_cardinality,
        owl.DataSomeValuesFrom: (_data, _range),
        owl.DataAllValuesFrom: (_data, _range),
        owl.DataHasValue: (_data, _literal),
        owl.DataMinCardinality: _data_cardinality,
        owl.DataMaxCardinality: _data_cardinality,
        owl.DataExactCardinality: _data_cardinality,
    },
    Sort.ATOM: {
        owl.ClassAtom: (_class, _thing_argument),
        owl.DataRangeAtom: (_range, _data_argument),
        owl.ObjectPropertyAtom: (_role, _thing_argument, _thing_argument),
        owl.DataPropertyAtom: (_data, _thing_argument, _data_argument),
        owl.BuiltInAtom: (Slot(Sort.NAME), _many(Sort.DATA_ARGUMENT, 1)),
        owl.SameIndividualAtom: (_thing_argument, _thing_argument),
        owl.DifferentIndividualsAtom: (_thing_argument, _thing_argument),
    },
    Sort.AXIOM: {
        owl.Declaration: (Slot(Sort.ENTITY),),
        owl.SubClassOf: (_class, _class),
        owl.EquivalentClasses: (_many(Sort.CLASS_EXPRESSION),),
        owl.DisjointClasses: (_many(Sort.CLASS_EXPRESSION),),
        owl.DisjointUnion: (Slot(Sort.CLASS), _many(Sort.CLASS_EXPRESSION)),
        owl.SubObjectPropertyOf: (Slot(Sort.ROLE_OR_CHAIN), _role),
        owl.EquivalentObjectProperties: (_many(Sort.ROLE),),
        owl.DisjointObjectProperties: (_many(Sort.ROLE),),
        owl.InverseObjectProperties: (_role, _role),
        owl.ObjectPropertyDomain: (_role, _class),
        owl.ObjectPropertyRange: (_role, _class),
        owl.FunctionalObjectProperty: (_role,),
        owl.InverseFunctionalObjectProperty: (_role,),
        owl.ReflexiveObjectProperty: (_role,),
        owl.IrreflexiveObjectProperty: (_role,),
        owl.SymmetricObjectProperty: (_role,),
        owl.AsymmetricObjectProperty: (_role,),
        owl.TransitiveObjectProperty: (_role,),
        owl.SubDataPropertyOf: (_data, _data),
        owl.EquivalentDataProperties: (_many(Sort.DATA_PROPERTY),),
        owl.DisjointDataProperties: (_many(Sort.DATA_PROPERTY),),
        owl.DataPropertyDomain: (_data, _class),
        owl.DataPropertyRange: (_data, _range),
        owl.FunctionalDataProperty: (_data,),
        owl.DatatypeDefinition: (Slot(Sort.DATATYPE), _range),
        owl.HasKey: (_class, Slot(Sort.ROLE, Arity.GROUP), Slot(Sort.DATA_PROPERTY, Arity.GROUP)),
        owl.SameIndividual: (_many(Sort.INDIVIDUAL),),
        owl.DifferentIndividuals: (_many(Sort.INDIVIDUAL),),
        owl.ClassAssertion: (_class, _individual),
        owl.ObjectPropertyAssertion: (_role, _individual, _individual),
        owl.NegativeObjectPropertyAssertion: (_role, _individual, _individual),
        owl.DataPropertyAssertion: (_data, _individual, _literal),
        owl.NegativeDataPropertyAssertion: (_data, _individual, _literal),
        owl.AnnotationAssertion: (_note, Slot(Sort.SUBJECT), Slot(Sort.VALUE)),
        owl.SubAnnotationPropertyOf: (_note, _note),
        owl.AnnotationPropertyDomain: (_note, Slot(Sort.IRI)),
        owl.AnnotationPropertyRange: (_note, Slot(Sort.IRI)),
        owl.DLSafeRule: (Slot(Sort.ATOM, Arity.GROUP, keyword="Body"), Slot(Sort.ATOM, Arity.GROUP, keyword="Head")),
    },
}

SLOTS: Constructors = {kind: slots for table in CONSTRUCTORS.values() for kind, slots in table.items()}

# What a name means in each place where one may stand.
NAMED: dict[Sort, type[owl.Entity | owl.IRI | str]] = {
    Sort.CLASS: owl.Class,
    Sort.CLASS_EXPRESSION: owl.Class,
    Sort.OBJECT_PROPERTY: owl.ObjectProperty,
    Sort.ROLE: owl.ObjectProperty,
    Sort.ROLE_OR_CHAIN: owl.ObjectProperty,
    Sort.DATA_PROPERTY: owl.DataProperty,
    Sort.ANNOTATION_PROPERTY: owl.AnnotationProperty,
    Sort.DATATYPE: owl.Datatype,
    Sort.DATA_RANGE: owl.Datatype,
    Sort.INDIVIDUAL: owl.NamedIndividual,
    Sort.INDIVIDUAL_ARGUMENT: owl.NamedIndividual,
    Sort.IRI: owl.IRI,
    Sort.SUBJECT: owl.IRI,
    Sort.VALUE: owl.IRI,
    Sort.NAME: str,
}
TAKES_BLANK_NODES = frozenset({Sort.INDIVIDUAL, Sort.INDIVIDUAL_ARGUMENT, Sort.SUBJECT, Sort.VALUE})
TAKES_LITERALS = frozenset({Sort.LITERAL, Sort.DATA_ARGUMENT, Sort.VALUE})
