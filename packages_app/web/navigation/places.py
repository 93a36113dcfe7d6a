"""The places in the bar of a package or an ontology, and the screens under each. The palette offers the same."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from packages_app.access.gate import Gate
from packages_app.content.features import Feature
from packages_app.models import Ontology, Origin, Package, Role
from packages_app.plugins import plugins
from packages_app.reading.packages import features
from packages_app.web.common.addresses import address

_OF_A_TERM = (
    *("term", "uses", "script", "diagram", "history", "difference", "discussion", "authors", "numbers", "facts"),
    *("edit-form", "term-tools", "visibility", "new-term", "new-list", "edit-shape", "members-of-class", "search"),
    *("grid", "cell", "selection", "namespace"),
)


@dataclass(frozen=True)
class Screen:
    """`also` are the routes, sections and kinds of job that count as part of it. `words` help the palette find it."""

    title: str
    route: str
    also: Collection[str] = ()
    words: str = ""
    # It is in the bar only where the package uses this feature or asks for it.
    feature: str = ""

    def address(self, origin: Origin) -> str:
        return address(self.route, origin.name if self.route in ("ontology", "change-ontology") else origin)


def places_of(gate: Gate, origin: Origin) -> dict[str, list[Screen]]:
    """All that the viewer may open, by the title of its place."""
    package = origin if isinstance(origin, Package) else None
    places = {
        "Overview": _overview(gate, origin),
        "Terms": _terms(gate, package),
        "Ask": _ask(gate, package),
        "Checks": _checks(gate, package),
        "Changes": _changes(package),
        "Settings": _settings(gate, origin),
    }
    return {title: listed for title, screens in places.items() if (listed := list(screens))}


def _of(feature: Feature) -> Screen:
    return Screen(feature.title, feature.route, feature.further_routes, feature.about, feature.name)


def _overview(gate: Gate, origin: Origin) -> Iterator[Screen]:
    yield Screen("About", "package" if isinstance(origin, Package) else "ontology", ("project",), "overview")
    yield Screen("Releases", "releases", ("new-release", "release", "build"), "versions publish")
    yield Screen("Download", "export", ("download",), "export file")
    if isinstance(origin, Package):
        is_copy = gate.may_manage(origin) and origin.read_only and not (origin.site_id or origin.archived)
        if (gate.may_propose(origin) or is_copy) and not origin.is_view:
            yield Screen("Upload a newer file", "upload-again", ("preview", "update", "supply"), "update")
        yield Screen("Publish", "publishing", (), "iris resolve redirect w3id purl static html pages")
        yield Screen("Features", "features", (), "more switch on")


def _terms(gate: Gate, package: Package | None) -> Iterator[Screen]:
    yield Screen("Browse", "browse", _OF_A_TERM, "tree hierarchy classes properties individuals")
    if package is None:
        return
    yield _of(features.PATTERNS)
    if features.MAPPINGS.name in features.features_used(gate, package):
        yield _of(features.MAPPINGS)
    if not gate.may_propose(package):
        return
    yield _of(features.TRANSLATION)
    if package.is_view:
        yield Screen("Offered terms", "view-terms")
        return
    yield Screen("Import a spreadsheet", "upload-sheet", ("sheet", "sheet-import"), "csv tsv excel template")
    # A proposal can't hold these edits.
    if gate.role(package) != Role.CONTRIBUTOR:
        yield Screen("Borrowed terms", "borrowed", ("upgrade-preview", "upgrade", "pin"), "extract reuse")
        yield Screen("Move pages", "move")


def _ask(gate: Gate, package: Package | None) -> Iterator[Screen]:
    yield Screen("Does it follow?", "ask", ("explain", "repairs", "counterexample"), "statement entailment")
    yield Screen("Query", "query", (), "dl description")
    yield Screen("SPARQL", "sparql-page", ("entail",), "query")
    if package:
        if gate.user:
            yield Screen("Standing queries", "standing-queries", ("standing", "query-feed"), "watch feed")
        yield _of(features.RULES)
        yield from (_of(feature) for plugin in plugins() for feature in plugin.features if feature.route)


def _checks(gate: Gate, package: Package | None) -> Iterator[Screen]:
    yield Screen("Reasoner", "reasoner", ("classify",), "classify inferences consistency unsatisfiable")
    yield Screen("Conflicts", "conflicts", (), "contradictions")
    yield Screen("Rankings", "rankings", ("rank",), "exceptions")
    if package and gate.may_manage(package):
        yield Screen("Policies", "policies")
    yield Screen("Report", "report" if package else "checks", ("checks", "report"), "quality faults")
    if package:
        yield _of(features.SHAPES)
        yield Screen("Missing data", "shortfalls")


def _changes(package: Package | None) -> Iterator[Screen]:
    if package:
        yield Screen("All changes", "package-changes", ("change",), "history recent undo")
        yield Screen("Proposals", "topics", ("topic", "new-proposal", "review"), "requests discussions review")


def _settings(gate: Gate, origin: Origin) -> Iterator[Screen]:
    if isinstance(origin, Ontology):
        if gate.may_manage_ontology(origin):
            yield Screen("Packages", "change-ontology", (), "list")
        return
    if manages := gate.may_manage(origin):
        yield Screen("General", "package-settings", (), "rename archive namespace")
    if gate.role(origin):
        yield Screen("Members", "members", ("package-invite",), "people roles invite")
        yield Screen("Record", "package-record", (), "log audit")
    if gate.may_propose(origin):
        yield Screen("Imports", "imports")
    if manages:
        yield Screen("Conventions", "conventions", (), "iri id ranges language")
        yield Screen("House rules", "house-rules", (), "approval")
        yield Screen("Sharing", "sharing", (), "paired sites seal")
        if not origin.is_view and not origin.site_id:
            yield Screen("Git", "git", ("git-link", "git-unlink", "sync"), "github gitlab repository")
