"""Saying which of two axioms is the stronger. The pipeline refuses a ranking that can't stand."""

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.commit.transactions import check_iri
from packages_app.content.summary import storable
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.storage.rankings.rankings import Rankings
from reasoner import owl
from reasoner.ranking import ends_of, ranking

MAX_REASON = 1000


def rank(gate: Gate, package: Package, stronger: str, weaker: str, reason: str = "", force: bool = False) -> SaveResult:
    return pipeline.save(gate, ranking_plan(gate, package, stronger, weaker, reason), force)


def ranking_plan(gate: Gate, package: Package, stronger: str, weaker: str, reason: str = "") -> Plan:
    """Ranks two axioms, given by their IRIs, in the package and its importers, unless they are so ranked there."""

    def edits() -> list[PageEdit]:
        editable = require_editable(gate, package)
        is_stated = _stating(gate, editable, stronger, weaker)
        return [] if is_stated else [ranking_by_iris(editable, stronger, weaker, reason)]

    return Plan(edits, _summary("Rank two axioms", reason), Operation.RANK)


def unrank(gate: Gate, package: Package, stronger: str, weaker: str, force: bool = False) -> SaveResult:
    """Is held, like any edit, if it brings a conflict back."""

    def edits() -> list[PageEdit]:
        lines = _stating(gate, require_editable(gate, package), stronger, weaker)
        if not lines:
            raise NotFound(f"{package.name} states no such ranking. One that it imports can be removed only there.")
        return [PageEdit(gate.readable(package), PACKAGE_PAGE, remove=lines)]

    return pipeline.save(gate, Plan(edits, "Remove a ranking"), force)


def ranking_by_iris(package: Package, stronger: str, weaker: str, reason: str = "") -> PageEdit:
    return PageEdit(package, PACKAGE_PAGE, add=[ranking(check_iri(stronger), check_iri(weaker), _checked(reason))])


def chosen_ranking(gate: Gate, remedy: str, reason: str) -> PageEdit:
    """`remedy` is a package's name and the IRIs of the stronger and the weaker axiom, with spaces between."""
    if len(parts := remedy.split(" ")) != 3:
        raise Invalid("Choose which statement is the exception.")
    return ranking_by_iris(gate.package(parts[0]), parts[1], parts[2], reason)


def _stating(gate: Gate, package: Package, stronger: str, weaker: str) -> list[owl.Axiom]:
    stated = gate.hidden(package.pk).visible(Rankings([package.pk]).stated)
    return [line for _, line in stated if ends_of(line) == (stronger, weaker)]


def _checked(reason: str) -> str:
    if len(reason) > MAX_REASON:
        raise Invalid(f"A ranking's reason has at most {MAX_REASON:,} characters.")
    return storable(reason.strip())


def _summary(action: str, reason: str) -> str:
    return f"{action}: {reason}" if reason.strip() else action
