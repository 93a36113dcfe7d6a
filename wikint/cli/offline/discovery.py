"""`wikint reason discover`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from reasoner import owl
from reasoner.errors import InputError
from wikint.cli.offline.inquiry import Inquiry, note

if TYPE_CHECKING:
    from reasoner.syntax.names import Names


def configure(question: ArgumentParser) -> None:
    for flag, meaning in (("--have", "that is at hand"), ("--want", "that is wanted")):
        question.add_argument(
            flag, action="extend", nargs="+", default=[], metavar="C", help=f"a class of data {meaning}; repeatable"
        )


def discover(inquiry: Inquiry, arguments: Namespace) -> bool:
    """List the rules and services that give what is wanted from what is at hand."""
    from reasoner.services import discovery
    from reasoner.syntax.names import OntologyNames

    services = discovery.services_in(inquiry.closure.axioms())
    # A class may be named nowhere but in a service's description.
    declared = owl.Ontology()
    declared.axioms += [owl.Declaration(owl.Class(iri)) for each in services.values() for side in each for iri in side]
    names = OntologyNames(*(document.ontology for document in inquiry.closure.documents), declared)
    have, want = ([_class_called(text, names) for text in texts] for texts in (arguments.have, arguments.want))
    result = inquiry.call(discovery.discover, inquiry.reasoner, services, have, want)
    if not result.consistent:
        note("The ontology is inconsistent, so any class would fit any other. `wikint reason explain` says why.")
    elif not services:
        note("Nothing in these files has a wikint:needs or a wikint:gives.")
    for iri, match in result.found:
        print(iri, match, sep="\t")
    return result.consistent


def _class_called(text: str, names: "Names") -> owl.Class:
    from reasoner.syntax.manchester import read_name

    try:
        return owl.Class(read_name(text, names, owl.Class))
    except InputError as error:
        raise InputError(error.cause, source=f'"{text}"') from None
