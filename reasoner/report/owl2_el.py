"""What keeps an axiom of OWL 2 DL out of OWL 2 EL (OWL 2 profiles, section 2.2)."""

from collections.abc import Iterator

from reasoner import owl
from reasoner.owl.vocabulary import XSD
from reasoner.report.facts import Facts, TermFacts
from reasoner.report.owl2_dl import DATATYPES
from reasoner.report.rules import Level, Row, RuleSet

RULES = RuleSet()

_NOT_IN_EL = (
    "double float nonPositiveInteger positiveInteger negativeInteger long int short byte unsignedLong unsignedInt "
    "unsignedShort unsignedByte language boolean"
)
_DATATYPES_LEFT_OUT = DATATYPES.intersection(XSD + name for name in _NOT_IN_EL.split())
_COUNTS = (
    *(owl.ObjectMinCardinality, owl.ObjectMaxCardinality, owl.ObjectExactCardinality),
    *(owl.DataMinCardinality, owl.DataMaxCardinality, owl.DataExactCardinality),
)
_LEFT_OUT: dict[type, str] = {
    **dict.fromkeys((owl.ObjectUnionOf, owl.DataUnionOf, owl.DisjointUnion), "“or”"),
    **dict.fromkeys((owl.ObjectComplementOf, owl.DataComplementOf), "“not”"),
    **dict.fromkeys((owl.ObjectAllValuesFrom, owl.DataAllValuesFrom), "“only”"),
    **dict.fromkeys(_COUNTS, "counting"),
    **dict.fromkeys((owl.ObjectInverseOf, owl.InverseObjectProperties), "inverse properties"),
    **dict.fromkeys((owl.DisjointObjectProperties, owl.DisjointDataProperties), "disjoint properties"),
    owl.FunctionalObjectProperty: "functional object properties",
    owl.InverseFunctionalObjectProperty: "inverse functional properties",
    owl.IrreflexiveObjectProperty: "irreflexive properties",
    owl.SymmetricObjectProperty: "symmetric properties",
    owl.AsymmetricObjectProperty: "asymmetric properties",
    owl.DatatypeRestriction: "facets",
    owl.AnonymousIndividual: "individuals without a name",
    owl.DLSafeRule: "rules",
}


@RULES.rule(Level.ERROR, "Outside OWL 2 EL", "Reasoners for EL, such as ELK, pass over these axioms.")
def owl2_el(term: TermFacts, facts: Facts) -> Iterator[Row]:
    for line in term.lines:
        if isinstance(line, owl.LogicalAxiom) and not isinstance(line, owl.ConstraintAxiom):
            axiom = owl.without_annotations(line)
            if lacking := dict.fromkeys(filter(None, map(_left_out, owl.walk(axiom)))):
                yield Row("", axiom, cause=f"EL has no {', and no '.join(lacking)}")
            match axiom:
                case owl.SubObjectPropertyOf(owl.ObjectPropertyChain([_, *_, last]), sup):
                    if facts.properties.ranges(sup) - facts.properties.ranges(last):
                        yield Row("", axiom, cause="The chain's last property lacks a range of the one it implies")


def _left_out(part: owl.Value) -> str | None:
    match part:
        case owl.ObjectOneOf([_, _, *_]) | owl.DataOneOf([_, _, *_]):
            return "lists of several members"
        case owl.Datatype(iri) | owl.Literal(_, iri) if iri in _DATATYPES_LEFT_OUT:
            return f"xsd:{iri.removeprefix(XSD)}"
    return _LEFT_OUT.get(type(part))
