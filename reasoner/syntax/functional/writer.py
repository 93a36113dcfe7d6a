"""Writes a file in functional syntax: declarations, then the axioms of each subject together."""

from reasoner import owl
from reasoner.syntax import spelling
from reasoner.syntax.functional.printer import FunctionalPrinter


class _FilePrinter(FunctionalPrinter):
    pads_short_lists = True

    def __init__(self, speller: spelling.Speller) -> None:
        self._speller = speller

    def iri(self, iri: str) -> str:
        return self._speller.short(iri)

    def escape(self, lexical: str) -> str:
        return spelling.escape(lexical)

    def node_id(self, node_id: str) -> str:
        return spelling.node_id(node_id)

    def language(self, language: str) -> str:
        return language


def write(ontology: owl.Ontology) -> str:
    speller = spelling.Speller(ontology.prefixes)
    printer = _FilePrinter(speller)
    lines = [f"Prefix({prefix}:=<{namespace}>)" for prefix, namespace in speller.prefixes.items()]
    names = [iri for iri in (ontology.iri, ontology.version_iri) if iri] if ontology.iri else []
    lines += ["", "Ontology(" + "\n".join(map(speller.full, names))]
    lines += [f"Import({speller.full(iri)})" for iri in sorted(ontology.imports)]
    lines += sorted(map(printer.value, ontology.annotations))
    groups: dict[str, list[str]] = {}
    for given in ontology.axioms:
        axiom = given if isinstance(given, owl.AnnotationAssertion) else spelling.without_empty_lists(given)
        if axiom is not None:
            groups.setdefault(_group(axiom), []).append(printer.value(axiom))
    for group in sorted(groups):
        lines += ["", *sorted(groups[group])]
    return "\n".join([*lines, ")", ""])


def losses(ontology: owl.Ontology) -> list[str]:
    return spelling.shared_losses(ontology)


def _group(axiom: owl.Axiom) -> str:
    subject: owl.Value = axiom
    if isinstance(axiom, owl.Declaration):
        return ""
    if isinstance(axiom, owl.AnnotationAssertion):
        subject = axiom.subject
    elif isinstance(axiom, owl.ClassAssertion):
        subject = axiom.individual
    elif isinstance(axiom, owl.Assertion):
        subject = getattr(axiom, "source", axiom)
    return next((part.iri for part in owl.walk(subject) if isinstance(part, owl.Entity | owl.IRI)), "_")
