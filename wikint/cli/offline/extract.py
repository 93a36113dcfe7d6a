"""Write the module of some terms, with labels and definitions. It gives the same answers on them as the whole."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.modules.extracts import Individuals, extract
from reasoner.ranking import Above
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.decoding import as_utf8
from reasoner.syntax.manchester import read_name
from reasoner.syntax.names import OntologyNames
from reasoner.syntax.saving import save

SOURCE = owl.AnnotationProperty("http://purl.org/dc/terms/source")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="an ontology, whose imports are followed")
    parser.add_argument("output", metavar="OUT", type=Path, help="its ending names the format")
    parser.add_argument("--term", action="extend", nargs="+", default=[], metavar="T", help="a label, an ID or an IRI")
    parser.add_argument("--terms", type=Path, metavar="FILE", help="one on each line; # starts a comment")
    parser.add_argument("--iri", help="the extract's own ontology IRI. An OBO file has its source's by default")
    parser.add_argument(
        "--individuals",
        choices=[choice.value for choice in Individuals],
        default=Individuals.INCLUDE.value,
        help="all of them (the default); members of the extract's classes; those in definitions; none",
    )


def run(arguments: Namespace) -> int:
    format = syntax.Format.for_writing(arguments.output)
    closure = syntax.load([arguments.input])
    main, axioms = closure.documents[0], closure.axioms()
    prefixes = {name: iri for each in reversed(closure.documents) for name, iri in each.ontology.prefixes.items()}
    triples = [triple for each in closure.documents for triple in each.ontology.triples]
    iris = _terms(arguments, OntologyNames(owl.Ontology(axioms=axioms, prefixes=prefixes)))
    chosen = extract(axioms, iris, Above(axioms), Individuals(arguments.individuals))
    # In OBO, short IDs such as `part_of` stand for IRIs under the ontology's name.
    iri = arguments.iri or (main.ontology.iri if format is syntax.Format.OBO else None)
    result = owl.Ontology(iri=iri, axioms=chosen, prefixes=prefixes)
    named = {term.iri for axiom in result.axioms for term in owl.signature(axiom)} | iris
    result.triples = [
        triple
        for triple in triples
        if getattr(triple.subject, "iri", None) in named and isinstance(triple.object, owl.Literal)
    ]
    if source := main.ontology.version_iri or main.ontology.iri:
        result.annotations.append(owl.Annotation(SOURCE, owl.IRI(source)))
        result.axioms += [owl.Declaration(SOURCE)] * (owl.Declaration(SOURCE) not in result.axioms)
    losses: list[str] = []
    content = syntax.write(declared_for(result, format, from_rdf=main.format.is_rdf), format, losses)
    for note in [*closure.notes(), *(f"{arguments.output}: {loss}" for loss in losses)]:
        print(note, file=sys.stderr)
    save(arguments.output, content)
    return 0


def _terms(arguments: Namespace, names: OntologyNames) -> set[str]:
    iris = {read_name(text, names) for text in arguments.term}
    if arguments.terms:
        text = as_utf8(arguments.terms.read_bytes(), str(arguments.terms), []).decode(errors="replace")
        for number, line in enumerate(text.splitlines(), 1):
            try:
                iris.update(read_name(name, names) for name in [f" {line}".partition(" #")[0].strip()] if name)
            except InputError as error:
                raise InputError(error.cause, source=str(arguments.terms), line=number) from None
    if not iris:
        raise InputError("Name the terms to extract, with --term or --terms.")
    return iris
