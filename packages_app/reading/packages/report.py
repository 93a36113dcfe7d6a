"""The package report: faults that are no logical errors."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from django.db.models import Count, F, Q

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.content.summary import Summary, fold, summarise
from packages_app.models import Kind, Name, Package, PageVersion, key_of
from packages_app.reading.terms.entries import IndexEntry, entries, naming_hidden_terms, term_pages, with_owners
from packages_app.reading.terms.terms import Term, by_home, describe
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import is_built_in

_NEEDS_WORDS = int(Kind.CLASS | Kind.OBJECT_PROPERTY | Kind.DATA_PROPERTY | Kind.CONCEPT)


class Item(StrEnum):
    """The values are stored in house rules."""

    NO_DEFINITION = "no_definition"
    NO_LABEL = "no_label"
    DUPLICATE_LABEL = "duplicate_label"
    DEPRECATED_IN_USE = "deprecated_in_use"


TITLES = {
    Item.NO_DEFINITION: "No definition",
    Item.NO_LABEL: "No label",
    Item.DUPLICATE_LABEL: "Duplicate label",
    Item.DEPRECATED_IN_USE: "Deprecated term in use",
}


@dataclass(frozen=True)
class Fault:
    """`others` are the IRIs of the terms with the same label, or of the deprecated terms that the page uses."""

    item: Item
    term: str
    others: list[str] = field(default_factory=list)


def package_report(gate: Gate, package: Package, items: Collection[Item] = tuple(Item)) -> list[Fault]:
    """The faults of the package's pages, as the viewer sees them: item by item, and by label."""
    package = gate.readable(package)
    pages = term_pages(gate, [package.pk]).filter(package=package).order_by("sort_name", "pk")
    suspects = naming_hidden_terms(gate, [package.pk])
    # A thesaurus declares no concept.
    worded = pages.alias(fitting=F("kinds").bitand(_NEEDS_WORDS)).filter(fitting__gt=0, deprecated=False)
    worded = worded.filter(Q(declared=True) | Q(fitting__gte=Kind.CONCEPT.value))
    faults = []
    for item, lacking in ((Item.NO_DEFINITION, {"defined": False}), (Item.NO_LABEL, {"label": ""})):
        if item in items:
            found = worded.filter(**lacking)
            found = found if suspects is None else found | worded.filter(pk__in=suspects)
            bare = [page for page in entries(gate, found) if page.redone is None or item in _lacks(page.redone)]
            bare = [page for page in bare if item is not Item.NO_LABEL or not page.label]
            faults += [Fault(item, iri) for iri in _at_home(gate, package, {page.iri: page.kinds for page in bare})]
    if Item.DUPLICATE_LABEL in items:
        faults += _duplicates(gate, package)
    if Item.DEPRECATED_IN_USE in items:
        old = term_pages(gate, gate.scope(package).shown).filter(deprecated=True).values("key")
        using = PageVersion.objects.filter(mentions__key__in=old, mentions__kinds__gt=0).values("pk")
        visible = restrict(gate, pages.filter(pk__in=using))
        faults += deprecated_uses(gate, package, {page.iri: page.lines for page in visible})
    return faults


def faults_of(gate: Gate, package: Package, pages: Mapping[str, Sequence[Line]]) -> list[Fault]:
    """The faults that these pages would have if they held these lines, for a change that isn't saved yet."""
    package, hidden = gate.readable(package), gate.hidden(package.pk)
    pages = {iri: hidden.visible(lines) for iri, lines in pages.items() if iri}
    summaries = {iri: summarise(iri, lines, conventions_of(package)) for iri, lines in pages.items()}
    current = {iri: summary for iri, summary in summaries.items() if pages[iri] and not summary.deprecated}
    own = _at_home(gate, package, {iri: summary.kinds for iri, summary in current.items() if _lacks(summary)})
    faults = [Fault(item, iri) for iri in own for item in _lacks(current[iri])]
    labels = {
        iri: summary.label for iri, summary in current.items() if summary.label and not summary.kinds & Kind.LABEL
    }
    alike = defaultdict(set)
    for page in labelled(gate, package, labels.values()):
        if page.package != package.pk or page.iri not in pages:
            alike[page.label.casefold()].add(page.iri)
    for iri, label in labels.items():
        alike[label.casefold()].add(iri)
    for iri, label in labels.items():
        if others := alike[label.casefold()] - {iri}:
            faults.append(Fault(Item.DUPLICATE_LABEL, iri, sorted(others)))
    return faults + deprecated_uses(gate, package, pages, summaries)


def labelled(gate: Gate, package: Package, labels: Collection[str]) -> list[IndexEntry]:
    """The pages, in the package and its imports, of terms in use that have one of the labels, in whatever case."""
    wanted, folded = {label.casefold() for label in labels}, sorted(set(map(fold, labels)))
    pages = term_pages(gate, gate.scope(package).shown)
    named = [
        page
        for start in range(0, len(folded), 500)
        for page in entries(
            gate, pages.filter(pk__in=Name.objects.filter(folded__in=folded[start : start + 500]).values("version"))
        )
    ]
    found = {page.version: page for pages in with_owners(gate, gate.scope(package).shown, named) for page in pages}
    return [page for page in found.values() if page.label.casefold() in wanted and not page.deprecated]


def namesakes(gate: Gate, package: Package, label: str) -> list[Term]:
    """The terms that a new one with this label could be taken for."""
    return list(describe(gate, package, [page.iri for page in labelled(gate, package, [label])]).values())


def _lacks(summary: Summary) -> list[Item]:
    if not ((summary.declared or summary.kinds & Kind.CONCEPT) and summary.kinds & _NEEDS_WORDS):
        return []
    is_labelled = summary.label or any(claim.property in skos.PLAIN_OF for claim in skos.claims_of(summary.lines))
    return [Item.NO_DEFINITION] * (not summary.defined) + [Item.NO_LABEL] * (not is_labelled)


def _at_home(gate: Gate, package: Package, kinds: Mapping[str, int]) -> list[str]:
    """A borrowed term is described where it comes from, also if that ontology isn't on this site."""
    others = [pk for pk in gate.scope(package).linked if pk != package.pk]
    prefix = conventions_of(package).prefix or package.namespace
    # The IRIs of a thesaurus's concepts seldom start with its own.
    iris = [
        iri for iri, kind in kinds.items() if kind & Kind.CONCEPT.value or iri.startswith((prefix, package.namespace))
    ]
    iris = [iri for iri in iris if not is_built_in(iri)]
    if not others or not iris:
        return iris
    keys = term_pages(gate, others).filter(key__among=map(key_of, iris)).values_list("key", flat=True)
    homes = by_home(gate, entries(gate, term_pages(gate, [package.pk, *others]).filter(key__among=list(keys))))
    return [iri for iri in iris if iri not in homes or homes[iri][0].package == package.pk]


def _duplicates(gate: Gate, package: Package) -> list[Fault]:
    pages = term_pages(gate, gate.scope(package).shown).filter(deprecated=False).exclude(label="")
    shared = pages.values("sort_name").annotate(terms=Count("key", distinct=True)).filter(terms__gt=1)
    alike = defaultdict(list)
    for page in entries(gate, pages.filter(sort_name__in=shared.values("sort_name"))):
        if page.label and not page.kinds & Kind.LABEL:
            alike[page.label.casefold()].append(page)
    return [
        Fault(Item.DUPLICATE_LABEL, page.iri, others)
        for label in sorted(alike)
        for page in sorted(alike[label], key=lambda page: page.iri)
        if page.package == package.pk and (others := sorted({other.iri for other in alike[label]} - {page.iri}))
    ]


def deprecated_uses(
    gate: Gate, package: Package, pages: Mapping[str, Sequence[Line]], coming: Mapping[str, Summary] | None = None
) -> list[Fault]:
    """Only logical axioms count: a note may well name the term that another replaced."""
    used = {
        iri: terms_in(*(owl.without_annotations(line) for line in lines if isinstance(line, owl.LogicalAxiom)))
        for iri, lines in pages.items()
    }
    terms = describe(gate, package, {*used, *(iri for iris in used.values() for iri in iris)})
    old = {iri for iri, term in terms.items() if term.deprecated}
    for iri, summary in (coming or {}).items():
        if summary.deprecated:
            old.add(iri)
        elif terms[iri].package == package:
            old.discard(iri)
    return [
        Fault(Item.DEPRECATED_IN_USE, iri, others)
        for iri, iris in used.items()
        if iri not in old and (others := sorted(old.intersection(iris)))
    ]
