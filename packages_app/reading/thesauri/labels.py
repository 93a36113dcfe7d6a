"""SKOS-XL labels. Each has a page of its own, so the index of a concept's page lacks its texts."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.content.summary import Summary, summarise
from packages_app.content.thesauri import labels_named
from packages_app.models import PageVersion, key_of
from packages_app.reading.thesauri.links import seen
from packages_app.storage.pages.store import Stored
from packages_app.storage.thesauri.links import links_to
from reasoner.owl import skos

# Gives those of some pages, each a package's id and a term, that a proposal alters.
Proposed = Callable[[Iterable[tuple[int, str]]], Iterator[Stored]]
PREFERRED = (skos.XL_OF[skos.PREF_LABEL],)


def lines_by_term(
    gate: Gate, packages: Collection[int], terms: Collection[str], proposed: Proposed | None, at: int | None = None
) -> dict[str, list[Line]]:
    """What the terms' pages in these packages say."""
    found: dict[str, list[Line]] = defaultdict(list)
    if terms:
        saved = PageVersion.objects.live(at).filter(package__within=packages, key__among=map(key_of, terms))
        altered = proposed((pk, term) for pk in packages for term in terms) if proposed else ()
        pages = {(page.package, page.iri): page for page in restrict(gate, chain(Stored.stream(saved), altered))}
        for page in pages.values():
            found[page.iri] += page.lines
    return found


def preferred_labels(
    gate: Gate, package: int, pages: Mapping[str, Sequence[Line]], proposed: Proposed | None = None
) -> dict[str, Summary]:
    """The summaries of those of these pages of the package that have SKOS-XL labels, with the labels' texts."""
    named = {term: labels_named(lines, PREFERRED) for term, lines in pages.items()}
    labels = lines_by_term(gate, gate.graph.closure([package]), set[str]().union(*named.values()), proposed)
    own = conventions_of(gate.graph.packages[package])
    return {
        term: summarise(term, [*pages[term], *(line for iri in sorted(iris) for line in labels[iri])], own)
        for term, iris in named.items()
        if iris
    }


def owners_of(
    gate: Gate, packages: Collection[int], labels: Collection[int], properties: Iterable[str] = tuple(skos.PLAIN_OF)
) -> dict[int, set[int]]:
    """By key: the terms that have each of the labels."""
    owners = defaultdict(set)
    for row in seen(gate, packages, links_to(packages, properties, labels)):
        owners[row.target].add(row.source)
    return dict(owners)
