"""The vocabulary of the mapping between OWL 2 and RDF, and the tables that both directions share."""

from reasoner import owl
from reasoner.owl.vocabulary import OWL, RDF, RDFS, SWRL, WIKINT, XSD

TYPE, FIRST, REST, NIL, LIST = RDF + "type", RDF + "first", RDF + "rest", RDF + "nil", RDF + "List"
ONTOLOGY, IMPORTS, VERSION_IRI = OWL + "Ontology", OWL + "imports", OWL + "versionIRI"
CLASS, DATATYPE, RESTRICTION = OWL + "Class", RDFS + "Datatype", OWL + "Restriction"
SUB_CLASS_OF, SUB_PROPERTY_OF = RDFS + "subClassOf", RDFS + "subPropertyOf"
DOMAIN, RANGE = RDFS + "domain", RDFS + "range"
EQUIVALENT_CLASS, EQUIVALENT_PROPERTY = OWL + "equivalentClass", OWL + "equivalentProperty"
DISJOINT_WITH, PROPERTY_DISJOINT_WITH = OWL + "disjointWith", OWL + "propertyDisjointWith"
DISJOINT_UNION_OF, HAS_KEY = OWL + "disjointUnionOf", OWL + "hasKey"
INVERSE_OF, PROPERTY_CHAIN = OWL + "inverseOf", OWL + "propertyChainAxiom"
SAME_AS, DIFFERENT_FROM = OWL + "sameAs", OWL + "differentFrom"
FUNCTIONAL = OWL + "FunctionalProperty"

INTERSECTION_OF, UNION_OF = OWL + "intersectionOf", OWL + "unionOf"
COMPLEMENT_OF, ONE_OF = OWL + "complementOf", OWL + "oneOf"
ON_PROPERTY, ON_CLASS, ON_DATA_RANGE = OWL + "onProperty", OWL + "onClass", OWL + "onDataRange"
QUALIFIERS = (ON_CLASS, ON_DATA_RANGE)
SOME, ALL, HAS_VALUE, HAS_SELF = OWL + "someValuesFrom", OWL + "allValuesFrom", OWL + "hasValue", OWL + "hasSelf"
ON_DATATYPE, WITH_RESTRICTIONS = OWL + "onDatatype", OWL + "withRestrictions"
DATATYPE_COMPLEMENT_OF = OWL + "datatypeComplementOf"

AXIOM, ANNOTATION = OWL + "Axiom", OWL + "Annotation"
SOURCE, PROPERTY, TARGET = OWL + "annotatedSource", OWL + "annotatedProperty", OWL + "annotatedTarget"
ALL_DISJOINT_CLASSES, ALL_DISJOINT_PROPERTIES = OWL + "AllDisjointClasses", OWL + "AllDisjointProperties"
ALL_DIFFERENT, MEMBERS, DISTINCT_MEMBERS = OWL + "AllDifferent", OWL + "members", OWL + "distinctMembers"
NEGATIVE_ASSERTION = OWL + "NegativePropertyAssertion"
SOURCE_INDIVIDUAL, ASSERTION_PROPERTY = OWL + "sourceIndividual", OWL + "assertionProperty"
TARGET_INDIVIDUAL, TARGET_VALUE = OWL + "targetIndividual", OWL + "targetValue"

RULE, VARIABLE, BODY, HEAD = SWRL + "Imp", SWRL + "Variable", SWRL + "body", SWRL + "head"
ARGUMENT_1, ARGUMENT_2, ARGUMENTS = SWRL + "argument1", SWRL + "argument2", SWRL + "arguments"
CLASS_PREDICATE, PROPERTY_PREDICATE = SWRL + "classPredicate", SWRL + "propertyPredicate"
RANGE_PREDICATE, BUILT_IN = SWRL + "dataRange", SWRL + "builtin"

# Annotates an axiom whose main node in RDF has an IRI, as rules from older tools do, and isn't blank.
NODE = WIKINT + "node"
TRUE = owl.Literal("true", XSD + "boolean")

DECLARATIONS: dict[str, type[owl.Entity]] = {
    CLASS: owl.Class,
    DATATYPE: owl.Datatype,
    OWL + "ObjectProperty": owl.ObjectProperty,
    OWL + "DatatypeProperty": owl.DataProperty,
    OWL + "AnnotationProperty": owl.AnnotationProperty,
    OWL + "NamedIndividual": owl.NamedIndividual,
}
CHARACTERISTICS: dict[str, type[owl.ObjectPropertyCharacteristic]] = {
    FUNCTIONAL: owl.FunctionalObjectProperty,
    OWL + "InverseFunctionalProperty": owl.InverseFunctionalObjectProperty,
    OWL + "ReflexiveProperty": owl.ReflexiveObjectProperty,
    OWL + "IrreflexiveProperty": owl.IrreflexiveObjectProperty,
    OWL + "SymmetricProperty": owl.SymmetricObjectProperty,
    OWL + "AsymmetricProperty": owl.AsymmetricObjectProperty,
    OWL + "TransitiveProperty": owl.TransitiveObjectProperty,
}
# The unqualified predicate, the qualified one, and what they make of an object and of a data property.
CARDINALITY_FORMS = (
    (OWL + "minCardinality", OWL + "minQualifiedCardinality", owl.ObjectMinCardinality, owl.DataMinCardinality),
    (OWL + "maxCardinality", OWL + "maxQualifiedCardinality", owl.ObjectMaxCardinality, owl.DataMaxCardinality),
    (OWL + "cardinality", OWL + "qualifiedCardinality", owl.ObjectExactCardinality, owl.DataExactCardinality),
)
CARDINALITIES = {predicate: form for form in CARDINALITY_FORMS for predicate in form[:2]}
ATOMS: dict[str, type[owl.Atom]] = {
    SWRL + "ClassAtom": owl.ClassAtom,
    SWRL + "DataRangeAtom": owl.DataRangeAtom,
    SWRL + "IndividualPropertyAtom": owl.ObjectPropertyAtom,
    SWRL + "DatavaluedPropertyAtom": owl.DataPropertyAtom,
    SWRL + "BuiltinAtom": owl.BuiltInAtom,
    SWRL + "SameIndividualAtom": owl.SameIndividualAtom,
    SWRL + "DifferentIndividualsAtom": owl.DifferentIndividualsAtom,
}
_FACET_NAMES = "length minLength maxLength pattern minInclusive minExclusive maxInclusive maxExclusive"
FACETS = frozenset(
    [XSD + name for name in (*_FACET_NAMES.split(), "totalDigits", "fractionDigits", "whiteSpace", "enumeration")]
    + [XSD + "explicitTimezone", RDF + "langRange"]
)
OTHER_DATATYPES = frozenset(
    [RDFS + "Literal", OWL + "real", OWL + "rational"]
    + [RDF + name for name in ("PlainLiteral", "XMLLiteral", "langString", "HTML", "JSON")]
)

SYMMETRIC = frozenset(
    {EQUIVALENT_CLASS, DISJOINT_WITH, EQUIVALENT_PROPERTY, PROPERTY_DISJOINT_WITH, INVERSE_OF, SAME_AS, DIFFERENT_FROM}
)
AXIOM_PREDICATES = SYMMETRIC | {
    *(SUB_CLASS_OF, SUB_PROPERTY_OF, DOMAIN, RANGE, DISJOINT_UNION_OF, HAS_KEY, PROPERTY_CHAIN),
}
DEFINING = (SUB_CLASS_OF, EQUIVALENT_CLASS, INTERSECTION_OF)
BOOLEANS = frozenset({INTERSECTION_OF, UNION_OF, COMPLEMENT_OF, ONE_OF})
# These stay expressions, or an axiom that had a blank node would be written as a new triple between named things.
OF_NO_OPERANDS: dict[str, owl.ClassExpression] = {
    INTERSECTION_OF: owl.ObjectIntersectionOf((owl.THING,)),
    UNION_OF: owl.ObjectUnionOf((owl.NOTHING,)),
    ONE_OF: owl.ObjectUnionOf((owl.NOTHING,)),
}
# The predicates that build an expression, a list or an atom out of a node, rather than say something about it.
PARTS = BOOLEANS | {
    *(ON_PROPERTY, OWL + "onProperties", ON_CLASS, ON_DATA_RANGE, SOME, ALL, HAS_VALUE, HAS_SELF, *CARDINALITIES),
    *(ON_DATATYPE, WITH_RESTRICTIONS, DATATYPE_COMPLEMENT_OF, *FACETS, FIRST, REST),
    *(ARGUMENT_1, ARGUMENT_2, ARGUMENTS, CLASS_PREDICATE, PROPERTY_PREDICATE, RANGE_PREDICATE, BUILT_IN),
}
PART_TYPES = frozenset(
    {CLASS, DATATYPE, RESTRICTION, LIST, RDFS + "Class", OWL + "DataRange", SWRL + "AtomList", SWRL + "Atom", *ATOMS}
    | {OWL + "ObjectProperty"}
)
# The type of a node that stands for a whole axiom or annotation, and the predicates that aren't its annotations.
AXIOM_NODES = {
    AXIOM: frozenset({SOURCE, PROPERTY, TARGET}),
    ANNOTATION: frozenset({SOURCE, PROPERTY, TARGET}),
    ALL_DISJOINT_CLASSES: frozenset({MEMBERS}),
    ALL_DISJOINT_PROPERTIES: frozenset({MEMBERS}),
    ALL_DIFFERENT: frozenset({MEMBERS, DISTINCT_MEMBERS}),
    NEGATIVE_ASSERTION: frozenset({SOURCE_INDIVIDUAL, ASSERTION_PROPERTY, TARGET_INDIVIDUAL, TARGET_VALUE}),
    RULE: frozenset({BODY, HEAD}),
}
GROUPS = {
    ALL_DISJOINT_CLASSES: DISJOINT_WITH,
    ALL_DISJOINT_PROPERTIES: PROPERTY_DISJOINT_WITH,
    ALL_DIFFERENT: DIFFERENT_FROM,
}
RESERVED = (OWL, RDF, RDFS, XSD, SWRL)
