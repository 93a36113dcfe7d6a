"""Where a line is stated, and the IRIs of axioms."""

import re
from dataclasses import dataclass

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Mention, Package, PageVersion, key_of
from packages_app.reading.pages import store
from packages_app.reading.pages.home_pages import shared_with, subject_of
from packages_app.reading.pages.lines import Line
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_ID

AXIOM_NAMESPACE = "urn:wikint:axiom:"
_ID = re.compile("[0-9a-f]{40}")
_MAX_PAGES_TRIED = 2000


@dataclass(frozen=True)
class Stated:
    """A line, and the page that holds it."""

    line: Line
    package: Package
    page: str

    @property
    def id(self) -> str:
        return axiom_id(self.line) if isinstance(self.line, owl.Axiom) else ""

    @property
    def iri(self) -> str:
        return axiom_iri(self.line) if isinstance(self.line, owl.Axiom) else ""


def axiom_id(axiom: owl.Axiom) -> str:
    """Made from the axiom's content without its annotations, so that adding a source doesn't change it.

    It starts with the key of a term that the axiom is about, so that it can be found without an index of all axioms.
    """
    subject = subject_of(axiom)
    anchor = min(shared_with(axiom), default=subject if isinstance(subject, str) else PACKAGE_PAGE)
    return key_of(anchor).to_bytes(8, signed=True).hex() + owl.digest(owl.without_annotations(axiom))


def axiom_iri(axiom: owl.Axiom) -> str:
    for annotation in axiom.annotations:
        if annotation.property.iri == WIKINT_ID and isinstance(annotation.value, owl.IRI):
            return annotation.value.iri
    return AXIOM_NAMESPACE + axiom_id(axiom)


def find_axiom(gate: Gate, name: str) -> Stated:
    """`name` is an axiom's id or its IRI."""
    wanted = name.removeprefix(AXIOM_NAMESPACE)
    pages = PageVersion.objects.live().filter(package__within=[package.pk for package in gate.packages()])
    places = [Q(pk__in=Mention.objects.filter(key=key_of(name)).values("version"))]
    if _ID.fullmatch(wanted):
        anchor = int.from_bytes(bytes.fromhex(wanted[:16]), signed=True)
        sharing = Mention.objects.filter(key=anchor).order_by("-uses").values("version")[:_MAX_PAGES_TRIED]
        places += [Q(key=anchor), Q(pk__in=sharing)]
    for place in places:
        for stored in store.load(pages.filter(place).order_by()[:_MAX_PAGES_TRIED]):
            for line in stored.visible(gate.hidden(stored.package)):
                if isinstance(line, owl.Axiom) and (axiom_id(line) == wanted or axiom_iri(line) == name):
                    return Stated(line, gate.graph.packages[stored.package], stored.iri)
    raise NotFound("No axiom that you may see has this IRI. It may have been edited or removed.")
