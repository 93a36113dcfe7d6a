"""Who would break if a term were hidden."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.access.restrictions import Restriction, restricting
from packages_app.access.trails import Trails
from packages_app.content.lines import Line
from packages_app.content.mentions import terms_in
from packages_app.models import Mention, Package, PageVersion, Visibility, key_of
from packages_app.reading.pages.axioms import Stated
from packages_app.reading.pages.pages import Reference
from packages_app.reading.shapes.phrases import shape_phrases
from packages_app.reading.terms.names import WikiNames
from packages_app.reading.terms.terms import Term, describe
from packages_app.storage.pages.store import Stored

MAX_LISTED = 200


@dataclass(frozen=True)
class Breakage:
    """The pages that use a term and would no longer be allowed to. Their axioms stay, hidden from outsiders.

    `more`: there are others, beyond the limit or where the viewer can't see.
    `phrases` has the words for the lines of shapes, or "" where another line's words tell all.
    """

    uses: list[Reference]
    more: bool
    phrases: Mapping[Stated, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.uses) or self.more


def who_would_break(gate: Gate, package: Package, term: str, visibility: str) -> Breakage:
    """If the term were to have this visibility, with this package as its home."""
    package = gate.readable(package)
    if visibility == Visibility.PUBLIC or term in gate.hidden(package.pk):
        return Breakage([], more=False)
    graph, restrictions = gate.graph, if_restricted(gate, package, term, visibility)
    offering = views_offering(gate, package, term)
    barred = [
        pk
        for pk in graph.packages
        if any(each.holds_under(graph.guards([pk])) for each in restrictions)
        and not gate.restrictions.may_use(pk, restrictions[0])
        and offering.isdisjoint(graph.granted([pk]))
    ]
    return uses_in(gate, barred, *(each.iri for each in restrictions))


def views_offering(gate: Gate, home: Package, term: str) -> set[int]:
    graph = gate.graph
    views = [pk for pk, view in graph.packages.items() if view.is_view and home.pk in graph.imports(pk)]
    pages = PageVersion.objects.live().filter(key=key_of(term), package__among=views)
    return set(pages.values_list("package", flat=True))


def if_restricted(gate: Gate, home: Package, term: str, visibility: str) -> list[Restriction]:
    return restricting(Trails(gate.graph, [key_of(term)]), term, home.pk, visibility)


def uses_in(gate: Gate, packages: list[int], *iris: str) -> Breakage:
    keys = set(map(key_of, iris))
    naming = Q(key__among=keys) | Q(pk__in=Mention.objects.filter(key__among=keys).values("version"))
    pages = Stored.load(
        PageVersion.objects.live().filter(naming, package__within=packages).order_by("pk")[: MAX_LISTED + 1]
    )
    found: dict[Package, list[tuple[str, list[Stated]]]] = {}
    phrases: dict[Stated, str] = {}
    for page in restrict(gate, pages[:MAX_LISTED]):
        where = gate.graph.packages[page.package]
        if lines := [Stated(line, where, page.iri) for line in page.lines if terms_in(line).keys() & iris]:
            found.setdefault(where, []).append((page.iri, lines))
            phrases |= _phrases(WikiNames(gate, where), page.lines, lines)
    uses = []
    for where, its_pages in found.items():
        terms: dict[str, Term] = describe(gate, where, [subject for subject, _ in its_pages])
        uses += [Reference(terms[subject], where, lines) for subject, lines in its_pages]
    return Breakage(sorted(uses, key=lambda use: (use.package.name, use.term.order)), len(uses) < len(pages), phrases)


def _phrases(names: WikiNames, page: list[Line], uses: list[Stated]) -> dict[Stated, str]:
    found = shape_phrases(page, [each.line for each in uses], lambda iri: names.term(iri).label)
    return {each: found[each.line] for each in uses if each.line in found}
