"""An edit that began before a term left its IRI or its package, restated for the pages as they are now."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from packages_app.access.gate import Gate
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line, by_identity, difference
from packages_app.content.mentions import terms_in
from packages_app.content.renaming import OBO_ID, inherited, is_deprecation, noted, renamed, repointed
from packages_app.models import Package
from packages_app.reading.pages.pages import said_about
from packages_app.reading.terms.redirects import Heir, called, heirs_of, moved_pages
from reasoner import owl


@dataclass(frozen=True)
class Restated:
    """What the author would have been shown on the page of `term`, and would have wanted there."""

    package: Package
    term: str
    shown: Sequence[Line]
    wanted: Sequence[Line]
    notes: list[str] = field(default_factory=list)


def restated(
    gate: Gate, package: Package, term: str, shown: Sequence[Line], wanted: Sequence[Line], current: Sequence[Line]
) -> Restated:
    """`current` is what the page that the author opened shows now."""
    if not any(difference(shown, current)):
        return Restated(package, term, shown, wanted)
    notes, is_late = [], bool(shown) and not any(map(is_deprecation, shown))
    target = moved_pages(gate, package, [term]).get(term) if is_late and wanted else None
    if target:
        notes.append(f"The page has moved to {target.name}, so the edit goes there.")
        package = target
    heirs = heirs_of(gate, package, {term, *terms_in(*shown, *wanted)})
    own = heirs.pop(term, None)
    if is_late and not own and any(map(is_deprecation, current)) and has_logic(difference(shown, wanted)[0]):
        notes.append(f"{called(gate, package, term)} has been deprecated meanwhile, but this gives it new axioms.")
    if own is None or own.page == term or not (is_late and wanted):
        own, there = None, by_identity(current)
    else:
        heirs[term], there = own, {}
        shown, wanted = _handed_over(gate, package, term, own, shown, wanted)

    def now(lines: Iterable[Line]) -> list[Line]:
        return [
            each
            for line in lines
            for each in ([line] if owl.identity(line) in there else with_heirs(line, term, heirs))
        ]

    edited = terms_in(*difference(now(shown), now(wanted))[0])
    typed = terms_in(*difference(shown, wanted)[0])
    notes += [heir.note for iri, heir in heirs.items() if heir is own or (iri in typed and heir.term.iri in edited)]
    return Restated(package, own.page if own else term, now(shown), now(wanted), notes)


def has_logic(lines: Iterable[Line]) -> bool:
    return any(isinstance(line, owl.LogicalAxiom) for line in lines)


def _handed_over(
    gate: Gate, package: Package, term: str, heir: Heir, shown: Sequence[Line], wanted: Sequence[Line]
) -> list[list[Line]]:
    sides = [[line for line in side if noted(line) != OBO_ID] for side in (shown, wanted)]
    if heir.is_renamed:
        return sides
    rivals, own = rivals_of(gate, package, term, heir, shown), conventions_of(package)
    return [list(filter(None, (inherited(line, term, rivals, own) for line in side))) for side in sides]


def rivals_of(gate: Gate, package: Package, term: str, heir: Heir, had: Iterable[Line]) -> list[Line]:
    """What is said of the heir of a merged term, but for the lines that it has from that term."""
    return difference((renamed(line, {term: heir.page}) for line in had), said_about(gate, package, heir.page))[0]


def with_heirs(line: Line, page: str, heirs: dict[str, Heir]) -> list[Line]:
    """A line of a page, with the heirs in place of the terms that it names."""
    lines = [line]
    for old in sorted(heirs.keys() & terms_in(line)):
        heir = heirs[old]
        if old == page or not _tells_of_succession(line, heir.term.iri):
            lines = [now for was in lines for now in repointed(was, old, heir.page if old == page else heir.term.iri)]
    return lines


def _tells_of_succession(line: Line, heir: str) -> bool:
    """Such as "replaces" on the heir's page, where the old IRI is meant."""
    return isinstance(line, owl.AnnotationAssertion) and line.subject == owl.IRI(heir) and type(line.value) is owl.IRI
