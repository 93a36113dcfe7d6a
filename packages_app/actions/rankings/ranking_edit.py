"""Saying which of two axioms is the stronger. `changes.apply` refuses a ranking that can't stand."""

from packages_app.access.gate import Gate
from packages_app.actions.commit.changes import PageEdit, apply
from packages_app.actions.commit.checked_save import save
from packages_app.actions.commit.checks import require_editable
from packages_app.actions.commit.transactions import check_iri, writing
from packages_app.content.summary import storable
from packages_app.errors import Invalid, NotFound
from packages_app.models import PACKAGE_PAGE, Package
from packages_app.storage.rankings.rankings import Rankings
from reasoner import owl
from reasoner.ranking import ends_of, ranking

MAX_REASON = 1000


def rank(gate: Gate, package: Package, stronger: str, weaker: str, reason: str = "") -> int | None:
    """Ranks two axioms, given by their IRIs, in the package and its importers. None if they were so ranked there."""
    with writing(gate):
        package = require_editable(gate, package)
        if _stating(gate, package, stronger, weaker):
            return None
        return apply(gate, [ranking_by_iris(package, stronger, weaker, reason)], _summary("Rank two axioms", reason))


def unrank(gate: Gate, package: Package, stronger: str, weaker: str, force: bool = False) -> int | None:
    """Is held, like any edit, if it brings a conflict back."""

    def edits() -> list[PageEdit]:
        lines = _stating(gate, require_editable(gate, package), stronger, weaker)
        if not lines:
            raise NotFound(f"{package.name} states no such ranking. One that it imports can be removed only there.")
        return [PageEdit(gate.readable(package), PACKAGE_PAGE, remove=lines)]

    return save(gate, edits, "Remove a ranking", force=force)


def ranking_by_iris(package: Package, stronger: str, weaker: str, reason: str = "") -> PageEdit:
    return PageEdit(package, PACKAGE_PAGE, add=[ranking(check_iri(stronger), check_iri(weaker), _checked(reason))])


def _stating(gate: Gate, package: Package, stronger: str, weaker: str) -> list[owl.Axiom]:
    hidden = gate.hidden(package.pk)
    stated = Rankings([package.pk]).stated
    return [line for _, line in stated if ends_of(line) == (stronger, weaker) and not hidden.hides(line)]


def _checked(reason: str) -> str:
    if len(reason) > MAX_REASON:
        raise Invalid(f"A ranking's reason has at most {MAX_REASON:,} characters.")
    return storable(reason.strip())


def _summary(action: str, reason: str) -> str:
    return f"{action}: {reason}" if reason.strip() else action
