"""Make an ontology file from a spreadsheet (CSV, TSV or xlsx), by its ROBOT template row or by its headings."""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from reasoner import owl, sheets, syntax
from reasoner.errors import InputError
from reasoner.sheets.minting import mint_by_label
from reasoner.sheets.options import read_prefixes, templates_with
from reasoner.sheets.tables import MAX_FILE_BYTES
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.names import OntologyNames
from reasoner.syntax.saving import save

MOST_ERRORS_SHOWN = 50


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("table", metavar="SHEET", type=Path)
    parser.add_argument(
        "output", metavar="OUT", type=Path, help=", ".join(format.ending for format in syntax.Format.with_own_ending())
    )
    add = parser.add_argument
    add(
        "--input", action="append", default=[], type=Path, metavar="FILE", help="an ontology whose terms cells may name"
    )
    add("--prefix", action="append", default=[], metavar="'P: IRI'", help="the prefix ':' is for new terms without IDs")
    add("--column", action="append", default=[], metavar="HEADING=TEMPLATE", help="what a column means")
    add("--sheet", metavar="NAME", help="which sheet of a workbook")
    add("--heading-row", type=int, metavar="N")
    add("--ontology-iri", metavar="IRI")


def run(arguments: Namespace) -> int:
    format = syntax.Format.for_writing(arguments.output)
    with arguments.table.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    sheet = sheets.read_sheet(data, str(arguments.table), name=arguments.sheet, heading_row=arguments.heading_row)
    documents = syntax.load(arguments.input).documents if arguments.input else []
    names = OntologyNames(*(document.ontology for document in documents))
    prefixes = {**names.prefixes, **read_prefixes(arguments.prefix)}
    templates = templates_with(sheet, names, dict(text.partition("=")[::2] for text in arguments.column))
    namespace = prefixes.get("")
    minter = None if namespace is None else partial(mint_by_label, namespace, names)
    built = sheets.build(sheet, names, templates, prefixes, minter)
    for note in built.notes:
        print(f"{sheet.source}: {note}", file=sys.stderr)
    if built.errors:
        raise InputError(_report(built))
    losses: list[str] = []
    ontology = owl.Ontology(iri=arguments.ontology_iri, axioms=built.axioms, prefixes=prefixes)
    content = syntax.write(declared_for(ontology, format), format, losses)
    for loss in losses:
        print(f"{arguments.output}: {loss}", file=sys.stderr)
    save(arguments.output, content)
    return 0


def _report(built: sheets.Built) -> str:
    lines = [str(error) for error in built.errors[:MOST_ERRORS_SHOWN]]
    if more := len(built.errors) - len(lines):
        lines.append(f"… and {more:,} more.")
    if built.lacking:
        lines += ["These terms are lacking. Give their ontologies with --input, or their prefixes with --prefix:"]
        lines += [f"  {name}" for name in built.lacking]
    return "\n".join(lines)
