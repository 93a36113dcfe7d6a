"""An extract: the module of some terms, with the declarations and the annotations of all that it names."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from enum import StrEnum

from reasoner import owl
from reasoner.modules.index import ModuleIndex
from reasoner.owl.vocabulary import OBO_IN_OWL, WIKINT

# Their values are annotation properties, which an OBO file defines in its header.
_NAMING_VOCABULARY = (OBO_IN_OWL + "inSubset", OBO_IN_OWL + "hasSynonymType")
_INDIVIDUALS = (owl.NamedIndividual, owl.AnonymousIndividual)


class Individuals(StrEnum):
    """Which individuals an extract has, besides those that are asked for."""

    INCLUDE = "include"  # all that can bear on an answer
    MINIMAL = "minimal"  # those of DEFINITIONS, and the stated members of its classes
    DEFINITIONS = "definitions"  # those that its axioms about classes and properties name
    EXCLUDE = "exclude"


def describing(iris: Iterable[str], said_of: Callable[[Collection[str]], Iterable[owl.Axiom]]) -> list[owl.Axiom]:
    """The axioms without logical meaning about the terms, and about the annotation properties that those use."""
    found: dict[owl.Axiom, None] = {}
    done, new = set[str](), set(iris)
    while new:
        done |= new
        axioms = [axiom for axiom in said_of(new) if described_term(axiom) in new]
        found.update(dict.fromkeys(axioms))
        new = {iri for axiom in axioms for iri in terms_to_describe(axiom)} - done
    return list(found)


def terms_to_describe(axiom: owl.Axiom) -> Iterator[str]:
    for part in owl.walk(axiom):
        match part:
            case owl.Entity():
                yield part.iri
            case owl.Annotation(value=owl.IRI(iri)) | owl.AnnotationAssertion(value=owl.IRI(iri)):
                if part.property.iri in _NAMING_VOCABULARY:
                    yield iri


def described_term(axiom: owl.Axiom) -> str | None:
    """Wikint's own annotations describe nothing: they rank, hide or constrain."""
    if isinstance(axiom, owl.Declaration):
        return axiom.entity.iri
    if isinstance(axiom, owl.AnnotationAssertion) and not axiom.property.iri.startswith(WIKINT):
        return getattr(axiom.subject, "iri", None)
    if isinstance(axiom, owl.SubAnnotationPropertyOf):
        return axiom.sub.iri
    if isinstance(axiom, owl.AnnotationPropertyDomain | owl.AnnotationPropertyRange):
        return axiom.property.iri
    return None


def extract(
    axioms: Sequence[owl.Axiom],
    iris: Collection[str],
    besides: Callable[[list[owl.Axiom]], list[owl.Axiom]],
    individuals: Individuals = Individuals.INCLUDE,
) -> list[owl.Axiom]:
    """`besides` gives what a module must take in with its axioms, such as the stronger ones."""
    about = defaultdict(list)
    for axiom in axioms:
        about[described_term(axiom)].append(axiom)
    signature = {term for axiom in axioms for term in owl.signature(axiom) if term.iri in iris}
    waiting = _waiting_for_individuals(axioms, individuals)
    index = ModuleIndex([axiom for axiom in axioms if axiom not in waiting])
    admitted: list[owl.Axiom] = []
    while True:
        admitted += [axiom for axiom, needed in waiting.items() if _is_admitted(axiom, needed, signature, individuals)]
        for axiom in admitted:
            waiting.pop(axiom, None)
        module = [*index.bottom(signature), *ModuleIndex(admitted).bottom(signature)]
        module = list(dict.fromkeys([*module, *besides(module)]))
        terms = {term for axiom in module for term in owl.signature(axiom)}
        if terms <= signature:
            break
        signature |= terms
    named = {*iris, *(iri for axiom in module for iri in terms_to_describe(axiom))}
    chosen = {*module, *describing(named, lambda some: (axiom for iri in some for axiom in about[iri]))}
    return [axiom for axiom in dict.fromkeys(axioms) if axiom in chosen]


def _waiting_for_individuals(axioms: Sequence[owl.Axiom], choice: Individuals) -> dict[owl.Axiom, set[owl.Value]]:
    """The axioms that may come in only once their individuals have, each with those individuals."""
    if choice is Individuals.INCLUDE:
        return {}
    kind = owl.LogicalAxiom if choice is Individuals.EXCLUDE else owl.Assertion
    needs: dict[owl.Axiom, set[owl.Value]] = {
        axiom: {part for part in owl.walk(owl.without_annotations(axiom)) if isinstance(part, _INDIVIDUALS)}
        for axiom in axioms
        if isinstance(axiom, kind)
    }
    return {axiom: needed for axiom, needed in needs.items() if needed}


def _is_admitted(axiom: owl.Axiom, needed: set[owl.Value], signature: set[owl.Entity], choice: Individuals) -> bool:
    if choice is Individuals.MINIMAL and isinstance(axiom, owl.ClassAssertion) and axiom.class_expression in signature:
        return axiom.class_expression != owl.THING or needed <= signature
    return needed <= signature
