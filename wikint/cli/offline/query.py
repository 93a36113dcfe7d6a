"""`wikint reason query`: SPARQL over files."""

import sys
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from reasoner.errors import InputError
from reasoner.syntax.decoding import as_utf8, gunzipped
from reasoner.syntax.documents import file_content
from wikint.cli.offline.inquiry import Inquiry, note

if TYPE_CHECKING:
    from reasoner.sparql import Index, Query


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--sparql", required=True, metavar="FILE", help="the query; - for standard input")
    formats = ["csv", "tsv", "json", "xml", "turtle", "n-triples"]
    parser.add_argument("--format", choices=formats, help="default: csv for rows, turtle for triples")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--no-inferences", action="store_true", help="query only what the files state")
    choice.add_argument(
        "--entailment",
        choices=["plain", "direct"],
        default="plain",
        help="direct: the W3C's regime for OWL's direct semantics, trivial rows included",
    )
    parser.set_defaults(logical_only=False)


def query(inquiry: Inquiry, arguments: Namespace) -> bool:
    """Run a SPARQL query over the files and what follows from them."""
    # Here, so that the other questions don't pay for loading these.
    from reasoner.sparql import Bounds, read_query
    from reasoner.sparql.formats import BY_NAME
    from reasoner.sparql.output import with_warnings

    documents = reversed(inquiry.closure.documents)
    prefixes = {prefix: iri for document in documents for prefix, iri in document.ontology.prefixes.items()}
    try:
        asked = read_query(_text(arguments.sparql), prefixes)
        format = BY_NAME[arguments.format or ("turtle" if asked.gives_triples else "csv")][asked.gives_triples]
        if format is None:
            raise InputError(f"the result of {asked.form} can't be written as {arguments.format}.")
        index = _stated(inquiry, asked)
        if arguments.no_inferences:
            warnings = [f"the import <{iri}> is missing" for iri in inquiry.closure.missing]
            _note_all(warnings)
        elif inferred := _add_inferences(inquiry, index, asked, arguments.entailment):
            asked, warnings = inferred
        else:
            note("The ontology is inconsistent, so anything follows. `wikint reason explain` tells why.")
            return False
        # What was proved before a limit stopped the reasoner is still worth a moment.
        seconds = inquiry.seconds_left()
        bounds = Bounds(None if seconds is None else max(seconds, 2), arguments.memory_limit, None)
        body = index.serialised(asked, format, bounds)
    except InputError as error:
        raise InputError(error.cause, source=arguments.sparql, line=error.line, column=error.column) from None
    text = with_warnings(body, format, warnings).decode()
    sys.stdout.write(text + "\n" * (bool(text) and not text.endswith("\n")))
    return asked.form != "ASK" or b"true" in body


def _text(name: str) -> str:
    data = sys.stdin.buffer.read() if name == "-" else file_content(name)
    return as_utf8(gunzipped(data, name), name, []).decode(errors="replace")


def _stated(inquiry: Inquiry, asked: "Query") -> "Index":
    """The files make up the default graph, and each that has an ontology IRI is a named graph too."""
    from reasoner.sparql import Index, is_iri, n_triples

    ontologies = [document.ontology for document in inquiry.closure.documents]
    chosen = {*asked.default_graphs, *asked.named_graphs}
    if unknown := chosen - {ontology.iri for ontology in ontologies}:
        raise InputError(f"none of the files has the ontology IRI <{min(unknown)}>, and graphs are never fetched.")
    index = Index()
    for number, ontology in enumerate(ontologies):
        # Blank nodes are named as `Closure.axioms` names them for the reasoner.
        triples = n_triples(ontology, str(number), f"{{}}_of_document_{number}".format if number else None)
        if not chosen or ontology.iri in asked.default_graphs:
            index.add(triples)
        if asked.uses_graphs and is_iri(ontology.iri or "") and (not chosen or ontology.iri in asked.named_graphs):
            index.add(triples, ontology.iri)
    return index


def _add_inferences(inquiry: Inquiry, index: "Index", asked: "Query", regime: str) -> "tuple[Query, list[str]] | None":
    """The query for the index as it is then, and why rows may be missing. None if the ontology is inconsistent."""
    if asked.default_graphs or asked.named_graphs:
        raise InputError("inferences come from all the files together. Leave FROM out, or add --no-inferences.")
    from reasoner.sparql.goals import Regime
    from reasoner.sparql.inferring import Indexed, add_inferences
    from reasoner.sparql.planning import MAY_BE_WRONG, plan_for

    plan = plan_for(asked, Regime(regime), Indexed(index, inquiry.reasoner))
    found = inquiry.call(add_inferences, index, inquiry.reasoner, plan)
    if not found.holds:
        return None
    _note_all(plan.warnings)
    if not found.complete:
        note("The result may be incomplete: every inferred triple is proved, but more may follow.")
    shown = ((gap.reason, gap.axiom or gap.triple) for gap in found.gaps)
    gaps = [f"left out, because {reason}: {inquiry.show(what)}" if what else reason for reason, what in shown]
    doubts = [MAY_BE_WRONG] * (plan.depends_on_absence and bool(plan.warnings or gaps))
    _note_all(doubts)
    return plan.query, [*plan.warnings, *gaps, *doubts]


def _note_all(warnings: list[str]) -> None:
    for warning in warnings:
        note(f"The result is incomplete: {warning}.")
