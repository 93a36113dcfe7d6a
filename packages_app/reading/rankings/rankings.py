"""The axioms that a viewer may rank."""

import re
from collections.abc import Collection, Iterable

from packages_app.access.gate import Gate
from packages_app.content.axiom_ids import axiom_id, axiom_iri
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.pages.store import Stored
from packages_app.storage.rankings.axiom_pages import pages_with_axioms
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_AXIOM
from reasoner.ranking import AxiomNames
from reasoner.syntax.manchester import read_statement, render_text

_AN_IRI = re.compile(r"<([^<>]*)>|([A-Za-z][A-Za-z0-9+.-]*:[^\s()]+)")
_LONGEST_STATEMENT = 100_000


def iri_meant(gate: Gate, package: Package, text: str, coming: Iterable[owl.Axiom] = ()) -> str:
    """The IRI of the axiom that the text states, among those visible in the package or `coming`. An IRI is itself."""
    scope = gate.scope(package)
    if match := _AN_IRI.fullmatch(text.strip()):
        return match[1] or match[2] or ""
    if len(text) > _LONGEST_STATEMENT:
        raise Invalid(f"An axiom that is this long, over {_LONGEST_STATEMENT:,} characters, must be given by its IRI.")
    names = WikiNames(gate, package, editing=True)
    wanted = read_statement(text, names)
    iri = WIKINT_AXIOM + axiom_id(wanted)
    added = scope.hidden.visible(each for each in coming if axiom_id(each) == axiom_id(wanted))
    for axiom in (*added, *visible_axioms(gate, package, [iri])[iri]):
        return axiom_iri(axiom)
    raise Invalid(
        f"“{render_text(wanted, names)}” is not an axiom that you may see in {package.name} or its imports. "
        "Only what a page states can be ranked, not what follows from it."
    )


def visible_axioms(gate: Gate, package: Package, iris: Collection[str]) -> dict[str, list[owl.Axiom]]:
    """For each IRI, the axioms that have it in the package and its imports."""
    scope, names = gate.scope(package), AxiomNames(iris)
    found: dict[str, list[owl.Axiom]] = {iri: [] for iri in iris}
    for page in scope.hidden.restrict(Stored.stream_ids(pages_with_axioms(scope.shown, iris))):
        for line in page.lines:
            if isinstance(line, owl.Axiom):
                for iri in names.of(line):
                    found[iri].append(line)
    return found
