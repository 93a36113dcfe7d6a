"""An ontology as files that any web host can serve, under any path. All their links are relative."""

import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, roots_of
from packages_app.content.lines import Identifier
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Kind, Origin, Release
from packages_app.reading.files.downloads import Extent, UnfilteredInferences, download, zipped
from packages_app.reading.files.export import Snapshot, snapshot_of, without_mapping_sets
from packages_app.reading.packages.descriptions import self_description
from packages_app.reading.publishing.edition import Edition, PublishedTerm
from packages_app.reading.releases.releases import release_inferences, release_snapshot
from packages_app.reading.terms.diagram import draw
from packages_app.reading.terms.relations import BELOW, MOST_INCOMING, MOST_OUTGOING, Edge
from packages_app.reading.terms.wording import kind_names, shown_name
from packages_app.reasoning.inferences.parents import classification_now, inferences_of
from packages_app.reasoning.publishing.markup import Markup
from packages_app.reasoning.publishing.page_names import page_names
from reasoner.limits import Limits
from reasoner.syntax import Format

# The list of an export's files, and what a path in it looks like.
MANIFEST = "wikint-files.txt"
PATHS = re.compile(r"terms/[\w.-]+\.html|[a-z][a-z0-9-]*\.(html|js|css|svg|owl|txt)", re.ASCII)
TERMS_A_LIST = 1000
MOST_IN_A_TREE = 200
MOST_USES = 100
_LONGEST_PATH = 30
_TREES = {
    "Classes": Kind.CLASS,
    "Concepts": Kind.CONCEPT | Kind.SCHEME,
    "Collections": Kind.COLLECTION | Kind.ORDERED_COLLECTION,
    "Object properties": Kind.OBJECT_PROPERTY,
    "Data properties": Kind.DATA_PROPERTY,
}
_ASSETS = {
    "style.css": ("base.css", "diagram.css", "published.css"),
    "pages.js": ("published.js",),
    "icon.svg": ("icon.svg",),
}
_INCONSISTENT = "This ontology contradicts itself, so no inferences are shown."
_INCOMPLETE = "The classification is incomplete, so some inferred parents may be missing."
_NOT_PUBLIC = (
    "Static pages hold only what a visitor may see, and a visitor may not read {}. "
    "Let anyone read its packages in their settings, or import it with --public."
)


class StaticPages(NamedTuple):
    """Each file is made when its function is called, so that all of them needn't be in memory together."""

    files: Mapping[str, Callable[[], bytes]]
    notes: list[str]

    def zipped(self) -> bytes:
        return zipped(self.files)


def visitors_snapshot(of: Origin | Release) -> Snapshot:
    visitor = Gate.of(None)
    try:
        snapshot = release_snapshot(visitor, of) if isinstance(of, Release) else snapshot_of(visitor, of)
    except NotFound:
        raise Invalid(_NOT_PUBLIC.format(of.ontology_name if isinstance(of, Release) else of.name)) from None
    return without_mapping_sets(visitor, snapshot)


def pages_of(origin: Origin) -> StaticPages:
    """As it is now. It is classified first, if need be."""
    visitors_snapshot(origin)
    gate, classified = Gate.system(), _classified_as(origin)
    while True:
        classification = classification_now(gate, classified, Limits())
        inferences = inferences_of(classification) if classification.consistent else None
        snapshot = visitors_snapshot(origin)
        # Else it was edited meanwhile, and the inferences would be of other axioms.
        if classification.at >= last_logic_change(gate.graph, classified):
            return static_pages(snapshot, inferences, origin.name)


def _classified_as(origin: Origin) -> Origin:
    """An ontology's main package is classified unasked, and as a rule imports all the rest."""
    graph, roots = Gate.system().graph, roots_of(origin)
    main = graph.packages[roots[0]]
    return main if set(roots) <= set(graph.closure([main.pk])) and not main.sealed else origin


def pages_of_release(release: Release) -> StaticPages:
    return static_pages(visitors_snapshot(release), release_inferences(release), release.ontology_name, release.name)


def static_pages(
    snapshot: Snapshot, inferences: UnfilteredInferences | None, name: str, version: str = ""
) -> StaticPages:
    """`snapshot` is a visitor's. There are no `inferences` if the ontology is inconsistent."""
    visitor = Gate.of(None)
    ontology = download(visitor, snapshot, Extent.MERGED, Format.RDF_XML)
    notes = [f"ontology.owl: {warning}" for warning in ontology.warnings]
    caution = _INCONSISTENT if inferences is None else "" if inferences.complete else _INCOMPLETE
    writer = _Writer(Edition(visitor, snapshot, inferences), name, version, snapshot.version_iri, caution)
    files: dict[str, Callable[[], bytes]] = {
        "index.html": writer.front,
        "search.html": partial(writer.page, "search", "", {}),
        "terms.js": writer.data,
        "ontology.owl": partial(bytes, *ontology.files.values()),
        **{path: partial(_asset, sources) for path, sources in _ASSETS.items()},
        **{path: partial(writer.alphabet, path) for path in writer.lists},
        **{f"terms/{file}": partial(writer.term, iri) for iri, file in writer.files.items()},
    }
    files[MANIFEST] = lambda: "".join(f"{path}\n" for path in sorted(files)).encode()
    return StaticPages(files, notes + [caution] * bool(caution))


def _asset(sources: tuple[str, ...]) -> bytes:
    return b"\n".join(Path(str(finders.find(f"wikint/{name}"))).read_bytes() for name in sources)


class _Node(NamedTuple):
    link: SafeString
    file: str
    has_children: bool


class _Writer:
    def __init__(self, edition: Edition, name: str, version: str, version_iri: str | None, caution: str) -> None:
        self._edition, self.files = edition, page_names(edition.terms)
        self._from_top, self._from_term = Markup(edition, self.files, "terms/"), Markup(edition, self.files, "")
        self._listed = [iri for iri, each in edition.terms.items() if each.term.kinds & ~Kind.INDIVIDUAL != Kind.LABEL]
        starts = range(0, max(len(self._listed), 1), TERMS_A_LIST)
        self.lists = {f"all-{n}.html": self._listed[start : start + TERMS_A_LIST] for n, start in enumerate(starts, 1)}
        about = self_description(Gate.of(None), edition.about)
        identifier = next((line for line in edition.about if isinstance(line, Identifier)), Identifier(""))
        self._site = {
            "name": about.title.text or name,
            "description": about.description.text,
            "version": version,
            "iri": identifier.iri,
            "version_iri": version_iri or identifier.version_iri,
            "caution": caution,
            "count": len(self._listed),
        }

    def page(self, template: str, root: str, context: Mapping[str, object]) -> bytes:
        text = render_to_string(f"publishing/static/{template}.html", {"site": self._site, "root": root, **context})
        return text.encode(errors="replace")

    def front(self) -> bytes:
        roots = {heading: found for heading, kind in _TREES.items() if (found := self._edition.roots(kind))}
        trees = [
            (heading, [self._node(self._from_top, iri) for iri in iris[:MOST_IN_A_TREE]], len(iris) > MOST_IN_A_TREE)
            for heading, iris in roots.items()
        ]
        return self.page(
            "front", "", {"trees": trees, "said": self._from_top.arrange(PACKAGE_PAGE, self._edition.about)}
        )

    def alphabet(self, path: str) -> bytes:
        parts = [(each, shown_name(self._edition.term(iris[0]))) for each, iris in self.lists.items() if iris]
        return self.page("all", "", {"links": self._from_top.links(self.lists[path]), "parts": parts, "here": path})

    def data(self) -> bytes:
        """A script and not JSON, which a page that is opened from a disk may not fetch."""
        places = {iri: place for place, iri in enumerate(self._listed)}
        rows = [
            [
                self.files[iri],
                shown_name(each.term),
                iri,
                each.term.compact_id,
                each.other_names,
                below,
                each.term.deprecated,
            ]
            for iri in self._listed
            for each in [self._edition.terms[iri]]
            for below in [[places[child] for child in self._in_use(each.children) if child in places]]
        ]
        return f"window.wikintTerms = {json.dumps(rows, separators=(',', ':'))};\n".encode()

    def term(self, iri: str) -> bytes:
        published, markup = self._edition.terms[iri], self._from_term
        children, shown = self._in_use(published.children), {*published.children, *published.members}
        uses = [other for other in published.named_by if other not in shown]
        context = {
            "term": published.term,
            "name": shown_name(published.term),
            "kinds": kind_names(published.term.kinds),
            "definition": published.definition,
            "is_empty": published.is_empty,
            "said": markup.arrange(iri, published.lines),
            "path": [self._node(markup, step) for step in self._path(iri)],
            "nodes": [self._node(markup, child) for child in children[:MOST_IN_A_TREE]],
            "more_nodes": len(children) > MOST_IN_A_TREE,
            "children": [(markup.link(child), iri in self._edition.terms[child].inferred) for child in children],
            "members": markup.links(published.members),
            "uses": markup.links(uses[:MOST_USES]),
            "more_uses": len(uses[MOST_USES:]),
        }
        return self.page("term", "../", context | self._diagram(published))

    def _in_use(self, iris: list[str]) -> list[str]:
        return [iri for iri in iris if not self._edition.terms[iri].term.deprecated]

    def _node(self, markup: Markup, iri: str) -> _Node:
        below = (self._edition.terms[child].term for child in self._edition.terms[iri].children)
        return _Node(markup.link(iri), self.files[iri], any(not term.deprecated for term in below))

    def _path(self, iri: str) -> list[str]:
        path = [iri]
        while len(path) < _LONGEST_PATH:
            if not (
                parents := [each for each in self._in_use(self._edition.terms[path[0]].parents) if each not in path]
            ):
                break
            path.insert(0, parents[0])
        return path

    def _diagram(self, published: PublishedTerm) -> dict[str, object]:
        iri, term = published.term.iri, self._edition.term
        outgoing = [edge for edge in published.edges if edge.source == iri]
        outgoing += [Edge(iri, BELOW, parent) for parent in published.inferred]
        incoming = (edge for edge in published.edges if edge.source != iri and not term(edge.source).deprecated)
        first = list(islice(incoming, MOST_INCOMING + 1))
        edges = [*outgoing[:MOST_OUTGOING], *first[:MOST_INCOMING]]
        if not edges:
            return {}
        terms = {each: term(each) for edge in edges for each in vars(edge).values()}
        drawing = draw(iri, [iri], edges, terms, lambda each: f"{self.files[each]}#diagram")
        return {"drawing": drawing, "is_cut": len(outgoing) > MOST_OUTGOING or len(first) > MOST_INCOMING}
