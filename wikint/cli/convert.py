"""Write an ontology file in another syntax. OUT's ending names it, and may be followed by .gz."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from reasoner import syntax
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.saving import save


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", type=Path, help="a file in any of the eight formats")
    parser.add_argument("output", metavar="OUT", type=Path, help=", ".join(format.ending for format in syntax.Format))


def run(arguments: Namespace) -> int:
    format = syntax.Format.for_writing(arguments.output)
    # The imports aren't written, but their declarations tell what kind of thing each name is.
    closure = syntax.load([arguments.input])
    document = closure.documents[0]
    notes = [f"{document.source}: {note}" for note in document.notes]
    if others := len(closure.documents) - 1:
        notes.append(
            f"Only {document.source} is converted, without the {others} other files imported or given with it."
        )
    losses: list[str] = []
    content = syntax.write(declared_for(document.ontology, format, from_rdf=document.format.is_rdf), format, losses)
    for note in [*notes, *(f"{arguments.output}: {loss}" for loss in losses)]:
        print(note, file=sys.stderr)
    save(arguments.output, content)
    return 0
