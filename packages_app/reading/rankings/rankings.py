"""The axioms that a viewer may rank."""

import re
from collections.abc import Iterable

from packages_app.access.gate import Gate
from packages_app.content.axiom_ids import axiom_id, axiom_iri
from packages_app.errors import Invalid
from packages_app.models import Package
from packages_app.reading.terms.names import WikiNames
from packages_app.storage.rankings.rankings import axioms_named
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_AXIOM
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
    stated = [each.axiom for each in axioms_named(scope.shown, [iri])[iri] if each.page not in scope.hidden]
    for axiom in (*(each for each in coming if axiom_id(each) == axiom_id(wanted)), *stated):
        if not scope.hidden.hides(axiom):
            return axiom_iri(axiom)
    raise Invalid(
        f"“{render_text(wanted, names)}” is not an axiom that you may see in {package.name} or its imports. "
        "Only what a page states can be ranked, not what follows from it."
    )
