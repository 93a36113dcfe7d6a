"""Write an ontology file in another syntax. OUT's ending names it, and may be followed by .gz."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.rules import exports
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.manchester import read_name
from reasoner.syntax.names import Names, OntologyNames
from reasoner.syntax.saving import save

FORMATS = {ending[1:]: format for format in syntax.Format.with_own_ending() for ending in format.endings}
FORMATS["obographs"] = syntax.Format.OBO_GRAPHS
FORMATS["sssom"] = syntax.Format.SSSOM


def configure(parser: ArgumentParser) -> None:
    endings = [*(format.ending for format in syntax.Format.with_own_ending()), ".sssom.tsv", ".ruleml", ".pl"]
    parser.add_argument("input", metavar="IN", type=Path, help="a file in any of the twelve formats")
    parser.add_argument("output", metavar="OUT", type=Path, help=", ".join(endings))
    add_format_option(parser)
    add_query_option(parser)
    text = "mappings by owl:equivalentClass, rdfs:subClassOf or an object property become logical axioms"
    parser.add_argument("--mappings-as-logic", action="store_true", help=text)


def add_format_option(parser: ArgumentParser) -> None:
    text = "this format whatever the name: an ending, such as ttl, or obographs for OBO Graphs JSON"
    parser.add_argument("--format", choices=FORMATS, metavar="ENDING", help=text)


def add_query_option(parser: ArgumentParser) -> None:
    text = "for a .pl file: only the rules that these classes and properties can need"
    parser.add_argument("--query", nargs="+", action="extend", metavar="TERM", help=text)


def save_rules(path: Path, ontology: owl.Ontology, queries: list[str] | None, names: Names) -> int:
    if queries and exports.ending_of(path) != "pl":
        raise InputError("--query is for a Prolog program, whose name ends in .pl.")
    iris = [read_name(name, names) for name in queries] if queries else None
    content, losses = exports.write(ontology, exports.ending_of(path), iris)
    for loss in losses:
        print(f"{path}: {loss}", file=sys.stderr)
    save(path, content)
    return 0


def run(arguments: Namespace) -> int:
    if (exports.ending_of(arguments.output) and not arguments.format) or arguments.query:
        parts = [document.ontology for document in syntax.load([arguments.input]).documents]
        whole = owl.Ontology(axioms=[axiom for part in parts for axiom in part.axioms])
        return save_rules(arguments.output, whole, arguments.query, OntologyNames(*parts))
    format = FORMATS.get(arguments.format) or syntax.Format.for_writing(arguments.output)
    # The imports aren't written, but their declarations tell what kind of thing each name is.
    closure = syntax.load([arguments.input])
    document = closure.documents[0]
    notes = [f"{document.source}: {note}" for note in document.notes]
    if others := len(closure.documents) - 1:
        notes.append(
            f"Only {document.source} is converted, without the {others} other files imported or given with it."
        )
    if arguments.mappings_as_logic:
        from reasoner.syntax.sssom.logic import with_logic

        document.ontology = with_logic(document.ontology)
    losses: list[str] = []
    content = syntax.write(declared_for(document.ontology, format, from_rdf=document.format.is_rdf), format, losses)
    for note in [*notes, *(f"{arguments.output}: {loss}" for loss in losses)]:
        print(note, file=sys.stderr)
    save(arguments.output, content)
    return 0
