"""Syntactic locality (Cuenca Grau, Horrocks, Kazakov and Sattler 2008), for every kind of axiom.

An axiom is ⊥-local when it holds in any interpretation that makes the classes and properties outside a signature
empty, and ⊤-local when it holds in any that makes them full. Where the syntax leaves doubt, it is not local.
"""

from reasoner import owl
from reasoner.datatypes import KNOWN_DATATYPES
from reasoner.errors import InputError
from reasoner.modules.conditions import Condition, at_least, both, either
from reasoner.owl import vocabulary

_FULL = frozenset(
    {
        owl.THING,
        owl.ObjectProperty(vocabulary.OWL_TOP_OBJECT_PROPERTY),
        owl.DataProperty(vocabulary.OWL_TOP_DATA_PROPERTY),
    }
)
_EMPTY = frozenset(
    {
        owl.NOTHING,
        owl.ObjectProperty(vocabulary.OWL_BOTTOM_OBJECT_PROPERTY),
        owl.DataProperty(vocabulary.OWL_BOTTOM_DATA_PROPERTY),
    }
)
_BUILT_IN = _FULL | _EMPTY

Expression = owl.ClassExpression | owl.ObjectPropertyExpression | owl.ObjectPropertyChain | owl.DataProperty
# When an expression may have a member, and when it may lack one.
Extent = tuple[Condition, Condition]
_UNKNOWN: Extent = (True, True)


class Locality:
    def __init__(self, *, outside_is_empty: bool) -> None:
        self._outside_is_empty = outside_is_empty

    def condition(self, axiom: owl.Axiom) -> Condition:
        """The condition on a signature under which the axiom is not local."""
        match axiom:
            case owl.SubClassOf(owl.Class() as sub, owl.Class() as sup) if _BUILT_IN.isdisjoint((sub, sup)):
                return sub if self._outside_is_empty else sup
            case owl.SubClassOf() | owl.SubObjectPropertyOf() | owl.SubDataPropertyOf():
                return both(self._has_some(axiom.sub), self._lacks_some(axiom.sup))
            case owl.EquivalentClasses() | owl.EquivalentObjectProperties() | owl.EquivalentDataProperties():
                return self._may_differ(axiom.operands)
            case owl.InverseObjectProperties():
                return self._may_differ((axiom.first, axiom.second))
            case owl.DisjointClasses() | owl.DisjointObjectProperties() | owl.DisjointDataProperties():
                return at_least(2, map(self._has_some, axiom.operands))
            case owl.DisjointUnion():
                overlap = at_least(2, map(self._has_some, axiom.operands))
                return either(overlap, self._may_differ((axiom.union, owl.ObjectUnionOf(axiom.operands))))
            case owl.ObjectPropertyDomain() | owl.DataPropertyDomain():
                return both(self._has_some(axiom.property), self._lacks_some(axiom.domain))
            case owl.ObjectPropertyRange():
                return both(self._has_some(axiom.property), self._lacks_some(axiom.range))
            case owl.DataPropertyRange():
                return both(self._has_some(axiom.property), axiom.range != owl.ANY_LITERAL)
            case owl.ReflexiveObjectProperty() | owl.ObjectPropertyAssertion() | owl.DataPropertyAssertion():
                return self._lacks_some(axiom.property)
            case owl.SymmetricObjectProperty() | owl.TransitiveObjectProperty():
                return both(*self._extent(axiom.property))
            case (
                owl.ObjectPropertyCharacteristic()
                | owl.FunctionalDataProperty()
                | owl.NegativeObjectPropertyAssertion()
                | owl.NegativeDataPropertyAssertion()
            ):
                return self._has_some(axiom.property)
            case owl.ClassAssertion():
                return self._lacks_some(axiom.class_expression)
            case owl.HasKey():
                parts = (axiom.class_expression, *axiom.object_properties, *axiom.data_properties)
                return both(*map(self._has_some, parts))
            case owl.DatatypeDefinition():
                # A datatype outside the signature can be read as whatever its definition says.
                return axiom.datatype
            case owl.Constraint() if self._outside_is_empty:
                return either(axiom.subject, _may_hold(axiom))
            case owl.DLSafeRule():
                head_may_fail = either(*(self._atom(atom)[1] for atom in axiom.head)) if axiom.head else True
                return both(*(self._atom(atom)[0] for atom in axiom.body), head_may_fail)
        return isinstance(axiom, owl.LogicalAxiom)

    def _has_some(self, expression: Expression) -> Condition:
        return self._extent(expression)[0]

    def _lacks_some(self, expression: Expression) -> Condition:
        return self._extent(expression)[1]

    def _may_differ(self, operands: tuple[Expression, ...]) -> Condition:
        extents = list(map(self._extent, operands))
        return both(either(*(has for has, _ in extents)), either(*(lacks for _, lacks in extents)))

    def _atom(self, atom: owl.Atom) -> Extent:
        if isinstance(atom, owl.ClassAtom):
            return self._extent(atom.class_expression)
        if isinstance(atom, owl.ObjectPropertyAtom | owl.DataPropertyAtom):
            return self._extent(atom.property)
        return _UNKNOWN

    def _extent(self, expression: Expression) -> Extent:
        match expression:
            case owl.Entity():
                if expression in _BUILT_IN:
                    return expression in _FULL, expression in _EMPTY
                return (expression, True) if self._outside_is_empty else (True, expression)
            case owl.ObjectSomeValuesFrom():
                return self._at_least(1, expression.property, self._extent(expression.filler))
            case owl.ObjectIntersectionOf():
                return _intersection(*map(self._extent, expression.operands))
            case owl.ObjectPropertyChain():
                return _intersection(*map(self._extent, expression.properties))
            case owl.ObjectUnionOf():
                return _complement(_intersection(*(_complement(self._extent(part)) for part in expression.operands)))
            case owl.ObjectComplementOf():
                return _complement(self._extent(expression.operand))
            case owl.ObjectAllValuesFrom():
                return _complement(self._at_least(1, expression.property, _complement(self._extent(expression.filler))))
            case owl.ObjectInverseOf() | owl.ObjectHasValue() | owl.ObjectHasSelf() | owl.DataHasValue():
                return self._extent(expression.property)
            case owl.DataSomeValuesFrom():
                return self._at_least(1, expression.property, _data_extent(expression.filler))
            case owl.DataAllValuesFrom():
                others = (False, True) if expression.filler == owl.ANY_LITERAL else _UNKNOWN
                return _complement(self._at_least(1, expression.property, others))
            case owl.ObjectCardinality():
                return self._cardinality(expression, self._extent(expression.filler or owl.THING))
            case owl.DataCardinality():
                return self._cardinality(expression, _data_extent(expression.filler or owl.ANY_LITERAL))
        return _UNKNOWN

    def _cardinality(self, restriction: owl.ObjectCardinality | owl.DataCardinality, filler: Extent) -> Extent:
        enough = self._at_least(restriction.cardinality, restriction.property, filler)
        if isinstance(restriction, owl.ObjectMinCardinality | owl.DataMinCardinality):
            return enough
        not_too_many = _complement(self._at_least(restriction.cardinality + 1, restriction.property, filler))
        if isinstance(restriction, owl.ObjectMaxCardinality | owl.DataMaxCardinality):
            return not_too_many
        return _intersection(enough, not_too_many)

    def _at_least(self, number: int, property: Expression, filler: Extent) -> Extent:
        if number == 0:
            return True, False
        has_some, lacks_some = _intersection(self._extent(property), filler)
        # Even a full property and filler give only one successor when the domain has one element.
        return has_some, lacks_some if number == 1 else True


def _may_hold(axiom: owl.Constraint) -> Condition:
    """An empty property has no value, and counts as zero. One that can't be read is in every module, to be reported."""
    from reasoner.constraints import formulas, parser

    try:
        formula = parser.formula_of(axiom)
    except InputError:
        return True
    variables = formulas.variables_of(formula)
    terms = [part.term for part in axiom.parts if not isinstance(part, str)]
    if measured := [each for each in variables if isinstance(each, owl.DataProperty)]:
        return both(*measured)
    return formulas.holds(formula, dict.fromkeys(variables, 0)) or not _FULL.isdisjoint(terms) or either(*terms)


def _intersection(*extents: Extent) -> Extent:
    return both(*(has for has, _ in extents)), either(*(lacks for _, lacks in extents))


def _complement(extent: Extent) -> Extent:
    return extent[1], extent[0]


def _data_extent(data_range: owl.DataRange) -> Extent:
    """As the filler of "at least one", a range that surely has a value is as good as a full one."""
    return True, not (isinstance(data_range, owl.Datatype) and data_range.iri in KNOWN_DATATYPES)


BOTTOM = Locality(outside_is_empty=True)
TOP = Locality(outside_is_empty=False)
