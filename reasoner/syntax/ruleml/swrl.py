"""SWRL's XML concrete syntax (SWRL submission, section 5), with the classes and facts of OWL's presentation syntax."""

from collections.abc import Iterator
from typing import Any

from reasoner import owl
from reasoner.owl.vocabulary import RDFS_COMMENT, SWRLB, XSD_STRING
from reasoner.syntax.ruleml.tree import VARIABLES, Element

_COUNTS = {"minCardinality": "MinCardinality", "maxCardinality": "MaxCardinality", "cardinality": "ExactCardinality"}
_QUANTIFIERS = {"someValuesFrom": "SomeValuesFrom", "allValuesFrom": "AllValuesFrom"}


class SwrlReader:
    def __init__(self, root: Element) -> None:
        self._root = root

    def read(self) -> owl.Ontology:
        root = self._root
        if ":" in root.attributes.get("name", ""):
            root.file.base = root.attributes["name"].partition("#")[0]
        ontology = owl.Ontology(iri=root.file.base, prefixes={"": root.file.base + "#", "swrlb": SWRLB})
        for element in root.children:
            if element.name == "Imports":
                ontology.imports.append(element.iri("ontology"))
            elif element.name == "Annotation":
                ontology.annotations += _comments([element])
            else:
                ontology.axioms += self._axioms(element)
        return ontology

    def _axioms(self, element: Element) -> Iterator[owl.Axiom]:
        parts = [each for each in element.children if each.name not in ("Annotation", "_rlab")]
        comments = _comments(element.children)
        if element.name == "imp":
            sides = {part.name: tuple(map(_atom, part.children)) for part in parts}
            if sorted(part.name for part in parts) != ["_body", "_head"]:
                raise element.error("needs one <_body> and one <_head>")
            yield owl.DLSafeRule(sides["_body"], sides["_head"], annotations=tuple(comments))
        elif element.name == "SubClassOf":
            sub, sup = sorted(element.parts(2), key=lambda each: each.name)
            yield owl.SubClassOf(_description(sub.parts(1)[0]), _description(sup.parts(1)[0]))
        elif element.name != "var":
            yield from _frame(element, parts)
            subject = owl.IRI(element.iri("name"))
            yield from (owl.AnnotationAssertion(each.property, subject, each.value) for each in comments)


def _frame(element: Element, parts: list[Element]) -> Iterator[owl.Axiom]:
    if element.name == "Class":
        yield owl.Declaration(named := owl.Class(element.iri("name")))
        described = [*map(_description, parts)]
        if described and element.attributes.get("complete") == "true":
            yield owl.EquivalentClasses((named, _all_of(described)))
        else:
            yield from (owl.SubClassOf(named, each) for each in described)
    elif element.name == "Individual":
        yield owl.Declaration(who := owl.NamedIndividual(element.iri("name")))
        yield from (fact for part in parts for fact in _facts(who, part))
    elif element.name in ("ObjectProperty", "DatatypeProperty") and not parts and len(element.attributes) == 1:
        kind = owl.ObjectProperty if element.name == "ObjectProperty" else owl.DataProperty
        yield owl.Declaration(kind(element.iri("name")))
    else:
        raise element.refused()


def _facts(who: owl.NamedIndividual, part: Element) -> list[owl.Axiom]:
    if part.name == "type":
        kind = owl.Class(part.iri("name")) if "name" in part.attributes else _description(part.parts(1)[0])
        return [owl.ClassAssertion(kind, who)]
    if part.name == "ObjectPropertyValue":
        link = owl.ObjectProperty(part.iri("property"))
        return [owl.ObjectPropertyAssertion(link, who, _constant(each, False)) for each in part.children]
    if part.name != "DataPropertyValue":
        raise part.refused()
    attribute = owl.DataProperty(part.iri("property"))
    return [owl.DataPropertyAssertion(attribute, who, _constant(each, True)) for each in part.children]


def _comments(elements: list[Element]) -> list[owl.Annotation]:
    texts = (part.text.strip() for each in elements if each.name == "Annotation" for part in each.children)
    return [owl.Annotation(owl.AnnotationProperty(RDFS_COMMENT), owl.Literal(text)) for text in texts if text]


def _atom(element: Element) -> owl.Atom:
    match element.name:
        case "classAtom" | "datarangeAtom":
            what, argument = element.parts(2)
            if element.name == "classAtom":
                return owl.ClassAtom(_description(what), _argument(argument, False))
            return owl.DataRangeAtom(_data_range(what), _argument(argument, True))
        case "individualPropertyAtom":
            ends = (_argument(each, False) for each in element.parts(2))
            return owl.ObjectPropertyAtom(owl.ObjectProperty(element.iri("property")), *ends)
        case "datavaluedPropertyAtom":
            values = map(_argument, element.parts(2), (False, True))
            return owl.DataPropertyAtom(owl.DataProperty(element.iri("property")), *values)
        case "sameIndividualAtom" | "differentIndividualsAtom":
            kind = owl.SameIndividualAtom if element.name == "sameIndividualAtom" else owl.DifferentIndividualsAtom
            return kind(*(_argument(each, False) for each in element.parts(2)))
        case "builtinAtom":
            return owl.BuiltInAtom(element.iri("builtin"), tuple(_argument(each, True) for each in element.children))
    raise element.refused()


def _argument(element: Element, is_data: bool) -> Any:
    return owl.Variable(VARIABLES + element.word()) if element.name == "var" else _constant(element, is_data)


def _constant(element: Element, is_data: bool) -> Any:
    if element.name != ("DataValue" if is_data else "Individual") or element.children:
        raise element.refused()
    if is_data:
        return owl.Literal(element.text, element.iri("datatype") if "datatype" in element.attributes else XSD_STRING)
    return owl.NamedIndividual(element.iri("name"))


def _data_range(element: Element) -> owl.DataRange:
    if element.name == "OneOf" and element.children:
        return owl.DataOneOf(tuple(_constant(each, True) for each in element.children))
    if element.name != "Datatype":
        raise element.refused()
    return owl.Datatype(element.iri("name"))


def _all_of(parts: list[owl.ClassExpression]) -> owl.ClassExpression:
    return parts[0] if len(parts) == 1 else owl.ObjectIntersectionOf(tuple(parts))


def _description(element: Element) -> owl.ClassExpression:
    if element.name == "Class":
        return owl.Class(element.iri("name"))
    match element.name if element.children else "":
        case "IntersectionOf":
            return _all_of([*map(_description, element.children)])
        case "UnionOf":
            parts = tuple(map(_description, element.children))
            return parts[0] if len(parts) == 1 else owl.ObjectUnionOf(parts)
        case "ComplementOf":
            return owl.ObjectComplementOf(_description(element.parts(1)[0]))
        case "OneOf":
            return owl.ObjectOneOf(tuple(_constant(each, False) for each in element.children))
        case "ObjectRestriction" | "DataRestriction":
            return _all_of([_restriction(element, part) for part in element.children])
    raise element.refused()


def _restriction(element: Element, part: Element) -> Any:
    is_data = element.name == "DataRestriction"
    sort = "Data" if is_data else "Object"
    link = getattr(owl, f"{sort}Property")(element.iri("property"))
    if part.name in _COUNTS and (count := part.attributes.get("value", "")).isdecimal() and len(count) < 100:
        return getattr(owl, sort + _COUNTS[part.name])(int(count), link)
    if part.name == "hasValue" and is_data:
        datatype = part.iri("datatype") if "datatype" in part.attributes else XSD_STRING
        return owl.DataHasValue(link, owl.Literal(part.text, datatype))
    if part.name == "hasValue":
        return owl.ObjectHasValue(link, owl.NamedIndividual(part.iri("name")))
    if part.name not in _QUANTIFIERS:
        raise part.refused()
    filler: Any
    if part.children:
        filler = (_data_range if is_data else _description)(part.parts(1)[0])
    else:
        filler = owl.Datatype(part.iri("datatype")) if is_data else owl.Class(part.iri("class"))
    return getattr(owl, sort + _QUANTIFIERS[part.name])(link, filler)
