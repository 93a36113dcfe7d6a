"""A term's page, what refers to it, and lists of pages."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from django.db.models import F, Q, QuerySet

from packages_app.access.gate import Gate
from packages_app.access.hiding import VisiblePage
from packages_app.access.restrict import packages_showing, restrict
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import shared_with
from packages_app.content.languages.texts import LocalText, local_definition, packed
from packages_app.content.lines import Line, is_said
from packages_app.content.long_axioms import abridged
from packages_app.content.mentions import terms_in
from packages_app.content.summary import summarise
from packages_app.errors import NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Mention, Package, PageVersion, Use, key_of
from packages_app.models.prepared import Prepared, read_together
from packages_app.reading.history.timeline import Timeline, page_version
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.listing import Listing
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.entries import entries, naming_hidden_terms, of_hidden_terms, term_pages
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term, describe
from packages_app.reading.terms.tree import by_label, described
from packages_app.storage.history.versions import change_numbers
from packages_app.storage.pages import store
from packages_app.storage.pages.store import COLUMNS, Stored
from packages_app.storage.terms.mentions import uses_with
from reasoner.owl import identity
from reasoner.syntax.names import local_name


@dataclass(frozen=True)
class PageView:
    """`lines` are this package's; `elsewhere` is what linked packages say. `exists`: there are `lines`."""

    package: Package
    term: Term
    version: int | None
    exists: bool
    deleted: bool
    definition: str
    visibility: str
    lines: list[Stated]
    elsewhere: list[Stated]
    names: WikiNames
    local_definition: LocalText


@dataclass(frozen=True)
class Reference:
    term: Term
    package: Package
    lines: list[Stated]


def read_page(gate: Gate, package: Package, term: str, at: int | None = None) -> PageView:
    """The page now or, with `at`, what this package alone said as of that change."""
    package = gate.readable(package)
    hidden = gate.hidden(package.pk)
    said_elsewhere = cache(lambda: _said_elsewhere(gate, package, term) if at is None and term != PACKAGE_PAGE else [])
    if at is None:
        read_together(lambda: page_version(gate, package.pk, term), said_elsewhere)
        version = page_version(gate, package.pk, term)
    else:
        version = next((number for number in change_numbers(package.pk, term) if number <= at), 0)
    timeline = Timeline(package.pk, term, hidden, [version], overlay_of(gate))
    lines = _distinct(Stated(line, package, page) for page, line in timeline.placed(version))
    own = timeline.own(version)
    deleted = own is not None and own.is_deleted and bool(last_content(gate, package, term, version))
    elsewhere = said_elsewhere()
    if term in hidden or not (lines or elsewhere or deleted or term == PACKAGE_PAGE or references(gate, package, term)):
        raise NotFound(f"{package.name} has no page for this term.")
    names = WikiNames(gate, package).preload([abridged(each.line, term)[0] for each in (*lines, *elsewhere)], [term])
    shown = names.term(term)
    from_home = sorted((*lines, *elsewhere), key=lambda stated: stated.package != shown.package)
    groups: dict[Package, list[Line]] = {}
    for stated in from_home:
        groups.setdefault(stated.package, []).append(stated.line)
    summaries = [summarise(term, group, conventions_of(where)) for where, group in groups.items()]
    if at is not None and summaries and term != PACKAGE_PAGE:
        shown = shown.called(summaries[0].label or local_name(term) or term, packed(summaries[0]))
    definition = local_definition(summaries, gate.viewer.languages)
    return PageView(
        package,
        shown,
        version if lines else None,
        bool(lines),
        deleted,
        definition.text,
        shown.visibility,
        lines,
        elsewhere,
        names,
        definition,
    )


def own_lines(gate: Gate, package: Package, term: str) -> list[Line]:
    """The visible lines of a page that must exist, without those that other pages share with it."""
    saved = PageVersion.objects.live().filter(package=gate.readable(package), key=key_of(term))
    for page in restrict(gate, list(overlay_of(gate).stored([(package.pk, term)])) or saved):
        if page.lines:
            return page.lines
    raise NotFound(f"{package.name} has no page for this term.")


def said_about(gate: Gate, package: Package, term: str) -> list[Line]:
    """The visible lines of the term's pages in the package and its imports."""
    scope = gate.scope(package)
    pages = restrict(gate, term_pages(gate, scope.shown).filter(key=key_of(term)), scope)
    return [line for page in pages for line in page.lines]


def annotation_properties(gate: Gate, package: Package, limit: int = 200) -> list[str]:
    """The IRIs of those that the package may use, by label."""
    scope = gate.scope(package)
    # Nearly all of them are at the top of their tree, and an index finds those.
    pages = term_pages(gate, scope.shown).filter(package__among=scope.shown, top=True, deprecated=False)
    found = entries(gate, pages.filter(kinds=Kind.ANNOTATION_PROPERTY.value)[:limit])
    found.sort(key=lambda page: (page.label or local_name(page.iri)).casefold())
    return scope.hidden.visible(page.iri for page in found)


def last_content(gate: Gate, package: Package, term: str, at: int | None = None) -> list[Line]:
    """The visible lines that a page had before it was last emptied."""
    at = store.newest_change() if at is None else at
    earlier = PageVersion.objects.filter(package=package, key=key_of(term), since__lte=at, size__gt=0)
    return [line for page in restrict(gate, earlier.order_by("-since")[:1]) for line in page.lines]


@Prepared
def _saying(packages: list[int], key: int) -> QuerySet[PageVersion, Any]:
    sharing = Mention.objects.filter(key=key, uses__in=uses_with(Use.SHARED)).values("version")
    ids = PageVersion.objects.filter(key=key).values("pk").union(sharing, all=True)
    return PageVersion.objects.live().filter(pk__in=ids, package__within=packages).values_list(*COLUMNS)


def _said_elsewhere(gate: Gate, package: Package, term: str) -> list[Stated]:
    others = [pk for pk in gate.scope(package).linked if pk != package.pk]
    if not others:
        return []
    found = [
        Stated(line, gate.graph.packages[page.package], page.iri)
        for page in restrict(gate, Stored.from_rows(_saying(others, key_of(term))))
        for line in page.lines
        if page.iri == term or term in shared_with(line)
    ]
    overlay, now = overlay_of(gate), store.newest_change() if gate.proposing else 0
    for pk in {pk for pk, _ in overlay.pages}.intersection(others):
        placed = Timeline(pk, term, gate.hidden(pk), [now], overlay).placed(now)
        found = [each for each in found if each.package.pk != pk]
        found += [Stated(line, gate.graph.packages[pk], page) for page, line in placed]
    return _distinct(sorted(found, key=lambda stated: (stated.package.name, stated.page != term, stated.page)))


def _distinct(lines: Iterable[Stated]) -> list[Stated]:
    found: dict[tuple[int, str], Stated] = {}
    for stated in lines:
        if is_said(stated.line):
            found.setdefault((stated.package.pk, identity(stated.line)), stated)
    return list(found.values())


def references(
    gate: Gate, package: Package, term: str, offset: int = 0, limit: int = 50, within: Package | None = None
) -> Listing[Reference]:
    """The other pages, in all linked packages or just one, that name the term."""
    scope = gate.scope(package)
    packages = [] if term in scope.hidden else packages_showing(gate, term, scope.linked)
    packages = [pk for pk in packages if within is None or pk == within.pk]

    def naming(page: VisiblePage) -> list[Line]:
        return [line for line in page.lines if is_said(line) and term in terms_in(line)]

    offset, key = max(offset, 0), key_of(term)
    if (suspects := naming_hidden_terms(gate, packages)) is not None:
        pages = _naming(packages, key).exclude(of_hidden_terms(gate, packages))
        unseen = [each.id for each in restrict(gate, pages.filter(pk__in=suspects)) if not naming(each)]
        ids = list(pages.exclude(pk__among=unseen).values_list("pk", flat=True)[offset : offset + limit + 1])
    else:
        ids = _stretch_naming(offset, limit + 1).flat(packages, key)
    found = list(restrict(gate, Stored.with_ids(ids[:limit])))
    terms = describe(gate, package, [page.iri for page in found])
    listed = []
    for page in found:
        where = gate.graph.packages[page.package]
        subject = Term(PACKAGE_PAGE, where.name, package=where) if page.iri == PACKAGE_PAGE else terms[page.iri]
        listed.append(Reference(subject, where, [Stated(line, where, page.iri) for line in naming(page)]))
    return Listing(sorted(listed, key=lambda each: (each.term.order, each.package.name)), len(ids) > limit)


def _naming(packages: list[int], key: int) -> QuerySet[PageVersion]:
    pages = PageVersion.objects.live().filter(package__within=packages, mentions__key=key)
    return pages.order_by("mentions__uses", "mentions__version_id")


@lru_cache(maxsize=8)
def _stretch_naming(offset: int, size: int) -> Prepared:
    return Prepared(lambda packages, key: _naming(packages, key).values_list("pk")[offset : offset + size])


def list_pages(
    gate: Gate, package: Package, kind: Kind | None = None, offset: int = 0, limit: int = 100
) -> Listing[Term]:
    """The terms that have a page in the package, by label."""
    package = gate.readable(package)
    pages = term_pages(gate, [package.pk]).filter(package=package).exclude(pk__among=_wholly_hidden(gate, [package.pk]))
    if kind:
        pages = pages.alias(fitting=F("kinds").bitand(int(kind))).filter(fitting__gt=0)
    offset = max(offset, 0)
    if not gate.viewer.reads_english:
        return described(gate, package, by_label(gate, package, entries(gate, pages)), offset, limit)
    found = entries(gate, pages.order_by("sort_name", "pk")[offset : offset + limit + 1])
    return Listing(list(describe(gate, package, [page.iri for page in found[:limit]]).values()), len(found) > limit)


def count_pages(gate: Gate, packages: Iterable[Package]) -> dict[int, int]:
    """How many pages of terms the viewer can see in each package, by its id."""
    counts = {package.pk: gate.readable(package).page_count for package in packages}
    if any(gate.hidden(pk) for pk in counts):
        unseen = of_hidden_terms(gate, counts) | Q(pk__among=_wholly_hidden(gate, list(counts)))
        for package in PageVersion.objects.live().filter(unseen).values_list("package", flat=True):
            counts[package] -= 1
    return counts


def _wholly_hidden(gate: Gate, packages: list[int]) -> list[int]:
    """The current versions of visible terms' pages that have only hidden lines."""
    suspects = naming_hidden_terms(gate, packages)
    if suspects is None:
        return []
    pages = Stored.stream(term_pages(gate, packages).filter(pk__in=suspects))
    return [page.id for page in restrict(gate, pages) if not page.lines]
