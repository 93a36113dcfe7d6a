"""The axiom that one value in a column makes about its row's term."""

import re
from typing import Any, NamedTuple

from reasoner import owl
from reasoner.errors import InputError
from reasoner.places import excerpt
from reasoner.sheets.cells import CellReader
from reasoner.sheets.templates import ANNOTATIONS, QUOTED_TEXT, Template
from reasoner.syntax.functional.grammar import Sort
from reasoner.syntax.functional.stored import escape_iri
from reasoner.syntax.manchester.keywords import CHARACTERISTICS, KIND_IN_WORDS, SIMPLE_SECTIONS, Kind, Shape
from reasoner.syntax.manchester.tokens import bare_literal

_PROPERTIES = (owl.ObjectProperty, owl.DataProperty, owl.AnnotationProperty)
_CHARACTERISTICS = {word.lower(): kind for word, kind in CHARACTERISTICS.items()}
_PAIR = re.compile(r"""('.+?'|[^\s"']+)\s+(.+)""", re.DOTALL)
_LITERAL = re.compile(rf"{QUOTED_TEXT}(?:@(?P<language>[A-Za-z]+(?:-[A-Za-z0-9]+)*)|\^\^(?P<datatype>.+))?", re.DOTALL)


class _Use(NamedTuple):
    section: str
    kinds: tuple[Kind, ...]


_USES = {
    "SC": _Use("SubClassOf", (owl.Class,)),
    "EC": _Use("EquivalentTo", (owl.Class, owl.Datatype)),
    "DC": _Use("DisjointWith", (owl.Class,)),
    "SP": _Use("SubPropertyOf", _PROPERTIES),
    "EP": _Use("EquivalentTo", _PROPERTIES[:2]),
    "DP": _Use("DisjointWith", _PROPERTIES[:2]),
    "IP": _Use("InverseOf", _PROPERTIES[:1]),
    "DOMAIN": _Use("Domain", _PROPERTIES),
    "RANGE": _Use("Range", _PROPERTIES),
    "TI": _Use("Types", (owl.NamedIndividual,)),
    "SI": _Use("SameAs", (owl.NamedIndividual,)),
    "DI": _Use("DifferentFrom", (owl.NamedIndividual,)),
}
_PARENT: dict[Kind, str] = {owl.Class: "SC", owl.NamedIndividual: "TI", **dict.fromkeys(_PROPERTIES, "SP")}


def axiom_of(subject: Any, template: Template, text: str, cells: CellReader) -> owl.Axiom:
    """`C` and `P` must have been made specific by the row."""
    word = _PARENT.get(type(subject), "SC") if template.word == "PARENT" else template.word
    if word in ANNOTATIONS:
        note = annotation_of(template, text, cells)
        return owl.AnnotationAssertion(note.property, owl.IRI(subject.iri), note.value)
    if word == "CHARACTERISTIC":
        return _characteristic(subject, text)
    if word in ("I", "PROPERTY"):
        _require(subject, (owl.NamedIndividual,) if word == "I" else tuple(KIND_IN_WORDS))
        return _property_value(subject, template, text, cells)
    section, kinds = _USES[word]
    _require(subject, kinds)
    build, sort, shape = SIMPLE_SECTIONS[type(subject)][section]
    item = cells.value(sort, text, template.argument or "%")
    fields = (item, subject) if shape is Shape.SUBJECT_LAST else (subject, item)
    axiom: owl.Axiom = build(fields) if shape is Shape.PAIR else build(*fields)
    return axiom


def annotation_of(template: Template, text: str, cells: CellReader) -> owl.Annotation:
    if template.word == "AP":
        return _property_and_value(text, cells)
    value: owl.AnnotationValue
    if template.word == "AI":
        value = owl.IRI(cells.term(text).iri)
    elif template.word == "AT":
        value = cells.literal(text, cells.term(template.qualifier, owl.Datatype).iri)
    else:
        value = owl.Literal.tagged(text, template.qualifier)
    return owl.Annotation(owl.AnnotationProperty(cells.term(template.argument, owl.AnnotationProperty).iri), value)


def _property_and_value(text: str, cells: CellReader) -> owl.Annotation:
    pair = _PAIR.fullmatch(text)
    if pair is None:
        raise InputError(f"{excerpt(text)} isn't a property and a value. Write them as rdfs:comment 'small'")
    value: owl.AnnotationValue
    if quoted := _LITERAL.fullmatch(pair[2]):
        lexical = re.sub(r"""\\(["'\\])""", r"\1", quoted["text"])
        if quoted["datatype"]:
            value = cells.literal(lexical, cells.term(quoted["datatype"], owl.Datatype).iri)
        else:
            value = owl.Literal.tagged(lexical, quoted["language"] or "")
    else:
        value = cells.literal(pair[2]) if bare_literal(pair[2]) else owl.IRI(cells.term(pair[2]).iri)
    return owl.Annotation(owl.AnnotationProperty(cells.term(pair[1], owl.AnnotationProperty).iri), value)


def _require(subject: owl.Entity, kinds: tuple[Kind, ...]) -> None:
    if type(subject) not in kinds:
        wanted = " or ".join(KIND_IN_WORDS[kind] for kind in kinds)
        raise InputError(f"this column is for {wanted}, and the row's term is {KIND_IN_WORDS[type(subject)]}")


def _characteristic(subject: Any, text: str) -> owl.Axiom:
    _require(subject, _PROPERTIES[:2])
    word = "".join(filter(str.isalpha, text.lower()))
    if isinstance(subject, owl.DataProperty):
        if word != "functional":
            raise InputError("the one characteristic of a data property is 'functional'")
        return owl.FunctionalDataProperty(subject)
    if word not in _CHARACTERISTICS:
        raise InputError(f"{excerpt(text)} isn't one of the characteristics: {', '.join(CHARACTERISTICS)}")
    return _CHARACTERISTICS[word](subject)


def _property_value(subject: Any, template: Template, text: str, cells: CellReader) -> owl.Axiom:
    """Of an individual it is a fact. Of a class it is what holds of every member."""
    known = [term for term in cells.terms(template.argument) if term.kinds.intersection(_PROPERTIES)]
    term = known[0] if len(known) == 1 else cells.term(template.argument)
    kind = next((kind for kind in _PROPERTIES if kind in term.kinds), None)
    if kind is None and term.kinds:
        raise InputError(f"{excerpt(template.argument)} isn't a property")
    if kind is None and template.word == "I":
        kind = owl.ObjectProperty if cells.terms(text) and not template.qualifier else owl.DataProperty
    if kind in (None, owl.AnnotationProperty):
        return owl.AnnotationAssertion(owl.AnnotationProperty(term.iri), owl.IRI(subject.iri), owl.Literal(text))
    _require(subject, (owl.Class, owl.NamedIndividual))
    is_class = isinstance(subject, owl.Class)
    if kind is owl.DataProperty:
        datatype = template.qualifier and cells.term(template.qualifier, owl.Datatype).iri
        data_property, literal = owl.DataProperty(term.iri), cells.literal(text, datatype)
        if is_class:
            return owl.SubClassOf(subject, owl.DataHasValue(data_property, literal))
        return owl.DataPropertyAssertion(data_property, subject, literal)
    if not is_class:
        return owl.ObjectPropertyAssertion(owl.ObjectProperty(term.iri), subject, cells.value(Sort.INDIVIDUAL, text))
    word = "value" if [target.kinds for target in cells.terms(text)] == [{owl.NamedIndividual}] else "some"
    return owl.SubClassOf(subject, cells.value(Sort.CLASS_EXPRESSION, text, f"<{escape_iri(term.iri)}> {word} %"))
