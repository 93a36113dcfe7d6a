"""Constraints to and from the annotations that stand for them in files."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from msgspec.structs import replace

from reasoner import owl
from reasoner.constraints import parser
from reasoner.constraints.value_lists import read_values, unquoted
from reasoner.errors import InputError
from reasoner.places import excerpt
from reasoner.syntax.names import OntologyNames, expand, local_name

_ON_CLASSES = {kind.ANNOTATION: kind for kind in (owl.Constraint, owl.Values)}
PROPERTIES = frozenset([*_ON_CLASSES, owl.GlobalConstraint.ANNOTATION])


def unbound(value: object) -> owl.ConstraintAxiom | None:
    """The constraint that an annotation spells, with its names still to be looked up."""
    match value:
        case owl.Annotation(prop, owl.Literal() as text) if prop.iri == owl.GlobalConstraint.ANNOTATION:
            found: Any = owl.GlobalConstraint(parts=())
        case owl.AnnotationAssertion(prop, owl.IRI(iri), owl.Literal() as text) if prop.iri in _ON_CLASSES:
            found = _ON_CLASSES[prop.iri](owl.Class(iri), parts=())
        case _:
            return None
    axiom: owl.ConstraintAxiom = replace(
        found, parts=(text.lexical,), form=replace(text, lexical=""), annotations=value.annotations
    )
    return axiom


class _FileNames:
    """A bare word is the end of an IRI, first one with the file's own prefix; failing that, a label."""

    def __init__(self, ontology: owl.Ontology, declared: Iterable[owl.Entity], constraints: list[Any]) -> None:
        subjects = [each.subject for each in constraints if not isinstance(each, owl.GlobalConstraint)]
        others = owl.Ontology(axioms=[*map(owl.Declaration, [*declared, *subjects])])
        self.names = OntologyNames(ontology, others)
        self.symbols: set[str] = set()
        self.sets = {each.subject for each in constraints if isinstance(each, owl.Values)}
        for each in (each for each in constraints if isinstance(each, owl.Values)):
            with suppress(InputError):
                self.symbols |= read_values(parser.text_of(each)).symbols

    def resolve(self, token: str, kinds: parser.Kinds) -> owl.Entity:
        names, text = self.names, unquoted(token)
        if iri := token[1:-1] if token[0] == "<" else token == text and expand(token, names.prefixes):
            known = names.describe([iri]).get(iri)
            return next((kind for kind in kinds if known and kind in known.kinds), kinds[0])(iri)
        terms = [kind(each.iri) for each in names.find([text]).get(text, ()) for kind in kinds if kind in each.kinds]
        if text in self.symbols:
            terms = [term for term in terms if term in self.sets or not isinstance(term, owl.Class)]
        own = [term for term in terms if term.iri == names.prefixes.get("", " ") + text]
        match own or [term for term in terms if local_name(term.iri) == text] or terms:
            case [term]:
                return term
        raise InputError(f"{'several terms are' if terms else 'no term is'} called {excerpt(text)}")


def with_constraints(ontology: owl.Ontology, declared: Iterable[owl.Entity], notes: list[str]) -> owl.Ontology:
    """`declared` are the terms of its imports. A constraint that can't be read is kept as it was written."""
    said = (each for each in (*ontology.annotations, *ontology.axioms) if isinstance(each, _ANNOTATIONS))
    found = {each: axiom for each in said if each.property.iri in PROPERTIES and (axiom := unbound(each))}
    if not found:
        return ontology
    names = _FileNames(ontology, declared, list(found.values()))
    for annotation, axiom in found.items():
        try:
            found[annotation] = parser.bound(axiom, names.resolve)
        except InputError as error:
            place = f" at column {error.column}" if error.column else ""
            notes.append(f"The constraint {excerpt(parser.text_of(axiom))} can't be used{place}: {error.cause}.")
    axioms = [found.get(each, each) if isinstance(each, _ANNOTATIONS) else each for each in ontology.axioms]
    axioms += [found[each] for each in ontology.annotations if each in found]
    return replace(ontology, axioms=axioms, annotations=[each for each in ontology.annotations if each not in found])


def as_annotations(ontology: owl.Ontology) -> owl.Ontology:
    """A name keeps its spelling if that is read back as the same term, and else becomes its IRI."""
    constraints = [each for each in ontology.axioms if isinstance(each, owl.ConstraintAxiom)]
    named = [part.term for each in constraints for part in each.parts if not isinstance(part, str)]
    plain = replace(ontology, axioms=[each for each in ontology.axioms if not isinstance(each, owl.ConstraintAxiom)])
    names = _FileNames(plain, named, constraints)

    def spelled(name: owl.FormulaName) -> str:
        for spelling in (name.spelling, local_name(name.term.iri)):
            with suppress(InputError):
                is_name = spelling == name.spelling or parser.is_plain_name(spelling)
                if is_name and names.resolve(spelling, (type(name.term),)) == name.term:
                    return spelling
        return f"<{name.term.iri}>"

    plain.annotations = list(plain.annotations)
    for said in (as_annotation(each, spelled) for each in constraints):
        if isinstance(said, owl.Annotation):
            plain.annotations.append(said)
        else:
            plain.axioms.append(said)
    return plain


def as_annotation(
    axiom: owl.ConstraintAxiom, spelled: Callable[[owl.FormulaName], str] = lambda name: f"<{name.term.iri}>"
) -> owl.Annotation | owl.AnnotationAssertion:
    text = replace(axiom.form, lexical="".join(p if isinstance(p, str) else spelled(p) for p in axiom.parts))
    prop = owl.AnnotationProperty(axiom.ANNOTATION)
    if isinstance(axiom, owl.Constraint | owl.Values):
        return owl.AnnotationAssertion(prop, owl.IRI(axiom.subject.iri), text, annotations=axiom.annotations)
    return owl.Annotation(prop, text, axiom.annotations)


_ANNOTATIONS = (owl.Annotation, owl.AnnotationAssertion)
