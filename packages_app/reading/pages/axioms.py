"""Where a line is stated."""

import re
from dataclasses import dataclass

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.axiom_ids import AXIOM_NAMESPACE, axiom_id, axiom_iri
from packages_app.content.lines import Line
from packages_app.errors import NotFound
from packages_app.models import Mention, Package, PageVersion, key_of
from reasoner import owl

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
        for page in restrict(gate, pages.filter(place).order_by()[:_MAX_PAGES_TRIED]):
            for line in page.lines:
                if isinstance(line, owl.Axiom) and (axiom_id(line) == wanted or axiom_iri(line) == name):
                    return Stated(line, gate.graph.packages[page.package], page.iri)
    raise NotFound("No axiom that you may see has this IRI. It may have been edited or removed.")
