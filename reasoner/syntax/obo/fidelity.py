"""What an OBO file can't hold, found by writing one and reading it back."""

from collections.abc import Iterable

from reasoner import owl
from reasoner.syntax.obo.reader import read
from reasoner.syntax.obo.writer import write


def losses(ontology: owl.Ontology, written: str | None = None) -> list[str]:
    again = read(written or write(ontology), notes=[])
    before, after = {*ontology.axioms, *ontology.annotations}, {*again.axioms, *again.annotations}
    lost, added = _identities(before - after), _identities(after - before)
    if lost or added:
        # An axiom may be there twice, with its operands in two orders.
        kept = _identities(before & after)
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


def _identities(values: Iterable[owl.Value]) -> set[str]:
    return set(map(owl.identity, values))
