"""The concepts in the order of their labels, a letter at a time."""

from django.db.models import F, QuerySet
from django.db.models.functions import Substr

from packages_app.access.gate import Gate
from packages_app.content.languages.tags import collation, initial
from packages_app.content.summary import fold
from packages_app.models import Kind, Link, Origin, PageVersion, key_of
from packages_app.reading.pages.listing import Listing, cut
from packages_app.reading.terms.entries import entries, entries_of
from packages_app.reading.terms.terms import Term, describe, in_order
from packages_app.reading.terms.tree import by_label, described, visible_pages
from packages_app.reading.thesauri.labels import PREFERRED, owners_of
from reasoner.syntax.names import local_name


def initials(gate: Gate, origin: Origin) -> list[str]:
    if not gate.viewer.reads_english:
        return sorted(_by_initial(gate, origin), key=collation(gate.viewer.languages[0]))
    firsts = (pages.annotate(first=Substr("sort_name", 1, 1)) for pages in _named(gate, origin))
    return sorted({first for pages in firsts for first in pages.values_list("first", flat=True).distinct() if first})


def starting_with(gate: Gate, origin: Origin, letter: str, offset: int, limit: int) -> Listing[Term]:
    if not gate.viewer.reads_english:
        return cut(in_order(_by_initial(gate, origin).get(letter, ())), offset, limit)
    shown = gate.scope(origin).shown
    concepts, labels = (pages.filter(sort_name__startswith=letter) for pages in _named(gate, origin))
    owners = owners_of(gate, shown, set(labels.values_list("key", flat=True)), PREFERRED)
    found = [*entries(gate, concepts), *entries_of(gate, shown, set[int]().union(*owners.values()))]
    found = [page for page in found if page.kinds & Kind.CONCEPT and not page.deprecated]
    fitting = [page for page in found if fold(page.label or local_name(page.iri)).startswith(letter)]
    return described(gate, origin, by_label(gate, origin, fitting), offset, limit)


def _by_initial(gate: Gate, origin: Origin) -> dict[str, list[Term]]:
    """For a language that the index isn't sorted by."""
    pages = visible_pages(gate, gate.scope(origin)).filter(deprecated=False)
    concepts = entries(gate, pages.alias(fits=F("kinds").bitand(int(Kind.CONCEPT))).filter(fits__gt=0))
    found: dict[str, list[Term]] = {}
    for term in describe(gate, origin, [page.iri for page in concepts if page.kinds & Kind.CONCEPT]).values():
        found.setdefault(initial(term.shown, gate.viewer.languages[0]) or fold(term.shown)[:1], []).append(term)
    return found


def _named(gate: Gate, origin: Origin) -> tuple[QuerySet[PageVersion], QuerySet[PageVersion]]:
    """The pages that hold the concepts' labels: their own, and those of preferred SKOS-XL labels."""
    pages = visible_pages(gate, gate.scope(origin)).filter(deprecated=False)
    preferring = Link.objects.filter(relation=key_of(PREFERRED[0]), version__until=None)
    concepts = pages.alias(fits=F("kinds").bitand(int(Kind.CONCEPT))).filter(fits__gt=0)
    return concepts.exclude(label="", pk__in=preferring.values("version")), pages.filter(
        key__in=preferring.values("target")
    )
