"""What the palette offers for the words typed into it: terms, actions and screens."""

from collections.abc import Iterator
from typing import NamedTuple

from django.http import HttpRequest, HttpResponse, JsonResponse

from packages_app.access.gate import Gate
from packages_app.content.summary import fold, words
from packages_app.models import Kind, Origin, Package
from packages_app.reading.search.search import search
from packages_app.reading.terms.terms import Term, describe
from packages_app.web.common.addresses import address, origin_address, term_address
from packages_app.web.common.views import view
from packages_app.web.navigation.places import places_of
from packages_app.web.proposals.workspace import look_through_proposal
from packages_app.web.tags.axioms import kind_names
from packages_app.web.terms.words import in_own_words

MOST_TERMS = 8
MOST_ACTIONS = 6


class PaletteItem(NamedTuple):
    """`words` help to find it, and are not shown."""

    label: str
    detail: str
    address: str
    words: str = ""


@view
def palette(request: HttpRequest, gate: Gate) -> HttpResponse:
    """`iri` is the term on the screen from which it is asked."""
    asked, origin = request.GET, _origin(request, gate)
    text, package = asked.get("q", "").strip()[:200], origin if isinstance(origin, Package) else None
    gate = in_own_words(request, look_through_proposal(request, gate, package))
    actions = list(_actions(gate, origin, asked.get("iri", "")))
    items = _matching(gate, origin, text, actions) if text else actions
    return JsonResponse(
        {"items": [{"label": label, "detail": detail, "address": to} for label, detail, to, _ in items]}
    )


def _origin(request: HttpRequest, gate: Gate) -> Origin | None:
    if name := request.GET.get("package"):
        return gate.package(name)
    return gate.ontology(name) if (name := request.GET.get("ontology")) else None


def _matching(gate: Gate, origin: Origin | None, text: str, actions: list[PaletteItem]) -> list[PaletteItem]:
    """What has just that name comes first. Then come actions whose names start so, other terms, and other actions."""
    package, typed = origin if isinstance(origin, Package) else None, words(text)
    terms = [
        PaletteItem(
            hit.term.shown,
            " · ".join(filter(None, [kind_names(hit.term.kinds), hit.term.compact_id.lstrip(":"), hit.package.name])),
            term_address(package or hit.package, hit.term.iri),
        )
        for hit in search(gate, text, origin, None, MOST_TERMS)
    ]

    def fits(about: str) -> bool:
        present = words(about)
        return bool(typed) and all(any(word.startswith(start) for word in present) for start in typed)

    actions = [*actions, *_packages(gate)]
    named = [each for each in actions if typed and fold(each.label).startswith(fold(text))][:MOST_ACTIONS]
    others = [each for each in actions if each not in named and fits(f"{each.label} {each.words}")]
    items = sorted([*named, *terms, *others[:MOST_ACTIONS]], key=lambda item: fold(item.label) != fold(text))
    search_page = address("search", q=text, package=package and package.name)
    items.append(PaletteItem(f"Search for “{text}”", "All matches, with their definitions", search_page))
    if package and gate.may_propose(package) and all(fold(term.label) != fold(text) for term in terms):
        items.append(PaletteItem(f"New term “{text}”", package.name, address("new-term", package, label=text)))
    return items


def _actions(gate: Gate, origin: Origin | None, iri: str) -> Iterator[PaletteItem]:
    if isinstance(origin, Package):
        if iri and (term := describe(gate, origin, [iri])[iri]).package:
            yield from _on_term(gate, origin, term)
        if gate.may_propose(origin):
            yield PaletteItem("New term", origin.name, address("new-term", origin), "add create class property")
            yield PaletteItem("New terms from a list", origin.name, address("new-list", origin), "add many")
    if origin:
        for place, screens in places_of(gate, origin).items():
            for screen in screens:
                yield PaletteItem(
                    screen.title, f"{origin.name} › {place}", screen.address(origin), f"{place} {screen.words}"
                )
    yield from (PaletteItem(label, "This site", address(route), more) for label, route, more in _of_site(gate))


def _on_term(gate: Gate, package: Package, term: Term) -> Iterator[PaletteItem]:
    def action(label: str, route: str, more: str = "") -> PaletteItem:
        return PaletteItem(label, term.shown, address(route, package, iri=term.iri), more)

    def addition(label: str, kind: str, more: str, **query: object) -> PaletteItem:
        return PaletteItem(label, term.shown, address("new-term", package, kind=kind, parent=term.iri, **query), more)

    if gate.may_propose(package):
        yield action("Edit", "edit-form", "form change")
        if Kind.CLASS in term.kinds:
            yield addition("Add a kind of it", "class", "new subclass child")
            yield addition("Add a defined kind of it", "class", "new subclass child equivalent", defined=1)
            yield addition("Add a member", "individual", "new individual instance")
            yield PaletteItem("Add a shape", term.shown, address("new-shape", package, **{"class": term.iri}), "shacl")
        if Kind.CONCEPT in term.kinds:
            yield addition("Add a narrower concept", "concept", "new child")
        branch = address("grid", package, under=term.iri)
        yield PaletteItem("Edit this branch in a grid", term.shown, branch, "table many bulk")
        yield action("Edit as a script", "edit", "manchester")
        yield action("Rename", "rename", "iri")
        yield action("Merge", "merge", "duplicate")
        yield action("Deprecate", "deprecate", "obsolete")
        yield action("Delete", "delete", "remove")
    yield action("History", "history", "versions restore")
    yield action("Uses", "uses", "references")
    yield action("Diagram", "diagram", "graph")
    yield action("Discussion", "discussion", "comment")


def _of_site(gate: Gate) -> Iterator[tuple[str, str, str]]:
    yield "Home", "home", "ontologies"
    yield "Recent changes", "changes", "history"
    yield "Language", "language", ""
    if gate.user is None:
        yield "Log in", "login", "sign"
        return
    yield "For you", "waiting", "inbox notices"
    yield "Watchlist", "watchlist", ""
    yield "Upload a file", "upload", "import ontology"
    yield "New package", "new-package", "create ontology"
    yield "Jobs", "jobs", ""
    yield "People", "people", "users groups"
    yield "Your account", "account", "profile password tokens agents"
    if gate.is_admin:
        yield "Admin", "admin", ""


def _packages(gate: Gate) -> Iterator[PaletteItem]:
    packages = gate.packages()
    names = {package.name for package in packages}
    yield from (PaletteItem(each.name, "Package", origin_address(each)) for each in packages)
    yield from (
        PaletteItem(each.name, "Ontology", origin_address(each)) for each in gate.ontologies() if each.name not in names
    )
