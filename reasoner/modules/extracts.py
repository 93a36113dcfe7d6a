"""An extract: the module of some terms, with the declarations and the annotations of all that it names."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence

from reasoner import owl
from reasoner.modules.index import ModuleIndex
from reasoner.owl.vocabulary import WIKINT


def describing(iris: Iterable[str], said_of: Callable[[Collection[str]], Iterable[owl.Axiom]]) -> list[owl.Axiom]:
    """The axioms without logical meaning about the terms, and about the annotation properties that those use."""
    found: dict[owl.Axiom, None] = {}
    done, new = set[str](), set(iris)
    while new:
        done |= new
        axioms = [axiom for axiom in said_of(new) if described_term(axiom) in new]
        found.update(dict.fromkeys(axioms))
        new = {term.iri for axiom in axioms for term in owl.signature(axiom)} - done
    return list(found)


def described_term(axiom: owl.Axiom) -> str | None:
    """Wikint's own annotations describe nothing: they rank, hide or constrain."""
    if isinstance(axiom, owl.Declaration):
        return axiom.entity.iri
    if isinstance(axiom, owl.AnnotationAssertion) and not axiom.property.iri.startswith(WIKINT):
        return getattr(axiom.subject, "iri", None)
    return None


def extract(
    axioms: Sequence[owl.Axiom], iris: Collection[str], besides: Callable[[list[owl.Axiom]], list[owl.Axiom]]
) -> list[owl.Axiom]:
    """`besides` gives what a module must take in with its axioms, such as the stronger ones."""
    index, about = ModuleIndex(axioms), defaultdict(list)
    for axiom in axioms:
        about[described_term(axiom)].append(axiom)
    signature = {term for axiom in axioms for term in owl.signature(axiom) if term.iri in iris}
    while True:
        module = index.bottom(signature)
        module = list(dict.fromkeys([*module, *besides(module)]))
        terms = {term for axiom in module for term in owl.signature(axiom)}
        if terms <= signature:
            break
        signature |= terms
    words = describing({*iris, *(term.iri for term in signature)}, lambda some: (a for i in some for a in about[i]))
    chosen = {*module, *words}
    return [axiom for axiom in dict.fromkeys(axioms) if axiom in chosen]
