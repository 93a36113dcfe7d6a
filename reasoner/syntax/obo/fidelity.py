"""What an OBO file can't hold, found by writing one and reading it back."""

from collections.abc import Iterable

from msgspec.structs import replace

from reasoner import owl
from reasoner.syntax.obo.reader import read
from reasoner.syntax.obo.writer import write


def losses(ontology: owl.Ontology, written: str | None = None) -> list[str]:
    again = read(written or write(ontology), notes=[])
    before: set[owl.Axiom | owl.Annotation] = {*ontology.axioms, *ontology.annotations}
    after: set[owl.Axiom | owl.Annotation] = {*again.axioms, *again.annotations}
    # Most differ only in the order of their sources, which is quicker to see than by their identities.
    old, new = ({_unordered(value): value for value in side} for side in (before - after, after - before))
    lost, added = _identities(old[key] for key in old.keys() - new), _identities(new[key] for key in new.keys() - old)
    if lost != added:
        # An axiom may be there twice, with its operands in two orders.
        kept = _identities([*(before & after), *(old[key] for key in old.keys() & new)])
        lost, added = lost - kept, added - kept
    found = {
        "Triples that aren't OWL are left out": len(ontology.triples),
        "Axioms and annotations that OBO can't spell exactly, such as text with a carriage return, are changed": len(
            lost - added
        ),
        "Reading an OBO file adds annotations and declarations, such as the ID of each term": len(added - lost),
        "The ontology's IRI or version IRI is changed or left out": int(
            (ontology.iri, ontology.version_iri) != (again.iri, again.version_iri)
        ),
        "Imports are spelled differently": len({*ontology.imports} - {*again.imports}),
    }
    return [f"{loss} ({count:,})." for loss, count in found.items() if count]


def _unordered(value: owl.Axiom | owl.Annotation) -> object:
    return replace(value, annotations=()), frozenset(value.annotations)


def _identities(values: Iterable[owl.Value]) -> set[str]:
    return set(map(owl.identity, values))
