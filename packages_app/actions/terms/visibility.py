"""Hiding a term and publishing it. `who_would_break` and `exposures` in `reading.terms` are the preview."""

from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options, Plan
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.thesauri.habit_edits import label_pages
from packages_app.content.lines import Line
from packages_app.content.summary import summarise
from packages_app.errors import Forbidden, Invalid
from packages_app.models import Package, Role, Visibility
from packages_app.reading.pages.pages import own_lines
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_VISIBILITY, is_built_in


def set_visibility(gate: Gate, package: Package, term: str, visibility: str, confirmed: bool = False) -> SaveResult:
    """Raises `WouldBreak` if other packages use the term, unless that is `confirmed`."""
    if visibility not in Visibility.values:
        raise Invalid("A term is public, protected or private.")
    if not term or is_built_in(term):
        raise Invalid("Only a package's terms can be hidden: not its own page, nor OWL's vocabulary.")
    new = owl.AnnotationAssertion(
        owl.AnnotationProperty(WIKINT_VISIBILITY), owl.IRI(term), owl.Literal(str(visibility))
    )

    def edits() -> list[PageEdit]:
        home = gate.require(package, Role.MANAGER)
        old = [line for line in own_lines(gate, home, term) if states_visibility(line)]
        if visibility == Visibility.PUBLIC and not old:
            _require_public(gate, home, term)
        # A concept's SKOS-XL labels would give it away. One that is more hidden than its concept was stays so.
        most = max(_strictness(term, old), Visibility.values.index(visibility))
        labels = label_pages(gate, home, own_lines(gate, home, term), term)
        pages = {term: old} | {iri: lines for iri, lines in labels.items() if _strictness(iri, lines) <= most}
        coming = [new] * (visibility != Visibility.PUBLIC)
        return [
            PageEdit(
                home, iri, [replace(each, subject=owl.IRI(iri)) for each in coming], [*filter(states_visibility, lines)]
            )
            for iri, lines in pages.items()
        ]

    plan = Plan(edits, f"Make {visibility}", Operation.SET_VISIBILITY, Options(confirmed=confirmed))
    return pipeline.save(gate, plan)


def _strictness(term: str, lines: list[Line]) -> int:
    return Visibility.values.index(summarise(term, lines).visibility)


def _require_public(gate: Gate, package: Package, term: str) -> None:
    """Refuses to call a term public while another page hides it."""
    for each in gate.restrictions.within([package.pk]):
        if each.iri == term and (each.home != package.pk or each.now_called) and gate.may_see(each):
            home = gate.graph.packages[each.home]
            where = f" in {home.name}" if gate.may_read(home) else ""
            page = f"for <{each.now_called}>, which has taken its place" if each.now_called else "in its home"
            raise Forbidden(f"<{term}> is {each.visibility}{where}. Its visibility is set {page}.")


def states_visibility(line: Line) -> bool:
    return isinstance(line, owl.AnnotationAssertion) and line.property.iri == WIKINT_VISIBILITY
